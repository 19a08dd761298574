//! The machine's state in the vocabulary of [`key`].

use std::cell::RefCell;
use std::rc::Rc;

use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use twinstep_core::snapshot::IntoValue;
use twinstep_core::{NodeId, Snapshot, Symbol};

use super::Vm;
use super::code::Instruction;
use super::heap::Slot;
use super::share::Share;
use super::threads::{Frame, Thread};
use super::value::{Closure, Pointer, Value};
use crate::observe::{key, write_permission};

/// Buffers that every snapshot reuses.
#[derive(Default)]
pub struct Scratch(RefCell<Queue>);

#[derive(Default)]
struct Queue {
    /// Tells this snapshot's marks on pointers from older ones.
    epoch: u32,
    /// The pointers met so far.
    pointers: Vec<Rc<Pointer>>,
    /// The finished threads met so far.
    futures: FxHashSet<u32>,
}

struct Writer<'a> {
    vm: &'a Vm<'a>,
    out: &'a mut Snapshot,
    queue: &'a mut Queue,
    /// The other values that are nodes, with their numbers.
    values: SmallVec<[(u32, &'a Value); 32]>,
    next_number: u32,
}

/// A cell is numbered by its slot, and other nodes follow on, which the core indexes quickest.
fn node_id(number: u32) -> NodeId {
    NodeId::new(0, number.into())
}

fn thread_id(number: u32) -> NodeId {
    NodeId::new(1, number.into())
}

pub(super) fn write(vm: &Vm<'_>, out: &mut Snapshot) {
    let mut root = out.root();
    if vm.ending.is_some() {
        root.attr(key::ENDED, true);
        return;
    }
    if vm.heap.overdrawn {
        root.attr(key::OVERDRAWN, true);
    }
    let running = (0..).zip(&vm.threads.records).filter(|(_, record)| record.result.is_none());
    for (number, _) in running.clone() {
        root.attr(key::THREAD, thread_id(number));
    }
    let mut queue = vm.scratch.0.borrow_mut();
    queue.epoch = queue.epoch.wrapping_add(1).max(1);
    let mut writer = Writer {
        vm,
        out,
        queue: &mut queue,
        values: SmallVec::new(),
        next_number: vm.heap.cells.len() as u32,
    };
    running.for_each(|(_, record)| writer.thread(record.parked.as_deref().unwrap_or(&vm.thread)));
    for (slot, cell) in (0..).zip(&vm.heap.cells).filter(|(_, cell)| cell.birth != Slot::VACANT) {
        writer.out.node(node_id(slot), key::CELL).age(cell.birth);
        writer.entry::<false>(key::VALUE, &cell.value);
    }
    let mut next = 0;
    while let Some(&(number, value)) = writer.values.get(next) {
        writer.node(node_id(number), value);
        next += 1;
    }
    next = 0;
    while let Some(pointer) = writer.queue.pointers.get(next).cloned() {
        writer.pointer(node_id(pointer.mark.get().1), &pointer);
        next += 1;
    }
    writer.queue.pointers.clear();
    writer.queue.futures.clear();
}

impl<'a> Writer<'a> {
    #[inline]
    fn put<const NAMED: bool>(&mut self, key: Symbol, value: impl IntoValue) {
        let mut node = self.out.latest();
        if NAMED {
            node.slot(key, value)
        } else {
            node.attr(key, value)
        };
    }

    fn enqueue(&mut self, value: &'a Value) -> NodeId {
        let number = self.take_number();
        self.values.push((number, value));
        node_id(number)
    }

    fn take_number(&mut self) -> u32 {
        self.next_number += 1;
        self.next_number - 1
    }

    #[inline]
    fn pointer_id(&mut self, pointer: &Rc<Pointer>) -> NodeId {
        match pointer.mark.get() {
            (epoch, number) if epoch == self.queue.epoch => node_id(number),
            _ => {
                let number = self.take_number();
                pointer.mark.set((self.queue.epoch, number));
                self.queue.pointers.push(pointer.clone());
                node_id(number)
            }
        }
    }

    /// Adds a value to the latest node: as a variable if `NAMED`, and else as an attribute.
    fn entry<const NAMED: bool>(&mut self, key: Symbol, value: &'a Value) {
        let target = match value {
            Value::Void => return self.put::<NAMED>(key, key::VOID),
            Value::Bool(truth) => return self.put::<NAMED>(key, *truth == 1),
            Value::Int(number) => return self.put::<NAMED>(key, *number),
            Value::Big(number) => return self.put::<NAMED>(key, format_args!("{number}")),
            Value::Pointer(pointer) => self.pointer_id(pointer),
            &Value::Future(number) => {
                let number = number as u32;
                let is_finished = self.vm.threads.records[number as usize].result.is_some();
                if is_finished && self.queue.futures.insert(number) {
                    self.enqueue(value);
                }
                thread_id(number)
            }
            _ => self.enqueue(value),
        };
        self.put::<NAMED>(key, target);
    }

    fn captures(&mut self, closure: &'a Closure) {
        let names = &self.vm.code.functions[closure.function as usize].captures;
        for ((name, _), place) in names.iter().zip(&closure.captured) {
            self.entry::<true>(*name, place);
        }
    }

    fn start_thread(&mut self, number: u32) {
        self.out.node(thread_id(number), key::THREAD).age(number.into());
        match self.vm.threads.records[number as usize].children {
            0 => {}
            children => self.put::<false>(key::CHILDREN, children),
        }
    }

    fn thread(&mut self, thread: &'a Thread) {
        let first = self.next_number;
        let numbers = first..=first + thread.callers.len() as u32;
        self.next_number = numbers.end() + 1;
        let mut frames =
            thread.callers.iter().chain([&thread.frame]).zip(numbers.clone()).peekable();
        while let Some((Frame { closure, base, resume }, number)) = frames.next() {
            let end = frames.peek().map_or(thread.locals.len(), |(callee, _)| callee.base);
            self.out.node(node_id(number), key::FRAME);
            if let Some(leave) = self.vm.code.instructions.get(*resume as usize) {
                self.put::<false>(key::CALL, leave.at.node);
            }
            self.captures(closure);
            for local in &thread.locals[*base..end] {
                self.entry::<true>(local.name, &local.place);
                local.owed.iter().for_each(|owed| self.entry::<false>(key::OWED, owed));
            }
        }
        self.start_thread(thread.number);
        if !self.vm.threads.is_runnable(thread.number) {
            self.put::<false>(key::BLOCKED, true);
        }
        numbers.for_each(|frame| self.put::<false>(key::FRAME, node_id(frame)));
        let Instruction { rule, at, .. } = self.vm.code.instructions[thread.pc as usize];
        self.put::<false>(key::LINE, at.line);
        self.put::<false>(key::NEXT, Symbol::new(rule));
        self.put::<false>(key::NODE, at.node);
        thread.returning.iter().for_each(|value| self.entry::<false>(key::RETURNING, value));
        for operand in &thread.operands {
            self.entry::<false>(
                if operand.owned { key::TEMPORARY } else { key::ALIAS },
                &operand.value,
            );
        }
    }

    fn node(&mut self, id: NodeId, value: &'a Value) {
        match value {
            Value::Offset(offset) => {
                let base = self.pointer_id(&offset.base);
                self.out.node(id, key::OFFSET).attr(key::BASE, base);
                offset.path.iter().for_each(|&index| self.put::<false>(key::PATH, index));
            }
            Value::Tuple(tuple) => {
                self.out.node(id, key::TUPLE);
                tuple.items.iter().for_each(|item| self.entry::<false>(key::ITEM, item));
            }
            Value::Closure(closure) => {
                let at = self.vm.code.functions[closure.function as usize].at;
                self.out.node(id, key::CLOSURE).attr(key::LINE, at.line).attr(key::NODE, at.node);
                self.captures(closure);
            }
            Value::Module(module) => {
                self.out.node(id, key::MODULE);
                for &index in module.exports.iter() {
                    self.put::<false>(key::EXPORT, module.members[index as usize].0);
                }
                module.members.iter().for_each(|(name, place)| self.entry::<true>(*name, place));
            }
            &Value::Future(number) => {
                self.start_thread(number as u32);
                let result = &self.vm.threads.records[number as usize].result;
                result.iter().for_each(|result| self.entry::<false>(key::RESULT, result));
            }
            _ => {}
        }
    }

    fn pointer(&mut self, id: NodeId, pointer: &Pointer) {
        self.out.node(id, key::POINTER);
        match (pointer.address(), self.vm.heap.cell(pointer)) {
            (None, _) => self.put::<false>(key::ADDRESS, key::NULL),
            (_, Ok(_)) => self.put::<false>(key::ADDRESS, node_id(pointer.slot.get())),
            (Some(birth), Err(_)) => self.put::<false>(key::ADDRESS, birth),
        }
        for (flag, word) in [(&pointer.fades, key::LET), (&pointer.keeps, key::VAR)] {
            if flag.get() {
                self.put::<false>(key::BOUND, word);
            }
        }
        if let Some(lender) = pointer.living_lender() {
            let lender = self.pointer_id(&lender);
            self.put::<false>(key::LENDER, lender);
        }
        pointer.path().iter().for_each(|&index| self.put::<false>(key::PATH, index));
        let share = pointer.share.borrow();
        let words = match &*share {
            &Share::Dyadic { parts, shift } => (shift < 63).then(|| (parts, 1 << shift)),
            Share::Exact(exact) => exact.numer().to_i64().zip(exact.denom().to_i64()),
        };
        let mut node = self.out.latest();
        match words {
            Some((parts, per)) => write_permission(&mut node, parts, per),
            None => {
                node.attr(key::PERMISSION, format_args!("{}", share.to_ratio()));
            }
        }
    }
}
