//! "Garbage Collection", lines 553-599.

use std::collections::BTreeSet;

use super::state::{Location, ObjectId, RegionId, ThreadId, Value};
use super::{Defined, Fired, Naive, require};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::RegionType;

impl Naive<'_> {
    /// `enable-gc`, line 561.
    fn enable_gc(&self, region: RegionId) -> bool {
        self.region(region)
            .is_ok_and(|region| matches!(region.region_type, RegionType::Gc | RegionType::Rc))
    }

    /// `gc`, lines 563-573.
    pub(super) fn gc(&mut self, region: RegionId) -> Fired {
        require(self.enable_gc(region))?;
        let members = self.members(region);
        let mut garbage = &members - &self.reachable(self.gc_roots(region));
        if self.as_written(Erratum::GcSubset) {
            // Any subset may be chosen. The oldest alone stands for that.
            garbage = garbage.first().copied().into_iter().collect();
        }
        if self.as_written(Erratum::GcDecEarly) {
            self.gc_dec(&garbage, &(&members - &garbage))?;
        }
        garbage.into_iter().for_each(|object| self.queue_once(object));
        Ok(rule::GC)
    }

    /// `gc_roots`, lines 575-578.
    fn gc_roots(&self, region: RegionId) -> Vec<ObjectId> {
        let members = self.members(region);
        if self.as_written(Erratum::GcRoots) {
            let is_root = |&member: &ObjectId| {
                self.calc_stack_rc(&BTreeSet::from([member])) > 0
                    || self.calc_heap_rc_in(self.parent(region), member) > 0
            };
            return members.into_iter().filter(is_root).collect();
        }
        let outside = self.holders_of(&members).filter(|h| h.location != Location::Region(region));
        outside.filter_map(|holder| holder.value.points_at()).collect()
    }

    /// `gc_dec`, lines 580-584.
    fn gc_dec(&mut self, garbage: &BTreeSet<ObjectId>, kept: &BTreeSet<ObjectId>) -> Defined {
        garbage.iter().try_for_each(|&object| self.gc_dec_fields(object, kept))
    }

    /// `gc_dec_fields`, lines 586-590.
    fn gc_dec_fields(&mut self, object: ObjectId, kept: &BTreeSet<ObjectId>) -> Defined {
        self.fields(object).into_iter().try_for_each(|field| self.gc_dec_field(field, kept))
    }

    /// `gc_dec_field`, lines 592-597.
    fn gc_dec_field(&mut self, field: Value, kept: &BTreeSet<ObjectId>) -> Defined {
        match field.points_at() {
            Some(target) if kept.contains(&target) || self.loc(field) == Location::Immutable => {
                self.dec(Value::Object(target))
            }
            _ => Ok(()),
        }
    }

    /// The repair of `gc-never-runs`: each thread with each region on which it may take a step of `gc`.
    pub(super) fn collectable_regions(&self) -> BTreeSet<(ThreadId, RegionId)> {
        if self.as_written(Erratum::GcNeverRuns) {
            return BTreeSet::new();
        }
        let held = self.holders().filter_map(|holder| match holder.location {
            Location::Frame(id) => Some((id.thread, self.region_of(holder.value)?)),
            _ => None,
        });
        held.filter(|&(thread, region)| {
            self.heap.threads.contains_key(&thread) && self.enable_gc(region)
        })
        .filter(|&(_, region)| !self.is_readonly(region) && !self.is_region_queued(region))
        .collect()
    }
}
