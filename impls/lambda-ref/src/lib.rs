//! The simply typed λ-calculus with unit, sequencing, booleans, naturals and references, after
//! chapter 13 of Pierce's *Types and Programming Languages*, as a Twinstep language.

mod check;
mod errata;
mod fast;
mod faults;
mod generate;
mod invariants;
mod language;
mod naive;
mod observe;
mod rule_file;
mod syntax;

pub use language::LambdaRef;

/// Runs one level of a recursion over a term, on a new stack segment if this one is nearly full.
#[inline]
fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
