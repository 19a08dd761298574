//! The types that generated programs use, as bit sets.

use twinstep_core::Symbol;

use crate::syntax::{PrimitiveType, Type};

/// The supertype of every class and of the common primitives.
pub const ANY: Symbol = Symbol::short("Any");
/// The supertype of the classes that have fields. The first field of each is `f: Any`.
pub const NODE: Symbol = Symbol::short("Node");
/// The supertype of `Any`. No value has it, since supertypes are not transitive.
pub const TOP: Symbol = Symbol::short("Top");
/// The types that can be allocated. The first has no fields, and the second has only `f`.
pub const CLASSES: [Symbol; 5] = [
    Symbol::short("Leaf"),
    Symbol::short("A"),
    Symbol::short("B"),
    Symbol::short("C"),
    Symbol::short("D"),
];
pub const FIELDS: [Symbol; 6] = [
    Symbol::short("f"),
    Symbol::short("g"),
    Symbol::short("h"),
    Symbol::short("f4"),
    Symbol::short("f5"),
    Symbol::short("f6"),
];
/// The primitive types that list `Any` as a supertype.
pub const COMMON_PRIMITIVES: [PrimitiveType; 4] =
    [PrimitiveType::Bool, PrimitiveType::I64, PrimitiveType::None, PrimitiveType::Error];

/// The declared type of a field or a cown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Any,
    /// Also references to, and cowns of, `Any`.
    Wide,
    /// Also references to, and cowns of, `Wide`.
    Wider,
    Flag,
    Link,
    Pointer,
    /// Lets a behaviour raise or throw. Not for fields.
    Outcome,
}

impl Slot {
    pub const ALL: [Self; 7] =
        [Self::Any, Self::Wide, Self::Wider, Self::Flag, Self::Link, Self::Pointer, Self::Outcome];

    pub const fn types(self) -> TypeSet {
        match self {
            Self::Any => TypeSet::ANY,
            Self::Wide => {
                TypeSet::ANY.or(TypeSet::reference(Self::Any)).or(TypeSet::cown(Self::Any))
            }
            Self::Wider => {
                Self::Wide.types().or(TypeSet::reference(Self::Wide)).or(TypeSet::cown(Self::Wide))
            }
            Self::Flag => TypeSet::primitive(PrimitiveType::Bool),
            Self::Link => TypeSet::NODE.or(TypeSet::primitive(PrimitiveType::None)),
            Self::Pointer => TypeSet::reference(Self::Any),
            Self::Outcome => TypeSet::ANY.or(TypeSet::RAISE_ANY).or(TypeSet::THROW_ANY),
        }
    }
}

/// A union of one or more types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TypeSet(u64);

const FIRST_CLASS: u32 = PrimitiveType::ALL.len() as u32;
const FIRST_ABSTRACT: u32 = FIRST_CLASS + CLASSES.len() as u32;
const FIRST_REFERENCE: u32 = FIRST_ABSTRACT + 5;
const FIRST_COWN: u32 = FIRST_REFERENCE + Slot::ALL.len() as u32;

impl TypeSet {
    pub const ANY: Self = Self(1 << FIRST_ABSTRACT);
    pub const NODE: Self = Self(2 << FIRST_ABSTRACT);
    pub const TOP: Self = Self(4 << FIRST_ABSTRACT);
    const RAISE_ANY: Self = Self(8 << FIRST_ABSTRACT);
    const THROW_ANY: Self = Self(16 << FIRST_ABSTRACT);
    const NODES: Self = Self((1 << FIRST_ABSTRACT) - (2 << FIRST_CLASS));

    pub const fn primitive(primitive: PrimitiveType) -> Self {
        Self(1 << primitive as u32)
    }

    pub const fn class(class: usize) -> Self {
        Self(1 << (FIRST_CLASS + class as u32))
    }

    pub const fn reference(slot: Slot) -> Self {
        Self(1 << (FIRST_REFERENCE + slot as u32))
    }

    pub const fn cown(slot: Slot) -> Self {
        Self(1 << (FIRST_COWN + slot as u32))
    }

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The types of the values that a slot of this type can hold.
    pub const fn of_values(self) -> Self {
        Self(self.0 & !(Self::RAISE_ANY.0 | Self::THROW_ANY.0))
    }

    /// Whether every value of this type passes as `declared`.
    pub fn passes(self, declared: Self) -> bool {
        self.0 & !declared.with_subtypes().0 == 0
    }

    /// Whether some value of this type passes as `declared`.
    pub fn may_pass(self, declared: Self) -> bool {
        self.with_subtypes().0 & declared.with_subtypes().0 != 0
    }

    fn with_subtypes(self) -> Self {
        if self.0 & Self::ANY.0 != 0 {
            let objects = self.or(Self::NODE).or(Self::NODES).or(Self::class(0));
            COMMON_PRIMITIVES
                .into_iter()
                .fold(objects, |set, primitive| set.or(Self::primitive(primitive)))
        } else if self.0 & Self::NODE.0 != 0 {
            self.or(Self::NODES)
        } else {
            self
        }
    }

    pub fn to_type(self) -> Type {
        let rest = Self(self.0 & (self.0 - 1));
        let slot = |index: u32| Box::new(Slot::ALL[index as usize].types().to_type());
        let first = match self.0.trailing_zeros() {
            bit @ ..FIRST_CLASS => Type::Primitive(PrimitiveType::ALL[bit as usize]),
            bit @ FIRST_CLASS..FIRST_ABSTRACT => Type::Named(CLASSES[(bit - FIRST_CLASS) as usize]),
            bit @ FIRST_ABSTRACT..FIRST_REFERENCE => match bit - FIRST_ABSTRACT {
                3 => Type::Raise(Box::new(Type::Named(ANY))),
                4 => Type::Throw(Box::new(Type::Named(ANY))),
                index => Type::Named([ANY, NODE, TOP][index as usize]),
            },
            bit @ FIRST_REFERENCE..FIRST_COWN => Type::Ref(slot(bit - FIRST_REFERENCE)),
            bit => Type::Cown(slot(bit - FIRST_COWN)),
        };
        match rest.0.count_ones() {
            0 => first,
            // Some unions are grouped to the left, which takes parentheses.
            2 => Type::Union(Box::new(rest.to_type()), Box::new(first)),
            _ => Type::Union(Box::new(first), Box::new(rest.to_type())),
        }
    }
}
