//! Simpler programs. Those of a well-typed program are well typed.

use crate::check::{Context, type_of};
use crate::deep;
use crate::syntax::{Form, Tree, Type};
use twinstep_core::{Candidates, Symbol};

/// How far below a subterm its replacement is looked for.
const REACH: u32 = 4;

pub fn shrink(program: &Tree, candidates: &mut Candidates<'_, Tree>) {
    let is_typed = type_of(&mut Vec::new(), program).is_ok();
    let mut shrinker = Shrinker { program, is_typed, gamma: Vec::new(), candidates };
    shrinker.visit(program, 0);
}

struct Shrinker<'a, 'b> {
    program: &'a Tree,
    is_typed: bool,
    gamma: Context,
    candidates: &'a mut Candidates<'b, Tree>,
}

impl Shrinker<'_, '_> {
    /// Offers the program with something else at the `position`th node, in preorder.
    fn offer(&mut self, position: u32, new: impl FnOnce() -> Tree) {
        self.candidates.offer(|| {
            let candidate = replace(self.program, position, &new());
            (!self.is_typed || type_of(&mut Vec::new(), &candidate).is_ok()).then_some(candidate)
        });
    }

    fn visit(&mut self, term: &Tree, position: u32) {
        if self.candidates.is_done() {
            return;
        }
        self.simplify(term, position);
        let outer = self.gamma.len();
        if let Form::Abs(name, ty, _) = &term.form {
            self.gamma.push((*name, ty.clone()));
        }
        let mut next = position + 1;
        for child in term.form.children() {
            deep(|| self.visit(child, next));
            next += child.size;
        }
        self.gamma.truncate(outer);
    }

    fn simplify(&mut self, term: &Tree, position: u32) {
        let ty = type_of(&mut self.gamma, term).unwrap_or(Type::Unit);
        self.offer(position, || least(&ty));
        self.hoist(term, position, if position == 0 { u32::MAX } else { REACH });
        if term.size > 1 {
            let variables = self.gamma.iter().rev().filter(|(_, own)| *own == ty);
            for name in variables.map(|(name, _)| *name).take(4).collect::<Vec<_>>() {
                self.offer(position, || Form::Var(name).at(0));
            }
        }
        match &term.form {
            Form::App(function, argument) => {
                if let Form::Abs(name, _, body) = &function.form {
                    self.offer(position, || inline(*name, argument, body));
                    // An unused parameter can have any type.
                    let ignoring = || Form::Abs(*name, Type::Unit, body.clone()).at(0);
                    self.offer(position, || Form::App(ignoring(), Form::Unit.at(0)).at(0));
                }
            }
            Form::Abs(name, _, body) => {
                self.offer(position, || Form::Abs(*name, Type::Nat, body.clone()).at(0));
            }
            Form::Nat(n @ 1..) => {
                self.offer(position, || Form::Nat(n / 2).at(0));
                self.offer(position, || Form::Nat(n - 1).at(0));
            }
            _ if term.size > 1 && ty == Type::Nat => self.offer(position, || Form::Nat(1).at(0)),
            _ if term.size > 1 && ty == Type::Bool => {
                self.offer(position, || Form::Bool(false).at(0))
            }
            _ => {}
        }
    }

    /// Offers the subterms of `term` in its place.
    fn hoist(&mut self, term: &Tree, position: u32, reach: u32) {
        for child in term.form.children() {
            self.offer(position, || child.clone());
            if reach > 1 {
                deep(|| self.hoist(child, position, reach - 1));
            }
        }
    }
}

fn replace(term: &Tree, position: u32, new: &Tree) -> Tree {
    let Some(mut rest) = position.checked_sub(1) else { return new.clone() };
    term.map(|child| {
        let result = if rest < child.size { replace(child, rest, new) } else { child.clone() };
        rest = rest.wrapping_sub(child.size);
        result
    })
}

/// May capture a variable, which only makes one more candidate to try.
fn inline(name: Symbol, argument: &Tree, body: &Tree) -> Tree {
    match body.form {
        Form::Abs(bound, ..) if bound == name => body.clone(),
        Form::Var(used) if used == name => argument.clone(),
        _ => body.map(|child| inline(name, argument, child)),
    }
}

/// The simplest closed term of a type.
fn least(ty: &Type) -> Tree {
    let form = deep(|| match ty {
        Type::Unit => Form::Unit,
        Type::Bool => Form::Bool(true),
        Type::Nat => Form::Nat(0),
        Type::Ref(content) => Form::Ref(least(content)),
        Type::Fun(parts) => Form::Abs(Symbol::new("a"), parts.0.clone(), least(&parts.1)),
    });
    form.at(0)
}
