//! Terms that are large in one dimension, and that then use what they have built.

use super::Generator;
use super::contexts::{CONTEXTS, UNUSED};
use crate::syntax::{Form, Tree, Type};
use twinstep_core::Symbol;

/// Makes a term of the type, in which something is so many.
type Dimension = fn(&mut Generator<'_, '_>, &Type, usize) -> Tree;

/// Those that have more variants are listed more often.
pub const DIMENSIONS: [Dimension; 16] = [
    |g, ty, depth| g.deep_calls(ty, depth),
    |g, ty, depth| g.deep_calls(ty, depth),
    |g, ty, depth| g.deep_calls(ty, depth),
    |g, ty, count| g.bindings(ty, count, "v"),
    |g, ty, count| g.bindings(ty, count, "v"),
    |g, ty, count| g.bindings(ty, count, "v"),
    |g, ty, count| g.parameters(ty, count),
    |g, ty, depth| g.nesting(ty, depth),
    |g, ty, depth| g.nesting(ty, depth),
    |g, ty, count| g.repeat(ty, count, |g| g.term(&Type::Unit, 5)),
    |g, ty, count| g.allocations(ty, count),
    |g, ty, count| g.allocations(ty, count),
    |g, ty, length| g.closures(ty, length),
    |g, ty, length| g.statements(ty, length),
    |g, ty, depth| g.indirection(ty, depth),
    |g, ty, length| g.bindings(ty, 3, &"vV'_9".repeat(length)[..length]),
];

/// Up to this many variables, a program may use every one.
const ALL_USED: usize = 80;
const MAX_NESTING_SIZE: u32 = 1_500;

const OUTER: Symbol = Symbol::short("h");
const INNER: Symbol = Symbol::short("g");

impl Generator<'_, '_> {
    /// If the program is still to have a large term: that, and then the rest, with it in scope.
    pub(super) fn stretch(&mut self) -> Option<Tree> {
        let mut dimensions = DIMENSIONS.iter().enumerate();
        let (make, size) = dimensions.find_map(|(at, make)| Some((make, self.tails.take(at)?)))?;
        let ty = if self.one_in(3) { self.any_type(1) } else { Type::Nat };
        let mut large = make(self, &ty, size);
        for _ in 0..self.below(3) {
            large = self.any_context(large, &ty);
        }
        let rest = self.lambda(ty.clone(), |g| {
            let result = g.make(Form::Var(g.scope[g.scope.len() - 1].0));
            let (used, rest) = (g.exercise(result.clone(), &ty), g.program(0));
            // Sides that give only outcomes should depend on it too.
            let rest = if ty == Type::Nat && g.one_in(2) {
                g.with(UNUSED, Type::Nat, rest, result)
            } else {
                rest
            };
            g.make(Form::Seq(used, rest))
        });
        Some(self.make(Form::App(rest, large)))
    }

    fn deep_calls(&mut self, ty: &Type, depth: usize) -> Tree {
        if self.recursion { self.recursive(ty, depth) } else { self.nesting(ty, depth) }
    }

    /// Contexts of one kind, or of all, around each other.
    fn nesting(&mut self, ty: &Type, depth: usize) -> Tree {
        let only = (!self.one_in(3)).then(|| self.below(CONTEXTS));
        // `succ` of a numeral would be no context.
        let start = self.term(ty, 4);
        let mut term = self.with(UNUSED, Type::Unit, Form::Unit.at(0), start);
        for _ in 0..depth {
            if term.height as usize > 2 * depth + 16 || term.size > MAX_NESTING_SIZE {
                break;
            }
            let kind = only.unwrap_or_else(|| self.below(CONTEXTS));
            term = self.context(kind, term, ty);
        }
        term
    }

    /// Runs a statement so many times, in a loop if there may be one.
    fn repeat(&mut self, ty: &Type, count: usize, statement: impl Fn(&mut Self) -> Tree) -> Tree {
        let step = |g: &mut Self, rest| {
            let form = Form::Seq(statement(g), rest);
            g.make(form)
        };
        if self.recursion {
            return self.knot(ty, count, step);
        }
        (0..count.min(ALL_USED)).fold(self.term(ty, 3), |rest, _| step(self, rest))
    }

    /// Fresh cells, of which a few may be kept.
    fn allocations(&mut self, ty: &Type, count: usize) -> Tree {
        let content = self.any_type(2);
        let cell = Type::reference(content.clone());
        let allocate = |g: &mut Self| {
            let fresh = Form::Ref(g.nearby(&content));
            let user = g.lambda(cell.clone(), |g| {
                let newest = g.nearby(&cell);
                if g.one_in(2) {
                    let form = Form::Assign(g.nearby(&Type::reference(cell.clone())), newest);
                    return g.make(form);
                }
                g.exercise(newest, &cell)
            });
            let form = Form::App(user, g.make(fresh));
            g.make(form)
        };
        self.bind(Type::reference(cell.clone()), 2, |g| g.repeat(ty, count, allocate))
    }

    /// A function that is wrapped in a new closure again and again, and then called.
    fn closures(&mut self, ty: &Type, length: usize) -> Tree {
        let parameter = self.any_type(0);
        let function = Type::function(parameter.clone(), ty.clone());
        let (cell, is_linked) = (Type::reference(function.clone()), self.one_in(2));
        let newest = Form::Deref(self.make(Form::Var(OUTER)));
        let newest = self.make(newest);
        let wrap = |g: &mut Self| {
            let closure = g.lambda(parameter.clone(), |g| {
                let older = g.make(Form::Var(INNER));
                let older = if is_linked { g.make(Form::Deref(older)) } else { older };
                let call = Form::App(older, g.nearby(&parameter));
                let call = g.make(call);
                g.any_context(call, ty)
            });
            let wrapped = if is_linked {
                let link = g.make(Form::Ref(newest.clone()));
                g.with(INNER, cell.clone(), link, closure)
            } else {
                g.with(INNER, function.clone(), newest.clone(), closure)
            };
            let form = Form::Assign(g.make(Form::Var(OUTER)), wrapped);
            g.make(form)
        };
        let built = self.repeat(&Type::Unit, length, wrap);
        let call = Form::App(newest, self.nearby(&parameter));
        let body = Form::Seq(built, self.make(call));
        let first = Form::Ref(self.term(&function, 2));
        let (first, body) = (self.make(first), self.make(body));
        self.with(OUTER, cell, first, body)
    }

    /// A sequence, grouped to the right or to the left.
    fn statements(&mut self, ty: &Type, length: usize) -> Tree {
        let (same, leans_left) = (self.one_in(2).then(|| self.statement()), self.one_in(3));
        let all = (1..length).fold(self.statement(), |others, _| {
            let one = same.clone().unwrap_or_else(|| self.statement());
            self.make(if leans_left { Form::Seq(others, one) } else { Form::Seq(one, others) })
        });
        let form = Form::Seq(all, self.term(ty, 3));
        self.make(form)
    }

    /// A reference to a reference to … a value, which is changed near the far end and read.
    fn indirection(&mut self, ty: &Type, depth: usize) -> Tree {
        let wrap = |g: &mut Self, form: fn(Tree) -> Form, times, term| {
            (0..times).fold(term, |inner, _| g.make(form(inner)))
        };
        let (outer, replaced) = (self.make(Form::Var(OUTER)), self.below(3));
        let (old, new) = (self.term(ty, 2), self.term(ty, 2));
        let target = wrap(self, Form::Deref, depth - 1 - replaced, outer.clone());
        let store = Form::Assign(target, wrap(self, Form::Ref, replaced, new));
        let (load, chain) =
            (wrap(self, Form::Deref, depth, outer), wrap(self, Form::Ref, depth, old));
        let body = self.then(store, load);
        self.with(
            OUTER,
            (0..depth).fold(ty.clone(), |inner, _| Type::reference(inner)),
            chain,
            body,
        )
    }

    /// Variables with values that can be told apart. Some programs reuse a few of the names.
    fn variables(&mut self, count: usize, stem: &str) -> (Vec<(Symbol, Type)>, Vec<Tree>) {
        let names = if self.one_in(5) { 1 + self.below(3) } else { count };
        let style = self.below(4);
        let variable = |at: usize| {
            let name = Symbol::new(&format!("{stem}{}", at.min(1) + at.saturating_sub(1) % names));
            let number = self.make(Form::Nat(at as u64 + 1));
            let (ty, value) = match style {
                2 => (Type::reference(Type::Nat), self.make(Form::Ref(number))),
                3 if self.below(count) < 8 => {
                    let ty = self.binding_type();
                    let value = self.term(&ty, 3);
                    (ty, value)
                }
                _ => (Type::Nat, number),
            };
            ((name, ty), value)
        };
        (0..count).map(variable).unzip()
    }

    /// Uses the last `count` variables in scope: all, or those at both ends and a few between.
    fn use_variables(&mut self, ty: &Type, count: usize) -> Tree {
        let chosen = if count <= ALL_USED && self.one_in(2) {
            (0..count).collect()
        } else {
            vec![0, count - 1, self.below(count), 1, self.below(count)]
        };
        let first = self.scope.len() - count;
        let start = if self.one_in(2) { first } else { 0 };
        let oldest = self.variable_from(start, |own| own == ty).filter(|_| !self.one_in(4));
        let mut body = oldest.map_or_else(|| self.term(ty, 4), |(variable, _)| variable);
        for at in chosen {
            if let Some((variable, own)) = self.variable_from(first + at, |_| true) {
                let form = Form::Seq(self.exercise(variable, &own), body);
                body = self.make(form);
            }
        }
        if self.one_in(2) {
            return body;
        }
        // A closure captures them, and is called twice.
        let closure = self.make(Form::Abs(UNUSED, Type::Unit, body));
        let call = Form::App(self.make(Form::Var(INNER)), self.make(Form::Unit));
        let call = self.make(call);
        let twice = Form::Seq(self.exercise(call.clone(), ty), call);
        let twice = self.make(twice);
        self.with(INNER, Type::function(Type::Unit, ty.clone()), closure, twice)
    }

    fn bindings(&mut self, ty: &Type, count: usize, stem: &str) -> Tree {
        let (variables, values) = self.variables(count, stem);
        let body = self.within(&variables, |g| g.use_variables(ty, count));
        let pairs = variables.into_iter().zip(values);
        pairs.rfold(body, |body, ((name, own), value)| self.with(name, own, value, body))
    }

    /// A curried function. What is left after all arguments but one may be called twice.
    fn parameters(&mut self, ty: &Type, count: usize) -> Tree {
        let (variables, mut values) = self.variables(count, "v");
        let function = self.function(&variables, |g| g.use_variables(ty, count));
        let last = self.one_in(2).then(|| values.pop()).flatten();
        let applied = values.into_iter().fold(function, |f, value| self.make(Form::App(f, value)));
        let Some(last) = last else { return applied };
        let (partial, missing) = (self.make(Form::Var(OUTER)), &variables[count - 1].1);
        let other = Form::App(partial.clone(), self.nearby(missing));
        let other = self.make(other);
        let body = Form::Seq(self.exercise(other, ty), self.make(Form::App(partial, last)));
        let body = self.make(body);
        self.with(OUTER, Type::function(missing.clone(), ty.clone()), applied, body)
    }
}
