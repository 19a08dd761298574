//! The second engine: rules compiled for the ways in which they are called.
//!
//! A goal's items are each given or wanted, and each such pattern gets a procedure of its own, in
//! which it is known when a metavariable gets its value. So terms are always ground, matching
//! takes the place of unification, and what is found for a term is kept for the next time.
//! Whatever does not fit that scheme is left to the search, which this engine is tested against.

mod code;
mod plan;
mod run;

pub use code::Program;
pub use run::{Proof, Tables};
