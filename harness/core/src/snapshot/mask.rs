//! Leaves out of a comparison what one side has declared that it cannot expose.

use super::{SET, SLOT, Snapshot, Tag};
use crate::Symbol;

/// The parts of steps and states that are not compared.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mask {
    pub rule: bool,
    pub line: bool,
    pub output: bool,
    pub error: bool,
    pub state: bool,
    kinds: Vec<Symbol>,
    keys: Vec<(Symbol, Symbol)>,
}

impl Mask {
    pub fn new(hidden: &[String]) -> Self {
        let mut mask = Self::default();
        for part in hidden {
            match (part.as_str(), part.split_once('.')) {
                ("rule", _) => mask.rule = true,
                ("line", _) => mask.line = true,
                ("output", _) => mask.output = true,
                ("error", _) => mask.error = true,
                ("state", _) => mask.state = true,
                (_, Some((kind, key))) => mask.keys.push((kind.into(), key.into())),
                (kind, None) => mask.kinds.push(kind.into()),
            }
        }
        mask
    }

    pub fn hides_state(&self) -> bool {
        self.state || !self.kinds.is_empty() || !self.keys.is_empty()
    }

    /// Removes the hidden parts from a snapshot that is not normalized yet.
    pub fn apply(&self, snapshot: &mut Snapshot) {
        if self.state {
            return snapshot.clear();
        }
        let hidden = snapshot.nodes.iter().filter(|node| self.kinds.contains(&node.kind));
        let hidden: rustc_hash::FxHashSet<_> = hidden.map(|node| node.id.0).collect();
        let mut kept = 0;
        for index in 0..snapshot.nodes.len() {
            let end = snapshot.nodes.get(index + 1).map(|next| next.start as usize);
            let node = &mut snapshot.nodes[index];
            let start = std::mem::replace(&mut node.start, kept as u32) as usize;
            for at in start..end.unwrap_or(snapshot.entries.len()) {
                let entry = snapshot.entries[at];
                let key = Symbol::from_bits(entry.key & !(SET | SLOT));
                let dropped = hidden.contains(&node.id.0)
                    || entry.tag == Tag::Edge && hidden.contains(&entry.payload)
                    || entry.key & SLOT == 0 && self.keys.contains(&(node.kind, key));
                if !dropped {
                    snapshot.entries[kept] = entry;
                    kept += 1;
                }
            }
        }
        snapshot.entries.truncate(kept);
        snapshot.nodes.retain(|node| !hidden.contains(&node.id.0));
    }
}
