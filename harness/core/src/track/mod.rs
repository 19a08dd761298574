//! Lets a step in lockstep cost what it changes. All of it is optional.
//!
//! A machine that offers [`Parts`] keeps its state in the containers of this module, which record
//! every mutable access, and describes one node at a time. The harness keeps the nodes of the two
//! sides paired, and compares only those that a step touched. A [`Follower`] checks invariants on
//! the same nodes. Whatever looks wrong is replayed with whole snapshots, which give the verdict.
//!
//! A container records what happens to it, not where it is. A machine that swaps two containers
//! must itself name the nodes that this changes.

mod map;
mod shared;
mod stack;
mod table;
mod watched;

pub use crate::snapshot::mirror::Changes;
pub use map::{Lent, Map};
pub use shared::{Mark, Registry};
pub use stack::Stack;
pub use table::Table;
pub use watched::Watched;

use crate::{NodeId, Snapshot};

/// A state, as nodes whose ids last from step to step.
///
/// The layout need not be that of [`Machine::snapshot`](crate::Machine::snapshot), and is quickest
/// if no node that changes often is long. But both sides must use the same, and where their parts
/// and moves are equal, their snapshots must be.
///
/// A node with an age is in the state for as long as it can be described, and is paired with the
/// node of its kind and age. Any other is in the state while an edge leads to it, and is paired
/// by that edge.
pub trait Parts {
    /// Names every node that may have changed, come or gone since the last call.
    fn touched(&mut self, touched: &mut Touched);

    /// Writes the node `id` and no other, or nothing if there is no such node.
    fn describe(&mut self, id: NodeId, snapshot: &mut Snapshot);
}

/// The nodes that one side's step may have changed. Naming too many only costs time.
#[derive(Debug, Default)]
pub struct Touched {
    pub(crate) plain: Vec<NodeId>,
    pub(crate) aged: Vec<NodeId>,
    pub(crate) targets: Vec<NodeId>,
    pub(crate) is_everything: bool,
}

impl Touched {
    /// A node with no age, such as [`NodeId::ROOT`].
    #[inline]
    pub fn node(&mut self, id: NodeId) {
        self.plain.push(id);
    }

    /// A node that may have an age, and so may be new although no edge leads to it.
    #[inline]
    pub fn aged(&mut self, id: NodeId) {
        self.aged.push(id);
    }

    /// The nodes with an edge to `id`, where their descriptions depend on what it has become.
    /// They need not be named if it is gone.
    #[inline]
    pub fn referrers(&mut self, id: NodeId) {
        self.targets.push(id);
    }

    /// Every node of the last state.
    pub fn everything(&mut self) {
        self.is_everything = true;
    }
}

/// Checks [`Invariants`](crate::Invariants) on what each step changed.
pub trait Follower {
    /// Sees every state of a run in order, the first with all its nodes as changed.
    fn follow(&mut self, changes: &Changes<'_>) -> Judgement;

    /// As [`Invariants::shape`](crate::Invariants::shape), of the state just followed.
    fn shape(&self) -> u64;
}

/// What a [`Follower`] makes of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Judgement {
    /// The invariants hold.
    Holds,
    /// One needs the whole state. It is checked now if the state is small, and else at intervals.
    NeedsWhole,
    /// One may be broken. The case is replayed with whole states.
    Suspect,
}
