//! The helpers that 03-31 defines otherwise. Repaired, each is the helper of 04-08, which is what
//! `None` asks for.

use crate::errata::Erratum;
use crate::naive::state::{Location, ObjectId, Target, Value};
use crate::naive::{Defined, Naive, Stuck};
use crate::syntax::Type;

/// `typeof`, line 168: of a reference. It has no value on a cycle of references.
pub(in crate::naive) fn type_of(m: &Naive, mut value: Value) -> Option<Defined<Type>> {
    m.as_written(Erratum::RefTypeFromContent).then(|| {
        let mut followed = Vec::new();
        while let Value::Reference(Target::Object(object), field) = value {
            if followed.contains(&value) {
                return Err(Stuck);
            }
            followed.push(value);
            value = m.field(object, field)?;
        }
        Ok(followed.iter().fold(m.type_of(value)?, |content, _| Type::Ref(Box::new(content))))
    })
}

/// `is_ancestor`, lines 216-218. The ∀ holds of a root's empty set of parents, and so of every
/// region below it.
pub(in crate::naive) fn is_ancestor(m: &Naive) -> Option<bool> {
    m.as_written(Erratum::AncestorVacuous).then_some(true)
}

/// `safe_store`, lines 228-237.
pub(super) fn safe_store(m: &Naive, holder: Value, value: Value) -> bool {
    if !m.as_written(Erratum::FinalizingXor) {
        return m.safe_store(m.loc(holder), value);
    }
    match (m.loc(holder), m.loc(value)) {
        _ if m.finalizing(holder) != m.finalizing(value) => false,
        (Location::Immutable, _) => false,
        (_, Location::Immutable) | (Location::Frame(_), Location::Region(_)) => true,
        (Location::Frame(frame), Location::Frame(other)) => frame >= other,
        _ if m.same_loc(holder, value) => true,
        (Location::Region(region), Location::Region(other)) => {
            m.parent(other).is_none() && !m.is_ancestor(other, region)
        }
        _ => false,
    }
}

/// `region_remove_parent`, lines 367-373. It takes the child out of the holder's parents, where it
/// is not.
pub(super) fn region_remove_parent(m: &mut Naive, holder: Location, value: Value) -> Defined {
    if matches!(holder, Location::Region(_)) && m.as_written(Erratum::RemoveParentSwapped) {
        return Ok(());
    }
    m.region_remove_parent(holder, value)
}

/// `inc`, line 376: of a reference.
pub(in crate::naive) fn inc(m: &mut Naive, value: Value) -> Option<Defined> {
    (value.reference().is_ok() && m.as_written(Erratum::IncRefDecrements)).then(|| m.dec(value))
}

/// `dec`, line 386: of an object whose count is 1.
pub(in crate::naive) fn dec(m: &mut Naive, object: ObjectId) -> Defined {
    if m.as_written(Erratum::FreeBeforeFinalizer) && !m.is_queued(object) {
        m.free(object)?;
    }
    Ok(())
}

/// What collection leaves out of counting a field off: what `free` has done already, and what lines
/// 451-460 and 860 never do.
pub(in crate::naive) fn release(m: &Naive, object: ObjectId, field: Value) -> Option<Defined> {
    let is_followed = m.free_follows(object, field);
    let is_done = is_followed && m.metadata(object).is_ok_and(|metadata| metadata.freed);
    let is_dying = |region| m.is_region_queued(region) || m.region(region).is_err();
    let with_region = m.region_of(Value::Object(object)).is_some_and(is_dying);
    let is_missed = m.as_written(Erratum::FreeIncomplete) && (with_region || !is_followed);
    (is_done || is_missed).then_some(Ok(()))
}
