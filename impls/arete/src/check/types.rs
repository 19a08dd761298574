//! Types as a graph, in which a recursive type is a cycle, and their consistency.

use rustc_hash::{FxHashMap, FxHashSet};
use twinstep_core::Symbol;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(usize);

#[derive(Clone)]
pub enum Shape {
    Unknown,
    Int,
    Rational,
    Bool,
    /// The type of a body with no `return`.
    Void,
    Pointer(Type),
    Array(Type),
    Future(Type),
    Tuple(Vec<Type>),
    Function(Vec<Type>, Type),
    Module(FxHashMap<Symbol, Type>),
    /// A recursive type, which stands for its body.
    Recursive(Type),
}

pub struct Types(Vec<Shape>);

impl Type {
    pub const UNKNOWN: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const RATIONAL: Self = Self(2);
    pub const BOOL: Self = Self(3);
    pub const VOID: Self = Self(4);
}

impl Types {
    pub fn new() -> Self {
        Self(vec![Shape::Unknown, Shape::Int, Shape::Rational, Shape::Bool, Shape::Void])
    }

    pub fn add(&mut self, shape: Shape) -> Type {
        self.0.push(shape);
        Type(self.0.len() - 1)
    }

    /// Makes `variable`, so far unknown, stand for `body`. `rec X in X` stays unknown.
    pub fn tie(&mut self, variable: Type, body: Type) {
        let body = self.unfold(body);
        if body != variable {
            self.0[variable.0] = Shape::Recursive(body);
        }
    }

    fn unfold(&self, mut folded: Type) -> Type {
        while let Shape::Recursive(body) = self.0[folded.0] {
            folded = body;
        }
        folded
    }

    pub fn shape(&self, of: Type) -> &Shape {
        &self.0[self.unfold(of).0]
    }

    pub fn consistent(&self, left: Type, right: Type) -> bool {
        use Shape::*;
        if left == right || left == Type::UNKNOWN || right == Type::UNKNOWN {
            return true;
        }
        let (mut assumed, mut pending) = (FxHashSet::default(), vec![(left, right)]);
        while let Some(pair) = pending.pop() {
            if !assumed.insert(pair) {
                continue;
            }
            match (self.shape(pair.0), self.shape(pair.1)) {
                (Unknown, _) | (_, Unknown) | (Int | Rational, Int | Rational) => {}
                (Bool, Bool) | (Void, Void) | (Module(_), Module(_)) => {}
                (Pointer(a), Pointer(b)) | (Array(a), Array(b)) | (Future(a), Future(b)) => {
                    pending.push((*a, *b));
                }
                (Tuple(a), Tuple(b)) => pending.extend(a.iter().copied().zip(b.iter().copied())),
                (Function(a, a_result), Function(b, b_result)) => {
                    pending.extend(a.iter().copied().zip(b.iter().copied()));
                    pending.push((*a_result, *b_result));
                }
                _ => return false,
            }
        }
        true
    }

    /// The type in words, down to its second level.
    pub fn describe(&self, described: Type) -> String {
        let word = |of: Type| match self.shape(of) {
            Shape::Unknown | Shape::Recursive(_) => "?",
            Shape::Int => "int",
            Shape::Rational => "rational",
            Shape::Bool => "bool",
            Shape::Void => "no value",
            Shape::Pointer(_) => "a pointer",
            Shape::Array(_) => "an array",
            Shape::Future(_) => "a future",
            Shape::Tuple(_) => "a tuple",
            Shape::Function(..) => "a function",
            Shape::Module(_) => "a module",
        };
        let words = |parts: &[Type]| parts.iter().map(|p| word(*p)).collect::<Vec<_>>().join(", ");
        match self.shape(described) {
            Shape::Pointer(target) => format!("a pointer to {}", word(*target)),
            Shape::Array(part) | Shape::Future(part) => {
                format!("{} of {}", word(described), word(*part))
            }
            Shape::Tuple(parts) => format!("⟨{}⟩", words(parts)),
            Shape::Function(parts, result) => format!("({}) -> {}", words(parts), word(*result)),
            _ => word(described).to_owned(),
        }
    }
}
