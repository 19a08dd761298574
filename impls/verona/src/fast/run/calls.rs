//! Pushing frames: calls and finalizers.

use twinstep_core::Symbol;

use super::{Evaluated, Rule, Run};
use crate::fast::code::Slot;
use crate::fast::slab::Id;
use crate::fast::thread::{Caller, Frame};
use crate::fast::value::Value;
use crate::faults::Fault;
use crate::observe::{finalizer_output, rule};
use crate::syntax::Condition;
use crate::syntax::ErrorValue::{BadArgs, BadMethod, BadTarget};

impl Run<'_> {
    pub(super) fn call_static(
        &mut self,
        x: Slot,
        body: u32,
        operands: Option<&[Slot]>,
    ) -> Evaluated {
        self.call(x, body, operands).ok_or((rule::CALL_STATIC_BAD_ARGS, BadArgs))?;
        Ok((rule::CALL_STATIC, None))
    }

    pub(super) fn call_dynamic(
        &mut self,
        id: u32,
        x: Slot,
        receiver: Slot,
        method: Symbol,
        operands: Option<&[Slot]>,
    ) -> Evaluated {
        let class = self.type_of(self.thread.get(receiver));
        let declared =
            self.code.types.class(class).ok_or((rule::CALL_DYNAMIC_BAD_TARGET, BadTarget))?;
        let search = || declared.method(method);
        let unguarded = self.faults.has(Fault::MethodCacheUnguarded);
        let body = self.caches[id as usize].look_up(class, unguarded, search);
        let body = body.ok_or((rule::CALL_DYNAMIC_BAD_METHOD, BadMethod))?;
        self.call(x, body, operands).ok_or((rule::CALL_DYNAMIC_BAD_ARGS, BadArgs))?;
        Ok((rule::CALL_DYNAMIC, None))
    }

    /// Enters `body`, if it takes these operands.
    fn call(&mut self, x: Slot, body: u32, operands: Option<&[Slot]>) -> Option<()> {
        let expected = &self.code.body(body).parameter_types;
        let operands = operands.filter(|operands| operands.len() == expected.len())?;
        let arguments = self.peek(operands);
        let checked =
            if self.faults.has(Fault::CallChecksFirstArgumentOnly) { 1 } else { expected.len() };
        if !arguments
            .iter()
            .zip(expected)
            .take(checked.min(self.heap.capacity(Fault::NinthArgumentUnchecked, 8)))
            .all(|(&value, &expected)| self.passes(value, expected))
        {
            return None;
        }
        self.consume(operands);
        self.push_frame(body, Caller::Call(x), &arguments);
        Some(())
    }

    pub(super) fn push_frame(&mut self, body: u32, caller: Caller, arguments: &[Value]) {
        let (thread, compiled) = (&mut *self.thread, self.code.body(body));
        let inherited =
            thread.frames.last().filter(|_| self.faults.has(Fault::CalleeInheritsCondition));
        let shared = thread.frames.last().filter(|below| {
            self.faults.has(Fault::RecursionSharesFrameObjects) && below.body == body
        });
        let first_slot = thread.slots.len();
        thread.frames.push(Frame {
            body,
            caller,
            condition: inherited.map_or(Condition::Return, |below| below.condition),
            resume: std::mem::replace(&mut thread.next, compiled.entry),
            first_slot,
            first_local: shared.map_or(thread.locals.len(), |below| below.first_local),
            first_birth: self.heap.next_birth(),
            bound: arguments.len() as u32,
            swept: 0,
        });
        thread.slots.resize(first_slot + compiled.names.len(), None);
        for (&slot, &value) in compiled.parameters.iter().zip(arguments) {
            thread.slots[first_slot + slot as usize] = Some(value);
        }
    }

    pub(super) fn finalize(&mut self, birth: u32) -> Rule {
        let object = self.heap.finalize_object(birth);
        if self.start_finalizer(object) { rule::FINALIZE_TRUE } else { rule::FINALIZE_FALSE }
    }

    /// Calls the object's finalizer, if it has one.
    pub(super) fn start_finalizer(&mut self, id: Id) -> bool {
        let object = &mut self.heap.objects[id];
        let class = self.code.class(object.class);
        let Some(body) = class.finalizer else { return false };
        object.finalizer_runs += 1;
        self.step.output = Some(finalizer_output(class.name, object.birth));
        let receiver = Value::Object(id);
        if !self.faults.has(Fault::FinalizerReceiverUncounted) {
            self.heap.retain(receiver);
        }
        if self.faults.has(Fault::FinalizerClobbersCallerSlot)
            && let Some(Some(last)) = self.thread.slots.last_mut()
        {
            *last = receiver;
        }
        self.thread.finalizers += 1;
        self.push_frame(body, Caller::Finalization, &[receiver]);
        true
    }
}
