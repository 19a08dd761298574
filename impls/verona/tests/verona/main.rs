//! The tests of both Verona revisions, in one binary.

mod faults;
mod generator;
mod invariants;
mod language;
mod lockstep;
mod scale;
mod shrinking;
mod syntax;
