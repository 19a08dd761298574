//! What the spec lacks and several repairs need: holders, what is dying, and releasing a value.

use std::collections::BTreeSet;

use super::state::{Location, ObjectId, RegionId, Value};
use super::{Defined, Naive};

/// A variable, a field, a cown's content or a capture.
#[derive(Clone, Copy)]
pub struct Holder {
    pub location: Location,
    /// The object, if it is a field.
    pub owner: Option<ObjectId>,
    pub value: Value,
}

impl Holder {
    /// Whether it is a variable or a field of a frame's object.
    pub fn on_stack(self) -> bool {
        matches!(self.location, Location::Frame(_))
    }

    /// Whether it holds an object itself, rather than a reference.
    pub fn is_direct(self) -> bool {
        matches!(self.value, Value::Object(_))
    }
}

impl Naive<'_> {
    pub(super) fn holders(&self) -> impl Iterator<Item = Holder> {
        let holder = |location, owner| move |&value| Holder { location, owner, value };
        let frames = self.heap.threads.values().flat_map(|thread| &thread.stack);
        let variables = frames.flat_map(move |frame| {
            frame.vars.values().map(holder(Location::Frame(frame.id), None))
        });
        let fields = self.heap.data.iter().flat_map(move |(&object, fields)| {
            fields.values().map(holder(self.loc(Value::Object(object)), Some(object)))
        });
        let contents = (self.heap.cowns.iter())
            .map(move |(&id, cown)| holder(Location::Cown(id), None)(&cown.content));
        let captures = (self.heap.behaviors.iter()).flat_map(move |(&id, behavior)| {
            behavior.capture.values().map(holder(Location::Behavior(id), None))
        });
        variables.chain(fields).chain(contents).chain(captures)
    }

    /// The holders of these objects, and of references to their fields.
    pub(super) fn holders_of(&self, objects: &BTreeSet<ObjectId>) -> impl Iterator<Item = Holder> {
        self.holders().filter(|holder| {
            holder.value.points_at().is_some_and(|object| objects.contains(&object))
        })
    }

    /// `(ι ∈ χ.pre_final) ∨ (ι ∈ χ.post_final)`, over the queues of every thread.
    pub(super) fn is_queued(&self, object: ObjectId) -> bool {
        (self.heap.threads.values())
            .any(|thread| thread.pre_final.contains(&object) || thread.post_final.contains(&object))
    }

    pub(super) fn is_region_queued(&self, region: RegionId) -> bool {
        self.heap.threads.values().any(|thread| {
            thread.pre_final_r.contains(&region) || thread.post_final_r.contains(&region)
        })
    }

    /// Whether a value points at a queued object, or into a queued region.
    pub(super) fn is_dying(&self, value: Value) -> bool {
        value.points_at().is_some_and(|object| self.is_queued(object))
            || self.region_of(value).is_some_and(|region| self.is_region_queued(region))
    }

    pub(super) fn queue_once(&mut self, object: ObjectId) {
        if !self.is_queued(object) {
            self.thread_mut().pre_final.insert(object);
        }
    }

    /// Queues a region, once, if it has no parent and no stack holder.
    pub(super) fn queue_if_unheld(&mut self, region: RegionId) -> Defined {
        let is_unheld = self.parent(region).is_none() && self.region(region)?.stack_rc == 0;
        if is_unheld && !self.is_region_queued(region) {
            self.thread_mut().pre_final_r.insert(region);
        }
        Ok(())
    }

    /// A holder other than a variable goes away, and with it an edge into the value's region.
    pub(super) fn unlink(&mut self, holder: Location, value: Value) -> Defined {
        self.region_remove_parent(holder, value)?;
        self.region_of(value).map_or(Ok(()), |region| self.queue_if_unheld(region))
    }
}
