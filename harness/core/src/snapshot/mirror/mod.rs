//! The state that two sides share, kept from step to step with each side's id for each node.
//!
//! After a step, a node that either side touched is described by both, and the descriptions are
//! compared. All others were equal before and still are, so the two states are the same graph.
//! A pair that no longer matches is no difference yet: it may have become garbage, or one side may
//! have moved an object that the other copied. It is one if an edge still leads to it at the end.

mod changes;
mod compare;
mod ids;
mod links;

pub use changes::Changes;

use super::normalize::sort_by_key_stably;
use super::{NodeId, RawEntry, RawNode, Snapshot, Tag, text_of};
use crate::Symbol;
use crate::track::{Parts, Touched};
use ids::Ids;
use links::Links;
use std::mem::take;

const NONE: u32 = u32::MAX;
const NO_AGE: u64 = u64::MAX;
/// The id of a node that has lost its own.
const NO_ID: NodeId = NodeId(u64::MAX - 1);
/// How much dead text and how many dead entries are never worth compacting.
const SLACK: usize = 1 << 16;

/// The states may differ. Only whole snapshots can tell.
#[derive(Debug)]
pub(crate) struct Doubt;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Life {
    Paired,
    /// It has lost its ids in this round, and must turn out to be garbage.
    Parted,
    Vacant,
}

#[derive(Clone, Copy)]
struct Pair {
    ids: [NodeId; 2],
    life: Life,
    /// How many entries fit where its own lie.
    room: u32,
    first_link: u32,
    /// The rounds in which it was made, last queued, and last listed as changed.
    made: u64,
    queued: u64,
    listed: u64,
}

pub(crate) type Sides<'a> = [&'a mut dyn Parts; 2];

#[derive(Default)]
pub(crate) struct Mirror {
    /// Edges hold indices. It has no normal order.
    state: Snapshot,
    pairs: Vec<Pair>,
    ids: [Ids; 2],
    links: Links,
    vacant: Vec<u32>,
    round: u64,
    node_count: usize,
    entry_count: usize,
    /// The most entries that any node has had.
    widest: usize,
    compacts_at: usize,
    changed: Vec<u32>,
    // The rest is the scratch of one round.
    touched: Touched,
    described: [Snapshot; 2],
    queue: Vec<u32>,
    /// Nodes that both sides have described.
    ready: Vec<(u32, [RawNode; 2])>,
    /// Nodes with an age that have no pair yet.
    newcomers: [Vec<RawNode>; 2],
    parted: Vec<u32>,
    /// Nodes that may have lost the last edge to them.
    orphans: Vec<u32>,
    freed: Vec<u32>,
    /// The positions of the entries of one node that have changed.
    altered: Vec<usize>,
    merged: Vec<RawEntry>,
}

impl Mirror {
    /// Forgets the last run, which may have ended in the middle of a round.
    pub fn reset(&mut self) {
        (0..self.pairs.len() as u32).for_each(|node| self.release_ids(node));
        self.state.clear();
        self.pairs.clear();
        self.links.clear();
        let Self { vacant, queue, parted, orphans, freed, .. } = self;
        [vacant, queue, parted, orphans, freed].into_iter().for_each(Vec::clear);
        self.ready.clear();
        self.newcomers.iter_mut().for_each(Vec::clear);
        self.touched.plain.clear();
        self.touched.aged.clear();
        self.touched.targets.clear();
        (self.node_count, self.entry_count, self.widest, self.compacts_at) = (0, 0, 0, SLACK);
    }

    /// What a whole snapshot costs, in units of about half a node.
    pub fn size(&self) -> usize {
        self.node_count + self.entry_count / 4
    }

    pub fn widest(&self) -> usize {
        self.widest
    }

    /// Catches up with both sides.
    pub fn advance(&mut self, mut sides: Sides<'_>) -> Result<(), Doubt> {
        self.round += 1;
        self.changed.clear();
        self.described.iter_mut().for_each(Snapshot::clear);
        if self.pairs.is_empty() {
            let root = self.make([NodeId::ROOT; 2]);
            self.enqueue(root);
        }
        self.hear(0, &mut sides);
        self.hear(1, &mut sides);
        let mut next = 0;
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            self.revisit(node, &mut sides);
        }
        self.pair_newcomers()?;
        for at in 0..self.ready.len() {
            let (node, both) = self.ready[at];
            self.compare(node, both)?;
        }
        // These have been paired by the edges that lead to them.
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            match self.describe_both(node, &mut sides) {
                [Some(left), Some(right)] => self.compare(node, [left, right])?,
                _ => self.part(node),
            }
        }
        self.queue.clear();
        self.ready.clear();
        self.collect()
    }

    /// Queues what one side has touched.
    #[inline]
    fn hear(&mut self, side: usize, sides: &mut Sides<'_>) {
        sides[side].touched(&mut self.touched);
        if take(&mut self.touched.is_everything) {
            (0..self.pairs.len() as u32).for_each(|node| self.enqueue(node));
        }
        while let Some(id) = self.touched.plain.pop() {
            self.enqueue(self.ids[side].get(id));
        }
        while let Some(id) = self.touched.targets.pop() {
            self.enqueue_referrers(self.ids[side].get(id));
        }
        if self.touched.aged.is_empty() {
            return;
        }
        let mut aged = take(&mut self.touched.aged);
        aged.retain(|id| {
            let node = self.ids[side].get(*id);
            self.enqueue(node);
            node == NONE
        });
        if aged.len() > 1 {
            aged.sort_unstable_by_key(|id| id.0);
            aged.dedup();
        }
        for id in aged.drain(..) {
            let described = self.describe(side, id, sides);
            self.newcomers[side].extend(described.filter(|node| node.age != NO_AGE));
        }
        self.touched.aged = aged;
    }

    #[inline]
    fn enqueue(&mut self, node: u32) {
        if let Some(pair) = self.pairs.get_mut(node as usize)
            && pair.queued != self.round
            && pair.life == Life::Paired
        {
            pair.queued = self.round;
            self.queue.push(node);
        }
    }

    fn enqueue_referrers(&mut self, node: u32) {
        let mut place = self.pairs.get(node as usize).map_or(NONE, |pair| pair.first_link);
        while let Some((from, next)) = self.links.at(place) {
            self.enqueue(from);
            place = next;
        }
    }

    #[inline(always)]
    fn describe(&mut self, side: usize, id: NodeId, sides: &mut Sides<'_>) -> Option<RawNode> {
        let out = &mut self.described[side];
        sides[side].describe(id, out);
        let node = RawNode { end: out.entries.len() as u32, ..out.nodes.pop()? };
        assert!(node.id == id && out.nodes.is_empty(), "a part is the one node that was asked for");
        sort_by_key_stably(&mut out.entries[node.start as usize..]);
        Some(node)
    }

    #[inline]
    fn describe_both(&mut self, node: u32, sides: &mut Sides<'_>) -> [Option<RawNode>; 2] {
        let [left, right] = self.pairs[node as usize].ids;
        [self.describe(0, left, sides), self.describe(1, right, sides)]
    }

    /// Describes a node of the last state. It may be gone, and its id may be another's by now.
    #[inline]
    fn revisit(&mut self, node: u32, sides: &mut Sides<'_>) {
        let age = self.state.nodes[node as usize].age;
        match self.describe_both(node, sides) {
            [Some(left), Some(right)] if left.age == age && right.age == age => {
                self.ready.push((node, [left, right]));
            }
            both => {
                self.part(node);
                self.enqueue_referrers(node);
                for (newcomers, described) in self.newcomers.iter_mut().zip(both) {
                    newcomers.extend(described.filter(|node| node.age != NO_AGE));
                }
            }
        }
    }

    fn pair_newcomers(&mut self) -> Result<(), Doubt> {
        if self.newcomers.iter().all(Vec::is_empty) {
            return Ok(());
        }
        let rank = |node: &RawNode| (node.age, node.kind);
        self.newcomers.iter_mut().for_each(|nodes| nodes.sort_unstable_by_key(rank));
        let [left, right] = &self.newcomers;
        let has_tie = left.windows(2).any(|pair| rank(&pair[0]) == rank(&pair[1]));
        if has_tie || !left.iter().map(rank).eq(right.iter().map(rank)) {
            return Err(Doubt);
        }
        while let [Some(left), Some(right)] = self.newcomers.each_mut().map(Vec::pop) {
            let node = self.make([left.id, right.id]);
            self.ready.push((node, [left, right]));
        }
        Ok(())
    }

    /// A node with no entries yet.
    #[inline]
    fn make(&mut self, ids: [NodeId; 2]) -> u32 {
        let node = self.vacant.pop().unwrap_or_else(|| {
            let (life, kind) = (Life::Vacant, const { Symbol::short("") });
            let (made, queued, listed) = (0, 0, 0);
            self.pairs.push(Pair { ids, life, room: 0, first_link: NONE, made, queued, listed });
            self.state.nodes.push(RawNode { id: NO_ID, kind, age: NO_AGE, start: 0, end: 0 });
            self.pairs.len() as u32 - 1
        });
        let pair = &mut self.pairs[node as usize];
        (pair.ids, pair.life, pair.made) = (ids, Life::Paired, self.round);
        self.ids[0].set(ids[0], node);
        self.ids[1].set(ids[1], node);
        self.node_count += 1;
        self.list(node);
        node
    }

    #[inline]
    fn list(&mut self, node: u32) {
        let pair = &mut self.pairs[node as usize];
        if std::mem::replace(&mut pair.listed, self.round) != self.round {
            self.changed.push(node);
        }
    }

    #[inline]
    fn release_ids(&mut self, node: u32) {
        let ids = std::mem::replace(&mut self.pairs[node as usize].ids, [NO_ID; 2]);
        if ids[0] != NO_ID {
            self.ids[0].set(ids[0], NONE);
            self.ids[1].set(ids[1], NONE);
        }
    }

    #[inline]
    fn part(&mut self, node: u32) {
        self.release_ids(node);
        self.pairs[node as usize].life = Life::Parted;
        self.parted.push(node);
    }

    #[inline(always)]
    fn unlink(&mut self, entry: RawEntry) {
        if entry.tag == Tag::Edge {
            let first = &mut self.pairs[entry.payload as usize].first_link;
            self.links.remove(first, entry.link);
            if *first == NONE {
                self.orphans.push(entry.payload as u32);
            }
        }
    }

    #[inline]
    fn free(&mut self, node: u32) {
        self.release_ids(node);
        let raw = &mut self.state.nodes[node as usize];
        let entries = raw.start as usize..raw.end as usize;
        (raw.end, raw.age) = (raw.start, NO_AGE);
        self.entry_count -= entries.len();
        entries.for_each(|at| self.unlink(self.state.entries[at]));
        self.pairs[node as usize].life = Life::Vacant;
        self.node_count -= 1;
        self.freed.push(node);
        self.list(node);
    }

    /// Frees what has parted or become garbage.
    fn collect(&mut self) -> Result<(), Doubt> {
        while let Some(node) = self.parted.pop() {
            self.free(node);
        }
        while let Some(node) = self.orphans.pop() {
            let Pair { life, first_link, .. } = self.pairs[node as usize];
            let is_kept = node == 0 || self.state.nodes[node as usize].age != NO_AGE;
            if life == Life::Paired && first_link == NONE && !is_kept {
                self.free(node);
            }
        }
        while let Some(node) = self.freed.pop() {
            if node == 0 || self.pairs[node as usize].first_link != NONE {
                return Err(Doubt);
            }
            self.vacant.push(node);
        }
        if self.state.entries.len() + self.state.text.len() > self.compacts_at {
            self.compact();
        }
        Ok(())
    }

    #[cold]
    fn compact(&mut self) {
        let (entries, text) = (take(&mut self.state.entries), take(&mut self.state.text));
        for (node, pair) in self.state.nodes.iter_mut().zip(&mut self.pairs) {
            let own = &entries[node.start as usize..node.end as usize];
            (node.start, pair.room) = (self.state.entries.len() as u32, own.len() as u32);
            node.end = node.start + pair.room;
            self.state.entries.extend(own.iter().map(|entry| match entry.tag {
                Tag::Text => with_text(*entry, &text, &mut self.state.text),
                _ => *entry,
            }));
        }
        let size = self.state.entries.len() + self.state.text.len() + self.pairs.len();
        self.compacts_at = 4 * size + SLACK;
    }
}

/// An entry whose text has been copied to another buffer.
fn with_text(entry: RawEntry, from: &str, to: &mut String) -> RawEntry {
    let start = to.len() as u64;
    to.push_str(text_of(from, entry.payload));
    RawEntry { payload: start << 32 | to.len() as u64, ..entry }
}
