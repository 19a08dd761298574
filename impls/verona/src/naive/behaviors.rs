//! "Behaviors", lines 1177-1323.

use std::collections::{BTreeSet, VecDeque};

use twinstep_core::Symbol;

use super::new::once;
use super::state::{
    Behavior, BehaviorId, Bindings, Cown, CownId, Frame, FrameId, Location, RegionId, Ret, Target,
    Thread, Value,
};
use super::statements::Statements;
use super::{Defined, Fired, Naive, Unmet, require};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::{Condition, ErrorValue, FINAL, Primitive, Statement, Type, When};

/// `Ident ↦ CownId`.
type Named = Vec<(Symbol, CownId)>;

fn cowns(named: &Named) -> impl Iterator<Item = CownId> {
    named.iter().map(|&(_, cown)| cown)
}

impl<'p> Naive<'p> {
    /// `ready`, lines 1181-1188.
    pub(super) fn ready(&self, id: BehaviorId, behavior: &Behavior) -> bool {
        let is_next = |cown: &Cown| cown.queue.front() == Some(&id) && cown.write == 0;
        let mut named =
            cowns(&behavior.read).chain(cowns(&behavior.write)).chain([behavior.result]);
        let objects = behavior.capture.values().filter(|value| value.object().is_ok());
        let mut below = (objects.filter_map(|&value| self.region_of(value)))
            .flat_map(|root| self.subtree(root).into_iter().filter(move |&other| other != root));
        named.all(|cown| self.cown(cown).is_ok_and(is_next))
            && cowns(&behavior.write).all(|cown| self.cown(cown).is_ok_and(|cown| cown.read == 0))
            && (self.as_written(Erratum::ReadySkipsRoot) || !self.is_on_a_stack(behavior))
            && below.all(|region| self.region(region).is_ok_and(|region| region.stack_rc == 0))
            && (self.as_written(Erratum::ReadyIgnoresDying) || !self.has_queued_member(behavior))
    }

    /// The regions that a behaviour captures, however it holds them, and all below them.
    fn captured_regions(&self, behavior: &Behavior) -> BTreeSet<RegionId> {
        let roots = behavior.capture.values().filter_map(|&value| self.region_of(value));
        roots.collect::<BTreeSet<_>>().into_iter().flat_map(|root| self.subtree(root)).collect()
    }

    fn is_on_a_stack(&self, behavior: &Behavior) -> bool {
        let captured = self.captured_regions(behavior);
        let held = self.holders().filter(|holder| holder.on_stack());
        !captured.is_empty()
            && held
                .filter_map(|it| self.region_of(it.value))
                .any(|region| captured.contains(&region))
    }

    fn has_queued_member(&self, behavior: &Behavior) -> bool {
        let mut members =
            self.captured_regions(behavior).into_iter().flat_map(|region| self.members(region));
        members.any(|member| self.is_queued(member))
    }

    /// `mark-readonly`, lines 1190-1198.
    fn mark_readonly(&mut self, cown: CownId) -> Defined {
        let Some(root) = self.region_of(self.cown(cown)?.content) else { return Ok(()) };
        for region in self.subtree(root) {
            self.region_mut(region)?.readonly = true;
        }
        Ok(())
    }

    /// `unmark-readonly`, lines 1200-1208.
    fn unmark_readonly(&mut self, cown: CownId) -> Defined {
        let Some(root) = self.region_of(self.cown(cown)?.content) else { return Ok(()) };
        for region in self.subtree(root) {
            self.region_mut(region)?.readonly = false;
        }
        Ok(())
    }

    /// `read-inc`, lines 1210-1219.
    fn read_inc(&mut self, cown: CownId) -> Defined {
        self.mark_readonly(cown)?;
        self.cown_mut(cown)?.queue.pop_front();
        self.cown_mut(cown)?.read += 1;
        Ok(())
    }

    /// `write-inc`, lines 1221-1229.
    fn write_inc(&mut self, cown: CownId) -> Defined {
        self.cown_mut(cown)?.queue.pop_front();
        self.cown_mut(cown)?.write += 1;
        Ok(())
    }

    /// `read-dec`, lines 1231-1239.
    fn read_dec(&mut self, cown: CownId) -> Defined {
        if self.as_written(Erratum::ReadUnmarksEarly) || self.cown(cown)?.read == 1 {
            self.unmark_readonly(cown)?;
        }
        self.cown_mut(cown)?.read -= 1;
        self.dec(Value::Cown(cown))
    }

    /// `write-dec`, lines 1241-1246.
    fn write_dec(&mut self, cown: CownId) -> Defined {
        self.cown_mut(cown)?.write -= 1;
        self.dec(Value::Cown(cown))
    }

    /// `read-acquire`, lines 1248-1254.
    fn read_acquire(&mut self, named: &Named) -> Defined {
        for &(x, cown) in named {
            let content = self.cown(cown)?.content;
            if !self.as_written(Erratum::ReadUncounted) {
                self.region_stack_inc(content)?;
                self.inc(content)?;
            }
            self.bind(x, content)?;
        }
        Ok(())
    }

    /// `write-acquire`, lines 1256-1262.
    fn write_acquire(&mut self, named: &Named) -> Defined {
        (named.iter())
            .try_for_each(|&(x, cown)| self.bind(x, Value::Reference(Target::Cown(cown), FINAL)))
    }

    /// `[when]`, lines 1267-1284.
    pub(super) fn when(&mut self, x: Symbol, when: &'p When, site: u32) -> Fired {
        let id = BehaviorId(self.heap.born.behaviors);
        require(once(when.variables()))?;
        let (read, write) = (self.named(&when.read)?, self.named(&when.write)?);
        let captured = self.vars(&when.capture)?;
        require(captured.iter().all(|&value| self.safe_store(Location::Behavior(id), value)))?;
        let mut queued = BTreeSet::new();
        for cown in cowns(&read).chain(cowns(&write)) {
            if queued.insert(cown) {
                self.cown_mut(cown)?.queue.push_back(id);
            } else if !self.as_written(Erratum::CownNamedTwice) {
                self.dec(Value::Cown(cown))?;
            }
        }
        if !self.as_written(Erratum::CaptureUnparented) {
            for &value in &captured {
                self.region_add_parent(Location::Behavior(id), value)?;
                self.region_stack_dec(value)?;
            }
        }
        let capture = when.capture.iter().copied().zip(captured).collect();
        let result =
            self.add_behavior(&when.result, &when.body, Some(site), [read, write], capture);
        self.bind(x, Value::Cown(result))?;
        self.consume(when.variables())?;
        Ok(rule::WHEN)
    }

    /// The rules that `when-stuck` adds, for when `[when]` does not apply.
    pub(super) fn when_fails(&mut self, x: Symbol, when: &When) -> Fired {
        self.added_by(Erratum::WhenStuck)?;
        let names_cowns = self.named(&when.read).and(self.named(&when.write)).is_ok();
        if once(when.variables()) && names_cowns {
            self.fail(x, ErrorValue::BadStore, rule::WHEN_BAD_STORE)
        } else {
            self.fail(x, ErrorValue::BadTarget, rule::WHEN_BAD_TARGET)
        }
    }

    /// `{w ↦ φ(w) | w ∈ w*}`, with the premise that each is a cown.
    fn named(&self, names: &[Symbol]) -> Defined<Named> {
        names.iter().map(|&name| Ok((name, self.var(name)?.cown()?))).collect()
    }

    /// `χ[π↦Π, 𝛽↦B]`, lines 221 and 227, for a fresh `π` and `𝛽`. The behaviour and its creator
    /// each count `π`.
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
        let cown = Cown { content_type, content, queue, read: 0, write: 0, rc: 2, site };
        self.heap.cowns.insert(result, cown);
        self.heap.behaviors.insert(id, Behavior { read, write, capture, body, result, site });
        result
    }

    /// `[start thread]`, lines 1286-1309. The move is offered once the behaviour is `ready`.
    pub(super) fn start_thread(&mut self) -> Fired {
        let id = BehaviorId(self.actor.0);
        let behavior = self.heap.behaviors.remove(&id).ok_or(Unmet)?;
        let write: BTreeSet<_> = cowns(&behavior.write).collect();
        let read: BTreeSet<_> = cowns(&behavior.read).filter(|it| !write.contains(it)).collect();
        let result = behavior.result;
        let frame = Frame {
            id: FrameId { thread: self.actor, depth: 0 },
            vars: behavior.capture.clone(),
            ret: Ret::ResultCown,
            result_type: self.cown(result)?.content_type,
            cont: Statements::default(),
            condition: Condition::Return,
            function: None,
        };
        read.iter().try_for_each(|&cown| self.read_inc(cown))?;
        write.iter().chain([&result]).try_for_each(|&cown| self.write_inc(cown))?;
        let (stack, cont) = (vec![frame].into(), Statements::source(behavior.body));
        let thread = Thread { stack, cont, read, write, result: Some(result), ..Thread::default() };
        self.heap.threads.insert(self.actor, thread);
        self.read_acquire(&behavior.read)?;
        self.write_acquire(&behavior.write)?;
        if self.as_written(Erratum::ThreadReturnStuck) {
            self.bind(FINAL, Value::Cown(result))?;
        }
        if !self.as_written(Erratum::CaptureUnparented) {
            for &value in behavior.capture.values() {
                self.region_stack_inc(value)?;
                self.region_remove_parent(Location::Behavior(id), value)?;
            }
        }
        Ok(rule::START_THREAD)
    }

    /// `[end thread]`, lines 1316-1321, in two steps, between which the thread finalizes what its
    /// cowns held.
    pub(super) fn end_thread(&mut self) -> Fired {
        require(self.thread().stack.is_empty())?;
        let Some(result) = self.thread_mut().result.take() else {
            self.heap.threads.remove(&self.actor);
            return Ok(rule::END_THREAD);
        };
        let read = std::mem::take(&mut self.thread_mut().read);
        let write = std::mem::take(&mut self.thread_mut().write);
        read.into_iter().try_for_each(|cown| self.read_dec(cown))?;
        write.into_iter().chain([result]).try_for_each(|cown| self.write_dec(cown))?;
        Ok(rule::RELEASE_COWNS)
    }
}
