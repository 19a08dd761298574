//! The parts of the core that need no language.

mod case_format;
mod encodings;
mod normalization;
mod protocol;
mod schedules;
mod symbols;
mod tracking;

use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
