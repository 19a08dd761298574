//! "Call" and "Return".

use twinstep_core::Symbol;

use super::helpers::once;
use super::state::{Frame, FrameId, Location, ObjectId, Ret, ThreadId, Value};
use super::statements::{MadeUp, Statements};
use super::types::type_id;
use super::{Fired, Naive, Stuck};
use crate::errata::Erratum;
use crate::observe::{self, rule};
use crate::syntax::{Condition, ErrorValue, FINAL, Function, Primitive, Revision, Type};

/// Which part of `return x` is next.
pub enum Returning {
    /// One of these other variables is dropped.
    Drop(Vec<Symbol>),
    /// The finalizer of one of these objects of the frame runs.
    FinalizeLocal(Vec<ObjectId>),
    /// The frame is popped, or the return fails.
    Leave,
}

impl<'p> Naive<'p> {
    pub(super) fn call_static(&mut self, x: Symbol, function: Symbol, ys: &[Symbol]) -> Fired {
        let function = self.program.function(function).ok_or(Stuck)?;
        self.call(x, function, ys, rule::CALL_STATIC, rule::CALL_STATIC_BAD_ARGS)
    }

    pub(super) fn call_dynamic(&mut self, x: Symbol, method: Symbol, ys: &[Symbol]) -> Fired {
        let receiver = self.var(*ys.first().ok_or(Stuck)?)?;
        let Some(receiver_type) = type_id(&self.type_of(receiver)?) else {
            self.added_by(Erratum::CallOnRefStuck)?;
            return self.fail(x, ErrorValue::BadTarget, rule::CALL_DYNAMIC_BAD_TARGET);
        };
        let Some(function) = self.method(receiver_type, method) else {
            return self.fail(x, ErrorValue::BadMethod, rule::CALL_DYNAMIC_BAD_METHOD);
        };
        self.call(x, function, ys, rule::CALL_DYNAMIC, rule::CALL_DYNAMIC_BAD_ARGS)
    }

    fn call(
        &mut self,
        x: Symbol,
        function: &'p Function,
        ys: &[Symbol],
        ok: &'static str,
        bad: &'static str,
    ) -> Fired {
        if !once(ys.iter().copied()) {
            self.added_by(Erratum::IllFormedStuck)?;
            return self.fail(x, ErrorValue::BadArgs, bad);
        }
        let arguments = self.vars(ys)?;
        if !self.typecheck_arguments(function, &arguments)? {
            return self.fail(x, ErrorValue::BadArgs, bad);
        }
        self.consume(ys.iter().copied())?;
        self.newframe(function, Ret::Variable(x), arguments);
        Ok(ok)
    }

    /// `typecheck(χ, φ, F, y*)`.
    pub(super) fn typecheck_arguments(
        &self,
        function: &Function,
        arguments: &[Value],
    ) -> Result<bool, Stuck> {
        for (&argument, (_, expected)) in arguments.iter().zip(&function.params) {
            if !self.typetest(argument, expected)? {
                return Ok(false);
            }
        }
        Ok(function.params.len() == arguments.len())
    }

    /// Pushes the frame, and goes on with `F.body`.
    pub(super) fn newframe(&mut self, function: &'p Function, ret: Ret, arguments: Vec<Value>) {
        let id = FrameId { thread: self.actor, depth: self.thread().stack.len() as u32 };
        let thread = self.thread_mut();
        thread.stack.push(Frame {
            id,
            vars: function.params.iter().map(|&(name, _)| name).zip(arguments).collect(),
            ret,
            result_type: &function.result,
            cont: std::mem::replace(&mut thread.cont, Statements::source(&function.body)),
            condition: Condition::Return,
            function: Some(function.name),
        });
    }

    pub(super) fn returning(&self, frame: &Frame, x: Symbol) -> Returning {
        let others: Vec<_> = frame.vars.keys().copied().filter(|&y| y != x).collect();
        if !others.is_empty() {
            return Returning::Drop(others);
        }
        let here = Location::Frame(frame.id);
        if frame.vars.get(&x).is_none_or(|&value| self.loc(value) == here)
            || self.as_written(Erratum::FrameObjectsLeak)
        {
            return Returning::Leave;
        }
        let is_due = |object: &ObjectId| {
            self.heap.metadata[object].finalized == 0 && self.finalizer(*object).is_some()
        };
        let due: Vec<_> = self.located(here).into_iter().filter(is_due).collect();
        if due.is_empty() { Returning::Leave } else { Returning::FinalizeLocal(due) }
    }

    /// The [return] that drops another variable, chosen by its rank among their names.
    pub(super) fn return_drop(&mut self, rank: u32) -> Fired {
        let x = self.thread().cont.first().and_then(|pending| pending.returned()).ok_or(Stuck)?;
        let Returning::Drop(mut others) = self.returning(self.frame()?, x) else {
            return Err(Stuck);
        };
        others.sort_by_cached_key(Symbol::to_string);
        let y = *others.get(rank as usize).ok_or(Stuck)?;
        self.continue_with(&[MadeUp::Drop(y), MadeUp::Return(x)]);
        Ok(rule::RETURN_DROP)
    }

    /// `return x`, where `dom(φ.vars) = {x}`.
    pub(super) fn return_value(&mut self, x: Symbol) -> Fired {
        let value = self.var(x)?;
        let &Frame { id, ret, result_type, condition, .. } = self.frame()?;
        if self.loc(value) == Location::Frame(id) {
            return self.fail_return(x, ErrorValue::BadReturnLoc, rule::RETURN_BAD_LOC);
        }
        if ret == Ret::ResultCown
            && !self.safe_store(Location::Cown(self.thread().result.ok_or(Stuck)?), value)
        {
            return self.fail_return(x, ErrorValue::BadReturnLoc, rule::RETURN_BAD_LOC);
        }
        if ret != Ret::Finalizer && !self.typecheck_result(value, condition, result_type)? {
            return self.fail_return(x, ErrorValue::BadReturnType, rule::RETURN_BAD_TYPE);
        }
        match ret {
            Ret::Variable(into) => self.return_to_caller(into, value, condition),
            Ret::ResultCown => self.return_last(value, condition),
            Ret::Finalizer => self.return_from_finalizer(value, condition),
        }
    }

    fn typecheck_result(
        &self,
        value: Value,
        condition: Condition,
        expected: &Type,
    ) -> Result<bool, Stuck> {
        let thrown_error = condition == Condition::Throw
            && matches!(value, Value::Primitive(Primitive::Error(_), _));
        if thrown_error
            && !self.as_written(Erratum::BadTypeLoops)
            && !self.as_written(Erratum::ThrowNeverTypechecks)
        {
            return Ok(true);
        }
        let own = self.type_of(value)?;
        let wrapped = match (self.revision, condition) {
            (Revision::March31, _) | (_, Condition::Return) => own,
            (Revision::April08, Condition::Raise) => Type::Raise(Box::new(own)),
            (Revision::April08, Condition::Throw) => Type::Throw(Box::new(own)),
        };
        Ok(self.subtype(&wrapped, expected))
    }

    fn fail_return(&mut self, x: Symbol, error: ErrorValue, rule: &'static str) -> Fired {
        // Only the rules as written fail to return the error itself.
        let y = if x == observe::error_variable() {
            Symbol::new("$again")
        } else {
            observe::error_variable()
        };
        let (fired, line) = (self.fail(y, error, rule), self.line);
        if self.revision == Revision::March31 {
            self.thread_mut().cont.prepend(MadeUp::Drop(x), line);
        }
        fired
    }

    fn return_to_caller(&mut self, into: Symbol, value: Value, condition: Condition) -> Fired {
        self.pop_frame()?;
        self.bind(into, value)?;
        if !self.as_written(Erratum::ConditionLost) {
            self.frame_mut()?.condition = condition;
        }
        Ok(rule::RETURN)
    }

    fn return_last(&mut self, value: Value, condition: Condition) -> Fired {
        self.added_by(Erratum::LastReturnStuck)?;
        if self.as_written(Erratum::ThreadReturnStuck) {
            self.var(FINAL)?;
        }
        let cown = self.thread().result.ok_or(Stuck)?;
        if self.actor == ThreadId(0) {
            self.output = Some(observe::result_output(condition, self.shown(value)?));
            self.main_condition = condition;
        }
        self.cown_mut(cown)?.content = value;
        self.move_into(Location::Cown(cown), value)?;
        self.pop_frame()?;
        Ok(rule::RETURN_LAST)
    }

    fn return_from_finalizer(&mut self, value: Value, condition: Condition) -> Fired {
        self.pop_frame()?;
        let interrupted = !self.thread().stack.is_empty();
        if interrupted && self.as_written(Erratum::FinalizerReturn) {
            self.frame_mut()?.condition = condition;
        }
        if interrupted && self.as_written(Erratum::FinalizerBindsFinal) {
            let line = self.line;
            self.bind(FINAL, value)?;
            self.thread_mut().cont.prepend(MadeUp::Drop(FINAL), line);
        } else {
            self.uncount_variable(value)?;
        }
        Ok(rule::RETURN_FINALIZER)
    }

    /// `χ\(φ.id)`, going on with `φ.cont`. The frame's objects go with it.
    fn pop_frame(&mut self) -> Result<(), Stuck> {
        let frame = self.thread_mut().stack.pop().ok_or(Stuck)?;
        self.thread_mut().cont = frame.cont;
        if !self.as_written(Erratum::FrameObjectsLeak) {
            let objects = self.located(Location::Frame(frame.id));
            for &object in &objects {
                self.release_fields(object)?;
            }
            self.remove_objects(&objects);
        }
        Ok(())
    }
}
