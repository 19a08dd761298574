//! The short campaign that `scripts/mutants` uses as the only test of a mutant. It is a binary of
//! its own so that each mutant links little.

use twinstep_core::Limits;
use twinstep_core::testing::Twins;
use twinstep_verona::{Verona, Verona0331};

#[test]
fn a_short_campaign_finds_nothing() {
    for (twins, cases) in [(Twins::new(Verona), 2_000), (Twins::new(Verona0331), 500)] {
        assert_eq!(twins.seed(9).find(cases).map(|found| found.case), None);
    }
}

/// Reaching a limit is no finding, so the test above cannot see a side that stops too soon.
#[test]
fn both_sides_stop_at_the_same_limits() {
    let mut limits = Limits::CAMPAIGN;
    (limits.depth, limits.heap) = (4, 20);
    let coverage = Twins::new(Verona).limits(limits).assert_agree(300);
    assert!(coverage.inconclusive > 0 && coverage.one_sided == 0, "{coverage:?}");
}
