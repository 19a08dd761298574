//! The syntax tree.

use num_bigint::BigInt;
use num_rational::BigRational;
use twinstep_core::{Rejection, Symbol};

/// Where a construct starts. Line 0 is nowhere.
#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub line: u32,
    pub column: u32,
    /// Tells apart the constructs that start at one place, in the tree that runs.
    pub node: u32,
}

impl Position {
    pub fn reject(self, kind: &str, message: impl Into<String>) -> Rejection {
        Rejection::new(kind, self.line, self.column, message)
    }
}

/// A definition, statement, expression or type.
#[derive(Clone, Debug)]
pub struct Node {
    pub at: Position,
    pub kind: Kind,
    /// In the order of evaluation, as each [`Kind`] lists them.
    pub children: Vec<Node>,
    /// The levels of the tree from here down, which the parser bounds.
    pub(crate) height: u32,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Definitions.
    Program,
    /// Definitions.
    Module(Symbol, Vec<Symbol>),
    /// The value.
    Const(Box<Parameter>),
    /// The type.
    Alias(Symbol),
    /// The value.
    Global(Box<Parameter>),
    /// A lambda.
    Function(Symbol),
    /// The module.
    Import(Vec<Symbol>),

    /// Statements.
    Block,
    /// The initializer. The variable scopes over the rest of the block.
    Bind(Box<Parameter>),
    /// The value, then the target.
    Write,
    /// The target, the percentage, the source.
    Transfer,
    Discard,
    Delete,
    Assert,
    Return,
    /// The condition, a block, and perhaps a block or another `if`.
    If,
    /// The condition, a block.
    While,

    Integer(BigInt),
    /// A folded quotient. The parser never makes one.
    Quotient(Box<BigRational>),
    Boolean(bool),
    Variable(Symbol),
    /// Operands.
    Primitive(Primitive),
    /// Elements.
    Tuple,
    /// The size, the element.
    Array,
    /// A block.
    Lambda(Box<Signature>),
    /// The callee, then arguments.
    Call,
    /// The tuple, the index.
    Index,
    Member(Symbol),
    Dereference,
    AddressOf,
    /// The percentage, the value.
    Of,
    /// The condition and two branches.
    Conditional,
    /// The initializer, the body.
    BindIn(Box<Parameter>),
    Spawn,
    Wait,

    Type(Former),
}

/// The outermost part of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Former {
    Unknown,
    Int,
    Rational,
    Bool,
    Named(Symbol),
    Recursive(Symbol),
    Pointer,
    Array,
    Tuple,
    /// Parameters, then the result.
    Function,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub mode: Mode,
    pub name: Symbol,
    pub annotation: Option<Node>,
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub parameters: Vec<Parameter>,
    pub result: Option<Node>,
    pub returns_address: bool,
}

/// A binding kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Let,
    Var,
    Inout,
    Ref,
}

impl Mode {
    pub const ALL: [Self; 4] = [Self::Let, Self::Var, Self::Inout, Self::Ref];

    pub fn keyword(self) -> &'static str {
        ["let", "var", "inout", "ref"][self as usize]
    }
}

/// How a primitive is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// Between its operands, at this level of precedence.
    Infix(u8),
    Prefix,
    /// Like a call with this many arguments, or alone if there are none.
    Named(usize),
}

macro_rules! primitives {
    ($($member:ident $token:literal $rule:literal $notation:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Primitive { $($member),* }

        impl Primitive {
            pub const ALL: &[Self] = &[$(Self::$member),*];

            pub fn token(self) -> &'static str {
                match self { $(Self::$member => $token),* }
            }

            /// The name of its step.
            pub fn rule(self) -> &'static str {
                match self { $(Self::$member => $rule),* }
            }

            pub fn notation(self) -> Notation {
                use Notation::*;
                match self { $(Self::$member => $notation),* }
            }
        }
    };
}

primitives! {
    And "and" "and" Infix(2);
    Or "or" "or" Infix(2);
    Equal "==" "equal" Infix(3);
    NotEqual "!=" "not equal" Infix(3);
    Less "<" "less" Infix(3);
    LessEqual "<=" "less or equal" Infix(3);
    Greater ">" "greater" Infix(3);
    GreaterEqual ">=" "greater or equal" Infix(3);
    Add "+" "add" Infix(4);
    Subtract "-" "subtract" Infix(4);
    Multiply "*" "multiply" Infix(5);
    Divide "/" "divide" Infix(5);
    FloorDivide "%" "floor divide" Infix(5);
    Negate "-" "negate" Prefix;
    Not "not" "not" Prefix;
    Null "null" "null" Named(0);
    IsNull "is_null" "is_null" Named(1);
    Len "len" "len" Named(1);
    Copy "copy" "copy" Named(1);
    Split "split" "split" Named(1);
    Join "join" "join" Named(2);
    Permission "permission" "permission" Named(1);
    Upgrade "upgrade" "upgrade" Named(1);
}

impl Node {
    pub fn new(at: Position, kind: Kind, children: Vec<Self>) -> Self {
        let height = 1 + children.iter().map(|child| child.height).max().unwrap_or(0);
        Self { at, kind, children, height }
    }

    pub fn is_definition(&self) -> bool {
        use Kind::*;
        matches!(self.kind, Module(..) | Const(_) | Alias(_) | Global(_) | Function(_) | Import(_))
    }

    /// The names that `declare` gives a cell.
    pub fn declared_names(&self) -> &[Symbol] {
        match &self.kind {
            Kind::Module(name, _) | Kind::Function(name) | Kind::Alias(name) => {
                std::slice::from_ref(name)
            }
            Kind::Global(global) => std::slice::from_ref(&global.name),
            Kind::Import(names) => names,
            _ => &[],
        }
    }

    pub fn is_statement(&self) -> bool {
        use Kind::*;
        matches!(
            self.kind,
            Block | Bind(_) | Write | Transfer | Discard | Delete | Assert | Return | If | While
        )
    }

    pub fn is_expression(&self) -> bool {
        !self.is_definition()
            && !self.is_statement()
            && !matches!(self.kind, Kind::Program | Kind::Type(_))
    }

    /// Counts definitions, and statements other than blocks.
    pub fn size(&self) -> usize {
        let counts =
            self.is_definition() || self.is_statement() && !matches!(self.kind, Kind::Block);
        usize::from(counts) + self.children.iter().map(Self::size).sum::<usize>()
    }
}
