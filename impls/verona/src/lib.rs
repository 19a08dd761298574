//! Project Verona's region semantics for Twinstep, in its revisions of 2025-04-08 and 2025-03-31.

mod bridge;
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
mod vir;

pub use language::{Verona, Verona0331};
