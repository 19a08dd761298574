//! Reference counts and stack counts.

use super::{Heap, Stage};
use crate::fast::slab::Id;
use crate::fast::value::{Location, Parent, Value};
use crate::faults::Fault;
use crate::syntax::RegionType;

impl Heap {
    /// Accounts for a new stack holder of `value`.
    pub fn retain(&mut self, value: Value) {
        self.stack_inc(value);
        self.inc(value);
    }

    /// Accounts for the loss of a stack holder of `value`.
    pub fn discard(&mut self, value: Value) {
        self.stack_dec(value);
        self.dec(value);
    }

    /// Accounts for the loss of a holder of `value` in an object at `holder`.
    pub(super) fn release(&mut self, holder: Location, value: Value) {
        let Location::Region(region) = holder else {
            return match holder {
                Location::Frame { .. } => self.discard(value),
                _ if self.faults.has(Fault::ImmutableKeepsCown) && value.target().is_none() => {}
                _ => self.dec(value),
            };
        };
        let home = self.home(value);
        let internal = home.is_some_and(|(_, home)| home == region);
        if let Some((object, home)) = home {
            if !self.faults.has(Fault::ReleaseKeepsParent) {
                self.remove_parent(Parent::Region(region), value);
            }
            if !self.faults.has(Fault::ReleaseAddsNoCandidate) {
                self.add_candidate(home, object);
            }
            self.doom(home);
        }
        let immutable = home.is_none() && value.target().is_some();
        if !(internal && self.faults.has(Fault::ReleaseSkipsSameRegion)
            || immutable && self.faults.has(Fault::ReleaseSkipsImmutable))
        {
            self.dec(value);
        }
    }

    pub(super) fn stack_inc(&mut self, value: Value) {
        let Some((object, region)) = self.home(value) else { return };
        self.objects[object].stack_holders += 1;
        self.regions[region].stack_rc += 1;
        if self.faults.has(Fault::StackCountIsAByte) {
            self.regions[region].stack_rc %= 256;
        }
        self.add_busy(region, 1);
    }

    pub(super) fn stack_dec(&mut self, value: Value) {
        let Some((object, region)) = self.home(value) else { return };
        self.objects[object].stack_holders -= 1;
        self.regions[region].stack_rc -= 1;
        self.add_candidate(region, object);
        self.add_busy(region, -1);
        self.doom(region);
    }

    /// Whether the object's `rc` follows its holders.
    fn is_counted(&self, object: Id) -> bool {
        match self.objects[object].location {
            Location::Immutable => true,
            Location::Region(region) => {
                let region = &self.regions[region];
                region.kind == RegionType::Rc
                    && (!region.readonly || self.faults.has(Fault::ReadonlyStillCounts))
            }
            Location::Frame { .. } => false,
        }
    }

    pub(super) fn inc(&mut self, value: Value) {
        if let Value::Cown(cown) = value {
            self.cowns[cown].rc += 1;
        } else if let Some(object) = value.target().filter(|&object| self.is_counted(object)) {
            let saturated = self.objects[object].rc == 7 && self.faults.has(Fault::CountSaturates);
            self.objects[object].rc += i32::from(!saturated);
        }
    }

    pub(super) fn dec(&mut self, value: Value) {
        if let Value::Cown(cown) = value {
            self.dec_cown(cown);
        } else if let Some(object) = value.target().filter(|&object| self.is_counted(object)) {
            self.objects[object].rc -= 1;
            if self.objects[object].rc == 0 {
                if self.faults.has(Fault::DecRequeues) {
                    self.objects[object].stage = Stage::Live;
                }
                self.enqueue(object);
            }
        }
    }
}
