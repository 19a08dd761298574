//! What using a place does to the environment.

use super::aliases::Access;
use super::places::{Found, Hop, Picked, Place};
use super::scope::Held;
use super::types::{Shape, Slot};
use super::{Checked, Checker};
use crate::errata::AsWritten;
use crate::syntax::{Form, Locator, Quantity};

/// What becomes of the values that a locator finds.
pub enum Fate {
    Move,
    /// A move to `consume`, where a record need not be whole.
    Discard,
    /// They are looked at now.
    Read,
    /// They are looked at until the statement ends.
    Hold,
    /// A transformer may change or move each of them, and leaves at most this.
    Visit(Slot),
}

impl Checker<'_> {
    /// The environment's entry for a storage, unless the way there passes through a selection.
    pub(super) fn entry(&mut self, path: &[Hop]) -> Option<&mut Held> {
        let [Hop::Variable(name), hops @ ..] = path else { return None };
        if hops.iter().any(|hop| matches!(hop, Hop::Pick(_))) {
            return None;
        }
        let variable = self.scope.variables.named_mut(*name)?;
        hops.iter().try_fold(&mut variable.held, |held, hop| match *hop {
            Hop::Field(field) if field < held.slot.ty.fields().len() => Some(held.field_mut(field)),
            _ => None,
        })
    }

    /// update. A storage inside a table shares its type with its siblings, so it must keep to it.
    pub(super) fn update(&mut self, place: &Place, new: Held, locator: &Locator) {
        let Some(Hop::Variable(name)) = place.path.first() else { return };
        if place.is_frozen {
            self.report(
                locator.at,
                "immutable",
                format!("`{locator}` is part of an immutable value"),
            );
        }
        self.uses.changes_keys |= place.is_key;
        if let Some(variable) = self.scope.variables.named_mut(*name) {
            (variable.is_touched, variable.is_vacated) = (true, false);
        }
        if let Some(entry) = self.entry(&place.path) {
            entry.slot.quantity = new.slot.quantity;
            entry.fields = new.fields.filter(|_| std::rc::Rc::ptr_eq(&entry.slot.ty, &new.slot.ty));
        } else if !new.slot.quantity.fits(place.held.slot.quantity) {
            let (declared, left) = (&place.held.slot, new.slot.quantity);
            let words = format!("`{locator}` must stay `{declared}`, but would be `{left}`");
            self.report(locator.at, "quantity", words);
        }
    }

    /// A temporary is gone when its statement ends.
    pub(super) fn abandon(&mut self, place: &Place, locator: &Locator) {
        if place.path.is_empty() && place.found().is_asset() {
            let words = format!("the `{}` in `{locator}` would be lost", place.found().each);
            self.report(locator.at, "lost", words);
        }
    }

    pub(super) fn require_whole(&mut self, held: &Held, locator: &Locator) {
        if let Some(field) = held.hole() {
            let words = format!("the field `{field}` of `{locator}` no longer fits its type");
            self.report(locator.at, "quantity", words);
        }
    }

    pub(super) fn require(
        &mut self,
        found: &Slot,
        wanted: &Slot,
        locator: &Locator,
    ) -> Checked<()> {
        let words = || format!("`{locator}` gives `{found}`, where `{wanted}` is wanted");
        if !found.ty.fits(&wanted.ty) {
            return self.fail(locator.at, "mismatch", words());
        } else if !found.quantity.fits(wanted.quantity) {
            self.report(locator.at, "quantity", words());
        }
        Ok(())
    }

    /// Types a source. A table is split into its elements, unless it is itself an `input`.
    pub(super) fn take(
        &mut self,
        locator: &Locator,
        fate: &Fate,
        input: Option<&Slot>,
    ) -> Checked<Found> {
        if let Form::List(element, members) = &locator.form {
            return self.list(element, members, fate, locator.at);
        }
        let mut place = self.locate(locator)?;
        if input.is_some_and(|input| !place.held.slot.ty.resembles(&input.ty))
            && place.pick.is_none()
            && matches!(place.held.slot.ty.shape, Shape::Table(..))
        {
            let Some(all) = place.all_elements() else {
                let words = format!("a `{}` cannot be split into elements", place.held.slot.ty);
                return self.fail(locator.at, "mismatch", words);
            };
            place = place.picking(all);
        }
        Ok(self.suffer(place, fate, locator))
    }

    pub(super) fn suffer(&mut self, place: Place, fate: &Fate, locator: &Locator) -> Found {
        let mut found = place.found();
        match fate {
            Fate::Discard if place.pick.is_none() && place.held.fields.is_some() => {
                found.each = self.remains(&place.held);
            }
            _ => self.require_whole(&place.held, locator),
        }
        match fate {
            Fate::Read | Fate::Hold => {
                self.abandon(&place, locator);
                let lends = place.pick.as_ref().is_some_and(|pick| pick.picked == Picked::Amount);
                let access = match fate {
                    Fate::Read => Access::Read,
                    _ if lends => Access::Move,
                    _ => Access::Hold,
                };
                self.note(&place, access, locator.at);
            }
            Fate::Move | Fate::Discard => self.vacate(&place, locator),
            Fate::Visit(left) => self.visit(&place, left, locator),
        }
        found
    }

    /// A stand-in for a record whose fields have changed, as consumable as what is left in it.
    fn remains(&self, held: &Held) -> Slot {
        if held.is_consumable() {
            return Slot::new(Quantity::Empty, &held.slot.ty);
        }
        let mut fields = held.fields.iter().flat_map(|fields| fields.iter());
        match fields.find(|field| !field.is_consumable()) {
            Some(field) if held.slot.is_consumable() => self.remains(field),
            _ => held.slot.clone(),
        }
    }

    fn vacate(&mut self, place: &Place, locator: &Locator) {
        self.note(place, Access::Move, locator.at);
        self.uses.effects += usize::from(!place.path.is_empty());
        let is_field = matches!(place.path.last(), Some(Hop::Field(_)));
        if is_field && self.as_written.has(AsWritten::FieldNotEmptied) {
            return;
        }
        let forgets = self.as_written.has(AsWritten::SelectForgetsRest);
        let taken = place.pick.as_ref().filter(|_| !forgets).map_or(Quantity::Every, |pick| {
            // A named table is still one value when its elements have gone.
            let keeps_wrapper =
                pick.picked == Picked::Elements && place.held.slot.ty.holds_at_most_one();
            if keeps_wrapper { Quantity::Empty } else { pick.taken }
        });
        self.update(place, place.held.holding(place.held.slot.quantity.split(taken)), locator);
        if let ([Hop::Variable(name)], None) = (&place.path[..], &place.pick)
            && let Some(variable) = self.scope.variables.named_mut(*name)
        {
            variable.is_vacated = true;
        }
    }

    fn visit(&mut self, place: &Place, left: &Slot, locator: &Locator) {
        self.note(place, Access::Move, locator.at);
        let found = place.found();
        if place.path.is_empty() {
            if left.is_asset() && found.many != Some(Quantity::Empty) {
                let words = format!("the `{left}` that is left in `{locator}` would be lost");
                self.report(locator.at, "lost", words);
            }
            return;
        }
        let picks_elements = place.pick.as_ref().is_some_and(|p| p.picked == Picked::Elements);
        self.uses.changes_keys |= picks_elements;
        let returns_fit = !picks_elements || left.when_present().quantity.fits(found.each.quantity);
        if !left.ty.fits(&found.each.ty) || !returns_fit {
            let words = format!("`{locator}` must keep `{}`, but may be left `{left}`", found.each);
            self.report(locator.at, "quantity", words);
        }
        let is_certain = place.pick.is_none() && found.elements() == Quantity::One;
        let quantity = match place.pick {
            None if is_certain => left.quantity,
            None => left.quantity.join(place.held.slot.quantity).join(Quantity::Empty),
            Some(_) if picks_elements && place.held.slot.ty.holds_at_most_one() => {
                place.held.slot.quantity
            }
            Some(_) => Quantity::Any,
        };
        self.update(place, place.held.holding(quantity), locator);
    }

    /// An argument: one storage, which the callee borrows and hands back at its parameter's type.
    pub(super) fn lend(&mut self, argument: &Locator, wanted: &Slot, touches: bool) -> Checked<()> {
        let at = argument.at;
        let place = match &argument.form {
            Form::List(..) if argument.is_fresh() => self.stored_list(argument)?,
            Form::List(..) => {
                return self.fail(at, "argument", "put this list in a variable first");
            }
            _ => self.locate(argument)?,
        };
        let found = place.found();
        if found.many.is_some_and(|many| touches || many != Quantity::One) {
            let words = format!("`{argument}` is a selection, and the callee needs one storage");
            return self.fail(at, "argument", words);
        }
        if self.as_written.has(AsWritten::ArgumentsDemoted)
            && found.each.demoted(false).fits(wanted)
        {
            self.suffer(place, &Fate::Read, argument);
            return Ok(());
        }
        self.require(&found.each, wanted, argument)?;
        if !touches {
            self.suffer(place, &Fate::Hold, argument);
            return Ok(());
        }
        self.require_whole(&place.held, argument);
        self.note(&place, Access::Write, at);
        if place.path.is_empty() && wanted.is_asset() {
            self.report(at, "lost", format!("the `{wanted}` left in `{argument}` would be lost"));
        } else if !place.path.is_empty() && !wanted.ty.fits(&found.each.ty) {
            let words = format!("`{argument}` must stay `{}`, not `{}`", found.each.ty, wanted.ty);
            self.report(at, "quantity", words);
        }
        let quantity = if place.pick.is_some() { Quantity::Any } else { wanted.quantity };
        self.update(&place, place.held.holding(quantity), argument);
        Ok(())
    }
}
