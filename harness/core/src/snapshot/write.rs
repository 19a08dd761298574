//! How a machine describes its state.

use super::{NodeId, RawEntry, RawNode, SET, SLOT, Snapshot, Tag};
use crate::Symbol;
use std::fmt::{self, Write};

impl Snapshot {
    /// Starts the root, from which the walk begins. Call it once, at any point.
    #[inline]
    pub fn root(&mut self) -> NodeWriter<'_> {
        self.node(NodeId::ROOT, const { Symbol::short("root") })
    }

    /// Starts a node. Nodes come in any order, each once, and edges may point ahead.
    #[inline]
    pub fn node(&mut self, id: NodeId, kind: Symbol) -> NodeWriter<'_> {
        let start = self.entries.len() as u32;
        self.nodes.push(RawNode { id, kind, age: u64::MAX, start, end: start });
        NodeWriter(self)
    }

    /// Goes on with the node that was started last.
    #[inline]
    pub fn latest(&mut self) -> NodeWriter<'_> {
        NodeWriter(self)
    }
}

/// Adds entries to one node.
///
/// The order of different keys does not matter, though ascending order is the quickest. Values
/// under one key form a list, in the order written.
pub struct NodeWriter<'a>(&'a mut Snapshot);

impl NodeWriter<'_> {
    /// Sets the birth ordinal, which orders the nodes that no walk from the root reaches.
    /// Only the relative order counts. A node that is always reached needs none.
    #[inline]
    pub fn age(&mut self, age: u64) -> &mut Self {
        if let Some(node) = self.0.nodes.last_mut() {
            node.age = age;
        }
        self
    }

    /// Adds a value under a key that the semantics names, such as `rc`.
    #[inline]
    pub fn attr(&mut self, key: Symbol, value: impl IntoValue) -> &mut Self {
        value.push(key.bits(), self.0);
        self
    }

    /// Adds a value under a key that the program names: a variable or a field.
    #[inline]
    pub fn slot(&mut self, name: Symbol, value: impl IntoValue) -> &mut Self {
        value.push(name.bits() | SLOT, self.0);
        self
    }

    /// Adds a member to the set under `key`. The walk does not follow sets, so a node that only
    /// sets point to needs an [age](Self::age).
    #[inline]
    pub fn member(&mut self, key: Symbol, value: impl IntoValue) -> &mut Self {
        value.push(key.bits() | SET, self.0);
        self
    }
}

/// What a snapshot can hold: integers, `bool`, [`Symbol`], [`NodeId`], `&str` and `format_args!`.
pub trait IntoValue {
    #[doc(hidden)]
    fn push(self, key: u64, snapshot: &mut Snapshot);
}

macro_rules! words {
    ($($type:ty => $tag:ident, $payload:expr;)*) => {$(
        impl IntoValue for $type {
            #[inline]
            fn push(self, key: u64, snapshot: &mut Snapshot) {
                let payload = $payload(self);
                snapshot.entries.push(RawEntry { key, payload, tag: Tag::$tag, link: 0 });
            }
        }
    )*};
}

words! {
    i32 => Int, |n| n as u64;
    i64 => Int, |n| n as u64;
    u32 => Int, u64::from;
    u64 => Int, |n| n;
    usize => Int, |n| n as u64;
    bool => Symbol, |b| if b { TRUE } else { FALSE };
    Symbol => Symbol, Symbol::bits;
    NodeId => Edge, |id: NodeId| id.0;
}

const TRUE: u64 = Symbol::short("true").bits();
const FALSE: u64 = Symbol::short("false").bits();

impl IntoValue for fmt::Arguments<'_> {
    fn push(self, key: u64, snapshot: &mut Snapshot) {
        let start = snapshot.text.len() as u64;
        // Writing to a string cannot fail.
        let _ = snapshot.text.write_fmt(self);
        let payload = start << 32 | snapshot.text.len() as u64;
        snapshot.entries.push(RawEntry { key, payload, tag: Tag::Text, link: 0 });
    }
}

impl IntoValue for &str {
    fn push(self, key: u64, snapshot: &mut Snapshot) {
        format_args!("{self}").push(key, snapshot);
    }
}
