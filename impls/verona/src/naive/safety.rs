//! "Safety".

use super::Naive;
use super::state::{Location, ObjectId, RegionId, Value};
use crate::errata::Erratum;
use crate::syntax::Revision;

impl Naive<'_> {
    pub(super) fn safe_store(&self, into: Location, value: Value) -> bool {
        let refused_as_dying = match into {
            Location::Frame(_) => false,
            _ if !self.as_written(Erratum::Resurrection) => self.dying(value),
            Location::Region(_) => self.finalizing(value),
            _ => self.loc(value) != Location::Immutable && self.finalizing(value),
        };
        !refused_as_dying && self.keeps_the_tree(into, value)
    }

    /// The cases of `safe_store` that do not mention `finalizing`.
    pub(super) fn keeps_the_tree(&self, into: Location, value: Value) -> bool {
        match (into, self.loc(value)) {
            (Location::Immutable, _) => false,
            (Location::Frame(frame), Location::Frame(older)) => frame >= older,
            (Location::Frame(_), _) => true,
            (Location::Region(region), _) if self.is_readonly(region) => false,
            (_, Location::Region(from)) if self.is_readonly(from) => false,
            (_, Location::Immutable) => true,
            (Location::Region(region), Location::Region(from)) => {
                region == from || (self.parent(from).is_none() && !self.is_ancestor(from, region))
            }
            (Location::Cown(_) | Location::Behavior(_), Location::Region(from)) => {
                self.parent(from).is_none()
            }
            _ => false,
        }
    }

    pub(super) fn finalizing(&self, value: Value) -> bool {
        value.points_at().is_some_and(|object| self.is_queued(object))
    }

    /// The repaired `finalizing`, which takes in the members of a queued region.
    pub(super) fn dying(&self, value: Value) -> bool {
        self.finalizing(value)
            || self.region_of(value).is_some_and(|region| self.is_region_queued(region))
    }

    pub(super) fn is_queued(&self, object: ObjectId) -> bool {
        let mut threads = self.heap.threads.values();
        threads
            .any(|thread| thread.pre_final.contains(&object) || thread.post_final.contains(&object))
    }

    pub(super) fn is_region_queued(&self, region: RegionId) -> bool {
        let mut threads = self.heap.threads.values();
        threads.any(|thread| {
            thread.pre_final_r.contains(&region) || thread.post_final_r.contains(&region)
        })
    }

    /// The premises `ι = φ(y)` and `ρ = loc(χ, ι)` of a rule that changes what is in `ρ`.
    pub(super) fn object_operand(&self, value: Value) -> Option<(ObjectId, RegionId)> {
        let Value::Object(object) = value else { return None };
        let region = self.region_of(value)?;
        let dying = !self.as_written(Erratum::DyingOperand) && self.dying(value);
        let shared = !self.as_written(Erratum::ReadonlyReshaped) && self.is_readonly(region);
        (!dying && !shared).then_some((object, region))
    }

    /// The same where 03-31 writes `ρ = loc(χ, φ(w))`, which a reference satisfies too.
    pub(super) fn region_operand(&self, value: Value) -> Option<RegionId> {
        let value = match self.revision {
            Revision::March31 => Value::Object(value.points_at()?),
            Revision::April08 => value,
        };
        self.object_operand(value).map(|(_, region)| region)
    }
}
