//! Determinism, progress, preservation and the file's own properties, as invariants.
//!
//! The machine runs the searches, because only it can end a case as inconclusive when one gives
//! up. It leaves what they found in the snapshot.

use crate::term::Term;
use twinstep_core::snapshot::Value;
use twinstep_core::{Invariants, NodeId, Observation, Snapshot, Symbol, Violation};

pub const PRESERVATION: &str = "preservation";
pub const PROGRESS: &str = "progress";
pub const DETERMINISM: &str = "determinism";
pub const UNIQUE_DERIVATION: &str = "unique_derivation";
/// Root causes first.
pub const CHECKS: [&str; 4] = [PRESERVATION, PROGRESS, DETERMINISM, UNIQUE_DERIVATION];

/// The kind of the node that holds the facts.
pub const FACTS: Symbol = Symbol::short("facts");

/// The checks that fail in one state, each with the reason in words.
pub type Facts = Vec<(&'static str, String)>;

fn key(check: &str) -> Symbol {
    Symbol::new(match check {
        PRESERVATION => "lost_type",
        PROGRESS => "stuck",
        DETERMINISM => "results",
        UNIQUE_DERIVATION => "derivations",
        property => property,
    })
}

pub fn write(facts: &Facts, snapshot: &mut Snapshot) {
    if !facts.is_empty() {
        let mut node = snapshot.node(NodeId::new(0, 0), FACTS);
        node.age(0);
        facts.iter().for_each(|(check, words)| _ = node.attr(key(check), &**words));
    }
}

pub struct Checker {
    pub checks: Vec<&'static str>,
}

impl Invariants<Term> for Checker {
    fn start(&mut self, _program: &Term) {}

    fn check(&mut self, seen: &Observation<'_>, broken: &mut Vec<Violation>) {
        let Some(facts) = seen.state.nodes().find(|node| node.kind() == FACTS) else { return };
        for check in &self.checks {
            if let Some(Value::Text(words)) = facts.attr(key(check)) {
                broken.push(Violation::new(check, words));
            }
        }
    }
}
