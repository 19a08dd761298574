//! Snapshots and JSON.
//!
//! Structs are taken apart without `..`, so a new field must be written here or excused.

use super::heap::{Cell, Data, Heap, Table};
use super::{Frame, Operand, Vm};
use crate::observe::{Kind, Picks, Status, cell_id, frame_id, name};
use std::fmt::Write;
use twinstep_core::{NodeId, Snapshot, Symbol};

#[derive(Default)]
pub struct Scratch {
    pending: Vec<u32>,
    is_written: Vec<bool>,
}

fn edge<'a>(picks: &mut Picks<'a>, Operand { many, cursor, selections }: &'a Operand) -> NodeId {
    picks.edge(*many, &selections[*cursor as usize..])
}

impl Vm<'_> {
    fn variables(&self, depth: usize) -> impl Iterator<Item = (Symbol, &Operand)> {
        let frame = self.frames[depth];
        let names = self.code.instances[frame.instance as usize].names.iter();
        let slots = names.zip(&self.slots[frame.first_slot..]);
        slots.filter_map(|(name, slot)| Some((*name, slot.as_ref()?)))
    }

    pub fn describe(&self, snapshot: &mut Snapshot) {
        let Self {
            code,
            heap,
            // These never change.
            bugs: _,
            limits: _,
            // There is one move, so no search merges two states. The position, like each handler
            // and each frame's return address, shows in the steps to come.
            next: _,
            status,
            finished,
            stack,
            slots: _, // Written by `variables`.
            frames,
            loans,
            handlers,
            minted,
            minted_set: _, // Follows from `minted`.
            scratch,
        } = self;
        let stack = if *status == Status::Running { &stack[..] } else { &[] };
        let mut picks = Picks::default();
        let mut root = snapshot.root();
        finished.iter().for_each(|statement| _ = root.attr(name::FINISHED, *statement));
        (0..frames.len()).for_each(|depth| _ = root.attr(name::FRAME, frame_id(depth)));
        root.attr(name::HANDLERS, handlers.len());
        minted.iter().for_each(|entry| _ = root.attr(name::MINTED, entry.as_str()));
        stack.iter().for_each(|each| _ = root.attr(name::OPERAND, edge(&mut picks, each)));
        root.attr(name::STATUS, status.symbol());

        for (depth, frame) in frames.iter().enumerate() {
            // `passed` serves only the limit.
            let Frame { instance, return_to: _, first_slot: _, first_loan, passed: _ } = *frame;
            let mut node = snapshot.node(frame_id(depth), name::FRAME);
            let end = frames.get(depth + 1).map_or(loans.len(), |next| next.first_loan);
            for cell in loans[first_loan..end].as_flattened() {
                node.attr(name::LOAN, cell_id(*cell));
            }
            let callee = code.instances[instance as usize].transformer;
            node.attr(name::NAME, callee.map_or(name::MAIN, |callee| callee.signature.name));
            for (variable, operand) in self.variables(depth) {
                node.slot(variable, edge(&mut picks, operand));
            }
        }
        picks.write(snapshot);

        let Scratch { pending, is_written } = &mut *scratch.borrow_mut();
        is_written.clear();
        is_written.resize(heap.cells.len(), false);
        self.add_roots(stack, pending);
        while let Some(cell) = pending.pop() {
            if !std::mem::replace(&mut is_written[cell as usize], true) {
                heap.describe(cell, snapshot, pending);
            }
        }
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
    fn describe(&self, cell: u32, snapshot: &mut Snapshot, children: &mut Vec<u32>) {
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
                    children.push(*member);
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
                    children.push(*inner);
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
