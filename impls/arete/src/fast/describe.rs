//! The machine's state in the vocabulary of [`key`].
//!
//! Structs are taken apart without `..`, so a new field must be written here or excused.

use std::cell::RefCell;
use std::rc::Rc;

use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use twinstep_core::snapshot::IntoValue;
use twinstep_core::{NodeId, Snapshot, Symbol};

use super::Vm;
use super::code::Instruction;
use super::heap::{Heap, Slot};
use super::share::Share;
use super::threads::{Frame, Local, Record, Thread, Threads};
use super::value::{Closure, Module, Offset, Operand, Pointer, Tuple, Value};
use crate::observe::{key, write_permission};

/// Buffers that every snapshot reuses.
#[derive(Default)]
pub struct Scratch(RefCell<Queue>);

#[derive(Default)]
struct Queue {
    /// Tells this snapshot's numbers on pointers from older ones.
    epoch: u32,
    /// The pointers met so far.
    pointers: Vec<Rc<Pointer>>,
    /// The finished threads met so far.
    futures: FxHashSet<u32>,
    /// Those of them that are yet to be written.
    unwritten: Vec<u32>,
}

struct Describer<'a> {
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
    // The code never changes, and what has been reported is no part of the run.
    let Vm { code: _, heap, thread: current, threads, ending, scratch, reported: _ } = vm;
    let Heap {
        cells,
        overdrawn,
        // These never change.
        bugs: _,
        limits: _,
        // Any fresh cell behaves alike.
        vacant: _,
        births: _,
        values: _, // Follows from the cells.
        doomed: _, // Empty between steps.
    } = heap;
    // The rest says who is blocked, which each thread's node does.
    let Threads { records, runnable: _, sole: _, is_joining: _ } = threads;
    let mut root = out.root();
    if ending.is_some() {
        root.attr(key::ENDED, true);
        return;
    }
    if *overdrawn {
        root.attr(key::OVERDRAWN, true);
    }
    let running = (0..).zip(records).filter(|(_, record)| record.result.is_none());
    for (number, _) in running.clone() {
        root.attr(key::THREAD, thread_id(number));
    }
    let mut queue = scratch.0.borrow_mut();
    queue.epoch = queue.epoch.wrapping_add(1).max(1);
    let mut writer = Describer {
        vm,
        out,
        queue: &mut queue,
        values: SmallVec::new(),
        next_number: cells.len() as u32,
    };
    running.for_each(|(_, record)| writer.thread(record.parked.as_deref().unwrap_or(current)));
    // No cell is still being freed when a step ends.
    for (slot, Slot { value, birth, freeing: _ }) in (0..).zip(cells) {
        if *birth != Slot::VACANT {
            writer.out.node(node_id(slot), key::CELL).age(*birth);
            writer.entry::<false>(key::VALUE, value);
        }
    }
    let mut next = 0;
    loop {
        if let Some(&(number, value)) = writer.values.get(next) {
            writer.node(node_id(number), value);
            next += 1;
        } else if let Some(number) = writer.queue.unwritten.pop() {
            writer.start_thread(number);
        } else {
            break;
        }
    }
    next = 0;
    while let Some(pointer) = writer.queue.pointers.get(next).cloned() {
        writer.pointer(node_id(pointer.met.get().1), &pointer);
        next += 1;
    }
    writer.queue.pointers.clear();
    writer.queue.futures.clear();
}

/// What a whole snapshot and a single part write alike.
pub(super) trait Writer<'a> {
    const IS_PART: bool;

    fn vm(&self) -> &'a Vm<'a>;
    fn out(&mut self) -> &mut Snapshot;
    fn cell_id(slot: u32) -> NodeId;
    fn thread_edge(&mut self, number: u32) -> NodeId;
    fn pointer_id(&mut self, pointer: &Rc<Pointer>) -> NodeId;
    /// Adds a tuple, an offset, a closure or a module.
    fn compound<const NAMED: bool>(&mut self, key: Symbol, value: &'a Value);

    #[inline]
    fn put<const NAMED: bool>(&mut self, key: Symbol, value: impl IntoValue) {
        let mut node = self.out().latest();
        if NAMED {
            node.slot(key, value)
        } else {
            node.attr(key, value)
        };
    }

    /// Adds a value to the latest node: as a variable if `NAMED`, and else as an attribute.
    #[inline]
    fn entry<const NAMED: bool>(&mut self, key: Symbol, value: &'a Value) {
        let target = match value {
            Value::Void => return self.put::<NAMED>(key, key::VOID),
            Value::Bool(truth) => return self.put::<NAMED>(key, *truth == 1),
            Value::Int(number) => return self.put::<NAMED>(key, *number),
            Value::Big(number) => return self.put::<NAMED>(key, format_args!("{number}")),
            Value::Pointer(pointer) => self.pointer_id(pointer),
            &Value::Future(number) => self.thread_edge(number as u32),
            _ => return self.compound::<NAMED>(key, value),
        };
        self.put::<NAMED>(key, target);
    }

    fn captures(&mut self, Closure { function, captured }: &'a Closure) {
        let names = &self.vm().code.functions[*function as usize].captures;
        for ((name, _), place) in names.iter().zip(captured) {
            self.entry::<true>(*name, place);
        }
    }

    /// Adds what even a finished thread has.
    #[inline]
    fn record(&mut self, number: u32) {
        let Record {
            parked: _, // Written by `thread`.
            result,
            children,
            parent,
            waiters: _, // The blocked threads whose operand is its future.
        } = &self.vm().threads.records[number as usize];
        if *children > 0 {
            self.put::<false>(key::CHILDREN, *children);
        }
        if *parent > 0 && (result.is_none() || *children > 0) {
            let parent = self.thread_edge(*parent);
            self.put::<false>(key::PARENT, parent);
        }
        result.iter().for_each(|result| self.entry::<false>(key::RESULT, result));
    }

    fn frame(&mut self, thread: &'a Thread, depth: usize) {
        let (Frame { closure, base, resume }, locals) = (thread.frame_at(depth), &thread.locals);
        let is_top = depth == thread.callers.len();
        let end = if is_top { locals.len() } else { thread.frame_at(depth + 1).base };
        if let Some(leave) = self.vm().code.instructions.get(*resume as usize) {
            self.put::<false>(key::CALL, leave.at.node);
        }
        self.captures(closure);
        let formals = &self.vm().code.functions[closure.function as usize].parameters;
        for (slot, Local { name, place, owned, owed }) in locals[*base..end].iter().enumerate() {
            self.entry::<true>(*name, place);
            owed.iter().for_each(|owed| self.entry::<false>(key::OWED, owed));
            // Only `Leave` reads the flag, and only under a repeated name.
            if *owned && formals.get(slot).is_some_and(|formal| formal.denotes != slot) {
                self.put::<false>(key::TEMPORARY, slot);
            }
        }
    }

    #[inline]
    fn position(&mut self, pc: u32) {
        let Instruction { rule, at, .. } = self.vm().code.instructions[pc as usize];
        self.put::<false>(key::LINE, at.line);
        self.put::<false>(key::NEXT, Symbol::new(rule));
        self.put::<false>(key::NODE, at.node);
    }

    #[inline]
    fn operand(&mut self, Operand { value, owned }: &'a Operand) {
        self.entry::<false>(if *owned { key::TEMPORARY } else { key::ALIAS }, value);
    }

    fn pointer(&mut self, id: NodeId, pointer: &Pointer) {
        // The dead in its chain of lenders can never act again, and the last two are the harness's.
        let Pointer { slot, birth, path, share, lender: _, fades, keeps, met: _, mark: _ } =
            pointer;
        self.out().node(id, key::POINTER);
        match (pointer.is_live(), self.vm().heap.cell(pointer)) {
            (false, _) => self.put::<false>(key::ADDRESS, key::NULL),
            (_, Ok(_)) => self.put::<false>(key::ADDRESS, Self::cell_id(slot.get())),
            (_, Err(_)) => self.put::<false>(key::ADDRESS, *birth),
        }
        for (flag, word) in [(fades, key::LET), (keeps, key::VAR)] {
            if flag.get() {
                self.put::<false>(key::BOUND, word);
            }
        }
        if let Some(lender) = pointer.living_lender() {
            let lender = self.pointer_id(&lender);
            self.put::<false>(key::LENDER, lender);
        }
        path.as_deref()
            .unwrap_or_default()
            .iter()
            .for_each(|&index| self.put::<false>(key::PATH, index));
        let share = share.borrow();
        let words = match &*share {
            &Share::Dyadic { parts, shift } => (shift < 63).then(|| (parts, 1 << shift)),
            Share::Exact(exact) => exact.numer().to_i64().zip(exact.denom().to_i64()),
        };
        let mut node = self.out().latest();
        match words {
            Some((parts, per)) => write_permission(&mut node, parts, per, Self::IS_PART),
            None => {
                node.attr(key::PERMISSION, format_args!("{}", share.to_ratio()));
            }
        }
    }
}

impl<'a> Writer<'a> for Describer<'a> {
    const IS_PART: bool = false;

    fn vm(&self) -> &'a Vm<'a> {
        self.vm
    }

    #[inline]
    fn out(&mut self) -> &mut Snapshot {
        self.out
    }

    fn cell_id(slot: u32) -> NodeId {
        node_id(slot)
    }

    /// A finished thread appears only if something leads to it.
    fn thread_edge(&mut self, number: u32) -> NodeId {
        let is_finished = self.vm.threads.records[number as usize].result.is_some();
        if is_finished && self.queue.futures.insert(number) {
            self.queue.unwritten.push(number);
        }
        thread_id(number)
    }

    #[inline]
    fn pointer_id(&mut self, pointer: &Rc<Pointer>) -> NodeId {
        match pointer.met.get() {
            (epoch, number) if epoch == self.queue.epoch => node_id(number),
            _ => {
                let number = self.take_number();
                pointer.met.set((self.queue.epoch, number));
                self.queue.pointers.push(pointer.clone());
                node_id(number)
            }
        }
    }

    fn compound<const NAMED: bool>(&mut self, key: Symbol, value: &'a Value) {
        let number = self.take_number();
        self.values.push((number, value));
        self.put::<NAMED>(key, node_id(number));
    }
}

impl<'a> Describer<'a> {
    fn take_number(&mut self) -> u32 {
        self.next_number += 1;
        self.next_number - 1
    }

    fn start_thread(&mut self, number: u32) {
        self.out.node(thread_id(number), key::THREAD).age(number.into());
        self.record(number);
    }

    fn thread(&mut self, thread: &'a Thread) {
        // Each frame writes its own part of the two that are left out.
        let Thread { number, pc, frame: _, callers, locals: _, operands, returning } = thread;
        let first = self.next_number;
        let numbers = first..=first + callers.len() as u32;
        self.next_number = numbers.end() + 1;
        for (depth, number) in numbers.clone().enumerate() {
            self.out.node(node_id(number), key::FRAME);
            self.frame(thread, depth);
        }
        self.start_thread(*number);
        if !self.vm.threads.is_runnable(*number) {
            self.put::<false>(key::BLOCKED, true);
        }
        numbers.for_each(|frame| self.put::<false>(key::FRAME, node_id(frame)));
        self.position(*pc);
        returning.iter().for_each(|value| self.entry::<false>(key::RETURNING, value));
        operands.iter().for_each(|operand| self.operand(operand));
    }

    fn node(&mut self, id: NodeId, value: &'a Value) {
        match value {
            Value::Offset(offset) => {
                let Offset { base, path } = &**offset;
                let base = self.pointer_id(base);
                self.out.node(id, key::OFFSET).attr(key::BASE, base);
                path.iter().for_each(|&index| self.put::<false>(key::PATH, index));
            }
            Value::Tuple(tuple) => {
                // The census follows from the items.
                let Tuple { items, census: _ } = &**tuple;
                self.out.node(id, key::TUPLE);
                items.iter().for_each(|item| self.entry::<false>(key::ITEM, item));
            }
            Value::Closure(closure) => {
                let at = self.vm.code.functions[closure.function as usize].at;
                self.out.node(id, key::CLOSURE).attr(key::LINE, at.line).attr(key::NODE, at.node);
                self.captures(closure);
            }
            Value::Module(module) => {
                let Module { members, exports } = &**module;
                self.out.node(id, key::MODULE);
                exports.listed.iter().for_each(|name| self.put::<false>(key::EXPORT, *name));
                members.iter().for_each(|(name, place)| self.entry::<true>(*name, place));
            }
            _ => {}
        }
    }
}
