//! What a machine says about each node of its state. Ids are the machine's own; each kind of node
//! has its own range of them.

use twinstep_core::Symbol;

use crate::syntax::{Condition, ErrorValue, Primitive, RegionType};

#[derive(Clone, Copy, Debug)]
pub enum Value {
    /// Any primitive but an error.
    Primitive(Primitive),
    /// An error, and the line of the statement that made it.
    Error(ErrorValue, u32),
    Object(u32),
    Cown(u32),
    /// A reference to a field of an object.
    FieldRef(u32, Symbol),
    /// A reference to the content of a cown.
    CownRef(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Location {
    Immutable,
    Region(u32),
    /// `depth` counts from 0 at the bottom of the stack.
    Frame {
        thread: u32,
        depth: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Parent {
    None,
    Region(u32),
    Cown(u32),
    Behavior(u32),
}

/// The statements that remain.
#[derive(Clone, Copy, Debug)]
pub enum Continuation {
    Empty,
    /// The source statement with this id, which is not a `return`, and all that follows it.
    Next(u32),
    /// `[drop y;] [throw;] return x`.
    Return {
        drop: Option<Symbol>,
        throw: bool,
        variable: Symbol,
        line: u32,
    },
}

/// A set or list of a thread, cown, behaviour or the root, and so the kind of its members.
#[derive(Clone, Copy, Debug)]
pub enum Member {
    /// Of the root.
    Thread,
    /// Of the root.
    Behavior,
    /// A cown of a thread.
    Read,
    Write,
    /// An object of a thread.
    PreFinal,
    PostFinal,
    /// A region of a thread.
    PreFinalRegion,
    PostFinalRegion,
    /// The next behaviour in the queue of a cown.
    Queued,
    /// The next cown that a behaviour names.
    NamedRead,
    NamedWrite,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Root {
    /// The id of cown 0.
    pub result: u32,
    /// The condition that `main` returned with; `Return` until then.
    pub condition: Condition,
    pub stuck: Option<u32>,
}

pub struct Thread {
    pub id: u32,
    pub number: u32,
    /// How many frames it has.
    pub frames: u32,
    pub continuation: Continuation,
    /// The id of its result cown, until it releases its cowns.
    pub result: Option<u32>,
}

pub struct Frame {
    /// The id of its thread.
    pub thread: u32,
    pub thread_number: u32,
    pub depth: u32,
    pub function: Option<Symbol>,
    pub ret: Option<Symbol>,
    pub finalizer: bool,
    pub condition: Condition,
    /// What the frame below goes on with.
    pub continuation: Continuation,
}

pub struct Object {
    pub id: u32,
    pub number: u32,
    pub type_id: Symbol,
    pub location: Location,
    /// Given if it is immutable or in a `RegionRC`.
    pub rc: Option<i64>,
    /// How often its finalizer has started.
    pub finalized: u32,
}

pub struct Region {
    pub id: u32,
    pub number: u32,
    pub region_type: RegionType,
    pub parent: Parent,
    pub stack_rc: i64,
    pub readonly: bool,
}

pub struct Cown {
    pub id: u32,
    pub number: u32,
    /// The id of the `when` that made it.
    pub site: Option<u32>,
    pub content: Value,
    pub read: i64,
    pub write: i64,
    pub rc: i64,
}

pub struct Behavior {
    pub id: u32,
    pub number: u32,
    pub site: Option<u32>,
    /// The id of its result cown.
    pub result: u32,
}
