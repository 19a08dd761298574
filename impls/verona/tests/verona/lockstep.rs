//! `naive` against `fast` on generated programs.

use twinstep_core::testing::Twins;
use twinstep_verona::{Verona, Verona0331};

const CASES: u64 = 500;

#[track_caller]
fn assert_conclusive_agreement(twins: &Twins) {
    let coverage = twins.assert_agree(CASES);
    assert!(coverage.inconclusive * 50 < CASES, "{coverage:?}");
    assert!(coverage.steps > 50 * CASES, "{coverage:?}");
}

#[test]
fn the_newer_machines_agree() {
    assert_conclusive_agreement(&Twins::new(Verona));
}

#[test]
fn the_newer_machines_agree_on_concurrent_programs() {
    assert_conclusive_agreement(&Twins::new(Verona).seed(1).feature("always-concurrent", true));
}

#[test]
fn the_older_machines_agree() {
    assert_conclusive_agreement(&Twins::new(Verona0331));
}
