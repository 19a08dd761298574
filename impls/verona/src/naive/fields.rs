//! "Fields", lines 760-837.

use twinstep_core::Symbol;

use super::state::{Location, ObjectId, Target, Value};
use super::{Defined, Fired, Naive, Stuck, require};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::ErrorValue;

impl Naive<'_> {
    /// `[ref]`, lines 766-771.
    pub(super) fn r#ref(&mut self, x: Symbol, y: Symbol, w: Symbol) -> Fired {
        let object = self.var(y)?.object()?;
        require(self.has_field(object, w)?)?;
        self.bind(x, Value::Reference(Target::Object(object), w))?;
        self.consume([y])?;
        Ok(rule::REF)
    }

    /// `[ref bad-target]`, lines 773-776.
    pub(super) fn ref_bad_target(&mut self, x: Symbol, y: Symbol) -> Fired {
        require(self.var(y)?.object().is_err())?;
        if self.as_written(Erratum::RefErrorLeak) {
            self.consume([y])?;
        }
        self.fail(x, ErrorValue::BadTarget, rule::REF_BAD_TARGET)
    }

    /// `[ref bad-field]`, lines 778-782.
    pub(super) fn ref_bad_field(&mut self, x: Symbol, y: Symbol, w: Symbol) -> Fired {
        let object = self.var(y)?.object()?;
        require(!self.has_field(object, w)?)?;
        if self.as_written(Erratum::RefErrorLeak) {
            self.consume([y])?;
        }
        self.fail(x, ErrorValue::BadField, rule::REF_BAD_FIELD)
    }

    /// `[load]`, lines 784-791.
    pub(super) fn load(&mut self, x: Symbol, y: Symbol) -> Fired {
        let (target, field) = self.var(y)?.reference()?;
        let value = *self.place(target, field)?;
        self.region_stack_inc(value)?;
        self.inc(value)?;
        self.bind(x, value)?;
        Ok(rule::LOAD)
    }

    /// `[load bad-target]`, lines 793-796.
    pub(super) fn load_bad_target(&mut self, x: Symbol, y: Symbol) -> Fired {
        require(self.var(y)?.reference().is_err())?;
        self.fail(x, ErrorValue::BadTarget, rule::LOAD_BAD_TARGET)
    }

    /// `[store]`, lines 798-813.
    pub(super) fn store(&mut self, x: Symbol, y: Symbol, z: Symbol) -> Fired {
        let (target, field) = self.var(y)?.reference()?;
        let new = self.var(z)?;
        let holder = self.loc_of_target(target);
        require(self.safe_store(holder, new))?;
        require(self.typetest(new, self.declared_type(target, field)?)?)?;
        let old = std::mem::replace(self.place(target, field)?, new);
        self.region_stack_inc(old)?;
        self.region_remove_parent(holder, old)?;
        self.region_add_parent(holder, new)?;
        self.region_stack_dec(new)?;
        self.bind(x, old)?;
        self.consume([z])?;
        Ok(rule::STORE)
    }

    /// `[store bad-target]`, lines 815-818.
    pub(super) fn store_bad_target(&mut self, x: Symbol, y: Symbol) -> Fired {
        require(self.var(y)?.reference().is_err())?;
        self.fail(x, ErrorValue::BadTarget, rule::STORE_BAD_TARGET)
    }

    /// `[store bad-store]`, lines 820-825.
    pub(super) fn store_bad_store(&mut self, x: Symbol, y: Symbol, z: Symbol) -> Fired {
        let (target, _) = self.var(y)?.reference()?;
        let new = self.var(z)?;
        require(!self.safe_store(self.loc_of_target(target), new))?;
        self.fail(x, ErrorValue::BadStore, rule::STORE_BAD_STORE)
    }

    /// `[store bad-type]`, lines 827-835.
    pub(super) fn store_bad_type(&mut self, x: Symbol, y: Symbol, z: Symbol) -> Fired {
        let (target, field) = self.var(y)?.reference()?;
        let new = self.var(z)?;
        require(!self.typetest(new, self.declared_type(target, field)?)?)?;
        self.fail(x, ErrorValue::BadType, rule::STORE_BAD_TYPE)
    }

    /// The `loc(χ, 𝕣.target)` of lines 801 and 823.
    fn loc_of_target(&self, target: Target) -> Location {
        match target {
            Target::Object(object) => self.loc(Value::Object(object)),
            Target::Cown(cown) if self.as_written(Erratum::CownStoreAlwaysFails) => {
                self.loc(Value::Cown(cown))
            }
            Target::Cown(cown) => Location::Cown(cown),
        }
    }

    /// `w ∈ dom(P.types(typeof(χ, ι)).fields)`.
    fn has_field(&self, object: ObjectId, w: Symbol) -> Defined<bool> {
        Ok(self.field_type(self.metadata(object)?.type_id, w).is_some())
    }

    /// `χ(ι)(w)` or `χ(π).value`.
    pub(super) fn place(&mut self, target: Target, field: Symbol) -> Defined<&mut Value> {
        match target {
            Target::Object(object) => {
                self.heap.data.get_mut(&object).and_then(|all| all.get_mut(&field)).ok_or(Stuck)
            }
            Target::Cown(cown) => Ok(&mut self.cown_mut(cown)?.content),
        }
    }
}
