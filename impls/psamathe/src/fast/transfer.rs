//! Moving, copying and comparing values.

use super::heap::{Data, Heap};
use super::types::TypeId;
use super::{Operand, Selections};
use crate::faults::Bug;
use crate::observe::{Failure, Kind, Limit, Selection};
use crate::syntax::MAX_NAT;
use smallvec::SmallVec;
use twinstep_core::Symbol;

impl Heap {
    #[inline]
    pub fn is_element(&self, selection: Selection) -> bool {
        let cell = selection.cell();
        match self.data(cell) {
            Data::Nat(0) => !self.bugs.has(Bug::ZeroIsAbsent),
            Data::Unset => matches!(self.kind(cell), Kind::Amount | Kind::Collection),
            _ => true,
        }
    }

    /// The cell of an operand that is one whole table.
    #[inline]
    pub fn table_of(&self, operand: &Operand) -> Option<u32> {
        let cell = operand.only()?.cell();
        self.types[self.ty(cell)].element().map(|_| cell)
    }

    pub fn members(&self, list: u32) -> Selections {
        self.data(list).children().map(|cell| Selection::Element { cell, list }).collect()
    }

    #[inline]
    pub fn split(&self, mut operand: Operand) -> Selections {
        if let Some(list) = self.table_of(&operand) {
            return self.members(list);
        }
        operand.selections.retain(|selection| self.is_element(*selection));
        operand.selections
    }

    #[inline]
    pub fn field(&self, record: u32, name: Symbol) -> Option<u32> {
        let Data::Record(cells) = self.data(record) else { return None };
        let fields = self.types[self.ty(record)].fields();
        cells.get(fields.iter().position(|field| field.0 == name)?).copied()
    }

    #[inline]
    pub fn number(&self, selection: Selection) -> Option<u64> {
        match (selection, self.data(selection.cell())) {
            (Selection::Amount { amount, .. }, _) | (_, &Data::Nat(amount)) => Some(amount),
            (_, Data::Unset) if self.kind(selection.cell()) == Kind::Amount => Some(0),
            _ => None,
        }
    }

    /// Deep equality, blind to type names.
    fn equal(&self, left: Selection, right: Selection) -> bool {
        let numbers = (self.number(left), self.number(right));
        if numbers != (None, None) {
            return numbers.0 == numbers.1;
        }
        let (left, right) = (left.cell(), right.cell());
        if self.is_void(left) || self.is_void(right) {
            return self.is_void(left) && self.is_void(right);
        }
        let names = |cell| self.types[self.ty(cell)].fields().iter().map(|field| field.0);
        let (a, b) = (self.data(left), self.data(right));
        let heads_match = match (a, b) {
            (Data::Bool(a), Data::Bool(b)) => a == b,
            (Data::Record(_), Data::Record(_)) => names(left).eq(names(right)),
            (Data::Table(_) | Data::Unset, Data::Table(_) | Data::Unset) => {
                a.children().count() == b.children().count()
            }
            _ => false,
        };
        let compared = if self.bugs.has(Bug::EqualityStopsAtSixteen) { 16 } else { usize::MAX };
        let mut pairs = a.children().zip(b.children()).take(compared);
        heads_match && pairs.all(|(a, b)| self.equal(Selection::Whole(a), Selection::Whole(b)))
    }

    pub fn matches(&self, candidate: Selection, key: Selection) -> bool {
        let has_key = |owner: u32| {
            let names = self.types[self.ty(owner)].keys.iter();
            let mut fields = names.filter_map(|name| self.field(candidate.cell(), *name));
            fields.any(|field| self.equal(Selection::Whole(field), key))
        };
        self.equal(candidate, key) || candidate.cells().any(has_key)
    }

    pub fn duplicate(&mut self, selection: Selection) -> u32 {
        let cell = selection.cell();
        let mut data = match selection {
            Selection::Amount { amount, .. } => Data::Nat(amount),
            _ => self.data(cell).clone(),
        };
        let shares = self.bugs.has(Bug::CopySharesFields);
        let copied = if self.bugs.has(Bug::CopySharesNinthField) { 8 } else { usize::MAX };
        let duplicate = |inner: &mut u32| *inner = self.duplicate(Selection::Whole(*inner));
        match &mut data {
            Data::Record(fields) if !shares => fields.iter_mut().take(copied).for_each(duplicate),
            Data::Table(table) => {
                table.index = None;
                table.members.iter_mut().for_each(duplicate);
            }
            _ => {}
        }
        let ty = self.ty(cell);
        let keeps_names = self.bugs.has(Bug::CopyKeepsNames);
        self.allocate(if keeps_names { ty } else { self.types[ty].demoted }, data)
    }

    #[inline]
    fn drain(&mut self, cell: u32) -> Data {
        match (self.data(cell), self.kind(cell)) {
            (Data::Unset, Kind::Collection) => Data::Table(Box::default()),
            (Data::Unset, _) => Data::Unset,
            (_, Kind::Amount) if !self.bugs.has(Bug::DrainedIsEmpty) => {
                self.write(cell, Data::Nat(0))
            }
            _ => self.write(cell, Data::Unset),
        }
    }

    #[inline]
    pub fn withdraw(&mut self, selection: Selection) -> Result<Data, Failure> {
        match selection {
            Selection::Amount { cell, amount } => {
                let balance = if let Data::Nat(balance) = self.data(cell) { *balance } else { 0 };
                self.write(cell, Data::Nat(balance.checked_sub(amount).ok_or(Failure::Revert)?));
                return Ok(Data::Nat(amount));
            }
            Selection::Element { cell, list } if !self.bugs.has(Bug::ElementStays) => {
                self.remove(list, cell);
            }
            _ => {}
        }
        Ok(self.drain(selection.cell()))
    }

    fn adopt(&mut self, cell: u32, ty: TypeId) {
        if self.ty(cell) == ty {
            return;
        }
        // Outside a collection, unset means void and no longer "no members".
        if matches!(self.data(cell), Data::Unset) && self.kind(cell) == Kind::Collection {
            self.write(cell, Data::Table(Box::default()));
        }
        self.retype(cell, ty);
        let children: SmallVec<[u32; 8]> = self.data(cell).children().collect();
        self.adopt_children(&children, ty);
    }

    fn adopt_children(&mut self, children: &[u32], parent: TypeId) {
        for (position, child) in children.iter().enumerate() {
            let parent = &self.types[parent];
            self.adopt(*child, parent.element().unwrap_or_else(|| parent.fields()[position].1));
        }
    }

    #[inline]
    pub fn deposit(&mut self, cell: u32, value: Data) -> Result<(), Failure> {
        let merged = match (value, self.data(cell)) {
            (Data::Unset, _) => return Ok(()),
            (Data::Nat(amount), Data::Nat(balance)) => {
                let rounds = self.bugs.has(Bug::SumThroughADouble);
                let sum = if rounds { (amount + balance) as f64 as u64 } else { amount + balance };
                let sum = Some(sum).filter(|sum| *sum <= MAX_NAT);
                Data::Nat(sum.ok_or(Failure::Limit(Limit::Number))?)
            }
            (Data::Bool(new), Data::Bool(old)) if !self.bugs.has(Bug::FlagOverwrites) => {
                Data::Bool(new | old)
            }
            (Data::Table(table), _) => return self.extend(cell, table.members),
            (Data::Record(fields), _) => {
                self.adopt_children(&fields, self.ty(cell));
                Data::Record(fields)
            }
            (scalar, _) => scalar,
        };
        self.write(cell, merged);
        Ok(())
    }

    /// An element's cell belongs to one table for life, so the members move to new cells.
    fn extend(&mut self, list: u32, members: impl IntoIterator<Item = u32>) -> Result<(), Failure> {
        if self.is_void(list) {
            self.write(list, Data::Table(Box::default()));
        }
        for member in members {
            let value = self.drain(member);
            self.enlist(list, value)?;
        }
        Ok(())
    }

    fn enlist(&mut self, list: u32, value: Data) -> Result<(), Failure> {
        let ty = self.types[self.ty(list)].element().ok_or(Failure::Stuck)?;
        let cell = self.allocate(ty, Data::Unset);
        self.deposit(cell, value)?;
        self.push(list, cell);
        Ok(())
    }

    #[inline]
    pub fn transfer(&mut self, selection: Selection, target: u32) -> Result<(), Failure> {
        let source = selection.cell();
        let (skeleton, wanted) =
            (self.types[self.ty(source)].skeleton, &self.types[self.ty(target)]);
        if wanted.skeleton == skeleton {
            if wanted.kind == Kind::Single
                && source != target
                && !self.is_void(target)
                && (matches!(selection, Selection::Amount { .. }) || !self.is_void(source))
            {
                return Err(Failure::Stuck);
            }
            let value = self.withdraw(selection)?;
            return self.deposit(target, value);
        }
        if wanted.element().is_none_or(|element| self.types[element].skeleton != skeleton) {
            return Err(Failure::Stuck);
        }
        let is_element = self.is_element(selection);
        let value = self.withdraw(selection)?;
        if is_element { self.enlist(target, value) } else { Ok(()) }
    }

    /// A new cell that takes all of `selections`.
    #[inline]
    pub fn gather(&mut self, ty: TypeId, selections: &[Selection]) -> Result<u32, Failure> {
        let cell = self.allocate(ty, Data::Unset);
        selections.iter().try_for_each(|selection| self.transfer(*selection, cell))?;
        Ok(cell)
    }

    pub fn assemble<'a>(
        &mut self,
        ty: TypeId,
        members: impl Iterator<Item = &'a [Selection]>,
    ) -> Result<u32, Failure> {
        let mut fields = SmallVec::<[u32; 8]>::new();
        for (position, member) in members.enumerate() {
            fields.push(self.gather(self.types[ty].fields()[position].1, member)?);
        }
        Ok(self.allocate(ty, Data::Record(fields[..].into())))
    }

    #[inline]
    pub fn send(&mut self, source: &Operand, to: Option<&Operand>) -> Result<(), Failure> {
        let mut selections = source.selections.iter();
        let Some(destination) = to else {
            return selections.try_for_each(|selection| self.withdraw(*selection).map(drop));
        };
        let &[target] = &destination.selections[..] else { return Err(Failure::Stuck) };
        selections.try_for_each(|selection| self.transfer(*selection, target.cell()))?;
        self.rejoin(target);
        Ok(())
    }

    /// Puts a refilled element back in its table, if it had left.
    #[inline]
    pub fn rejoin(&mut self, refilled: Selection) {
        if let Selection::Element { cell, list } = refilled
            && !self.is_void(cell)
            && !self.bugs.has(Bug::RefillStaysOut)
            && self.data(list).children().all(|member| member != cell)
        {
            self.push(list, cell);
        }
    }
}
