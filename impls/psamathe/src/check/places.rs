//! Locator typing: where a locator points, and what it finds there.

use super::aliases::Access;
use super::scope::{Held, Variable};
use super::types::{Shape, Slot, Ty};
use super::uses::Fate;
use super::{Checked, Checker};
use crate::errata::AsWritten;
use crate::observe::Kind;
use crate::syntax::{Base, Call, Form, Locator, Modifiers, Position, Quantity, Type};
use smallvec::SmallVec;
use twinstep_core::Symbol;

/// The values that a locator yields.
#[derive(Clone)]
pub struct Found {
    pub each: Slot,
    /// How many, unless it is one storage.
    pub many: Option<Quantity>,
}

impl Found {
    pub fn elements(&self) -> Quantity {
        self.many.unwrap_or(Quantity::One).times(self.each.elements())
    }

    pub fn is_asset(&self) -> bool {
        self.many != Some(Quantity::Empty) && self.each.is_asset()
    }
}

impl From<Slot> for Found {
    fn from(each: Slot) -> Self {
        Self { each, many: None }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Hop {
    Variable(Symbol),
    Field(usize),
    /// Some elements, or an amount. A key, if it is known, picks the first row that has it.
    Pick(Option<u64>),
}

pub type Path = SmallVec<[Hop; 4]>;

#[derive(Clone, Copy, PartialEq)]
pub enum Picked {
    /// A part of a number.
    Amount,
    /// Some elements of a table.
    Elements,
    /// One value, or nothing.
    Itself,
    /// One field of every row, which the path already leads to.
    Column,
}

#[derive(Clone)]
pub struct Pick {
    pub picked: Picked,
    pub found: Found,
    /// What ⊖ takes from the storage when the selection moves.
    pub taken: Quantity,
    /// The literal that selects, if the rows have just one key.
    pub key: Option<u64>,
}

impl Pick {
    fn new(picked: Picked, found: Found, taken: Quantity) -> Self {
        Self { picked, found, taken, key: None }
    }
}

#[derive(Clone)]
pub struct Place {
    /// The way to the storage. A temporary has none.
    pub path: Path,
    pub held: Held,
    /// The part of the storage that is selected.
    pub pick: Option<Pick>,
    /// Whether the way leads through an immutable value.
    pub is_frozen: bool,
    /// Whether it may be the key of a row.
    pub is_key: bool,
}

impl Place {
    fn temporary(slot: Slot) -> Self {
        Self { path: Path::new(), held: slot.into(), pick: None, is_frozen: false, is_key: false }
    }

    fn holding(found: Found) -> Self {
        let Some(many) = found.many else { return Self::temporary(found.each) };
        let list = Ty::of(Shape::Table(Vec::new(), found.each.clone()));
        let pick = Pick::new(Picked::Elements, found, Quantity::Every);
        Self { pick: Some(pick), ..Self::temporary(Slot::new(many, &list)) }
    }

    pub fn found(&self) -> Found {
        self.pick.as_ref().map_or_else(|| self.held.slot.clone().into(), |pick| pick.found.clone())
    }

    pub fn full_path(&self) -> Path {
        let is_part = |pick: &&Pick| {
            matches!(pick.picked, Picked::Elements | Picked::Amount) && !self.path.is_empty()
        };
        let pick = self.pick.as_ref().filter(is_part).map(|pick| Hop::Pick(pick.key));
        self.path.iter().copied().chain(pick).collect()
    }

    /// Every element of a table. elemtype unfolds any name but an asset's, which is all or nothing.
    pub fn all_elements(&self) -> Option<Pick> {
        let Slot { quantity, ty } = &self.held.slot;
        let Shape::Table(_, element) = &ty.shape else { return None };
        let counts_elements = ty.kind == Some(Kind::Collection) || *quantity == Quantity::Empty;
        let many = Some(if counts_elements { *quantity } else { Quantity::Any });
        let found = Found { each: element.when_present(), many };
        (!ty.modifiers.has(Modifiers::ASSET))
            .then(|| Pick::new(Picked::Elements, found, Quantity::Every))
    }

    /// The fields of its rows that a selector is compared with.
    fn key_fields<'a>(&'a self, row: &'a Ty) -> impl Iterator<Item = &'a (Symbol, Slot)> {
        let is_key = |name| self.held.slot.ty.keys().contains(name) || row.keys().contains(name);
        row.fields().iter().filter(move |(name, _)| is_key(name))
    }

    pub fn picking(mut self, pick: Pick) -> Self {
        self.is_frozen |= pick.picked != Picked::Itself && self.held.slot.ty.is_immutable();
        Self { pick: Some(pick), ..self }
    }
}

impl Checker<'_> {
    pub(super) fn locate(&mut self, locator: &Locator) -> Checked<Place> {
        let at = locator.at;
        match &locator.form {
            Form::Nat(number) => {
                Ok(Place::temporary(Slot::new(Quantity::approximating(*number), &self.nat)))
            }
            Form::Bool(_) => Ok(Place::temporary(Slot::new(Quantity::One, &self.bool))),
            Form::Variable(name) => self.variable(*name, at),
            Form::Declare(name, base) => self.var_def(*name, base, at),
            Form::Field(base, name) => self.field(base, *name),
            Form::List(element, members) if locator.is_fresh() => {
                Ok(Place::holding(self.list(element, members, &Fate::Move, at)?))
            }
            Form::List(..) => self.fail(at, "selector", "put this list in a variable first"),
            Form::Record(keys, fields, members) => self.record(keys, fields, members),
            Form::Copy(inner) | Form::Demote(inner) => self.demote(inner),
            Form::Select(base, selector) => self.select(base, selector),
            Form::Filter(base, quantity, call) => self.filter(base, *quantity, call),
            Form::Consume => self.fail(at, "source", "`consume` can only be a destination"),
        }
    }

    fn variable(&mut self, name: Symbol, at: Position) -> Checked<Place> {
        let Some(position) = self.scope.position(name) else {
            return self.fail(at, "unbound", format!("`{name}` is not in scope"));
        };
        let held = self.scope.variables[position].held.clone();
        Ok(Place {
            path: [Hop::Variable(name)].into_iter().collect(),
            held,
            pick: None,
            is_frozen: false,
            is_key: false,
        })
    }

    fn var_def(&mut self, name: Symbol, base: &Base, at: Position) -> Checked<Place> {
        let fresh = Variable::new(name, at, Slot::new(Quantity::Empty, &self.ty(base, at)));
        if self.scope.position(name).is_some_and(|position| position < self.scope.bound) {
            return self.fail(at, "redeclared", format!("the signature declares `{name}`"));
        }
        self.uses.effects += 1;
        match self.scope.variables.named_mut(name) {
            None => self.scope.variables.push(fresh),
            Some(variable) => {
                let old = std::mem::replace(variable, fresh).held;
                if old.is_asset() && !self.as_written.has(AsWritten::Redeclaration) {
                    let words = format!("declaring `{name}` again would lose its `{}`", old.slot);
                    self.report(at, "lost", words);
                }
            }
        }
        let place = self.variable(name, at)?;
        self.note(&place, Access::Declare, at);
        Ok(place)
    }

    /// A locator of which only a part is used.
    fn container(&mut self, locator: &Locator) -> Checked<Place> {
        let place = self.locate(locator)?;
        self.abandon(&place, locator);
        Ok(place)
    }

    fn field(&mut self, base: &Locator, name: Symbol) -> Checked<Place> {
        let mut place = self.container(base)?;
        let rows = place.all_elements().filter(|_| place.pick.is_none());
        let is_column = rows.is_some();
        if let Some(rows) = rows {
            place = place.picking(rows);
        }
        let found = place.found();
        let ty = &found.each.ty;
        let Some(position) = ty.fields().iter().position(|(field, _)| *field == name) else {
            return self.fail(base.at, "field", format!("`{ty}` has no field `{name}`"));
        };
        if !is_column && found.elements() != Quantity::One {
            let words = format!("a field needs one record, and `{base}` is `{}`", found.elements());
            return self.fail(base.at, "field", words);
        }
        let is_row = place.pick.as_ref().is_some_and(|pick| pick.picked != Picked::Itself);
        let held: Held = if is_row {
            ty.fields()[position].1.clone().into()
        } else {
            place.held.field(position)
        };
        let mut path = place.full_path();
        path.extend((!path.is_empty()).then_some(Hop::Field(position)));
        let column = Found { each: held.slot.clone(), many: found.many };
        Ok(Place {
            path,
            held,
            pick: is_column.then(|| Pick::new(Picked::Column, column, Quantity::Every)),
            is_frozen: place.is_frozen || ty.is_immutable(),
            is_key: is_row && place.key_fields(ty).any(|(key, _)| *key == name),
        })
    }

    /// List. The members share the fate of the list, but a list among them is stored at once.
    pub(super) fn list(
        &mut self,
        element: &Type,
        members: &[Locator],
        fate: &Fate,
        at: Position,
    ) -> Checked<Found> {
        let each = self.slot(element, at).when_present();
        let fate = if let Fate::Read = fate { &Fate::Hold } else { fate };
        let mut many = Quantity::Empty;
        for member in members {
            let found = if member.is_list() {
                let place = self.stored_list(member)?;
                self.suffer(place, fate, member)
            } else {
                self.take(member, fate, None)?
            };
            self.require(&found.each.when_present(), &each, member)?;
            many = many.combine(found.elements());
        }
        Ok(Found { each, many: Some(many) })
    }

    pub(super) fn stored_list(&mut self, list: &Locator) -> Checked<Place> {
        let found = self.take(list, &Fate::Move, None)?;
        Ok(Place { pick: None, ..Place::holding(found) })
    }

    fn record(
        &mut self,
        keys: &[Symbol],
        fields: &[(Symbol, Type)],
        members: &[Locator],
    ) -> Checked<Place> {
        let mut slots = Vec::new();
        for ((name, ty), member) in fields.iter().zip(members) {
            let slot = self.slot(ty, member.at);
            self.initialize(member, &slot)?;
            slots.push((*name, slot));
        }
        Ok(Place::temporary(Slot::new(Quantity::One, &Ty::of(Shape::Record(keys.to_vec(), slots)))))
    }

    /// The demoted value of a locator that is only read.
    fn read(&mut self, locator: &Locator) -> Checked<Found> {
        if !self.as_written.has(AsWritten::CopyForgetsMoves) {
            return self.take(locator, &Fate::Read, None);
        }
        // As written, the rule returns the environment that it was given.
        let (scope, uses, effects) = (self.scope.clone(), self.uses.len(), self.uses.effects);
        let found = self.take(locator, &Fate::Move, None);
        self.scope = scope;
        self.uses.forget_from(uses);
        self.uses.effects = effects;
        found
    }

    fn demote(&mut self, inner: &Locator) -> Checked<Place> {
        let mut found = self.read(inner)?;
        if found.many.is_some() {
            // Only the values that are there are copied.
            found = Found { each: found.each.when_present(), many: Some(found.elements()) };
        }
        if found.each.ty.mentions_parameter() {
            let words =
                format!("`{}` has a type parameter, so it cannot be demoted", found.each.ty);
            return self.fail(inner.at, "copy", words);
        }
        let each = found.each.demoted(self.as_written.has(AsWritten::DemoteKeepsQuantity));
        Ok(Place::holding(Found { each, many: found.many }))
    }

    /// What a selection or a filter chooses among.
    fn candidates(&mut self, place: &Place, base: &Locator) -> Checked<Pick> {
        let slot = &place.held.slot;
        match (&place.pick, place.all_elements(), &slot.ty.shape) {
            (Some(pick), ..) if matches!(pick.picked, Picked::Elements | Picked::Amount) => {
                Ok(pick.clone())
            }
            (None, Some(all), _) => Ok(all),
            (None, None, Shape::Nat | Shape::Bool | Shape::Record(..)) => {
                self.require_whole(&place.held, base);
                let found = Found { each: slot.when_present(), many: Some(slot.elements()) };
                Ok(Pick::new(Picked::Itself, found, Quantity::Every))
            }
            _ => self.fail(base.at, "selector", format!("nothing can be selected from `{base}`")),
        }
    }

    fn narrow(place: Place, among: Pick, count: Quantity) -> Place {
        let taken = match among.picked {
            Picked::Itself if count.fits(Quantity::Nonempty) => Quantity::Every,
            _ => count,
        };
        let found = Found { each: among.found.each, many: Some(count) };
        place.picking(Pick { found, taken, ..among })
    }

    /// Types what is evaluated between locating `base` and choosing from it, which must leave it be.
    fn holding<T>(
        &mut self,
        base: &Place,
        at: Position,
        meanwhile: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let first = self.uses.len();
        self.uses.push(base.full_path(), Access::Hold, at);
        let hold = first..self.uses.len();
        let result = meanwhile(self)?;
        self.uses.settle(hold, Access::Hold, Access::Read);
        Ok(result)
    }

    /// The key that tells the row which `selector` picks from those that other literals pick.
    fn literal_key(&self, table: &Place, row: &Ty, selector: &Locator) -> Option<u64> {
        let &Hop::Variable(name) = table.path.first()? else { return None };
        let is_plain = table.pick.is_none() && self.scope.variables.named(name)?.has_known_keys;
        match selector.form {
            _ if !is_plain || table.key_fields(row).count() != 1 => None,
            Form::Nat(number) => Some(number),
            Form::Bool(truth) => Some(truth.into()),
            _ => None,
        }
    }

    fn select(&mut self, base: &Locator, selector: &Locator) -> Checked<Place> {
        let place = self.container(base)?;
        let mut among = self.candidates(&place, base)?;
        if place.path.is_empty()
            && !base.is_list()
            && among.found.each.ty.kind == Some(Kind::Amount)
        {
            // A copy of one filtered number is selected from by amount, not by equality.
            among.found.each.quantity = Quantity::Any;
        }
        let keys = self.holding(&place, base.at, |this| this.read(selector))?;
        among.key = among.key.or(self.literal_key(&place, &among.found.each.ty, selector));
        let (key, count) = match (&keys.each.ty.shape, keys.many) {
            (Shape::Table(_, element), None) => {
                (element.when_present(), keys.each.demoted(false).quantity)
            }
            (Shape::Parameter, None) => (keys.each.clone(), Quantity::Any),
            _ => (keys.each.clone(), keys.elements()),
        };
        let ty = &among.found.each.ty;
        let is_key = |(_, field): &(Symbol, Slot)| key.ty.resembles(&field.ty);
        if !key.ty.resembles(ty) && !place.key_fields(ty).any(is_key) {
            let words = format!("`{}` is neither a `{ty}` nor one of its keys", key.ty);
            return self.fail(selector.at, "selector", words);
        }
        if among.picked == Picked::Elements || ty.kind != Some(Kind::Amount) {
            return Ok(Self::narrow(place, among, count));
        }
        if count != Quantity::One {
            return self.fail(selector.at, "selector", "an amount is selected by one number");
        }
        let taken = key.demoted(false).quantity;
        Ok(place.picking(Pick::new(Picked::Amount, Slot::new(taken, ty).into(), taken)))
    }

    fn filter(&mut self, base: &Locator, quantity: Quantity, call: &Call) -> Checked<Place> {
        let (at, place) = (base.at, self.container(base)?);
        let among = self.candidates(&place, base)?;
        if among.picked == Picked::Amount {
            return self.fail(at, "selector", "a part of an amount cannot be filtered");
        }
        let callee = self.callee(call, at);
        let first_use = self.uses.len();
        let count = among.found.elements();
        self.holding(&place, at, |this| this.lend_arguments(call, &callee, count, at))?;
        if !self.uses.repeats {
            self.uses.settle(first_use..self.uses.len(), Access::Hold, Access::Read);
        }
        self.require(&among.found.each, &callee.inputs[call.arguments.len()], base)?;
        if !callee.result.fits(&Slot::new(Quantity::One, &self.bool)) {
            let words = format!("`{}` gives `{}`, not `one bool`", call.name, callee.result);
            self.report(at, "predicate", words);
        } else if callee.summary.touches(call.arguments.len()) {
            let words = format!("`{}` may change the element that it tests", call.name);
            self.report(at, "predicate", words);
        }
        Ok(match quantity {
            Quantity::Every => place.picking(among),
            count => Self::narrow(place, among, count),
        })
    }
}
