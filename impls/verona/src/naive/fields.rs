//! "Fields".

use twinstep_core::Symbol;

use super::state::{Location, Target, Value};
use super::{Fired, Naive, Stuck};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::ErrorValue;

impl Naive<'_> {
    pub(super) fn field_ref(&mut self, x: Symbol, y: Symbol, field: Symbol) -> Fired {
        let Value::Object(object) = self.var(y)? else {
            return self.bad_ref(x, y, ErrorValue::BadTarget, rule::REF_BAD_TARGET);
        };
        if !self.has_field(object, field)? {
            return self.bad_ref(x, y, ErrorValue::BadField, rule::REF_BAD_FIELD);
        }
        self.bind(x, Value::Reference(Target::Object(object), field))?;
        self.consume([y])?;
        Ok(rule::REF)
    }

    fn bad_ref(&mut self, x: Symbol, y: Symbol, error: ErrorValue, rule: &'static str) -> Fired {
        if self.as_written(Erratum::RefErrorLeak) {
            self.consume([y])?;
        }
        self.fail(x, error, rule)
    }

    pub(super) fn load(&mut self, x: Symbol, y: Symbol) -> Fired {
        let Value::Reference(target, field) = self.var(y)? else {
            self.added_by(Erratum::AccessStuck)?;
            return self.fail(x, ErrorValue::BadTarget, rule::LOAD_BAD_TARGET);
        };
        let value = *self.place(target, field)?;
        self.count_variable(value)?;
        self.bind(x, value)?;
        Ok(rule::LOAD)
    }

    pub(super) fn store(&mut self, x: Symbol, y: Symbol, z: Symbol) -> Fired {
        let (reference, new) = (self.var(y)?, self.var(z)?);
        let Value::Reference(target, field) = reference else {
            self.added_by(Erratum::AccessStuck)?;
            return self.fail(x, ErrorValue::BadTarget, rule::STORE_BAD_TARGET);
        };
        let holder = match target {
            Target::Cown(cown) if self.as_written(Erratum::CownStoreAlwaysFails) => {
                self.loc(Value::Cown(cown))
            }
            _ => self.loc(reference),
        };
        let safe = if self.as_written(Erratum::FinalizingXor) {
            self.dying(reference) == self.dying(new) && self.keeps_the_tree(holder, new)
        } else {
            self.safe_store(holder, new)
        };
        let typed = self.as_written(Erratum::StoreUntyped)
            || self.typetest(new, self.declared_type(target, field)?)?;
        if !typed && (safe || !self.as_written(Erratum::ErrorsOverlap)) {
            return self.fail(x, ErrorValue::BadType, rule::STORE_BAD_TYPE);
        }
        if !safe {
            self.added_by(Erratum::AccessStuck)?;
            return self.fail(x, ErrorValue::BadStore, rule::STORE_BAD_STORE);
        }
        let old = std::mem::replace(self.place(target, field)?, new);
        self.region_stack_inc(old)?;
        // As written it takes the child out of the holder's parents, where it is not.
        if !(self.as_written(Erratum::RemoveParentSwapped) && matches!(holder, Location::Region(_)))
        {
            self.region_remove_parent(holder, old)?;
        }
        self.move_into(holder, new)?;
        self.bind(x, old)?;
        self.consume([z])?;
        Ok(rule::STORE)
    }

    /// `χ(ι)(w)` or `χ(π).value`.
    fn place(&mut self, target: Target, field: Symbol) -> Result<&mut Value, Stuck> {
        match target {
            Target::Object(object) => self
                .heap
                .data
                .get_mut(&object)
                .and_then(|fields| fields.get_mut(&field))
                .ok_or(Stuck),
            Target::Cown(cown) => Ok(&mut self.cown_mut(cown)?.content),
        }
    }
}
