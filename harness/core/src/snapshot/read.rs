//! How invariants read a normalized state.

use super::{RawEntry, SET, SLOT, Snapshot, Tag, Value, text_of};
use crate::Symbol;

impl Snapshot {
    /// The number of nodes, the root included. Indices lie below it.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The node of an index.
    #[inline]
    pub fn at(&self, index: usize) -> Node<'_> {
        Node { snapshot: self, index }
    }

    /// The root.
    pub fn root_node(&self) -> Node<'_> {
        self.at(self.order[0] as usize)
    }

    /// Every node, in normal order.
    #[inline]
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> + Clone {
        self.order.iter().map(|&index| self.at(index as usize))
    }

    /// Whether any edge has no target.
    pub fn has_dangling(&self) -> bool {
        self.scratch.dangling
    }

    #[inline]
    fn value(&self, entry: &RawEntry) -> Value<'_> {
        match entry.tag {
            Tag::Int => Value::Int(entry.payload as i64),
            Tag::Symbol => Value::Symbol(Symbol::from_bits(entry.payload)),
            Tag::Text => Value::Text(text_of(&self.text, entry.payload)),
            Tag::Edge => Value::Node(entry.payload as usize),
            Tag::Dangling => Value::Dangling,
        }
    }
}

/// One node of a normalized snapshot.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    snapshot: &'a Snapshot,
    index: usize,
}

/// One value of a node, with its key.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry<'a> {
    /// The attribute, slot or set.
    pub key: Symbol,
    /// Whether the program named the key.
    pub is_slot: bool,
    /// Whether the value is a member of a set.
    pub is_member: bool,
    /// The value.
    pub value: Value<'a>,
}

impl<'a> Node<'a> {
    /// A dense index, for a checker's own tables. It holds for this state alone.
    #[inline]
    pub fn index(self) -> usize {
        self.index
    }

    /// The kind.
    #[inline]
    pub fn kind(self) -> Symbol {
        self.snapshot.nodes[self.index].kind
    }

    /// The birth ordinal that the machine gave, which follows a node from state to state.
    #[inline]
    pub fn age(self) -> Option<u64> {
        Some(self.snapshot.nodes[self.index].age).filter(|age| *age != u64::MAX)
    }

    /// Its name in reports, such as `region r2`. This takes time linear in the state. Among
    /// [`Changes`](crate::track::Changes) a node has no name but its kind.
    pub fn name(self) -> String {
        if self.snapshot.order.is_empty() {
            return self.kind().to_string();
        }
        let view = self.snapshot.view();
        view.nodes[self.snapshot.rank[self.index] as usize].title()
    }

    /// Attributes, then slots, then sets. The values of one key are adjacent.
    #[inline]
    pub fn entries(self) -> impl Iterator<Item = Entry<'a>> + Clone {
        self.snapshot.entries_of(self.index).iter().map(move |entry| Entry {
            key: Symbol::from_bits(entry.key & !(SLOT | SET)),
            is_slot: entry.key & SLOT != 0,
            is_member: entry.key & SET != 0,
            value: self.snapshot.value(entry),
        })
    }

    /// The list or set under `key`.
    #[inline]
    pub fn values(self, key: Symbol) -> impl Iterator<Item = Value<'a>> + Clone {
        let entries = self.snapshot.entries_of(self.index).iter();
        entries.filter(move |e| e.key & !SET == key.bits()).map(|e| self.snapshot.value(e))
    }

    /// The first value under `key`.
    #[inline]
    pub fn attr(self, key: Symbol) -> Option<Value<'a>> {
        self.values(key).next()
    }

    /// The integer under `key`.
    #[inline]
    pub fn int(self, key: Symbol) -> Option<i64> {
        if let Value::Int(number) = self.attr(key)? { Some(number) } else { None }
    }

    /// The symbol under `key`.
    #[inline]
    pub fn symbol(self, key: Symbol) -> Option<Symbol> {
        if let Value::Symbol(symbol) = self.attr(key)? { Some(symbol) } else { None }
    }

    /// The node that the edge under `key` points to.
    #[inline]
    pub fn edge(self, key: Symbol) -> Option<Self> {
        self.target(self.attr(key)?)
    }

    /// The node that one of its values points to.
    #[inline]
    pub fn target(self, value: Value<'_>) -> Option<Self> {
        if let Value::Node(index) = value { Some(self.snapshot.at(index)) } else { None }
    }
}
