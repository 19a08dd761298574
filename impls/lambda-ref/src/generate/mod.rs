//! Bytes to programs, directed by types.
//!
//! A program binds a few cells and functions, runs some statements, and gives a natural that
//! depends on the store.

mod productions;
mod shrink;

pub use shrink::shrink;

use crate::syntax::{Form, Tree, Type};
use arbitrary::Unstructured;
use twinstep_core::{Feature, Features, Symbol};

pub const RECURSION: &str = "recursion";
pub const LARGE_NUMERALS: &str = "large-numerals";
pub const ILL_TYPED: &str = "ill-typed";

pub const FEATURES: [Feature; 3] = [
    Feature::on(RECURSION, "functions that call themselves through the store"),
    Feature::on(LARGE_NUMERALS, "numerals around 256"),
    Feature::off(ILL_TYPED, "subterms of the wrong type, so that programs stick"),
];

/// Few, so that they are often shadowed.
const NAMES: [Symbol; 7] = {
    const fn name(text: &str) -> Symbol {
        Symbol::short(text)
    }
    [name("x"), name("y"), name("z"), name("a"), name("b"), name("r"), name("s")]
};

pub fn generate(bytes: &mut Unstructured<'_>, features: &Features) -> Tree {
    let mut generator = Generator {
        bytes,
        scope: Vec::with_capacity(12),
        line: 0,
        recursion: features.has(RECURSION),
        large_numerals: features.has(LARGE_NUMERALS),
        ill_typed: features.has(ILL_TYPED),
        avoids_functions_below: 0,
    };
    if generator.bytes.is_empty() {
        return generator.make(Form::Nat(0));
    }
    if generator.one_in(8) {
        let ty = generator.any_type(2);
        return generator.term(&ty, 20);
    }
    let bindings = 1 + generator.below(3);
    generator.program(bindings)
}

struct Generator<'a, 'b> {
    bytes: &'a mut Unstructured<'b>,
    scope: Vec<(Symbol, Type)>,
    line: u32,
    recursion: bool,
    large_numerals: bool,
    ill_typed: bool,
    /// The functions in this much of the scope are not used. A stored function that calls an older
    /// one may be calling itself, with nothing to stop it.
    avoids_functions_below: usize,
}

fn holds_function(ty: &Type) -> bool {
    match ty {
        Type::Ref(content) => holds_function(content),
        other => matches!(other, Type::Fun(_)),
    }
}

impl Generator<'_, '_> {
    /// A number below `bound`, which is at most 256. It is 0 once the bytes run out.
    fn below(&mut self, bound: usize) -> usize {
        let byte = self.bytes.bytes(1).map_or(0, |byte| byte[0]);
        (usize::from(byte) * bound) >> 8
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    fn make(&mut self, form: Form) -> Tree {
        self.line += 1;
        form.at(self.line)
    }

    fn any_type(&mut self, depth: u32) -> Type {
        match self.below(if depth == 0 { 6 } else { 12 }) {
            0..4 => Type::Nat,
            4 => Type::Bool,
            5 => Type::Unit,
            6..10 => Type::reference(self.any_type(depth - 1)),
            _ => Type::function(self.any_type(depth - 1), self.any_type(depth - 1)),
        }
    }

    /// A type worth naming: mostly a cell or a function.
    fn binding_type(&mut self) -> Type {
        match self.below(10) {
            0..4 => Type::reference(Type::Nat),
            4 => Type::reference(Type::function(self.any_type(0), self.any_type(0))),
            5 => Type::reference(self.any_type(1)),
            6 | 7 => Type::function(self.any_type(1), self.any_type(1)),
            _ => self.any_type(2),
        }
    }

    /// A variable in scope whose type passes `fits`.
    fn variable(&mut self, fits: impl Fn(&Type) -> bool) -> Option<(Tree, Type)> {
        let count = self.scope.len();
        let start = self.below(count.min(256));
        let (name, ty) = (start..count).chain(0..start).find_map(|at| {
            let (name, ty) = &self.scope[at];
            let is_usable = fits(ty)
                && self.scope[at + 1..].iter().all(|(later, _)| later != name)
                && !(at < self.avoids_functions_below && holds_function(ty));
            is_usable.then(|| (*name, ty.clone()))
        })?;
        Some((self.make(Form::Var(name)), ty))
    }

    fn lambda(&mut self, parameter: Type, body: impl FnOnce(&mut Self) -> Tree) -> Tree {
        let name = NAMES[self.below(NAMES.len())];
        self.scope.push((name, parameter.clone()));
        let body = body(self);
        self.scope.pop();
        self.make(Form::Abs(name, parameter, body))
    }

    /// `(λx:T. body) t`, where `t` has about `size` nodes.
    fn bind(&mut self, ty: Type, size: usize, body: impl FnOnce(&mut Self) -> Tree) -> Tree {
        let bound = self.term(&ty, size);
        let function = self.lambda(ty, body);
        self.make(Form::App(function, bound))
    }

    fn program(&mut self, bindings: usize) -> Tree {
        if bindings > 0 {
            let is_first = self.scope.is_empty();
            let ty = if is_first { Type::reference(Type::Nat) } else { self.binding_type() };
            let size = if holds_function(&ty) { 6 } else { 1 + self.below(3) };
            return self.bind(ty, size, |this| this.program(bindings - 1));
        }
        let mut statements = Vec::new();
        for _ in 0..=self.below(2) {
            statements.push(self.term(&Type::Unit, 6));
        }
        let mut result = match self.variable(|ty| matches!(ty, Type::Ref(n) if **n == Type::Nat)) {
            Some((cell, _)) if !self.one_in(2) => self.make(Form::Deref(cell)),
            _ => self.term(&Type::Nat, 7),
        };
        while let Some(statement) = statements.pop() {
            result = self.make(Form::Seq(statement, result));
        }
        result
    }
}
