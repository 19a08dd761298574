//! A compiled program: variables are slots, and names are indices.

use smallvec::SmallVec;
use twinstep_core::Symbol;

use super::types::{Class, TypeIndex, Types};
use super::value::Value;
use crate::syntax::{Condition, Primitive, RegionType, Revision};

/// A variable's position in its frame. Slots are in the byte order of their names.
pub type Slot = u32;
pub type Slots = SmallVec<[Slot; 4]>;

/// The slot of `$error`, whose name sorts before any that a program can write.
pub const ERROR_SLOT: Slot = 0;

pub struct Code {
    pub revision: Revision,
    pub types: Types,
    pub constants: Vec<Primitive>,
    /// The functions in source order, then the bodies of `when`s.
    pub bodies: Vec<Body>,
    /// By statement id. A `return` has none: it is compiled into the continuations that reach it.
    pub instructions: Vec<Option<Instruction>>,
    pub main: u32,
}

impl Code {
    pub fn body(&self, index: u32) -> &Body {
        &self.bodies[index as usize]
    }

    pub fn class(&self, index: TypeIndex) -> &Class {
        &self.types.classes[index as usize]
    }

    pub fn instruction(&self, id: u32) -> &Instruction {
        self.instructions[id as usize].as_ref().expect("no continuation points at a `return`")
    }
}

#[derive(Clone, Copy)]
pub enum Origin {
    Function(Symbol),
    /// The `when` with this id.
    When(u32),
}

pub struct Body {
    pub origin: Origin,
    /// The name of each slot.
    pub names: Vec<Symbol>,
    /// Where the arguments go.
    pub parameters: Slots,
    /// Empty for a `when`.
    pub parameter_types: SmallVec<[TypeIndex; 4]>,
    /// How many of the parameters of a `when` are cowns to read, and then to write.
    pub cowns: (usize, usize),
    pub result: TypeIndex,
    /// `Cown result` and `Ref result`, for when it runs as a behaviour.
    pub result_cown: TypeIndex,
    pub result_reference: TypeIndex,
    pub entry: Continuation,
}

#[derive(Clone, Copy, Default)]
pub enum Continuation {
    #[default]
    Empty,
    At(u32),
    Exit(Exit),
}

/// `[drop y;] [throw;] return x`.
#[derive(Clone, Copy)]
pub struct Exit {
    pub drop: Option<Slot>,
    pub throw: bool,
    pub result: Slot,
    pub line: u32,
}

impl Exit {
    pub fn returning(result: Slot, line: u32) -> Exit {
        Exit { drop: None, throw: false, result, line }
    }
}

pub struct Instruction {
    pub line: u32,
    pub next: Continuation,
    pub action: Action,
}

pub enum Action {
    Bind(Slot, Operation),
    Drop(Slot),
    /// Goes here if the slot holds `true`, and on to the next instruction if `false`.
    Branch(Slot, Continuation),
    SetCondition(Condition),
    Reraise(Slot),
    Rethrow(Slot),
}

#[derive(Clone, Copy)]
pub enum Place {
    Frame,
    Beside(Slot),
    Fresh(RegionType),
}

/// A list of operands is `None` if it is wrong whatever the variables hold.
pub enum Operation {
    Global(Value),
    Literal(Value),
    /// The operands are in the order of the class's fields.
    New {
        place: Place,
        class: TypeIndex,
        operands: Option<Slots>,
    },
    Dup(Slot),
    Ref(Slot, Symbol),
    Load(Slot),
    Store {
        reference: Slot,
        value: Slot,
    },
    TypeTest(Slot, TypeIndex),
    Call {
        body: u32,
        operands: Option<Slots>,
    },
    Send {
        receiver: Slot,
        method: Symbol,
        operands: Option<Slots>,
    },
    Merge {
        into: Slot,
        from: Slot,
    },
    Freeze(Slot),
    Extract(Slot),
    When {
        body: u32,
        operands: Option<Slots>,
    },
    CheckBlock,
    CheckFunc,
}
