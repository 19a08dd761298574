//! Transformers that call themselves and each other, counting down.

use super::Builder;
use super::calls::call;
use super::values::{nat, select, variable};
use crate::check::Slot;
use crate::syntax::{Base, Form, Locator, Quantity, Signature};
use twinstep_core::Symbol;

/// The element of a transformer that only its own maker may call. No other action touches it.
pub const COUNT: Symbol = Symbol::short("n");
/// The counts still to be passed on, of which there is one or none.
pub const NEXT: Symbol = Symbol::short("next");

/// How recursion ends when the count runs out.
#[derive(Clone, Copy, PartialEq)]
enum End {
    /// Each level has a handler around its call.
    Caught,
    /// The last level has no element to call with.
    Exhausted,
    /// A revert leaves every level.
    Unwound,
}

impl Builder<'_> {
    pub(super) fn recurse(&mut self) -> Option<()> {
        let depth = [0, 1, 1, 2, 2, 3, 3, 5][self.rng.usize(..8)];
        self.recursion(depth)
    }

    pub(super) fn recursion(&mut self, depth: usize) -> Option<()> {
        (self.allowed.transformers && self.allowed.tries).then_some(())?;
        let end = [End::Caught, End::Caught, End::Exhausted, End::Exhausted, End::Unwound]
            [self.rng.usize(..5)];
        let arguments = self.arguments(if self.is_lean { 1 } else { 2 })?;
        let count = Slot::new(Quantity::Any, &self.checker.nat);
        let ty = if self.rng.bool() { count.ty.clone() } else { self.themed() };
        let mut first = self.signature(&arguments, &count, &Slot::new(Quantity::Any, &ty));
        let special = arguments.first().filter(|_| self.allowed.generics && self.percent(30));
        let type_arguments = self.make_generic(&mut first, special.map(|spot| &spot.slot.ty));
        first.parameters[arguments.len()] = (COUNT, count.written());

        let mut cycle = vec![first.clone()];
        for _ in 0..[0, 0, 0, 1, 1, 2][self.rng.usize(..6)] {
            cycle.push(Signature { name: self.transformer_name(), ..first.clone() });
        }
        let was_guarded = std::mem::take(&mut self.is_guarded);
        let defined = cycle.iter().enumerate().try_for_each(|(at, own)| {
            // Whichever the checker comes to first, it knows nothing yet of the others.
            cycle.iter().for_each(|each| self.checker.declare(each));
            let next = &cycle[(at + 1) % cycle.len()];
            self.define(own.clone(), 1, |builder| {
                builder.simply(|builder| builder.level(next, end))
            })
        });
        self.is_guarded = was_guarded;
        defined?;
        cycle.iter().for_each(|each| self.checker.declare(each));

        let arguments = arguments.into_iter().map(|spot| spot.locator).collect();
        let start = |builder: &mut Self| {
            let (through, destination) =
                (call(first.name, type_arguments, arguments), builder.destination(&ty, false));
            builder.flow(nat(depth as u64), Some(through), destination)
        };
        if end == End::Unwound { self.guard(0, start) } else { start(self) }
    }

    /// Work, the call of `next`, and work with what was there before it.
    fn level(&mut self, next: &Signature, end: End) -> Option<()> {
        let number = Slot::new(Quantity::Any, &self.checker.nat);
        let kept =
            self.percent(if self.is_lean { 30 } else { 60 }).then(|| self.fresh_name("kept"));
        if let Some(kept) = kept {
            self.flow(copy_of_count(), None, Form::Declare(kept, Base::Nat).into())?;
        }
        if self.percent(if self.is_lean { 20 } else { 50 }) {
            self.attempt(Self::act);
        }
        let count_down = |builder: &mut Self| {
            let destination = builder.destination(&number.ty, false);
            builder.flow(select(variable(COUNT), nat(1)), None, destination)
        };
        let descend = |builder: &mut Self| {
            count_down(builder)?;
            let sources =
                [variable(COUNT), copy_of_count(), select(variable(COUNT), copy_of_count())];
            let source = builder.rng.choice(sources)?;
            builder.call_next(next, source, false)
        };
        match end {
            End::Caught => self.try_catch(usize::from(!self.is_lean), 15, descend, |_| Some(()))?,
            End::Unwound => descend(self)?,
            End::Exhausted => {
                let (none, list) =
                    (Form::List(number.written(), Vec::new()), Base::list(number.written()));
                self.flow(none.into(), None, Form::Declare(NEXT, list).into())?;
                self.guard(0, |builder| {
                    count_down(builder)?;
                    builder.flow(variable(COUNT), None, variable(NEXT))
                })?;
                self.call_next(next, variable(NEXT), true)?;
            }
        }
        let Some(kept) = kept.filter(|kept| self.checker.scope.position(*kept).is_some()) else {
            return Some(());
        };
        let destination = self.destination(&number.ty, false);
        self.attempt(|builder| builder.flow(variable(kept), None, destination));
        Some(())
    }

    /// Passes on the running transformer's own parameters, or now and then something else.
    fn call_next(&mut self, next: &Signature, source: Locator, are_several: bool) -> Option<()> {
        let mut arguments = Vec::new();
        for (name, ty) in &next.parameters[..next.parameters.len() - 1] {
            let wanted = self.checker.slot(ty, next.at);
            let other = self.percent(25).then(|| self.value(&wanted)).flatten();
            arguments.push(other.unwrap_or_else(|| variable(*name)));
        }
        let type_arguments = next.type_parameters.iter().map(|each| Base::Parameter(each.name));
        let result = self.checker.ty(&next.result.1.base, next.at);
        let destination = self.destination(&result, are_several);
        self.flow(source, Some(call(next.name, type_arguments.collect(), arguments)), destination)
    }
}

fn copy_of_count() -> Locator {
    Form::Copy(variable(COUNT).into()).into()
}
