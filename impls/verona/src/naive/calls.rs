//! "Call", lines 868-929.

use twinstep_core::Symbol;

use super::new::once;
use super::state::{Frame, FrameId, Ret, Value};
use super::statements::Statements;
use super::types::type_id;
use super::{Defined, Fired, Naive, Stuck, Unmet, require};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::{Condition, ErrorValue, Function};

impl<'p> Naive<'p> {
    /// `newframe`, lines 874-878. It pushes the frame, and goes on with `F.body`.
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

    /// `typecheck(χ, φ, F, y*)`, lines 880-882.
    pub(super) fn typecheck_call(&self, function: &Function, arguments: &[Value]) -> Defined<bool> {
        let mut passes = function.params.len() == arguments.len();
        for (&argument, (_, expected)) in arguments.iter().zip(&function.params) {
            passes = passes && self.typetest(argument, expected)?;
        }
        Ok(passes)
    }

    /// `[call static]`, lines 884-890.
    pub(super) fn call_static(&mut self, x: Symbol, f: Symbol, ys: &[Symbol]) -> Fired {
        require(once(ys))?;
        let function = self.program.function(f).ok_or(Stuck)?;
        let arguments = self.vars(ys)?;
        require(self.typecheck_call(function, &arguments)?)?;
        self.consume(ys.iter().copied())?;
        self.newframe(function, Ret::Variable(x), arguments);
        Ok(rule::CALL_STATIC)
    }

    /// `[call static bad-args]`, lines 892-897.
    pub(super) fn call_static_bad_args(&mut self, x: Symbol, f: Symbol, ys: &[Symbol]) -> Fired {
        self.once_in_a_failure(ys)?;
        let function = self.program.function(f).ok_or(Stuck)?;
        require(!once(ys) || !self.typecheck_call(function, &self.vars(ys)?)?)?;
        self.fail(x, ErrorValue::BadArgs, rule::CALL_STATIC_BAD_ARGS)
    }

    /// `[call dynamic]`, lines 899-906.
    pub(super) fn call_dynamic(&mut self, x: Symbol, w: Symbol, ys: &[Symbol]) -> Fired {
        require(once(ys))?;
        let receiver = self.receiver_type(ys)?.ok_or(Unmet)?;
        let function = self.method(receiver, w).ok_or(Unmet)?;
        let arguments = self.vars(ys)?;
        require(self.typecheck_call(function, &arguments)?)?;
        self.consume(ys.iter().copied())?;
        self.newframe(function, Ret::Variable(x), arguments);
        Ok(rule::CALL_DYNAMIC)
    }

    /// `[call dynamic bad-target]`, lines 908-912.
    pub(super) fn call_dynamic_bad_target(&mut self, x: Symbol, ys: &[Symbol]) -> Fired {
        self.once_in_a_failure(ys)?;
        require(self.receiver_type(ys)?.is_none())?;
        self.fail(x, ErrorValue::BadTarget, rule::CALL_DYNAMIC_BAD_TARGET)
    }

    /// `[call dynamic bad-method]`, lines 914-919.
    pub(super) fn call_dynamic_bad_method(&mut self, x: Symbol, w: Symbol, ys: &[Symbol]) -> Fired {
        self.once_in_a_failure(ys)?;
        let receiver = self.receiver_type(ys)?.ok_or(Unmet)?;
        require(self.method(receiver, w).is_none())?;
        self.fail(x, ErrorValue::BadMethod, rule::CALL_DYNAMIC_BAD_METHOD)
    }

    /// `[call dynamic bad-args]`, lines 921-927.
    pub(super) fn call_dynamic_bad_args(&mut self, x: Symbol, w: Symbol, ys: &[Symbol]) -> Fired {
        self.once_in_a_failure(ys)?;
        let receiver = self.receiver_type(ys)?.ok_or(Unmet)?;
        let function = self.method(receiver, w).ok_or(Unmet)?;
        require(!once(ys) || !self.typecheck_call(function, &self.vars(ys)?)?)?;
        self.fail(x, ErrorValue::BadArgs, rule::CALL_DYNAMIC_BAD_ARGS)
    }

    /// The premise `once(y*)` of lines 893, 909, 915 and 922.
    fn once_in_a_failure(&self, ys: &[Symbol]) -> Defined {
        require(once(ys) || !self.as_written(Erratum::IllFormedStuck))
    }

    /// The `τ` of `τ = typeof(χ, φ(y₁))`.
    fn receiver_type(&self, ys: &[Symbol]) -> Defined<Option<Symbol>> {
        Ok(type_id(&self.type_of(self.var(*ys.first().ok_or(Stuck)?)?)?))
    }
}
