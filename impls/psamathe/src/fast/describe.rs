//! Snapshots and JSON.

use super::heap::{Data, Heap};
use super::{Operand, Vm};
use crate::observe::{Picks, Status, cell_id, frame_id, name};
use std::fmt::Write;
use twinstep_core::{Snapshot, Symbol};

#[derive(Default)]
pub struct Scratch {
    pending: Vec<u32>,
    is_written: Vec<bool>,
}

impl Vm<'_> {
    fn variables(&self, depth: usize) -> impl Iterator<Item = (Symbol, &Operand)> {
        let frame = self.frames[depth];
        let names = self.code.instances[frame.instance as usize].names.iter();
        let slots = names.zip(&self.slots[frame.first_slot..]);
        slots.filter_map(|(name, slot)| Some((*name, slot.as_ref()?)))
    }

    pub fn describe(&self, snapshot: &mut Snapshot) {
        let stack = if self.status == Status::Running { &self.stack[..] } else { &[] };
        let mut picks = Picks::default();
        let mut root = snapshot.root();
        self.finished.iter().for_each(|statement| _ = root.attr(name::FINISHED, *statement));
        (0..self.frames.len()).for_each(|depth| _ = root.attr(name::FRAME, frame_id(depth)));
        root.attr(name::HANDLERS, self.handlers.len());
        self.minted.iter().for_each(|entry| _ = root.attr(name::MINTED, entry.as_str()));
        stack
            .iter()
            .for_each(|each| _ = root.attr(name::OPERAND, picks.edge(each.many, each.rest())));
        root.attr(name::STATUS, self.status.symbol());

        for (depth, frame) in self.frames.iter().enumerate() {
            let mut node = snapshot.node(frame_id(depth), name::FRAME);
            let end = self.frames.get(depth + 1).map_or(self.loans.len(), |next| next.first_loan);
            for cell in self.loans[frame.first_loan..end].as_flattened() {
                node.attr(name::LOAN, cell_id(*cell));
            }
            let callee = self.code.instances[frame.instance as usize].transformer;
            node.attr(name::NAME, callee.map_or(name::MAIN, |callee| callee.signature.name));
            for (variable, operand) in self.variables(depth) {
                node.slot(variable, picks.edge(operand.many, operand.rest()));
            }
        }
        picks.write(snapshot);

        let Scratch { pending, is_written } = &mut *self.scratch.borrow_mut();
        is_written.clear();
        is_written.resize(self.heap.cells.len(), false);
        self.add_roots(stack, pending);
        while let Some(cell) = pending.pop() {
            if !std::mem::replace(&mut is_written[cell as usize], true) {
                self.heap.describe(cell, snapshot, pending);
            }
        }
    }

    pub fn final_variables(&self) -> String {
        let named = self.variables(0).map(|(name, at)| (name.to_string(), at.rest()[0].cell()));
        let mut sorted: Vec<_> = named.collect();
        sorted.sort();
        let mut json = String::new();
        self.heap.write_object(sorted.into_iter(), &mut json);
        json
    }
}

impl Heap {
    fn describe(&self, cell: u32, snapshot: &mut Snapshot, children: &mut Vec<u32>) {
        let (ty, data) = (&self.types[self.ty(cell)], self.data(cell));
        let mut node = snapshot.node(cell_id(cell), ty.kind.symbol());
        match data {
            Data::Table(table) => {
                for member in &table.members {
                    node.attr(name::ITEM, cell_id(*member));
                    children.push(*member);
                }
                node.attr(name::LENGTH, table.members.len());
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

    fn write_object<N: std::fmt::Display>(
        &self,
        entries: impl Iterator<Item = (N, u32)>,
        json: &mut String,
    ) {
        json.push('{');
        for (position, (name, cell)) in entries.enumerate() {
            _ = write!(json, "{}\"{name}\":", if position == 0 { "" } else { "," });
            self.write_json(cell, json);
        }
        json.push('}');
    }

    pub fn write_json(&self, cell: u32, json: &mut String) {
        let (ty, data) = (&self.types[self.ty(cell)], self.data(cell));
        match data {
            Data::Nat(number) => _ = write!(json, "{number}"),
            Data::Bool(truth) => _ = write!(json, "{truth}"),
            Data::Record(_) => {
                self.write_object(ty.fields().iter().map(|f| f.0).zip(data.children()), json);
            }
            _ if ty.element().is_some() => {
                json.push('[');
                for (position, member) in data.children().enumerate() {
                    json.extend((position > 0).then_some(','));
                    self.write_json(member, json);
                }
                json.push(']');
            }
            _ => json.push_str("null"),
        }
    }
}
