//! The type system, with its errata repaired. It belongs to neither machine.

mod aliases;
mod places;
mod quantity;
mod scope;
mod statements;
mod types;
mod uses;

pub use scope::{Held, Scope, Variable};
pub use types::{Shape, Slot, Ty};

use crate::errata::AsWritten;
use crate::syntax::{
    Declared, Modifiers, Position, Program, Quantity, Signature, Transformer, TypeDeclaration,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use twinstep_core::{Rejection, Switches, Symbol};

/// An error after which a statement has no type. It has been reported.
pub struct Untypable;

pub type Checked<T> = Result<T, Untypable>;

/// The environments of a well-typed program.
#[derive(Default)]
pub struct Typing {
    /// After each statement, by its id.
    pub after: FxHashMap<u32, Vec<Variable>>,
    /// At the start of each transformer.
    pub entries: FxHashMap<Symbol, Vec<Variable>>,
}

/// What a transformer does to its parameters. Until that is known, it may do anything.
pub struct Summary {
    untouched: Vec<bool>,
    /// What is left of the last parameter, unless it is always moved away.
    leaves: Option<Quantity>,
}

impl Summary {
    fn touches(&self, position: usize) -> bool {
        self.untouched.get(position) != Some(&true)
    }
}

pub struct Checker<'a> {
    types: &'a Declared<TypeDeclaration>,
    as_written: Switches<AsWritten>,
    transformers: FxHashMap<Symbol, (Rc<Signature>, Rc<Summary>)>,
    /// The named types that have no parameters.
    plain_types: FxHashMap<Symbol, Rc<Ty>>,
    pub nat: Rc<Ty>,
    pub bool: Rc<Ty>,
    pub scope: Scope,
    /// What the current statement has used so far.
    uses: aliases::Uses,
    /// The first error. Checking goes on past those that leave the types known.
    pub error: Option<Rejection>,
    typing: Option<Typing>,
}

/// Ok-Prog.
pub fn program(program: &Program, as_written: Switches<AsWritten>) -> Result<(), Rejection> {
    Checker::new(&program.types, as_written).program(program)
}

/// The environments of a program, if it is well typed.
pub fn typing(program: &Program, as_written: Switches<AsWritten>) -> Option<Typing> {
    let mut checker = Checker::new(&program.types, as_written);
    checker.typing = Some(Typing::default());
    checker.program(program).ok().and(checker.typing)
}

/// The transformers, each after those that it calls, as far as recursion allows.
fn callees_first(program: &Program) -> Vec<&Transformer> {
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<_> = program.transformers.iter().rev().map(|t| (t, false)).collect();
    while let Some((transformer, is_ready)) = pending.pop() {
        if is_ready {
            order.push(transformer);
        } else if seen.insert(transformer.signature.name) {
            pending.push((transformer, true));
            for statement in &transformer.body {
                statement.each_call(&mut |call| {
                    let callee = program.transformer_named(call.name).filter(|_| !call.is_new);
                    pending.extend(callee.map(|callee| (callee, false)));
                });
            }
        }
    }
    order
}

impl<'a> Checker<'a> {
    pub fn new(types: &'a Declared<TypeDeclaration>, as_written: Switches<AsWritten>) -> Self {
        Self {
            types,
            as_written,
            transformers: FxHashMap::default(),
            plain_types: FxHashMap::default(),
            nat: Ty::of(Shape::Nat),
            bool: Ty::of(Shape::Bool),
            scope: Scope::default(),
            uses: aliases::Uses::default(),
            error: None,
            typing: None,
        }
    }

    fn report(&mut self, at: Position, kind: &str, message: impl Into<String>) {
        self.error.get_or_insert_with(|| at.reject(kind, message));
    }

    fn fail<T>(&mut self, at: Position, kind: &str, message: impl Into<String>) -> Checked<T> {
        self.report(at, kind, message);
        Err(Untypable)
    }

    pub fn declaration(&self, name: Symbol) -> &'a TypeDeclaration {
        self.types.named(name).expect("the parser checks names")
    }

    fn program(&mut self, program: &Program) -> Result<(), Rejection> {
        program.types.iter().for_each(|declaration| self.type_declaration(declaration));
        program.transformers.iter().for_each(|each| self.declare(&each.signature));
        for Transformer { signature, body } in callees_first(program) {
            self.enter(signature);
            if self.block(body).is_ok() {
                self.leave(signature);
            }
        }
        self.scope = Scope::default();
        if self.block(&program.main).is_ok() {
            self.require_no_assets("the program");
        }
        self.error.take().map_or(Ok(()), Err)
    }

    fn type_declaration(&mut self, declaration: &TypeDeclaration) {
        let TypeDeclaration { at, name, parameters, modifiers, .. } = declaration;
        if modifiers.has(Modifiers::FUNGIBLE.and(Modifiers::UNIQUE)) {
            self.report(*at, "declaration", format!("`{name}` cannot be both fungible and unique"));
        }
        let base =
            self.named(*name, parameters.iter().copied().map(Ty::parameter).collect(), *at).1;
        if let Some(key) = base.stray_key() {
            self.report(
                *at,
                "declaration",
                format!("`{name}` has the key `{key}`, but no such field"),
            );
        }
    }

    pub fn declare(&mut self, signature: &Signature) {
        let unknown = Summary { untouched: Vec::new(), leaves: Some(Quantity::Any) };
        self.transformers.insert(signature.name, (Rc::new(signature.clone()), Rc::new(unknown)));
    }

    /// Starts a transformer's body, where the result is bound and empty.
    pub fn enter(&mut self, signature: &Signature) {
        let Signature { at, type_parameters, parameters, result, .. } = signature;
        let bound = type_parameters.iter().map(|each| (each.name, Ty::parameter(*each)));
        let type_parameters = Rc::new(bound.collect());
        self.scope = Scope { type_parameters, bound: parameters.len() + 1, ..Scope::default() };
        for (name, ty) in parameters {
            let slot = self.slot(ty, *at);
            self.scope
                .variables
                .push(Variable { has_known_keys: false, ..Variable::new(*name, *at, slot) });
        }
        let empty = Slot::new(Quantity::Empty, &self.ty(&result.1.base, *at));
        self.scope.variables.push(Variable::new(result.0, *at, empty));
        if let Some(typing) = &mut self.typing {
            typing.entries.insert(signature.name, self.scope.variables.to_vec());
        }
    }

    /// Ok-Transformer. Arguments are handed back as they were declared; the element may be gone.
    pub fn leave(&mut self, signature: &Signature) {
        let (at, count) = (signature.at, signature.parameters.len());
        let mut summary = Summary { untouched: Vec::new(), leaves: Some(Quantity::Any) };
        for (position, (name, ty)) in
            signature.parameters.iter().chain([&signature.result]).enumerate()
        {
            let declared = self.slot(ty, at);
            let Variable { held, is_touched, is_vacated, .. } =
                self.scope.variables[position].clone();
            summary.untouched.push(!is_touched);
            let is_element = position + 1 == count;
            if is_element {
                summary.leaves = (!is_vacated).then_some(held.slot.quantity);
            }
            let may_differ = is_element && (is_vacated || declared.ty.holds_at_most_one());
            let kind = if position == count { "result" } else { "parameter" };
            if self.scope.is_dead {
                continue;
            } else if let Some(field) = held.hole() {
                self.report(at, kind, format!("`{name}` ends with its field `{field}` changed"));
            } else if !may_differ && !held.slot.quantity.fits(declared.quantity) {
                self.report(
                    at,
                    kind,
                    format!("`{name}` ends as `{}`, not `{declared}`", held.slot),
                );
            }
        }
        self.require_no_assets("its transformer");
        if let Some(entry) = self.transformers.get_mut(&signature.name) {
            entry.1 = Rc::new(summary);
        }
    }

    pub fn require_no_assets(&mut self, owner: &str) {
        let mut locals = self.scope.variables[self.scope.bound..].iter();
        if let Some(Variable { name, at, held, .. }) = locals.find(|local| local.held.is_asset())
            && !self.scope.is_dead
        {
            let words = format!("the `{}` in `{name}` would be lost when {owner} ends", held.slot);
            self.report(*at, "lost", words);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::AsWritten;
    use crate::syntax;
    use twinstep_core::{Switch, Switches};

    #[test]
    fn each_witness_is_well_typed_under_its_rule_as_written() {
        for erratum in AsWritten::ALL {
            let witness = syntax::parse(erratum.info().witness().unwrap().1).unwrap();
            let verdict = super::program(&witness, Switches::NONE.with(*erratum));
            assert_eq!(verdict, Ok(()), "{erratum:?}");
        }
    }
}
