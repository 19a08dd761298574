//! The tests of λ with references.

mod generator;
mod invariants;
mod machines;
mod rule_file;
mod soundness;
mod syntax;

use std::path::{Path, PathBuf};
use twinstep_core::testing::Twins;
use twinstep_lambda_ref::LambdaRef;

fn twins() -> Twins {
    Twins::new(LambdaRef)
}

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}
