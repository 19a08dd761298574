//! The language-neutral state graph, its normal form and its exact comparison.
//!
//! ```
//! use twinstep_core::{NodeId, Snapshot, Symbol};
//! const CELL: Symbol = Symbol::short("cell");
//! const RC: Symbol = Symbol::short("rc");
//!
//! let describe = |id| {
//!     let mut state = Snapshot::new();
//!     state.root().slot(Symbol::new("x"), NodeId::new(0, id));
//!     state.node(NodeId::new(0, id), CELL).attr(RC, 1);
//!     state.normalize();
//!     state
//! };
//! assert!(describe(3).same_as(&describe(40)));
//! ```

mod difference;
mod mask;
pub(crate) mod mirror;
mod normalize;
mod read;
mod view;
mod write;

pub(crate) use difference::Difference;
pub(crate) use mask::Mask;
pub use read::{Entry, Node};
pub use view::{EntryView, ItemView, NodeView, StateView};
pub use write::{IntoValue, NodeWriter};

use crate::Symbol;

/// A side's own name for a node. It is never compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u64);

impl NodeId {
    /// The root.
    pub const ROOT: Self = Self(u64::MAX);

    /// The node `index` (below 2⁵⁶) of the id space `space`, such as one slab.
    #[inline]
    pub const fn new(space: u8, index: u64) -> Self {
        Self((space as u64) << 56 | index)
    }

    /// Its id space.
    #[inline]
    pub const fn space(self) -> u8 {
        (self.0 >> 56) as u8
    }

    /// Its index in that space.
    #[inline]
    pub const fn index(self) -> u64 {
        self.0 & (u64::MAX >> 8)
    }
}

/// A value read from a normalized snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// An integer.
    Int(i64),
    /// A name. Booleans are the names `true` and `false`.
    Symbol(Symbol),
    /// Any other atom, such as a big number.
    Text(&'a str),
    /// An edge, to the node of this [index](Node::index).
    Node(usize),
    /// An edge to an id that no node has.
    Dangling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tag {
    Int,
    Symbol,
    Text,
    Edge,
    Dangling,
}

// Key bits above a symbol's. They keep a user's field `rc` apart from the attribute `rc`.
const SLOT: u64 = 1 << 62;
const SET: u64 = 1 << 63;

#[derive(Clone, Copy, Debug)]
struct RawEntry {
    key: u64,
    // An edge holds the target's id until normalization, and its index afterwards.
    payload: u64,
    tag: Tag,
    // In a mirror, an edge's place among those to its target.
    link: u32,
}

#[derive(Clone, Copy, Debug)]
struct RawNode {
    id: NodeId,
    kind: Symbol,
    age: u64,
    start: u32,
    end: u32,
}

/// A machine's state: a root, and nodes with a kind, attributes and labelled edges.
///
/// Its buffers are reused, so describing and comparing states allocates nothing once they have
/// grown. Write with [`root`](Self::root) and [`node`](Self::node); read after
/// [`normalize`](Self::normalize), which the harness calls.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    nodes: Vec<RawNode>,
    entries: Vec<RawEntry>,
    text: String,
    /// Node indices in normal order.
    order: Vec<u32>,
    /// The inverse of `order`.
    rank: Vec<u32>,
    scratch: normalize::Scratch,
}

impl Snapshot {
    /// An empty snapshot.
    pub fn new() -> Self {
        Self::default()
    }

    /// Empties it, keeping the buffers.
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.entries.clear();
        self.text.clear();
        self.order.clear();
    }

    #[inline]
    fn entries_of(&self, index: usize) -> &[RawEntry] {
        let node = &self.nodes[index];
        &self.entries[node.start as usize..node.end as usize]
    }
}

fn text_of(text: &str, payload: u64) -> &str {
    &text[(payload >> 32) as usize..payload as u32 as usize]
}
