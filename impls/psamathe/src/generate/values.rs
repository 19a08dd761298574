//! Locators of a wanted type.

use super::Builder;
use super::recursion::{COUNT, NEXT};
use crate::check::{Shape, Slot, Ty, Variable};
use crate::observe::Kind;
use crate::syntax::{Base, Call, Form, Locator, Modifiers, Quantity, SUCCESS};
use std::rc::Rc;
use twinstep_core::Symbol;

const NAMES: [&str; 7] = ["a", "b", "c", "d", "e", "g", "h"];

/// A value of a taller type has one element in each table, or it would be vast.
const TALL: usize = 3;
/// Of more fields than this, only a few are filled from variables.
const WIDE: usize = 4;

/// A storage that the program can name.
#[derive(Clone)]
pub struct Spot {
    pub locator: Locator,
    pub slot: Slot,
}

pub fn variable(name: Symbol) -> Locator {
    Form::Variable(name).into()
}

pub fn field(base: Locator, name: Symbol) -> Locator {
    Form::Field(base.into(), name).into()
}

pub fn select(base: Locator, selector: Locator) -> Locator {
    Form::Select(base.into(), selector.into()).into()
}

pub fn nat(number: u64) -> Locator {
    Form::Nat(number).into()
}

/// The field that selects a table's rows.
pub fn key_of<'a>(table: &Ty, row: &'a Ty) -> Option<&'a Slot> {
    let is_key = |name| table.keys().contains(name) || row.keys().contains(name);
    row.fields().iter().find(|(name, _)| is_key(name)).map(|(_, slot)| slot)
}

/// How many tables and records lie within each other at most.
fn height(ty: &Ty) -> usize {
    let parts = ty.fields().iter().map(|(_, slot)| slot);
    let element = if let Shape::Table(_, element) = &ty.shape { Some(element) } else { None };
    parts.chain(element).map(|part| 1 + height(&part.ty)).max().unwrap_or(0)
}

impl Builder<'_> {
    pub(super) fn fresh_name(&mut self, stem: &str) -> Symbol {
        self.named += 1;
        Symbol::new(&format!("{stem}{}", self.named))
    }

    /// Whether any action may use this variable.
    pub(super) fn is_free(&self, name: Symbol) -> bool {
        ![COUNT, NEXT, SUCCESS].contains(&name)
    }

    pub(super) fn any_variable(&mut self) -> Option<Variable> {
        let (count, focus) = (self.checker.scope.variables.len(), self.focus);
        let favoured = focus.and_then(|name| self.checker.scope.position(name));
        let position = match favoured {
            Some(position) if self.next_number.is_none() && self.percent(60) => position,
            _ => (count > 0).then(|| self.position_among(count))?,
        };
        Some(self.checker.scope.variables[position].clone()).filter(|each| self.is_free(each.name))
    }

    pub(super) fn whole(&self, name: Symbol) -> Option<Spot> {
        let slot = self.checker.scope.variables.named(name)?.held.slot.clone();
        Some(Spot { locator: variable(name), slot })
    }

    pub(super) fn themed(&mut self) -> Rc<Ty> {
        let parameters = self.checker.scope.type_parameters.clone();
        match self.rng.usize(..self.theme.len() + 2).checked_sub(1) {
            _ if !parameters.is_empty() && self.rng.bool() => parameters[0].1.clone(),
            None => self.checker.nat.clone(),
            Some(index) => self.theme[index.min(self.theme.len() - 1)].clone(),
        }
    }

    /// A name to declare: an unused one, or one whose value can be spared.
    pub(super) fn spare_name(&mut self) -> Symbol {
        let strays = self.strays(4);
        let scope = &self.checker.scope;
        let mut names = NAMES.into_iter().map(Symbol::new);
        let unused = names.find(|name| scope.position(*name).is_none());
        let locals = &scope.variables[scope.bound..];
        let start = self.rng.usize(..=locals.len());
        let spare = |local: &&Variable| {
            (strays || local.held.slot.quantity == Quantity::Empty || unused.is_none())
                && self.is_free(local.name)
                && Some(local.name) != self.focus
        };
        let reused = locals[start..]
            .iter()
            .chain(locals)
            .filter(spare)
            .find(|l| strays || !l.held.is_asset());
        reused.map(|local| local.name).or(unused).unwrap_or(Symbol::short("z"))
    }

    pub(super) fn declare(&mut self, ty: &Ty) -> (Symbol, Locator) {
        let name = self.spare_name();
        (name, Form::Declare(name, ty.written()).into())
    }

    /// A variable, or a field some way inside one.
    pub(super) fn spot(&mut self) -> Option<Spot> {
        let chosen = self.any_variable()?;
        let (mut locator, mut held) = (variable(chosen.name), chosen.held.clone());
        loop {
            let ty = held.slot.ty.clone();
            let descends = if self.is_careful && height(&ty) > TALL { 96 } else { 55 };
            if !ty.fields().is_empty()
                && held.slot.quantity == Quantity::One
                && self.percent(descends)
            {
                let position = self.position_among(ty.fields().len());
                (locator, held) = (field(locator, ty.fields()[position].0), held.field(position));
            } else if let Some(row) = ty.element()
                && let Some(key) = key_of(&ty, &row.ty)
                && held.slot.quantity != Quantity::Empty
                && self.percent(55)
                && self.dares()
            {
                let fields = row.ty.fields();
                let (name, slot) =
                    &fields[self.position_among(fields.len() + 1).min(fields.len() - 1)];
                (locator, held) =
                    (field(select(locator, self.key(key)?), *name), slot.clone().into());
            } else {
                return Some(Spot { locator, slot: held.slot });
            }
        }
    }

    pub(super) fn spot_where(&mut self, suits: impl Fn(&Slot) -> bool) -> Option<Spot> {
        (0..5).find_map(|_| self.spot().filter(|spot| suits(&spot.slot)))
    }

    pub(super) fn full_spot(&mut self) -> Option<Spot> {
        let strays = self.strays(5);
        self.spot_where(|slot| strays || slot.quantity != Quantity::Empty)
    }

    /// A selector for values like this one.
    fn key(&mut self, like: &Slot) -> Option<Locator> {
        if self.percent(15)
            && let Some(found) = self.rng.choice(self.checker.scope.variables.iter())
            && found.held.slot.ty.resembles(&like.ty)
        {
            return Some(variable(found.name));
        }
        match like.ty.shape {
            Shape::Nat => Some(nat(self.sought())),
            _ if like.ty.mentions_parameter() => None,
            _ => self.literal(&like.demoted(false).when_present(), false),
        }
    }

    /// A part of a storage, with the type of each value in it.
    pub(super) fn part_of(&mut self, Spot { locator, slot }: Spot) -> Option<Spot> {
        let each = slot.ty.element().unwrap_or(&slot).when_present();
        if self.allowed.filters && self.may_call() && self.percent(30) {
            let mut quantity = Quantity::Any;
            if self.dares() {
                quantity = Quantity::WORDS[self.rng.usize(..Quantity::WORDS.len())].1;
            }
            return Some(Spot { locator: self.filtered(locator, &each, quantity)?, slot: each });
        }
        self.dares().then_some(())?;
        let like = key_of(&slot.ty, &each.ty).filter(|_| self.percent(85)).unwrap_or(&each);
        let selector = if slot.ty.element().is_some() && self.percent(25) {
            let keys = (0..self.rng.usize(..3)).map(|_| self.key(like)).collect::<Option<_>>()?;
            Form::List(like.demoted(false).ty.written().of(Quantity::Any), keys).into()
        } else {
            self.key(like)?
        };
        Some(Spot { locator: select(locator, selector), slot: each })
    }

    pub(super) fn filtered(
        &mut self,
        base: Locator,
        each: &Slot,
        quantity: Quantity,
    ) -> Option<Locator> {
        self.allowed.filters.then_some(())?;
        Some(Form::Filter(base.into(), quantity, self.predicate(each)?.into()).into())
    }

    pub(super) fn copy_of(&mut self, locator: Locator) -> Locator {
        if self.percent(70) { Form::Copy(locator.into()) } else { Form::Demote(locator.into()) }
            .into()
    }

    /// One value of this type. It may write statements first.
    pub(super) fn value(&mut self, wanted: &Slot) -> Option<Locator> {
        let is_opaque = matches!(wanted.ty.shape, Shape::Parameter);
        if (is_opaque || self.next_number.is_none() && self.percent(25))
            && let Some(spot) = self.spot_where(|slot| slot.fits(wanted))
        {
            let copies = wanted.ty.name.is_none() && !wanted.ty.is_asset && self.rng.bool();
            return Some(if copies { self.copy_of(spot.locator) } else { spot.locator });
        }
        self.literal(wanted, true)
    }

    fn member(&mut self, wanted: &Slot, may_name: bool) -> Option<Locator> {
        if may_name { self.value(wanted) } else { self.literal(wanted, false) }
    }

    fn members(&mut self, fields: &[Slot], may_name: bool) -> Option<Vec<Locator>> {
        let member = |wanted: &Slot| {
            let is_opaque = matches!(wanted.ty.shape, Shape::Parameter);
            let is_picked =
                is_opaque || fields.len() <= WIDE || self.rng.usize(..fields.len()) < WIDE;
            self.member(wanted, may_name && is_picked)
        };
        fields.iter().map(member).collect()
    }

    /// How many of something, at most `most`.
    fn count(&mut self, quantity: Quantity, most: u64) -> u64 {
        match quantity {
            Quantity::Empty => 0,
            Quantity::One => 1,
            Quantity::Any if self.percent(15) => 0,
            _ => self.rng.u64(1..=most),
        }
    }

    pub(super) fn list_of(
        &mut self,
        element: &Slot,
        quantity: Quantity,
        may_name: bool,
    ) -> Option<Locator> {
        let most = if element.ty.is_asset || element.ty.element().is_some() { 2 } else { 4 };
        let quantity = if height(&element.ty) >= TALL && quantity != Quantity::Empty {
            Quantity::One
        } else {
            quantity
        };
        let members = (0..self.count(quantity, most))
            .map(|_| self.member(&element.when_present(), may_name && most < 3));
        let members = members.collect::<Option<_>>()?;
        Some(Form::List(element.written(), members).into())
    }

    pub(super) fn literal(&mut self, wanted: &Slot, may_name: bool) -> Option<Locator> {
        if wanted.ty.name.is_some() {
            let (name, destination) = self.declare(&wanted.ty);
            self.make(wanted, destination)?;
            return Some(variable(name));
        }
        Some(match &wanted.ty.shape {
            Shape::Nat => {
                let most = if self.percent(75) { 2 } else { 9 };
                let given = self.next_number.take().or_else(|| self.favourite(50));
                let given = given.filter(|number| wanted.quantity.admits(*number));
                nat(given.unwrap_or_else(|| self.count(wanted.quantity, most)))
            }
            Shape::Bool => Form::Bool(self.rng.bool()).into(),
            Shape::Table(_, element) => self.list_of(element, wanted.quantity, may_name)?,
            Shape::Record(keys, fields) => {
                let slots: Vec<_> = fields.iter().map(|(_, slot)| slot.clone()).collect();
                let members = self.members(&slots, may_name)?;
                let fields = fields.iter().map(|(name, slot)| (*name, slot.written())).collect();
                Form::Record(keys.clone(), fields, members).into()
            }
            Shape::Parameter => return None,
        })
    }

    /// The call of `new` for a named type, and its source.
    pub(super) fn constructor(&mut self, wanted: &Slot) -> Option<(Locator, Call)> {
        let (name, arguments) = wanted.ty.name.clone()?;
        if matches!(wanted.ty.shape, Shape::Parameter) {
            return None;
        }
        let base = self.checker.named(name, arguments.clone(), Default::default()).1;
        let type_arguments = arguments.iter().map(|argument| argument.written()).collect();
        let mut inputs = if matches!(self.checker.declaration(name).base, Base::Record(..)) {
            base.fields().iter().map(|(_, slot)| slot.clone()).collect()
        } else {
            let is_counted = wanted.ty.kind != Some(Kind::Single);
            vec![Slot::new(if is_counted { wanted.quantity } else { Quantity::Any }, &base)]
        };
        let last = inputs.pop()?.when_present();
        let arguments = self.members(&inputs, true)?;
        let is_serial =
            wanted.ty.modifiers.has(Modifiers::UNIQUE) && last.ty.fits(&self.checker.nat);
        let source = if is_serial && !(self.is_guarded && self.rng.bool()) {
            nat(self.next_serial(name))
        } else {
            self.stored(&last)?
        };
        Some((source, Call { is_new: true, name, type_arguments, arguments }))
    }

    /// A value that counts as one element: a list literal would count as many.
    fn stored(&mut self, wanted: &Slot) -> Option<Locator> {
        let value = self.value(wanted)?;
        if !value.is_list() {
            return Some(value);
        }
        let (name, destination) = self.declare(&wanted.ty);
        self.flow(value, None, destination)?;
        Some(variable(name))
    }

    /// Sends a value of this type to a destination.
    pub(super) fn make(&mut self, wanted: &Slot, destination: Locator) -> Option<()> {
        let is_opaque = matches!(wanted.ty.shape, Shape::Parameter);
        let (source, through) = match &wanted.ty.name {
            Some(_) if is_opaque => (self.spot_where(|slot| slot.fits(wanted))?.locator, None),
            Some(_) => self.constructor(wanted).map(|(source, new)| (source, Some(new)))?,
            None => (self.value(wanted)?, None),
        };
        // The members may have taken the name that the destination declares.
        if let Form::Declare(name, _) = destination.form
            && let Some(position) = self.checker.scope.position(name)
            && self.checker.scope.variables[position].held.slot.quantity != Quantity::Empty
        {
            let (other, fresh) = self.declare(&wanted.ty);
            self.flow(source, through, fresh)?;
            return if other == name {
                Some(())
            } else {
                self.flow(variable(other), None, destination)
            };
        }
        self.flow(source, through, destination)
    }
}
