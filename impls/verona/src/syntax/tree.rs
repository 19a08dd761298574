//! The syntax tree, shared by both revisions. `docs/languages/verona-syntax.md` gives its text form.

use twinstep_core::Symbol;

use super::Position;

/// The function that a program starts in.
pub const MAIN: Symbol = Symbol::short("main");
/// The method that finalizes an object. No variable has this name.
pub const FINAL: Symbol = Symbol::short("final");

/// Which draft of the semantics a program is written for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Revision {
    /// 2025-03-31.
    March31,
    /// 2025-04-08.
    #[default]
    April08,
}

/// `P`. Once checked, every name in it is declared exactly once.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub revision: Revision,
    pub types: Vec<TypeDesc>,
    pub globals: Vec<Global>,
    pub functions: Vec<Function>,
    /// How many statements there are; their ids are `0..statements`.
    pub statements: u32,
}

/// `𝕥`. One that bears the name of a primitive type describes that type, and has no fields.
#[derive(Clone, Debug, PartialEq)]
pub struct TypeDesc {
    pub name: Symbol,
    pub supertypes: Vec<Symbol>,
    pub fields: Vec<(Symbol, Type)>,
    /// Each method's name, and the function that implements it.
    pub methods: Vec<(Symbol, Symbol)>,
    pub position: Position,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Global {
    pub name: Symbol,
    pub value: Primitive,
    pub position: Position,
}

/// `F`.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub name: Symbol,
    pub params: Vec<(Symbol, Type)>,
    pub result: Type,
    pub body: Block,
    pub position: Position,
}

/// `T`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    Primitive(PrimitiveType),
    /// A declared type; never the name of a primitive type.
    Named(Symbol),
    Cown(Box<Type>),
    Ref(Box<Type>),
    Union(Box<Type>, Box<Type>),
    Raise(Box<Type>),
    Throw(Box<Type>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum PrimitiveType {
    None,
    Bool,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
    Error,
}

impl PrimitiveType {
    /// Every primitive type, in the order of the discriminants.
    pub const ALL: [Self; 13] = [
        Self::None,
        Self::Bool,
        Self::I8,
        Self::I16,
        Self::I32,
        Self::I64,
        Self::U8,
        Self::U16,
        Self::U32,
        Self::U64,
        Self::F32,
        Self::F64,
        Self::Error,
    ];

    pub const fn text(self) -> &'static str {
        [
            "None", "Bool", "i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64", "f32", "f64",
            "Error",
        ][self as usize]
    }

    /// `P.primitives(T)`: the type id. If no `TypeDesc` has this name, its descriptor is empty.
    pub const fn name(self) -> Symbol {
        Symbol::short(self.text())
    }

    pub fn named(name: Symbol) -> Option<Self> {
        Self::ALL.into_iter().find(|primitive| primitive.name() == name)
    }
}

/// `p`. `Display` writes it as a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Primitive {
    None,
    Bool(bool),
    /// A number of a numeric type. No rule computes with one, so it is only its bits: those of an
    /// `i64`, a `u64` or an `f64`, whatever the width.
    Number(PrimitiveType, u64),
    Error(ErrorValue),
}

impl Primitive {
    pub const fn primitive_type(self) -> PrimitiveType {
        match self {
            Self::None => PrimitiveType::None,
            Self::Bool(_) => PrimitiveType::Bool,
            Self::Number(numeric, _) => numeric,
            Self::Error(_) => PrimitiveType::Error,
        }
    }
}

/// `Error`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(clippy::enum_variant_names, reason = "these are the spec's names")]
pub enum ErrorValue {
    BadType,
    BadTarget,
    BadField,
    BadStore,
    BadMethod,
    BadArgs,
    BadReturnLoc,
    BadReturnType,
}

impl ErrorValue {
    /// Every error, in the order of the discriminants.
    pub const ALL: [Self; 8] = [
        Self::BadType,
        Self::BadTarget,
        Self::BadField,
        Self::BadStore,
        Self::BadMethod,
        Self::BadArgs,
        Self::BadReturnLoc,
        Self::BadReturnType,
    ];

    pub const fn text(self) -> &'static str {
        [
            "BadType",
            "BadTarget",
            "BadField",
            "BadStore",
            "BadMethod",
            "BadArgs",
            "BadReturnLoc",
            "BadReturnType",
        ][self as usize]
    }
}

/// `R`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RegionType {
    Rc,
    Gc,
    Arena,
}

impl RegionType {
    pub const ALL: [Self; 3] = [Self::Rc, Self::Gc, Self::Arena];

    pub const fn text(self) -> &'static str {
        ["RegionRC", "RegionGC", "RegionArena"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Condition {
    Return,
    Raise,
    Throw,
}

/// Statements whose ids are consecutive. Only a branch of a `cond` can be empty.
pub type Block = Vec<Statement>;

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// Unique in the program.
    pub id: u32,
    pub position: Position,
    pub kind: StatementKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    Bind(Symbol, Expression),
    Drop(Symbol),
    Cond(Symbol, Block, Block),
    Return(Symbol),
    /// `catch`, `raise` and `throw`; in 03-31, `setreturn`, `setraise` and `setthrow`.
    SetCondition(Condition),
    /// 04-08 only.
    Reraise(Symbol),
    /// 04-08 only.
    Rethrow(Symbol),
}

/// What follows `bind x`.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    /// 04-08 only.
    Global(Symbol),
    NewPrimitive(Primitive),
    /// `fields` pairs each field with a variable. No field repeats; a variable may.
    New {
        place: Place,
        type_id: Symbol,
        fields: Vec<(Symbol, Symbol)>,
    },
    Dup(Symbol),
    Ref {
        object: Symbol,
        field: Symbol,
    },
    Load(Symbol),
    Store {
        reference: Symbol,
        value: Symbol,
    },
    TypeTest(Type, Symbol),
    CallStatic {
        function: Symbol,
        arguments: Vec<Symbol>,
    },
    /// There is at least one argument, the receiver.
    CallDynamic {
        method: Symbol,
        arguments: Vec<Symbol>,
    },
    /// `merge w y`: the region of `from` joins that of `into`.
    Merge {
        into: Symbol,
        from: Symbol,
    },
    Freeze(Symbol),
    Extract(Symbol),
    /// 04-08 only.
    When(Box<When>),
    /// 03-31 only.
    CheckBlock,
    /// 03-31 only.
    CheckFunc,
}

/// Where `new` puts an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// `new τ`: in the frame.
    Stack,
    /// `new w τ`: in the region of this variable.
    Heap(Symbol),
    /// `new R τ`: in a fresh region.
    Region(RegionType),
}

/// The body sees the three lists of variables, under the same names, and nothing else.
#[derive(Clone, Debug, PartialEq)]
pub struct When {
    pub result: Type,
    pub read: Vec<Symbol>,
    pub write: Vec<Symbol>,
    pub capture: Vec<Symbol>,
    pub body: Block,
}
