//! "Merge", "Freeze" and "Extract" of 03-31, which answer with a `Bool` and consume nothing. Each
//! rule for `false` is tried when that for `true` does not apply.

use twinstep_core::Symbol;

use super::{answer, object_of};
use crate::errata::Erratum;
use crate::naive::state::{Location, Value};
use crate::naive::{Defined, Fired, Naive, require};
use crate::observe::rule;

/// `[merge true]`, lines 744-752.
pub(super) fn merge_true(m: &mut Naive, x: Symbol, w: Symbol, y: Symbol) -> Fired {
    let (_, into) = m.object_in_region(object_of(m.var(w)?))?;
    let (_, from) = m.object_in_region(object_of(m.var(y)?))?;
    let parent = m.parent(from);
    require(into != from && !m.is_ancestor(from, into))?;
    require(parent.is_none_or(|parent| parent == Location::Region(into)))?;
    m.merge_regions(into, from)?;
    answer(m, x, true, if parent.is_some() { rule::MERGE_CHILD } else { rule::MERGE })
}

/// `[merge false]`, lines 754-759.
pub(super) fn merge_false(m: &mut Naive, x: Symbol) -> Fired {
    answer(m, x, false, rule::MERGE_FALSE)
}

/// `[freeze true]`, lines 771-779.
pub(super) fn freeze_true(m: &mut Naive, x: Symbol, y: Symbol) -> Fired {
    let (_, region) = m.object_in_region(m.var(y)?)?;
    let parent = m.parent(region);
    m.freeze_regions(region)?;
    answer(m, x, true, if parent.is_some() { rule::FREEZE_PARENTED } else { rule::FREEZE })
}

/// `[freeze false]`, lines 781-784.
pub(super) fn freeze_false(m: &mut Naive, x: Symbol, y: Symbol) -> Fired {
    no_reference_into_a_region(m, m.var(y)?)?;
    answer(m, x, false, rule::FREEZE_FALSE)
}

/// `[extract true]`, lines 792-808.
pub(super) fn extract_true(m: &mut Naive, x: Symbol, y: Symbol) -> Fired {
    let (object, region) = m.object_in_region(m.var(y)?)?;
    let objects = &m.reachable([object]) & &m.members(region);
    require(!m.is_held_back(&objects, region))?;
    m.extract_objects(&objects, region)?;
    answer(m, x, true, rule::EXTRACT)
}

/// `[extract false]`, lines 810-813.
pub(super) fn extract_false(m: &mut Naive, x: Symbol, y: Symbol) -> Fired {
    no_reference_into_a_region(m, m.var(y)?)?;
    require(m.object_in_region(m.var(y)?).is_err() || !m.as_written(Erratum::AccessStuck))?;
    answer(m, x, false, rule::EXTRACT_FALSE)
}

/// The premise `loc(χ, φ(y)) ≠ ρ` of lines 782 and 811, as it bears on a reference.
fn no_reference_into_a_region(m: &Naive, value: Value) -> Defined {
    let is_one = value.reference().is_ok() && m.region_of(value).is_some();
    require(!is_one || !m.as_written(Erratum::ReshapeRefStuck))
}
