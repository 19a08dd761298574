//! Cells in a slab, and everything that moves a share between pointers.

use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use twinstep_core::track::Table;
use twinstep_core::{Limits, Symbol};

use super::share::Share;
use super::value::{Census, Closure, Operand, Pointer, Run, Tuple, Value};
use crate::faults::{Bug, Bugs};
use crate::observe::{Halt, max_elements, max_permission_bits};

pub struct Heap {
    pub cells: Table<Slot>,
    pub bugs: Bugs,
    pub limits: Limits,
    /// Whether a percentage outside 0 to 1 has been used.
    pub overdrawn: bool,
    /// The values in all cells, at all depths.
    pub values: u64,
    pub vacant: Vec<u32>,
    pub births: u64,
    /// What the kill in progress has yet to do, so that a long list needs no stack.
    pub doomed: Vec<Doomed>,
}

pub struct Slot {
    pub value: Value,
    /// Its tenant's birth ordinal, or [`Slot::VACANT`].
    pub birth: u64,
    pub freeing: bool,
}

impl Slot {
    pub const VACANT: u64 = u64::MAX;
}

pub enum Doomed {
    Value(Value),
    /// The items from an index on.
    Items(Rc<Tuple>, usize),
    Slot(u32),
}

#[inline]
fn position(tuple: &Tuple, index: i64, bugs: Bugs) -> Run<usize> {
    let length = tuple.items.len() as i64;
    match index {
        _ if (0..length).contains(&index) => Ok(index as usize),
        _ if bugs.has(Bug::NegativeIndex) && (-length..0).contains(&index) => {
            Ok((length + index) as usize)
        }
        _ if bugs.has(Bug::IndexKeepsLowWord) && i64::from(index as u32) < length => {
            Ok(index as u32 as usize)
        }
        _ => Err(Halt::BadIndex),
    }
}

impl Heap {
    pub fn new(bugs: Bugs, limits: Limits) -> Self {
        let (cells, vacant, doomed) = Default::default();
        Self { cells, bugs, limits, overdrawn: false, values: 0, vacant, births: 0, doomed }
    }

    #[inline]
    pub fn admit(&self, values: u64) -> Run {
        if values <= self.limits.heap { Ok(()) } else { Err(Halt::TooManyValues) }
    }

    pub fn admit_tuples(&self) -> Run {
        let is_within = Tuple::items_in_all() <= max_elements(self.limits);
        if is_within { Ok(()) } else { Err(Halt::TooManyElements) }
    }

    pub fn tuple(&self, items: Vec<Value>) -> Run<Value> {
        let tuple = Value::tuple(items);
        self.admit(tuple.census().values).and(self.admit_tuples()).map(|()| tuple)
    }

    #[inline(always)]
    pub fn allocate(&mut self, value: Value) -> Run<Value> {
        self.values += value.census().values;
        self.admit(self.values)?;
        let birth = self.births;
        self.births += 1;
        let tenant = Slot { value, birth, freeing: false };
        let slot = if let Some(slot) = self.vacant.pop() {
            self.cells[slot as usize] = tenant;
            slot
        } else if self.cells.len() < Pointer::DEAD as usize {
            self.cells.push(tenant);
            self.cells.len() as u32 - 1
        } else {
            return Err(Halt::TooManyValues);
        };
        Ok(Value::Pointer(Pointer::new(slot, birth, None, Share::FULL)))
    }

    #[inline]
    pub fn cell(&self, pointer: &Pointer) -> Run<&Slot> {
        let slot = self.cells.get(pointer.slot.get() as usize);
        slot.filter(|slot| slot.birth == pointer.birth).ok_or(Halt::BadAddress)
    }

    #[inline]
    pub fn item<'v>(&self, of: &'v Value, index: i64) -> Run<&'v Value> {
        let Value::Tuple(tuple) = of else { return Err(Halt::BadOperand) };
        Ok(&tuple.items[position(tuple, index, self.bugs)?])
    }

    #[inline]
    pub fn read(&self, place: &Value) -> Run<&Value> {
        let (base, beyond) = place.place()?;
        if base.share.borrow().is_none() && !self.bugs.has(Bug::ReadUnchecked) {
            return Err(Halt::NoReadPermission);
        }
        let mut value = &self.cell(base)?.value;
        for path in [base.path(), beyond] {
            for &index in path {
                value = self.item(value, index)?;
            }
        }
        Ok(value)
    }

    /// The word in a readable cell, which is what most variables hold.
    #[inline(always)]
    pub fn word(&self, place: &Value) -> Option<i64> {
        let Value::Pointer(pointer) = place else { return None };
        let Value::Int(word) = self.cell(pointer).ok()?.value else { return None };
        (pointer.path.is_none() && !pointer.share.borrow().is_none()).then_some(word)
    }

    /// Replaces the word in a writable cell. Returns false if it is any other kind of write.
    #[inline(always)]
    pub fn set_word(&mut self, pointer: &Pointer, new: i64) -> bool {
        if let Some(Slot { value: Value::Int(word), birth, .. }) =
            self.cells.get_mut(pointer.slot.get() as usize)
            && *birth == pointer.birth
            && pointer.path.is_none()
            && pointer.is_full()
        {
            *word = new;
            return true;
        }
        false
    }

    /// Reads, and takes as much of the value as the place has of its cell.
    #[inline]
    pub fn load(&self, place: &Value) -> Run<Value> {
        match self.read(place)? {
            Value::Int(number) => Ok(Value::Int(*number)),
            _ if self.bugs.has(Bug::LoadTakesAll) => {
                self.duplicate(self.read(place)?, &Share::FULL)
            }
            value => self.duplicate(value, &place.place()?.0.share()),
        }
    }

    pub fn write(&mut self, place: &Value, new: &mut Operand) -> Run {
        if !place.place()?.0.is_full() {
            return Err(Halt::NoWritePermission);
        }
        self.overwrite(place, new)
    }

    /// Writes in place, whatever the share.
    pub fn overwrite(&mut self, place: &Value, new: &mut Operand) -> Run {
        let (base, beyond) = place.place()?;
        let path = || base.path().iter().chain(beyond);
        let before = path().try_fold(&self.cell(base)?.value, |v, &i| self.item(v, i))?.census();
        let new = self.take(new)?;
        let after = new.census();
        let mut target = &mut self.cells[base.slot.get() as usize].value;
        for (depth, &index) in path().enumerate() {
            let Value::Tuple(tuple) = target else { return Err(Halt::BadOperand) };
            let tuple = Rc::make_mut(tuple);
            let Census { values, holders } = &mut tuple.census;
            *values = *values - before.values + after.values;
            if depth == 0 || !self.bugs.has(Bug::InnerCensusStale) {
                *holders = holders.saturating_sub(before.holders) + after.holders;
            }
            let index = position(tuple, index, self.bugs)?;
            target = &mut tuple.items[index];
        }
        let old = mem::replace(target, new);
        self.values = self.values - before.values + after.values;
        self.admit(self.values).and(self.admit_tuples())?;
        if self.bugs.has(Bug::WriteKeepsOld) { Ok(()) } else { self.kill(&old) }
    }

    /// Stores a module, with no check, duplicate or kill.
    pub fn install(&mut self, pointer: &Pointer, module: Value) -> Run {
        self.values -= self.cell(pointer)?.value.census().values - 1;
        self.cells[pointer.slot.get() as usize].value = module;
        Ok(())
    }

    /// A duplicate at 100%. A temporary that nothing else can see is moved out instead.
    #[inline]
    pub fn take(&self, operand: &mut Operand) -> Run<Value> {
        let movable = match &operand.value {
            Value::Pointer(pointer) => {
                let is_alone =
                    Rc::strong_count(pointer) == 1 || self.bugs.has(Bug::MovesSharedPointer);
                let is_unbound = !pointer.fades.get() && !pointer.keeps.get();
                operand.owned && is_alone && is_unbound && pointer.is_live()
            }
            Value::Void if self.bugs.has(Bug::VoidDuplicate) => return Err(Halt::BadOperand),
            value => value.is_plain(),
        };
        if movable {
            Ok(mem::take(&mut operand.value))
        } else {
            self.duplicate(&operand.value, &Share::FULL)
        }
    }

    pub fn duplicate(&self, value: &Value, fraction: &Share) -> Run<Value> {
        match value {
            Value::Pointer(pointer) => self.lend(pointer, pointer.path.clone(), fraction),
            Value::Offset(offset) => {
                let (base, path) = (&offset.base, offset.base.path().iter().chain(&offset.path));
                let copy = self.lend(base, Some(path.copied().collect()), fraction)?;
                if self.bugs.has(Bug::OffsetAbsolute) {
                    copy.pointer()?.set_share(fraction.clone());
                }
                Ok(copy)
            }
            Value::Tuple(tuple) if tuple.census.holders > 0 => {
                let items = tuple.items.iter().map(|item| self.duplicate(item, fraction));
                self.tuple(crate::with_stack(|| items.collect::<Run<_>>())?)
            }
            Value::Closure(closure) => {
                let half =
                    if self.bugs.has(Bug::ClosureTakesAll) { fraction } else { &Share::HALF };
                let mut copy = Closure { function: closure.function, captured: Default::default() };
                for pointer in &closure.captured {
                    copy.captured.push(self.duplicate(pointer, half)?);
                }
                Ok(Value::Closure(Rc::new(copy)))
            }
            Value::Module(_) => Err(Halt::BadOperand),
            plain => Ok(plain.clone()),
        }
    }

    #[inline(always)]
    fn lend(&self, lender: &Rc<Pointer>, path: Option<Rc<[i64]>>, fraction: &Share) -> Run<Value> {
        if !lender.is_live() {
            return Ok(Value::Pointer(Pointer::null()));
        }
        let (slot, share) = (lender.slot.get(), self.withdraw(lender, fraction)?);
        let borrower = Pointer::lent(slot, lender.birth, path, share, Some(lender.clone()));
        if lender.fades.get() {
            borrower.fades.set(self.bugs.has(Bug::FlagInherited), &borrower.mark);
            if lender.share.borrow().is_none() {
                lender.die();
            }
        }
        Ok(Value::Pointer(borrower))
    }

    /// Takes a fraction of a pointer's share away from it.
    #[inline(always)]
    fn withdraw(&self, source: &Pointer, fraction: &Share) -> Run<Share> {
        let quick = source.share.borrow_mut(&source.mark).withdraw_half_or_all(fraction);
        match quick {
            Some(Share::Dyadic { shift: 49.., .. }) if self.bugs.has(Bug::ShareUnderflows) => {
                Ok(Share::NONE)
            }
            Some(taken) => Ok(taken),
            None => self.withdraw_any(source, fraction),
        }
    }

    fn withdraw_any(&self, source: &Pointer, fraction: &Share) -> Run<Share> {
        let (mut taken, mut left) = source.share.borrow().split(fraction);
        if taken.boxed_bits() > max_permission_bits(self.limits) {
            return Err(Halt::PermissionTooLong);
        }
        if self.bugs.has(Bug::ThirdsAreHalves) && taken.boxed_bits() > 0 {
            (taken, left) = source.share().split(&Share::HALF);
        }
        source.set_share(left);
        Ok(taken)
    }

    #[inline(always)]
    fn credit(&self, pointer: &Pointer, amount: &Share) {
        let mut share = pointer.share.borrow_mut(&pointer.mark);
        if !share.add_in_place(amount) {
            let sum = share.plus(amount);
            if !(self.bugs.has(Bug::FineShareLost) && sum.boxed_bits() > 63) {
                *share = sum;
            }
        }
    }

    pub fn transfer(&self, target: &Pointer, source: &Pointer, fraction: &Share) -> Run {
        if target.address() != source.address() && !self.bugs.has(Bug::TransferUnchecked) {
            return Err(Halt::TransferMismatch);
        }
        let stale = self.bugs.has(Bug::SelfTransferMints).then(|| target.share());
        let taken = self.withdraw(source, fraction)?;
        stale.map(|stale| target.set_share(stale));
        self.credit(target, &taken);
        if source.fades.get()
            && source.share.borrow().is_none()
            && !self.bugs.has(Bug::TransferNeverFades)
        {
            source.die();
        }
        Ok(())
    }

    #[inline]
    pub fn discard(&mut self, operand: Operand) -> Run {
        if operand.owned { self.kill(&operand.value) } else { Ok(()) }
    }

    #[inline]
    pub fn kill(&mut self, value: &Value) -> Run {
        if value.is_plain() { Ok(()) } else { self.kill_holder(value) }
    }

    fn kill_holder(&mut self, value: &Value) -> Run {
        let floor = self.doomed.len();
        self.doom(value)?;
        if self.doomed.len() > floor { self.reap(floor) } else { Ok(()) }
    }

    /// Frees the cell of a pointer that holds all of it.
    pub fn delete(&mut self, pointer: &Pointer) -> Run {
        self.free(pointer)?;
        pointer.die();
        pointer.set_share(Share::NONE);
        self.reap(0)
    }

    fn reap(&mut self, floor: usize) -> Run {
        while self.doomed.len() > floor {
            match self.doomed.pop() {
                Some(Doomed::Value(_))
                    if self.bugs.has(Bug::KillListOverflows) && self.doomed.len() >= 128 => {}
                Some(Doomed::Value(value)) => self.doom(&value)?,
                Some(Doomed::Items(tuple, from)) => {
                    if let Some(at) =
                        (from..tuple.items.len()).find(|&at| !tuple.items[at].is_plain())
                    {
                        self.doomed.push(Doomed::Items(tuple.clone(), at + 1));
                        self.doom(&tuple.items[at])?;
                    }
                }
                Some(Doomed::Slot(slot)) => self.vacate(slot),
                None => {}
            }
        }
        Ok(())
    }

    /// Kills the value itself, and queues what it holds.
    #[inline]
    fn doom(&mut self, value: &Value) -> Run {
        match value {
            Value::Pointer(pointer) => return self.retire(pointer),
            Value::Offset(offset) => return self.retire(&offset.base),
            Value::Tuple(tuple) => self.doomed.push(Doomed::Items(tuple.clone(), 0)),
            Value::Closure(closure) => match &closure.captured[..] {
                [Value::Pointer(only)] => return self.retire(only),
                all if self.bugs.has(Bug::NinthCaptureLeaks) => {
                    self.doomed.extend(all.iter().take(8).rev().cloned().map(Doomed::Value))
                }
                all => self.doomed.extend(all.iter().rev().cloned().map(Doomed::Value)),
            },
            Value::Module(module) => return crate::with_stack(|| self.sweep(&module.members)),
            _ => {}
        }
        Ok(())
    }

    fn retire(&mut self, pointer: &Pointer) -> Run {
        if !pointer.is_live() || self.cell(pointer).is_ok_and(|cell| cell.freeing) {
            return Ok(());
        }
        let share = pointer.set_share(Share::NONE);
        let lender = match self.bugs.has(Bug::DeadLenderEndsChain) {
            true => pointer.take_lender().filter(|lender| lender.is_live()),
            false => pointer.living_lender(),
        };
        match lender {
            Some(_) if pointer.keeps.get() && !self.bugs.has(Bug::VarRepays) => {}
            Some(lender) => self.credit(&lender, &share),
            None if share.is_full() => self.free(pointer)?,
            None if share.is_none() || self.bugs.has(Bug::FractionVanishes) => {}
            None => return Err(Halt::Leak),
        }
        pointer.die();
        Ok(())
    }

    #[inline]
    fn free(&mut self, pointer: &Pointer) -> Run {
        let slot = pointer.slot.get();
        if self.cell(pointer)?.value.is_plain() {
            self.vacate(slot);
        } else {
            let cell = &mut self.cells[slot as usize];
            cell.freeing = true;
            self.doomed.extend([Doomed::Slot(slot), Doomed::Value(cell.value.clone())]);
        }
        Ok(())
    }

    #[inline]
    fn vacate(&mut self, slot: u32) {
        let cell = &mut self.cells[slot as usize];
        self.values -= mem::take(&mut cell.value).census().values;
        cell.birth = Slot::VACANT;
        self.vacant.push(slot);
    }

    /// Kills the members that hold all of their cell, for as long as that finds any.
    pub fn sweep(&mut self, members: &[(Symbol, Value)]) -> Run {
        let mut left: Vec<_> =
            members.iter().map(|member| member.1.pointer()).collect::<Run<_>>()?;
        loop {
            let before = left.len();
            for &member in &left {
                if member.is_full() {
                    self.kill(&Value::Pointer(member.clone()))?;
                }
            }
            left.retain(|member| member.is_live());
            if left.len() == before || self.bugs.has(Bug::SweepsOnce) {
                return Ok(());
            }
        }
    }

    /// Kills every closure that the globals lead to, depth first.
    pub fn release_captures(&mut self, globals: &[(Symbol, Value)]) -> Run {
        let mut pending: Vec<_> = globals.iter().rev().map(|global| global.1.clone()).collect();
        let mut visited = FxHashSet::default();
        while let Some(value) = pending.pop() {
            match &value {
                Value::Closure(_) => self.kill(&value)?,
                Value::Tuple(tuple) => {
                    pending
                        .extend(tuple.items.iter().rev().filter(|item| !item.is_plain()).cloned());
                }
                Value::Module(module) => {
                    pending.extend(module.members.iter().rev().map(|member| member.1.clone()));
                }
                _ => {
                    let cell = value.place().and_then(|(base, _)| self.cell(base)).ok();
                    let unvisited = cell.filter(|cell| visited.insert(cell.birth));
                    pending.extend(unvisited.map(|cell| cell.value.clone()));
                }
            }
        }
        Ok(())
    }
}
