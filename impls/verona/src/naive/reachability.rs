//! "Reachability", lines 271-320.

use std::collections::BTreeSet;

use super::state::{Location, ObjectId, RegionId, Target, Value};
use super::{Naive, march31};

impl Naive<'_> {
    /// `reachable`, lines 279-293.
    pub(super) fn reachable(&self, from: impl IntoIterator<Item = ObjectId>) -> BTreeSet<ObjectId> {
        let mut reached = BTreeSet::new();
        let mut pending: Vec<_> = from.into_iter().collect();
        while let Some(object) = pending.pop() {
            if reached.insert(object) {
                pending.extend(self.fields(object).into_iter().filter_map(Value::points_at));
            }
        }
        reached
    }

    /// `loc`, lines 298-307. No rule embeds an object, so the case of line 305 is left out.
    pub(super) fn loc(&self, value: Value) -> Location {
        match value {
            Value::Primitive(..) | Value::Cown(_) => Location::Immutable,
            Value::Reference(Target::Cown(cown), _) => Location::Cown(cown),
            Value::Object(object) | Value::Reference(Target::Object(object), _) => {
                self.metadata(object).map_or(Location::Immutable, |metadata| metadata.location)
            }
        }
    }

    /// The `ρ` of the premise `loc(χ, v) = ρ`.
    pub(super) fn region_of(&self, value: Value) -> Option<RegionId> {
        if let Location::Region(region) = self.loc(value) { Some(region) } else { None }
    }

    /// `same_loc`, line 309.
    pub(super) fn same_loc(&self, left: Value, right: Value) -> bool {
        self.loc(left) == self.loc(right)
    }

    /// `members`, line 310.
    pub(super) fn members(&self, region: RegionId) -> BTreeSet<ObjectId> {
        self.located(Location::Region(region))
    }

    /// `{ι | loc(χ, ι) = location}`.
    pub(super) fn located(&self, location: Location) -> BTreeSet<ObjectId> {
        let objects = self.heap.metadata.iter();
        objects.filter(|(_, metadata)| metadata.location == location).map(|(&id, _)| id).collect()
    }

    /// `parent`, line 313.
    pub(super) fn parent(&self, region: RegionId) -> Option<Location> {
        self.heap.regions.get(&region)?.parent
    }

    /// `is_ancestor`, lines 316-318.
    pub(super) fn is_ancestor(&self, ancestor: RegionId, of: RegionId) -> bool {
        let parent_region = |&region: &RegionId| match self.parent(region) {
            Some(Location::Region(parent)) => Some(parent),
            _ => None,
        };
        // The rules as written can make the parents a cycle.
        let above = std::iter::successors(parent_region(&of), parent_region);
        march31::is_ancestor(self)
            .unwrap_or_else(|| above.take(self.heap.regions.len()).any(|other| other == ancestor))
    }

    /// `{ρ} ∪ {ρ′ | is_ancestor(χ, ρ, ρ′)}`.
    pub(super) fn subtree(&self, root: RegionId) -> BTreeSet<RegionId> {
        let regions = self.heap.regions.keys().copied();
        regions.filter(|&region| region == root || self.is_ancestor(root, region)).collect()
    }

    /// `χ(ρ).readonly`, which is false of a fresh region.
    pub(super) fn is_readonly(&self, region: RegionId) -> bool {
        self.region(region).is_ok_and(|region| region.readonly)
    }
}
