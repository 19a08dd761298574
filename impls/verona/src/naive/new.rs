//! "New", lines 647-737. The rules of `new w τ` are given `φ(w)`.

use std::collections::BTreeSet;

use twinstep_core::Symbol;

use super::state::{Bindings, Location, RegionId, Value};
use super::{Defined, Fired, Naive, Stuck, require};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::{ErrorValue, Primitive, RegionType};

/// `τ (y, z)*`.
#[derive(Clone, Copy)]
pub struct Initializer<'p> {
    pub type_id: Symbol,
    pub fields: &'p [(Symbol, Symbol)],
}

impl Initializer<'_> {
    fn zs(self) -> impl Iterator<Item = Symbol> {
        self.fields.iter().map(|&(_, z)| z)
    }
}

/// `once`, lines 653-654.
pub fn once<T: Ord>(items: impl IntoIterator<Item = T>) -> bool {
    let mut seen = BTreeSet::new();
    items.into_iter().all(|item| seen.insert(item))
}

impl Naive<'_> {
    /// `newobject`, line 656.
    fn newobject(&self, init: Initializer) -> Defined<Bindings> {
        init.fields.iter().map(|&(y, z)| Ok((y, self.var(z)?))).collect()
    }

    /// `typecheck(χ, τ, ω)`, lines 658-660.
    fn typecheck_object(&self, type_id: Symbol, fields: &Bindings) -> Defined<bool> {
        let declared = &self.program.type_desc(type_id).ok_or(Stuck)?.fields;
        for (name, expected) in declared {
            match fields.get(name) {
                Some(&value) if self.typetest(value, expected)? => {}
                _ => return Ok(false),
            }
        }
        Ok(declared.len() == fields.len())
    }

    /// `[new primitive]`, lines 662-664.
    pub(super) fn new_primitive(&mut self, x: Symbol, primitive: Primitive) -> Fired {
        self.bind(x, Value::Primitive(primitive, self.line))?;
        Ok(rule::NEW_PRIMITIVE)
    }

    /// `[new stack]`, lines 666-673.
    pub(super) fn new_stack(&mut self, x: Symbol, init: Initializer) -> Fired {
        let frame = Location::Frame(self.frame()?.id);
        require(once(init.zs()))?;
        require(self.all_safe(frame, init)?)?;
        let fields = self.newobject(init)?;
        require(self.typecheck_object(init.type_id, &fields)?)?;
        let object = self.add_object(fields, init.type_id, frame)?;
        self.bind(x, Value::Object(object))?;
        self.consume(init.zs())?;
        Ok(rule::NEW_STACK)
    }

    /// `[new stack bad-store]`, lines 675-678.
    pub(super) fn new_stack_bad_store(&mut self, x: Symbol, init: Initializer) -> Fired {
        require(!self.all_safe(Location::Frame(self.frame()?.id), init)?)?;
        self.fail(x, ErrorValue::BadStore, rule::NEW_STACK_BAD_STORE)
    }

    /// `[new stack bad-type]`, lines 680-684.
    pub(super) fn new_stack_bad_type(&mut self, x: Symbol, init: Initializer) -> Fired {
        let fields = self.newobject(init)?;
        require(!once(init.zs()) || !self.typecheck_object(init.type_id, &fields)?)?;
        self.fail(x, ErrorValue::BadType, rule::NEW_STACK_BAD_TYPE)
    }

    /// `[new heap]`, lines 686-694.
    pub(super) fn new_heap(&mut self, x: Symbol, w: Value, init: Initializer) -> Fired {
        let (_, region) = self.object_in_region(w)?;
        require(once(init.zs()))?;
        let fields = self.newobject(init)?;
        require(self.typecheck_object(init.type_id, &fields)?)?;
        require(self.may_hold(region, init)?)?;
        let object = self.add_object(fields, init.type_id, Location::Region(region))?;
        self.adopt(region, init)?;
        self.bind(x, Value::Object(object))?;
        self.consume(init.zs())?;
        Ok(rule::NEW_HEAP)
    }

    /// `[new heap bad-target]`, lines 696-699.
    pub(super) fn new_heap_bad_target(&mut self, x: Symbol, w: Value) -> Fired {
        require(self.object_in_region(w).is_err())?;
        self.fail(x, ErrorValue::BadTarget, rule::NEW_HEAP_BAD_TARGET)
    }

    /// `[new heap bad-store]`, lines 701-706.
    pub(super) fn new_heap_bad_store(&mut self, x: Symbol, w: Value, init: Initializer) -> Fired {
        let (_, region) = self.object_in_region(w)?;
        require(!self.all_safe(Location::Region(region), init)? || self.twice(region, init)?)?;
        self.fail(x, ErrorValue::BadStore, rule::NEW_HEAP_BAD_STORE)
    }

    /// `[new heap bad-type]`, lines 708-714.
    pub(super) fn new_heap_bad_type(&mut self, x: Symbol, w: Value, init: Initializer) -> Fired {
        self.object_in_region(w)?;
        let fields = self.newobject(init)?;
        require(!once(init.zs()) || !self.typecheck_object(init.type_id, &fields)?)?;
        self.fail(x, ErrorValue::BadType, rule::NEW_HEAP_BAD_TYPE)
    }

    /// `[new region]`, lines 716-723.
    pub(super) fn new_region(&mut self, x: Symbol, kind: RegionType, init: Initializer) -> Fired {
        require(once(init.zs()))?;
        let fields = self.newobject(init)?;
        require(self.typecheck_object(init.type_id, &fields)?)?;
        require(self.may_hold(self.fresh_region(), init)?)?;
        let region = self.add_region(kind);
        let object = self.add_object(fields, init.type_id, Location::Region(region))?;
        self.adopt(region, init)?;
        self.bind(x, Value::Object(object))?;
        self.consume(init.zs())?;
        Ok(rule::NEW_REGION)
    }

    /// `[new region bad-store]`, lines 725-729, which the spec labels `[new heap bad-store]` too.
    pub(super) fn new_region_bad_store(&mut self, x: Symbol, init: Initializer) -> Fired {
        let region = self.fresh_region();
        require(!self.all_safe(Location::Region(region), init)? || self.twice(region, init)?)?;
        self.fail(x, ErrorValue::BadStore, rule::NEW_REGION_BAD_STORE)
    }

    /// `[new region bad-type]`, lines 731-735.
    pub(super) fn new_region_bad_type(&mut self, x: Symbol, init: Initializer) -> Fired {
        let fields = self.newobject(init)?;
        require(!once(init.zs()) || !self.typecheck_object(init.type_id, &fields)?)?;
        self.fail(x, ErrorValue::BadType, rule::NEW_REGION_BAD_TYPE)
    }

    /// `∀z ∈ (y, z)* . safe_store(χ, into, φ(z))`.
    fn all_safe(&self, into: Location, init: Initializer) -> Defined<bool> {
        init.zs().try_fold(true, |safe, z| Ok(safe && self.safe_store(into, self.var(z)?)))
    }

    /// The repair of `new-unchecked`: the rule for success denies the premise of bad-store.
    fn may_hold(&self, region: RegionId, init: Initializer) -> Defined<bool> {
        let safe = self.as_written(Erratum::NewUnchecked)
            || self.all_safe(Location::Region(region), init)?;
        Ok(safe && !self.twice(region, init)?)
    }

    /// The repair of `new-same-child-twice`: whether two fields point into one other region.
    fn twice(&self, region: RegionId, init: Initializer) -> Defined<bool> {
        let values: Vec<_> = init.zs().map(|z| self.var(z)).collect::<Defined<_>>()?;
        let children = values.into_iter().filter_map(|value| self.region_of(value));
        Ok(!self.as_written(Erratum::NewSameChildTwice)
            && !once(children.filter(|&child| child != region)))
    }

    /// The repair of `new-no-parent`: each value leaves the stack as it does in `[store]`.
    fn adopt(&mut self, region: RegionId, init: Initializer) -> Defined {
        if !self.as_written(Erratum::NewNoParent) {
            for z in init.zs() {
                self.region_add_parent(Location::Region(region), self.var(z)?)?;
                self.region_stack_dec(self.var(z)?)?;
            }
        }
        Ok(())
    }
}
