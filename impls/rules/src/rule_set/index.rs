//! Finds the rules whose conclusions have a goal's words and lengths in the right places.

use crate::store::{Arena, Id, Node};
use rustc_hash::FxHashMap;

/// Deep enough to see the operator in `((ref $t) | $μ) -> …`, and that of its operand.
const DEPTH: u32 = 4;

/// A set of rules: the nonzero words of a bitmap, each after its position.
#[derive(Default)]
struct Rules(Vec<(u32, u64)>);

impl Rules {
    /// Rules arrive in order.
    fn insert(&mut self, rule: u32) {
        match self.0.last_mut() {
            Some((at, bits)) if *at == rule / 64 => *bits |= 1 << (rule % 64),
            _ => self.0.push((rule / 64, 1 << (rule % 64))),
        }
    }

    /// Removes from `bitmap` the members that are not in `spared`, a subset.
    fn remove_from(&self, bitmap: &mut [u64], spared: Option<&Self>) {
        let mut spared = spared.map_or(&[][..], |rules| &rules.0).iter().peekable();
        for (at, bits) in &self.0 {
            let kept = spared.next_if(|(own, _)| own == at).map_or(0, |(_, bits)| *bits);
            bitmap[*at as usize] &= !bits | kept;
        }
    }
}

/// One place in a conclusion.
#[derive(Default)]
pub struct Index {
    /// The rules that have something other than a metavariable here.
    demanding: Rules,
    words: FxHashMap<Id, Rules>,
    /// For each length of sequence: its rules, and the places of its items.
    sequences: Vec<(Rules, Vec<Index>)>,
}

impl Index {
    pub fn insert(&mut self, arena: &Arena, pattern: Id, rule: u32, depth: u32) {
        match arena.node(pattern) {
            Node::Atom(_) => self.words.entry(pattern).or_default().insert(rule),
            Node::Seq { start, end, .. } if depth <= DEPTH => {
                let length = (end - start) as usize;
                let known = self.sequences.iter().position(|(_, places)| places.len() == length);
                let at = known.unwrap_or_else(|| {
                    let places = (start..end).map(|_| Self::default()).collect();
                    self.sequences.push((Rules::default(), places));
                    self.sequences.len() - 1
                });
                let (rules, places) = &mut self.sequences[at];
                rules.insert(rule);
                for (place, item) in places.iter_mut().zip(start..end) {
                    place.insert(arena, arena.item(item), rule, depth + 1);
                }
            }
            _ => return,
        }
        self.demanding.insert(rule);
    }

    /// Clears the bits of rules that cannot conclude `goal`, whose variables are all unbound.
    pub fn narrow(&self, arena: &Arena, goal: Id, bitmap: &mut [u64]) {
        if self.demanding.0.iter().all(|(at, bits)| bitmap[*at as usize] & bits == 0) {
            return;
        }
        match arena.node(goal) {
            Node::Atom(_) => self.demanding.remove_from(bitmap, self.words.get(&goal)),
            Node::Seq { start, end, .. } => {
                let length = (end - start) as usize;
                let found = self.sequences.iter().find(|(_, places)| places.len() == length);
                self.demanding.remove_from(bitmap, found.map(|(rules, _)| rules));
                for (place, item) in found.iter().flat_map(|(_, places)| places).zip(start..end) {
                    place.narrow(arena, arena.item(item), bitmap);
                }
            }
            Node::Slot(_) | Node::Var { .. } => {}
        }
    }
}
