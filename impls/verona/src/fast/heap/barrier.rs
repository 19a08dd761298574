//! What may be stored where, and the stores themselves.

use super::{Heap, Stage};
use crate::fast::slab::Id;
use crate::fast::value::{Location, Parent, Value};
use crate::faults::Fault;

impl Heap {
    /// Whether `value` points at something queued or finalized, or into a region that is.
    pub fn is_dying(&self, value: Value) -> bool {
        let Some(object) = value.target() else { return false };
        let object = &self.objects[object];
        match object.location {
            Location::Frame { .. } => false,
            Location::Immutable => {
                object.stage != Stage::Live && !self.faults.has(Fault::DyingImmutableEscapes)
            }
            Location::Region(region) => {
                object.stage != Stage::Live || self.regions[region].stage != Stage::Live
            }
        }
    }

    /// Whether `value`, held by some thread, points into that thread's frame at `depth`.
    pub fn is_in_frame(&self, value: Value, depth: usize) -> bool {
        let location = value.target().map(|object| self.objects[object].location);
        matches!(location, Some(Location::Frame { depth: born, .. }) if born as usize == depth)
    }

    /// Whether a field of an object at `holder` may take `value`.
    pub fn can_hold(&self, holder: Location, value: Value) -> bool {
        match holder {
            Location::Immutable => false,
            Location::Frame { depth, .. } => match value.target().map(|o| self.objects[o].location)
            {
                Some(Location::Frame { depth: born, .. }) => {
                    born <= depth || self.faults.has(Fault::OlderFrameHoldsYounger)
                }
                _ => true,
            },
            Location::Region(region) => {
                !self.is_dying(value) && self.region_can_hold(region, value)
            }
        }
    }

    /// [`Heap::can_hold`] for a region, whether or not `value` is dying.
    pub fn region_can_hold(&self, region: Id, value: Value) -> bool {
        if self.regions[region].readonly && !self.faults.has(Fault::StoreIntoReadonly) {
            return false;
        }
        match self.region_of(value) {
            Some(home) if home == region => true,
            Some(home) if self.regions[home].parent == Some(Parent::Region(region)) => {
                self.faults.has(Fault::SecondEdgeFromParent)
            }
            Some(home) if self.is_ancestor(home, region) => self.faults.has(Fault::StoreMakesCycle),
            _ => self.is_unowned(value),
        }
    }

    /// Whether a cown, a behaviour or a fresh region may take `value`.
    pub fn can_send(&self, value: Value) -> bool {
        !self.is_dying(value) && self.is_unowned(value)
    }

    /// A readonly region always has a parent, so it needs no test of its own.
    fn is_unowned(&self, value: Value) -> bool {
        match value.target().map(|object| self.objects[object].location) {
            None => !matches!(value, Value::Content(_)) || self.faults.has(Fault::CownRefEscapes),
            Some(Location::Immutable) => true,
            Some(Location::Frame { .. }) => false,
            Some(Location::Region(region)) => match self.regions[region].parent {
                Some(Parent::Behaviour(_)) => self.faults.has(Fault::CapturedRegionLooksFree),
                parent => parent.is_none(),
            },
        }
    }

    /// Whether two of `values` would each be an edge from `holder` into one other region.
    pub fn enters_region_twice(&self, holder: Option<Id>, values: &[Value]) -> bool {
        let mut entered: smallvec::SmallVec<[Id; 8]> = values
            .iter()
            .filter_map(|&value| self.region_of(value))
            .filter(|&region| Some(region) != holder)
            .collect();
        if !self.faults.has(Fault::NewComparesNeighboursOnly) {
            entered.sort_unstable();
        }
        entered.windows(2).any(|pair| pair[0] == pair[1])
    }

    /// Moves `value` off the stack into a field, and the field's old value onto the stack.
    pub fn swap_field(&mut self, object: Id, position: u32, value: Value) -> Value {
        let old = std::mem::replace(&mut self.objects[object].fields[position as usize], value);
        // A frame object's fields are stack holders already.
        if let Location::Region(region) = self.objects[object].location {
            self.stack_inc(old);
            self.remove_parent(Parent::Region(region), old);
            self.add_parent(Parent::Region(region), value);
            self.stack_dec(value);
        }
        old
    }

    /// Moves `value` off the stack into a cown, and the old content onto the stack.
    pub fn swap_content(&mut self, cown: Id, value: Value) -> Value {
        let old = std::mem::replace(&mut self.cowns[cown].value, value);
        if !self.faults.has(Fault::CownSwapSkipsStackCount) {
            self.stack_inc(old);
        }
        self.remove_parent(Parent::Cown(cown), old);
        self.add_parent(Parent::Cown(cown), value);
        self.stack_dec(value);
        old
    }
}
