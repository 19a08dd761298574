//! The corpus and the witnesses of the errata.

use std::path::Path;
use twinstep_core::testing::Twins;
use twinstep_psamathe::Psamathe;

#[test]
fn the_corpus_passes_and_fires_every_rule() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus/psamathe");
    assert_eq!(Twins::new(Psamathe).assert_corpus(folder), [""; 0]);
}

#[test]
fn every_witness_shows_its_symptom() {
    assert_eq!(Twins::new(Psamathe).assert_errata(), 28);
}
