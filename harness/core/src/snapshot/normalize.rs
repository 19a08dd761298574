//! The normal order of nodes, and equality under it.

use super::{NodeId, RawEntry, RawNode, SET, Snapshot, Tag, text_of};
use crate::hash;

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    /// Open addressing, from a side's id to the node's index. It is sparse, since a collision
    /// costs a mispredicted branch.
    table: Vec<u32>,
    /// Each node's age, capped, above its index: one word sorts much faster than a tuple.
    unreached: Vec<u64>,
    /// The nodes that have a set of two or more members.
    with_sets: Vec<u32>,
    pub(super) dangling: bool,
}

impl Snapshot {
    /// Resolves edges and puts the nodes in normal order: as a breadth-first walk from the root
    /// meets them, then as walks from the remaining nodes do, oldest first. Call it once.
    ///
    /// # Panics
    /// If two nodes have one id, which is a bug in the machine that wrote them.
    pub fn normalize(&mut self) {
        let root = self.index_nodes().unwrap_or_else(|| {
            self.root();
            self.index_nodes().expect("the root was just added")
        });
        self.scratch.with_sets.clear();
        self.scratch.dangling = false;
        self.order.clear();
        self.rank.clear();
        self.rank.resize(self.nodes.len(), NONE);
        self.walk_from(root);
        if self.order.len() < self.nodes.len() {
            self.walk_unreached();
        }
        self.sort_sets();
    }

    /// Fills the table, and returns the root's index.
    fn index_nodes(&mut self) -> Option<u32> {
        let (table, nodes) = (&mut self.scratch.table, &mut self.nodes[..]);
        table.clear();
        table.resize((nodes.len() * 4 + 2).next_power_of_two(), NONE);
        let mut end = self.entries.len() as u32;
        for index in (0..nodes.len()).rev() {
            (nodes[index].end, end) = (end, nodes[index].start);
            let at = probe(table, nodes, nodes[index].id);
            assert!(table[at] == NONE, "a {} is described twice", nodes[index].kind);
            table[at] = index as u32;
        }
        Some(table[probe(table, nodes, NodeId::ROOT)]).filter(|root| *root != NONE)
    }

    /// Sorts the entries of each node that it meets, and resolves their edges.
    fn walk_from(&mut self, start: u32) {
        let Scratch { table, with_sets, dangling, .. } = &mut self.scratch;
        let (table, nodes, rank) = (&table[..], &self.nodes[..], &mut self.rank[..]);
        let mut next = self.order.len();
        rank[start as usize] = next as u32;
        self.order.push(start);
        while let Some(&index) = self.order.get(next) {
            next += 1;
            let node = &nodes[index as usize];
            let entries = &mut self.entries[node.start as usize..node.end as usize];
            sort_by_key_stably(entries);
            for entry in entries.iter_mut().filter(|entry| entry.tag == Tag::Edge) {
                let target = table[probe(table, nodes, NodeId(entry.payload))];
                entry.payload = u64::from(target);
                match rank.get_mut(target as usize) {
                    None => (entry.tag, *dangling) = (Tag::Dangling, true),
                    Some(rank) if *rank == NONE && entry.key & SET == 0 => {
                        *rank = self.order.len() as u32;
                        self.order.push(target);
                    }
                    Some(_) => {}
                }
            }
            if entries.len() > 1 && entries[entries.len() - 2].key & SET != 0 {
                with_sets.push(index);
            }
        }
    }

    fn walk_unreached(&mut self) {
        let mut unreached = std::mem::take(&mut self.scratch.unreached);
        unreached.clear();
        let nodes = self.nodes.iter().zip(0u64..).filter(|(_, at)| self.rank[*at as usize] == NONE);
        unreached.extend(nodes.map(|(node, at)| node.age.min(NONE.into()) << 32 | at));
        unreached.sort_unstable();
        for peers in unreached.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
            if peers.iter().filter(|word| self.rank[**word as u32 as usize] == NONE).count() > 1 {
                peers.sort_unstable_by_key(|word| {
                    let node = &self.nodes[*word as u32 as usize];
                    (node.age, node.kind, *word)
                });
            }
            for index in peers.iter().map(|word| *word as u32) {
                if self.rank[index as usize] == NONE {
                    self.walk_from(index);
                }
            }
        }
        self.scratch.unreached = unreached;
    }

    fn sort_sets(&mut self) {
        for &index in &self.scratch.with_sets {
            let node = &self.nodes[index as usize];
            let entries = &mut self.entries[node.start as usize..node.end as usize];
            let first = entries.partition_point(|entry| entry.key & SET == 0);
            entries[first..].sort_unstable_by_key(|entry| match entry.tag {
                Tag::Edge => (entry.key, entry.tag, self.rank[entry.payload as usize].into(), ""),
                Tag::Text => (entry.key, entry.tag, 0, text_of(&self.text, entry.payload)),
                _ => (entry.key, entry.tag, entry.payload, ""),
            });
        }
    }

    /// Whether two normalized snapshots are the same graph. The comparison is exact.
    pub fn same_as(&self, other: &Self) -> bool {
        let same_entry = |(a, b): (&RawEntry, &RawEntry)| {
            a.key == b.key
                && a.tag == b.tag
                && match a.tag {
                    Tag::Edge => self.rank[a.payload as usize] == other.rank[b.payload as usize],
                    Tag::Text => text_of(&self.text, a.payload) == text_of(&other.text, b.payload),
                    _ => a.payload == b.payload,
                }
        };
        self.order.len() == other.order.len()
            && self.order.iter().zip(&other.order).all(|(&a, &b)| {
                let (ours, theirs) = (self.entries_of(a as usize), other.entries_of(b as usize));
                self.nodes[a as usize].kind == other.nodes[b as usize].kind
                    && ours.len() == theirs.len()
                    && ours.iter().zip(theirs).all(same_entry)
            })
    }

    /// Appends the normal form, so that equal words mean equal states.
    pub(crate) fn encode(&self, words: &mut Vec<u64>) {
        for &index in &self.order {
            let entries = self.entries_of(index as usize);
            words.extend([self.nodes[index as usize].kind.bits(), entries.len() as u64]);
            for entry in entries {
                words.extend([entry.key, entry.tag as u64]);
                match entry.tag {
                    Tag::Edge => words.push(self.rank[entry.payload as usize].into()),
                    Tag::Text => {
                        let text = text_of(&self.text, entry.payload);
                        words.push(text.len() as u64);
                        words.extend(text.bytes().map(u64::from));
                    }
                    _ => words.push(entry.payload),
                }
            }
        }
    }

    /// The kinds of node present, each with the order of magnitude of its count.
    pub(crate) fn census(&self) -> u64 {
        let mut counts = [0u32; 16];
        for node in &self.nodes {
            counts[home(node.kind.bits() ^ node.kind.bits() >> 30, counts.len())] += 1;
        }
        let magnitude = |count: &u32| u64::from(32 - count.leading_zeros()).min(15);
        hash::mix(counts.iter().fold(0, |word, count| word << 4 | magnitude(count)), 0)
    }
}

/// The place that holds `id`, or else the free one where it belongs.
#[inline]
fn probe(table: &[u32], nodes: &[RawNode], id: NodeId) -> usize {
    let mut at = home(id.0, table.len());
    while nodes.get(table[at] as usize).is_some_and(|node| node.id != id) {
        at = (at + 1) & (table.len() - 1);
    }
    at
}

#[inline]
fn home(id: u64, table_len: usize) -> usize {
    (id.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - table_len.trailing_zeros())) as usize
}

// Most nodes have a few entries, nearly in order, and the library's sort may allocate.
#[inline]
pub(super) fn sort_by_key_stably(entries: &mut [RawEntry]) {
    if entries.len() > 128 {
        return entries.sort_by_key(|entry| entry.key);
    }
    for end in 1..entries.len() {
        if entries[end].key < entries[end - 1].key {
            let (moving, mut at) = (entries[end], end);
            while at > 0 && entries[at - 1].key > moving.key {
                entries[at] = entries[at - 1];
                at -= 1;
            }
            entries[at] = moving;
        }
    }
}
