//! What a query gives.

use crate::store::{Bounds, Halt};
use crate::term::Term;

/// Why a query has no further answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// The solutions are complete.
    Exhausted,
    /// There are more solutions than were asked for.
    More,
    /// A loop's term takes no step.
    Stuck,
    /// A loop's step has several derivations.
    Ambiguous,
    /// The search reached this limit.
    Unknown(String),
    /// The search met this cyclic binding, or another mistake in the rules.
    Cyclic(String),
}

impl End {
    pub(super) fn of(halt: &Halt, bounds: Bounds) -> Self {
        let cause = halt.describe(bounds);
        if halt.is_mistake() { Self::Cyclic(cause) } else { Self::Unknown(cause) }
    }

    /// One word for it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Exhausted => "exhausted",
            Self::More => "more",
            Self::Stuck => "stuck",
            Self::Ambiguous => "ambiguous",
            Self::Unknown(_) => "unknown",
            Self::Cyclic(_) => "cyclic",
        }
    }

    /// What stopped the search, if it did not get to its end.
    pub fn obstacle(&self) -> Option<&str> {
        if let Self::Unknown(what) | Self::Cyclic(what) = self { Some(what) } else { None }
    }
}

/// One use of a written rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The rule's name.
    pub rule: &'static str,
    /// 0 at the root.
    pub depth: u32,
    /// Kept only if [`Engine::keeps_conclusions`], and the derivation is not huge.
    pub conclusion: Option<Term>,
}

/// A judgement that holds, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The query, with its metavariables filled in.
    pub judgement: Term,
    /// The derivation, in preorder.
    pub inferences: Vec<Inference>,
    /// The rule that names it as a step.
    pub(super) inner_rule: Option<&'static str>,
}

impl Solution {
    /// The rule at the root. A membership has none.
    pub fn rule(&self) -> Option<&'static str> {
        self.inferences.first().map(|inference| inference.rule)
    }

    /// The right-hand side of a step.
    pub fn result(&self) -> &Term {
        self.judgement.items().last().unwrap_or(&self.judgement)
    }
}

/// The solutions of a goal, one for each derivation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// In the dialect's order.
    pub solutions: Vec<Solution>,
    /// Why there are no others.
    pub end: End,
}

/// The course of a loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The starting term, and the result of each step.
    pub trace: Vec<Term>,
    /// The root rule of each step.
    pub rules: Vec<Option<&'static str>>,
    /// The derivations of the first step, at most two.
    pub first: Vec<Solution>,
    /// Two derivations of the step that is ambiguous.
    pub rivals: Vec<Solution>,
    /// Why it stopped.
    pub end: End,
}
