//! Flat code. Each instruction is one step, and names its successor, so jumps cost nothing.

use std::rc::Rc;

use twinstep_core::Symbol;

use super::value::{Exports, Value};
use crate::syntax::{Mode, Position, Primitive};

/// The successor that ends a function's body: its caller's `Leave`.
pub const CALLER: u32 = u32::MAX;

#[derive(Default)]
pub struct Code {
    /// The main thread starts at the first.
    pub instructions: Vec<Instruction>,
    pub functions: Vec<Function>,
}

pub struct Instruction {
    pub op: Op,
    pub next: u32,
    /// Whether the context wants an address, rather than a value.
    pub addressed: bool,
    pub rule: &'static str,
    pub at: Position,
}

/// A lambda, or the expression of a `spawn`.
#[derive(Default)]
pub struct Function {
    pub entry: u32,
    pub at: Position,
    /// The free variables, and where the enclosing function keeps them.
    pub captures: Vec<(Symbol, Place)>,
    pub parameters: Vec<Formal>,
    pub returns_address: bool,
    /// Whether it names a variable that is out of reach, and so cannot be made into a closure.
    pub is_open: bool,
}

pub struct Formal {
    pub name: Symbol,
    pub mode: Mode,
    /// The parameter that its name denotes: a later one, if the name is repeated.
    pub denotes: usize,
}

#[derive(Clone, Copy)]
pub enum Place {
    Local(u32),
    Captured(u32),
}

pub enum Op {
    /// Allocates a cell for each name, in the local slot given.
    Declare(Vec<(Symbol, u32)>),
    DefineFunction(Place),
    DefineGlobal(Place),
    Import(Vec<(Symbol, Place)>),
    /// Gathers the locals from `first` on. It has no exports if one is undefined.
    Module {
        cell: Place,
        first: u32,
        exports: Option<Rc<Exports>>,
    },
    Start {
        has_main: bool,
    },
    Teardown,
    LeakCheck,

    Constant(Value),
    /// A variable's value, duplicated.
    Load(Place),
    /// A variable's value itself.
    Peek(Place),
    Address(Place),
    Undefined,
    Binary(Primitive),
    Unary(Primitive),
    Null,
    Tuple(u32),
    Array,
    Lambda(u32),
    Callee,
    Call(u32),
    Leave,
    Index,
    Member(Symbol),
    Dereference,
    AddressOf,
    Of,
    /// Goes here if the condition is false.
    Branch(u32),
    /// Hands on the result of a conditional.
    Pass,
    Bind(Mode, Symbol),
    Release,
    ReleaseAndPass,
    Spawn(u32),
    Wait,
    Exit,

    Assert,
    Delete,
    Discard,
    Return,
    Transfer,
    Write,
    /// Never runs: whatever leads here is pointed at its successor.
    Jump,
}
