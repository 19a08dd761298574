//! Psamathe's asset flows for Twinstep: the rules, an optimized machine, the type system and a
//! generator of programs.

mod check;
mod errata;
mod fast;
mod faults;
mod generate;
mod invariants;
mod language;
mod naive;
mod observe;
mod syntax;

pub use language::Psamathe;
