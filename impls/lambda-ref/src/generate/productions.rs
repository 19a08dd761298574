//! The ways to make a term of a given type.

use super::{Generator, holds_function};
use crate::syntax::{Form, Tree, Type};
use twinstep_core::Symbol;

/// Makes a term of the type in about so many nodes, or declines.
type Production = fn(&mut Generator<'_, '_>, &Type, usize) -> Option<Tree>;

/// Each production, after its weight and the least size at which it is tried.
const PRODUCTIONS: [(usize, usize, Production); 10] = [
    (8, 0, |g, ty, size| g.use_variable(ty, size)),
    (9, 0, |g, ty, size| Some(g.introduce(ty, size))),
    (2, 3, |g, ty, size| Some(g.conditional(ty, size))),
    (2, 3, |g, ty, size| Some(g.local(ty, size))),
    (2, 3, |g, ty, size| Some(g.sequence(ty, size))),
    (1, 3, |g, ty, size| Some(g.application(ty, size))),
    (1, 2, |g, ty, size| Some(g.load(ty, size))),
    (1, 4, |g, ty, size| g.call_twice(ty, size)),
    (1, 6, |g, ty, _| g.knot(ty)),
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
            Type::Nat if self.large_numerals && self.one_in(32) => {
                Form::Nat(254 + self.below(4) as u64)
            }
            Type::Nat => Form::Nat(self.below(7) as u64),
            Type::Ref(content) => Form::Ref(self.term(content, rest)),
            Type::Fun(parts) => return self.lambda(parts.0.clone(), |g| g.term(&parts.1, rest)),
        };
        self.make(form)
    }

    fn assignment(&mut self, size: usize) -> Tree {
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

    /// Landin's knot, counting down:
    /// `(λk. k := (λn. if iszero n then base else more ((!k) (pred n))); (!k) count) (ref λn. t)`.
    fn knot(&mut self, ty: &Type) -> Option<Tree> {
        const K: Symbol = Symbol::short("k");
        const N: Symbol = Symbol::short("n");
        if !self.recursion || !matches!(ty, Type::Nat | Type::Unit) {
            return None;
        }
        let call = |g: &mut Self, argument: Form| {
            let cell = g.make(Form::Var(K));
            let form = Form::App(g.make(Form::Deref(cell)), g.make(argument));
            g.make(form)
        };
        let n = self.make(Form::Var(N));
        self.scope.push((N, Type::Nat));
        let again = call(self, Form::Pred(n.clone()));
        let more = match ty {
            Type::Nat if !self.one_in(3) => Form::Succ(again),
            _ => Form::Seq(self.term(&Type::Unit, 3), again),
        };
        let body = Form::If(self.make(Form::IsZero(n)), self.term(ty, 0), self.make(more));
        let first = Form::Abs(N, Type::Nat, self.term(ty, 0));
        self.scope.pop();
        let second = Form::Abs(N, Type::Nat, self.make(body));
        let tie = Form::Assign(self.make(Form::Var(K)), self.make(second));
        let count = Form::Nat(1 + self.below(4) as u64);
        let run = Form::Seq(self.make(tie), call(self, count));
        let cell_type = Type::reference(Type::function(Type::Nat, ty.clone()));
        let function = Form::Abs(K, cell_type, self.make(run));
        let cell = Form::Ref(self.make(first));
        let form = Form::App(self.make(function), self.make(cell));
        Some(self.make(form))
    }

    fn wrong_type(&mut self, size: usize) -> Option<Tree> {
        self.ill_typed.then(|| {
            let ty = self.any_type(1);
            self.introduce(&ty, size / 2)
        })
    }
}
