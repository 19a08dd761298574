//! The dispatch loop's body, and the instructions of locators and flows.

use super::compile::{Op, Target};
use super::heap::{Data, Undo};
use super::types::{BOOL, NAT, TypeId};
use super::{Operand, Selections, Vm};
use crate::faults::Bug;
use crate::observe::{Failure, Kind, Limit, Selection, rule};
use crate::syntax::Quantity;
use smallvec::smallvec;
use twinstep_core::Symbol;

pub type Done = Result<(), Failure>;
pub type Executed = (&'static str, Done);

impl Vm<'_> {
    #[inline]
    pub fn pop(&mut self) -> Operand {
        self.stack.pop().expect("compiled code keeps the stack balanced")
    }

    #[inline]
    pub fn push(&mut self, operand: Operand) -> Done {
        self.stack.push(operand);
        Ok(())
    }

    #[inline]
    fn push_new(&mut self, ty: TypeId, data: Data) -> Done {
        let cell = self.heap.allocate(ty, data);
        self.push(Operand::whole(cell))
    }

    /// The stack index of the operand with `above` others on top of it.
    #[inline]
    pub fn below(&self, above: u32) -> usize {
        self.stack.len() - 1 - above as usize
    }

    #[inline]
    fn slot(&self, slot: u32) -> usize {
        self.frames[self.frames.len() - 1].first_slot + slot as usize
    }

    #[inline]
    pub fn execute(&mut self, op: Op) -> Executed {
        match op {
            Op::Nat(number) => (rule::NAT, self.push_new(NAT, Data::Nat(number))),
            Op::Bool(truth) => (rule::BOOL, self.push_new(BOOL, Data::Bool(truth))),
            Op::Load(slot) => match &self.slots[self.slot(slot)] {
                Some(bound) => (rule::ID, self.push(bound.clone())),
                None => (rule::ID, Err(Failure::Stuck)),
            },
            Op::Declare(slot, ty) => (rule::VAR_DEF, self.declare(self.slot(slot), ty)),
            Op::Field(name) => (rule::FIELD, self.field(name)),
            Op::Join(count) => {
                (rule::LIST, self.join(count).and_then(|all| self.push(Operand::new(true, all))))
            }
            Op::Gather(count, ty) => {
                let list = self.join(count).and_then(|all| self.heap.gather(ty, &all));
                (rule::LIST_STORE, list.and_then(|list| self.push(Operand::whole(list))))
            }
            Op::Member(ty) => {
                let member = self.pop();
                let field = self.heap.gather(ty, member.rest());
                (rule::MEMBER, field.and_then(|field| self.push(Operand::whole(field))))
            }
            Op::Record(ty) => (rule::RECORD, self.record(ty)),
            Op::Copy => (rule::COPY, self.copy()),
            Op::Demote => (rule::DEMOTE, self.copy()),
            Op::Sink { is_destination: false } => (rule::CONSUME, Err(Failure::Stuck)),
            Op::Sink { .. } => (rule::CONSUME, self.push(Operand::new(true, Selections::new()))),
            Op::Select => self.select(),
            Op::FilterStart { end } => (rule::FILTER_START, self.start_filter(end)),
            Op::Test { arguments, callee } => {
                (rule::CALL, self.call(callee, self.below(arguments + 2), arguments))
            }
            Op::Verdict { again } => self.verdict(again),
            Op::FilterEnd(quantity) => self.end_filter(quantity),
            Op::Flow { statement, consumes } => {
                let (source, destination) = (self.pop(), self.pop());
                let done = self.heap.send(&source, (!consumes).then_some(&destination));
                self.finished = done.ok().map(|()| statement);
                (if consumes { rule::FLOW_CONSUME } else { rule::FLOW }, done)
            }
            Op::Split { arguments, target, end } => {
                (rule::TRANSFORMER, self.split(arguments, target, end))
            }
            Op::Round { arguments, target } => self.round(arguments, target),
            Op::FlowEnd { statement } => {
                self.stack.truncate(self.stack.len() - 2);
                self.finished = Some(statement);
                (rule::TRANSFORMER_DONE, Ok(()))
            }
            Op::Deliver { again, consumes } => {
                let (result, source) = (self.pop(), self.below(0));
                self.advance(source, again);
                let done = self.heap.send(&result, (!consumes).then_some(&self.stack[source - 1]));
                (if consumes { rule::RESULT_CONSUME } else { rule::RESULT }, done)
            }
            Op::Try { handler } => (rule::TRY_START, self.open_try(handler)),
            Op::Commit { statement, end } => {
                (self.next, self.finished) = (end, Some(statement));
                (rule::TRY_DONE, self.commit())
            }
            Op::Revert => (rule::REVERT, Err(Failure::Revert)),
            Op::Return => (rule::RETURN, self.finish_call()),
            Op::Halt => unreachable!("a halted machine offers no move"),
        }
    }

    /// Finishes with the next element of the operand at `source`.
    #[inline]
    fn advance(&mut self, source: usize, again: u32) {
        self.stack[source].cursor += 1;
        if !self.stack[source].rest().is_empty() {
            self.next = again;
        }
    }

    fn declare(&mut self, slot: usize, ty: TypeId) -> Done {
        let fresh = Operand::whole(self.heap.allocate(ty, Data::Unset));
        let old = self.slots[slot].replace(fresh.clone());
        if !self.bugs.has(Bug::BindingSurvives) {
            self.heap.record(|| Undo::Bind(slot, old));
        }
        self.push(fresh)
    }

    #[inline]
    fn field(&mut self, name: Symbol) -> Done {
        let top = self.below(0);
        let operand = &mut self.stack[top];
        let table = self.heap.table_of(operand);
        if let Some(list) = table {
            operand.selections = self.heap.members(list);
        } else if operand.many {
            operand.selections.retain(|selection| self.heap.is_element(*selection));
        }
        operand.many = table.is_some() || operand.selections.len() != 1;
        for selection in &mut operand.selections {
            let field = self.heap.field(selection.cell(), name).ok_or(Failure::Stuck)?;
            *selection = Selection::Whole(field);
        }
        Ok(())
    }

    fn join(&mut self, count: u32) -> Result<Selections, Failure> {
        let members = self.stack.drain(self.stack.len() - count as usize..);
        let all: Selections = members.flat_map(|member| member.selections).collect();
        if all.len() as u64 > self.limits.heap { Err(Failure::Limit(Limit::Heap)) } else { Ok(all) }
    }

    fn record(&mut self, ty: TypeId) -> Done {
        let first = self.stack.len() - self.heap.types[ty].fields().len();
        let record = self.heap.assemble(ty, self.stack[first..].iter().map(Operand::rest))?;
        self.stack.truncate(first);
        self.push(Operand::whole(record))
    }

    fn copy(&mut self) -> Done {
        let mut operand = self.pop();
        if operand.many {
            operand.selections.retain(|selection| self.heap.is_element(*selection));
        }
        for selection in &mut operand.selections {
            *selection = Selection::Whole(self.heap.duplicate(*selection));
        }
        self.push(operand)
    }

    #[inline]
    fn select(&mut self) -> Executed {
        let (selector, source) = (self.pop(), self.pop());
        let keys = self.heap.split(selector);
        let number = if let [key] = keys[..] { self.heap.number(key) } else { None };
        if let Some(account) = source.only()
            && self.heap.kind(account.cell()) == Kind::Amount
            && !keys.is_empty()
        {
            let balance = self.heap.number(account).unwrap_or(0);
            let margin = u64::from(self.bugs.has(Bug::ExactAmountFails));
            let mask = if self.bugs.has(Bug::BalanceCheckKeepsLowWord) { 0xffff_ffff } else { !0 };
            let Some(amount) = number.filter(|amount| (amount & mask) + margin <= balance & mask)
            else {
                return (rule::AMOUNT_FAIL, Err(Failure::Revert));
            };
            let part = Selection::Amount { cell: account.cell(), amount };
            return (rule::AMOUNT, self.push(Operand::of(part)));
        }
        let table = self.heap.table_of(&source);
        let is_collection = source.many || table.is_some();
        let chosen = if let (Some(list), Some(key)) = (table, number)
            && let Some(row) = self.heap.look_up(list, key)
        {
            row.map(|cell| smallvec![Selection::Element { cell, list }])
        } else {
            self.scan(self.heap.split(source), &keys)
        };
        match chosen {
            Some(all) => (rule::VAL, self.push(Operand::new(is_collection || all.len() != 1, all))),
            None => (rule::VAL_FAIL, Err(Failure::Revert)),
        }
    }

    /// Rotates each match to the front, where later keys do not look.
    fn scan(&self, mut candidates: Selections, keys: &[Selection]) -> Option<Selections> {
        if self.bugs.has(Bug::SelectReuses) {
            let first = |key| candidates.iter().copied().find(|c| self.heap.matches(*c, key));
            return keys.iter().copied().map(first).collect();
        }
        let one_pass = self.bugs.has(Bug::LongSelectionKeepsTableOrder) && keys.len() > 8;
        let in_table_order = one_pass.then(|| candidates.clone());
        for (taken, key) in keys.iter().enumerate() {
            let unused = &mut candidates[taken..];
            let position = unused.iter().position(|each| self.heap.matches(*each, *key))?;
            unused[..=position].rotate_right(1);
        }
        candidates.truncate(keys.len());
        if let Some(all) = in_table_order {
            candidates
                .sort_by_key(|chosen| all.iter().position(|each| each.cell() == chosen.cell()));
        }
        Some(candidates)
    }

    fn start_filter(&mut self, end: u32) -> Done {
        let at = self.below(0);
        let source = std::mem::replace(&mut self.stack[at], Operand::new(true, Selections::new()));
        let is_collection = source.many || self.heap.table_of(&source).is_some();
        self.stack[at].selections = self.heap.split(source);
        if self.stack[at].selections.is_empty() {
            self.next = end;
        }
        self.push(Operand::new(is_collection, Selections::new()))?;
        self.push(Operand::new(true, Selections::new()))
    }

    fn end_filter(&mut self, quantity: Quantity) -> Executed {
        let (misses, hits) = (self.pop().selections.len(), self.pop());
        let count = hits.selections.len();
        let fits = match quantity {
            Quantity::One if self.bugs.has(Bug::OneMeansSome) => count > 0,
            Quantity::Every if self.bugs.has(Bug::EveryMeansSome) => count > 0 || misses == 0,
            Quantity::Any => true,
            Quantity::Empty => count == 0,
            Quantity::One => count == 1,
            Quantity::Nonempty => count > 0,
            Quantity::Every => misses == 0,
        };
        if !fits {
            return (rule::FILTER_FAIL, Err(Failure::Revert));
        }
        self.pop();
        (rule::FILTER, self.push(Operand::new(hits.many || count != 1, hits.selections)))
    }

    fn verdict(&mut self, again: u32) -> Executed {
        let answer = self.pop().only().map(|result| self.heap.data(result.cell()));
        let Some(&Data::Bool(is_hit)) = answer else {
            return (rule::FILTER_SKIP, Err(Failure::Stuck));
        };
        let is_hit = is_hit
            && !(self.bugs.has(Bug::VerdictMaskOf32) && self.stack[self.below(2)].cursor >= 32);
        let (source, pile) = (self.below(2), self.below(is_hit.into()));
        let element = self.stack[source].rest()[0];
        self.stack[pile].selections.push(element);
        self.advance(source, again);
        (if is_hit { rule::FILTER_KEEP } else { rule::FILTER_SKIP }, Ok(()))
    }

    fn split(&mut self, arguments: u32, target: Target, end: u32) -> Done {
        let (at, last, types) = (self.below(0), arguments as usize, &self.heap.types);
        let input = match target {
            Target::Instance(callee) => self.code.instances[callee as usize].inputs[last],
            Target::New(new) if new.takes_fields => types[new.base].fields()[last].1,
            Target::New(new) => new.base,
        };
        let source = &mut self.stack[at];
        match self.heap.table_of(source) {
            Some(list) if types[self.heap.ty(list)].skeleton != types[input].skeleton => {
                source.selections = self.heap.members(list);
            }
            _ => source.selections.retain(|selection| self.heap.is_element(*selection)),
        }
        source.many = true;
        if source.selections.is_empty() {
            self.next = end;
        }
        Ok(())
    }

    fn round(&mut self, arguments: u32, target: Target) -> Executed {
        let source = self.below(arguments);
        match target {
            Target::Instance(callee) => (rule::CALL, self.call(callee, source, arguments)),
            Target::New(constructor) => match self.construct(constructor, source) {
                Ok(made) if constructor.is_unique && !self.mint(made) => {
                    (rule::NEW_FAIL, Err(Failure::Revert))
                }
                made => (rule::NEW, made.and_then(|made| self.push(Operand::whole(made)))),
            },
        }
    }
}
