//! Functions that call themselves and each other through the store: Landin's knot.

use super::Generator;
use crate::syntax::{Form, Tree, Type};
use twinstep_core::Symbol;

/// The cells of the functions. They are not in scope, so every call counts down.
const KNOTS: [Symbol; 3] = [Symbol::short("k"), Symbol::short("j"), Symbol::short("i")];
const PARAMETERS: [Symbol; 2] = [Symbol::short("p"), Symbol::short("q")];
const COUNT: Symbol = Symbol::short("n");
const COUNTER: Symbol = Symbol::short("c");

/// Beyond this depth, each level does little.
const DEEP: usize = 48;

type Parameters = [(Symbol, Type)];

impl Generator<'_, '_> {
    /// Recursion with any work before and after the call.
    pub(super) fn recursive(&mut self, ty: &Type, depth: usize) -> Tree {
        self.knot(ty, depth, |g, mut call| {
            if depth <= 3 && g.one_in(6) {
                let form = Form::Seq(g.exercise(call.clone(), ty), call);
                call = g.make(form);
            }
            let contexts = if depth > DEEP { 1 } else { [1, 1, 2, 0][g.below(4)] };
            (0..contexts).fold(call, |inner, _| g.any_context(inner, ty))
        })
    }

    /// Calls that go `depth` deep. `step` makes a function's body from its call of the next one.
    pub(super) fn knot(
        &mut self,
        ty: &Type,
        depth: usize,
        step: impl Fn(&mut Self, Tree) -> Tree,
    ) -> Tree {
        let avoided = self.avoids_functions_below;
        let (mut functions, mut others) = ([1, 1, 1, 2, 2, 3][self.below(6)], self.below(5) / 2);
        if depth > DEEP {
            self.avoids_functions_below = self.scope.len();
            (functions, others) = (functions.min(2), others.min(1));
        }
        let mut parameters: Vec<_> =
            PARAMETERS[..others].iter().map(|name| (*name, self.any_type(1))).collect();
        let counts_in_store = others > 0 && self.one_in(4);
        if !counts_in_store {
            parameters.insert(self.below(others + 1), (COUNT, Type::Nat));
        }

        let mut term = self.call(KNOTS[0], &parameters, Form::Nat(depth as u64));
        for (at, knot) in KNOTS[..functions].iter().enumerate() {
            let function = self.function(&parameters, |g| {
                let left = if counts_in_store {
                    Form::Deref(g.make(Form::Var(COUNTER)))
                } else {
                    Form::Var(COUNT)
                };
                let left = g.make(left);
                let fewer = Form::Pred(left.clone());
                let call = g.call(KNOTS[(at + 1) % functions], &parameters, fewer.clone());
                let mut more = step(g, call);
                if counts_in_store {
                    let count = Form::Assign(g.make(Form::Var(COUNTER)), g.make(fewer));
                    more = g.then(count, more);
                }
                let size = 2 * g.below(3);
                let form = Form::If(g.make(Form::IsZero(left)), g.term(ty, size), more);
                g.make(form)
            });
            let tie = Form::Assign(self.make(Form::Var(*knot)), function);
            term = self.then(tie, term);
        }

        let arrow = |result, (_, from): &(Symbol, Type)| Type::function(from.clone(), result);
        let cell = Type::reference(parameters.iter().rfold(ty.clone(), arrow));
        for knot in &KNOTS[..functions] {
            let first = Form::Ref(self.function(&parameters, |g| g.term(ty, 0)));
            let first = self.make(first);
            term = self.with(*knot, cell.clone(), first, term);
        }
        if counts_in_store {
            let counter = Form::Ref(self.make(Form::Nat(depth as u64)));
            let counter = self.make(counter);
            term = self.with(COUNTER, Type::reference(Type::Nat), counter, term);
        }
        self.avoids_functions_below = avoided;
        term
    }

    fn call(&mut self, knot: Symbol, parameters: &Parameters, count: Form) -> Tree {
        let function = Form::Deref(self.make(Form::Var(knot)));
        parameters.iter().fold(self.make(function), |function, (name, ty)| {
            let argument = match *name {
                COUNT => self.make(count.clone()),
                _ if self.one_in(2) => self.term(ty, 3),
                _ => self.nearby(ty),
            };
            self.make(Form::App(function, argument))
        })
    }
}
