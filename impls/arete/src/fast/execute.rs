//! The instructions.

use std::rc::Rc;

use twinstep_core::{Ending, Outcome, Symbol};

use super::code::{Instruction, Op, Place};
use super::share::Share;
use super::threads::{Local, Thread};
use super::value::{Closure, Module, Offset, Operand, Path, Pointer, Run, Value};
use super::{Flow, Vm, number};
use crate::faults::Bug;
use crate::observe::{Halt, max_threads};

impl Vm<'_> {
    #[inline(always)]
    pub(super) fn execute(&mut self, instruction: &Instruction) -> Run<Flow> {
        let (addressed, mut next) = (instruction.addressed, instruction.next);
        match &instruction.op {
            Op::Constant(Value::Int(number)) if !addressed => {
                self.thread.push(Value::Int(*number), true)
            }
            Op::Constant(value) => self.produce(value.clone(), addressed)?,
            Op::Load(place) => match self.heap.word(self.thread.variable(*place)) {
                Some(number) => self.thread.push(Value::Int(number), true),
                None => self.thread.push(self.heap.load(self.thread.variable(*place))?, true),
            },
            Op::Peek(place) => {
                let value = self.heap.read(self.thread.variable(*place))?.clone();
                self.thread.push(value, false);
            }
            Op::Address(place) => self.thread.push(self.thread.variable(*place).clone(), false),
            Op::Binary(operator) => self.binary(*operator, addressed)?,
            Op::Unary(operator) => self.unary(*operator, addressed)?,
            Op::Branch(otherwise) => {
                if !self.thread.pop_truth()? {
                    next = *otherwise;
                }
            }
            Op::Write => self.write()?,
            Op::Index => self.index(addressed)?,
            Op::Dereference => self.dereference(addressed)?,
            Op::Pass => self.pass()?,
            Op::Bind(mode, name) => {
                let argument = self.thread.pop();
                let local = self.heap.bind(*mode, *name, argument)?;
                self.thread.locals.push(local);
            }
            Op::Release => self.release()?,
            Op::Callee => match self.thread.operands.last() {
                Some(Operand { value: Value::Closure(_), .. }) => {}
                _ => return Err(Halt::BadOperand),
            },
            Op::Call(arguments) => next = self.call(*arguments as usize, next)?,
            Op::Leave => self.leave(addressed)?,
            Op::Return => {
                let mut result = self.thread.pop();
                self.thread.returning = Some(self.heap.take(&mut result)?);
                self.heap.discard(result)?;
            }
            _ => return self.execute_rare(instruction),
        }
        self.thread.goto(next);
        Ok(Flow::Ran)
    }

    /// Kept out of line, so that the common instructions need few registers.
    #[inline(never)]
    fn execute_rare(&mut self, instruction: &Instruction) -> Run<Flow> {
        let addressed = instruction.addressed;
        match &instruction.op {
            Op::Null => self.produce(Value::Pointer(Pointer::null()), addressed)?,
            Op::Tuple(length) => self.tuple(*length as usize, addressed)?,
            Op::Array => self.array(addressed)?,
            Op::Lambda(function) => self.lambda(*function, addressed)?,
            Op::Member(name) => self.member(*name, addressed)?,
            Op::AddressOf => {
                self.pass()?;
                if addressed {
                    let pointer = self.thread.pop().value;
                    self.produce(pointer, true)?;
                }
            }
            Op::Of => {
                let (whole, fraction) = (self.thread.pop(), self.fraction()?);
                let part = self.heap.duplicate(&whole.value, &fraction)?;
                self.thread.push(part, whole.owned || !self.heap.bugs.has(Bug::UnownedDuplicate));
                self.heap.discard(whole)?;
            }
            Op::ReleaseAndPass => self.release().and_then(|()| self.pass())?,
            Op::Spawn(function) => self.spawn(*function, addressed)?,
            Op::Wait => {
                let Some(&Operand { value: Value::Future(awaited), .. }) =
                    self.thread.operands.last()
                else {
                    return Err(Halt::BadOperand);
                };
                let result = self.threads.wait(self.thread.number, awaited as u32, self.heap.bugs);
                let Some(result) = result else { return Ok(Flow::Blocked) };
                self.thread.pop();
                self.produce(result, addressed)?;
            }
            Op::Exit => {
                let result = self.thread.pop().value;
                self.threads.finish(self.thread.number, result, self.heap.bugs);
            }
            Op::Assert => self.thread.pop_truth()?.then_some(()).ok_or(Halt::Assertion)?,
            Op::Delete => {
                let operand = self.thread.pop().value;
                let pointer = operand.place()?.0;
                if !pointer.is_full() && !self.heap.bugs.has(Bug::DeleteUnchecked) {
                    return Err(Halt::NoWritePermission);
                }
                self.heap.delete(pointer)?;
            }
            Op::Discard => self.heap.discard(self.thread.pop())?,
            Op::Transfer => {
                let (source, fraction, target) =
                    (self.thread.pop(), self.fraction()?, self.thread.pop());
                self.heap.transfer(target.value.place()?.0, source.value.place()?.0, &fraction)?;
                self.heap.discard(target)?;
                self.heap.discard(source)?;
            }
            Op::Start { .. } | Op::Teardown if !self.threads.join_all() => {
                return Ok(Flow::Blocked);
            }
            op => self.define(op)?,
        }
        self.thread.goto(instruction.next);
        Ok(Flow::Ran)
    }

    /// The instructions of the main thread alone.
    fn define(&mut self, op: &Op) -> Run {
        let named = |local: &Local| (local.name, local.place.clone());
        match op {
            Op::Declare(cells) => {
                for &(name, slot) in cells {
                    let place = self.heap.allocate(Value::Void)?;
                    match self.thread.locals.get_mut(slot as usize) {
                        Some(redefined) => redefined.place = place,
                        None => {
                            self.thread.locals.push(Local { name, place, owned: true, owed: None })
                        }
                    }
                }
            }
            Op::DefineFunction(cell) => {
                let mut closure = self.thread.pop();
                self.heap.overwrite(self.thread.variable(*cell), &mut closure)?;
                self.heap.discard(closure)?;
            }
            Op::DefineGlobal(cell) => {
                self.thread.push(self.thread.variable(*cell).clone(), false);
                self.write()?;
            }
            Op::Import(names) => self.import(names)?,
            Op::Module { cell, first, exports } => {
                let members = self.thread.locals[*first as usize..].iter().map(named).collect();
                self.thread.locals.truncate(*first as usize);
                let module = Module { members, exports: exports.clone().ok_or(Halt::Undefined)? };
                let cell = self.thread.variable(*cell).pointer()?;
                self.heap.install(cell, Value::Module(Rc::new(module)))?;
            }
            Op::Start { has_main: true } => {}
            Op::Teardown => {
                let globals: Vec<_> = self.thread.locals.iter().map(named).collect();
                if !self.heap.bugs.has(Bug::TeardownOrder) {
                    self.heap.release_captures(&globals)?;
                }
                self.heap.sweep(&globals)?;
            }
            Op::LeakCheck if self.heap.values > 0 => return Err(Halt::Leak),
            Op::LeakCheck => {
                let result = self.thread.pop().value.render();
                self.end(Ending::Done(Outcome::value(result)));
            }
            Op::Undefined | Op::Start { .. } => return Err(Halt::Undefined),
            _ => unreachable!("the other instructions are handled before, and jumps never run"),
        }
        Ok(())
    }

    fn module(&self, place: &Value) -> Run<Rc<Module>> {
        match self.heap.read(place)? {
            Value::Module(module) => Ok(module.clone()),
            _ => Err(Halt::BadOperand),
        }
    }

    fn import(&mut self, names: &[(Symbol, Place)]) -> Run {
        let source = self.thread.pop();
        let module = self.module(&source.value)?;
        for &(name, cell) in names {
            let value = self.heap.load(module.exported(name).ok_or(Halt::Undefined)?)?;
            let mut copy = Operand { value, owned: !self.heap.bugs.has(Bug::ImportPointer) };
            self.heap.write(self.thread.variable(cell), &mut copy)?;
            self.heap.discard(copy)?;
        }
        self.heap.discard(source)
    }

    fn member(&mut self, name: Symbol, addressed: bool) -> Run {
        let source = self.thread.pop();
        let module = self.module(&source.value)?;
        let hidden = module.members.iter().filter(|_| self.heap.bugs.has(Bug::PrivateMember));
        let hidden = || hidden.clone().find(|member| member.0 == name).map(|member| &member.1);
        let place = module.exported(name).or_else(hidden).ok_or(Halt::Undefined)?;
        self.thread
            .push(if addressed { place.clone() } else { self.heap.load(place)? }, !addressed);
        self.heap.discard(source)
    }

    /// Pushes a new value, or a new cell that holds it.
    #[inline]
    pub(super) fn produce(&mut self, value: Value, addressed: bool) -> Run {
        let value = if addressed { self.heap.allocate(value)? } else { value };
        self.thread.push(value, true);
        Ok(())
    }

    /// Hands the top operand on: a temporary as a duplicate, anything else as it is.
    #[inline]
    fn pass(&mut self) -> Run {
        let mut operand = self.thread.pop();
        if !operand.owned {
            self.thread.operands.push(operand);
            return Ok(());
        }
        if self.heap.bugs.has(Bug::SelfResult) && matches!(operand.value, Value::Future(_)) {
            return Err(Halt::BadOperand);
        }
        self.thread.push(self.heap.take(&mut operand)?, true);
        self.heap.discard(operand)
    }

    fn fraction(&mut self) -> Run<Share> {
        let fraction = number::to_share(&self.thread.pop().value)?;
        self.heap.overdrawn |= !fraction.is_within_unit();
        Ok(fraction)
    }

    fn write(&mut self) -> Run {
        if let [.., new, Operand { value: Value::Pointer(target), owned: false }] =
            &self.thread.operands[..]
            && let Value::Int(new) = new.value
            && self.heap.set_word(target, new)
        {
            self.thread.operands.truncate(self.thread.operands.len() - 2);
            return Ok(());
        }
        let (target, mut new) = (self.thread.pop(), self.thread.pop());
        self.heap.write(&target.value, &mut new)?;
        self.heap.discard(new)?;
        self.heap.discard(target)
    }

    fn index(&mut self, addressed: bool) -> Run {
        let index = number::truncate(&self.thread.pop().value, self.heap.bugs)?;
        if addressed {
            self.pass()?;
            let Operand { value, owned } = self.thread.pop();
            let (base, beyond) = value.place()?;
            let mut path = Path::from_slice(beyond);
            if self.heap.bugs.has(Bug::PathOfEight) {
                path.truncate(7);
            }
            path.insert(if self.heap.bugs.has(Bug::PathReversed) { 0 } else { path.len() }, index);
            self.thread.push(Value::Offset(Rc::new(Offset { base: base.clone(), path })), owned);
            return Ok(());
        }
        let whole = self.thread.pop();
        let item = match self.heap.item(self.heap.read(&whole.value)?, index)? {
            Value::Int(number) => Value::Int(*number),
            item if whole.owned => self.heap.duplicate(item, &whole.value.place()?.0.share())?,
            item => item.clone(),
        };
        self.thread.push(item, whole.owned);
        self.heap.discard(whole)
    }

    fn dereference(&mut self, addressed: bool) -> Run {
        let operand = self.thread.pop();
        operand.value.place()?;
        if addressed {
            self.thread.operands.push(operand);
            return self.pass();
        }
        self.thread.push(self.heap.load(&operand.value)?, true);
        self.heap.discard(operand)
    }

    fn tuple(&mut self, length: usize, addressed: bool) -> Run {
        let first = self.thread.operands.len() - length;
        let mut items = Vec::with_capacity(length);
        for operand in &mut self.thread.operands[first..] {
            operand.owned |= !self.heap.bugs.has(Bug::TupleSparesAliases);
            items.push(self.heap.take(operand)?);
        }
        let tuple = self.heap.tuple(items)?;
        let tuple = if addressed { self.heap.allocate(tuple)? } else { tuple };
        self.thread.operands.drain(first..).try_for_each(|operand| self.heap.discard(operand))?;
        self.produce(tuple, false)
    }

    fn array(&mut self, addressed: bool) -> Run {
        let (initial, size) = (self.thread.pop(), self.thread.pop());
        let size = number::truncate(&size.value, self.heap.bugs)?.max(0) as u64;
        self.heap.admit(size.saturating_mul(initial.value.census().values).saturating_add(1))?;
        let mut items = Vec::new();
        items.try_reserve_exact(size as usize).map_err(|_| Halt::TooManyValues)?;
        let last = self.heap.bugs.has(Bug::ArrayLast).then(|| initial.value.clone());
        for _ in u64::from(last.is_some())..size {
            items.push(self.heap.duplicate(&initial.value, &Share::HALF)?);
        }
        items.extend(last);
        if self.heap.bugs.has(Bug::ArrayFillSkipsTail) && size > 32 {
            items[size as usize & !7..].fill(Value::Int(0));
        }
        self.produce(self.heap.tuple(items)?, addressed)?;
        self.heap.discard(initial)
    }

    fn lambda(&mut self, function: u32, addressed: bool) -> Run {
        let code = &self.code.functions[function as usize];
        if code.is_open {
            return Err(Halt::Undefined);
        }
        let borrow = |&(_, place)| self.heap.duplicate(self.thread.variable(place), &Share::HALF);
        let captured = code.captures.iter().map(borrow).collect::<Run<_>>()?;
        self.produce(Value::Closure(Rc::new(Closure { function, captured })), addressed)
    }

    fn spawn(&mut self, function: u32, addressed: bool) -> Run {
        let (code, number) = (&self.code.functions[function as usize], self.threads.records.len());
        if number as u64 > max_threads(self.heap.limits) {
            return Err(Halt::TooManyThreads);
        }
        let share = |&(_, place)| match self.thread.variable(place) {
            variable if self.heap.bugs.has(Bug::SpawnBorrows) => {
                self.heap.duplicate(variable, &Share::HALF)
            }
            variable => Ok(variable.clone()),
        };
        let captured = code.captures.iter().map(share).collect::<Run<_>>()?;
        let child = Thread::new(number as u32, code.entry, Closure { function, captured });
        self.threads.spawn(self.thread.number, child);
        self.produce(Value::Future(number as u64), addressed)
    }
}
