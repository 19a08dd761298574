//! The tests of both Verona revisions, in one binary.

mod corpus;
mod errata;
mod explore;
mod faults;
mod generator;
mod index;
mod invariants;
mod language;
mod lockstep;
mod revisions;
mod scale;
mod shrinking;
mod source;
mod suite;
mod switches;
mod syntax;
mod tracking;
mod vir;
