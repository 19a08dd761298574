//! Run-time values, and where they live.

use super::slab::Id;
use crate::syntax::ErrorValue;

/// An index into the compiled program's table of primitive values.
pub type Constant = u32;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Value {
    Primitive(Constant),
    /// With the line of the statement that made it.
    Error(ErrorValue, u32),
    Object(Id),
    /// A reference to an object's field, by position.
    Field(Id, u32),
    Cown(Id),
    /// A reference to a cown's content.
    Content(Id),
}

impl Value {
    pub const NONE: Value = Value::Primitive(0);
    pub const FALSE: Value = Value::Primitive(1);
    pub const TRUE: Value = Value::Primitive(2);

    pub fn from_bool(value: bool) -> Value {
        if value { Value::TRUE } else { Value::FALSE }
    }

    /// The object that a holder of this value points at.
    pub fn target(self) -> Option<Id> {
        match self {
            Value::Object(object) | Value::Field(object, _) => Some(object),
            _ => None,
        }
    }
}

impl Default for Value {
    fn default() -> Self {
        Value::NONE
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Location {
    #[default]
    Immutable,
    Region(Id),
    /// Frame objects never leave their thread, so depth alone orders frames.
    Frame {
        thread: Id,
        depth: u32,
    },
}

/// What holds a region's entry point.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Parent {
    Region(Id),
    Cown(Id),
    Behaviour(Id),
}
