//! The layout in which a step's changes are compared, one node at a time.
//!
//! It differs from a whole snapshot so that the root stays short. The root leads to the top frame,
//! the top operand and the last minted value, and each of those to the one below. A `pick` is
//! written in place.

use super::{Picks, Selection, Status, name};
use twinstep_core::snapshot::NodeWriter;
use twinstep_core::{NodeId, Snapshot, Symbol};

/// A node: a cell by the machine's own number, or else by its position on its stack.
#[derive(Clone, Copy)]
pub enum Part {
    Root,
    Cell(u32),
    Frame(usize),
    Operand(usize),
    Minted(usize),
}

impl Part {
    /// The id space that is left for the `pick` nodes of a whole snapshot.
    pub(super) const PICKS: u8 = 2;

    #[inline]
    pub fn id(self) -> NodeId {
        match self {
            Self::Root => NodeId::ROOT,
            Self::Cell(cell) => NodeId::new(0, cell.into()),
            Self::Frame(at) => NodeId::new(1, at as u64),
            Self::Operand(at) => NodeId::new(3, at as u64),
            Self::Minted(at) => NodeId::new(4, at as u64),
        }
    }

    #[inline]
    pub fn of(id: NodeId) -> Self {
        match id.space() {
            0 => Self::Cell(id.index() as u32),
            1 => Self::Frame(id.index() as usize),
            3 => Self::Operand(id.index() as usize),
            4 => Self::Minted(id.index() as usize),
            _ => Self::Root,
        }
    }
}

/// Adds an edge to the top one of `count` stacked nodes, if there are any.
#[inline]
fn top(node: &mut NodeWriter<'_>, key: Symbol, stack: fn(usize) -> Part, count: usize) {
    if count > 0 {
        node.attr(key, stack(count - 1).id());
    }
}

/// The root, with the height of each stack.
pub struct Root {
    pub status: Status,
    pub finished: Option<u32>,
    pub frames: usize,
    pub handlers: usize,
    pub minted: usize,
    pub operands: usize,
}

impl Root {
    #[inline]
    pub fn write(self, snapshot: &mut Snapshot) {
        let Self { status, finished, frames, handlers, minted, operands } = self;
        let root = &mut snapshot.root();
        root.attr(name::DEPTH, frames);
        finished.map(|statement| root.attr(name::FINISHED, statement));
        top(root, name::FRAME, Part::Frame, frames);
        root.attr(name::HANDLERS, handlers);
        top(root, name::MINTED, Part::Minted, minted);
        if status == Status::Running {
            top(root, name::OPERAND, Part::Operand, operands);
        }
        root.attr(name::STATUS, status.symbol());
    }
}

/// Starts a frame's node.
#[inline]
pub fn write_frame(snapshot: &mut Snapshot, at: usize) {
    top(&mut snapshot.node(Part::Frame(at).id(), name::FRAME), name::BELOW, Part::Frame, at);
}

#[inline]
pub fn write_operand(snapshot: &mut Snapshot, at: usize, many: bool, selections: &[Selection]) {
    let node = &mut snapshot.node(Part::Operand(at).id(), name::OPERAND);
    top(node, name::BELOW, Part::Operand, at);
    Picks::InPlace.attr(node, name::VALUE, many, selections);
}

pub fn write_minted(snapshot: &mut Snapshot, at: usize, value: &str) {
    let node = &mut snapshot.node(Part::Minted(at).id(), name::MINTED);
    top(node, name::BELOW, Part::Minted, at);
    node.attr(name::VALUE, value);
}
