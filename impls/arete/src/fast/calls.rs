//! Bindings and calls.

use std::mem;

use twinstep_core::Symbol;

use super::Vm;
use super::heap::Heap;
use super::share::Share;
use super::threads::{Frame, Local};
use super::value::{Operand, Run, Value};
use crate::faults::Bug;
use crate::observe::Halt;
use crate::syntax::Mode;

impl Heap {
    #[inline(always)]
    pub fn bind(&mut self, mode: Mode, name: Symbol, argument: Operand) -> Run<Local> {
        let Operand { value, owned } = argument;
        let source = value.place()?.0;
        match mode {
            Mode::Let if source.is_live() && source.share.borrow().is_none() => {
                return Err(Halt::NoReadPermission);
            }
            Mode::Inout if self.bugs.has(Bug::OffsetCrashes) => value.pointer().map(drop)?,
            _ => {}
        }
        if matches!(mode, Mode::Var | Mode::Inout) && !source.is_full() {
            return Err(Halt::BindNeedsFullPermission);
        }
        let owed = (mode == Mode::Inout).then(|| value.clone());
        let place = if owned {
            value
        } else {
            let halves = mode == Mode::Let || mode == Mode::Ref && self.bugs.has(Bug::RefTakesHalf);
            let borrowed =
                self.duplicate(&value, if halves { &Share::HALF } else { &Share::FULL })?;
            if mode == Mode::Var && !self.bugs.has(Bug::VarKeepsSource) {
                self.kill(&value)?;
            }
            borrowed
        };
        match (mode, &place) {
            (Mode::Let, Value::Pointer(bound)) => bound.fades.set(true, &bound.mark),
            (Mode::Var, Value::Pointer(bound)) => bound.keeps.set(true, &bound.mark),
            _ => {}
        }
        Ok(Local { name, place, owned, owed })
    }

    #[inline]
    fn unbind(&mut self, place: &Value, owed: Option<&Value>) -> Run {
        if let Some(owed) = owed {
            let (bound, argument) = (place.place()?.0, owed.place()?.0);
            if !(bound.is_full() || self.bugs.has(Bug::InoutUnchecked)) || !argument.is_live() {
                return Err(Halt::InoutNotRestored);
            }
            self.transfer(bound, argument, &Share::FULL)?;
        }
        self.kill(place)
    }
}

impl Vm<'_> {
    pub(super) fn release(&mut self) -> Run {
        let local = self.thread.locals.pop().expect("compiled code releases what it bound");
        if self.heap.bugs.has(Bug::ReturnSkipsRelease) && self.thread.returning.is_some() {
            return Ok(());
        }
        self.heap.unbind(&local.place, local.owed.as_ref())
    }

    /// Returns the callee's first instruction. The callee stays on the operand stack.
    pub(super) fn call(&mut self, arguments: usize, resume: u32) -> Run<u32> {
        let thread = &mut self.thread;
        let (first, base) = (thread.operands.len() - arguments, thread.locals.len());
        let Value::Closure(closure) = &thread.operands[first - 1].value else {
            return Err(Halt::BadOperand);
        };
        let (closure, function) =
            (closure.clone(), &self.code.functions[closure.function as usize]);
        if function.parameters.len() != arguments {
            return Err(Halt::BadOperand);
        }
        for (formal, argument) in function.parameters.iter().zip(thread.operands.drain(first..)) {
            thread.locals.push(self.heap.bind(formal.mode, formal.name, argument)?);
        }
        if thread.callers.len() >= self.heap.limits.depth as usize {
            return Err(Halt::TooDeep);
        }
        if self.heap.bugs.has(Bug::MutualRecursionSharesReturn)
            && thread.frame.closure.function != closure.function
        {
            let outer =
                thread.callers.iter_mut().filter(|it| it.closure.function == closure.function);
            outer.for_each(|frame| frame.resume = resume);
        }
        let running = &thread.frame.closure;
        // Where both capture the same cells, the shortcut would be sound.
        let cell = |capture: &Value| capture.place().ok().map(|(base, _)| base.address());
        let keeps = self.heap.bugs.has(Bug::SelfCallKeepsCaptures)
            && running.function == closure.function
            && running.captured.iter().map(cell).ne(closure.captured.iter().map(cell));
        let closure = if keeps { running.clone() } else { closure };
        let base = if self.heap.bugs.has(Bug::FrameBaseIsAByte) { base % 256 } else { base };
        thread.callers.push(mem::replace(&mut *thread.frame, Frame { closure, base, resume }));
        Ok(function.entry)
    }

    pub(super) fn leave(&mut self, addressed: bool) -> Run {
        let caller = self.thread.callers.pop().expect("only a call is left");
        let Frame { closure, base, .. } = mem::replace(&mut *self.thread.frame, caller);
        let function = &self.code.functions[closure.function as usize];
        let (callee, locals) = (self.thread.pop(), &self.thread.locals[base..]);
        let released =
            if self.heap.bugs.has(Bug::ParameterMaskOfSixteen) { 16 } else { usize::MAX };
        for (formal, local) in function.parameters.iter().zip(locals).take(released) {
            self.heap.unbind(&locals[formal.denotes].place, local.owed.as_ref())?;
        }
        let mut result = self.thread.returning.take().unwrap_or_default();
        if addressed && !function.returns_address {
            result = self.heap.allocate(result)?;
        } else if !addressed && function.returns_address {
            let value = match self.heap.bugs.has(Bug::AddressReturnShares) {
                true => self.heap.read(&result)?.clone(),
                false => self.heap.load(&result)?,
            };
            self.heap.kill(&mem::replace(&mut result, value))?;
        }
        self.heap.discard(callee)?;
        // Only a temporary under a repeated name has not been killed by now.
        for (index, (formal, local)) in function.parameters.iter().zip(locals).enumerate() {
            if formal.denotes != index && local.owned {
                self.heap.kill(&local.place)?;
            }
        }
        self.thread.locals.truncate(base);
        self.thread.push(result, true);
        Ok(())
    }
}
