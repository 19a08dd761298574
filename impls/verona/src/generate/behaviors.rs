//! Actions that make behaviours. A body is modelled as if it ran at once, which is right for the
//! cowns that it names: behaviours on a cown run in the order in which they were made.

use smallvec::SmallVec;

use super::builder::{Builder, ERROR, Frame, Intent, Variable};
use super::heap::{Location, Refusal, Value, Verdict};
use super::objects::{Filling, Site};
use super::types::{Slot, TypeSet};
use crate::syntax::*;

/// The given operands of a `when`.
#[derive(Clone, Default)]
struct Request {
    read: SmallVec<[Variable; 4]>,
    write: SmallVec<[Variable; 4]>,
    capture: SmallVec<[Variable; 4]>,
}

fn cown_of(variable: &Variable) -> Option<usize> {
    match variable.value {
        Value::Cown(cown) => Some(cown),
        _ => None,
    }
}

impl Builder<'_> {
    /// A cown that is at hand, or a new one.
    fn some_cown(&mut self) -> Variable {
        let existing = self.choose(|_, value| matches!(value, Value::Cown(_)).then_some(0));
        existing.filter(|_| !self.dice.one_in(6)).unwrap_or_else(|| {
            self.behavior(&Request::default(), Slot::Any, |this| {
                if this.finalizing.is_none() && this.dice.one_in(3) {
                    this.region_tower();
                } else {
                    this.allocate(Site::FreshRegion, Filling::Plain);
                }
            })
        })
    }

    fn name_cown(&mut self, request: &mut Request, cown: Variable, read: bool) {
        let operand = if self.dice.one_in(5) { self.give(cown) } else { self.give_copy(cown) };
        if read { &mut request.read } else { &mut request.write }.push(operand);
    }

    fn capture(&mut self, request: &mut Request, intent: Intent) -> Option<()> {
        let captured = self.choose(|heap, value| {
            intent.class(heap.judge_place(Location::Behavior, value), heap.situation(value))
        })?;
        let operand = self.give_to_send(captured);
        request.capture.push(self.perhaps_by_reference(operand, Slot::Wide));
        Some(())
    }

    /// An alias that stayed behind would make the behaviour wait.
    fn give_to_send(&mut self, variable: Variable) -> Variable {
        let aliasing = if self.style.waiting_sends { self.style.aliasing } else { 0 };
        let usual = std::mem::replace(&mut self.style.aliasing, aliasing);
        let operand = self.give(variable);
        self.style.aliasing = usual;
        operand
    }

    /// Drops each capture whose tree is held otherwise too.
    fn without_waiting(&mut self, request: &Request) -> Request {
        let mut kept = Request { capture: SmallVec::new(), ..request.clone() };
        for &captured in &request.capture {
            let alone =
                Request { capture: SmallVec::from_slice(&[captured]), ..Request::default() };
            if !self.keeps_alias(&alone) {
                kept.capture.push(captured);
            } else if self.frame.find(captured.name).is_some() {
                self.drop(captured);
            }
        }
        kept
    }

    fn request(&mut self) -> Request {
        let mut request = Request::default();
        for _ in 0..self.dice.pick(&[0, 1, 1, 1, 1, 2, 2, 3]) {
            let cown = self.some_cown();
            let read = self.dice.percent(45);
            self.name_cown(&mut request, cown, read);
        }
        for _ in 0..self.dice.pick(&[0, 0, 1, 1, 2, 3]) {
            self.capture(&mut request, Intent::Succeed);
        }
        request
    }

    fn result_slot(&mut self) -> Slot {
        self.dice.pick(&[
            Slot::Any,
            Slot::Any,
            Slot::Any,
            Slot::Any,
            Slot::Wide,
            Slot::Wider,
            Slot::Link,
            Slot::Outcome,
        ])
    }

    pub fn when(&mut self) -> Option<()> {
        let request = self.request();
        let slot = self.result_slot();
        let count = self.dice.below(6);
        let result = self.behavior(&request, slot, |this| this.actions(count));
        if self.dice.one_in(3) {
            self.discard(result);
        }
        Some(())
    }

    /// Sends a region away while aliases into it remain, and goes on using them for a while.
    pub fn send(&mut self) -> Option<()> {
        let root = self.choose_where(|heap, value| {
            heap.region(value).is_some()
                && heap.judge_place(Location::Behavior, value) == Verdict::Allowed
        })?;
        let region = self.heap.region(root.value)?;
        let mut request = Request::default();
        let operand = self.give_to_send(root);
        request.capture.push(self.perhaps_by_reference(operand, Slot::Wide));
        let count = self.dice.below(3);
        let result = self.behavior(&request, Slot::Any, |this| this.actions(count));
        self.discard(result);
        self.improvise(1);
        while let Some(alias) = self.choose_where(|heap, value| {
            heap.region(value).is_some_and(|inner| heap.lineage(inner).any(|outer| outer == region))
        }) {
            self.drop(alias);
        }
        Some(())
    }

    pub fn send_copy(&mut self, variable: Variable) {
        let mut request = Request::default();
        request.capture.push(self.give_copy(variable));
        self.behavior(&request, Slot::Any, |_| {});
    }

    /// A queue of short behaviours on one cown, with runs of readers that overlap.
    pub fn contend(&mut self) -> Option<()> {
        let cown = self.some_cown();
        let readers = self.dice.pick(&[100, 75, 50, 20]);
        let length = self.size(40);
        for _ in 0..length {
            let mut request = Request::default();
            let operand = self.give_copy(cown);
            if self.dice.percent(readers) { &mut request.read } else { &mut request.write }
                .push(operand);
            if self.dice.one_in(4)
                && let Some(other) =
                    self.choose(|_, value| matches!(value, Value::Cown(_)).then_some(0))
            {
                let read = self.dice.one_in(2);
                self.keeping(cown, |this| this.name_cown(&mut request, other, read));
            }
            let count =
                if length > 5 { usize::from(self.dice.one_in(4)) } else { self.dice.below(3) };
            let result = self.behavior(&request, Slot::Any, |this| this.improvise(count));
            self.discard(result);
        }
        Some(())
    }

    /// A `when` that names what is not a cown, repeats a variable, or captures what it may not.
    pub fn bad_when(&mut self) -> Option<()> {
        let mut request = self.request();
        match self.dice.below(5) {
            0 => {
                let impostor = self
                    .choose_where(|_, value| !matches!(value, Value::Cown(_) | Value::Unknown(_)));
                let impostor = impostor.unwrap_or_else(|| self.filler(Slot::Any));
                let operand = self.give_copy(impostor);
                if self.dice.one_in(2) { &mut request.read } else { &mut request.write }
                    .push(operand);
            }
            1 => {
                let repeated = request
                    .read
                    .first()
                    .or(request.write.first())
                    .or(request.capture.first())
                    .copied();
                request.capture.extend(repeated);
            }
            _ => {
                if self.capture(&mut request, Intent::Fail).is_none() {
                    let local = self.allocate(Site::Frame, Filling::Plain);
                    request.capture.push(self.reserve(local));
                }
            }
        }
        self.behavior(&request, Slot::Any, |_| {});
        Some(())
    }

    fn judge_request(&self, request: &Request) -> Verdict {
        let named = || request.read.iter().chain(&request.write);
        let all = || named().chain(&request.capture);
        let repeats = all()
            .enumerate()
            .any(|(index, variable)| all().take(index).any(|other| other.name == variable.name));
        let targets = Verdict::unless(
            repeats || named().any(|variable| cown_of(variable).is_none()),
            Refusal::NoCown,
        );
        request.capture.iter().fold(targets, |verdict, captured| {
            verdict.and(self.heap.judge_place(Location::Behavior, captured.value))
        })
    }

    fn behavior(
        &mut self,
        request: &Request,
        slot: Slot,
        body: impl FnOnce(&mut Self),
    ) -> Variable {
        let is_allowed = !matches!(self.judge_request(request), Verdict::Refused(_));
        let reduced =
            (is_allowed && !self.style.waiting_sends).then(|| self.without_waiting(request));
        let request = reduced.as_ref().unwrap_or(request);
        let verdict = self.judge_request(request);
        let cown = self.heap.add_cown(slot);
        let mut frame = Frame::new(self.style.reuses_names);
        frame.names_used = self.frame.names_used;
        let frame = if matches!(verdict, Verdict::Refused(_)) {
            self.in_frame(frame, |this| {
                let result = this.filler(Slot::Any);
                this.leave(result);
            })
        } else {
            self.run_body(request, frame, cown, body)
        };
        let names = |list: &[Variable]| list.iter().map(|variable| variable.name).collect();
        let when = When {
            result: slot.types().to_type(),
            read: names(&request.read),
            write: names(&request.write),
            capture: names(&request.capture),
            body: frame.block,
        };
        self.attempt(Expression::When(Box::new(when)), verdict, Value::Cown(cown))
    }

    fn run_body(
        &mut self,
        request: &Request,
        mut frame: Frame,
        result: usize,
        body: impl FnOnce(&mut Self),
    ) -> Frame {
        let written = || request.write.iter().filter_map(cown_of);
        for variable in &request.capture {
            frame.declare(variable.name, variable.value);
        }
        for (variable, cown) in request.read.iter().zip(request.read.iter().filter_map(cown_of)) {
            frame.declare(variable.name, self.heap.cowns[cown].content);
        }
        for (variable, cown) in request.write.iter().zip(written()) {
            frame.declare(variable.name, Value::Content(cown));
        }
        // While the sender has aliases into what it captured, the body cannot have run yet.
        let as_sent = self
            .keeps_alias(request)
            .then(|| (self.heap.objects.clone(), self.heap.regions.clone()));
        let only_read = request
            .read
            .iter()
            .filter_map(cown_of)
            .filter(|cown| written().all(|other| other != *cown));
        let reading = std::mem::replace(&mut self.heap.reading, only_read.collect());
        let frame = self.in_frame(frame, |this| {
            if !request.write.is_empty() && this.dice.percent(70) {
                if this.dice.one_in(2) {
                    this.load()
                } else {
                    this.store(Intent::Succeed)
                };
            }
            if !this.heap.reading.is_empty() && this.style.errors && this.dice.one_in(4) {
                this.trespass();
            }
            body(this);
            this.finish_behavior(result);
        });
        self.heap.reading = reading;
        if let Some((objects, regions)) = as_sent {
            self.heap.objects[..objects.len()].copy_from_slice(&objects);
            self.heap.regions[..regions.len()].copy_from_slice(&regions);
            request
                .capture
                .iter()
                .for_each(|captured| self.heap.set_owned(Location::Behavior, captured.value, true));
            for cown in written().chain([result]) {
                self.heap.cowns[cown].content =
                    Value::Unknown(self.heap.cowns[cown].slot.types().of_values());
            }
        }
        frame
    }

    /// Tries to change what the behaviour may only read.
    fn trespass(&mut self) -> Option<()> {
        let shared = self.choose_where(|heap, value| {
            heap.judge_region(value, false) == Verdict::Refused(Refusal::ReadonlyTarget)
        })?;
        match self.dice.below(4) {
            0 => _ = self.allocate(Site::Beside(shared), Filling::Plain),
            1 => _ = self.store(Intent::Fail),
            _ => self.reshape_somehow(shared),
        }
        Some(())
    }

    fn keeps_alias(&self, request: &Request) -> bool {
        let is_sent = |region| {
            request.capture.iter().any(|captured| self.heap.region(captured.value) == Some(region))
        };
        let kept = self
            .frame
            .variables
            .iter()
            .filter(|variable| request.capture.iter().all(|sent| sent.name != variable.name));
        let mut held = kept.chain(self.outer.iter().flat_map(|frame| &frame.variables));
        !request.capture.is_empty()
            && held.any(|variable| {
                self.heap
                    .region(variable.value)
                    .is_some_and(|region| self.heap.lineage(region).any(is_sent))
            })
    }

    fn finish_behavior(&mut self, cown: usize) {
        let slot = self.heap.cowns[cown].slot;
        if self.is_open() {
            let intent = if self.style.errors && self.dice.one_in(8) {
                Intent::Fail
            } else {
                Intent::Succeed
            };
            let chosen = self.choose(|heap, value| {
                let class = intent.class(
                    heap.judge_store(Location::Cown(cown), slot, value),
                    heap.situation(value),
                );
                class.filter(|_| !matches!(value, Value::Primitive(_)))
            });
            let result = chosen.unwrap_or_else(|| self.filler(slot));
            let result = self.perhaps_by_reference(result, slot);
            if slot == Slot::Outcome || self.frame.condition != Condition::Return {
                let abrupt = self.dice.pick(&[Condition::Raise, Condition::Throw]);
                self.set_condition(if slot == Slot::Outcome { abrupt } else { Condition::Return });
            }
            self.leave(result);
        }
        let value = self.frame.result.unwrap_or(ERROR);
        let content = match self.heap.judge_store(Location::Cown(cown), slot, value) {
            Verdict::Allowed
                if slot == Slot::Outcome || self.frame.condition == Condition::Return =>
            {
                value
            }
            Verdict::Unsure => Value::Unknown(slot.types().of_values().or(TypeSet::ANY)),
            _ => ERROR,
        };
        self.heap.put(Value::Content(cown), content);
    }
}
