//! Simpler programs. Those of a well-typed program are well typed.

use super::erase::{erase, function_types};
use super::prune::prune;
use crate::check::{Context, type_of};
use crate::deep;
use crate::syntax::{Form, Spelling, Tree, Type};
use twinstep_core::{Candidates, Symbol};

/// How far below a subterm its replacement is looked for.
const REACH: u32 = 4;
/// Above this size, one node at a time would take too many runs.
const LARGE: u32 = 60;
/// A numeral above this may be what makes a run long.
const SMALL_NUMERAL: u64 = 8;
const FEW_NUMERALS: usize = 6;

pub fn shrink(program: &Tree, candidates: &mut Candidates<'_, Tree>) {
    let is_typed = type_of(&mut Vec::new(), program).is_ok();
    let mut shrinker = Shrinker { program, is_typed, gamma: Vec::new(), candidates };
    shrinker.candidates.offer(|| Some(program.spelt(Spelling::Usual)));
    let mut numerals = Vec::new();
    large_numerals(program, 0, &mut numerals);
    if numerals.len() <= FEW_NUMERALS {
        numerals.into_iter().for_each(|(position, n)| shrinker.lower(position, n));
    }
    if program.size > LARGE {
        prune(program, &mut |alternatives| shrinker.offer_first(alternatives));
    }
    shrinker.visit(program, 0);
    let mut types = Vec::new();
    function_types(program, &mut types);
    for ty in &types {
        shrinker.offer(0, || erase(program, ty));
    }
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
        let program = self.program;
        self.offer_first(std::iter::once_with(|| replace(program, position, &new())));
    }

    fn offer_first(&mut self, mut alternatives: impl Iterator<Item = Tree>) {
        self.candidates.offer(|| {
            let is_valid = |each: &Tree| !self.is_typed || type_of(&mut Vec::new(), each).is_ok();
            Some(alternatives.find(is_valid)?.spelt(self.program.spelling))
        });
    }

    /// Searches by halves for the least numeral that will do. Each offer clears a bit, so none
    /// can succeed twice and count down slowly.
    fn lower(&mut self, position: u32, n: u64) {
        for bit in (0..u64::BITS).rev().map(|at| 1 << at).filter(|bit| n & bit != 0) {
            self.offer(position, || Form::Nat(n - bit).at(0));
            self.offer(position, || Form::Nat((n - bit) | (bit - 1)).at(0));
        }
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
            for name in self.variables(&ty) {
                self.offer(position, || Form::Var(name).at(0));
            }
        }
        if let Form::Seq(first, rest) = &term.form
            && let Form::Assign(target, value) = &first.form
            && let Form::Var(cell) = target.form
        {
            self.offer(position, || forward(cell, value, rest));
        }
        match &term.form {
            Form::App(function, argument) => {
                if let Form::Abs(name, parameter, body) = &function.form {
                    self.offer(position, || inline(*name, argument, body));
                    for other in self.variables(parameter) {
                        self.offer(position, || inline(*name, &Form::Var(other).at(0), body));
                    }
                    // A cell may as well start with what it is given first.
                    if let (Form::Ref(_), Form::Seq(first, rest)) = (&argument.form, &body.form)
                        && let Form::Assign(_, value) = &first.form
                    {
                        self.offer(position, || {
                            let function = function.map(|_| rest.clone());
                            Form::App(function, Form::Ref(value.clone()).at(0)).at(0)
                        });
                    }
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
                self.offer(position, || Form::Nat(1).at(0));
                self.lower(position, *n);
            }
            _ if term.size > 1 && ty == Type::Nat => self.offer(position, || Form::Nat(1).at(0)),
            _ if term.size > 1 && ty == Type::Bool => {
                self.offer(position, || Form::Bool(false).at(0))
            }
            _ => {}
        }
    }

    /// The nearest few of a type.
    fn variables(&self, ty: &Type) -> Vec<Symbol> {
        let fitting = self.gamma.iter().rev().filter(|(_, own)| own == ty);
        fitting.map(|(name, _)| *name).take(4).collect()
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

fn large_numerals(term: &Tree, position: u32, found: &mut Vec<(u32, u64)>) {
    if let Form::Nat(n) = term.form {
        found.extend((n > SMALL_NUMERAL).then_some((position, n)));
    }
    term.form.children().fold(position + 1, |next, child| {
        deep(|| large_numerals(child, next, found));
        next + child.size
    });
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

/// Puts what was stored in a cell where it is loaded.
fn forward(cell: Symbol, value: &Tree, term: &Tree) -> Tree {
    match &term.form {
        Form::Deref(from) if matches!(from.form, Form::Var(name) if name == cell) => value.clone(),
        _ => term.map(|child| forward(cell, value, child)),
    }
}

/// The simplest closed term of a type.
pub(super) fn least(ty: &Type) -> Tree {
    let form = deep(|| match ty {
        Type::Unit => Form::Unit,
        Type::Bool => Form::Bool(true),
        Type::Nat => Form::Nat(0),
        Type::Ref(content) => Form::Ref(least(content)),
        Type::Fun(parts) => Form::Abs(Symbol::new("a"), parts.0.clone(), least(&parts.1)),
    });
    form.at(0)
}
