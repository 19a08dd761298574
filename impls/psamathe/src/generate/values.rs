//! Locators of a wanted type.

use super::Builder;
use crate::check::{Shape, Slot, Ty};
use crate::observe::Kind;
use crate::syntax::{Base, Call, Form, Locator, Modifiers, Quantity};
use std::rc::Rc;
use twinstep_core::Symbol;

const NAMES: [&str; 7] = ["a", "b", "c", "d", "e", "g", "h"];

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

impl Builder<'_> {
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
        let spare = |local: &&crate::check::Variable| {
            strays || local.held.slot.quantity == Quantity::Empty || unused.is_none()
        };
        let start = self.rng.usize(..=locals.len());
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
        let chosen = self.rng.choice(self.checker.scope.variables.iter())?;
        let (mut locator, mut held) = (variable(chosen.name), chosen.held.clone());
        loop {
            let ty = held.slot.ty.clone();
            if !ty.fields().is_empty() && held.slot.quantity == Quantity::One && self.percent(55) {
                let position = self.rng.usize(..ty.fields().len());
                (locator, held) = (field(locator, ty.fields()[position].0), held.field(position));
            } else if let Some(row) = ty.element()
                && let Some(key) = key_of(&ty, &row.ty)
                && held.slot.quantity != Quantity::Empty
                && self.percent(55)
                && self.dares()
            {
                let fields = row.ty.fields();
                let (name, slot) = &fields[self.rng.usize(..3).min(fields.len() - 1)];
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
            Shape::Nat => Some(nat(self.rng.u64(..3))),
            _ if like.ty.mentions_parameter() => None,
            _ => self.literal(&like.demoted(false).when_present(), false),
        }
    }

    /// A part of a storage, with the type of each value in it.
    pub(super) fn part_of(&mut self, Spot { locator, slot }: Spot) -> Option<Spot> {
        let each = slot.ty.element().unwrap_or(&slot).when_present();
        if self.allowed.filters && self.percent(30) {
            let mut quantity = Quantity::Any;
            if self.dares() {
                quantity = Quantity::WORDS[self.rng.usize(..Quantity::WORDS.len())].1;
            }
            let predicate = self.predicate(&each)?;
            let locator = Form::Filter(locator.into(), quantity, predicate.into()).into();
            return Some(Spot { locator, slot: each });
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

    pub(super) fn copy_of(&mut self, locator: Locator) -> Locator {
        if self.percent(70) { Form::Copy(locator.into()) } else { Form::Demote(locator.into()) }
            .into()
    }

    /// One value of this type. It may write statements first.
    pub(super) fn value(&mut self, wanted: &Slot) -> Option<Locator> {
        let is_opaque = matches!(wanted.ty.shape, Shape::Parameter);
        if (is_opaque || self.percent(25))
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
        let members = (0..self.count(quantity, most))
            .map(|_| self.member(&element.when_present(), may_name && most < 3));
        let members = members.collect::<Option<_>>()?;
        Some(Form::List(element.written(), members).into())
    }

    fn literal(&mut self, wanted: &Slot, may_name: bool) -> Option<Locator> {
        if wanted.ty.name.is_some() {
            let (name, destination) = self.declare(&wanted.ty);
            self.make(wanted, destination)?;
            return Some(variable(name));
        }
        Some(match &wanted.ty.shape {
            Shape::Nat => {
                let most = if self.percent(75) { 2 } else { 9 };
                nat(self.count(wanted.quantity, most))
            }
            Shape::Bool => Form::Bool(self.rng.bool()).into(),
            Shape::Table(_, element) => self.list_of(element, wanted.quantity, may_name)?,
            Shape::Record(keys, fields) => {
                let members = fields.iter().map(|(_, slot)| self.member(slot, may_name));
                let members = members.collect::<Option<_>>()?;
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
        let arguments = inputs.iter().map(|input| self.value(input)).collect::<Option<_>>()?;
        let is_serial =
            wanted.ty.modifiers.has(Modifiers::UNIQUE) && last.ty.fits(&self.checker.nat);
        let source = if is_serial && !(self.is_guarded && self.rng.bool()) {
            self.serial += 1;
            nat(self.serial - 1)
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
