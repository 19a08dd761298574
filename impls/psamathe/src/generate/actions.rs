//! The actions that programs are made of.

use super::values::{Spot, field, nat, select, variable};
use super::{Builder, world};
use crate::check::{Held, Shape, Slot, Ty};
use crate::syntax::{Action, Call, Flow, Form, Locator, Quantity};
use std::rc::Rc;

struct Choice {
    weight: u32,
    is_open: fn(&Builder<'_>) -> bool,
    emit: fn(&mut Builder<'_>) -> Option<()>,
}

macro_rules! choices {
    ($($weight:literal $emit:ident if $is_open:expr;)*) => {
        &[$(Choice { weight: $weight, is_open: $is_open, emit: |builder| builder.$emit() }),*]
    };
}

const CHOICES: &[Choice] = choices! {
    40 create if |b| b.checker.scope.variables.len() < 2;
    8 create if |_| true;
    10 add if |_| true;
    8 move_whole if |_| true;
    8 move_part if |_| true;
    20 move_part if |b| b.is_guarded;
    30 look_up if |b| b.is_guarded && b.numbered_table().is_some();
    3 short_table if |b| b.depth == 0;
    1 any_twins if |b| b.depth == 0 && !b.is_lean;
    3 require if |b| b.is_guarded;
    5 copy if |_| true;
    2 gather if |_| true;
    3 discard if |_| true;
    3 mint_many if |_| true;
    2 shuttle if |_| true;
    10 shuttle if |b| b.checker.scope.bound > 0;
    14 transform if |b| b.allowed.transformers && b.may_call();
    1 procedure if |b| b.allowed.transformers && b.may_call();
    1 several_parameters if |b| b.depth == 0 && b.may_call();
    3 recurse if |b| b.depth == 0 && b.may_call();
    1 recurse if |b| b.depth == 1 && b.may_call();
    28 guarded if |b| b.allowed.tries && b.depth == 0;
    6 guarded if |b| b.allowed.tries && b.may_call();
    5 any_flow if |b| b.is_guarded && b.may_call();
    500 any_flow if |b| b.allowed.unguided && b.depth == 0 && b.checker.scope.variables.len() > 1;
    60 any_flow if |b| b.allowed.unguided && b.depth > 0;
    6 near_miss if |b| b.slips > 0;
    4 loose_call if |b| b.slips > 0 && b.allowed.transformers && b.depth == 0;
};

impl Builder<'_> {
    pub(super) fn act(&mut self) -> Option<()> {
        let weight =
            |choice: &Choice, builder: &Self| choice.weight * u32::from((choice.is_open)(builder));
        let total: u32 = CHOICES.iter().map(|choice| weight(choice, self)).sum();
        let mut roll = self.rng.u32(..total);
        for choice in CHOICES {
            match roll.checked_sub(weight(choice, self)) {
                Some(rest) => roll = rest,
                None => return (choice.emit)(self),
            }
        }
        None
    }

    /// Somewhere for values of this type to go.
    pub(super) fn destination(&mut self, ty: &Rc<Ty>, are_several: bool) -> Locator {
        let strays = self.strays(15);
        let takes = |slot: &Slot| {
            slot.ty.element().is_some_and(|element| ty.fits(&element.ty))
                || ty.fits(&slot.ty)
                    && (strays || ty.combines() || slot.quantity == Quantity::Empty)
        };
        if self.percent(70)
            && let Some(spot) = self.spot_where(takes)
        {
            return spot.locator;
        }
        if (ty.is_consumable || strays) && self.percent(15) {
            return Form::Consume.into();
        }
        if are_several && (!ty.combines() || self.percent(70)) {
            let list =
                Ty::of(Shape::Table(Vec::new(), Slot::new(Quantity::Any, ty).when_present()));
            return self.declare(&list).1;
        }
        self.declare(ty).1
    }

    pub(super) fn create(&mut self) -> Option<()> {
        let ty = self.themed();
        let destination = self.declare(&ty).1;
        self.make(&Slot::new(Quantity::Any, &ty).when_present(), destination)
    }

    pub(super) fn add(&mut self) -> Option<()> {
        let Spot { locator, slot } = self.spot()?;
        let wanted = match slot.ty.element() {
            Some(element) if self.percent(70) => element.clone(),
            _ => Slot::new(Quantity::Any, &slot.ty),
        };
        self.make(&wanted.when_present(), locator)
    }

    pub(super) fn move_whole(&mut self) -> Option<()> {
        let Spot { locator, slot } = self.full_spot()?;
        let destination = self.destination(&slot.ty, false);
        self.flow(locator, None, destination)
    }

    pub(super) fn move_part(&mut self) -> Option<()> {
        let whole = self.full_spot()?;
        let are_several = whole.slot.ty.element().is_some();
        let part = self.part_of(whole)?;
        let destination = self.destination(&part.slot.ty, are_several);
        self.flow(part.locator, None, destination)
    }

    /// Reverts unless a flag is set.
    fn require(&mut self) -> Option<()> {
        let (name, flag) = self.declare(&self.checker.bool.clone());
        let source = self.value(&Slot::new(Quantity::One, &self.checker.bool))?;
        self.flow(source, None, flag)?;
        self.flow(select(variable(name), Form::Bool(true).into()), None, variable(name))
    }

    fn copy(&mut self) -> Option<()> {
        let mut spot = self.full_spot()?;
        let is_part = self.percent(30);
        if is_part {
            spot = self.part_of(spot)?;
        }
        let destination = self.destination(&spot.slot.demoted(false).ty, is_part);
        let source = self.copy_of(spot.locator);
        self.flow(source, None, destination)
    }

    /// A list literal of values that are already somewhere.
    fn gather(&mut self) -> Option<()> {
        let first = self.full_spot()?;
        let element = Slot::new(Quantity::Any, &first.slot.ty);
        let members = vec![first.locator, self.value(&element)?];
        let destination = self.destination(&element.ty, true);
        self.flow(Form::List(element.written(), members).into(), None, destination)
    }

    fn discard(&mut self) -> Option<()> {
        let source = self.full_spot()?.locator;
        self.flow(source, None, Form::Consume.into())
    }

    fn mint_many(&mut self) -> Option<()> {
        let ty = self.themed();
        let (_, new) = self.constructor(&Slot::new(Quantity::Any, &ty))?;
        let numbers: Vec<_> = (0..self.rng.u8(..4)).map(|_| self.next_serial(new.name)).collect();
        let destination = self.destination(&ty, true);
        self.flow(self.number_list(&numbers), Some(new), destination)
    }

    /// Moves a value out and back in.
    pub(super) fn shuttle(&mut self) -> Option<()> {
        let spot = self.full_spot()?;
        self.shuttle_spot(spot)
    }

    pub(super) fn shuttle_spot(&mut self, Spot { locator, slot }: Spot) -> Option<()> {
        let (name, aside) = self.declare(&slot.ty);
        self.flow(locator.clone(), None, aside)?;
        if self.allowed.unguided {
            self.attempt(Self::act);
        }
        self.flow(variable(name), None, locator)
    }

    fn guarded(&mut self) -> Option<()> {
        self.try_catch(4 - self.depth as usize, 20, |_| Some(()), |_| Some(()))
    }

    /// Puts what `build` writes in a `try`, if there may be one.
    pub(super) fn guard(
        &mut self,
        reverts: u32,
        build: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        if self.allowed.tries {
            self.try_catch(0, reverts, build, |_| Some(()))
        } else {
            build(self)
        }
    }

    /// A body of `open` and some actions, which reverts so many times in a hundred, and a handler
    /// that begins with `rescue`.
    pub(super) fn try_catch(
        &mut self,
        actions: usize,
        reverts: u32,
        open: impl FnOnce(&mut Self) -> Option<()>,
        rescue: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let (before, was_guarded) = (self.checker.scope.clone(), self.is_guarded);
        let first_local = before.variables.len();
        let close = |builder: &mut Self| builder.dispose_from(first_local);
        self.is_guarded = true;
        let body = self.inner_block(actions, open, |builder| {
            if builder.percent(reverts) {
                builder.propose(Action::Revert, 0)
            } else {
                close(builder)
            }
        });
        self.is_guarded = was_guarded;
        let after_body = std::mem::replace(&mut self.checker.scope, before);
        let action = Action::Try(body?, self.inner_block(actions.min(1), rescue, close)?);
        self.checker.join(after_body, Default::default());
        self.passes(60).then(|| self.block.push(action.into()))
    }

    /// Gets rid of the assets in the variables from this position on.
    pub(super) fn dispose_from(&mut self, first: usize) -> Option<()> {
        for position in first..self.checker.scope.variables.len() {
            let local = self.checker.scope.variables[position].clone();
            if !local.held.is_asset() {
                continue;
            } else if self.strays(12) {
                self.slips -= 1;
            } else {
                self.dispose(variable(local.name), &local.held)?;
            }
        }
        Some(())
    }

    fn dispose(&mut self, locator: Locator, held: &Held) -> Option<()> {
        let ty = &held.slot.ty;
        let mut through = None;
        if held.hole().is_some() && !held.is_consumable() {
            for (position, (name, _)) in ty.fields().iter().enumerate() {
                if held.field(position).is_asset() {
                    self.dispose(field(locator.clone(), *name), &held.field(position))?;
                }
            }
        } else if !held.is_consumable() {
            let (type_arguments, arguments) = (vec![ty.written()], Vec::new());
            through = Some(Call { is_new: true, name: world::BIN, type_arguments, arguments });
        }
        let destination = Form::Consume.into();
        self.propose(Action::Flow(Flow { source: locator, through, destination }), 0)
    }

    /// Puts a locator where its kind does not belong.
    fn near_miss(&mut self) -> Option<()> {
        let Spot { locator, slot } = self.full_spot()?;
        let any = Slot::new(Quantity::Any, &slot.ty);
        let list = |member| Locator::from(Form::List(any.written(), vec![member]));
        let (source, destination) = match self.rng.u8(..8) {
            0 => (Form::Consume.into(), self.destination(&slot.ty, false)),
            1 => (locator, Form::Consume.into()),
            2 => (list(self.value(&any)?), list(locator)),
            3 => (self.value(&any.demoted(false))?, self.copy_of(locator)),
            4 => {
                let fields = vec![(world::PARAMETER, slot.written())];
                let record = Form::Record(Vec::new(), fields, vec![locator]).into();
                (self.copy_of(record), Form::Consume.into())
            }
            5 => (self.value(&slot)?, select(locator, nat(self.rng.u64(..3)))),
            6 => (self.value(&any.demoted(false))?, locator),
            _ => (locator, self.spot()?.locator),
        };
        self.propose(Action::Flow(Flow { source, through: None, destination }), 80)
    }
}
