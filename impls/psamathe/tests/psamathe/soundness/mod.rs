//! Whatever `check` accepts breaks no invariant. The `psamathe_soundness` example runs this at length.

mod search;

use search::{Search, small_programs};

#[test]
fn no_small_program_that_is_accepted_goes_wrong() {
    let mut search = Search::new();
    small_programs(3, &mut |text| search.offer_text(text));
    assert!(search.accepted > 5_000, "{}", search.accepted);
    assert!(search.failures.is_empty(), "{:#?}", search.failures);
}

#[test]
fn no_arbitrary_or_mutated_program_that_is_accepted_goes_wrong() {
    let mut search = Search::new();
    (0..1_000).for_each(|seed| search.offer_unguided(seed));
    assert!(search.accepted > 900, "{}", search.accepted);
    assert!(search.failures.is_empty(), "{:#?}", search.failures);
}
