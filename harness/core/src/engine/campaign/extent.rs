//! How far a run goes in each dimension of its state.

use crate::engine::Progress;
use crate::snapshot::Value;
use crate::{Symbol, hash};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A state is measured at the end, at this interval, and whenever it has grown by a quarter.
const INTERVAL: u64 = 32;

/// Something of which a state has more or less.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dimension {
    CallDepth,
    IntegerBits,
    /// The live nodes of a kind.
    Nodes(Symbol),
    /// The entries of one node of a kind: its fields, items or variables.
    Entries(Symbol),
}

impl Dimension {
    pub fn code(self) -> u64 {
        match self {
            Self::CallDepth => 0,
            Self::IntegerBits => 1,
            Self::Nodes(kind) => kind.bits() << 2 | 2,
            Self::Entries(kind) => kind.bits() << 2 | 3,
        }
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CallDepth => f.write_str("call depth"),
            Self::IntegerBits => f.write_str("integer bits"),
            Self::Nodes(kind) => write!(f, "{kind} nodes"),
            Self::Entries(kind) => write!(f, "{kind} entries"),
        }
    }
}

/// The most that a run reached in some dimension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Peak {
    /// A hash of the dimension's code.
    pub dimension: u32,
    /// The size passed 2 to this power.
    pub power: u32,
}

impl Peak {
    pub fn new(code: u64, size: u64) -> Self {
        Self { dimension: hash::mix(1, code) as u32, power: (size - 1).ilog2() }
    }

    pub fn is_of(self, dimension: Dimension) -> bool {
        self.dimension == Self::new(dimension.code(), 2).dimension
    }
}

/// Sizes by dimension. There are few, so a list is quickest.
#[derive(Clone, Default)]
pub(super) struct Sizes(pub Vec<(Dimension, u64)>);

impl Sizes {
    fn of(&mut self, dimension: Dimension) -> &mut u64 {
        let at = self.0.iter().position(|(known, _)| *known == dimension).unwrap_or_else(|| {
            self.0.push((dimension, 0));
            self.0.len() - 1
        });
        &mut self.0[at].1
    }

    /// Whether `size` is a new maximum.
    pub fn raise(&mut self, dimension: Dimension, size: u64) -> bool {
        let most = self.of(dimension);
        std::mem::replace(most, size.max(*most)) < size
    }
}

#[derive(Default)]
pub(super) struct Extent {
    /// The state, as last measured.
    pub now: Sizes,
    nodes: usize,
}

impl Extent {
    /// Whether it has measured this state.
    pub fn measure(&mut self, progress: &Progress) -> bool {
        let (state, depth) =
            (&progress.states[0], progress.last[0].as_ref().map_or(0, |step| step.depth));
        let has_grown = state.node_count() > (self.nodes + self.nodes / 4).max(12)
            || u64::from(depth) > (*self.now.of(Dimension::CallDepth) * 5 / 4).max(7);
        if !(has_grown || progress.steps.is_multiple_of(INTERVAL) || progress.moves[0].is_empty()) {
            return false;
        }
        self.nodes = state.node_count();
        self.now.0.clear();
        let mut bits = 0;
        for node in state.nodes() {
            let mut entries = 0;
            for entry in node.entries() {
                entries += 1;
                bits = bits.max(bits_of(entry.value));
            }
            *self.now.of(Dimension::Nodes(node.kind())) += 1;
            self.now.raise(Dimension::Entries(node.kind()), entries);
        }
        self.now.raise(Dimension::IntegerBits, bits);
        self.now.raise(Dimension::CallDepth, depth.into());
        true
    }
}

/// A number in text is taken at the least that its digits need.
fn bits_of(value: Value<'_>) -> u64 {
    match value {
        Value::Int(number) => (u64::BITS - number.unsigned_abs().leading_zeros()).into(),
        Value::Text(text) => {
            let digits = text
                .split(|c: char| !c.is_ascii_digit())
                .max_by_key(|digits| digits.len())
                .unwrap_or_default();
            let exact =
                digits.parse::<u128>().map(|number| (u128::BITS - number.leading_zeros()).into());
            exact.unwrap_or((digits.len().saturating_sub(1) as f64 * 10f64.log2()).ceil() as u64)
        }
        _ => 0,
    }
}
