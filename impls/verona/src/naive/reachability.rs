//! "Reachability", and the holders that the repaired counts are defined by.

use std::collections::BTreeSet;

use super::Naive;
use super::state::{Location, ObjectId, RegionId, Target, Value};
use crate::errata::Erratum;

/// A variable, a field, a cown's content or a capture.
#[derive(Clone, Copy)]
pub struct Holder {
    pub location: Location,
    /// The object, if it is a field.
    pub owner: Option<ObjectId>,
    pub value: Value,
}

impl Holder {
    pub fn on_stack(self) -> bool {
        matches!(self.location, Location::Frame(_))
    }

    pub fn points_into(self, objects: &BTreeSet<ObjectId>) -> bool {
        self.value.points_at().is_some_and(|object| objects.contains(&object))
    }

    /// Whether it holds an object itself, rather than a reference.
    pub fn is_direct(self) -> bool {
        matches!(self.value, Value::Object(_))
    }
}

impl Naive<'_> {
    pub(super) fn reachable(
        &self,
        roots: impl IntoIterator<Item = ObjectId>,
    ) -> BTreeSet<ObjectId> {
        let mut reached = BTreeSet::new();
        let mut pending: Vec<_> = roots.into_iter().collect();
        while let Some(object) = pending.pop() {
            if reached.insert(object) {
                pending.extend(self.fields(object).into_iter().filter_map(Value::points_at));
            }
        }
        reached
    }

    pub(super) fn loc(&self, value: Value) -> Location {
        match value {
            Value::Primitive(..) | Value::Cown(_) => Location::Immutable,
            Value::Reference(Target::Cown(cown), _) => Location::Cown(cown),
            Value::Object(object) | Value::Reference(Target::Object(object), _) => self
                .heap
                .metadata
                .get(&object)
                .map_or(Location::Immutable, |metadata| metadata.location),
        }
    }

    /// The `ρ` of the premise `loc(χ, v) = ρ`.
    pub(super) fn region_of(&self, value: Value) -> Option<RegionId> {
        match self.loc(value) {
            Location::Region(region) => Some(region),
            _ => None,
        }
    }

    pub(super) fn members(&self, region: RegionId) -> BTreeSet<ObjectId> {
        self.located(Location::Region(region))
    }

    pub(super) fn located(&self, location: Location) -> BTreeSet<ObjectId> {
        self.heap
            .metadata
            .iter()
            .filter(|(_, metadata)| metadata.location == location)
            .map(|(&id, _)| id)
            .collect()
    }

    pub(super) fn parent(&self, region: RegionId) -> Option<Location> {
        self.heap.regions.get(&region)?.parent
    }

    pub(super) fn is_readonly(&self, region: RegionId) -> bool {
        self.heap.regions.get(&region).is_some_and(|region| region.readonly)
    }

    pub(super) fn is_ancestor(&self, ancestor: RegionId, of: RegionId) -> bool {
        // 03-31's ∀ holds of the root's empty set of parents, and so of every region below it.
        if self.as_written(Erratum::AncestorVacuous) {
            return true;
        }
        let parent_region = |&region: &RegionId| match self.parent(region) {
            Some(Location::Region(parent)) => Some(parent),
            _ => None,
        };
        // The rules as written can make the parents a cycle.
        std::iter::successors(parent_region(&of), parent_region)
            .take(self.heap.regions.len())
            .any(|r| r == ancestor)
    }

    /// `{ρ} ∪ {ρ′ | is_ancestor(χ, ρ, ρ′)}`.
    pub(super) fn subtree(&self, root: RegionId) -> BTreeSet<RegionId> {
        self.heap
            .regions
            .keys()
            .copied()
            .filter(|&region| region == root || self.is_ancestor(root, region))
            .collect()
    }

    pub(super) fn holders(&self) -> impl Iterator<Item = Holder> {
        let holder = |location, owner| move |&value| Holder { location, owner, value };
        let frames = self.heap.threads.values().flat_map(|thread| &thread.stack);
        let variables = frames.flat_map(move |frame| {
            frame.vars.values().map(holder(Location::Frame(frame.id), None))
        });
        let fields = self.heap.data.iter().flat_map(move |(&object, fields)| {
            fields.values().map(holder(self.loc(Value::Object(object)), Some(object)))
        });
        let contents = self
            .heap
            .cowns
            .iter()
            .map(move |(&id, cown)| holder(Location::Cown(id), None)(&cown.content));
        let captures = (self.heap.behaviors.iter()).flat_map(move |(&id, behavior)| {
            behavior.capture.values().map(holder(Location::Behavior(id), None))
        });
        variables.chain(fields).chain(contents).chain(captures)
    }
}
