//! "Reference Counting", lines 470-551.

use super::state::{CownId, Location, ObjectId, Value};
use super::{Defined, Naive, Stuck, march31};
use crate::errata::Erratum;
use crate::syntax::RegionType;

impl Naive<'_> {
    /// `enable-rc`, lines 476-478.
    fn enable_rc(&self, object: ObjectId) -> Defined<bool> {
        Ok(match self.metadata(object)?.location {
            Location::Region(region) => {
                !self.is_readonly(region) && self.region(region)?.region_type == RegionType::Rc
            }
            location => location == Location::Immutable,
        })
    }

    /// `region_stack_inc`, lines 480-485.
    pub(super) fn region_stack_inc(&mut self, value: Value) -> Defined {
        if let Some(region) = self.region_of(value) {
            self.region_mut(region)?.stack_rc += 1;
        }
        Ok(())
    }

    /// `region_stack_dec`, lines 487-496.
    pub(super) fn region_stack_dec(&mut self, value: Value) -> Defined {
        let Some(region) = self.region_of(value) else { return Ok(()) };
        if self.parent(region).is_none() && self.region(region)?.stack_rc == 1 {
            if self.as_written(Erratum::FinalizerRequeues) || !self.is_region_queued(region) {
                self.thread_mut().pre_final_r.insert(region);
            }
            if self.as_written(Erratum::CountStaysOne) {
                return Ok(());
            }
        }
        self.region_mut(region)?.stack_rc -= 1;
        Ok(())
    }

    /// `region_add_parent`, lines 498-512. `holder` is `loc(χ, ι)`, `π`, or a capture's `𝛽`.
    pub(super) fn region_add_parent(&mut self, holder: Location, value: Value) -> Defined {
        let Some(child) = self.region_of(value) else { return Ok(()) };
        match holder {
            Location::Region(same) if same == child => {}
            Location::Region(_) | Location::Cown(_) | Location::Behavior(_) => {
                self.region_mut(child)?.parent = Some(holder)
            }
            Location::Frame(_) => self.region_mut(child)?.stack_rc += 1,
            Location::Immutable => {}
        }
        Ok(())
    }

    /// `region_remove_parent`, lines 514-528.
    pub(super) fn region_remove_parent(&mut self, holder: Location, value: Value) -> Defined {
        let Some(child) = self.region_of(value) else { return Ok(()) };
        match holder {
            Location::Region(same) if same == child => {}
            Location::Region(_) | Location::Cown(_) | Location::Behavior(_) => {
                self.region_mut(child)?.parent = None
            }
            Location::Frame(_) => self.region_mut(child)?.stack_rc -= 1,
            Location::Immutable => {}
        }
        Ok(())
    }

    /// `inc`, lines 530-538.
    pub(super) fn inc(&mut self, value: Value) -> Defined {
        if let Some(older) = march31::inc(self, value) {
            return older;
        }
        match (value, value.points_at()) {
            (Value::Cown(cown), _) => self.cown_mut(cown)?.rc += 1,
            (_, Some(object)) if self.enable_rc(object)? => self.metadata_mut(object)?.rc += 1,
            _ => {}
        }
        Ok(())
    }

    /// `dec`, lines 540-549.
    pub(super) fn dec(&mut self, value: Value) -> Defined {
        if let Value::Cown(cown) = value {
            self.cown_mut(cown)?.rc -= 1;
            return self.free_cown(cown);
        }
        let Some(object) = value.points_at() else { return Ok(()) };
        if !self.enable_rc(object)? {
            return Ok(());
        }
        if self.metadata(object)?.rc == 1 {
            march31::dec(self, object)?;
            if self.as_written(Erratum::FinalizerRequeues) || !self.is_queued(object) {
                self.thread_mut().pre_final.insert(object);
            }
            if self.as_written(Erratum::CountStaysOne) {
                return Ok(());
            }
        }
        self.metadata_mut(object)?.rc -= 1;
        Ok(())
    }

    /// The repair of `cown-never-freed`. It loops, since a chain of cowns can be long.
    fn free_cown(&mut self, mut cown: CownId) -> Defined {
        while !self.as_written(Erratum::CownNeverFreed) && self.cown(cown)?.rc == 0 {
            let content = self.heap.cowns.remove(&cown).ok_or(Stuck)?.content;
            self.unlink(Location::Cown(cown), content)?;
            let Value::Cown(inner) = content else { return self.dec(content) };
            self.cown_mut(inner)?.rc -= 1;
            cown = inner;
        }
        Ok(())
    }
}
