//! `when`, and the start and end of a thread.

use super::{Evaluated, Rule, Run};
use crate::fast::code::Slot;
use crate::fast::thread::Caller;
use crate::fast::value::Value;
use crate::faults::Fault;
use crate::observe::rule;
use crate::syntax::ErrorValue::{BadStore, BadTarget};

impl Run<'_> {
    pub(super) fn when(&mut self, body: u32, operands: Option<&[Slot]>) -> Evaluated {
        let operands = operands.ok_or((rule::WHEN_BAD_TARGET, BadTarget))?;
        let arguments = self.peek(operands);
        let (reads, writes) = self.code.body(body).cowns;
        let (named, captures) = arguments.split_at(reads + writes);
        if !named.iter().all(|value| matches!(value, Value::Cown(_))) {
            return Err((rule::WHEN_BAD_TARGET, BadTarget));
        }
        if !captures.iter().all(|&value| self.heap.can_send(value)) {
            return Err((rule::WHEN_BAD_STORE, BadStore));
        }
        self.consume(operands);
        let result = self.heap.schedule(body, &arguments, (reads, writes));
        Ok((rule::WHEN, Some(Value::Cown(result))))
    }

    pub(super) fn start_thread(&mut self) -> Rule {
        let body = self.heap.behaviours[self.heap.actor].body;
        let arguments = self.heap.start(self.code.body(body).cowns);
        if !self.faults.has(Fault::ReusedThreadKeepsCowns) {
            self.thread.released_cowns = false;
        }
        self.push_frame(body, Caller::Scheduler, &arguments);
        rule::START_THREAD
    }

    pub(super) fn end_thread(&mut self) -> Rule {
        if self.thread.released_cowns {
            self.heap.retire();
            return rule::END_THREAD;
        }
        self.thread.released_cowns = true;
        self.heap.release_cowns();
        let drained = self.heap.behaviours[self.heap.actor].queues.is_drained();
        if !drained && self.faults.has(Fault::EndSkipsSecondDrain) {
            self.heap.retire();
        }
        rule::RELEASE_COWNS
    }
}
