//! What the gradual check accepts keeps the invariants, and is mistyped only where that is known.
//! `campaigns` mutates larger programs, and the `arete_soundness` example lists more small ones.

mod search;

#[test]
fn the_check_lets_through_just_what_its_erratum_lists() {
    let (accepted, mistyped) = search::small_programs(3);
    assert!(accepted > 1_500, "{accepted}");
    assert!(mistyped.keys().eq(&search::UNGUARDED), "{mistyped:#?}");
}
