//! The syntax tree.

use super::Spelling;
use crate::deep;
use std::sync::Arc;
use twinstep_core::Symbol;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Unit,
    Bool,
    Nat,
    Ref(Arc<Type>),
    Fun(Arc<(Type, Type)>),
}

impl Type {
    pub fn reference(content: Self) -> Self {
        Self::Ref(Arc::new(content))
    }

    pub fn function(parameter: Self, result: Self) -> Self {
        Self::Fun(Arc::new((parameter, result)))
    }
}

pub type Tree = Arc<Term>;

/// A term, with its source line.
#[derive(Debug)]
pub struct Term {
    pub(crate) form: Form,
    pub(crate) line: u32,
    /// Its nodes, saturating. A numeral is one node and annotations are none.
    pub(crate) size: u32,
    pub(crate) height: u32,
    /// How it is printed, if it is a whole program.
    pub(crate) spelling: Spelling,
}

#[derive(Clone, Debug)]
pub enum Form {
    Var(Symbol),
    Unit,
    Bool(bool),
    /// `succ` applied this many times to `0`.
    Nat(u64),
    Abs(Symbol, Type, Tree),
    App(Tree, Tree),
    Seq(Tree, Tree),
    Ref(Tree),
    Deref(Tree),
    Assign(Tree, Tree),
    If(Tree, Tree, Tree),
    /// Never of a numeral.
    Succ(Tree),
    Pred(Tree),
    IsZero(Tree),
    /// Arises only at run time.
    Loc(usize),
    /// A substitution into this body that was written down and not performed. Only the rules as
    /// written make one.
    Inert(Tree),
}

impl Form {
    /// The subterms, left to right.
    #[inline]
    pub fn children(&self) -> impl Iterator<Item = &Tree> {
        use Form::*;
        let slots = match self {
            Var(_) | Unit | Bool(_) | Nat(_) | Loc(_) => [None; 3],
            Abs(_, _, a) | Ref(a) | Deref(a) | Succ(a) | Pred(a) | IsZero(a) | Inert(a) => {
                [Some(a), None, None]
            }
            App(a, b) | Seq(a, b) | Assign(a, b) => [Some(a), Some(b), None],
            If(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        slots.into_iter().map_while(|slot| slot)
    }

    /// Makes the term. `succ` of a numeral is the next numeral, spelled differently.
    #[inline]
    pub fn at(self, line: u32) -> Tree {
        let spelling = Spelling::Usual;
        if let Self::Succ(operand) = &self
            && let Self::Nat(n) = operand.form
        {
            return Arc::new(Term { form: Self::Nat(n + 1), line, size: 1, height: 1, spelling });
        }
        let (size, height) = self.children().fold((1u32, 1), |(size, height), child| {
            (size.saturating_add(child.size), height.max(child.height + 1))
        });
        Arc::new(Term { form: self, line, size, height, spelling })
    }
}

impl Term {
    pub(crate) fn spelt(&self, spelling: Spelling) -> Tree {
        Arc::new(Self { form: self.form.clone(), spelling, ..*self })
    }

    /// The same construct around new subterms, which are made left to right.
    pub(crate) fn map(self: &Tree, mut new: impl FnMut(&Tree) -> Tree) -> Tree {
        use Form::*;
        if self.size == 1 {
            return self.clone();
        }
        let form = deep(|| match &self.form {
            Abs(x, ty, a) => Abs(*x, ty.clone(), new(a)),
            App(a, b) => App(new(a), new(b)),
            Seq(a, b) => Seq(new(a), new(b)),
            Ref(a) => Ref(new(a)),
            Deref(a) => Deref(new(a)),
            Assign(a, b) => Assign(new(a), new(b)),
            If(a, b, c) => If(new(a), new(b), new(c)),
            Succ(a) => Succ(new(a)),
            Pred(a) => Pred(new(a)),
            IsZero(a) => IsZero(new(a)),
            Inert(a) => Inert(new(a)),
            leaf => leaf.clone(),
        });
        form.at(self.line)
    }
}

impl Drop for Term {
    fn drop(&mut self) {
        if self.height > 64 {
            let form = std::mem::replace(&mut self.form, Form::Unit);
            deep(|| drop(form));
        }
    }
}
