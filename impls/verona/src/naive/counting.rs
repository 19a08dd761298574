//! "Reference Counting", "Region Type Change" and "Free".

use std::collections::BTreeSet;

use super::reachability::Holder;
use super::state::{CownId, Location, ObjectId, RegionId, Value};
use super::{Naive, Stuck};
use crate::errata::Erratum;
use crate::syntax::RegionType;

impl Naive<'_> {
    fn enable_rc(&self, object: ObjectId) -> Result<bool, Stuck> {
        Ok(match self.metadata(object)?.location {
            Location::Region(region) => {
                !self.is_readonly(region) && self.region(region)?.region_type == RegionType::Rc
            }
            location => location == Location::Immutable,
        })
    }

    pub(super) fn region_stack_inc(&mut self, value: Value) -> Result<(), Stuck> {
        if let Some(region) = self.region_of(value) {
            self.region_mut(region)?.stack_rc += 1;
        }
        Ok(())
    }

    pub(super) fn region_stack_dec(&mut self, value: Value) -> Result<(), Stuck> {
        let Some(region) = self.region_of(value) else { return Ok(()) };
        if self.as_written(Erratum::CountStaysOne)
            && self.parent(region).is_none()
            && self.region(region)?.stack_rc == 1
        {
            self.enqueue_region(region);
            return Ok(());
        }
        self.region_mut(region)?.stack_rc -= 1;
        self.doom(region)
    }

    /// Queues a region that nothing holds any more.
    pub(super) fn doom(&mut self, region: RegionId) -> Result<(), Stuck> {
        if self.parent(region).is_none() && self.region(region)?.stack_rc == 0 {
            self.enqueue_region(region);
        }
        Ok(())
    }

    fn enqueue_region(&mut self, region: RegionId) {
        if !self.is_region_queued(region) {
            self.thread_mut().pre_final_r.insert(region);
        }
    }

    pub(super) fn enqueue(&mut self, object: ObjectId) {
        if !self.is_queued(object) {
            self.thread_mut().pre_final.insert(object);
        }
    }

    pub(super) fn region_add_parent(
        &mut self,
        holder: Location,
        value: Value,
    ) -> Result<(), Stuck> {
        self.relink(holder, value, Some(holder), 1)
    }

    pub(super) fn region_remove_parent(
        &mut self,
        holder: Location,
        value: Value,
    ) -> Result<(), Stuck> {
        self.relink(holder, value, None, -1)
    }

    /// The cases that `region_add_parent` and `region_remove_parent` have alike.
    fn relink(
        &mut self,
        holder: Location,
        value: Value,
        parent: Option<Location>,
        change: i64,
    ) -> Result<(), Stuck> {
        let Some(region) = self.region_of(value) else { return Ok(()) };
        match holder {
            Location::Immutable => {}
            Location::Region(same) if same == region => {}
            Location::Frame(_) => self.region_mut(region)?.stack_rc += change,
            Location::Region(_) | Location::Cown(_) | Location::Behavior(_) => {
                self.region_mut(region)?.parent = parent
            }
        }
        Ok(())
    }

    /// A value moves from a variable to this holder.
    pub(super) fn move_into(&mut self, holder: Location, value: Value) -> Result<(), Stuck> {
        self.region_add_parent(holder, value)?;
        self.region_stack_dec(value)
    }

    /// A variable comes to hold a copy of a value.
    pub(super) fn count_variable(&mut self, value: Value) -> Result<(), Stuck> {
        self.region_stack_inc(value)?;
        self.inc(value)
    }

    /// A variable stops holding a value.
    pub(super) fn uncount_variable(&mut self, value: Value) -> Result<(), Stuck> {
        self.region_stack_dec(value)?;
        self.dec(value)
    }

    pub(super) fn inc(&mut self, value: Value) -> Result<(), Stuck> {
        match (value, value.points_at()) {
            (Value::Cown(cown), _) => self.cown_mut(cown)?.rc += 1,
            (Value::Reference(..), _) if self.as_written(Erratum::IncRefDecrements) => {
                self.dec(value)?
            }
            (_, Some(object)) if self.enable_rc(object)? => self.metadata_mut(object)?.rc += 1,
            _ => {}
        }
        Ok(())
    }

    pub(super) fn dec(&mut self, value: Value) -> Result<(), Stuck> {
        // A freed cown or object hands on what it held; a list keeps long chains off the Rust stack.
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            match (value, value.points_at()) {
                (Value::Cown(cown), _) => pending.extend(self.dec_cown(cown)?),
                (_, Some(object)) if self.enable_rc(object)? => {
                    pending.extend(self.dec_object(object)?)
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn dec_cown(&mut self, cown: CownId) -> Result<Option<Value>, Stuck> {
        self.cown_mut(cown)?.rc -= 1;
        if self.cown(cown)?.rc != 0 || self.as_written(Erratum::CownNeverFreed) {
            return Ok(None);
        }
        let content = self.heap.cowns.remove(&cown).ok_or(Stuck)?.content;
        self.unlink(Location::Cown(cown), content)?;
        Ok(Some(content))
    }

    fn dec_object(&mut self, object: ObjectId) -> Result<Vec<Value>, Stuck> {
        let last = self.metadata(object)?.rc == 1;
        if !(last && self.as_written(Erratum::CountStaysOne)) {
            self.metadata_mut(object)?.rc -= 1;
        }
        if last && self.as_written(Erratum::FreeBeforeFinalizer) && !self.is_queued(object) {
            return self.free(object);
        }
        if last {
            self.enqueue(object);
        }
        Ok(Vec::new())
    }

    /// 03-31's `free`: queues the object, and gives the fields that it counts off at once.
    fn free(&mut self, object: ObjectId) -> Result<Vec<Value>, Stuck> {
        self.enqueue(object);
        self.metadata_mut(object)?.freed = true;
        let location = self.metadata(object)?.location;
        Ok(self
            .fields(object)
            .into_iter()
            .filter(|&field| self.free_follows(location, field))
            .collect())
    }

    /// `same_loc(χ, ι, ι′) ∨ (loc(χ, ι′) = Immutable)`.
    fn free_follows(&self, holder: Location, field: Value) -> bool {
        self.loc(field) == holder || self.loc(field) == Location::Immutable
    }

    /// A holder other than a variable goes away: all of releasing its value but the `dec`.
    fn unlink(&mut self, holder: Location, value: Value) -> Result<(), Stuck> {
        self.region_remove_parent(holder, value)?;
        self.region_of(value).map_or(Ok(()), |region| self.doom(region))
    }

    /// Releases each field of an object that is about to be removed.
    pub(super) fn release_fields(&mut self, object: ObjectId) -> Result<(), Stuck> {
        let (holder, freed) = (self.metadata(object)?.location, self.metadata(object)?.freed);
        let on_heap = !matches!(holder, Location::Frame(_));
        let with_region =
            matches!(holder, Location::Region(region) if self.is_region_queued(region));
        for field in self.fields(object) {
            self.unlink(holder, field)?;
            let followed = self.free_follows(holder, field);
            let skipped = (on_heap && self.as_written(Erratum::FieldsNeverReleased))
                || (on_heap
                    && self.as_written(Erratum::FreeIncomplete)
                    && (with_region || !followed))
                || (freed && followed);
            if !skipped {
                self.dec(field)?;
            }
        }
        Ok(())
    }

    /// `calc_rc` of the members of a region that is to be counted from now on.
    pub(super) fn calc_rc(&mut self, region: RegionId) -> Result<(), Stuck> {
        for object in self.members(region) {
            let rc = self.calc_stack_rc(&BTreeSet::from([object])) + self.calc_heap_rc(object);
            self.metadata_mut(object)?.rc = rc;
            if rc == 0 && !self.as_written(Erratum::RecountZeroLeaks) {
                self.enqueue(object);
            }
        }
        Ok(())
    }

    pub(super) fn calc_stack_rc(&self, objects: &BTreeSet<ObjectId>) -> i64 {
        let seen = |holder: &Holder| {
            !self.as_written(Erratum::RecountMissesHolders)
                || (holder.owner.is_none() && holder.is_direct())
        };
        self.holders()
            .filter(|holder| holder.on_stack() && holder.points_into(objects))
            .filter(seen)
            .count() as i64
    }

    fn calc_heap_rc(&self, object: ObjectId) -> i64 {
        let seen = |holder: &Holder| {
            !self.as_written(Erratum::RecountMissesHolders) || holder.owner.is_some()
        };
        let holds =
            |holder: &Holder| !holder.on_stack() && holder.value.points_at() == Some(object);
        self.holders().filter(holds).filter(seen).count() as i64
    }
}
