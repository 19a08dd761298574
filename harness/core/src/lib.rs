//! Lockstep differential testing of language semantics.
//!
//! A [`Language`] parses, prints, generates and shrinks programs, and names its sides. A side is
//! an [`Implementation`], which starts a [`Machine`] for each program. The harness gives both
//! machines the same [`Move`], and compares their [`Step`]s and [`Snapshot`]s.
//!
//! A language then gets [`testing`] for `#[test]`s, [`fuzzing`] for cargo-fuzz, and the whole
//! command line from the `twinstep-command` crate.

#[doc(hidden)]
pub mod engine;
mod erratum;
mod error;
pub mod fuzzing;
pub mod generate;
mod hash;
mod info;
mod language;
#[doc(hidden)]
pub mod lex;
mod machine;
pub mod outside;
mod side;
pub mod snapshot;
mod symbol;
pub mod testing;
mod text;
pub mod track;

pub use arbitrary;
pub use erratum::{Erratum, Severity, Standing, Symptom};
pub use error::{Error, Rejection};
pub use info::{Fault, Feature, Features, Format, Info};
pub use language::{
    Boxed, Candidates, Implementation, Invariants, Language, Observation, Violation,
};
pub use machine::{Ending, Limits, Machine, Move, Outcome, Step, Urgency, Use};
pub use side::{Side, Switch, Switches};
pub use snapshot::{NodeId, Snapshot};
pub use symbol::{Symbol, intern};
pub use text::read_text;
