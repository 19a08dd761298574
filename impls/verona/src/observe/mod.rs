//! The terms in which both machines are observed: rule names, moves, texts and the snapshot layout.
//! `docs/verona.md` defines them. Nothing here knows what a rule does.

mod observer;
pub mod rule;
mod text;

pub use observer::*;
pub use text::{Shown, finalizer_output, outcome, result_output};

use twinstep_core::{Move, Urgency};

/// A step that leaves a thread with more frames than this ends the run, inconclusively.
pub const MAX_FRAMES: usize = 100_000;
/// The name of that limit.
pub const CALL_DEPTH: &str = "call depth";
/// The error of a run in which no rule applies to a statement.
pub const STUCK: &str = "stuck";
/// The error of a run that ends with behaviours still waiting.
pub const DEADLOCK: &str = "deadlock";

/// The kinds of move, in the order that the default schedule prefers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MoveKind {
    Start,
    Step,
    Drop,
    FinalizeLocal,
    Finalize,
    FinalizeRegion,
    Collect,
    End,
    Gc,
}

impl MoveKind {
    /// The names in schedules, in the order of the discriminants.
    pub const NAMES: &[&str] =
        &["start", "step", "drop", "finalize-local", "finalize", "finalize-region", "collect", "end", "gc"];

    const ALL: [Self; 9] = [
        Self::Start,
        Self::Step,
        Self::Drop,
        Self::FinalizeLocal,
        Self::Finalize,
        Self::FinalizeRegion,
        Self::Collect,
        Self::End,
        Self::Gc,
    ];

    /// The kind of a move that [`Self::offer`] made.
    #[inline]
    pub fn of(chosen: Move) -> Self {
        Self::ALL[chosen.kind as usize]
    }

    #[inline]
    pub fn offer(self, actor: u32, urgency: Urgency, subject: u32) -> Move {
        Move::new(actor, urgency, self as u8, subject)
    }
}
