//! Objects, regions, cowns and behaviours, with every derived fact kept up to date as it changes.

mod barrier;
mod counts;
mod cowns;
mod finalize;
mod gc;
mod reshape;
mod tree;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use self::cowns::{Access, Behaviour, Cown};
pub use self::finalize::Queues;
use super::slab::{Id, Linked, Links, List, Slab};
use super::value::{Location, Parent, Value};
use crate::faults::{Fault, Faults};
use crate::syntax::RegionType;

/// How far an object or a region is on its way out.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Stage {
    #[default]
    Live,
    Queued,
    Finalized,
}

/// Counts are signed so that an underflow shows in a snapshot as what it is.
#[derive(Clone, Default)]
pub struct Object {
    pub class: u32,
    pub birth: u32,
    pub location: Location,
    pub stage: Stage,
    pub finalizer_runs: u32,
    /// Maintained only while the object is immutable or in a writable `RegionRC`.
    pub rc: i32,
    /// Stack holders, maintained in every kind of region, so that no stack is ever scanned.
    pub stack_holders: i32,
    /// Holders in the region's parent: a field, a cown's content or captures.
    pub parent_holders: i32,
    /// Its position among its region's gc candidates.
    pub candidate: Option<u32>,
    /// The last traversal that met it.
    pub visit: u64,
    pub links: Links,
    pub fields: SmallVec<[Value; 3]>,
}

#[derive(Clone)]
pub struct Region {
    pub kind: RegionType,
    pub birth: u32,
    pub parent: Option<Parent>,
    pub stack_rc: i32,
    pub readonly: bool,
    pub stage: Stage,
    /// Stack holders, dying members and busy children. A busy region cannot be sent.
    pub busy: i32,
    pub members: List,
    pub children: List,
    pub siblings: Links,
    /// Members that have lost a holder since the last gc. All garbage hangs off them.
    pub candidates: Vec<Id>,
}

impl Default for Region {
    fn default() -> Self {
        Region {
            kind: RegionType::Rc,
            birth: 0,
            parent: None,
            stack_rc: 0,
            readonly: false,
            stage: Stage::Live,
            busy: 0,
            members: List::default(),
            children: List::default(),
            siblings: Links::default(),
            candidates: Vec::new(),
        }
    }
}

impl Linked for Object {
    fn links(&self) -> &Links {
        &self.links
    }

    fn links_mut(&mut self) -> &mut Links {
        &mut self.links
    }
}

impl Linked for Region {
    fn links(&self) -> &Links {
        &self.siblings
    }

    fn links_mut(&mut self) -> &mut Links {
        &mut self.siblings
    }
}

#[derive(Clone, Copy, Default)]
pub struct Births {
    objects: u32,
    regions: u32,
    behaviours: u32,
}

#[derive(Clone)]
pub struct Heap {
    pub objects: Slab<Object>,
    pub regions: Slab<Region>,
    pub cowns: Slab<Cown>,
    /// Waiting and running: a thread keeps the id of its behaviour.
    pub behaviours: Slab<Behaviour>,
    /// Ready behaviours and threads, by birth.
    pub runnable: BTreeMap<u32, Id>,
    /// The thread taking the step, whose queues receive whatever dies.
    pub actor: Id,
    pub faults: Faults,
    pub regions_by_birth: FxHashMap<u32, Id>,
    pub births: Births,
    pub visits: u64,
    /// Spare work lists, so that traversals stop allocating.
    pub spare_lists: Vec<Vec<Id>>,
}

impl Heap {
    pub fn new(faults: Faults) -> Heap {
        Heap {
            objects: Slab::default(),
            regions: Slab::default(),
            cowns: Slab::default(),
            behaviours: Slab::default(),
            runnable: BTreeMap::new(),
            actor: 0,
            faults,
            regions_by_birth: FxHashMap::default(),
            births: Births::default(),
            visits: 0,
            spare_lists: Vec::new(),
        }
    }

    /// The birth of the next object.
    pub fn next_birth(&self) -> u32 {
        self.births.objects
    }

    /// Allocates an object, held by one variable, moving `fields` into it off the stack.
    pub fn allocate(&mut self, class: u32, location: Location, fields: &[Value]) -> Id {
        let id = self.objects.claim();
        let object = &mut self.objects[id];
        object.class = class;
        object.birth = self.births.objects;
        object.location = location;
        object.stage = Stage::Live;
        object.finalizer_runs = 0;
        object.rc = 1;
        object.stack_holders = 0;
        object.parent_holders = 0;
        if !self.faults.has(Fault::ReusedObjectKeepsCandidateFlag) {
            object.candidate = None;
        }
        object.fields.clear();
        object.fields.extend_from_slice(fields);
        self.births.objects += 1;

        if let Location::Region(region) = location {
            self.join(region, id);
            self.stack_inc(Value::Object(id));
            for &value in fields {
                if self.faults.has(Fault::NewSkipsParentOfReference) && is_reference(value) {
                    continue;
                }
                let adopted = self.add_parent(Parent::Region(region), value);
                if !(adopted && self.faults.has(Fault::NewKeepsStackCount)) {
                    self.stack_dec(value);
                }
            }
        }
        id
    }

    pub fn new_region(&mut self, kind: RegionType) -> Id {
        let id = self.regions.claim();
        let region = &mut self.regions[id];
        let mut candidates = std::mem::take(&mut region.candidates);
        candidates.clear();
        let reused_arena = region.kind == RegionType::Arena;
        *region = Region { kind, birth: self.births.regions, candidates, ..Region::default() };
        if reused_arena && self.faults.has(Fault::ReusedRegionStaysArena) {
            region.kind = RegionType::Arena;
        }
        self.regions_by_birth.insert(self.births.regions, id);
        self.births.regions += 1;
        id
    }

    fn free_region(&mut self, region: Id) {
        self.regions_by_birth.remove(&self.regions[region].birth);
        self.regions.free(region);
    }

    pub fn region_born(&self, birth: u32) -> Option<Id> {
        self.regions_by_birth.get(&birth).copied()
    }

    /// The region that a holder of `value` points into.
    pub fn region_of(&self, value: Value) -> Option<Id> {
        self.home(value).map(|(_, region)| region)
    }

    /// The object that a holder of `value` points at, and its region, if it has one.
    fn home(&self, value: Value) -> Option<(Id, Id)> {
        let object = value.target()?;
        match self.objects[object].location {
            Location::Region(region) => Some((object, region)),
            _ => None,
        }
    }

    fn join(&mut self, region: Id, object: Id) {
        self.objects[object].location = Location::Region(region);
        let members = &mut self.regions[region].members;
        *members = members.with(&mut self.objects, object);
    }

    fn leave(&mut self, region: Id, object: Id) {
        let members = &mut self.regions[region].members;
        *members = members.without(&mut self.objects, object);
    }

    fn work_list(&mut self) -> Vec<Id> {
        self.spare_lists.pop().unwrap_or_default()
    }

    fn recycle(&mut self, mut list: Vec<Id>) {
        list.clear();
        self.spare_lists.push(list);
    }

    fn member_list(&mut self, region: Id) -> Vec<Id> {
        let mut list = self.work_list();
        list.extend(self.regions[region].members.iter(&self.objects));
        list
    }

    /// Extends `found`, whose entries are distinct members of `region`, with the members that they
    /// reach, passing over those marked by the traversal `except`. Returns its own mark.
    fn close_over(&mut self, region: Id, found: &mut Vec<Id>, except: Option<u64>) -> u64 {
        let room = self.capacity(Fault::TraceListOf64, 64);
        self.visits += 1;
        for &object in found.iter() {
            self.objects[object].visit = self.visits;
        }
        let mut next = 0;
        while let Some(&holder) = found.get(next) {
            next += 1;
            for position in 0..self.objects[holder].fields.len() {
                let value = self.objects[holder].fields[position];
                let Some(target) = value.target() else { continue };
                if is_reference(value) && self.faults.has(Fault::TraceSkipsReferences)
                    || position >= 3 && self.faults.has(Fault::TraceSkipsSpilledFields)
                {
                    continue;
                }
                let object = &mut self.objects[target];
                let met = object.visit == self.visits || Some(object.visit) == except;
                if object.location == Location::Region(region) && !met && found.len() < room {
                    object.visit = self.visits;
                    found.push(target);
                }
            }
        }
        self.visits
    }
}

fn is_reference(value: Value) -> bool {
    matches!(value, Value::Field(..))
}
