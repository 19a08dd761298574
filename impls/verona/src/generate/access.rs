//! Actions that go through references.

use super::builder::{Builder, ERROR, Intent, Variable};
use super::heap::{Heap, Location, Refusal, Value, Verdict};
use super::objects::{Filling, Site, field_name};
use super::style::Dialect;
use super::types::{FIELDS, Slot, TypeSet};
use crate::syntax::*;

fn leads_somewhere(heap: &Heap, value: Value) -> bool {
    match value {
        Value::Object(object) => !heap.slots(object).is_empty(),
        other => heap.behind(other).is_some(),
    }
}

impl Builder<'_> {
    /// The reference that `base` is, or one to a field of it; most often a field that is in use.
    fn reference_from(&mut self, base: Variable, keep_base: bool) -> Variable {
        let Value::Object(object) = base.value else { return base };
        let count = self.heap.slots(object).len();
        let mut field = if self.dice.one_in(3) { 0 } else { self.dice.below(count) };
        if matches!(self.heap.objects[object].fields[field], Value::Primitive(_)) {
            field = self.dice.below(count);
        }
        let operand = if keep_base { self.dup(base) } else { self.give(base) };
        self.bind(
            Expression::Ref { object: operand.name, field: FIELDS[field] },
            Value::Field(object, field),
        )
    }

    /// Drops a reference that was made for one access. 03-31 cannot write the type of a reference
    /// to a reference, so there it is never kept.
    fn finish_with(&mut self, reference: Variable, base: Variable) {
        if self.style.dialect != Dialect::April08
            && self.heap.type_of(reference.value) == TypeSet::reference(Slot::Pointer)
        {
            self.drop(reference);
        } else if reference.name != base.name {
            self.discard(reference);
        }
    }

    /// Now and then turns a given object into a reference to a field of it, if `slot` takes those.
    pub fn perhaps_by_reference(&mut self, operand: Variable, slot: Slot) -> Variable {
        match operand.value {
            Value::Object(object)
                if leads_somewhere(&self.heap, operand.value)
                    && TypeSet::reference(Slot::Any).passes(slot.types())
                    && self.dice.one_in(4) =>
            {
                let reference = self.bind(
                    Expression::Ref { object: operand.name, field: FIELDS[0] },
                    Value::Field(object, 0),
                );
                self.reserve(reference)
            }
            _ => operand,
        }
    }

    /// A type of field that takes references, if any class has one.
    pub fn widest_slot(&self) -> Slot {
        let mut slots = self.heap.classes.iter().flatten().copied();
        slots.find(|slot| TypeSet::reference(Slot::Any).passes(slot.types())).unwrap_or(Slot::Any)
    }

    pub fn keep_reference(&mut self) -> Option<()> {
        let base = self.choose_where(|heap, value| {
            matches!(value, Value::Object(_)) && leads_somewhere(heap, value)
        })?;
        let reference = self.reference_from(base, false);
        if self.dice.one_in(2) {
            let answer = self.test_type_of(reference);
            self.drop(answer);
        }
        self.finish_with(reference, reference);
        Some(())
    }

    pub fn load(&mut self) -> Option<()> {
        let base = self.choose_where(leads_somewhere)?;
        let mut loaded = self.load_from(base)?;
        while leads_somewhere(&self.heap, loaded.value) && self.dice.percent(60) {
            let deeper = self.load_from(loaded)?;
            if self.dice.one_in(2) {
                self.discard(loaded);
            }
            loaded = deeper;
        }
        if matches!(loaded.value, Value::Unknown(_)) && self.dice.percent(70) {
            self.narrow(loaded);
        }
        Some(())
    }

    pub fn load_from(&mut self, base: Variable) -> Option<Variable> {
        let reference = self.reference_from(base, true);
        let (_, _, held) = self.heap.behind(reference.value)?;
        let loaded = self.bind(Expression::Load(reference.name), held);
        self.finish_with(reference, base);
        Some(loaded)
    }

    pub fn store(&mut self, intent: Intent) -> Option<()> {
        let base = self.choose_where(|heap, value| {
            let writable = heap.judge_place(heap.location(value), ERROR);
            leads_somewhere(heap, value)
                && (intent == Intent::Fail || !matches!(writable, Verdict::Refused(_)))
        })?;
        let reference = self.reference_from(base, true);
        let (location, slot, _) = self.heap.behind(reference.value)?;
        let intent = if slot == Slot::Pointer && self.style.dialect != Dialect::April08 {
            Intent::Succeed
        } else {
            intent
        };
        let operand = self.keeping(base, |this| {
            this.keeping(reference, |this| this.value_for(location, slot, intent))
        });
        let operand = self.perhaps_by_reference(operand, slot);
        let old = self.store_through(reference, operand);
        self.finish_with(reference, base);
        if matches!(old.value, Value::Primitive(_)) || self.dice.one_in(2) {
            self.discard(old);
        }
        Some(())
    }

    /// A store that only the place of the value makes fail.
    pub fn misplace(&mut self) -> Option<()> {
        let (base, value) = self.choose_pair(|heap, base, value| {
            let verdict = heap.judge_place(heap.location(base), value);
            let is_typed = matches!(base, Value::Object(_))
                && leads_somewhere(heap, base)
                && heap.type_of(value).passes(TypeSet::ANY);
            Intent::Fail.class(verdict, 0).filter(|_| is_typed)
        })?;
        self.store_in_first_field(base, value)
    }

    pub fn store_in_first_field(&mut self, base: Variable, value: Variable) -> Option<()> {
        let Value::Object(object) = base.value else { return None };
        self.heap.slots(object).first()?;
        let operand = self.dup(base);
        let reference = self.bind(
            Expression::Ref { object: operand.name, field: FIELDS[0] },
            Value::Field(object, 0),
        );
        let operand = self.give_copy(value);
        let old = self.store_through(reference, operand);
        self.discard(old);
        self.drop(reference);
        Some(())
    }

    /// A given operand to store in a holder, or to fail to.
    fn value_for(&mut self, location: Location, slot: Slot, intent: Intent) -> Variable {
        let existing = self.choose(|heap, value| {
            intent.class(heap.judge_store(location, slot, value), heap.situation(value))
        });
        let made = match existing {
            Some(variable) if intent == Intent::Fail || !self.dice.one_in(4) => {
                return self.give(variable);
            }
            _ if intent == Intent::Fail && self.dice.one_in(2) => {
                self.literal(Primitive::Number(PrimitiveType::U8, 1))
            }
            _ if intent == Intent::Fail => self.allocate(Site::Frame, Filling::Plain),
            _ if TypeSet::ANY.passes(slot.types()) && !self.dice.one_in(3) => {
                self.allocate(Site::FreshRegion, Filling::Plain)
            }
            _ => return self.filler(slot),
        };
        self.give(made)
    }

    pub fn store_through(&mut self, reference: Variable, operand: Variable) -> Variable {
        let (verdict, old) = match self.heap.behind(reference.value) {
            Some((location, slot, old)) => {
                (self.heap.judge_store(location, slot, operand.value), old)
            }
            None => (Verdict::Refused(Refusal::NotInRegion), ERROR),
        };
        if !matches!(verdict, Verdict::Refused(_)) {
            self.heap.put(reference.value, operand.value);
        }
        self.attempt(
            Expression::Store { reference: reference.name, value: operand.name },
            verdict,
            old,
        )
    }

    /// `ref`, `load` or `store` on the wrong kind of value, or `ref` of a field that is not there.
    pub fn bad_access(&mut self) -> Option<()> {
        let not_reference = |heap: &Heap, value| {
            heap.behind(value).is_none() && !matches!(value, Value::Unknown(_))
        };
        let expression = match self.dice.below(4) {
            0 => Expression::Load(self.choose_where(not_reference)?.name),
            1 => {
                let target = self.choose_where(not_reference)?;
                let operand = self.keeping(target, |this| {
                    this.value_for(Location::Behavior, Slot::Any, Intent::Succeed)
                });
                Expression::Store { reference: target.name, value: operand.name }
            }
            kind => {
                let base =
                    self.choose_where(|_, value| matches!(value, Value::Object(_)) == (kind == 2))?;
                let field = match base.value {
                    Value::Object(object) if self.heap.objects[object].class.is_some() => {
                        self.heap.slots(object).len()
                    }
                    Value::Object(_) | Value::Unknown(_) => FIELDS.len(),
                    _ => 0,
                };
                Expression::Ref { object: self.give(base).name, field: field_name(field) }
            }
        };
        self.attempt(expression, Verdict::Refused(Refusal::NotInRegion), ERROR);
        Some(())
    }
}
