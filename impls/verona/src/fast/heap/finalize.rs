//! The way out: queued, finalized, collected.

use std::collections::BTreeMap;

use super::{Heap, Stage};
use crate::fast::slab::Id;
use crate::fast::value::Location;
use crate::faults::Fault;

/// One thread's dying objects and regions. Those that a move can name are kept by birth.
#[derive(Clone, Default)]
pub struct Queues {
    pub objects: BTreeMap<u32, Id>,
    pub regions: BTreeMap<u32, Id>,
    pub finalized_objects: Vec<Id>,
    pub finalized_regions: Vec<Id>,
}

impl Queues {
    pub fn has_finalized(&self) -> bool {
        !self.finalized_objects.is_empty() || !self.finalized_regions.is_empty()
    }

    pub fn is_drained(&self) -> bool {
        self.objects.is_empty() && self.regions.is_empty() && !self.has_finalized()
    }
}

impl Heap {
    fn queues(&mut self) -> &mut Queues {
        &mut self.behaviours[self.actor].queues
    }

    pub(super) fn enqueue(&mut self, id: Id) {
        let object = &mut self.objects[id];
        if object.stage != Stage::Live {
            return;
        }
        object.stage = Stage::Queued;
        let (birth, location) = (object.birth, object.location);
        self.queues().objects.insert(birth, id);
        if let Location::Region(region) = location {
            self.add_busy(region, self.dying_weight());
        }
    }

    /// What a dying member adds to its region's busy count.
    fn dying_weight(&self) -> i32 {
        i32::from(!self.faults.has(Fault::ReadyIgnoresDying))
    }

    /// Queues a region that nothing holds any more.
    pub(super) fn doom(&mut self, id: Id) {
        let region = &mut self.regions[id];
        if region.stack_rc == 0 && region.parent.is_none() && region.stage == Stage::Live {
            region.stage = Stage::Queued;
            let birth = region.birth;
            self.queues().regions.insert(birth, id);
        }
    }

    /// Takes the queued object of that birth as finalized.
    pub fn finalize_object(&mut self, birth: u32) -> Id {
        let object = self.queues().objects.remove(&birth).expect("the move names a queued object");
        self.queues().finalized_objects.push(object);
        self.objects[object].stage = Stage::Finalized;
        object
    }

    /// Takes the queued region of that birth as finalized, and queues its members.
    pub fn finalize_region(&mut self, birth: u32) {
        let region = self.queues().regions.remove(&birth).expect("the move names a queued region");
        self.queues().finalized_regions.push(region);
        self.regions[region].stage = Stage::Finalized;
        let mut members = self.member_list(region);
        if self.faults.has(Fault::TeardownStopsAtEight) {
            members.truncate(8);
        }
        for &member in &members {
            if self.faults.has(Fault::TeardownRequeuesMembers) {
                self.objects[member].stage = Stage::Live;
            }
            self.enqueue(member);
        }
        self.recycle(members);
    }

    /// Frees all that the thread has finalized. What that orphans is queued, never followed.
    pub fn collect(&mut self) {
        let mut objects = std::mem::take(&mut self.queues().finalized_objects);
        let batch = self.capacity(Fault::CollectBatchOf128, 128);
        objects.iter().take(batch).for_each(|&object| self.release_fields(object));
        for object in objects.drain(..) {
            if let Location::Region(region) = self.objects[object].location {
                if !self.faults.has(Fault::FreedObjectStaysCandidate) {
                    self.remove_candidate(region, object);
                }
                self.leave(region, object);
                self.add_busy(region, -self.dying_weight());
            }
            self.objects.free(object);
        }
        self.queues().finalized_objects = objects;
        while let Some(region) = self.queues().finalized_regions.pop() {
            self.free_region(region);
        }
    }

    /// Frees an object of a frame that is being popped.
    pub fn free_frame_object(&mut self, object: Id) {
        if !self.faults.has(Fault::PopSkipsRelease) {
            self.release_fields(object);
        }
        self.objects.free(object);
    }

    fn release_fields(&mut self, object: Id) {
        let holder = self.objects[object].location;
        for position in 0..self.objects[object].fields.len() {
            self.release(holder, self.objects[object].fields[position]);
        }
    }
}
