//! Semantic coverage: which rules fired, and in which shapes of state.

use crate::engine::{Progress, Watcher};
use crate::{Info, hash};
use rustc_hash::FxHashMap;

/// Pairs of rule and shape are hashed to this many points. That bounds the inputs kept.
const POINTS: usize = 1 << 16;

/// A set of coverage points.
pub(super) struct Points(Vec<bool>);

impl Points {
    pub fn new() -> Self {
        Self(vec![false; POINTS])
    }

    /// Whether the point is new.
    pub fn insert(&mut self, point: u16) -> bool {
        !std::mem::replace(&mut self.0[usize::from(point)], true)
    }
}

/// Watches runs and gathers what they cover.
pub(super) struct Coverage {
    /// Each rule's position in the language's table.
    rules: FxHashMap<&'static str, usize>,
    /// How often each rule fired since the last call of `take`.
    fired: Vec<u32>,
    seen: Points,
    /// The points first seen since the last call of `take`.
    fresh: Vec<u16>,
    /// The shape of the state that the next rule fires in.
    shape: u64,
}

/// What one case covered.
pub(super) struct Covered {
    /// Positions in the language's rule table, with counts.
    pub rules: Vec<(usize, u32)>,
    pub points: Vec<u16>,
}

impl Coverage {
    pub fn new(info: &Info) -> Self {
        Self {
            rules: info.rules.iter().copied().zip(0..).collect(),
            fired: vec![0; info.rules.len()],
            seen: Points::new(),
            fresh: Vec::new(),
            shape: 0,
        }
    }

    /// The rules of the last case, and the points that no earlier case here reached.
    pub fn take(&mut self) -> Covered {
        let counts = self.fired.iter_mut().map(std::mem::take).enumerate();
        let rules = counts.filter(|(_, count)| *count > 0).collect();
        Covered { rules, points: std::mem::take(&mut self.fresh) }
    }

    /// Everything that the last case covered, given that each case is taken this way.
    pub fn take_whole(&mut self) -> Covered {
        self.fresh.iter().for_each(|point| self.seen.0[usize::from(*point)] = false);
        self.take()
    }
}

impl Watcher for Coverage {
    fn watch(&mut self, progress: &Progress) {
        // The rule names of a side such as a rule file may not be the language's own.
        let mut steps = progress.last.iter().flatten();
        if let Some((step, &rule)) = steps.find_map(|s| Some((s, self.rules.get(s.rule)?))) {
            self.fired[rule] += 1;
            let mut premises = step.premises;
            while premises != 0 {
                if let Some(count) = self.fired.get_mut(premises.trailing_zeros() as usize) {
                    *count += 1;
                }
                premises &= premises - 1;
            }
            let point = hash::mix(hash::mix(0, self.shape), rule as u64) as u16;
            if self.seen.insert(point) {
                self.fresh.push(point);
            }
        }
        self.shape = progress.shape.unwrap_or_else(|| progress.states[0].census());
    }
}
