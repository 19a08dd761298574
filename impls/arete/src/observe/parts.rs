//! The layout in which a step's changes are compared, one node at a time.
//!
//! It differs from a whole snapshot so that no node grows with a stack. A thread leads to its top
//! frame and its top operand, and each of those to the one below. A running thread is kept by its
//! age, and whether it is blocked shows in the moves. Tuples, offsets, closures and modules have no
//! identity, so each is written in place: its kind, its lengths, then its contents.

use twinstep_core::{NodeId, Snapshot};

use super::key;

/// A node, by the machine's own numbers.
#[derive(Clone, Copy)]
pub enum Part {
    Root,
    Cell(u64),
    Pointer(u32),
    Thread(usize),
    /// A thread, and a position on its stack.
    Frame(usize, usize),
    Operand(usize, usize),
}

const POSITION_BITS: u32 = 28;

impl Part {
    #[inline]
    pub fn id(self) -> NodeId {
        let stacked = |thread: usize, at: usize| (thread as u64) << POSITION_BITS | at as u64;
        match self {
            Self::Root => NodeId::ROOT,
            Self::Cell(cell) => NodeId::new(0, cell),
            Self::Pointer(pointer) => NodeId::new(1, pointer.into()),
            Self::Thread(thread) => NodeId::new(2, thread as u64),
            Self::Frame(thread, at) => NodeId::new(3, stacked(thread, at)),
            Self::Operand(thread, at) => NodeId::new(4, stacked(thread, at)),
        }
    }

    #[inline]
    pub fn of(id: NodeId) -> Self {
        let index = id.index();
        let (thread, at) =
            ((index >> POSITION_BITS) as usize, index as usize % (1 << POSITION_BITS));
        match id.space() {
            0 => Self::Cell(index),
            1 => Self::Pointer(index as u32),
            2 => Self::Thread(index as usize),
            3 => Self::Frame(thread, at),
            4 => Self::Operand(thread, at),
            _ => Self::Root,
        }
    }

    /// Starts the node of a frame or an operand.
    #[inline]
    pub fn start_stacked(self, out: &mut Snapshot) {
        let (kind, below) = match self {
            Self::Frame(thread, at) => {
                (key::FRAME, at.checked_sub(1).map(|at| Self::Frame(thread, at)))
            }
            Self::Operand(thread, at) => {
                (key::OPERAND, at.checked_sub(1).map(|at| Self::Operand(thread, at)))
            }
            _ => return,
        };
        let mut node = out.node(self.id(), kind);
        if let Some(below) = below {
            node.attr(key::BELOW, below.id());
        }
    }
}

/// All that the root says. Once a run has ended it is the only node.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Root {
    pub has_ended: bool,
    pub is_overdrawn: bool,
}

impl Root {
    pub fn write(self, out: &mut Snapshot) {
        let mut root = out.root();
        if self.has_ended {
            root.attr(key::ENDED, true);
        } else if self.is_overdrawn {
            root.attr(key::OVERDRAWN, true);
        }
    }
}
