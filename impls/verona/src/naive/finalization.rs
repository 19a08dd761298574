//! "Finalization" and "Garbage Collection".

use std::collections::BTreeSet;

use super::state::{Location, ObjectId, RegionId, Ret, ThreadId, Value};
use super::{Fired, Naive, Stuck};
use crate::errata::Erratum;
use crate::observe::{self, rule};
use crate::syntax::{FINAL, Function, RegionType};

impl<'p> Naive<'p> {
    /// The `F` of [finalize true], if it meets that rule's premises.
    pub(super) fn finalizer(&self, object: ObjectId) -> Option<&'p Function> {
        self.final_method(object)
            .filter(|method| self.typecheck_arguments(method, &[Value::Object(object)]) == Ok(true))
    }

    fn final_method(&self, object: ObjectId) -> Option<&'p Function> {
        self.method(self.metadata(object).ok()?.type_id, FINAL)
    }

    /// Whether [finalize true] or [finalize false] applies.
    pub(super) fn can_finalize(&self, object: ObjectId) -> bool {
        !self.as_written(Erratum::FinalizerBadSignature)
            || self.final_method(object).is_none()
            || self.finalizer(object).is_some()
    }

    pub(super) fn finalize(&mut self, object: ObjectId) -> Fired {
        for thread in self.heap.threads.values_mut() {
            thread.pre_final.remove(&object);
        }
        self.thread_mut().post_final.insert(object);
        if self.as_written(Erratum::ChildrenCutEarly) {
            self.region_fields(object)?;
        }
        let Some(finalizer) = self.finalizer(object) else { return Ok(rule::FINALIZE_FALSE) };
        self.start_finalizer(object, finalizer)?;
        Ok(rule::FINALIZE_TRUE)
    }

    /// Frame objects bypass the queues, or a finalizer that makes one could never return.
    pub(super) fn finalize_local(&mut self, object: ObjectId) -> Fired {
        self.start_finalizer(object, self.finalizer(object).ok_or(Stuck)?)?;
        Ok(rule::FINALIZE_LOCAL)
    }

    fn start_finalizer(&mut self, object: ObjectId, finalizer: &'p Function) -> Result<(), Stuck> {
        if !self.as_written(Erratum::FinalizerArgUncounted) {
            self.count_variable(Value::Object(object))?;
        }
        self.metadata_mut(object)?.finalized += 1;
        self.output = Some(observe::finalizer_output(self.metadata(object)?.type_id, object.0));
        self.newframe(finalizer, Ret::Finalizer, vec![Value::Object(object)]);
        Ok(())
    }

    fn region_fields(&mut self, object: ObjectId) -> Result<(), Stuck> {
        let own = self.region_of(Value::Object(object));
        for field in self.fields(object) {
            if let (Value::Object(_), Some(child)) = (field, self.region_of(field))
                && own != Some(child)
            {
                self.region_mut(child)?.parent = None;
                self.doom(child)?;
            }
        }
        Ok(())
    }

    pub(super) fn finalize_region(&mut self, region: RegionId) -> Fired {
        for object in self.members(region) {
            if self.as_written(Erratum::RegionRefinalizes) {
                self.thread_mut().pre_final.insert(object);
            } else {
                self.enqueue(object);
            }
        }
        self.thread_mut().pre_final_r.remove(&region);
        self.thread_mut().post_final_r.insert(region);
        Ok(rule::FINALIZE_REGION)
    }

    /// [collect object] and [collect region] in one. As written they take one thing at a time, and
    /// `choice` counts through the regions and then the objects.
    pub(super) fn collect(&mut self, choice: u32) -> Fired {
        let (mut objects, mut regions) =
            (self.thread().post_final.clone(), self.thread().post_final_r.clone());
        if self.as_written(Erratum::CollectPiecemeal) {
            let rank = (choice as usize).checked_sub(regions.len());
            objects = rank.and_then(|rank| objects.into_iter().nth(rank)).into_iter().collect();
            regions = regions.into_iter().nth(choice as usize).into_iter().collect();
        }
        for &object in &objects {
            self.release_fields(object)?;
        }
        self.remove_objects(&objects);
        self.heap.regions.retain(|region, _| !regions.contains(region));
        self.thread_mut().post_final.retain(|object| !objects.contains(object));
        self.thread_mut().post_final_r.retain(|region| !regions.contains(region));
        Ok(rule::COLLECT)
    }

    /// The regions that this thread may run `gc` on.
    pub(super) fn collectable_regions(&self, thread: ThreadId) -> BTreeSet<RegionId> {
        if self.as_written(Erratum::GcNeverRuns) {
            return BTreeSet::new();
        }
        let enable_gc = |region| {
            self.region(region).is_ok_and(|region| region.region_type != RegionType::Arena)
        };
        self.holders()
            .filter(|holder| matches!(holder.location, Location::Frame(frame) if frame.thread == thread))
            .filter_map(|holder| self.region_of(holder.value))
            .filter(|&region| enable_gc(region) && !self.is_readonly(region) && !self.is_region_queued(region))
            .collect()
    }

    pub(super) fn gc(&mut self, region: RegionId) -> Fired {
        let members = self.members(region);
        let garbage = &members - &self.reachable(self.gc_roots(region, &members));
        // As written any subset may be chosen; the oldest alone stands for that.
        let chosen = if self.as_written(Erratum::GcSubset) { 1 } else { garbage.len() };
        for object in garbage.into_iter().take(chosen) {
            self.enqueue(object);
        }
        Ok(rule::GC)
    }

    fn gc_roots(&self, region: RegionId, members: &BTreeSet<ObjectId>) -> Vec<ObjectId> {
        self.holders()
            .filter(|holder| {
                holder.location != Location::Region(region) && holder.points_into(members)
            })
            .filter(|holder| {
                !self.as_written(Erratum::GcRoots) || holder.on_stack() || holder.owner.is_some()
            })
            .filter_map(|holder| holder.value.points_at())
            .collect()
    }
}
