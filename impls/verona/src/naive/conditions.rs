//! "Non-Local Return", lines 985-1027.

use twinstep_core::Symbol;

use super::statements::MadeUp;
use super::{Defined, Fired, Naive, require};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::Condition;

impl Naive<'_> {
    /// `[raise]`, lines 993-994.
    pub(super) fn raise(&mut self) -> Fired {
        self.frame_mut()?.condition = Condition::Raise;
        Ok(rule::RAISE)
    }

    /// `[throw]`, lines 996-997.
    pub(super) fn throw(&mut self) -> Fired {
        self.frame_mut()?.condition = Condition::Throw;
        Ok(rule::THROW)
    }

    /// `[catch]`, lines 999-1000.
    pub(super) fn catch(&mut self) -> Fired {
        self.frame_mut()?.condition = Condition::Return;
        Ok(rule::CATCH)
    }

    /// `[reraise]`, lines 1002-1005.
    pub(super) fn reraise_pass(&mut self, x: Symbol) -> Fired {
        self.var(x)?;
        require(self.frame()?.condition == Condition::Return)?;
        Ok(rule::RERAISE_PASS)
    }

    /// `[reraise]`, lines 1007-1010.
    pub(super) fn reraise_return(&mut self, x: Symbol) -> Fired {
        self.var(x)?;
        require(self.frame()?.condition != Condition::Return)?;
        self.continue_with(&[MadeUp::Return(x)]);
        Ok(rule::RERAISE_RETURN)
    }

    /// `[rethrow]`, lines 1012-1015.
    pub(super) fn rethrow_pass(&mut self, x: Symbol) -> Fired {
        self.rethrown(x)?;
        require(self.frame()?.condition == Condition::Return)?;
        Ok(rule::RETHROW_PASS)
    }

    /// `[rethrow]`, lines 1017-1020.
    pub(super) fn rethrow_raise(&mut self, x: Symbol) -> Fired {
        self.rethrown(x)?;
        require(self.frame()?.condition == Condition::Raise)?;
        self.frame_mut()?.condition = Condition::Return;
        self.continue_with(&[MadeUp::Return(x)]);
        Ok(rule::RETHROW_RAISE)
    }

    /// `[rethrow]`, lines 1022-1025.
    pub(super) fn rethrow_throw(&mut self, x: Symbol) -> Fired {
        self.rethrown(x)?;
        require(self.frame()?.condition == Condition::Throw)?;
        self.continue_with(&[MadeUp::Return(x)]);
        Ok(rule::RETHROW_THROW)
    }

    /// The premise `x ∉ φ` of lines 1012, 1017 and 1022.
    fn rethrown(&self, x: Symbol) -> Defined {
        let is_bound = self.var(x).is_ok();
        require(if self.as_written(Erratum::RethrowUnbound) { !is_bound } else { is_bound })
    }
}
