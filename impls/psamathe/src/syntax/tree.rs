//! Programs, after abbreviations are expanded and omitted types are filled in.

use super::{Base, Declared, Modifiers, Named, Position, Quantity, Spelling, Type};
use twinstep_core::Symbol;

/// The largest number that a program may write or compute.
pub const MAX_NAT: u64 = i64::MAX as u64;

/// A Psamathe program.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub(crate) types: Declared<TypeDeclaration>,
    pub(crate) transformers: Declared<Transformer>,
    pub(crate) main: Vec<Statement>,
    pub(crate) spelling: Spelling,
}

#[derive(Clone, Copy, Debug)]
pub struct TypeParameter {
    pub name: Symbol,
    pub modifiers: Modifiers,
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub at: Position,
    pub name: Symbol,
    pub parameters: Vec<TypeParameter>,
    pub modifiers: Modifiers,
    pub base: Base,
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub at: Position,
    pub name: Symbol,
    pub type_parameters: Vec<TypeParameter>,
    pub parameters: Vec<(Symbol, Type)>,
    pub result: (Symbol, Type),
}

#[derive(Clone, Debug)]
pub struct Transformer {
    pub signature: Signature,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub at: Position,
    /// Its rank among all the statements of the program.
    pub id: u32,
    pub action: Action,
}

#[derive(Clone, Debug)]
pub enum Action {
    Flow(Flow),
    Try(Vec<Statement>, Vec<Statement>),
    Revert,
}

#[derive(Clone, Debug)]
pub struct Flow {
    pub source: Locator,
    pub through: Option<Call>,
    pub destination: Locator,
}

/// A transformer or a constructor, applied to all its arguments but the last.
#[derive(Clone, Debug)]
pub struct Call {
    pub is_new: bool,
    pub name: Symbol,
    pub type_arguments: Vec<Base>,
    pub arguments: Vec<Locator>,
}

#[derive(Clone, Debug)]
pub struct Locator {
    pub at: Position,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub enum Form {
    Nat(u64),
    Bool(bool),
    Variable(Symbol),
    Declare(Symbol, Base),
    Field(Box<Locator>, Symbol),
    List(Type, Vec<Locator>),
    /// The keys, the fields and a member for each field.
    Record(Vec<Symbol>, Vec<(Symbol, Type)>, Vec<Locator>),
    Copy(Box<Locator>),
    Demote(Box<Locator>),
    Select(Box<Locator>, Box<Locator>),
    Filter(Box<Locator>, Quantity, Box<Call>),
    Consume,
}

impl Named for TypeDeclaration {
    fn name(&self) -> Symbol {
        self.name
    }
}

impl Named for Transformer {
    fn name(&self) -> Symbol {
        self.signature.name
    }
}

impl From<Form> for Locator {
    fn from(form: Form) -> Self {
        Self { at: Position::default(), form }
    }
}

impl From<Action> for Statement {
    fn from(action: Action) -> Self {
        Self { at: Position::default(), id: 0, action }
    }
}

impl Locator {
    pub fn is_list(&self) -> bool {
        matches!(self.form, Form::List(..))
    }

    pub fn is_consume(&self) -> bool {
        matches!(self.form, Form::Consume)
    }

    /// Whether it locates only storage that it creates, and that no variable names.
    pub fn is_fresh(&self) -> bool {
        match &self.form {
            Form::Variable(_) | Form::Declare(..) | Form::Consume => false,
            Form::Field(base, _) | Form::Select(base, _) | Form::Filter(base, ..) => {
                base.is_fresh()
            }
            Form::List(_, members) => members.iter().all(Self::is_fresh),
            _ => true,
        }
    }
}

impl Program {
    pub(crate) fn type_named(&self, name: Symbol) -> Option<&TypeDeclaration> {
        self.types.named(name)
    }

    pub(crate) fn transformer_named(&self, name: Symbol) -> Option<&Transformer> {
        self.transformers.named(name)
    }
}
