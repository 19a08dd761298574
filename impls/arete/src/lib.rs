//! Arete's fractional permissions for Twinstep.
//!
//! ```
//! use twinstep_core::{Outcome, testing::Twins};
//!
//! let program = "fun main() { var x = 1; let y = x; x = 2; return y; }";
//! let outcome = Twins::new(twinstep_arete::Arete).diff(program);
//! assert_eq!(outcome, Ok(Outcome::error("no-write-permission", 1)));
//! ```

mod check;
mod copied;
mod errata;
mod fast;
mod faults;
mod generate;
mod invariants;
mod language;
mod naive;
mod names;
mod observe;
mod syntax;

pub use language::Arete;

/// Runs `work` with room on the stack, for recursion as deep as a program's data.
#[inline]
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}
