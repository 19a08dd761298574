//! Calls, constructors and `try`.

use super::compile::Constructor;
use super::heap::Data;
use super::run::{Done, Executed};
use super::{Frame, Handler, Operand, Vm};
use crate::faults::Bug;
use crate::observe::{Failure, Kind, Limit, Selection, Status, rule};

impl Vm<'_> {
    /// Calls on the next element of the operand at `source`, with the arguments on top of the stack.
    pub fn call(&mut self, instance: u32, source: usize, arguments: u32) -> Done {
        let arguments = self.stack.len() - arguments as usize..;
        let sizes = self.stack[arguments.clone()].iter().map(|each| each.selections.len() as u64);
        let passed = self.frames[self.frames.len() - 1].passed + sizes.sum::<u64>() + 1;
        let exceeded = [
            (self.frames.len() > self.limits.depth as usize, Limit::Depth),
            (passed > self.limits.heap, Limit::Heap),
            (self.code.instances[instance as usize].is_too_large, Limit::Type),
        ];
        if let Some((_, limit)) = exceeded.iter().find(|(is_exceeded, _)| *is_exceeded) {
            return Err(Failure::Limit(*limit));
        }
        let (first_slot, first_loan) = (self.slots.len(), self.loans.len());
        self.frames.push(Frame { instance, return_to: self.next, first_slot, first_loan, passed });
        self.next = self.code.entry(instance, &mut self.heap.types);
        let callee = &self.code.instances[instance as usize];
        self.slots.resize(first_slot + callee.names.len(), None);

        let element = Operand::of(self.stack[source].rest()[0]);
        let mut slot = 0;
        for mut operand in self.stack.drain(arguments).chain([element]) {
            for selection in &mut operand.selections {
                if let Selection::Amount { cell, .. } = *selection {
                    let borrowed = self.heap.gather(self.heap.ty(cell), &[*selection])?;
                    self.loans.push([cell, borrowed]);
                    *selection = Selection::Whole(borrowed);
                }
            }
            if let (true, [only]) = (operand.many, &operand.selections[..]) {
                let skeleton = |ty| self.heap.types[ty].skeleton;
                operand.many = skeleton(self.heap.ty(only.cell())) != skeleton(callee.inputs[slot]);
            }
            self.slots[first_slot + slot] = Some(operand);
            slot += 1;
        }
        let result = self.heap.allocate(callee.inputs[slot], Data::Unset);
        self.slots[first_slot + slot] = Some(Operand::whole(result));
        Ok(())
    }

    fn pop_frame(&mut self) -> Done {
        let frame = self.frames.pop().expect("only a callee returns");
        self.next = frame.return_to;
        self.slots.truncate(frame.first_slot);
        let mut first_loan = frame.first_loan;
        if self.bugs.has(Bug::RecursionSharesLoans) {
            let outermost = self.frames.iter().find(|outer| outer.instance == frame.instance);
            first_loan = outermost.unwrap_or(&frame).first_loan.min(self.loans.len());
        }
        for [lender, borrowed] in self.loans.drain(first_loan..) {
            let change = self.heap.withdraw(Selection::Whole(borrowed))?;
            let is_refill = matches!(change, Data::Nat(amount) if amount > 0);
            if !self.bugs.has(Bug::LoanKept) {
                self.heap.deposit(lender, change)?;
            }
            // Only a parameter can name an element.
            let caller = self.frames[self.frames.len() - 1];
            let parameters = self.code.instances[caller.instance as usize].inputs.len();
            let callers = self.slots[caller.first_slot..][..parameters].iter();
            for alias in callers.flatten().flat_map(Operand::rest) {
                if is_refill && alias.cell() == lender {
                    self.heap.rejoin(*alias);
                }
            }
        }
        Ok(())
    }

    pub fn finish_call(&mut self) -> Done {
        let frame = self.frames[self.frames.len() - 1];
        let slot = frame.first_slot + self.code.instances[frame.instance as usize].inputs.len() - 1;
        self.stack.extend(self.slots[slot].take());
        self.pop_frame()
    }

    pub fn construct(&mut self, new: Constructor, source: usize) -> Result<u32, Failure> {
        let element = &self.stack[source].rest()[..1];
        let made = if new.takes_fields {
            let arguments = self.stack[source + 1..].iter().map(Operand::rest);
            self.heap.assemble(new.base, arguments.chain([element]))?
        } else {
            self.heap.gather(new.base, element)?
        };
        self.stack.truncate(source + 1);
        // No one has seen this cell, so these changes need no undoing.
        let cell = &mut self.heap.cells[made as usize];
        cell.ty = new.named;
        match (&cell.data, self.heap.types[new.base].kind) {
            (Data::Unset, Kind::Amount) => cell.data = Data::Nat(0),
            (Data::Unset, Kind::Collection) => cell.data = Data::Table(Box::default()),
            _ => {}
        }
        Ok(made)
    }

    /// Logs a unique value, unless an equal one was ever made.
    pub fn mint(&mut self, made: u32) -> bool {
        let name = self.heap.types[self.heap.ty(made)].name;
        let mut entry = name.map_or_else(String::new, |name| format!("{name} "));
        let value_start = if self.bugs.has(Bug::UniqueAcrossTypes) { entry.len() } else { 0 };
        self.heap.write_json::<true>(made, &mut entry);
        let mut key = entry[value_start..].to_owned();
        if self.bugs.has(Bug::MintKeyOf32Bytes) {
            key = key.chars().take(32).collect();
        }
        let is_new = self.minted_set.insert(key);
        self.minted.extend(is_new.then_some(entry));
        is_new
    }

    pub fn open_try(&mut self, code: u32) -> Done {
        let (frames, stack) = (self.frames.len(), self.stack.len());
        let (log, minted) = (self.heap.log.len(), self.minted.len());
        if self.bugs.has(Bug::TryMarkPerSite) {
            let outer = self.handlers.iter_mut().filter(|handler| handler.code == code);
            outer.for_each(|handler| handler.log = log);
        }
        self.handlers.push(Handler { code, frames, stack, log, minted });
        self.heap.is_logging = true;
        Ok(())
    }

    /// An enclosing `try` may still need the log.
    pub fn commit(&mut self) -> Done {
        let closed = self.handlers.pop().map_or(0, |handler| handler.log);
        self.heap.is_logging = !self.handlers.is_empty();
        if !self.heap.is_logging || self.bugs.has(Bug::InnerCommitForgets) {
            self.heap.log.truncate(closed);
        }
        Ok(())
    }

    pub fn unwind(&mut self, line: u32) -> Executed {
        let depth = self.frames.len();
        let mask = if self.bugs.has(Bug::HandlerDepthInFourBits) { 15 } else { usize::MAX };
        let Some(handler) = self.handlers.pop_if(|handler| handler.frames & mask == depth & mask)
        else {
            if depth > 1 {
                return (rule::REVERT_CALL, self.pop_frame());
            }
            self.status = Status::Halted(Failure::Revert, line);
            return (rule::REVERT_HALT, Ok(()));
        };
        self.heap.roll_back(handler.log, &mut self.slots);
        self.heap.is_logging = !self.handlers.is_empty();
        if !self.bugs.has(Bug::OperandsSurvive) {
            self.stack.truncate(handler.stack);
        }
        if self.bugs.has(Bug::UniqueRollsBack) {
            self.minted
                .drain(handler.minted..)
                .for_each(|entry| _ = self.minted_set.remove(&entry));
        }
        (self.next, self.status) = (handler.code, Status::Running);
        (rule::TRY_REVERT, Ok(()))
    }
}
