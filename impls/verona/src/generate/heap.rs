//! A rough model of the heap that the program under construction will build.
//!
//! It only steers. It knows nothing of counts, finalization or schedules, so now and then it is
//! wrong; the program is still well formed, and throws earlier or later than was meant.

use smallvec::SmallVec;

use super::types::{CLASSES, FIELDS, Slot, TypeSet};
use crate::syntax::{Primitive, RegionType};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Primitive(Primitive),
    Object(usize),
    /// A reference to a field of an object.
    Field(usize, usize),
    Cown(usize),
    /// A reference to the content of a cown.
    Content(usize),
    Unknown(TypeSet),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Immutable,
    Frame(usize),
    Region(usize),
    Cown(usize),
    Behavior,
    Unknown,
}

#[derive(Clone, Copy)]
pub struct Object {
    /// `None` if it is only known to be a `Node`.
    pub class: Option<usize>,
    pub location: Location,
    pub fields: [Value; FIELDS.len()],
}

#[derive(Clone, Copy)]
pub struct Region {
    pub kind: RegionType,
    pub parent: Option<Location>,
}

#[derive(Clone, Copy)]
pub struct Cown {
    pub slot: Slot,
    pub content: Value,
}

/// What the model expects of an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Allowed,
    Unsure,
    Refused(Refusal),
}

/// Why an operation fails. Operands are chosen so that each reason is as likely as any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Type,
    TypeAndPlace,
    NotInRegion,
    ImmutableTarget,
    ReadonlyTarget,
    ReadonlyValue,
    LocalValue,
    SameRegion,
    AlreadyChild,
    Parented,
    Cycle,
    LongCycle,
    YoungerFrame,
    HeldByMember,
    HeldByOwner,
    NoMethod,
    NoCown,
}

impl Verdict {
    /// The verdict on needing both.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Refused(Refusal::Type), Self::Refused(_)) => {
                Self::Refused(Refusal::TypeAndPlace)
            }
            (Self::Refused(_), _) | (_, Self::Allowed) => self,
            _ => other,
        }
    }

    pub fn unless(refused: bool, reason: Refusal) -> Self {
        if refused { Self::Refused(reason) } else { Self::Allowed }
    }
}

#[derive(Default)]
pub struct Heap {
    /// Whether the rules are those of 03-31, which let more be merged and frozen.
    pub lenient: bool,
    pub classes: [SmallVec<[Slot; FIELDS.len()]>; CLASSES.len()],
    pub objects: Vec<Object>,
    pub regions: Vec<Region>,
    pub cowns: Vec<Cown>,
    /// The cowns that the current behaviour only reads.
    pub reading: SmallVec<[usize; 4]>,
}

impl Heap {
    pub fn add_region(&mut self, kind: RegionType) -> usize {
        self.regions.push(Region { kind, parent: None });
        self.regions.len() - 1
    }

    pub fn add_object(&mut self, class: Option<usize>, location: Location) -> usize {
        self.objects.push(Object {
            class,
            location,
            fields: [Value::Primitive(Primitive::None); FIELDS.len()],
        });
        let object = self.objects.len() - 1;
        for field in 0..self.slots(object).len() {
            self.objects[object].fields[field] = Value::Unknown(self.slots(object)[field].types());
        }
        object
    }

    pub fn add_cown(&mut self, slot: Slot) -> usize {
        self.cowns.push(Cown { slot, content: Value::Unknown(slot.types().of_values()) });
        self.cowns.len() - 1
    }

    pub fn slots(&self, object: usize) -> &[Slot] {
        self.objects[object].class.map_or(&[Slot::Any], |class| &self.classes[class])
    }

    pub fn type_of(&self, value: Value) -> TypeSet {
        match value {
            Value::Primitive(primitive) => TypeSet::primitive(primitive.primitive_type()),
            Value::Object(object) => {
                self.objects[object].class.map_or(TypeSet::NODE, TypeSet::class)
            }
            Value::Field(object, field) => TypeSet::reference(self.slots(object)[field]),
            Value::Cown(cown) => TypeSet::cown(self.cowns[cown].slot),
            Value::Content(cown) => TypeSet::reference(self.cowns[cown].slot),
            Value::Unknown(types) => types,
        }
    }

    pub fn location(&self, value: Value) -> Location {
        match value {
            Value::Primitive(_) | Value::Cown(_) => Location::Immutable,
            Value::Object(object) | Value::Field(object, _) => self.objects[object].location,
            Value::Content(cown) => Location::Cown(cown),
            Value::Unknown(_) => Location::Unknown,
        }
    }

    pub fn region(&self, value: Value) -> Option<usize> {
        match self.location(value) {
            Location::Region(region) => Some(region),
            _ => None,
        }
    }

    /// The region and then its ancestors.
    pub fn lineage(&self, region: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(region), |&region| match self.regions[region].parent {
            Some(Location::Region(parent)) => Some(parent),
            _ => None,
        })
    }

    fn is_within(&self, region: usize, ancestor: usize) -> bool {
        self.lineage(region).any(|other| other == ancestor)
    }

    /// The refusal to put a region's root inside it.
    fn cycle(&self, region: usize) -> Refusal {
        if self.lineage(region).count() > 3 { Refusal::LongCycle } else { Refusal::Cycle }
    }

    fn is_readonly(&self, region: usize) -> bool {
        let is_read = |region: usize| matches!(self.regions[region].parent, Some(Location::Cown(cown)) if self.reading.contains(&cown));
        !self.reading.is_empty() && self.lineage(region).any(is_read)
    }

    /// A number shared by values that the rules treat alike.
    pub fn situation(&self, value: Value) -> usize {
        let kind = match value {
            Value::Primitive(_) => 0,
            Value::Object(_) => 1,
            Value::Field(..) => 2,
            Value::Cown(_) => 3,
            Value::Content(_) => 4,
            Value::Unknown(_) => 5,
        };
        let place = match self.location(value) {
            Location::Region(region) if self.is_readonly(region) => 0,
            Location::Region(region) => match self.regions[region].parent {
                None => 1 + self.regions[region].kind as usize,
                Some(Location::Region(_)) => 4 + self.lineage(region).count().min(4),
                Some(_) => 4,
            },
            Location::Immutable => 9,
            Location::Frame(depth) => 11 + depth,
            Location::Cown(_) | Location::Behavior | Location::Unknown => 10,
        };
        place * 6 + kind
    }

    pub fn judge_type(&self, value: Value, declared: TypeSet) -> Verdict {
        let actual = self.type_of(value);
        if actual.passes(declared) {
            Verdict::Allowed
        } else if actual.may_pass(declared) {
            Verdict::Unsure
        } else {
            Verdict::Refused(Refusal::Type)
        }
    }

    /// Whether a holder at `target` may take `value`.
    pub fn judge_place(&self, target: Location, value: Value) -> Verdict {
        Verdict::Refused(match (target, self.location(value)) {
            (Location::Immutable, _) => Refusal::ImmutableTarget,
            (Location::Region(region), _) if self.is_readonly(region) => Refusal::ReadonlyTarget,
            (Location::Frame(older), Location::Frame(newer)) if older < newer => {
                Refusal::YoungerFrame
            }
            (Location::Frame(_), _) => return Verdict::Allowed,
            (Location::Unknown, _) | (_, Location::Unknown) => return Verdict::Unsure,
            (_, Location::Immutable) => return Verdict::Allowed,
            (_, Location::Region(region)) => match (target, self.regions[region].parent) {
                _ if self.is_readonly(region) => Refusal::ReadonlyValue,
                (Location::Region(same), _) if same == region => return Verdict::Allowed,
                (_, Some(parent)) if parent == target => Refusal::AlreadyChild,
                (_, Some(_)) => Refusal::Parented,
                (Location::Region(holder), None) if self.is_within(holder, region) => {
                    self.cycle(holder)
                }
                (_, None) => return Verdict::Allowed,
            },
            _ => Refusal::LocalValue,
        })
    }

    pub fn judge_store(&self, target: Location, slot: Slot, value: Value) -> Verdict {
        self.judge_type(value, slot.types()).and(self.judge_place(target, value))
    }

    /// Whether `value` names a region that can be changed.
    pub fn judge_region(&self, value: Value, reference_will_do: bool) -> Verdict {
        match (value, self.location(value)) {
            (Value::Field(..), _) if !reference_will_do => Verdict::Refused(Refusal::NotInRegion),
            (_, Location::Region(region)) => {
                Verdict::unless(self.is_readonly(region), Refusal::ReadonlyTarget)
            }
            (_, Location::Unknown) => Verdict::Unsure,
            _ => Verdict::Refused(Refusal::NotInRegion),
        }
    }

    pub fn judge_merge(&self, into: Value, from: Value) -> Verdict {
        let operands =
            self.judge_region(into, self.lenient).and(self.judge_region(from, self.lenient));
        let (Verdict::Allowed, Some(into), Some(from)) =
            (operands, self.region(into), self.region(from))
        else {
            return operands;
        };
        match self.regions[from].parent {
            _ if into == from => Verdict::Refused(Refusal::SameRegion),
            Some(Location::Region(parent)) if parent == into => {
                Verdict::unless(!self.lenient, Refusal::AlreadyChild)
            }
            Some(_) => Verdict::Refused(Refusal::Parented),
            None => Verdict::unless(self.is_within(into, from), self.cycle(into)),
        }
    }

    pub fn judge_freeze(&self, value: Value) -> Verdict {
        let parented =
            self.region(value).is_some_and(|region| self.regions[region].parent.is_some());
        self.judge_region(value, false)
            .and(Verdict::unless(parented && !self.lenient, Refusal::Parented))
    }

    pub fn judge_extract(&self, value: Value) -> Verdict {
        let operand = self.judge_region(value, false);
        let (Verdict::Allowed, Value::Object(entry), Some(region)) =
            (operand, value, self.region(value))
        else {
            return operand;
        };
        let moved = self.reach(entry);
        let points_in = |value: &Value| matches!(value, Value::Object(to) | Value::Field(to, _) if moved.contains(to));
        for (id, object) in self.objects.iter().enumerate() {
            if matches!(object.location, Location::Region(_))
                && object.fields.iter().any(points_in)
                && !moved.contains(&id)
            {
                let is_member = object.location == Location::Region(region);
                return Verdict::Refused(if is_member {
                    Refusal::HeldByMember
                } else {
                    Refusal::Parented
                });
            }
        }
        match self.regions[region].parent {
            Some(Location::Cown(cown)) => {
                Verdict::unless(points_in(&self.cowns[cown].content), Refusal::HeldByOwner)
            }
            Some(Location::Behavior | Location::Unknown) => Verdict::Unsure,
            _ => Verdict::Allowed,
        }
    }

    /// What `entry` reaches in its own region.
    fn reach(&self, entry: usize) -> SmallVec<[usize; 16]> {
        let mut found = SmallVec::<[usize; 16]>::from_slice(&[entry]);
        let mut next = 0;
        while let Some(&object) = found.get(next) {
            next += 1;
            for field in self.objects[object].fields {
                if let Value::Object(to) | Value::Field(to, _) = field
                    && self.objects[to].location == self.objects[entry].location
                    && !found.contains(&to)
                {
                    found.push(to);
                }
            }
        }
        found
    }

    /// Where a reference points: the holder's location, its type and what it holds.
    pub fn behind(&self, reference: Value) -> Option<(Location, Slot, Value)> {
        let (slot, held) = match reference {
            Value::Field(object, field) => {
                (self.slots(object)[field], self.objects[object].fields[field])
            }
            Value::Content(cown) => (self.cowns[cown].slot, self.cowns[cown].content),
            _ => return None,
        };
        Some((self.location(reference), slot, held))
    }

    /// Records whether a holder at `holder` owns the region of `value`.
    pub fn set_owned(&mut self, holder: Location, value: Value, owned: bool) {
        let Some(region) = self.region(value) else { return };
        let inside = matches!(holder, Location::Region(holder) if self.is_within(holder, region));
        if !inside && !matches!(holder, Location::Frame(_)) {
            self.regions[region].parent = owned.then_some(holder);
        }
    }

    /// Stores through a reference.
    pub fn put(&mut self, reference: Value, value: Value) {
        let old = match reference {
            Value::Field(object, field) => {
                std::mem::replace(&mut self.objects[object].fields[field], value)
            }
            Value::Content(cown) => std::mem::replace(&mut self.cowns[cown].content, value),
            _ => return,
        };
        self.set_owned(self.location(reference), old, false);
        self.set_owned(self.location(reference), value, true);
    }

    pub fn merge(&mut self, into: usize, from: usize) {
        let (into, from) = (Location::Region(into), Location::Region(from));
        self.objects
            .iter_mut()
            .filter(|object| object.location == from)
            .for_each(|object| object.location = into);
        self.regions
            .iter_mut()
            .filter(|region| region.parent == Some(from))
            .for_each(|region| region.parent = Some(into));
    }

    pub fn freeze(&mut self, root: usize) {
        for object in 0..self.objects.len() {
            if self.region(Value::Object(object)).is_some_and(|region| self.is_within(region, root))
            {
                self.objects[object].location = Location::Immutable;
            }
        }
    }

    pub fn extract(&mut self, entry: usize, from: usize) {
        let moved = self.reach(entry);
        let fresh = Location::Region(self.add_region(self.regions[from].kind));
        moved.iter().for_each(|&object| self.objects[object].location = fresh);
        for object in moved {
            self.objects[object]
                .fields
                .into_iter()
                .for_each(|field| self.set_owned(fresh, field, true));
        }
    }
}
