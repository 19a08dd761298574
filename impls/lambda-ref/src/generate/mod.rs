//! Bytes to programs, directed by types.
//!
//! A program binds a few cells and functions, runs some statements, and gives a natural that
//! depends on the store.

mod contexts;
mod erase;
mod productions;
mod prune;
mod recursion;
mod shrink;
mod tails;
mod wrap;

pub use shrink::shrink;
pub use wrap::wrap;

use crate::syntax::{Form, Spelling, Tree, Type};
use arbitrary::Unstructured;
use fastrand::Rng;
use twinstep_core::generate::Tails;
use twinstep_core::{Feature, Features, Symbol};

pub const RECURSION: &str = "recursion";
pub const LARGE_NUMERALS: &str = "large-numerals";
pub const LONG_TAILS: &str = "long-tails";
pub const SPELLINGS: &str = "spellings";
pub const ILL_TYPED: &str = "ill-typed";

pub const FEATURES: [Feature; 5] = [
    Feature::on(RECURSION, "functions that call themselves and each other through the store"),
    Feature::on(LARGE_NUMERALS, "numerals around 256"),
    Feature::on(LONG_TAILS, "now and then a count or a depth of up to 268, or numerals up to 2^39"),
    Feature::on(SPELLINGS, "now and then a comment, other spellings and fewer parentheses"),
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
    if bytes.is_empty() {
        return Form::Nat(0).at(1);
    }
    let tails = Tails::draw(bytes, tails::DIMENSIONS.len());
    let [share, spelling, seed @ ..]: [u8; 4] = bytes.arbitrary().unwrap_or_default();
    let (long_tails, large_numerals) = (features.has(LONG_TAILS), features.has(LARGE_NUMERALS));
    // Ordinary programs are so cheap that the usual share of large ones would crowd them out.
    let is_large = long_tails
        && (share >= 224 || tails.is_asked_for())
        && (0..tails::DIMENSIONS.len()).any(|dimension| tails.far(dimension).is_some());
    let mut generator = Generator {
        bytes,
        noise: is_large.then(|| Rng::with_seed(u16::from_le_bytes(seed).into())),
        tails: if is_large { tails } else { Tails::default() },
        scope: Vec::with_capacity(12),
        line: 0,
        recursion: features.has(RECURSION),
        large_numerals,
        favours_boundaries: long_tails && large_numerals && share % 8 == 7,
        ill_typed: features.has(ILL_TYPED),
        avoids_functions_below: 0,
    };
    let program = if !is_large && generator.one_in(8) {
        let ty = generator.any_type(2);
        generator.term(&ty, 20)
    } else {
        let bindings = 1 + generator.below(3);
        generator.program(bindings)
    };
    match spelling {
        240..248 if features.has(SPELLINGS) => program.spelt(Spelling::Ascii),
        248.. if features.has(SPELLINGS) => program.spelt(Spelling::Worded),
        _ => program,
    }
}

struct Generator<'a, 'b> {
    bytes: &'a mut Unstructured<'b>,
    /// What a large program draws on once the bytes run out.
    noise: Option<Rng>,
    tails: Tails,
    scope: Vec<(Symbol, Type)>,
    line: u32,
    recursion: bool,
    large_numerals: bool,
    favours_boundaries: bool,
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
    /// A number below `bound`, or 0 if there is nothing left to draw on.
    fn below(&mut self, bound: usize) -> usize {
        let byte = match self.bytes.bytes(1) {
            Ok(byte) => byte[0],
            Err(_) => self.noise.as_mut().map_or(0, |noise| noise.u8(..)),
        };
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
        let start = self.below(self.scope.len());
        self.variable_from(start, fits)
    }

    /// The first such variable from this position on, going round.
    fn variable_from(
        &mut self,
        start: usize,
        fits: impl Fn(&Type) -> bool,
    ) -> Option<(Tree, Type)> {
        let count = self.scope.len();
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
        self.function(&[(name, parameter)], body)
    }

    fn within(
        &mut self,
        variables: &[(Symbol, Type)],
        body: impl FnOnce(&mut Self) -> Tree,
    ) -> Tree {
        self.scope.extend_from_slice(variables);
        let body = body(self);
        self.scope.truncate(self.scope.len() - variables.len());
        body
    }

    fn function(
        &mut self,
        parameters: &[(Symbol, Type)],
        body: impl FnOnce(&mut Self) -> Tree,
    ) -> Tree {
        let body = self.within(parameters, body);
        parameters
            .iter()
            .rfold(body, |body, (name, ty)| self.make(Form::Abs(*name, ty.clone(), body)))
    }

    /// `(λname:T. body) bound`.
    fn with(&mut self, name: Symbol, ty: Type, bound: Tree, body: Tree) -> Tree {
        let function = self.make(Form::Abs(name, ty, body));
        self.make(Form::App(function, bound))
    }

    /// `first; rest`.
    fn then(&mut self, first: Form, rest: Tree) -> Tree {
        let first = self.make(first);
        self.make(Form::Seq(first, rest))
    }

    /// `(λx:T. body) t`, where `t` has about `size` nodes.
    fn bind(&mut self, ty: Type, size: usize, body: impl FnOnce(&mut Self) -> Tree) -> Tree {
        let bound = self.term(&ty, size);
        let function = self.lambda(ty, body);
        self.make(Form::App(function, bound))
    }

    fn program(&mut self, bindings: usize) -> Tree {
        if bindings > 0 {
            let is_counter = self.scope.is_empty() && !self.one_in(6);
            let ty = if is_counter { Type::reference(Type::Nat) } else { self.binding_type() };
            let size = if holds_function(&ty) { 6 } else { 1 + self.below(3) };
            return self.bind(ty, size, |this| this.program(bindings - 1));
        }
        if let Some(large) = self.stretch() {
            return large;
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
