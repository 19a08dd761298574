//! The terms in which both machines are observed: rule names, moves, texts and the snapshot layout.
//! `docs/languages/verona.md` defines them. Nothing here knows what a rule does.

mod names;
mod nodes;
mod observer;
mod parts;
pub mod rule;
mod text;

pub use names::{key, kind};
pub use nodes::*;
pub use observer::Observer;
pub use parts::Part;
pub use text::{Shown, finalizer_output, numbers_to_show, outcome, result_output};

use std::sync::LazyLock;

use twinstep_core::{Move, Symbol, Urgency};

/// The limit that ends a run when a step leaves a thread with more frames than `Limits::depth`.
pub const CALL_DEPTH: &str = "call depth";
/// The limit that ends a run when a step leaves more objects than `Limits::heap`.
pub const LIVE_OBJECTS: &str = "live objects";
/// The limit that ends a run when behaviours and threads number more than `Limits::heap / 10`.
pub const LIVE_BEHAVIORS: &str = "live behaviours";

/// The fresh variable that a failed `return` binds its error to.
pub fn error_variable() -> Symbol {
    static NAME: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("$error"));
    *NAME
}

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
    pub const NAMES: &[&str] = &[
        "start",
        "step",
        "drop",
        "finalize-local",
        "finalize",
        "finalize-region",
        "collect",
        "end",
        "gc",
    ];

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
