//! "Safety", lines 322-359.

use super::state::{Location, ObjectId, RegionId, Value};
use super::{Defined, Naive, Unmet, require};
use crate::errata::Erratum;

impl Naive<'_> {
    /// `safe_store`, lines 328-352.
    pub(super) fn safe_store(&self, into: Location, value: Value) -> bool {
        match into {
            Location::Immutable => false,
            Location::Frame(frame) => match self.loc(value) {
                Location::Immutable | Location::Cown(_) | Location::Region(_) => true,
                Location::Frame(other) => frame >= other,
                _ => false,
            },
            Location::Region(region) => match self.loc(value) {
                _ if self.is_readonly(region) => false,
                Location::Region(other) if self.is_readonly(other) => false,
                _ if self.finalizing(value) => false,
                Location::Immutable => true,
                Location::Region(other) if other == region => true,
                Location::Region(other) => {
                    self.parent(other).is_none() && !self.is_ancestor(other, region)
                }
                _ => false,
            },
            Location::Cown(_) | Location::Behavior(_) => match self.loc(value) {
                Location::Immutable => {
                    self.as_written(Erratum::Resurrection) || !self.finalizing(value)
                }
                Location::Region(region) => {
                    self.parent(region).is_none()
                        && !self.finalizing(value)
                        && !self.is_readonly(region)
                }
                _ => false,
            },
        }
    }

    /// `finalizing`, lines 354-357.
    pub(super) fn finalizing(&self, value: Value) -> bool {
        if self.as_written(Erratum::Resurrection) {
            return value.points_at().is_some_and(|object| self.is_queued(object));
        }
        self.is_dying(value)
    }

    /// The premises `ι = v` and `ρ = loc(χ, ι)` of a rule that changes what is in `ρ`, at lines
    /// 688-689, 1038-1041, 1067-1068 and 1089-1090.
    pub(super) fn object_in_region(&self, value: Value) -> Defined<(ObjectId, RegionId)> {
        let object = value.object()?;
        let region = self.region_of(value).ok_or(Unmet)?;
        require(self.as_written(Erratum::DyingOperand) || !self.is_dying(value))?;
        require(self.as_written(Erratum::ReadonlyReshaped) || !self.is_readonly(region))?;
        Ok((object, region))
    }
}
