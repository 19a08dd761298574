//! Snapshots and JSON.
//!
//! Structs are taken apart without `..`, so a new field must be written here or excused.

use super::heap::{Cell, Data, Heap, Table};
use super::{Frame, Operand, Vm};
use crate::observe::parts::{self, Part, Root};
use crate::observe::{Kind, Picks, Selection, Status, cell_id, frame_id, name};
use std::fmt::Write;
use twinstep_core::track::{Parts, Touched};
use twinstep_core::{NodeId, Snapshot, Symbol};

#[derive(Default)]
pub struct Scratch {
    pending: Vec<u32>,
    is_written: Vec<bool>,
}

fn located(Operand { many, cursor, selections }: &Operand) -> (bool, &[Selection]) {
    (*many, &selections[*cursor as usize..])
}

impl Parts for Vm<'_> {
    fn touched(&mut self, touched: &mut Touched) {
        touched.node(Part::Root.id());
        self.heap.cells.report(touched, |touched, cell, _| touched.node(cell_id(cell as u32)));
        self.stack.take_touched().for_each(|at| touched.node(Part::Operand(at).id()));
        self.minted.take_touched().for_each(|at| touched.node(Part::Minted(at).id()));
        let (slots, loans) = (self.slots.take_touched(), self.loans.take_touched());
        let (frames, mut lowest) = (self.frames.take_touched(), self.frames.len());
        if !frames.is_empty() {
            // A frame's loans end where the next one's begin.
            lowest = frames.start.saturating_sub(1);
        }
        if !slots.is_empty() || !loans.is_empty() {
            let is_lowest = |frame: &Frame| {
                (slots.is_empty() || frame.first_slot <= slots.start)
                    && (loans.is_empty() || frame.first_loan <= loans.start)
            };
            lowest = lowest.min(self.frames.iter().rposition(is_lowest).unwrap_or(0));
        }
        (lowest..frames.end).for_each(|at| touched.node(Part::Frame(at).id()));
    }

    fn describe(&mut self, id: NodeId, snapshot: &mut Snapshot) {
        self.describe_part(Part::of(id), snapshot);
    }
}

impl Vm<'_> {
    fn variables(&self, depth: usize) -> impl Iterator<Item = (Symbol, &Operand)> {
        let frame = self.frames[depth];
        let names = self.code.instances[frame.instance as usize].names.iter();
        let slots = names.zip(&self.slots[frame.first_slot..]);
        slots.filter_map(|(name, slot)| Some((*name, slot.as_ref()?)))
    }

    pub fn describe_all(&self, snapshot: &mut Snapshot) {
        let Self {
            heap,
            // These never change.
            code: _,
            bugs: _,
            limits: _,
            // There is one move, so no search merges two states. The position, like each handler
            // and each frame's return address, shows in the steps to come.
            next: _,
            status,
            finished,
            stack,
            frames,
            // These are written with each frame.
            slots: _,
            loans: _,
            handlers,
            minted,
            minted_set: _, // Follows from `minted`.
            scratch,
        } = self;
        let stack = if *status == Status::Running { &stack[..] } else { &[] };
        let mut picks = Picks::Nodes(Vec::new());
        let mut root = snapshot.root();
        finished.iter().for_each(|statement| _ = root.attr(name::FINISHED, *statement));
        (0..frames.len()).for_each(|depth| _ = root.attr(name::FRAME, frame_id(depth)));
        root.attr(name::HANDLERS, handlers.len());
        minted.iter().for_each(|entry| _ = root.attr(name::MINTED, entry.as_str()));
        for (many, selections) in stack.iter().map(located) {
            picks.attr(&mut root, name::OPERAND, many, selections);
        }
        root.attr(name::STATUS, status.symbol());

        for depth in 0..frames.len() {
            snapshot.node(frame_id(depth), name::FRAME);
            self.describe_frame(snapshot, depth, &mut picks);
        }
        picks.write(snapshot);

        let Scratch { pending, is_written } = &mut *scratch.borrow_mut();
        is_written.clear();
        is_written.resize(heap.cells.len(), false);
        self.add_roots(stack, pending);
        while let Some(cell) = pending.pop() {
            if !std::mem::replace(&mut is_written[cell as usize], true) {
                heap.describe(cell, snapshot);
                pending.extend(heap.data(cell).children());
            }
        }
    }

    /// Goes on with the frame's node.
    fn describe_frame<'a>(&'a self, snapshot: &mut Snapshot, depth: usize, picks: &mut Picks<'a>) {
        // `passed` serves only the limit.
        let Frame { instance, return_to: _, first_slot: _, first_loan, passed: _ } =
            self.frames[depth];
        let mut node = snapshot.latest();
        let end = self.frames.get(depth + 1).map_or(self.loans.len(), |next| next.first_loan);
        for cell in self.loans[first_loan..end].as_flattened() {
            node.attr(name::LOAN, cell_id(*cell));
        }
        let callee = self.code.instances[instance as usize].transformer;
        node.attr(name::NAME, callee.map_or(name::MAIN, |callee| callee.signature.name));
        for (variable, operand) in self.variables(depth) {
            let (many, selections) = located(operand);
            picks.slot(&mut node, variable, many, selections);
        }
    }

    /// `None` if there is no such node.
    #[inline]
    fn describe_part(&self, part: Part, snapshot: &mut Snapshot) -> Option<()> {
        match part {
            Part::Root => {
                let root = Root {
                    status: self.status,
                    finished: self.finished,
                    frames: self.frames.len(),
                    handlers: self.handlers.len(),
                    minted: self.minted.len(),
                    operands: self.stack.len(),
                };
                root.write(snapshot);
            }
            Part::Cell(cell) => self.heap.describe(cell, snapshot),
            Part::Frame(at) => {
                self.frames.get(at)?;
                parts::write_frame(snapshot, at);
                self.describe_frame(snapshot, at, &mut Picks::InPlace);
            }
            Part::Operand(at) => {
                let operand = self.stack.get(at).filter(|_| self.status == Status::Running)?;
                let (many, selections) = located(operand);
                parts::write_operand(snapshot, at, many, selections);
            }
            Part::Minted(at) => parts::write_minted(snapshot, at, self.minted.get(at)?),
        }
        Some(())
    }

    pub fn final_variables(&self) -> String {
        let named = self.variables(0).map(|(name, at)| (name.to_string(), at.rest()[0].cell()));
        let mut sorted: Vec<_> = named.collect();
        sorted.sort();
        let mut json = String::new();
        self.heap.write_object::<false, _>(sorted.into_iter(), &mut json);
        json
    }
}

impl Heap {
    fn describe(&self, cell: u32, snapshot: &mut Snapshot) {
        let Self {
            types,
            cells,
            bugs: _, // Never change.
            // Collection cannot be observed.
            free: _,
            collect_at: _,
            // What a revert restores is compared then, and `restored` checks it.
            log: _,
            is_logging: _,
        } = self;
        // A watcher serves an index, and an index follows from the members.
        let Cell { ty, watcher: _, data } = &cells[cell as usize];
        let ty = &types[*ty];
        let mut node = snapshot.node(cell_id(cell), ty.kind.symbol());
        match data {
            Data::Table(table) => {
                let Table { members, index: _ } = &**table;
                for member in members {
                    node.attr(name::ITEM, cell_id(*member));
                }
                node.attr(name::LENGTH, members.len());
            }
            Data::Record(fields) => _ = node.attr(name::LENGTH, fields.len()),
            Data::Unset if !self.is_void(cell) => _ = node.attr(name::LENGTH, 0),
            _ => {}
        }
        ty.name.iter().for_each(|named| _ = node.attr(name::TYPE, *named));
        match data {
            Data::Nat(number) => _ = node.attr(name::VALUE, *number),
            Data::Bool(truth) => _ = node.attr(name::VALUE, *truth),
            Data::Record(fields) => {
                for (field, inner) in ty.fields().iter().zip(fields.iter()) {
                    node.slot(field.0, cell_id(*inner));
                }
            }
            _ => {}
        }
    }

    fn write_object<const PLAIN: bool, N: std::fmt::Display>(
        &self,
        entries: impl Iterator<Item = (N, u32)>,
        json: &mut String,
    ) {
        json.push('{');
        for (position, (name, cell)) in entries.enumerate() {
            _ = write!(json, "{}\"{name}\":", if position == 0 { "" } else { "," });
            self.write_json::<PLAIN>(cell, json);
        }
        json.push('}');
    }

    /// With `PLAIN`, two values read alike just if a selector finds them equal.
    pub fn write_json<const PLAIN: bool>(&self, cell: u32, json: &mut String) {
        let (ty, data) = (&self.types[self.ty(cell)], self.data(cell));
        match data {
            Data::Nat(number) => _ = write!(json, "{number}"),
            Data::Bool(truth) => _ = write!(json, "{truth}"),
            Data::Record(_) => {
                self.write_object::<PLAIN, _>(
                    ty.fields().iter().map(|f| f.0).zip(data.children()),
                    json,
                );
            }
            _ if PLAIN && ty.kind == Kind::Amount => json.push('0'),
            _ if ty.element().is_some() && !(PLAIN && self.is_void(cell)) => {
                json.push('[');
                for (position, member) in data.children().enumerate() {
                    json.extend((position > 0).then_some(','));
                    self.write_json::<PLAIN>(member, json);
                }
                json.push(']');
            }
            _ => json.push_str("null"),
        }
    }
}
