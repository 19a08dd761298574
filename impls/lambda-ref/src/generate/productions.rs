//! The ways to make a term of a given type.

use super::{Generator, holds_function};
use crate::syntax::{Form, Tree, Type};
use arbitrary::Unstructured;
use twinstep_core::Symbol;
use twinstep_core::generate::boundary;

/// The greatest power of two that may be written.
const NUMERAL_BITS: u32 = 39;

/// Makes a term of the type in about so many nodes, or declines.
type Production = fn(&mut Generator<'_, '_>, &Type, usize) -> Option<Tree>;

/// Each production, after its weight and the least size at which it is tried.
const PRODUCTIONS: [(usize, usize, Production); 11] = [
    (8, 0, |g, ty, size| g.use_variable(ty, size)),
    (9, 0, |g, ty, size| Some(g.introduce(ty, size))),
    (2, 3, |g, ty, size| Some(g.conditional(ty, size))),
    (2, 3, |g, ty, size| Some(g.local(ty, size))),
    (2, 3, |g, ty, size| Some(g.sequence(ty, size))),
    (1, 3, |g, ty, size| Some(g.application(ty, size))),
    (1, 2, |g, ty, size| Some(g.load(ty, size))),
    (1, 4, |g, ty, size| g.call_twice(ty, size)),
    (1, 4, |g, ty, size| Some(g.surround(ty, size))),
    (1, 6, |g, ty, _| g.recurse(ty)),
    (2, 0, |g, _, size| g.wrong_type(size)),
];

/// Whether calls and loads lead from a value of type `from` to one of type `goal`.
fn leads_to(from: &Type, goal: &Type) -> bool {
    from == goal
        || match from {
            Type::Ref(content) => leads_to(content, goal),
            Type::Fun(parts) => leads_to(&parts.1, goal),
            _ => false,
        }
}

impl Generator<'_, '_> {
    pub(super) fn term(&mut self, ty: &Type, size: usize) -> Tree {
        let fitting = || PRODUCTIONS.iter().filter(|(_, least, _)| size >= *least);
        let mut roll = self.below(fitting().map(|(weight, ..)| weight).sum());
        let chosen = fitting().find(|(weight, ..)| {
            let is_hit = roll < *weight;
            roll = roll.saturating_sub(*weight);
            is_hit
        });
        let made = chosen.and_then(|(.., production)| production(self, ty, size));
        made.unwrap_or_else(|| self.introduce(ty, size))
    }

    /// A variable, called and loaded until it has the type.
    fn use_variable(&mut self, goal: &Type, size: usize) -> Option<Tree> {
        let (mut term, mut ty) = match size {
            0 => self.variable(|ty| ty == goal || matches!(ty, Type::Ref(c) if **c == *goal))?,
            _ => self.variable(|ty| leads_to(ty, goal))?,
        };
        while ty != *goal {
            let (form, result) = match &ty {
                Type::Ref(content) => (Form::Deref(term), (**content).clone()),
                Type::Fun(parts) => {
                    (Form::App(term, self.term(&parts.0, size / 3)), parts.1.clone())
                }
                _ => return None,
            };
            (term, ty) = (self.make(form), result);
        }
        Some(term)
    }

    /// The type's own constructs.
    fn introduce(&mut self, ty: &Type, size: usize) -> Tree {
        let rest = size.saturating_sub(1);
        let form = match ty {
            Type::Unit if size >= 2 => return self.assignment(size),
            Type::Unit => Form::Unit,
            Type::Bool if size >= 2 => Form::IsZero(self.term(&Type::Nat, rest)),
            Type::Bool => Form::Bool(self.one_in(2)),
            Type::Nat if size >= 2 && self.one_in(3) => Form::Pred(self.term(ty, rest / 2)),
            Type::Nat if size >= 2 => Form::Succ(self.term(ty, rest / 2)),
            Type::Nat => Form::Nat(self.numeral()),
            Type::Ref(content) => Form::Ref(self.term(content, rest)),
            Type::Fun(parts) => return self.lambda(parts.0.clone(), |g| g.term(&parts.1, rest)),
        };
        self.make(form)
    }

    fn numeral(&mut self) -> u64 {
        if self.favours_boundaries && self.one_in(2) {
            let choice = [self.below(256) as u8, self.below(256) as u8];
            return match self.below(4) {
                0 => (2 << self.below(NUMERAL_BITS as usize)) - 1 + self.below(3) as u64,
                _ => boundary(&mut Unstructured::new(&choice), NUMERAL_BITS) as u64,
            };
        }
        let is_large = self.large_numerals && self.one_in(32);
        (if is_large { 254 + self.below(4) } else { self.below(7) }) as u64
    }

    pub(super) fn assignment(&mut self, size: usize) -> Tree {
        let (target, content) = match self.variable(|ty| matches!(ty, Type::Ref(_))) {
            Some((cell, Type::Ref(content))) if !self.one_in(5) => (cell, (*content).clone()),
            _ => {
                let content = self.any_type(0);
                (self.term(&Type::reference(content.clone()), size / 2), content)
            }
        };
        let before = self.avoids_functions_below;
        if holds_function(&content) && !(self.recursion && self.one_in(16)) {
            self.avoids_functions_below = self.scope.len();
        }
        let value = self.term(&content, size - 2);
        self.avoids_functions_below = before;
        self.make(Form::Assign(target, value))
    }

    fn conditional(&mut self, ty: &Type, size: usize) -> Tree {
        let condition = self.term(&Type::Bool, size / 2);
        let form = Form::If(condition, self.term(ty, size / 3), self.term(ty, size / 3));
        self.make(form)
    }

    fn local(&mut self, ty: &Type, size: usize) -> Tree {
        let bound = self.binding_type();
        self.bind(bound, size / 3, |g| g.term(ty, size - 2))
    }

    fn sequence(&mut self, ty: &Type, size: usize) -> Tree {
        let form = Form::Seq(self.term(&Type::Unit, size / 2 + 1), self.term(ty, size / 3));
        self.make(form)
    }

    fn application(&mut self, ty: &Type, size: usize) -> Tree {
        let parameter = self.any_type(1);
        let function = self.term(&Type::function(parameter.clone(), ty.clone()), size - 1);
        let form = Form::App(function, self.term(&parameter, size / 3));
        self.make(form)
    }

    fn load(&mut self, ty: &Type, size: usize) -> Tree {
        let form = Form::Deref(self.term(&Type::reference(ty.clone()), size - 1));
        self.make(form)
    }

    /// `f (f t)`: the same code runs in two environments.
    fn call_twice(&mut self, ty: &Type, size: usize) -> Option<Tree> {
        const F: Symbol = Symbol::short("f");
        if holds_function(ty) {
            return None;
        }
        let endo = Type::function(ty.clone(), ty.clone());
        let function = self.term(&endo, size - 1);
        let mut body = self.term(ty, 1);
        for _ in 0..2 {
            let form = Form::App(self.make(Form::Var(F)), body);
            body = self.make(form);
        }
        let form = Form::App(self.make(Form::Abs(F, endo, body)), function);
        Some(self.make(form))
    }

    fn surround(&mut self, ty: &Type, size: usize) -> Tree {
        let inner = self.term(ty, size / 2);
        self.any_context(inner, ty)
    }

    fn recurse(&mut self, ty: &Type) -> Option<Tree> {
        let depth = [1, 2, 1, 2, 3, 3, 4, 6][self.below(8)];
        self.recursion.then(|| self.recursive(ty, depth))
    }

    fn wrong_type(&mut self, size: usize) -> Option<Tree> {
        self.ill_typed.then(|| {
            let ty = self.any_type(1);
            self.introduce(&ty, size / 2)
        })
    }
}
