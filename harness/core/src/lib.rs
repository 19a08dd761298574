//! Lockstep differential testing of language semantics.
#![allow(dead_code, unused_imports)]

mod error;
mod hash;
mod info;
mod language;
mod machine;
mod side;
pub mod snapshot;
mod symbol;

pub use arbitrary;
pub use error::{Error, Rejection};
pub use info::{Erratum, Fault, Feature, Features, Info, Standing, Symptom};
pub use language::{
    Boxed, Candidates, Implementation, Invariants, Language, Observation, Violation,
};
pub use machine::{Ending, Limits, Machine, Move, Outcome, Step, Urgency};
pub use side::{Side, Switch, Switches};
pub use snapshot::{NodeId, Snapshot};
pub use symbol::{Symbol, intern};
