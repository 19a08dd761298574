//! Terms around a given one: what waits for its value, and what uses it.

use super::{Generator, holds_function};
use crate::syntax::{Form, Tree, Type};
use twinstep_core::Symbol;

/// How many kinds of [context](Generator::context) there are.
pub const CONTEXTS: usize = 15;

/// Never in scope, so it captures nothing.
pub const UNUSED: Symbol = Symbol::short("_");

impl Generator<'_, '_> {
    /// A small term, and mostly one of the nearest variables.
    pub(super) fn nearby(&mut self, ty: &Type) -> Tree {
        let start = self.scope.len().saturating_sub(1 + self.below(4));
        match self.variable_from(start, |own| own == ty) {
            Some((variable, _)) if !self.one_in(5) => variable,
            _ => self.term(ty, 1),
        }
    }

    pub(super) fn statement(&mut self) -> Tree {
        self.assignment(3)
    }

    /// A statement that loads and calls `term` until there is something to store.
    pub(super) fn exercise(&mut self, term: Tree, ty: &Type) -> Tree {
        let form = match ty {
            Type::Unit => return term,
            Type::Nat => Form::Assign(self.nearby(&Type::reference(Type::Nat)), term),
            Type::Bool => Form::If(term, self.statement(), self.make(Form::Unit)),
            Type::Ref(content) if !holds_function(content) && self.one_in(3) => {
                Form::Assign(term, self.nearby(content))
            }
            Type::Ref(content) => {
                let loaded = self.make(Form::Deref(term));
                return self.exercise(loaded, content);
            }
            Type::Fun(parts) => {
                let call = Form::App(term, self.nearby(&parts.0));
                let call = self.make(call);
                return self.exercise(call, &parts.1);
            }
        };
        self.make(form)
    }

    pub(super) fn any_context(&mut self, hole: Tree, ty: &Type) -> Tree {
        let kind = self.below(CONTEXTS);
        self.context(kind, hole, ty)
    }

    /// A term of the type of `hole` that evaluates it once. Together the kinds put it in every
    /// position of every construct, and most go on to read variables afterwards.
    pub(super) fn context(&mut self, kind: usize, hole: Tree, ty: &Type) -> Tree {
        let form = match (kind, ty) {
            (0 | 1, Type::Nat) => Form::Succ(hole),
            (2, Type::Nat) => Form::Pred(hole),
            (3 | 4, Type::Nat) => {
                Form::If(self.make(Form::IsZero(hole)), self.nearby(ty), self.nearby(ty))
            }
            (0..=4, Type::Bool) => Form::If(hole, self.nearby(ty), self.nearby(ty)),
            (0..=4, Type::Unit) => Form::Seq(hole, self.statement()),
            (0..=2, Type::Ref(_)) => Form::Ref(self.make(Form::Deref(hole))),
            (5, _) => Form::Deref(self.make(Form::Ref(hole))),
            (0..=6, _) => Form::Seq(self.exercise(hole, ty), self.nearby(ty)),
            (7, _) => {
                let function = self.lambda(ty.clone(), |g| {
                    let form = Form::Seq(g.statement(), g.nearby(ty));
                    g.make(form)
                });
                Form::App(function, hole)
            }
            (8, _) => {
                let other = self.any_type(0);
                let function =
                    self.lambda(ty.clone(), |g| g.lambda(other.clone(), |g| g.nearby(ty)));
                Form::App(self.make(Form::App(function, hole)), self.nearby(&other))
            }
            (9, _) => {
                let cell = self.lambda(ty.clone(), |g| g.nearby(&Type::reference(Type::Nat)));
                let store = Form::Assign(self.make(Form::App(cell, hole)), self.nearby(&Type::Nat));
                Form::Seq(self.make(store), self.nearby(ty))
            }
            (10, _) => Form::App(self.nearby(&Type::function(ty.clone(), ty.clone())), hole),
            (11, _) => Form::App(self.lambda(ty.clone(), |g| g.nearby(ty)), hole),
            (12, _) => Form::Seq(self.statement(), hole),
            (13, _) => {
                let (truth, other) = (self.one_in(2), self.nearby(ty));
                let (yes, no) = if truth { (hole, other) } else { (other, hole) };
                Form::If(self.make(Form::Bool(truth)), yes, no)
            }
            _ => {
                let other = self.any_type(1);
                let bound = self.nearby(&other);
                return self.with(UNUSED, other, bound, hole);
            }
        };
        self.make(form)
    }
}
