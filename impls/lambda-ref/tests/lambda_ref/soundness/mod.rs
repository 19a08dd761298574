//! Whatever `check` accepts breaks no invariant. The `lambda_ref_soundness` example runs this at length.

mod search;

#[test]
fn no_small_term_that_is_accepted_goes_wrong() {
    let count = search::small_terms(4);
    assert!(count > 1_000, "{count}");
}

#[test]
fn no_mutant_that_is_accepted_goes_wrong() {
    let count = search::mutants(300);
    assert!(count > 100, "{count}");
}
