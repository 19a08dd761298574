//! "Behaviors".

use std::collections::{BTreeSet, VecDeque};

use twinstep_core::Symbol;

use super::helpers::once;
use super::state::{
    Behavior, BehaviorId, Bindings, Cown, CownId, Frame, FrameId, Location, RegionId, Ret, Target,
    Thread, Value,
};
use super::statements::Statements;
use super::{Fired, Naive, Stuck};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::{Condition, ErrorValue, FINAL, Primitive, Statement, Type, When};

type Named = Vec<(Symbol, CownId)>;

fn cowns(named: &Named) -> BTreeSet<CownId> {
    named.iter().map(|&(_, cown)| cown).collect()
}

impl<'p> Naive<'p> {
    pub(super) fn when(&mut self, x: Symbol, when: &'p When, site: u32) -> Fired {
        let names = || when.read.iter().chain(&when.write).chain(&when.capture).copied();
        let (true, Some(read), Some(write)) =
            (once(names()), self.named(&when.read)?, self.named(&when.write)?)
        else {
            self.added_by(Erratum::WhenStuck)?;
            return self.fail(x, ErrorValue::BadTarget, rule::WHEN_BAD_TARGET);
        };
        let id = BehaviorId(self.heap.born.behaviors);
        let captured = self.vars(&when.capture)?;
        if !captured.iter().all(|&value| self.safe_store(Location::Behavior(id), value)) {
            self.added_by(Erratum::WhenStuck)?;
            return self.fail(x, ErrorValue::BadStore, rule::WHEN_BAD_STORE);
        }
        let mut queued = BTreeSet::new();
        for &(_, cown) in read.iter().chain(&write) {
            if queued.insert(cown) {
                self.cown_mut(cown)?.queue.push_back(id);
            } else if !self.as_written(Erratum::CownNamedTwice) {
                self.dec(Value::Cown(cown))?;
            }
        }
        if !self.as_written(Erratum::CaptureUnparented) {
            for &value in &captured {
                self.move_into(Location::Behavior(id), value)?;
            }
        }
        let capture = when.capture.iter().copied().zip(captured).collect();
        let result =
            self.add_behavior(&when.result, &when.body, Some(site), [read, write], capture);
        self.bind(x, Value::Cown(result))?;
        self.consume(names())?;
        Ok(rule::WHEN)
    }

    /// `{w ↦ φ(w) | w ∈ w*}`, if each is a cown.
    fn named(&self, names: &[Symbol]) -> Result<Option<Named>, Stuck> {
        let as_cown =
            |(&name, value)| if let Value::Cown(cown) = value { Some((name, cown)) } else { None };
        Ok(names.iter().zip(self.vars(names)?).map(as_cown).collect())
    }

    /// `χ[π↦Π, 𝛽↦B]` for a fresh `π` and `𝛽`. The behaviour and its creator each count `π`.
    pub(super) fn add_behavior(
        &mut self,
        content_type: &'p Type,
        body: &'p [Statement],
        site: Option<u32>,
        [read, write]: [Named; 2],
        capture: Bindings,
    ) -> CownId {
        let (id, result) = (BehaviorId(self.heap.born.behaviors), CownId(self.heap.born.behaviors));
        self.heap.born.behaviors += 1;
        let (content, queue) = (Value::Primitive(Primitive::None, 0), VecDeque::from([id]));
        self.heap
            .cowns
            .insert(result, Cown { content_type, content, queue, read: 0, write: 0, rc: 2, site });
        self.heap.behaviors.insert(id, Behavior { read, write, capture, body, result, site });
        result
    }

    pub(super) fn ready(&self, id: BehaviorId, behavior: &Behavior) -> bool {
        let is_next = |cown| {
            self.cown(cown).is_ok_and(|cown| cown.queue.front() == Some(&id) && cown.write == 0)
        };
        let is_unread = |cown| self.cown(cown).is_ok_and(|cown| cown.read == 0);
        behavior.read.iter().chain(&behavior.write).all(|&(_, cown)| is_next(cown))
            && is_next(behavior.result)
            && behavior.write.iter().all(|&(_, cown)| is_unread(cown))
            && behavior.capture.values().all(|&value| self.is_left_alone(value))
    }

    /// Whether the sender is done with a captured value's region and all below it.
    fn is_left_alone(&self, captured: Value) -> bool {
        let Some(root) = self.region_of(captured) else { return true };
        // A capture that is left in `stack_rc` would keep its own region from ever being ready.
        let descendants_only =
            self.as_written(Erratum::ReadySkipsRoot) || self.as_written(Erratum::CaptureUnparented);
        let is_checked =
            |region| !descendants_only || (region != root && matches!(captured, Value::Object(_)));
        let is_idle = |region| self.region(region).is_ok_and(|region| region.stack_rc == 0);
        let has_dying = |region: RegionId| {
            !self.as_written(Erratum::ReadyIgnoresDying)
                && self.members(region).into_iter().any(|o| self.is_queued(o))
        };
        self.subtree(root)
            .into_iter()
            .all(|region| (!is_checked(region) || is_idle(region)) && !has_dying(region))
    }

    /// `mark-readonly` and `unmark-readonly`.
    fn set_readonly(&mut self, cown: CownId, readonly: bool) -> Result<(), Stuck> {
        if let Some(root) = self.region_of(self.cown(cown)?.content) {
            for region in self.subtree(root) {
                self.region_mut(region)?.readonly = readonly;
            }
        }
        Ok(())
    }

    pub(super) fn start_thread(&mut self) -> Fired {
        let id = BehaviorId(self.actor.0);
        let behavior = self.heap.behaviors.remove(&id).ok_or(Stuck)?;
        let (result, write) = (behavior.result, cowns(&behavior.write));
        let read = &cowns(&behavior.read) - &write;
        let frame = Frame {
            id: FrameId { thread: self.actor, depth: 0 },
            vars: behavior.capture.clone(),
            ret: Ret::ResultCown,
            result_type: self.cown(result)?.content_type,
            cont: Statements::default(),
            condition: Condition::Return,
            function: None,
        };
        for &cown in &read {
            self.read_inc(cown)?;
        }
        for &cown in write.iter().chain([&result]) {
            self.write_inc(cown)?;
        }
        let (stack, cont) = (vec![frame], Statements::source(behavior.body));
        let thread = Thread { stack, cont, read, write, result: Some(result), ..Thread::default() };
        self.heap.threads.insert(self.actor, thread);
        if !self.as_written(Erratum::CaptureUnparented) {
            for &value in behavior.capture.values() {
                self.region_stack_inc(value)?;
                self.region_remove_parent(Location::Behavior(id), value)?;
            }
        }
        for (x, cown) in behavior.read {
            self.read_acquire(x, cown)?;
        }
        for (x, cown) in behavior.write {
            self.bind(x, Value::Reference(Target::Cown(cown), FINAL))?;
        }
        if self.as_written(Erratum::ThreadReturnStuck) {
            self.bind(FINAL, Value::Cown(result))?;
        }
        Ok(rule::START_THREAD)
    }

    fn read_inc(&mut self, cown: CownId) -> Result<(), Stuck> {
        self.cown_mut(cown)?.queue.pop_front();
        self.cown_mut(cown)?.read += 1;
        self.set_readonly(cown, true)
    }

    fn write_inc(&mut self, cown: CownId) -> Result<(), Stuck> {
        self.cown_mut(cown)?.queue.pop_front();
        self.cown_mut(cown)?.write += 1;
        Ok(())
    }

    fn read_acquire(&mut self, x: Symbol, cown: CownId) -> Result<(), Stuck> {
        let content = self.cown(cown)?.content;
        if !self.as_written(Erratum::ReadUncounted) {
            self.count_variable(content)?;
        }
        self.bind(x, content)
    }

    /// [end thread], in two steps, between which the thread finalizes what its cowns held.
    pub(super) fn end_thread(&mut self) -> Fired {
        let Some(result) = self.thread_mut().result.take() else {
            self.heap.threads.remove(&self.actor);
            return Ok(rule::END_THREAD);
        };
        for cown in std::mem::take(&mut self.thread_mut().read) {
            self.read_dec(cown)?;
        }
        for cown in std::mem::take(&mut self.thread_mut().write).into_iter().chain([result]) {
            self.write_dec(cown)?;
        }
        Ok(rule::RELEASE_COWNS)
    }

    fn read_dec(&mut self, cown: CownId) -> Result<(), Stuck> {
        self.cown_mut(cown)?.read -= 1;
        if self.cown(cown)?.read == 0 || self.as_written(Erratum::ReadUnmarksEarly) {
            self.set_readonly(cown, false)?;
        }
        self.dec(Value::Cown(cown))
    }

    fn write_dec(&mut self, cown: CownId) -> Result<(), Stuck> {
        self.cown_mut(cown)?.write -= 1;
        self.dec(Value::Cown(cown))
    }
}
