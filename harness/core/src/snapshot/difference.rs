//! Puts the first difference between two states into words.

use super::{EntryView, NodeView, StateView};
use std::collections::VecDeque;

/// Where two states part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Difference {
    /// `kind.key`, free of the program's own names, for signatures.
    pub field: String,
    pub words: String,
    /// The node's name on each side, where it exists.
    pub nodes: [Option<String>; 2],
}

/// When a step leaves several differences, the likeliest cause is named, so that one bug keeps one
/// signature: a wrong link or flag explains a wrong count, and either explains a wrong queue.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Slot,
    Attribute,
    Number,
    Set,
}

impl Rank {
    fn of(entry: &EntryView) -> Self {
        match &entry.items[..] {
            _ if entry.set => Self::Set,
            _ if entry.key.starts_with('.') => Self::Slot,
            [only] if only.text.parse::<i64>().is_ok() => Self::Number,
            _ => Self::Attribute,
        }
    }
}

/// Pairs nodes by walking both graphs together. Pairing by normal order instead would blame an
/// innocent edge whenever an extra node shifts the ones after it.
struct Pairing<'a> {
    states: [&'a StateView; 2],
    partner: [Vec<Option<usize>>; 2],
    /// Whether only namesakes pair, which is right where an edge leads to the wrong node.
    by_name: bool,
    queue: VecDeque<(usize, usize)>,
    pairs: Vec<(usize, usize)>,
}

impl Difference {
    pub fn between(left: &StateView, right: &StateView) -> Self {
        let pairings = [false, true].map(|by_name| Pairing::new([left, right], by_name));
        let pairing =
            pairings.iter().min_by_key(|pairing| pairing.faults()).unwrap_or(&pairings[0]);
        let in_pairs =
            pairing.differences().min_by_key(|(rank, _)| *rank).map(|(_, difference)| difference);
        in_pairs.or_else(|| pairing.surplus()).unwrap_or_else(|| Self {
            field: "state".to_owned(),
            words: "the states print alike, but differ in the type of a value or the age of a node"
                .to_owned(),
            nodes: [None, None],
        })
    }
}

impl<'a> Pairing<'a> {
    fn new(states: [&'a StateView; 2], by_name: bool) -> Self {
        let partner = states.map(|state| vec![None; state.nodes.len()]);
        let mut pairing =
            Self { states, partner, by_name, queue: VecDeque::new(), pairs: Vec::new() };
        pairing.pair_all();
        pairing
    }

    fn differences(&self) -> impl Iterator<Item = (Rank, Difference)> {
        self.pairs.iter().flat_map(|&(l, r)| self.in_pair(l, r))
    }

    /// How much this pairing leaves to explain.
    fn faults(&self) -> usize {
        self.differences().count() + self.partner.iter().flatten().filter(|p| p.is_none()).count()
    }

    fn pair_all(&mut self) {
        let [left, right] = self.states;
        self.walk_from(0, 0);
        let by_name: rustc_hash::FxHashMap<_, _> =
            right.nodes.iter().enumerate().map(|(at, node)| (&node.name, at)).collect();
        for (at, node) in left.nodes.iter().enumerate() {
            if let Some(&namesake) = by_name.get(&node.name) {
                self.walk_from(at, namesake);
            }
        }
        for l in 0..left.nodes.len() {
            let mut candidates =
                if self.partner[0][l].is_none() { 0..right.nodes.len() } else { 0..0 };
            if let Some(r) = candidates.find(|&r| self.can_pair(l, r)) {
                self.walk_from(l, r);
            }
        }
    }

    fn can_pair(&self, l: usize, r: usize) -> bool {
        let (left, right) = (&self.states[0].nodes[l], &self.states[1].nodes[r]);
        self.partner[0][l].is_none()
            && self.partner[1][r].is_none()
            && left.kind == right.kind
            && (!self.by_name || left.name == right.name)
    }

    fn walk_from(&mut self, l: usize, r: usize) {
        self.queue.push_back((l, r));
        while let Some((l, r)) = self.queue.pop_front() {
            if !self.can_pair(l, r) {
                continue;
            }
            (self.partner[0][l], self.partner[1][r]) = (Some(r), Some(l));
            self.pairs.push((l, r));
            for ours in self.states[0].nodes[l].entries.iter().filter(|entry| !entry.set) {
                let theirs = namesake(&self.states[1].nodes[r], ours);
                let items =
                    theirs.into_iter().flat_map(|theirs| ours.items.iter().zip(&theirs.items));
                self.queue.extend(items.filter_map(|(a, b)| a.target.zip(b.target)));
            }
        }
    }

    fn in_pair(&self, l: usize, r: usize) -> impl Iterator<Item = (Rank, Difference)> {
        let (left, right) = (&self.states[0].nodes[l], &self.states[1].nodes[r]);
        let differing = left.entries.iter().chain(&right.entries).filter(move |entry| {
            let both = namesake(left, entry).zip(namesake(right, entry));
            !both.is_some_and(|(ours, theirs)| self.same_items(ours, theirs))
        });
        differing.map(move |entry| {
            let absent = if entry.set { "empty" } else { "absent" };
            let [ours, theirs] = [left, right]
                .map(|node| namesake(node, entry).map_or(absent.into(), EntryView::text));
            let note = if ours == theirs { " (they are different nodes)" } else { "" };
            let (title, key) = (left.title(), &entry.key);
            let words =
                format!("{title}: {key} is {ours} on the left, {theirs} on the right{note}");
            let field =
                format!("{}.{}", left.kind, if key.starts_with('.') { "slot" } else { key });
            let nodes = [Some(left.name.clone()), Some(right.name.clone())];
            (Rank::of(entry), Difference { field, words, nodes })
        })
    }

    fn same_items(&self, ours: &EntryView, theirs: &EntryView) -> bool {
        let same = |a: &super::ItemView, b: &super::ItemView| match (a.target, b.target) {
            (Some(a), Some(b)) => self.partner[0][a] == Some(b),
            (a_target, b_target) => a_target == b_target && a.text == b.text,
        };
        ours.items.len() == theirs.items.len()
            && if ours.set {
                ours.items.iter().all(|a| theirs.items.iter().any(|b| same(a, b)))
            } else {
                ours.items.iter().zip(&theirs.items).all(|(a, b)| same(a, b))
            }
    }

    /// A node that only one side has.
    fn surplus(&self) -> Option<Difference> {
        (0..2).find_map(|side| {
            let at = self.partner[side].iter().position(Option::is_none)?;
            let node = &self.states[side].nodes[at];
            let mut nodes = [None, None];
            nodes[side] = Some(node.name.clone());
            let words = format!("{} exists only on the {}", node.title(), ["left", "right"][side]);
            Some(Difference { field: node.kind.clone(), words, nodes })
        })
    }
}

fn namesake<'a>(node: &'a NodeView, like: &EntryView) -> Option<&'a EntryView> {
    node.entries.iter().find(|entry| entry.key == like.key && entry.set == like.set)
}
