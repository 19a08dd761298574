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
        let has_set = length > 1 && self.described[0].entries[left.end as usize - 2].key & SET != 0;
        if has_set && !self.are_sets_in_one_order(both) {
            self.sort_sets(0, left);
            self.sort_sets(1, right);
        }
        let old = self.state.nodes[node as usize];
        let [ours, theirs] = &self.described;
        let (lefts, rights) = (entries_of(ours, left), entries_of(theirs, right));
        let before = entries_of(&self.state, old);
        let mut has_same_keys = before.len() == length;
        self.altered.clear();
        for at in 0..length {
            let (a, b) = (&lefts[at], &rights[at]);
            let is_equal = a.key == b.key
                && a.tag == b.tag
                && match a.tag {
                    Tag::Edge => true,
                    Tag::Text => text_of(&ours.text, a.payload) == text_of(&theirs.text, b.payload),
                    _ => a.payload == b.payload,
                };
            if !is_equal {
                return self.mismatch(node, both);
            }
            if has_same_keys && !self.is_kept(&before[at], a, b) {
                has_same_keys = before[at].key == a.key;
                self.altered.push(at);
            }
        }
        if has_same_keys && (old.kind, old.age) == (left.kind, left.age) {
            return if self.altered.is_empty() { Ok(()) } else { self.patch(node, both) };
        }
        self.list(node);
        self.merge(node, both)?;
        self.store(node, left);
        Ok(())
    }

    /// Replaces the `altered` entries where they are.
    #[inline]
    fn patch(&mut self, node: u32, [left, right]: [RawNode; 2]) -> Result<(), Doubt> {
        self.list(node);
        let start = self.state.nodes[node as usize].start as usize;
        while let Some(at) = self.altered.pop() {
            let ours = self.described[0].entries[left.start as usize + at];
            let theirs = self.described[1].entries[right.start as usize + at];
            let entry = self.adopt(node, ours, theirs)?;
            let old = std::mem::replace(&mut self.state.entries[start + at], entry);
            self.unlink(old);
        }
        Ok(())
    }

    /// The mirror's entry for a new one of `node`.
    #[inline(always)]
    fn adopt(&mut self, node: u32, ours: RawEntry, theirs: RawEntry) -> Result<RawEntry, Doubt> {
        Ok(match ours.tag {
            Tag::Edge => {
                let target = self.target(ours, theirs)?;
                let link = self.links.add(&mut self.pairs[target as usize].first_link, node);
                RawEntry { payload: target.into(), link, ..ours }
            }
            Tag::Text => with_text(ours, &self.described[0].text, &mut self.state.text),
            _ => ours,
        })
    }

    #[cold]
    fn mismatch(&mut self, node: u32, both: [RawNode; 2]) -> Result<(), Doubt> {
        self.part(node);
        if both.iter().all(|side| side.age == NO_AGE) { Ok(()) } else { Err(Doubt) }
    }

    /// Whether two entries, which are equal but for their targets, are what the mirror has.
    #[inline(always)]
    fn is_kept(&self, old: &RawEntry, left: &RawEntry, right: &RawEntry) -> bool {
        old.key == left.key
            && old.tag == left.tag
            && match old.tag {
                Tag::Edge => {
                    let ids = self.pairs[old.payload as usize].ids;
                    ids[0].0 == left.payload && ids[1].0 == right.payload
                }
                Tag::Text => {
                    text_of(&self.state.text, old.payload)
                        == text_of(&self.described[0].text, left.payload)
                }
                _ => old.payload == left.payload,
            }
    }

    /// Whether the sets hold only edges, which both sides have written in the same order.
    fn are_sets_in_one_order(&self, [left, right]: [RawNode; 2]) -> bool {
        let [ours, theirs] = &self.described;
        let both = entries_of(ours, left).iter().zip(entries_of(theirs, right));
        both.filter(|(a, _)| a.key & SET != 0).all(|(a, b)| {
            let pair = self.pairs.get(self.ids[0].get(NodeId(a.payload)) as usize);
            a.tag == Tag::Edge && pair.is_some_and(|pair| pair.ids[1].0 == b.payload)
        })
    }

    fn sort_sets(&mut self, side: usize, node: RawNode) {
        let (Snapshot { entries, text, .. }, ids) = (&mut self.described[side], &self.ids[side]);
        let entries = &mut entries[node.start as usize..node.end as usize];
        let first = entries.partition_point(|entry| entry.key & SET == 0);
        for edge in entries[first..].iter_mut().filter(|entry| entry.tag == Tag::Edge) {
            edge.link = ids.get(NodeId(edge.payload));
        }
        if entries[first..].iter().all(|entry| entry.tag == Tag::Edge) {
            return entries[first..].sort_unstable_by_key(|entry| (entry.key, entry.link));
        }
        entries[first..].sort_unstable_by_key(|entry| match entry.tag {
            Tag::Edge => (entry.key, entry.tag, entry.link.into(), ""),
            Tag::Text => (entry.key, entry.tag, 0, text_of(text, entry.payload)),
            _ => (entry.key, entry.tag, entry.payload, ""),
        });
    }

    /// Puts the node's new entries into `merged`, and relinks the edges that changed.
    #[inline]
    fn merge(&mut self, node: u32, [left, right]: [RawNode; 2]) -> Result<(), Doubt> {
        let RawNode { start, end, .. } = self.state.nodes[node as usize];
        let (mut at, end) = (start as usize, end as usize);
        self.merged.clear();
        for place in 0..(left.end - left.start) as usize {
            let ours = self.described[0].entries[left.start as usize + place];
            let theirs = self.described[1].entries[right.start as usize + place];
            let mut kept = None;
            while at < end && self.state.entries[at].key <= ours.key {
                let old = self.state.entries[at];
                at += 1;
                if self.is_kept(&old, &ours, &theirs) {
                    kept = Some(old);
                    break;
                }
                self.unlink(old);
                // One step past an entry of the same key finds the rest of a list that lost it.
                let next = self.state.entries[..end].get(at);
                if old.key == ours.key && !next.is_some_and(|it| self.is_kept(it, &ours, &theirs)) {
                    break;
                }
            }
            let entry = match kept {
                Some(old) => old,
                None => self.adopt(node, ours, theirs)?,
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

    /// Makes `merged` the node's entries.
    #[inline]
    fn store(&mut self, node: u32, described: RawNode) {
        let (raw, entries) = (&mut self.state.nodes[node as usize], &mut self.state.entries);
        let (room, length) = (&mut self.pairs[node as usize].room, self.merged.len());
        self.entry_count = self.entry_count + length - (raw.end - raw.start) as usize;
        if length > *room as usize {
            (raw.start, *room) = (entries.len() as u32, length.next_power_of_two().max(4) as u32);
            entries.resize(entries.len() + *room as usize, self.merged[0]);
        }
        (raw.kind, raw.age, raw.end) = (described.kind, described.age, raw.start + length as u32);
        entries[raw.start as usize..raw.end as usize].copy_from_slice(&self.merged);
        self.widest = self.widest.max(length);
    }
}

#[inline]
fn entries_of(snapshot: &Snapshot, node: RawNode) -> &[RawEntry] {
    &snapshot.entries[node.start as usize..node.end as usize]
}
