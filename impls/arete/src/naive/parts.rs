//! The state one node at a time, in the layout of [`Part`].

use std::cell::RefCell;

use twinstep_core::track::{Parts, Registry, Touched};
use twinstep_core::{NodeId, Snapshot};

use super::describe::{Key, Writer, bound_parameters, has_called, unbound_results};
use super::memory::Memory;
use super::value::*;
use super::{Runner, State, Thread};
use crate::observe::{Part, Root, key};

/// What has been told to lockstep. No rule reads it.
#[derive(Default)]
pub struct Reported {
    root: Root,
    pointers: RefCell<Registry<PointerObject>>,
    /// By thread.
    outlines: Vec<Outline>,
}

/// A frame of a thread's stack, and a runner of that frame.
type Place = (usize, usize);

/// Where a thread's runners keep what the layout lists, so that nothing walks the whole stack.
#[derive(Default)]
struct Outline {
    /// The runners that add to a frame of the layout, each with whether it begins one.
    binders: Vec<(Place, bool)>,
    /// Each frame's first binder.
    frames: Vec<usize>,
    /// A runner, and one of its results.
    operands: Vec<(Place, usize)>,
    returning: Vec<Place>,
}

fn runner_at<'a, 'p>(thread: &'a Thread<'p>, (frame, runner): Place) -> &'a Runner<'p> {
    &thread.stack[frame].todo[runner]
}

impl Outline {
    /// Reads the runners from the lowest that was touched.
    fn update(&mut self, number: usize, thread: &Thread<'_>, touched: &mut Touched) {
        let lowest = thread.stack.take_touched().start;
        let first = thread.stack.get(lowest).map_or(0, |frame| frame.todo.take_touched().start);
        let from = (lowest, first);
        let (frames_before, operands_before) = (self.frames.len(), self.operands.len());
        // Whether the last frame that is kept has lost or gained a binder.
        let mut is_altered = false;
        while let Some((_, begins)) = self.binders.pop_if(|(place, _)| *place >= from) {
            self.frames.pop_if(|_| begins);
            is_altered = !begins;
        }
        while self.operands.pop_if(|(place, _)| *place >= from).is_some() {}
        while self.returning.pop_if(|place| *place >= from).is_some() {}
        let (frames_kept, operands_kept) = (self.frames.len(), self.operands.len());
        for (depth, frame) in thread.stack.iter().enumerate().skip(lowest) {
            frame.todo.take_touched();
            let skipped = if depth == lowest { first } else { 0 };
            for (at, runner) in frame.todo.iter().enumerate().skip(skipped) {
                is_altered |= self.add((depth, at), runner) && self.frames.len() == frames_kept;
            }
        }
        for at in frames_kept - usize::from(is_altered)..frames_before.max(self.frames.len()) {
            touched.node(Part::Frame(number, at).id());
        }
        for at in operands_kept..operands_before.min(self.operands.len()) {
            touched.node(Part::Operand(number, at).id());
        }
    }

    /// Returns whether the runner is a binder.
    #[inline]
    fn add(&mut self, place: Place, runner: &Runner<'_>) -> bool {
        let begins = place == (0, 0) || has_called(runner);
        let binds = begins || !runner.bound.is_empty() || !bound_parameters(runner).0.is_empty();
        if begins {
            self.frames.push(self.binders.len());
        }
        if binds {
            self.binders.push((place, begins));
        }
        if runner.return_value.is_some() {
            self.returning.push(place);
        }
        unbound_results(runner).for_each(|result| self.operands.push((place, result)));
        binds
    }
}

impl Parts for State<'_> {
    fn touched(&mut self, touched: &mut Touched) {
        let Reported { root, pointers, outlines } = &mut self.reported;
        let Memory { cells, overdrawn, .. } = &mut self.memory;
        let now = Root { has_ended: self.ending.is_some(), is_overdrawn: *overdrawn };
        if std::mem::replace(root, now) != now {
            touched.everything();
        }
        cells.report(touched, |touched, address, _| touched.aged(Part::Cell(address).id()));
        pointers.get_mut().report(|number, pointer| {
            touched.node(Part::Pointer(number).id());
            // Its borrowers now have another living lender.
            if pointer.is_some_and(|pointer| pointer.borrow().address.is_none()) {
                touched.referrers(Part::Pointer(number).id());
            }
        });
        outlines.resize_with(self.threads.len(), Outline::default);
        self.threads.report(touched, |touched, number, thread| {
            touched.aged(Part::Thread(number).id());
            if !now.has_ended {
                outlines[number].update(number, thread, touched);
            }
        });
    }

    fn describe(&mut self, id: NodeId, out: &mut Snapshot) {
        match Part::of(id) {
            Part::Root => self.reported.root.write(out),
            _ if self.ending.is_some() => {}
            part => _ = PartWriter { state: self, out }.part(part),
        }
    }
}

struct PartWriter<'a, 'p> {
    state: &'a State<'p>,
    out: &'a mut Snapshot,
}

impl<'a, 'p> PartWriter<'a, 'p> {
    /// `None` if there is no such node.
    #[inline]
    fn part(&mut self, part: Part) -> Option<()> {
        let State { memory, threads, reported: Reported { pointers, outlines, .. }, .. } =
            self.state;
        match part {
            Part::Root => {}
            Part::Cell(address) => {
                let value = memory.cells.get(&address)?;
                self.out.node(part.id(), key::CELL).age(address);
                self.value(Key::Attribute(key::VALUE), value);
            }
            Part::Pointer(number) => {
                let pointer = pointers.borrow().get(number)?;
                self.pointer(part.id(), &pointer);
            }
            Part::Thread(number) => self.thread(number, &outlines[number]),
            Part::Frame(number, at) => {
                let Outline { binders, frames, .. } = &outlines[number];
                let own = *frames.get(at)?..frames.get(at + 1).copied().unwrap_or(binders.len());
                part.start_stacked(self.out);
                for (place, _) in &binders[own] {
                    self.bindings(runner_at(&threads[number], *place));
                }
            }
            Part::Operand(number, at) => {
                let (place, result) = *outlines[number].operands.get(at)?;
                part.start_stacked(self.out);
                self.operand(&runner_at(&threads[number], place).results[result]);
            }
        }
        Some(())
    }

    fn thread(&mut self, number: usize, outline: &Outline) {
        let thread = &self.state.threads[number];
        self.out.node(Part::Thread(number).id(), key::THREAD);
        if !self.record(number) {
            return self.put(Key::Attribute(key::NUMBER), number);
        }
        let top = Part::Frame(number, outline.frames.len() - 1);
        self.out.latest().age(number as u64).attr(key::FRAME, top.id());
        self.position(number);
        if let Some(top) = outline.operands.len().checked_sub(1) {
            self.out.latest().attr(key::OPERAND, Part::Operand(number, top).id());
        }
        for place in &outline.returning {
            let returning = &runner_at(thread, *place).return_value;
            returning.iter().for_each(|value| self.value(Key::Attribute(key::RETURNING), value));
        }
    }

    fn members(&mut self, key: Key, members: &'a Members<'p>) {
        self.put(key, members.len());
        for (name, value) in members {
            self.put(key, *name);
            self.value(key, value);
        }
    }
}

impl<'a, 'p> Writer<'a, 'p> for PartWriter<'a, 'p> {
    const IS_PART: bool = true;

    fn state(&self) -> &'a State<'p> {
        self.state
    }

    #[inline]
    fn out(&mut self) -> &mut Snapshot {
        self.out
    }

    fn cell_id(&self, address: Address) -> Option<NodeId> {
        self.state.memory.cells.contains_key(&address).then(|| Part::Cell(address).id())
    }

    fn thread_id(&mut self, thread: usize) -> NodeId {
        Part::Thread(thread).id()
    }

    #[inline]
    fn pointer_id(&mut self, pointer: &Pointer) -> NodeId {
        Part::Pointer(self.state.reported.pointers.borrow_mut().number(pointer, &pointer.mark)).id()
    }

    fn compound(&mut self, key: Key, value: &'a Value<'p>) {
        match value {
            Value::Tuple(elements) => {
                self.put(key, key::TUPLE);
                self.put(key, elements.0.len());
                crate::with_stack(|| elements.0.iter().for_each(|item| self.value(key, item)));
            }
            Value::Offset(base, offsets) => {
                let base = self.pointer_id(base);
                self.put(key, key::OFFSET);
                self.put(key, base);
                self.put(key, offsets.len());
                offsets.iter().for_each(|offset| self.put(key, *offset));
            }
            Value::Closure(closure) => {
                // The signature is the lambda's.
                let Closure { lambda, signature: _, env } = &**closure;
                self.put(key, key::CLOSURE);
                self.put(key, lambda.at.line);
                self.put(key, lambda.at.node);
                self.members(key, env);
            }
            Value::Module(module) => {
                // The exports are the listed members.
                let Module { export_list, exports: _, members } = &**module;
                self.put(key, key::MODULE);
                self.put(key, export_list.len());
                export_list.iter().for_each(|name| self.put(key, *name));
                self.members(key, members);
            }
            Value::Void
            | Value::Number(_)
            | Value::Boolean(_)
            | Value::Pointer(_)
            | Value::Future(_) => {}
        }
    }
}
