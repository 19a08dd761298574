//! Statement well-formedness.

use super::aliases::Access;
use super::places::{Found, Place};
use super::scope::{Scope, Variable};
use super::types::{Slot, Ty};
use super::uses::Fate;
use super::{Checked, Checker, Summary};
use crate::errata::AsWritten;
use crate::syntax::{Action, Base, Call, Flow, Form, Locator, Position, Quantity, Statement};
use std::rc::Rc;

/// typeof(f, T).
pub(super) struct Callee {
    pub inputs: Vec<Slot>,
    pub result: Slot,
    pub summary: Rc<Summary>,
}

impl Checker<'_> {
    pub fn statement(&mut self, statement: &Statement) -> Checked<()> {
        self.uses.clear();
        match &statement.action {
            Action::Flow(flow) => self.flow(flow)?,
            Action::Revert => self.scope.is_dead = true,
            Action::Try(body, handler) if self.typing.is_some() => {
                self.ok_try(body, handler, statement.at)?;
            }
            Action::Try(body, handler) => {
                // The variables that it does not mention need be neither copied nor joined.
                let mut names = Vec::new();
                statement.each_locator(&mut |locator| {
                    if let Form::Variable(name) | Form::Declare(name, _) = locator.form {
                        names.push(name);
                    }
                });
                let part = self.scope.restricted(&names);
                let mut whole = std::mem::replace(&mut self.scope, part);
                let typed = self.ok_try(body, handler, statement.at);
                whole.absorb(&names, &self.scope);
                self.scope = whole;
                typed?;
            }
        }
        if let Some(typing) = &mut self.typing {
            typing.after.insert(statement.id, self.scope.variables.to_vec());
        }
        Ok(())
    }

    /// The type of each value that a source would yield, whatever rules it breaks. Changes nothing.
    pub fn type_of(&mut self, source: &Locator) -> Option<Slot> {
        let (scope, error) = (self.scope.clone(), self.error.take());
        self.uses.clear();
        let found = self.take(source, &Fate::Move, None);
        (self.scope, self.error) = (scope, error);
        Some(found.ok()?.each)
    }

    pub(super) fn block(&mut self, block: &[Statement]) -> Checked<()> {
        block.iter().try_for_each(|statement| self.statement(statement))
    }

    /// Ok-Try.
    fn ok_try(&mut self, body: &[Statement], handler: &[Statement], at: Position) -> Checked<()> {
        let before = self.scope.clone();
        self.block(body)?;
        let after_body = std::mem::replace(&mut self.scope, before);
        self.block(handler)?;
        self.join(after_body, at);
        Ok(())
    }

    /// Δ ⊔ Ξ. A variable that the two do not agree on goes out of scope.
    pub fn join(&mut self, mut other: Scope, at: Position) {
        if self.scope.is_dead {
            std::mem::swap(&mut self.scope, &mut other);
        }
        let mut dropped = Vec::new();
        self.scope.variables.retain_mut(|own| {
            let is_twin = |twin: &&Variable| {
                let (left, right) = (&own.held.slot.ty, &twin.held.slot.ty);
                left.fits(right) && right.fits(left)
            };
            let Some(twin) = other.variables.named(own.name).filter(is_twin) else {
                dropped.push(own.clone());
                return other.is_dead;
            };
            own.is_touched |= twin.is_touched;
            if !other.is_dead {
                let (left, right) = (&own.held.slot.ty, &twin.held.slot.ty);
                own.has_known_keys &= twin.has_known_keys
                    && (Rc::ptr_eq(left, right) || left.written() == right.written());
                own.held = own.held.join(&twin.held);
                own.is_vacated &= twin.is_vacated;
            }
            true
        });
        if other.is_dead || self.as_written.has(AsWritten::TryDropsVariables) {
            return;
        }
        let is_gone = |theirs: &&Variable| self.scope.position(theirs.name).is_none();
        dropped.extend(other.variables.iter().filter(is_gone).cloned());
        for Variable { name, held, .. } in &dropped {
            if held.is_asset() {
                let words =
                    format!("only one branch has `{name}`, so its `{}` would be lost", held.slot);
                self.report(at, "lost", words);
            }
        }
    }

    /// Ok-Flow-Every and Ok-Flow-Transformer.
    fn flow(&mut self, Flow { source, through, destination }: &Flow) -> Checked<()> {
        let target = self.destination(destination)?;
        let first_use = self.uses.len();
        let (found, pending) = match (through, &target) {
            (None, Some(place))
                if source.is_consume()
                    && place.held.slot.ty.is_consumable
                    && self.as_written.has(AsWritten::ConsumeAsSource) =>
            {
                (Slot::new(Quantity::One, &place.held.slot.ty).into(), first_use)
            }
            (None, Some(_)) => (self.take(source, &Fate::Move, None)?, usize::MAX),
            (None, None) => (self.take(source, &Fate::Discard, None)?, usize::MAX),
            (Some(call), _) if call.is_new => self.construct(source, call)?,
            (Some(call), _) => self.transform(source, call)?,
        };
        match target {
            Some(place) => {
                let interleaves = through.is_some() && source.is_list();
                let pending = if interleaves { first_use } else { pending };
                self.guard_destination(&place.path, first_use, pending);
                self.credit(place, &found, source, destination)?;
            }
            None if found.many == Some(Quantity::Empty) || found.each.is_consumable() => {}
            None if self.as_written.has(AsWritten::ConsumeAnything) => {}
            None => {
                let words = format!("`{}` is not consumable, so it would be lost", found.each);
                self.report(source.at, "consume", words);
            }
        }
        self.guard_keys();
        Ok(())
    }

    /// Returns `None` for `consume`.
    fn destination(&mut self, locator: &Locator) -> Checked<Option<Place>> {
        let takes_literals = self.as_written.has(AsWritten::LiteralDestination);
        let refusal =
            || format!("`{locator}` is not a variable or a field, so what it gets is lost");
        let is_allowed_as_written = match &locator.form {
            Form::Consume => return Ok(None),
            Form::List(..) if takes_literals => return self.stored_list(locator).map(Some),
            Form::List(..) => return self.fail(locator.at, "destination", refusal()),
            Form::Demote(_) => self.as_written.has(AsWritten::DemoteAliases),
            _ => takes_literals,
        };
        let place = self.locate(locator)?;
        if place.pick.is_some() {
            return self.fail(locator.at, "destination", refusal());
        } else if place.path.is_empty() && !is_allowed_as_written {
            self.report(locator.at, "destination", refusal());
        }
        Ok(Some(place))
    }

    /// The quantity that a storage of `old` holds once `found` has flowed into it.
    fn deliver(&mut self, found: &Found, old: &Slot, source: &Locator) -> Checked<Quantity> {
        let added = match old.ty.element() {
            Some(element) if !found.each.ty.resembles(&old.ty) => {
                self.require(&found.each.when_present(), element, source)?;
                found.elements()
            }
            _ => {
                self.require(&found.each, &Slot::new(Quantity::Any, &old.ty), source)?;
                found.many.unwrap_or(Quantity::One).times(found.each.quantity)
            }
        };
        let are_several = !matches!(found.many, None | Some(Quantity::One));
        if added != Quantity::Empty && (are_several || old.quantity != Quantity::Empty) {
            if !old.ty.combines() && !self.as_written.has(AsWritten::SinglesCombine) {
                let words =
                    format!("`{source}` may meet another `{}`, and two cannot combine", old.ty);
                self.report(source.at, "combine", words);
            } else if old.ty.is_immutable() && old.ty.combines() {
                let words = format!("`{source}` would change an immutable `{}`", old.ty);
                self.report(source.at, "immutable", words);
            }
        }
        Ok(Slot::new(old.quantity.combine(added), &old.ty).quantity)
    }

    /// Moves a member into a field of a new record, before the next member is evaluated.
    pub(super) fn initialize(&mut self, member: &Locator, field: &Slot) -> Checked<()> {
        let first_use = self.uses.len();
        let found = self.take(member, &Fate::Move, None)?;
        self.uses.settle(first_use..self.uses.len(), Access::Move, Access::Moved);
        let quantity = self.deliver(&found, &Slot::new(Quantity::Empty, &field.ty), member)?;
        self.require(&Slot::new(quantity, &field.ty), field, member)
    }

    fn credit(
        &mut self,
        mut place: Place,
        found: &Found,
        source: &Locator,
        destination: &Locator,
    ) -> Checked<()> {
        if let Some(entry) = self.entry(&place.path) {
            place.held = entry.clone();
        }
        let is_variable = matches!(destination.form, Form::Variable(_));
        // What was known of an empty record's fields says nothing of the record that arrives.
        if place.held.slot.quantity == Quantity::Empty
            || is_variable && self.as_written.has(AsWritten::DestinationEmptied)
        {
            place.held = place.held.holding(Quantity::Empty);
        }
        let quantity = self.deliver(found, &place.held.slot, source)?;
        if is_variable || !self.as_written.has(AsWritten::UpdateOnlyVariables) {
            let mut held = place.held.clone();
            held.slot.quantity = quantity;
            self.update(&place, held, destination);
        }
        Ok(())
    }

    fn type_arguments(&mut self, call: &Call, at: Position) -> Vec<Rc<Ty>> {
        call.type_arguments.iter().map(|base| self.ty(base, at)).collect()
    }

    pub(super) fn callee(&mut self, call: &Call, at: Position) -> Callee {
        let (signature, summary) = self.transformers[&call.name].clone();
        let arguments = self.type_arguments(call, at);
        let bound = self.bind(&signature.type_parameters, &arguments, at);
        let inputs = signature.parameters.iter().map(|(_, ty)| self.resolve_slot(ty, &bound, at));
        let inputs = inputs.collect();
        Callee { inputs, result: self.resolve_slot(&signature.result.1, &bound, at), summary }
    }

    /// Types arguments, which are evaluated once for each of `count` elements.
    fn each_round(
        &mut self,
        count: Quantity,
        at: Position,
        arguments: impl FnOnce(&mut Self) -> Checked<()>,
    ) -> Checked<()> {
        let (repeated, effects) = (self.uses.repeats, self.uses.effects);
        self.uses.repeats |= count != Quantity::One;
        arguments(self)?;
        self.uses.repeats = repeated;
        if count != Quantity::One && self.uses.effects != effects {
            let words =
                "the arguments move or declare a variable, so there must be exactly one element";
            self.report(at, "argument", words);
        }
        Ok(())
    }

    pub(super) fn lend_arguments(
        &mut self,
        call: &Call,
        callee: &Callee,
        count: Quantity,
        at: Position,
    ) -> Checked<()> {
        self.each_round(count, at, |this| {
            let mut arguments = call.arguments.iter().zip(&callee.inputs).enumerate();
            arguments.try_for_each(|(position, (argument, input))| {
                this.lend(argument, input, callee.summary.touches(position))
            })
        })
    }

    /// Returns the results, and the first use that an argument makes.
    fn transform(&mut self, source: &Locator, call: &Call) -> Checked<(Found, usize)> {
        let callee = self.callee(call, source.at);
        let (last, summary) = (call.arguments.len(), &callee.summary);
        let input = &callee.inputs[last];
        let fate = match summary.leaves {
            _ if self.as_written.has(AsWritten::ElementRemovedFirst) => Fate::Move,
            _ if !summary.touches(last) => Fate::Hold,
            None => Fate::Move,
            Some(left) => Fate::Visit(Slot::new(left, &input.ty)),
        };
        let found = self.take(source, &fate, Some(input))?;
        self.require(&found.each.when_present(), input, source)?;
        let first_argument = self.uses.len();
        self.lend_arguments(call, &callee, found.elements(), source.at)?;
        let results = if self.as_written.has(AsWritten::ResultQuantityIgnored) {
            let sent = found.many.unwrap_or(found.each.quantity);
            Slot::new(sent, &callee.result.ty).into()
        } else {
            Found { each: callee.result, many: Some(found.elements()) }
        };
        Ok((results, first_argument))
    }

    /// Returns the values made, and the first use that lasts while they are delivered.
    fn construct(&mut self, source: &Locator, call: &Call) -> Checked<(Found, usize)> {
        let arguments = self.type_arguments(call, source.at);
        let (named, base) = self.named(call.name, arguments, source.at);
        let takes_fields = matches!(self.declaration(call.name).base, Base::Record(..));
        let whole = Slot::new(Quantity::Any, &base);
        let input = if takes_fields { &base.fields()[call.arguments.len()].1 } else { &whole };

        let found = self.take(source, &Fate::Move, Some(input))?;
        let element = found.each.when_present();
        let quantity =
            self.deliver(&element.clone().into(), &Slot::new(Quantity::Empty, &input.ty), source)?;
        self.require(&Slot::new(quantity, &input.ty), input, source)?;
        let pending = if found.elements() == Quantity::One { usize::MAX } else { self.uses.len() };
        self.each_round(found.elements(), source.at, |this| {
            let mut members = call.arguments.iter().zip(base.fields());
            members.try_for_each(|(argument, (_, field))| this.initialize(argument, field))
        })?;
        let is_full = named.holds_at_most_one() && base.kind.is_some();
        let each = match (is_full, named.kind == base.kind) {
            (true, _) => Quantity::One,
            (false, true) => quantity,
            (false, false) => Quantity::One.join(element.elements()),
        };
        Ok((Found { each: Slot::new(each, &named), many: Some(found.elements()) }, pending))
    }
}
