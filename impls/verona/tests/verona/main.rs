//! The tests of both Verona revisions, in one binary.

mod faults;
mod language;
mod lockstep;
mod scale;
