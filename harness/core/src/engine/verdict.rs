//! What a comparison concludes.

use crate::Outcome;
use serde::{Deserialize, Serialize};
use std::fmt;

/// How a cause begins that lists what a program needs in order to fail.
pub(crate) const NEEDS: &str = "needs ";

/// The result of one case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Both sides reached this outcome through the same states.
    Agree(Outcome),
    /// They parted.
    Diverge(Box<Divergence>),
    /// The run reached this limit: neither a finding nor a pass.
    Inconclusive(String),
}

impl Verdict {
    /// `agree`, `diverge` or `inconclusive`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Agree(_) => "agree",
            Self::Diverge(_) => "diverge",
            Self::Inconclusive(_) => "inconclusive",
        }
    }

    /// The divergence, if there is one.
    pub fn divergence(&self) -> Option<&Divergence> {
        if let Self::Diverge(divergence) = self { Some(divergence) } else { None }
    }
}

/// What differed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// The states, or the rule or line of the step.
    State,
    /// The enabled moves.
    Moves,
    /// The output of a step.
    Output,
    /// The final outcome.
    Outcome,
    /// Nothing, but the state breaks an invariant.
    Invariant,
    /// One side panicked, died, hung or broke the protocol.
    Crash,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The first point at which two sides part.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Divergence {
    /// What differed.
    pub kind: Kind,
    /// The step after which it showed, from 1; 0 for the initial state.
    pub step: u64,
    /// The rule that each side applied in that step.
    pub rules: [String; 2],
    /// The step's source line, or 0.
    pub line: u32,
    /// The field that differs, the invariant, or the way of crashing.
    pub field: String,
    /// The difference in words. A crash's message and standard error follow on further lines.
    pub difference: String,
    /// The differing node's name on each side.
    pub nodes: [Option<String>; 2],
    /// What tells it from others with its symptom: the site of a crash, or what a wrong answer needs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The signature that the first release gave it, where that is not its symptom.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub formerly: Option<String>,
    /// The right side's outcome, where that is what differs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub answer: Option<Outcome>,
}

impl Divergence {
    /// The symptom with its cause, as far as that is known: equal for failures that are one finding.
    pub fn signature(&self) -> String {
        match &self.cause {
            None => self.symptom(),
            // A site says more than the way of dying, or than the rule that led there.
            Some(site) if self.kind == Kind::Crash && !site.starts_with(NEEDS) => {
                format!("crash/-/{site}")
            }
            Some(cause) => format!("{}: {cause}", self.symptom()),
        }
    }

    /// Whether both sides ran to their end, and their results differ.
    pub fn is_wrong_answer(&self) -> bool {
        matches!(self.kind, Kind::Outcome | Kind::Output)
    }

    /// Whether a side took longer than it was given.
    pub fn is_hang(&self) -> bool {
        self.kind == Kind::Crash && self.field == crate::outside::HANG
    }

    /// `kind/rule/field`.
    pub fn symptom(&self) -> String {
        let rule = match &self.rules {
            // Any step can leave the state in which a move is misjudged.
            _ if self.kind == Kind::Moves => "-".to_owned(),
            [left, right] if self.field == "rule" => format!("{left} or {right}"),
            rules => rules.iter().find(|rule| !rule.is_empty()).map_or("-".into(), String::clone),
        };
        format!("{}/{rule}/{}", self.kind, self.field)
    }
}
