//! Types as they are written.

use super::{Program, TypeDeclaration, TypeParameter};
use twinstep_core::Symbol;

/// How deep a type may nest once its names are unfolded.
pub const MAX_TYPE_DEPTH: u32 = 32;
/// How many parts a type may have once its names are unfolded.
pub const MAX_TYPE_PARTS: u32 = 1000;

pub const KEY: Symbol = Symbol::short("key");
pub const VALUE: Symbol = Symbol::short("value");

/// In the order of Definition 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    Empty,
    Any,
    One,
    Nonempty,
    Every,
}

impl Quantity {
    pub const WORDS: [(&str, Self); 5] = [
        ("empty", Self::Empty),
        ("any", Self::Any),
        ("one", Self::One),
        ("nonempty", Self::Nonempty),
        ("every", Self::Every),
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modifiers(u8);

impl Modifiers {
    pub const NONE: Self = Self(0);
    pub const FUNGIBLE: Self = Self(1);
    pub const UNIQUE: Self = Self(2);
    pub const IMMUTABLE: Self = Self(4);
    pub const CONSUMABLE: Self = Self(8);
    pub const ASSET: Self = Self(16);
    pub const WORDS: [(&str, Self); 5] = [
        ("fungible", Self::FUNGIBLE),
        ("unique", Self::UNIQUE),
        ("immutable", Self::IMMUTABLE),
        ("consumable", Self::CONSUMABLE),
        ("asset", Self::ASSET),
    ];

    pub const fn has(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub quantity: Quantity,
    pub base: Base,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Base {
    Nat,
    Bool,
    Parameter(Symbol),
    Named(Symbol, Vec<Base>),
    /// The keys and the type of the elements. Lists and maps are tables.
    Table(Vec<Symbol>, Box<Type>),
    /// The keys and the fields.
    Record(Vec<Symbol>, Vec<(Symbol, Type)>),
    /// The type of a literal that inference has yet to reach. No parsed program holds it.
    Omitted,
}

impl Base {
    pub fn of(self, quantity: Quantity) -> Type {
        Type { quantity, base: self }
    }

    pub fn list(element: Type) -> Self {
        Self::Table(Vec::new(), Box::new(element))
    }

    pub fn map(key: Type, value: Type) -> Self {
        let row = Self::Record(vec![KEY], vec![(KEY, key), (VALUE, value)]);
        Self::Table(vec![KEY], Box::new(row.of(Quantity::One)))
    }

    pub(super) fn substitute(&self, parameters: &[TypeParameter], arguments: &[Self]) -> Self {
        let inner = |base: &Self| base.substitute(parameters, arguments);
        let typed = |ty: &Type| inner(&ty.base).of(ty.quantity);
        match self {
            Self::Parameter(name) => {
                let mut pairs = parameters.iter().zip(arguments);
                pairs.find(|(p, _)| p.name == *name).map_or(self, |(_, argument)| argument).clone()
            }
            Self::Named(name, own) => Self::Named(*name, own.iter().map(inner).collect()),
            Self::Table(keys, element) => Self::Table(keys.clone(), Box::new(typed(element))),
            Self::Record(keys, fields) => {
                Self::Record(keys.clone(), fields.iter().map(|(x, ty)| (*x, typed(ty))).collect())
            }
            Self::Nat | Self::Bool | Self::Omitted => self.clone(),
        }
    }
}

impl TypeDeclaration {
    /// The declaration of a built-in name, which stands nowhere.
    pub(super) fn implicit(name: Symbol) -> Self {
        let (at, parameters, modifiers) = Default::default();
        Self { at, name, parameters, modifiers, base: Base::Nat }
    }

    fn is_implicit(&self) -> bool {
        self.at.line == 0
    }

    /// What `new` takes: the fields of a record, or else one value of the base type.
    pub(super) fn inputs(&self) -> Vec<Type> {
        match &self.base {
            Base::Record(_, fields) => fields.iter().map(|(_, ty)| ty.clone()).collect(),
            base => vec![base.clone().of(Quantity::Any)],
        }
    }
}

impl Program {
    /// The definition of a named type, with its arguments put in.
    fn definition(&self, name: Symbol, arguments: &[Base]) -> Option<Base> {
        self.type_named(name).map(|named| named.base.substitute(&named.parameters, arguments))
    }

    /// Unfolds the names at the top of a type that [is bounded](Self::is_bounded).
    pub(super) fn unfold(&self, base: &Base) -> Base {
        let Base::Named(name, arguments) = base else { return base.clone() };
        self.definition(*name, arguments).map_or(Base::Omitted, |inner| self.unfold(&inner))
    }

    /// Whether a type stays within the limits when it is unfolded. A recursive one does not.
    pub(super) fn is_bounded(&self, base: &Base) -> bool {
        self.fits(base, MAX_TYPE_DEPTH, &mut { MAX_TYPE_PARTS })
    }

    fn fits(&self, base: &Base, depth: u32, parts: &mut u32) -> bool {
        if depth == 0 || *parts == 0 {
            return false;
        }
        *parts -= 1;
        let mut inner = |base: &Base| self.fits(base, depth - 1, parts);
        match base {
            Base::Named(name, arguments) => {
                arguments.iter().all(&mut inner)
                    && self.definition(*name, arguments).is_none_or(|base| inner(&base))
            }
            Base::Table(_, element) => inner(&element.base),
            Base::Record(_, fields) => fields.iter().all(|(_, ty)| inner(&ty.base)),
            _ => true,
        }
    }

    /// The quantity of a type that is written without one.
    pub(super) fn default_quantity(&self, base: &Base) -> Quantity {
        match base {
            Base::Bool | Base::Record(..) => Quantity::One,
            Base::Named(name, arguments) => match self.type_named(*name) {
                Some(named) if named.is_implicit() => Quantity::One,
                Some(named) if !named.modifiers.has(Modifiers::FUNGIBLE) => {
                    self.default_quantity(&named.base.substitute(&named.parameters, arguments))
                }
                _ => Quantity::Any,
            },
            _ => Quantity::Any,
        }
    }
}
