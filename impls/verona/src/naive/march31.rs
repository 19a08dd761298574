//! The rules that only the revision of 03-31 has.

use twinstep_core::Symbol;

use super::state::{Location, Value};
use super::{Fired, Naive};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::Condition;

impl Naive<'_> {
    pub(super) fn check_block(&mut self, x: Symbol) -> Fired {
        self.answer(x, self.frame()?.condition != Condition::Return, rule::CHECK_BLOCK)
    }

    pub(super) fn check_function(&mut self, x: Symbol) -> Fired {
        match self.frame()?.condition {
            Condition::Return => self.answer(x, false, rule::CHECK_FUNCTION_RETURN),
            Condition::Raise => {
                self.frame_mut()?.condition = Condition::Return;
                self.answer(x, true, rule::CHECK_FUNCTION_RAISE)
            }
            Condition::Throw => self.answer(x, true, rule::CHECK_FUNCTION_THROW),
        }
    }

    pub(super) fn merge_0331(&mut self, x: Symbol, w: Symbol, y: Symbol) -> Fired {
        let operands = self.region_operand(self.var(w)?).zip(self.region_operand(self.var(y)?));
        let Some((into, from)) = operands.filter(|&(into, from)| {
            into != from
                && !self.is_ancestor(from, into)
                && self.parent(from).is_none_or(|parent| parent == Location::Region(into))
        }) else {
            return self.answer(x, false, rule::MERGE_FALSE);
        };
        let rule = if self.parent(from).is_some() { rule::MERGE_CHILD } else { rule::MERGE };
        self.merge_regions(into, from)?;
        self.answer(x, true, rule)
    }

    pub(super) fn freeze_0331(&mut self, x: Symbol, y: Symbol) -> Fired {
        let value = self.var(y)?;
        let Some((_, region)) = self.object_operand(value) else {
            return self.refuse_operand(x, value, rule::FREEZE_FALSE);
        };
        let rule = if self.parent(region).is_some() { rule::FREEZE_PARENTED } else { rule::FREEZE };
        self.freeze_subtree(region)?;
        self.answer(x, true, rule)
    }

    pub(super) fn extract_0331(&mut self, x: Symbol, y: Symbol) -> Fired {
        let value = self.var(y)?;
        let Some((object, region)) = self.object_operand(value) else {
            return self.refuse_operand(x, value, rule::EXTRACT_FALSE);
        };
        let Some(objects) = self.extractable(object, region) else {
            self.added_by(Erratum::AccessStuck)?;
            return self.answer(x, false, rule::EXTRACT_FALSE);
        };
        self.extract_objects(&objects, region)?;
        self.answer(x, true, rule::EXTRACT)
    }

    fn refuse_operand(&mut self, x: Symbol, value: Value, rule: &'static str) -> Fired {
        if matches!(value, Value::Reference(..)) && self.region_of(value).is_some() {
            self.added_by(Erratum::ReshapeRefStuck)?;
        }
        self.answer(x, false, rule)
    }

    fn answer(&mut self, x: Symbol, answer: bool, rule: &'static str) -> Fired {
        self.bind(x, Value::bool(answer))?;
        Ok(rule)
    }
}
