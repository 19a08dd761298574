//! Statements drawn from the whole grammar, with no plan of being well typed.
//!
//! The other actions write what is known to be safe, so they cannot show that the checker accepts
//! too much. Here the checker alone decides what stays.

use super::Builder;
use super::values::{Spot, field, nat, select, variable};
use crate::check::{Shape, Slot, Ty};
use crate::syntax::{Base, Call, Form, Locator, Quantity};
use std::rc::Rc;
use twinstep_core::Symbol;

const FIELDS: [Symbol; 2] = [Symbol::short("p"), Symbol::short("q")];

impl Builder<'_> {
    pub(super) fn any_flow(&mut self) -> Option<()> {
        let depth = self.rng.u32(..=3 - self.depth.min(2));
        let mut source = self.any_spot(depth)?;
        if self.percent(30) {
            source = self.near(&source).unwrap_or(source);
        }
        let (through, ty) = match self.rng.u8(..8) {
            0 => self.any_new().map(|(call, ty)| (Some(call), ty))?,
            1 => {
                let result = self.any_slot(&source.slot);
                (Some(self.any_call(&source, &result)?), result.ty)
            }
            _ => (None, source.slot.ty),
        };
        let destination = match self.rng.u8(..4) {
            0 => Form::Consume.into(),
            1 => self.any_spot(2)?.locator,
            _ => {
                let are_several = self.rng.bool();
                self.destination(&ty, are_several)
            }
        };
        self.flow(source.locator, through, destination)
    }

    /// A locator that has a type, whether or not it breaks a rule.
    fn any_spot(&mut self, depth: u32) -> Option<Spot> {
        (0..4).find_map(|_| {
            let locator = self.any_locator(depth)?;
            Some(Spot { slot: self.checker.type_of(&locator)?, locator })
        })
    }

    /// A variable that holds a record or a table.
    fn any_compound(&mut self) -> Option<Spot> {
        let compounds = self.checker.scope.variables.iter().filter(|each| {
            let Slot { quantity, ty } = &each.held.slot;
            *quantity != Quantity::Empty && matches!(ty.shape, Shape::Record(..) | Shape::Table(..))
        });
        let chosen = self.rng.choice(compounds.collect::<Vec<_>>())?;
        Some(Spot { locator: variable(chosen.name), slot: chosen.held.slot.clone() })
    }

    /// The same locator or a part of it, since uses that meet are where checkers go wrong.
    fn near(&mut self, spot: &Spot) -> Option<Spot> {
        let mut locator = spot.locator.clone();
        if self.percent(20) {
            locator = select(locator, nat(self.rng.u64(..2)));
        }
        if let Some((name, _)) = self.rng.choice(elements(&spot.slot).ty.fields()) {
            locator = field(locator, *name);
        }
        Some(Spot { slot: self.checker.type_of(&locator)?, locator })
    }

    fn any_quantity(&mut self) -> Quantity {
        Quantity::WORDS[self.rng.usize(..Quantity::WORDS.len())].1
    }

    /// Mostly `like`, and otherwise a type near it or none like it.
    fn any_slot(&mut self, like: &Slot) -> Slot {
        let ty = match self.rng.u8(..12) {
            0 => self.themed(),
            1 => Ty::of(Shape::Table(Vec::new(), like.clone())),
            _ => like.ty.clone(),
        };
        let quantities = [self.any_quantity(), Quantity::Any, like.quantity, like.quantity];
        Slot::new(quantities[self.rng.usize(..quantities.len())], &ty)
    }

    fn any_atom(&mut self) -> Option<Locator> {
        let chosen = self.any_variable().map(|each| each.name);
        Some(match (self.rng.u8(..16), chosen) {
            (0, _) => Form::Bool(self.rng.bool()).into(),
            (1..=2, _) | (_, None) => nat(self.sought()),
            (3, Some(taken)) => {
                let name = if self.rng.bool() { taken } else { self.spare_name() };
                let ty = self.spot().filter(|_| self.rng.bool()).map(|spot| spot.slot.ty);
                Form::Declare(name, ty.unwrap_or_else(|| self.themed()).written()).into()
            }
            (4..=7, _) => self.spot()?.locator,
            (_, Some(name)) => variable(name),
        })
    }

    fn any_locator(&mut self, depth: u32) -> Option<Locator> {
        let Some(depth) = depth.checked_sub(1) else { return self.any_atom() };
        let first = match self.rng.u8(..3) {
            0 => self.any_compound().or_else(|| self.any_spot(0))?,
            _ => self.any_spot(depth)?,
        };
        let row = elements(&first.slot);
        let name = self.rng.choice(row.ty.fields()).map(|(name, _)| *name);
        Some(match (self.rng.u8(..9), name) {
            (0..=2, Some(name)) => field(first.locator, name),
            (0, None) => first.locator,
            (1 | 3, _) => self.copy_of(first.locator),
            (2 | 4, _) => select(first.locator, self.any_spot(depth.min(1))?.locator),
            (5, _) => {
                let element = self.any_slot(&first.slot.when_present());
                let mut members = vec![first.locator];
                match self.rng.u8(..4) {
                    0 => members.push(self.any_spot(depth)?.locator),
                    1 => members.push(self.value(&element)?),
                    2 if self.percent(30) => members.clear(),
                    _ => {}
                }
                self.rng.shuffle(&mut members);
                Form::List(element.written(), members).into()
            }
            (6, _) => {
                let second = self.rng.bool().then(|| self.any_spot(depth.min(1))).flatten();
                let members = FIELDS.into_iter().zip([first].into_iter().chain(second));
                let (fields, members): (Vec<_>, _) = members
                    .map(|(name, spot)| ((name, self.any_slot(&spot.slot).written()), spot.locator))
                    .unzip();
                Form::Record(FIELDS[..self.rng.usize(..=fields.len())].to_vec(), fields, members)
                    .into()
            }
            _ if self.allowed.filters => {
                let predicate =
                    self.any_call(&first, &Slot::new(Quantity::One, &self.checker.bool))?;
                let quantity = if self.rng.bool() { Quantity::One } else { self.any_quantity() };
                Form::Filter(first.locator.into(), quantity, predicate.into()).into()
            }
            _ => first.locator,
        })
    }

    fn any_new(&mut self) -> Option<(Call, Rc<Ty>)> {
        let ty = self.themed();
        let (name, given) = ty.name.clone().filter(|_| !matches!(ty.shape, Shape::Parameter))?;
        let count = match &self.checker.declaration(name).base {
            Base::Record(_, fields) => fields.len() - 1,
            _ => 0,
        };
        let arguments =
            (0..count).map(|_| Some(self.any_spot(1)?.locator)).collect::<Option<_>>()?;
        let type_arguments = given.iter().map(|argument| argument.written()).collect();
        Some((Call { is_new: true, name, type_arguments, arguments }, ty))
    }

    /// A call of a new transformer, whose parameters have about the types of its arguments.
    fn any_call(&mut self, source: &Spot, result: &Slot) -> Option<Call> {
        (self.depth < 2 && self.may_call() && self.allowed.transformers).then_some(())?;
        let mut arguments = Vec::new();
        for _ in 0..[0, 1, 1, 2][self.rng.usize(..4)] {
            let depth = self.rng.u32(..2);
            let Spot { locator, slot } =
                if self.percent(40) { self.near(source)? } else { self.any_spot(depth)? };
            arguments.push(Spot { locator, slot: self.any_slot(&slot) });
        }
        let element = if self.percent(85) { elements(&source.slot) } else { source.slot.clone() };
        let element = self.any_slot(&element.when_present());
        let mut signature = self.signature(&arguments, &element, result);
        let special = (self.allowed.generics && self.percent(15)).then_some(&element.ty);
        let (name, type_arguments) = (signature.name, self.make_generic(&mut signature, special));
        // A parameter must be handed back, so a body that only moves it away would seldom stay.
        let borrowed = self.rng.choice(&signature.parameters).map(|(name, _)| *name);
        let borrowed = borrowed.filter(|_| self.percent(60));
        self.define(signature, 2, |builder| {
            let Some(name) = borrowed else { return Some(()) };
            let slot = builder.checker.type_of(&variable(name))?;
            builder.shuttle_spot(Spot { locator: variable(name), slot })
        })?;
        let arguments = arguments.into_iter().map(|spot| spot.locator).collect();
        Some(Call { is_new: false, name, type_arguments, arguments })
    }
}

fn elements(slot: &Slot) -> Slot {
    if let Shape::Table(_, element) = &slot.ty.shape { element.clone() } else { slot.clone() }
}
