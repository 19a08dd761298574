//! The corpus of each revision meets its expectations on both machines, and fires every rule.

use std::path::{Path, PathBuf};

use twinstep_core::testing::Twins;
use twinstep_verona::{Verona, Verona0331};

pub fn folder(language: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus").join(language)
}

#[test]
fn the_corpus_of_04_08_passes_and_fires_every_rule() {
    assert_eq!(Twins::new(Verona).assert_corpus(folder("verona")), [""; 0]);
}

#[test]
fn the_corpus_of_03_31_passes_and_fires_every_rule() {
    assert_eq!(Twins::new(Verona0331).assert_corpus(folder("verona-0331")), [""; 0]);
}
