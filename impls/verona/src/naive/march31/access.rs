//! "New" and "Fields" of 03-31, which have no rules for failure but those that repairs add.

use twinstep_core::Symbol;

use super::helpers::{region_remove_parent, safe_store};
use super::object_of;
use crate::errata::Erratum;
use crate::naive::new::Initializer;
use crate::naive::state::Value;
use crate::naive::{Defined, Fired, Naive, require};
use crate::observe::rule;
use crate::syntax::{ErrorValue, Place};

/// The rules of `new`. Those that throw `BadStore` come with the repair of `new-unchecked`.
pub(super) fn allocation(m: &mut Naive, x: Symbol, place: Place, init: Initializer) -> Fired {
    match place {
        Place::Stack => first_rule![m.new_stack(x, init), new_fails(m, x, place, init)],
        Place::Heap(w) => {
            let w = object_of(m.var(w)?);
            first_rule![
                new_heap(m, x, w, init),
                new_fails(m, x, place, init),
                m.new_heap_bad_store(x, w, init),
            ]
        }
        Place::Region(kind) => first_rule![
            m.new_region(x, kind, init),
            new_fails(m, x, place, init),
            m.new_region_bad_store(x, init),
        ],
    }
}

/// `[new heap]`, lines 488-494: that of 04-08, less the `stack_rc += 1` that line 146 lacks.
fn new_heap(m: &mut Naive, x: Symbol, w: Value, init: Initializer) -> Fired {
    let (_, region) = m.object_in_region(w)?;
    let fired = m.new_heap(x, w, init)?;
    if m.as_written(Erratum::NewHeapUncounted) {
        m.region_mut(region)?.stack_rc -= 1;
    }
    Ok(fired)
}

/// The rules that `new-stuck` adds.
fn new_fails(m: &mut Naive, x: Symbol, place: Place, init: Initializer) -> Fired {
    m.added_by(Erratum::NewStuck)?;
    match place {
        Place::Stack => m.new_stack_bad_type(x, init),
        Place::Heap(w) => {
            let w = object_of(m.var(w)?);
            first_rule![m.new_heap_bad_target(x, w), m.new_heap_bad_type(x, w, init)]
        }
        Place::Region(_) => m.new_region_bad_type(x, init),
    }
}

/// The rule that `access-stuck` adds for `load`.
pub(super) fn load_fails(m: &mut Naive, x: Symbol, y: Symbol) -> Fired {
    m.added_by(Erratum::AccessStuck)?;
    m.load_bad_target(x, y)
}

/// `[store]`, lines 561-572.
pub(super) fn store(m: &mut Naive, x: Symbol, y: Symbol, z: Symbol) -> Fired {
    let (reference, new) = (m.var(y)?, m.var(z)?);
    let (target, field) = reference.reference()?;
    require(safe_store(m, reference, new))?;
    require(is_well_typed(m, reference, new)?)?;
    let old = std::mem::replace(m.place(target, field)?, new);
    m.region_stack_inc(old)?;
    region_remove_parent(m, m.loc(reference), old)?;
    m.region_add_parent(m.loc(reference), new)?;
    m.region_stack_dec(new)?;
    m.bind(x, old)?;
    m.consume([z])?;
    Ok(rule::STORE)
}

/// The premise that `store-untyped` adds.
fn is_well_typed(m: &Naive, reference: Value, new: Value) -> Defined<bool> {
    let (target, field) = reference.reference()?;
    Ok(m.as_written(Erratum::StoreUntyped) || m.typetest(new, m.declared_type(target, field)?)?)
}

/// The rules for when `[store]` does not apply. `access-stuck` adds all but the first.
pub(super) fn store_fails(m: &mut Naive, x: Symbol, y: Symbol, z: Symbol) -> Fired {
    if is_well_typed(m, m.var(y)?, m.var(z)?) == Ok(false) {
        return m.store_bad_type(x, y, z);
    }
    m.added_by(Erratum::AccessStuck)?;
    first_rule![m.store_bad_target(x, y), m.fail(x, ErrorValue::BadStore, rule::STORE_BAD_STORE)]
}
