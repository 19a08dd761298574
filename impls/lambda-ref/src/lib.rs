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

use std::cell::Cell;

/// Runs one level of a recursion over a term, on a new stack segment if this one is nearly full.
#[inline]
fn deep<T>(level: impl FnOnce() -> T) -> T {
    thread_local!(static DEPTH: Cell<u8> = const { Cell::new(0) });
    let depth = DEPTH.get();
    DEPTH.set(depth.wrapping_add(1));
    // Measuring the stack costs more than most levels do.
    let result = if depth % 16 == 15 { with_room(level) } else { level() };
    DEPTH.set(depth);
    result
}

#[cold]
fn with_room<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}
