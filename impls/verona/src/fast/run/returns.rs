//! Conditions, and the steps by which a frame is left.

use super::{Rule, Run};
use crate::fast::code::{Continuation, ERROR_SLOT, Exit, Slot};
use crate::fast::describe::shown;
use crate::fast::thread::{Caller, Frame};
use crate::fast::value::Value;
use crate::faults::Fault;
use crate::observe::{MoveKind, result_output, rule};
use crate::syntax::{Condition, ErrorValue, Revision};

impl Run<'_> {
    pub(super) fn set_condition(&mut self, condition: Condition) -> Rule {
        self.thread.frame_mut().condition = condition;
        match condition {
            Condition::Return => rule::CATCH,
            Condition::Raise => rule::RAISE,
            Condition::Throw => rule::THROW,
        }
    }

    pub(super) fn reraise(&mut self, x: Slot) -> Rule {
        if self.thread.frame().condition == Condition::Return {
            return rule::RERAISE_PASS;
        }
        self.thread.next = Continuation::Exit(Exit::returning(x, self.step.line));
        rule::RERAISE_RETURN
    }

    pub(super) fn rethrow(&mut self, x: Slot) -> Rule {
        let rule = match self.absorb_raise() {
            Condition::Return => return rule::RETHROW_PASS,
            Condition::Raise => rule::RETHROW_RAISE,
            Condition::Throw => rule::RETHROW_THROW,
        };
        self.thread.next = Continuation::Exit(Exit::returning(x, self.step.line));
        rule
    }

    pub(super) fn check_function(&mut self) -> (Rule, Option<Value>) {
        match self.absorb_raise() {
            Condition::Return => (rule::CHECK_FUNCTION_RETURN, Some(Value::FALSE)),
            Condition::Raise => (rule::CHECK_FUNCTION_RAISE, Some(Value::TRUE)),
            Condition::Throw => (rule::CHECK_FUNCTION_THROW, Some(Value::TRUE)),
        }
    }

    /// Makes a non-local return local. Returns the condition as it was.
    fn absorb_raise(&mut self) -> Condition {
        let condition = self.thread.frame().condition;
        if condition == Condition::Raise && !self.faults.has(Fault::RaiseIsNeverAbsorbed) {
            self.thread.frame_mut().condition = Condition::Return;
        }
        condition
    }

    pub(super) fn exit(&mut self, exit: Exit, kind: MoveKind, subject: u32) -> Rule {
        self.step.line = exit.line;
        if let Some(y) = exit.drop {
            self.thread.next = Continuation::Exit(Exit { drop: None, ..exit });
            self.drop_variable(y)
        } else if exit.throw {
            self.thread.next = Continuation::Exit(Exit { throw: false, ..exit });
            self.set_condition(Condition::Throw)
        } else if kind == MoveKind::Drop {
            let drop = Some(self.thread.droppable(subject, exit.result));
            self.thread.next = Continuation::Exit(Exit { drop, ..exit });
            rule::RETURN_DROP
        } else if kind == MoveKind::FinalizeLocal {
            let local =
                self.thread.unfinalized.remove(&subject).expect("the move names a frame object");
            self.start_finalizer(local);
            rule::FINALIZE_LOCAL
        } else if let Some((rule, error)) = self.refusal(self.thread.get(exit.result)) {
            let older = self.code.revision == Revision::March31;
            self.throw(ERROR_SLOT, error, older.then_some(exit.result));
            rule
        } else {
            self.leave(exit.result)
        }
    }

    /// Why the top frame may not return `value`.
    fn refusal(&self, value: Value) -> Option<super::Failure> {
        let frame = self.thread.frame();
        let overlooked =
            matches!(value, Value::Field(..)) && self.faults.has(Fault::ReturnsReferenceToLocal);
        let local = self.heap.is_in_frame(value, self.thread.frames.len() - 1) && !overlooked;
        let unsendable = frame.caller == Caller::Scheduler && !self.heap.can_send(value);
        if local || unsendable {
            return Some((rule::RETURN_BAD_LOC, ErrorValue::BadReturnLoc));
        }
        let untyped = frame.caller == Caller::Finalization;
        let thrown_error = frame.condition == Condition::Throw && matches!(value, Value::Error(..));
        let condition = match self.code.revision {
            Revision::March31 => Condition::Return,
            Revision::April08 => frame.condition,
        };
        let declared = self.code.body(frame.body).result;
        let deferred = self.faults.has(Fault::ReentrySkipsResultCheck)
            && self.thread.frames.iter().rev().skip(1).any(|outer| outer.body == frame.body);
        let passes = untyped
            || deferred
            || thrown_error
            || self.code.types.passes_under(condition, self.type_of(value), declared);
        (!passes).then_some((rule::RETURN_BAD_TYPE, ErrorValue::BadReturnType))
    }

    fn leave(&mut self, result: Slot) -> Rule {
        let value = self.thread.take(result);
        let frame = self.pop_frame();
        match frame.caller {
            Caller::Call(x) => {
                self.thread.bind(x, value);
                if frame.condition != Condition::Return
                    || !self.faults.has(Fault::ReturnKeepsStaleCondition)
                {
                    self.thread.frame_mut().condition = frame.condition;
                }
                if self.faults.has(Fault::ConditionMaskOf64) && self.thread.frames.len() > 64 {
                    self.thread.frame_mut().condition = Condition::Return;
                }
                rule::RETURN
            }
            Caller::Finalization => {
                self.thread.finalizers -= 1;
                if self.faults.has(Fault::NestedFinalizerClearsFlag) {
                    self.thread.finalizers = 0;
                }
                if self.faults.has(Fault::FinalizerOverwritesCondition)
                    && let Some(interrupted) = self.thread.frames.last_mut()
                {
                    interrupted.condition = frame.condition;
                }
                if !self.faults.has(Fault::FinalizerResultLeaks) {
                    self.heap.discard(value);
                }
                rule::RETURN_FINALIZER
            }
            Caller::Scheduler => {
                let behaviour = &self.heap.behaviours[self.heap.actor];
                if behaviour.birth == 0 {
                    self.status.main_condition = frame.condition;
                    self.step.output =
                        Some(result_output(frame.condition, shown(self.code, self.heap, value)));
                }
                self.heap.swap_content(behaviour.result, value);
                rule::RETURN_LAST
            }
        }
    }

    fn pop_frame(&mut self) -> Frame {
        let frame = *self.thread.frame();
        self.thread.frames.pop();
        self.thread.slots.truncate(frame.first_slot);
        self.thread.next = frame.resume;
        for local in self.thread.locals.drain(frame.first_local..) {
            self.heap.free_frame_object(local);
        }
        frame
    }
}
