//! Tables of any length, and what is done with their rows.

use super::Builder;
use super::values::{Spot, field, key_of, nat, select, variable};
use crate::check::{Shape, Slot, Ty};
use crate::syntax::{Action, Base, Call, Form, Locator, Modifiers, Quantity};
use std::rc::Rc;
use twinstep_core::Symbol;

/// Whether a number selects its rows.
fn has_numbered_rows(slot: &Slot) -> bool {
    let key = slot.ty.element().map(|row| key_of(&slot.ty, &row.ty).unwrap_or(row));
    slot.quantity != Quantity::Empty && key.is_some_and(|key| matches!(key.ty.shape, Shape::Nat))
}

/// Whether a literal of it needs no `new`.
fn is_plain(ty: &Ty) -> bool {
    ty.name.is_none()
        && ty
            .fields()
            .iter()
            .map(|(_, slot)| slot)
            .chain(ty.element())
            .all(|part| is_plain(&part.ty))
}

impl Builder<'_> {
    /// A variable that may hold rows that a number selects.
    pub(super) fn numbered_table(&self) -> Option<Symbol> {
        let variables = &self.checker.scope.variables;
        let mut candidates =
            self.focus.and_then(|name| variables.named(name)).into_iter().chain(variables.iter());
        let found =
            candidates.find(|each| has_numbered_rows(&each.held.slot) && self.is_free(each.name));
        found.map(|each| each.name)
    }

    /// Reads, moves, changes or doubles the row that a number selects.
    pub(super) fn look_up(&mut self) -> Option<()> {
        let Spot { locator: table, slot } = self.whole(self.numbered_table()?)?;
        let (each, number) = (slot.ty.element()?.when_present(), self.sought());
        let row = select(table.clone(), nat(number));
        match self.rng.u8(..10) {
            0..3 => self.flow(row, None, table),
            3 => {
                let destination = self.destination(&each.ty, true);
                self.flow(row, None, destination)
            }
            4 | 5 if !each.ty.fields().is_empty() => {
                let (name, wanted) = &each.ty.fields()[self.position_among(each.ty.fields().len())];
                self.make(&wanted.when_present(), field(row, *name))
            }
            6 => self.numbered(number, |builder| builder.make(&each, table)),
            _ => {
                let source = self.copy_of(row);
                self.flow(source, None, Form::Consume.into())
            }
        }
    }

    /// Runs `build` with `number` as the first that it writes.
    fn numbered<T>(
        &mut self,
        number: u64,
        build: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        self.next_number = Some(number);
        let built = build(self);
        self.next_number = None;
        built
    }

    pub(super) fn number_list(&self, numbers: &[u64]) -> Locator {
        let element = Slot::new(Quantity::Any, &self.checker.nat).written();
        Form::List(element, numbers.iter().copied().map(nat).collect()).into()
    }

    fn any_table(&mut self) -> Rc<Ty> {
        let (themed, number) = (self.themed(), Base::Nat.of(Quantity::Any));
        let is_small = !self.is_lean || themed.fields().is_empty() && themed.element().is_none();
        let part = if is_small && self.rng.bool() {
            Slot::new(Quantity::Any, &themed).when_present().written()
        } else {
            number.clone()
        };
        let base = match self.rng.u8(..8) {
            0 | 1 if themed.element().is_some() && !self.is_lean => return themed,
            0..5 if self.allowed.maps => Base::map(number, part),
            _ => Base::list(part),
        };
        self.checker.ty(&base, Default::default())
    }

    pub(super) fn short_table(&mut self) -> Option<()> {
        let length = self.rng.usize(2..=6);
        let (name, numbers) = self.table(length)?;
        if self.rng.bool() { self.use_table(name, &numbers) } else { Some(()) }
    }

    /// A new variable with so many rows, written at once or one by one. Returns their numbers.
    fn table(&mut self, length: usize) -> Option<(Symbol, Vec<u64>)> {
        let (ty, name) = (self.any_table(), self.fresh_name("t"));
        let (row, numbers) = (ty.element()?.when_present(), self.series(length));
        let declared = Form::Declare(name, ty.written()).into();
        if is_plain(&row.ty) && self.percent(75) {
            let member =
                |number: &u64| self.numbered(*number, |builder| builder.literal(&row, false));
            let members = numbers.iter().map(member).collect::<Option<_>>()?;
            self.flow(Form::List(row.written(), members).into(), None, declared)?;
        } else {
            self.flow(Form::List(row.written(), Vec::new()).into(), None, declared)?;
            let (was_guarded, focus) =
                (std::mem::take(&mut self.is_guarded), self.focus.replace(name));
            for number in &numbers {
                self.attempt(|builder| builder.numbered(*number, |b| b.make(&row, variable(name))));
            }
            (self.is_guarded, self.focus) = (was_guarded, focus);
        }
        Some((name, numbers))
    }

    pub(super) fn long_table(&mut self, length: usize) -> Option<()> {
        let (name, numbers) = self.table(length)?;
        self.use_table(name, &numbers)
    }

    /// Many unique values, and then some of them again.
    pub(super) fn mint(&mut self, ty: &Rc<Ty>, count: usize) -> Option<()> {
        let (type_name, _) = ty.name.clone().filter(|_| ty.modifiers.has(Modifiers::UNIQUE))?;
        let new = Call {
            is_new: true,
            name: type_name,
            type_arguments: Vec::new(),
            arguments: Vec::new(),
        };
        let mut numbers: Vec<_> = (0..count).map(|_| self.next_serial(type_name)).collect();
        if self.rng.bool() {
            self.rng.shuffle(&mut numbers);
        }
        self.favour_some_of(&numbers);
        let (name, list) = (self.fresh_name("t"), Base::list(ty.written().of(Quantity::One)));
        self.flow(self.number_list(&numbers), Some(new.clone()), Form::Declare(name, list).into())?;
        for _ in 0..4 {
            let again = if self.percent(75) { self.sought() } else { self.next_serial(type_name) };
            let mint =
                |builder: &mut Self| builder.flow(nat(again), Some(new.clone()), variable(name));
            self.attempt(|builder| builder.guard(25, mint));
        }
        self.use_table(name, &numbers)
    }

    /// Looks rows up before and after each thing that is done to the table as a whole.
    fn use_table(&mut self, name: Symbol, numbers: &[u64]) -> Option<()> {
        self.focus = Some(name);
        let look_up = |builder: &mut Self| {
            for _ in 0..builder.rng.usize(1..=3) {
                builder.attempt(Self::look_up);
            }
            Some(())
        };
        for round in 0..if self.is_lean || numbers.len() <= 8 { 2 } else { 3 } {
            self.attempt(|builder| builder.guard(25, look_up));
            let may_loop = round == 0 || !self.is_lean;
            self.attempt(|builder| {
                builder.guard(35, |builder| {
                    builder.sweep(name, numbers, may_loop)?;
                    if builder.rng.bool() { look_up(builder) } else { Some(()) }
                })
            });
        }
        self.attempt(|builder| builder.guard(0, look_up));
        Some(())
    }

    /// Something that involves all rows, or many.
    fn sweep(&mut self, name: Symbol, numbers: &[u64], may_loop: bool) -> Option<()> {
        let whole = self.whole(name)?;
        let each = whole.slot.ty.element()?.when_present();
        let table = whole.locator.clone();
        let source = match self.rng.u8(..8) {
            0 if may_loop => return self.call_new(Spot { locator: table, slot: each }, 1),
            1 if may_loop => self.filtered(table.clone(), &each, Quantity::Any)?,
            2 => return self.shuttle_spot(whole),
            3 => {
                let (copy, source) =
                    (self.declare(&whole.slot.demoted(false).ty), self.copy_of(table));
                return self.flow(source, None, copy.1);
            }
            4 => {
                let (column, slot) = self.rng.choice(each.ty.fields())?;
                let destination = self.destination(&slot.ty, true);
                return self.flow(field(table, *column), None, destination);
            }
            5 => return self.act(),
            _ => {
                let mut some = numbers.to_vec();
                match self.rng.u8(..3) {
                    0 => some.reverse(),
                    1 => self.rng.shuffle(&mut some),
                    _ => {}
                }
                some.truncate(some.len() - self.position_among(some.len()));
                select(table.clone(), self.number_list(&some))
            }
        };
        let destination = if self.percent(25) { table } else { self.destination(&each.ty, true) };
        self.flow(source, None, destination)
    }

    pub(super) fn any_twins(&mut self) -> Option<()> {
        let ty = self.themed();
        self.twins(&ty)
    }

    /// A list of a value and of one that differs in one number. Then `new` or a selector has to
    /// tell which of them a third one equals.
    pub(super) fn twins(&mut self, ty: &Rc<Ty>) -> Option<()> {
        let (each, name) = (Slot::new(Quantity::Any, ty).when_present(), self.fresh_name("t"));
        let list = Form::Declare(name, Base::list(each.written())).into();
        self.flow(Form::List(each.written(), Vec::new()).into(), None, list)?;
        let start = self.block.len();
        self.make(&each, variable(name))?;
        let mut twin: Vec<_> = self.block[start..].iter().map(|made| made.action.clone()).collect();
        let mut each_number = |visit: &mut dyn FnMut(&mut u64)| {
            for action in &mut twin {
                let Action::Flow(flow) = action else { continue };
                flow.each_locator_mut(&mut |locator| {
                    if let Form::Nat(number) = &mut locator.form {
                        visit(number);
                    }
                });
            }
        };
        let (mut count, mut positions) = (0, 0..);
        each_number(&mut |_| count += 1);
        let changed = (count > 0).then(|| self.position_among(count));
        let difference = if self.percent(25) { self.any_stride() } else { 1 };
        each_number(&mut |number| *number ^= difference * u64::from(positions.next() == changed));
        let make =
            |builder: &mut Self| twin.iter().try_for_each(|made| builder.propose(made.clone(), 0));
        self.guard(0, make)?;
        self.attempt(|builder| {
            builder.guard(0, |builder| match &twin[..] {
                [Action::Flow(flow)] if flow.through.is_none() => {
                    let destination = builder.destination(ty, true);
                    builder.flow(select(variable(name), flow.source.clone()), None, destination)
                }
                _ => make(builder),
            })
        });
        self.focus = Some(name);
        Some(())
    }
}
