//! The state one node at a time, in the layout of [`Part`].

use std::cell::RefCell;
use std::rc::Rc;

use twinstep_core::track::{Parts, Registry, Touched};
use twinstep_core::{NodeId, Snapshot, Symbol};

use super::Vm;
use super::describe::Writer;
use super::heap::Slot;
use super::threads::{Record, Thread};
use super::value::{Closure, Module, Offset, Pointer, Tuple, Value};
use crate::observe::{Part, Root, key};

/// What has been told to lockstep. No instruction reads it.
#[derive(Default)]
pub struct Reported {
    root: Root,
    pointers: RefCell<Registry<Pointer>>,
}

fn touch_stacks(thread: &Thread, touched: &mut Touched) {
    // The position and the returning value are part of the thread's own node.
    let Thread { number, pc: _, frame, callers, locals, operands, returning: _ } = thread;
    let number = *number as usize;
    touched.aged(Part::Thread(number).id());
    // Those that are gone were reached only through those above them.
    for at in operands.take_touched().start..operands.len() {
        touched.node(Part::Operand(number, at).id());
    }
    let (called, bound, mut lowest) = (callers.take_touched(), locals.take_touched(), usize::MAX);
    if frame.take_touched() || !called.is_empty() {
        // A frame ends where the next begins.
        lowest = called.start.saturating_sub(1);
    }
    if !bound.is_empty() {
        let holds = |depth: &usize| thread.frame_at(*depth).base <= bound.start;
        lowest = lowest.min((0..=callers.len()).rev().find(holds).unwrap_or(0));
    }
    for depth in lowest..callers.len() + 1 {
        touched.node(Part::Frame(number, depth).id());
    }
}

impl Parts for Vm<'_> {
    fn touched(&mut self, touched: &mut Touched) {
        let Reported { root, pointers } = &mut self.reported;
        let now = Root { has_ended: self.ending.is_some(), is_overdrawn: self.heap.overdrawn };
        if std::mem::replace(root, now) != now {
            touched.everything();
        }
        let cells = &mut self.heap.cells;
        cells.report(touched, |touched, slot, _| touched.aged(Part::Cell(slot as u64).id()));
        pointers.get_mut().report(|number, pointer| {
            touched.node(Part::Pointer(number).id());
            // Its borrowers now have another living lender.
            if pointer.is_some_and(|pointer| !pointer.is_live()) {
                touched.referrers(Part::Pointer(number).id());
            }
        });
        touch_stacks(&self.thread, touched);
        self.threads.records.report(touched, |touched, number, record| {
            touched.aged(Part::Thread(number).id());
            record.parked.iter().for_each(|parked| touch_stacks(parked, touched));
        });
    }

    fn describe(&mut self, id: NodeId, out: &mut Snapshot) {
        match Part::of(id) {
            Part::Root => self.reported.root.write(out),
            _ if self.ending.is_some() => {}
            part => _ = PartWriter { vm: self, out }.part(part),
        }
    }
}

struct PartWriter<'a> {
    vm: &'a Vm<'a>,
    out: &'a mut Snapshot,
}

impl<'a> PartWriter<'a> {
    #[inline]
    fn running(&self, number: usize) -> Option<&'a Thread> {
        let Record { parked, result, .. } = &self.vm.threads.records[number];
        result.is_none().then(|| parked.as_deref().unwrap_or(&self.vm.thread))
    }

    /// `None` if there is no such node.
    #[inline]
    fn part(&mut self, part: Part) -> Option<()> {
        match part {
            Part::Root => {}
            Part::Cell(slot) => {
                // No cell is still being freed when a step ends.
                let Slot { value, birth, freeing: _ } = &self.vm.heap.cells[slot as usize];
                (*birth != Slot::VACANT).then_some(())?;
                self.out.node(part.id(), key::CELL).age(*birth);
                self.entry::<false>(key::VALUE, value);
            }
            Part::Pointer(number) => {
                let pointer = self.vm.reported.pointers.borrow().get(number)?;
                self.pointer(part.id(), &pointer);
            }
            Part::Thread(number) => self.thread(number),
            Part::Frame(number, depth) => {
                let thread = self.running(number).filter(|it| depth <= it.callers.len())?;
                part.start_stacked(self.out);
                self.frame(thread, depth);
            }
            Part::Operand(number, at) => {
                let operand = self.running(number)?.operands.get(at)?;
                part.start_stacked(self.out);
                self.operand(operand);
            }
        }
        Some(())
    }

    fn thread(&mut self, number: usize) {
        self.out.node(Part::Thread(number).id(), key::THREAD);
        self.record(number as u32);
        let Some(thread) = self.running(number) else {
            return self.put::<false>(key::NUMBER, number);
        };
        let top = Part::Frame(number, thread.callers.len());
        self.out.latest().age(thread.number.into()).attr(key::FRAME, top.id());
        self.position(thread.pc);
        if let Some(top) = thread.operands.len().checked_sub(1) {
            self.put::<false>(key::OPERAND, Part::Operand(number, top).id());
        }
        thread.returning.iter().for_each(|value| self.entry::<false>(key::RETURNING, value));
    }

    fn member<const NAMED: bool>(&mut self, key: Symbol, name: Symbol, value: &'a Value) {
        self.put::<NAMED>(key, name);
        self.entry::<NAMED>(key, value);
    }
}

impl<'a> Writer<'a> for PartWriter<'a> {
    const IS_PART: bool = true;

    fn vm(&self) -> &'a Vm<'a> {
        self.vm
    }

    #[inline]
    fn out(&mut self) -> &mut Snapshot {
        self.out
    }

    fn cell_id(slot: u32) -> NodeId {
        Part::Cell(slot.into()).id()
    }

    fn thread_edge(&mut self, number: u32) -> NodeId {
        Part::Thread(number as usize).id()
    }

    #[inline]
    fn pointer_id(&mut self, pointer: &Rc<Pointer>) -> NodeId {
        Part::Pointer(self.vm.reported.pointers.borrow_mut().number(pointer, &pointer.mark)).id()
    }

    fn compound<const NAMED: bool>(&mut self, key: Symbol, value: &'a Value) {
        match value {
            Value::Offset(offset) => {
                let Offset { base, path } = &**offset;
                let base = self.pointer_id(base);
                self.put::<NAMED>(key, key::OFFSET);
                self.put::<NAMED>(key, base);
                self.put::<NAMED>(key, path.len());
                path.iter().for_each(|&index| self.put::<NAMED>(key, index));
            }
            Value::Tuple(tuple) => {
                // The census follows from the items.
                let Tuple { items, census: _ } = &**tuple;
                self.put::<NAMED>(key, key::TUPLE);
                self.put::<NAMED>(key, items.len());
                crate::with_stack(|| items.iter().for_each(|item| self.entry::<NAMED>(key, item)));
            }
            Value::Closure(closure) => {
                let Closure { function, captured } = &**closure;
                let function = &self.vm.code.functions[*function as usize];
                self.put::<NAMED>(key, key::CLOSURE);
                self.put::<NAMED>(key, function.at.line);
                self.put::<NAMED>(key, function.at.node);
                self.put::<NAMED>(key, function.captures.len().min(captured.len()));
                for ((name, _), place) in function.captures.iter().zip(captured) {
                    self.member::<NAMED>(key, *name, place);
                }
            }
            Value::Module(module) => {
                let Module { members, exports } = &**module;
                self.put::<NAMED>(key, key::MODULE);
                self.put::<NAMED>(key, exports.listed.len());
                exports.listed.iter().for_each(|name| self.put::<NAMED>(key, *name));
                self.put::<NAMED>(key, members.len());
                members.iter().for_each(|(name, place)| self.member::<NAMED>(key, *name, place));
            }
            _ => {}
        }
    }
}
