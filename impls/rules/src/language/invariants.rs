//! Determinism, progress and preservation.
//!
//! The machine runs the searches, because only it can end a case as inconclusive when one gives
//! up. It leaves what they found in the snapshot.

use crate::term::Term;
use twinstep_core::snapshot::Value;
use twinstep_core::{Invariants, NodeId, Observation, Snapshot, Symbol, Violation};

pub const UNIQUE_DERIVATION: &str = "unique_derivation";
/// Root causes first.
pub const CHECKS: [&str; 4] = ["preservation", "progress", "determinism", UNIQUE_DERIVATION];

/// The kind of the node that holds the facts, and its key for each check.
pub const FACTS: Symbol = Symbol::short("facts");
const KEYS: [Symbol; 4] = [
    Symbol::short("lost_type"),
    Symbol::short("stuck"),
    Symbol::short("results"),
    Symbol::short("derivations"),
];

/// What the searches found in one state, each in words.
#[derive(Default)]
pub struct Facts {
    pub must_progress: bool,
    pub is_stuck: bool,
    pub lost_type: Option<String>,
    pub two_results: Option<String>,
    pub two_derivations: Option<String>,
}

impl Facts {
    pub fn write(&self, snapshot: &mut Snapshot) {
        let stuck = (self.must_progress && self.is_stuck)
            .then_some("the term is no value, and takes no step");
        let found = [
            self.lost_type.as_deref(),
            stuck,
            self.two_results.as_deref(),
            self.two_derivations.as_deref(),
        ];
        if found.iter().any(Option::is_some) {
            let mut node = snapshot.node(NodeId::new(0, 0), FACTS);
            node.age(0);
            for (key, words) in KEYS.into_iter().zip(found) {
                words.into_iter().for_each(|words| _ = node.attr(key, words));
            }
        }
    }
}

pub struct Checker {
    pub skipped: Vec<&'static str>,
}

impl Invariants<Term> for Checker {
    fn start(&mut self, _program: &Term) {}

    fn check(&mut self, seen: &Observation<'_>, broken: &mut Vec<Violation>) {
        let Some(facts) = seen.state.nodes().find(|node| node.kind() == FACTS) else { return };
        for (check, key) in CHECKS.into_iter().zip(KEYS) {
            if let (Some(Value::Text(words)), false) =
                (facts.attr(key), self.skipped.contains(&check))
            {
                broken.push(Violation::new(check, words));
            }
        }
    }
}
