//! An engine for files of inference rules in the format of James Coglan's `infer` and in an
//! extension of it, and the Twinstep language that any such file defines.
//!
//! [`RuleLanguage`] is the supported interface. The hidden items serve the `twinstep` command.

mod compiled;
mod dice;
mod engine;
mod file;
mod grammar;
mod language;
mod lint;
mod lower;
mod primitives;
mod rule_file;
mod rule_set;
mod search;
mod store;
mod term;

#[doc(hidden)]
pub use engine::{Answers, End, Engine, Inference, Run, Solution};
#[doc(hidden)]
pub use file::Query;
pub use language::RuleLanguage;
#[doc(hidden)]
pub use rule_file::{RuleFile, parse_without_imports};
#[doc(hidden)]
pub use store::Bounds;
#[doc(hidden)]
pub use term::{Literal, Term};

/// Runs one level of a recursion, on a new stack segment if this one is nearly full.
#[inline]
fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
