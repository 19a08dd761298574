//! "Shape", lines 21-159: all the state of a run. Ids are birth numbers and are never reused, except a frame's.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use twinstep_core::Symbol;
use twinstep_core::track::{Map, Stack};

use super::statements::Statements;
use super::{Defined, Unmet};
use crate::syntax::{Condition, ErrorValue, Primitive, RegionType, Statement, Type};

/// `ι`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ObjectId(pub u32);

/// `ρ`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RegionId(pub u32);

/// `π`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CownId(pub u32);

/// `𝛽`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BehaviorId(pub u32);

/// `θ`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ThreadId(pub u32);

/// `𝔽`. Ids grow up a stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FrameId {
    pub thread: ThreadId,
    pub depth: u32,
}

/// `𝕣.target`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Object(ObjectId),
    Cown(CownId),
}

/// `v`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Object(ObjectId),
    /// With the line of the statement that made it, which an uncaught error reports.
    Primitive(Primitive, u32),
    Reference(Target, Symbol),
    Cown(CownId),
}

impl Value {
    pub fn bool(value: bool) -> Self {
        Self::Primitive(Primitive::Bool(value), 0)
    }

    pub fn error(error: ErrorValue, line: u32) -> Self {
        Self::Primitive(Primitive::Error(error), line)
    }

    /// The premise `ι = v`.
    pub fn object(self) -> Defined<ObjectId> {
        if let Self::Object(object) = self { Ok(object) } else { Err(Unmet) }
    }

    /// The premise `𝕣 = v`, which gives `𝕣.target` and `𝕣.field`.
    pub fn reference(self) -> Defined<(Target, Symbol)> {
        if let Self::Reference(target, field) = self { Ok((target, field)) } else { Err(Unmet) }
    }

    /// The premise `π = v`.
    pub fn cown(self) -> Defined<CownId> {
        if let Self::Cown(cown) = self { Ok(cown) } else { Err(Unmet) }
    }

    /// The object that this is, or refers to a field of. It stands for the `p`, `π` and `𝕣` cases
    /// that most helpers repeat.
    pub fn points_at(self) -> Option<ObjectId> {
        match self {
            Self::Object(object) | Self::Reference(Target::Object(object), _) => Some(object),
            _ => None,
        }
    }
}

/// What `loc` gives and `safe_store` takes; also a region's parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Immutable,
    Region(RegionId),
    Frame(FrameId),
    Cown(CownId),
    Behavior(BehaviorId),
}

/// `ω`, and the variables of a frame.
pub type Bindings = BTreeMap<Symbol, Value>;

/// `ϕ`.
#[derive(Clone)]
pub struct Frame<'p> {
    pub id: FrameId,
    pub vars: Bindings,
    pub ret: Ret,
    pub result_type: &'p Type,
    pub cont: Statements<'p>,
    pub condition: Condition,
    /// Whose body it runs; none for a behaviour's.
    pub function: Option<Symbol>,
}

/// Where a frame's result goes. The spec writes `final` for the last two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ret {
    Variable(Symbol),
    ResultCown,
    Finalizer,
}

#[derive(Clone)]
pub struct Region {
    pub region_type: RegionType,
    pub parent: Option<Location>,
    /// Counts are signed because the rules as written take some below zero.
    pub stack_rc: i64,
    pub readonly: bool,
}

#[derive(Clone)]
pub struct Metadata {
    pub type_id: Symbol,
    pub location: Location,
    pub rc: i64,
    /// How often its finalizer has started.
    pub finalized: u32,
    /// Whether `free` has counted its fields off already.
    pub freed: bool,
}

/// `Π`.
#[derive(Clone)]
pub struct Cown<'p> {
    pub content_type: &'p Type,
    pub content: Value,
    pub queue: VecDeque<BehaviorId>,
    pub read: i64,
    pub write: i64,
    pub rc: i64,
    /// The id of the `when` that made it.
    pub site: Option<u32>,
}

/// `B`.
#[derive(Clone)]
pub struct Behavior<'p> {
    pub read: Vec<(Symbol, CownId)>,
    pub write: Vec<(Symbol, CownId)>,
    pub capture: Bindings,
    pub body: &'p [Statement],
    pub result: CownId,
    pub site: Option<u32>,
}

/// `Θ`.
#[derive(Clone, Default)]
pub struct Thread<'p> {
    pub stack: Stack<Frame<'p>>,
    pub cont: Statements<'p>,
    pub read: BTreeSet<CownId>,
    pub write: BTreeSet<CownId>,
    /// None once the thread has released its cowns.
    pub result: Option<CownId>,
    pub pre_final: BTreeSet<ObjectId>,
    pub post_final: BTreeSet<ObjectId>,
    pub pre_final_r: BTreeSet<RegionId>,
    pub post_final_r: BTreeSet<RegionId>,
}

impl Thread<'_> {
    pub fn in_finalizer(&self) -> bool {
        self.stack.iter().any(|frame| frame.ret == Ret::Finalizer)
    }

    pub fn is_drained(&self) -> bool {
        self.pre_final.is_empty()
            && self.post_final.is_empty()
            && self.pre_final_r.is_empty()
            && self.post_final_r.is_empty()
    }
}

/// `χ`. The spec's `frames` is the ids on the stacks, and its four queues are in each thread.
#[derive(Clone, Default)]
pub struct Heap<'p> {
    pub data: Map<ObjectId, Bindings>,
    pub metadata: Map<ObjectId, Metadata>,
    pub regions: Map<RegionId, Region>,
    pub cowns: Map<CownId, Cown<'p>>,
    pub behaviors: Map<BehaviorId, Behavior<'p>>,
    pub threads: Map<ThreadId, Thread<'p>>,
    pub born: Born,
}

/// How many of each there have been, and so the next fresh id.
#[derive(Clone, Default)]
pub struct Born {
    pub objects: u32,
    pub regions: u32,
    pub behaviors: u32,
}
