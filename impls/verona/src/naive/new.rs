//! "New".

use std::collections::BTreeSet;

use twinstep_core::Symbol;

use super::helpers::once;
use super::state::{Bindings, Location, RegionId, Value};
use super::{Fired, Naive, Stuck};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::{ErrorValue, RegionType};

/// `τ (y, z)*`.
#[derive(Clone, Copy)]
pub struct Initializer<'p> {
    pub type_id: Symbol,
    pub fields: &'p [(Symbol, Symbol)],
}

impl Initializer<'_> {
    /// `zs`.
    fn variables(self) -> impl Iterator<Item = Symbol> {
        self.fields.iter().map(|&(_, z)| z)
    }
}

impl Naive<'_> {
    pub(super) fn new_stack(&mut self, x: Symbol, init: Initializer) -> Fired {
        // [new stack bad-store] is left out: a variable never holds an object of a younger frame.
        if !self.typecheck_object(init)? {
            return self.bad_type(x, rule::NEW_STACK_BAD_TYPE);
        }
        self.allocate(x, init, Location::Frame(self.frame()?.id))?;
        Ok(rule::NEW_STACK)
    }

    pub(super) fn new_heap(&mut self, x: Symbol, w: Symbol, init: Initializer) -> Fired {
        let Some(region) = self.region_operand(self.var(w)?) else {
            self.added_by(Erratum::NewStuck)?;
            return self.fail(x, ErrorValue::BadTarget, rule::NEW_HEAP_BAD_TARGET);
        };
        if let Some(failed) =
            self.refuse_fields(x, init, region, rule::NEW_HEAP_BAD_TYPE, rule::NEW_HEAP_BAD_STORE)?
        {
            return Ok(failed);
        }
        if !self.as_written(Erratum::NewHeapUncounted) {
            self.region_mut(region)?.stack_rc += 1;
        }
        self.allocate(x, init, Location::Region(region))?;
        Ok(rule::NEW_HEAP)
    }

    pub(super) fn new_region(
        &mut self,
        x: Symbol,
        region_type: RegionType,
        init: Initializer,
    ) -> Fired {
        let (bad_type, bad_store) = (rule::NEW_REGION_BAD_TYPE, rule::NEW_REGION_BAD_STORE);
        if let Some(failed) =
            self.refuse_fields(x, init, self.fresh_region(), bad_type, bad_store)?
        {
            return Ok(failed);
        }
        let region = self.add_region(region_type);
        self.region_mut(region)?.stack_rc += 1;
        self.allocate(x, init, Location::Region(region))?;
        Ok(rule::NEW_REGION)
    }

    /// Fires the bad-type or bad-store rule of a `new` in a region, if one applies.
    fn refuse_fields(
        &mut self,
        x: Symbol,
        init: Initializer,
        region: RegionId,
        bad_type: &'static str,
        bad_store: &'static str,
    ) -> Result<Option<&'static str>, Stuck> {
        let safe = self.safe_fields(region, &self.newobject(init)?);
        if !self.typecheck_object(init)? && (safe || !self.as_written(Erratum::ErrorsOverlap)) {
            return self.bad_type(x, bad_type).map(Some);
        }
        if !safe {
            return self.fail(x, ErrorValue::BadStore, bad_store).map(Some);
        }
        Ok(None)
    }

    fn bad_type(&mut self, x: Symbol, rule: &'static str) -> Fired {
        self.added_by(Erratum::NewStuck)?;
        self.fail(x, ErrorValue::BadType, rule)
    }

    fn safe_fields(&self, region: RegionId, fields: &Bindings) -> bool {
        let each_safe =
            fields.values().all(|&value| self.safe_store(Location::Region(region), value));
        let mut seen = BTreeSet::new();
        let children = fields.values().filter_map(|&value| self.region_of(value));
        let one_edge_each =
            children.filter(|&child| child != region).all(|child| seen.insert(child));
        (each_safe || self.as_written(Erratum::NewUnchecked))
            && (one_edge_each || self.as_written(Erratum::NewSameChildTwice))
    }

    fn newobject(&self, init: Initializer) -> Result<Bindings, Stuck> {
        init.fields.iter().map(|&(y, z)| Ok((y, self.var(z)?))).collect()
    }

    /// `once((y, z)*) ∧ typecheck(χ, τ, ω)`.
    fn typecheck_object(&self, init: Initializer) -> Result<bool, Stuck> {
        let declared = &self.program.type_desc(init.type_id).ok_or(Stuck)?.fields;
        let fields = self.newobject(init)?;
        if !once(init.variables()) || declared.len() != fields.len() {
            return Ok(false);
        }
        for (name, expected) in declared {
            match fields.get(name) {
                Some(&value) if self.typetest(value, expected)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// `χ[ι↦(ω, τ, location)], φ[x↦ι]\zs`.
    fn allocate(&mut self, x: Symbol, init: Initializer, location: Location) -> Result<(), Stuck> {
        let object = self.add_object(self.newobject(init)?, init.type_id, location);
        if !self.as_written(Erratum::NewNoParent) {
            for value in self.fields(object) {
                self.move_into(location, value)?;
            }
        }
        self.bind(x, Value::Object(object))?;
        self.consume(init.variables())
    }
}
