//! Actions that test types and branch.

use super::builder::{Builder, Variable};
use super::heap::{Location, Value, Verdict};
use super::style::Dialect;
use super::types::{CLASSES, Slot, TypeSet};
use crate::syntax::*;

impl Builder<'_> {
    /// Any type that the dialect can write.
    pub fn any_type(&mut self) -> TypeSet {
        let full = self.style.dialect == Dialect::April08;
        let slot = self.any_slot();
        match self.dice.below(if full { 8 } else { 5 }) {
            0 => TypeSet::primitive(self.any_literal().primitive_type()),
            1 | 2 => TypeSet::class(self.dice.below(CLASSES.len())),
            3 => self.dice.pick(&[TypeSet::ANY, TypeSet::NODE, TypeSet::TOP]),
            4 => TypeSet::reference(slot),
            5 => TypeSet::cown(slot),
            6 => slot.types(),
            _ => TypeSet::class(self.dice.below(CLASSES.len())).or(self.any_type()),
        }
    }

    /// A type that `value` only just fails, or only just passes.
    pub fn near_type(&mut self, value: Value) -> TypeSet {
        let slot = if self.dice.one_in(2) { Slot::Any } else { self.any_slot() };
        match value {
            Value::Field(..) | Value::Content(_) => TypeSet::reference(slot),
            Value::Cown(_) => TypeSet::cown(slot),
            _ if self.dice.one_in(2) => {
                self.dice.pick(&[TypeSet::ANY, TypeSet::NODE, TypeSet::TOP])
            }
            _ => self.any_type(),
        }
    }

    fn any_slot(&mut self) -> Slot {
        self.dice.pick(if self.style.dialect == Dialect::April08 {
            &Slot::ALL
        } else {
            &[Slot::Any, Slot::Flag]
        })
    }

    pub fn test_type(&mut self) -> Option<Variable> {
        let subject = self.choose_where(|_, _| true)?;
        Some(self.test_type_of(subject))
    }

    pub fn test_type_of(&mut self, subject: Variable) -> Variable {
        let tested = match self.dice.below(6) {
            0 | 1 => self.heap.type_of(subject.value),
            2..=4 => self.near_type(subject.value),
            _ => self.any_type(),
        };
        let passes = self.heap.judge_type(subject.value, tested) == Verdict::Allowed;
        let test = Expression::TypeTest(self.written(tested), subject.name);
        self.bind(test, Value::Primitive(Primitive::Bool(passes)))
    }

    pub fn branch(&mut self) -> Option<()> {
        if let Some(unknown) = self.choose_where(|_, value| matches!(value, Value::Unknown(_))) {
            self.narrow(unknown);
            return Some(());
        }
        let flag = self.test_type()?;
        let count = self.dice.below(4);
        self.cond(flag, true, |this| this.actions(count));
        Some(())
    }

    /// Finds out at run time what the model does not know, and works with the answer.
    pub fn narrow(&mut self, unknown: Variable) {
        let types = self.heap.type_of(unknown.value);
        let guess = self.dice.pick(&[
            TypeSet::NODE,
            TypeSet::NODE,
            TypeSet::reference(Slot::Any),
            TypeSet::cown(Slot::Any),
        ]);
        let guess = if guess.passes(types) { guess } else { TypeSet::NODE };
        let narrowed = if guess == TypeSet::cown(Slot::Any) {
            Value::Cown(self.heap.add_cown(Slot::Any))
        } else {
            let object = self.heap.add_object(None, Location::Unknown);
            if guess == TypeSet::NODE { Value::Object(object) } else { Value::Field(object, 0) }
        };
        let flag = self.bind(
            Expression::TypeTest(guess.to_type(), unknown.name),
            Value::Primitive(Primitive::Bool(true)),
        );
        self.cond(flag, false, |this| {
            this.frame.forget(unknown.name);
            this.frame.declare(unknown.name, narrowed);
            let count = this.dice.between(1, 2);
            this.actions(count);
            this.frame
                .find(unknown.name)
                .into_iter()
                .for_each(|variable| variable.value = unknown.value);
        });
    }

    /// Writes the branch that `flag` is expected to take. If the model is `sure`, the other returns.
    fn cond(&mut self, flag: Variable, sure: bool, write: impl FnOnce(&mut Self)) {
        if !self.is_open() {
            return;
        }
        let before = self.frame.variables.clone();
        let enclosing = std::mem::take(&mut self.frame.block);
        // A name that one branch binds or consumes cannot be bound after the `cond`.
        let spare_names = self.frame.spare_names.take();
        self.nesting += 1;
        write(self);
        self.nesting -= 1;
        let taken = std::mem::replace(&mut self.frame.block, enclosing);
        self.frame.spare_names = spare_names;
        let mut other = Block::new();
        if !self.is_open() || (sure && self.dice.one_in(2)) {
            other.push(StatementKind::Return(flag.name).into());
        } else {
            self.frame
                .variables
                .retain(|variable| before.iter().any(|old| old.name == variable.name));
        }
        let expected = flag.value == Value::Primitive(Primitive::Bool(true));
        let (then, otherwise) = if expected { (taken, other) } else { (other, taken) };
        self.frame.block.push(StatementKind::Cond(flag.name, then, otherwise).into());
        self.statements += 1;
        self.discard(flag);
    }

    /// Sets the condition well before `return`, or checks it with no call before.
    pub fn play_with_condition(&mut self) -> Option<()> {
        let condition = self.dice.pick(&[Condition::Return, Condition::Raise, Condition::Throw]);
        self.set_condition(condition);
        if (condition == Condition::Return || !self.outer.is_empty()) && self.dice.one_in(2) {
            let result = self.choose_where(|_, _| true)?;
            self.propagate(result);
        }
        Some(())
    }

    /// A `cond` on something that is not a `Bool`, which no rule applies to.
    pub fn get_stuck(&mut self) {
        if let Some(flag) =
            self.choose_where(|_, value| !matches!(value, Value::Primitive(Primitive::Bool(_))))
        {
            self.emit(StatementKind::Cond(flag.name, Block::new(), Block::new()));
        }
    }
}
