//! Transformers, each written for the place that first calls it.

use super::recursion::COUNT;
use super::values::{Spot, nat, select, variable};
use super::{Builder, world};
use crate::check::{Slot, Ty};
use crate::observe::Kind;
use crate::syntax::*;
use std::rc::Rc;
use twinstep_core::Symbol;

const ARGUMENTS: [Symbol; 2] = [Symbol::short("u"), Symbol::short("v")];
pub const ELEMENT: Symbol = Symbol::short("x");
pub const RESULT: Symbol = Symbol::short("r");

fn flow(source: Locator, through: Option<Call>, destination: Locator) -> Statement {
    Action::Flow(Flow { source, through, destination }).into()
}

pub fn call(name: Symbol, type_arguments: Vec<Base>, arguments: Vec<Locator>) -> Call {
    Call { is_new: false, name, type_arguments, arguments }
}

/// Replaces one type by the type parameter, wherever it appears.
fn generalize(base: &mut Base, special: &Base) {
    match base {
        _ if base == special => *base = Base::Parameter(world::PARAMETER),
        Base::Table(_, element) => generalize(&mut element.base, special),
        Base::Record(_, fields) => {
            fields.iter_mut().for_each(|(_, ty)| generalize(&mut ty.base, special))
        }
        _ => {}
    }
}

impl Builder<'_> {
    pub(super) fn transformer_name(&mut self) -> Symbol {
        self.begun += 1;
        Symbol::new(&format!("f{}", self.begun))
    }

    pub(super) fn signature(
        &mut self,
        arguments: &[Spot],
        element: &Slot,
        result: &Slot,
    ) -> Signature {
        let names = ARGUMENTS.into_iter().chain((2..).map(|at| Symbol::new(&format!("u{at}"))));
        let arguments = names.zip(arguments.iter().map(|spot| spot.slot.written()));
        Signature {
            at: Position::default(),
            name: self.transformer_name(),
            type_parameters: Vec::new(),
            parameters: arguments.chain([(ELEMENT, element.written())]).collect(),
            result: (RESULT, result.written()),
        }
    }

    /// Makes a signature generic in `special`, and in the type parameter of the caller if it has one.
    pub(super) fn make_generic(
        &mut self,
        signature: &mut Signature,
        special: Option<&Rc<Ty>>,
    ) -> Vec<Base> {
        let outer = self.checker.scope.type_parameters.first().map(|(_, ty)| ty.clone());
        let Some(special) = outer.as_ref().or(special) else { return Vec::new() };
        let mut modifiers = Modifiers::NONE;
        if (special.is_asset || self.rng.bool()) && !self.strays(30) {
            modifiers = Modifiers::ASSET;
        }
        if special.combines() && !special.is_immutable() && self.rng.bool() {
            modifiers = modifiers.and(Modifiers::FUNGIBLE);
        }
        let promises = [
            (Modifiers::CONSUMABLE, special.is_consumable),
            (Modifiers::UNIQUE, special.modifiers.has(Modifiers::UNIQUE)),
            (Modifiers::IMMUTABLE, special.is_immutable()),
        ];
        for (promise, is_kept) in promises {
            if is_kept && self.percent(25) {
                modifiers = modifiers.and(promise);
            }
        }
        signature.type_parameters.push(TypeParameter { name: world::PARAMETER, modifiers });
        let written = special.written();
        for (_, ty) in signature.parameters.iter_mut().chain([&mut signature.result]) {
            generalize(&mut ty.base, &written);
        }
        vec![written]
    }

    /// Writes a body: `open`, some actions, and whatever it takes to fill the result.
    pub(super) fn define(
        &mut self,
        signature: Signature,
        actions: usize,
        open: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let caller = self.checker.scope.clone();
        self.checker.declare(&signature);
        self.checker.enter(&signature);
        let actions = if self.is_lean { actions.min(1) } else { actions };
        let is_implied = signature.result.0 == SUCCESS;
        let body = self.inner_block(actions, open, |builder| {
            let (wanted, scope) =
                (builder.checker.slot(&signature.result.1, signature.at), &builder.checker.scope);
            let (bound, held) = (scope.bound, scope.variables[scope.bound - 1].held.slot.quantity);
            if !is_implied && (held == Quantity::Empty || !held.fits(wanted.quantity)) {
                let filled = builder
                    .attempt(|builder| builder.make(&wanted.when_present(), variable(RESULT)));
                filled.or((wanted.quantity == Quantity::Any).then_some(()))?;
            }
            builder.dispose_from(bound)?;
            if is_implied {
                builder.flow(Form::Bool(true).into(), None, variable(SUCCESS))?;
            }
            let slipped = builder.allowed.near_misses
                && builder.checker.scope.variables[bound..]
                    .iter()
                    .any(|local| local.held.is_asset());
            builder.checker.leave(&signature);
            (builder.passes(10) || slipped).then_some(())
        });
        self.checker.scope = caller;
        self.transformers.push(Transformer { signature, body: body? });
        Some(())
    }

    pub(super) fn arguments(&mut self, most: usize) -> Option<Vec<Spot>> {
        let count = self.rng.usize(..=most);
        (0..count).map(|_| self.argument()).collect()
    }

    pub(super) fn argument(&mut self) -> Option<Spot> {
        let Some(mut spot) = self.spot().filter(|_| self.percent(75)) else {
            let slot = Slot::new(Quantity::Any, &self.themed()).when_present();
            return Some(Spot { locator: self.value(&slot)?, slot });
        };
        if self.percent(15) {
            spot = self.part_of(spot)?;
        }
        if !spot.slot.ty.holds_at_most_one() || self.percent(25) {
            spot.slot.quantity = Quantity::Any;
        }
        if self.strays(25) {
            spot.slot = spot.slot.demoted(false);
        }
        Some(spot)
    }

    /// The source of a call, with the type of its elements.
    pub(super) fn elements(&mut self) -> Option<Spot> {
        let Some(spot) = self.full_spot().filter(|_| self.percent(70)) else {
            let ty = if self.rng.bool() { self.checker.nat.clone() } else { self.themed() };
            let slot = Slot::new(Quantity::Any, &ty).when_present();
            return Some(Spot { locator: self.list_of(&slot, Quantity::Any, true)?, slot });
        };
        if self.percent(30) && self.is_guarded {
            return self.part_of(spot);
        }
        let slot = match spot.slot.ty.element() {
            Some(element) if self.percent(85) => element.clone(),
            _ => Slot::new(Quantity::Any, &spot.slot.ty),
        };
        Some(Spot { slot: slot.when_present(), ..spot })
    }

    pub(super) fn transform(&mut self) -> Option<()> {
        let source = self.elements()?;
        if self.percent(50) && self.attempt(|builder| builder.call_again(&source)).is_some() {
            return Some(());
        }
        self.call_new(source, if self.depth == 0 { 2 } else { 1 })
    }

    /// Sends a source through a new transformer with at most so many arguments.
    pub(super) fn call_new(&mut self, source: Spot, most: usize) -> Option<()> {
        let arguments = self.arguments(most)?;
        self.call_with(source, arguments)
    }

    pub(super) fn call_with(&mut self, source: Spot, arguments: Vec<Spot>) -> Option<()> {
        self.allowed.transformers.then_some(())?;
        let forwards = self.percent(45);
        let ty = if forwards { source.slot.ty.clone() } else { self.themed() };
        let mut result = Slot::new(Quantity::Any, &ty);
        if self.percent(70) {
            result = result.when_present();
        }
        let mut signature = self.signature(&arguments, &source.slot, &result);
        let special = (self.allowed.generics && self.percent(30)).then_some(&source.slot.ty);
        let type_arguments = self.make_generic(&mut signature, special);
        let name = signature.name;
        self.define(signature, 2, |builder| {
            for _ in ARGUMENTS.len()..arguments.len().min(6) {
                builder.attempt(Self::move_whole);
            }
            if forwards {
                builder.flow(variable(ELEMENT), None, variable(RESULT))
            } else {
                Some(())
            }
        })?;
        let arguments = arguments.into_iter().map(|spot| spot.locator).collect();
        let destination = self.destination(&ty, true);
        self.flow(source.locator, Some(call(name, type_arguments, arguments)), destination)
    }

    pub(super) fn procedure(&mut self) -> Option<()> {
        self.procedure_with(ELEMENT, |_| Some(()))
    }

    /// Calls a new transformer once, for its effects.
    pub(super) fn procedure_with(
        &mut self,
        element: Symbol,
        open: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let arguments = self.arguments(2)?;
        let (number, done) =
            (Base::Nat.of(Quantity::Any), Slot::new(Quantity::One, &self.checker.bool));
        let mut signature = self.signature(&arguments, &done, &done);
        let type_arguments = self.make_generic(&mut signature, None);
        (signature.parameters[arguments.len()], signature.result.0) = ((element, number), SUCCESS);
        let arguments = arguments.into_iter().map(|spot| spot.locator).collect();
        let through = call(signature.name, type_arguments, arguments);
        self.define(signature, 3, open)?;
        let (source, destination) = (nat(self.sought()), self.destination(&done.ty, false));
        self.flow(source, Some(through), destination)
    }

    /// A near miss: the signature promises less about an argument than its type demands.
    pub(super) fn loose_call(&mut self) -> Option<()> {
        let mut argument = self.spot_where(|slot| slot.is_asset())?;
        let ty = argument.slot.ty.clone();
        let (number, is_generic) =
            (Slot::new(Quantity::Any, &self.checker.nat), self.allowed.generics && self.rng.bool());
        argument.slot.quantity = Quantity::Any;
        if !is_generic {
            argument.slot = argument.slot.demoted(false);
        }
        let mut signature = self.signature(std::slice::from_ref(&argument), &number, &number);
        let type_arguments = self.make_generic(&mut signature, is_generic.then_some(&ty));
        signature.type_parameters.iter_mut().for_each(|each| each.modifiers = Modifiers::NONE);
        let through = call(signature.name, type_arguments, vec![argument.locator]);
        let slips = std::mem::take(&mut self.slips);
        let defined = self.define(signature, 3, |_| Some(()));
        self.slips = slips;
        defined?;
        self.propose(flow(nat(1), Some(through), Form::Consume.into()).action, 100)
    }

    /// Calls a transformer that is already there. A generic one gets the source's type.
    fn call_again(&mut self, source: &Spot) -> Option<()> {
        let signature = self.rng.choice(&self.transformers)?.signature.clone();
        signature.parameters.iter().all(|(name, _)| *name != COUNT).then_some(())?;
        let bound =
            signature.type_parameters.iter().map(|each| (each.name, source.slot.ty.clone()));
        let bound: Vec<_> = bound.collect();
        let mut slot = |ty: &Type| self.checker.resolve_slot(ty, &bound, signature.at);
        let result = slot(&signature.result.1);
        let mut inputs: Vec<_> = signature.parameters.iter().map(|(_, ty)| slot(ty)).collect();
        inputs.pop().filter(|element| source.slot.fits(element))?;
        let arguments = inputs.iter().map(|input| self.value(input)).collect::<Option<_>>()?;
        let type_arguments = bound.iter().map(|(_, ty)| ty.written()).collect();
        let destination = self.destination(&result.ty, true);
        self.flow(
            source.locator.clone(),
            Some(call(signature.name, type_arguments, arguments)),
            destination,
        )
    }

    /// A test of elements like this one.
    pub(super) fn predicate(&mut self, element: &Slot) -> Option<Call> {
        let arguments = self.arguments(1)?;
        let verdict = Slot::new(Quantity::One, &self.checker.bool);
        let mut signature = self.signature(&arguments, element, &verdict);
        let (name, type_arguments) = (signature.name, self.make_generic(&mut signature, None));
        let actions = arguments.len();
        self.define(signature, actions, |builder| {
            builder.attempt(Self::probe);
            Some(())
        })?;
        Some(call(name, type_arguments, arguments.into_iter().map(|spot| spot.locator).collect()))
    }

    /// Answers by whether a selection from the element succeeds.
    fn probe(&mut self) -> Option<()> {
        let mut spot = Spot {
            locator: variable(ELEMENT),
            slot: self.checker.scope.variables[self.checker.scope.bound - 2].held.slot.clone(),
        };
        while let Some((name, slot)) = spot.slot.ty.fields().first().cloned() {
            spot = Spot { locator: super::values::field(spot.locator, name), slot };
        }
        if spot.slot.ty.kind == Some(Kind::Flag) {
            let source = self.copy_of(spot.locator);
            return self.flow(source, None, variable(RESULT));
        }
        self.allowed.tries.then_some(())?;
        let least = self.favourite(70).unwrap_or(1 + u64::from(self.begun.is_multiple_of(2)));
        let part = self.copy_of(select(spot.locator, nat(least)));
        let answer = |truth| flow(Form::Bool(truth).into(), None, variable(RESULT));
        let body = vec![flow(part, None, Form::Consume.into()), answer(true)];
        self.propose(Action::Try(body, vec![answer(false)]), 0)
    }
}
