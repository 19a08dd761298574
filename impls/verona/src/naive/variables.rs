//! "Global Values", "Duplicate, Drop", "Type Test" and "Conditional".

use twinstep_core::Symbol;

use super::state::Value;
use super::{Fired, Naive, Stuck, require};
use crate::observe::rule;
use crate::syntax::{Block, Primitive, Type};

impl<'p> Naive<'p> {
    /// `[global]`, lines 639-643.
    pub(super) fn global(&mut self, x: Symbol, y: Symbol) -> Fired {
        let value = Value::Primitive(self.program.global(y).ok_or(Stuck)?, self.line);
        self.inc(value)?;
        self.bind(x, value)?;
        Ok(rule::GLOBAL)
    }

    /// `[dup]`, lines 745-750.
    pub(super) fn dup(&mut self, x: Symbol, y: Symbol) -> Fired {
        let value = self.var(y)?;
        self.region_stack_inc(value)?;
        self.inc(value)?;
        self.bind(x, value)?;
        Ok(rule::DUP)
    }

    /// `[drop]`, lines 752-756.
    pub(super) fn drop(&mut self, x: Symbol) -> Fired {
        let value = self.var(x)?;
        self.region_stack_dec(value)?;
        self.dec(value)?;
        self.consume([x])?;
        Ok(rule::DROP)
    }

    /// `[typetest]`, lines 845-848.
    pub(super) fn typetest_rule(&mut self, x: Symbol, tested: &Type, y: Symbol) -> Fired {
        let passes = self.typetest(self.var(y)?, tested)?;
        self.bind(x, Value::bool(passes))?;
        Ok(rule::TYPETEST)
    }

    /// `[cond true]`, lines 858-860.
    pub(super) fn cond_true(&mut self, x: Symbol, then: &'p Block) -> Fired {
        require(matches!(self.var(x)?, Value::Primitive(Primitive::Bool(true), _)))?;
        self.advance().thread_mut().cont.prepend_block(then);
        Ok(rule::COND_TRUE)
    }

    /// `[cond false]`, lines 862-864.
    pub(super) fn cond_false(&mut self, x: Symbol, otherwise: &'p Block) -> Fired {
        require(matches!(self.var(x)?, Value::Primitive(Primitive::Bool(false), _)))?;
        self.advance().thread_mut().cont.prepend_block(otherwise);
        Ok(rule::COND_FALSE)
    }
}
