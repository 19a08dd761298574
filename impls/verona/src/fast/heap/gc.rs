//! Tracing one region.

use super::{Heap, Stage};
use crate::fast::slab::Id;
use crate::faults::Fault;
use crate::syntax::RegionType;

impl Heap {
    pub(super) fn add_candidate(&mut self, region: Id, object: Id) {
        let slot = &mut self.objects[object].candidate;
        if slot.is_none() {
            let candidates = &mut self.regions[region].candidates;
            *slot = Some(candidates.len() as u32);
            candidates.push(object);
        }
    }

    pub(super) fn remove_candidate(&mut self, region: Id, object: Id) {
        let Some(position) = self.objects[object].candidate.take() else { return };
        let candidates = &mut self.regions[region].candidates;
        candidates.swap_remove(position as usize);
        if let Some(&moved) = candidates.get(position as usize) {
            self.objects[moved].candidate = Some(position);
        }
    }

    /// Whether a thread with a stack holder into the region may trace it.
    pub fn can_gc(&self, region: Id) -> bool {
        let region = &self.regions[region];
        region.kind != RegionType::Arena && !region.readonly && region.stage == Stage::Live
    }

    /// Queues the members that no holder outside the region reaches.
    pub fn gc(&mut self, region: Id) {
        if self.regions[region].candidates.is_empty() {
            return;
        }
        let mut reached = self.member_list(region);
        reached.retain(|&member| {
            let member = &self.objects[member];
            member.stack_holders > 0
                || member.parent_holders > 0 && !self.faults.has(Fault::GcIgnoresEntryPoint)
        });
        let live = self.close_over(region, &mut reached, None);
        self.recycle(reached);

        let mut garbage = self.work_list();
        for candidate in self.regions[region].candidates.drain(..) {
            let object = &mut self.objects[candidate];
            if !self.faults.has(Fault::GcKeepsCandidateFlag) {
                object.candidate = None;
            }
            if object.visit != live {
                garbage.push(candidate);
            }
        }
        if !self.faults.has(Fault::GcQueuesCandidatesOnly) {
            self.close_over(region, &mut garbage, Some(live));
        }
        garbage.iter().for_each(|&object| self.enqueue(object));
        self.recycle(garbage);
    }
}
