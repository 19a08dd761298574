//! What an implementation offers the harness: moves, steps and an ending.

use crate::Snapshot;
use crate::outside::Transcript;
use crate::track::Parts;
use serde::{Deserialize, Serialize};
use std::fmt;

/// One running program.
pub trait Machine {
    /// Appends every move that is enabled now, in any order.
    fn moves(&self, moves: &mut Vec<Move>);

    /// Applies one rule. The move is one that [`moves`](Self::moves) has just listed.
    fn step(&mut self, chosen: Move) -> Step;

    /// Describes the whole state. The snapshot arrives empty.
    fn snapshot(&self, snapshot: &mut Snapshot);

    /// How the run ended. Asked once no move is enabled but optional ones.
    fn ending(&self) -> Ending;

    /// The default schedule's choice: [`Move::default_among`] the enabled moves.
    ///
    /// Override it where listing every move is slow. Lockstep checks it against the list.
    fn next_move(&self, last_actor: u32) -> Option<Move> {
        let mut moves = Vec::new();
        self.moves(&mut moves);
        Move::default_among(&moves, last_actor)
    }

    /// Appends what the last step used beyond its rule: further rules of its derivation,
    /// primitives, kinds of operand. It is never compared, and only the reference need answer.
    ///
    /// Campaigns count a name of [`Info::rules`](crate::Info::rules) as fired, keep inputs that
    /// reach a new use, and tell wrong answers apart by what their shrunk programs use.
    fn uses(&self, _used: &mut Vec<Use>) {}

    /// Appends what can still change the outputs and is not compared, such as the ages that they
    /// show. `state` is its normalized snapshot. `explore` merges two states only if these words
    /// are equal too.
    fn unseen(&self, _state: &Snapshot, _words: &mut Vec<u64>) {}

    /// Its state node by node, if it [tracks](crate::track) what each step changes.
    fn parts(&mut self) -> Option<&mut dyn Parts> {
        None
    }

    /// A copy that goes on by itself, which spares `explore` a replay from the start.
    fn copy<'a>(&self) -> Option<Box<dyn Machine + 'a>>
    where
        Self: 'a,
    {
        None
    }

    /// Whether `explore` may take this enabled move without trying other actors first. Only the
    /// reference need answer.
    ///
    /// The step must not end the run or give output. It must not affect any step of another actor
    /// nor be affected by one, and until it is taken, its actor must get no other move. No loop may
    /// consist of such steps alone.
    fn is_independent(&self, _enabled: Move) -> bool {
        false
    }

    /// What the process behind this machine has said, for reports.
    fn transcript(&self) -> Option<Transcript> {
        None
    }
}

/// A rule or primitive that a step used, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Use {
    /// Its name.
    pub name: &'static str,
    /// The rule or construct that encloses it; empty if there is none.
    pub within: &'static str,
}

impl Use {
    /// A use from its parts.
    pub const fn new(name: &'static str, within: &'static str) -> Self {
        Self { name, within }
    }
}

/// How readily the default schedule takes a move, among those of one actor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Urgency {
    /// Before the actor's next statement.
    Eager,
    /// The next statement.
    Normal,
    /// Only when the actor has nothing else to do.
    Lazy,
    /// Never by default, and a run may end while it is enabled.
    Optional,
}

/// A choice that the harness makes for both sides.
///
/// Actors and subjects are birth ordinals (the nth thread, the nth object), which both sides count
/// alike. They are never a side's own ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Move {
    /// The thread that moves.
    pub actor: u32,
    /// Its rank in the default schedule.
    pub urgency: Urgency,
    /// An index into [`Info::moves`](crate::Info::moves).
    pub kind: u8,
    /// What it acts on, or 0.
    pub subject: u32,
}

impl Move {
    /// The only move of a sequential, deterministic language.
    pub const STEP: Self = Self::new(0, Urgency::Normal, 0, 0);

    /// The `last_actor` of a run that has not moved yet.
    pub const NO_ACTOR: u32 = u32::MAX;

    /// A move from its parts.
    pub const fn new(actor: u32, urgency: Urgency, kind: u8, subject: u32) -> Self {
        Self { actor, urgency, kind, subject }
    }

    /// The least move of the first actor after `last_actor`, going round. Never an optional one.
    pub fn default_among(moves: &[Self], last_actor: u32) -> Option<Self> {
        let first = last_actor.wrapping_add(1);
        let required = moves.iter().copied().filter(|m| m.urgency != Urgency::Optional);
        required.min_by_key(|m| (m.actor.wrapping_sub(first), *m))
    }
}

/// One rule application. All but `depth` is compared.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The rule's name, as in [`Info::rules`](crate::Info::rules).
    pub rule: &'static str,
    /// The source line, from 1; 0 if there is none.
    pub line: u32,
    /// The moving thread's call depth before the step, for the debugger.
    pub depth: u32,
    /// What the step made observable.
    pub output: Option<String>,
    /// Further rules of the step's derivation, such as congruence rules, for coverage alone.
    /// Bit n stands for entry n of [`Info::rules`](crate::Info::rules).
    pub premises: u64,
}

impl Step {
    /// A step with no output.
    #[inline]
    pub const fn new(rule: &'static str, line: u32) -> Self {
        Self { rule, line, depth: 0, output: None, premises: 0 }
    }

    /// Sets the call depth.
    #[inline]
    #[must_use]
    pub fn at_depth(mut self, depth: u32) -> Self {
        self.depth = depth;
        self
    }

    /// Sets the output.
    #[must_use]
    pub fn with_output(mut self, output: impl Into<String>) -> Self {
        self.output = Some(output.into());
        self
    }
}

/// Why a machine has no move left.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The program ran to a value or to an error of its own.
    Done(Outcome),
    /// It ran into a stated limit, described here. The case is inconclusive.
    Limit(String),
    /// The implementation itself failed, as described here. The case is a finding.
    Crash(String),
}

/// The result of a program: a value, or an error kind with its line.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The printed value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    /// The error's kind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The error's line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// The final variables as a JSON object, in languages whose programs have no value.
    #[serde(skip)]
    pub vars: Option<String>,
}

impl Outcome {
    /// The error kind of a state to which no rule applies.
    pub const STUCK: &'static str = "stuck";
    /// The error kind of a state in which all work waits.
    pub const DEADLOCK: &'static str = "deadlock";

    /// A value, as printed.
    pub fn value(text: impl Into<String>) -> Self {
        Self { value: Some(text.into()), ..Self::default() }
    }

    /// An error. Line 0 means that it has none.
    pub fn error(kind: impl Into<String>, line: u32) -> Self {
        Self { error: Some(kind.into()), line: (line > 0).then_some(line), ..Self::default() }
    }

    /// The error's kind, or else `value`.
    pub(crate) fn class(&self) -> &str {
        self.error.as_deref().unwrap_or("value")
    }

    /// Adds the final variables, which `run --json` prints as `vars`.
    #[must_use]
    pub fn with_vars(mut self, json_object: String) -> Self {
        self.vars = Some(json_object);
        self
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.error, self.line) {
            (Some(kind), Some(line)) => write!(f, "error {kind} line {line}"),
            (Some(kind), None) => write!(f, "error {kind}"),
            (None, _) => write!(f, "value {}", self.value.as_deref().unwrap_or_default()),
        }
    }
}

/// Bounds on one run. Reaching one is inconclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Limits {
    /// Steps (`--max-steps`). The harness counts these; machines enforce the others.
    pub steps: u64,
    /// Nested calls in one thread (`--max-depth`).
    pub depth: u32,
    /// Live objects, cells or elements (`--max-heap`).
    pub heap: u64,
}

impl Limits {
    /// For one machine run as an interpreter.
    pub const RUN: Self = Self { steps: 500_000_000, depth: 1_000_000, heap: 10_000_000 };
    /// For one case in lockstep, where a step may cost as much as the state is large.
    pub const LOCKSTEP: Self = Self { steps: 1_000_000, depth: 2_000, heap: 100_000 };
    /// For generated programs.
    pub const CAMPAIGN: Self = Self { steps: 3_000, depth: 200, heap: 5_000 };
    /// For generated programs that may push a count [past 256](crate::generate::Tails).
    pub const LONG_TAILED: Self = Self { steps: 12_000, depth: 1_000, heap: 20_000 };
}
