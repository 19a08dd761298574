//! Compares the two descriptions of one node, and makes them the mirror's.

use super::{Doubt, Life, Mirror, NO_AGE, NONE, with_text};
use crate::snapshot::{NodeId, RawEntry, RawNode, SET, Snapshot, Tag, text_of};

impl Mirror {
    pub(super) fn compare(&mut self, node: u32, both: [RawNode; 2]) -> Result<(), Doubt> {
        if self.pairs[node as usize].life != Life::Paired {
            return Ok(());
        }
        let [left, right] = both;
        let length = (left.end - left.start) as usize;
        let is_alike = (left.kind, left.age) == (right.kind, right.age)
            && length == (right.end - right.start) as usize;
        if !is_alike {
            return self.mismatch(node, both);
        }
        if length > 1 && self.described[0].entries[left.end as usize - 2].key & SET != 0 {
            self.sort_sets(0, left);
            self.sort_sets(1, right);
        }
        let old = self.state.nodes[node as usize];
        let [ours, theirs] = &self.described;
        let new = entries_of(ours, left).iter().zip(entries_of(theirs, right));
        let (mut kept, mut is_prefix) = (0, true);
        let before = entries_of(&self.state, old);
        for (a, b) in new {
            let is_equal = (a.key, a.tag) == (b.key, b.tag)
                && match a.tag {
                    Tag::Edge => true,
                    Tag::Text => text_of(&ours.text, a.payload) == text_of(&theirs.text, b.payload),
                    _ => a.payload == b.payload,
                };
            if !is_equal {
                return self.mismatch(node, both);
            }
            is_prefix = is_prefix && before.get(kept).is_some_and(|old| self.is_kept(old, a, b));
            kept += usize::from(is_prefix);
        }
        if is_prefix && kept == before.len() && (old.kind, old.age) == (left.kind, left.age) {
            return Ok(());
        }
        self.list(node);
        self.merge(node, both, kept)?;
        self.store(node, left, kept);
        Ok(())
    }

    #[cold]
    fn mismatch(&mut self, node: u32, both: [RawNode; 2]) -> Result<(), Doubt> {
        self.part(node);
        if both.iter().all(|side| side.age == NO_AGE) { Ok(()) } else { Err(Doubt) }
    }

    /// Whether two entries, which are equal but for their targets, are what the mirror has.
    #[inline]
    fn is_kept(&self, old: &RawEntry, left: &RawEntry, right: &RawEntry) -> bool {
        (old.key, old.tag) == (left.key, left.tag)
            && match old.tag {
                Tag::Edge => {
                    let ids = self.pairs[old.payload as usize].ids;
                    ids == [NodeId(left.payload), NodeId(right.payload)]
                }
                Tag::Text => {
                    text_of(&self.state.text, old.payload)
                        == text_of(&self.described[0].text, left.payload)
                }
                _ => old.payload == left.payload,
            }
    }

    fn sort_sets(&mut self, side: usize, node: RawNode) {
        let (Snapshot { entries, text, .. }, ids) = (&mut self.described[side], &self.ids[side]);
        let entries = &mut entries[node.start as usize..node.end as usize];
        let first = entries.partition_point(|entry| entry.key & SET == 0);
        for edge in entries[first..].iter_mut().filter(|entry| entry.tag == Tag::Edge) {
            edge.link = ids.get(NodeId(edge.payload));
        }
        entries[first..].sort_unstable_by_key(|entry| match entry.tag {
            Tag::Edge => (entry.key, entry.tag, entry.link.into(), ""),
            Tag::Text => (entry.key, entry.tag, 0, text_of(text, entry.payload)),
            _ => (entry.key, entry.tag, entry.payload, ""),
        });
    }

    /// Puts the entries after the first `kept` into `merged`, and relinks the edges that changed.
    #[inline]
    fn merge(&mut self, node: u32, [left, right]: [RawNode; 2], kept: usize) -> Result<(), Doubt> {
        let RawNode { start, end, .. } = self.state.nodes[node as usize];
        let (mut at, end) = (start as usize + kept, end as usize);
        self.merged.clear();
        for place in kept..(left.end - left.start) as usize {
            let ours = self.described[0].entries[left.start as usize + place];
            let theirs = self.described[1].entries[right.start as usize + place];
            while at < end && self.state.entries[at].key < ours.key {
                self.unlink(self.state.entries[at]);
                at += 1;
            }
            if at < end && self.state.entries[at].key == ours.key {
                let old = self.state.entries[at];
                at += 1;
                if self.is_kept(&old, &ours, &theirs) {
                    self.merged.push(old);
                    continue;
                }
                self.unlink(old);
            }
            let entry = match ours.tag {
                Tag::Edge => {
                    let target = self.target(ours, theirs)?;
                    let link = self.links.add(&mut self.pairs[target as usize].first_link, node);
                    RawEntry { payload: target.into(), link, ..ours }
                }
                Tag::Text => with_text(ours, &self.described[0].text, &mut self.state.text),
                _ => ours,
            };
            self.merged.push(entry);
        }
        (at..end).for_each(|at| self.unlink(self.state.entries[at]));
        Ok(())
    }

    /// The node that two edges lead to. If their targets are no pair, they become one.
    #[inline]
    fn target(&mut self, left: RawEntry, right: RawEntry) -> Result<u32, Doubt> {
        let ids = [NodeId(left.payload), NodeId(right.payload)];
        let ours = self.ids[0].get(ids[0]);
        if self.pairs.get(ours as usize).is_some_and(|pair| pair.ids[1] == ids[1]) {
            return Ok(ours);
        }
        if left.key & SET != 0 {
            return Err(Doubt);
        }
        for rival in [ours, self.ids[1].get(ids[1])] {
            if rival != NONE {
                let is_aged = self.state.nodes[rival as usize].age != NO_AGE;
                if is_aged || self.pairs[rival as usize].made == self.round {
                    return Err(Doubt);
                }
                self.part(rival);
            }
        }
        let node = self.make(ids);
        self.enqueue(node);
        Ok(node)
    }

    /// Puts `merged` after the node's first `kept` entries.
    #[inline]
    fn store(&mut self, node: u32, described: RawNode, kept: usize) {
        let (raw, entries) = (&mut self.state.nodes[node as usize], &mut self.state.entries);
        let (room, length) = (&mut self.pairs[node as usize].room, kept + self.merged.len());
        self.entry_count = self.entry_count + length - (raw.end - raw.start) as usize;
        if length > *room as usize {
            let start = entries.len();
            *room = length.next_power_of_two().max(8) as u32;
            entries.extend_from_within(raw.start as usize..raw.start as usize + kept);
            entries.resize(start + *room as usize, self.merged[0]);
            raw.start = start as u32;
        }
        (raw.kind, raw.age, raw.end) = (described.kind, described.age, raw.start + length as u32);
        entries[raw.start as usize + kept..raw.end as usize].copy_from_slice(&self.merged);
        self.widest = self.widest.max(length);
    }
}

#[inline]
fn entries_of(snapshot: &Snapshot, node: RawNode) -> &[RawEntry] {
    &snapshot.entries[node.start as usize..node.end as usize]
}
