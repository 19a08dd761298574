//! Programs whose outcomes over all schedules are known from the rules.

#[path = "../../examples/merging/check.rs"]
mod merging;

use std::collections::BTreeSet;

use twinstep_core::Outcome;
use twinstep_core::testing::Twins;
use twinstep_verona::Verona;

fn explore(name: &str) -> Vec<(Outcome, Vec<String>)> {
    let path = crate::corpus::folder("verona").join(name).with_extension("vsem");
    Twins::new(Verona).explore(&std::fs::read_to_string(path).unwrap(), 200_000)
}

#[track_caller]
fn assert_values(name: &str, expected: &[&str]) {
    let found: BTreeSet<_> = explore(name).into_iter().map(|(outcome, _)| outcome).collect();
    assert_eq!(found, expected.iter().copied().map(Outcome::value).collect());
}

#[test]
fn either_of_two_racing_writers_can_be_last() {
    assert_values("two-writers-race", &["cown(1)", "cown(2)"]);
}

/// Readers that ran one after the other would give only 2, and a writer beside them also 0.
#[test]
fn readers_overlap_but_exclude_a_writer() {
    assert_values("readers-overlap", &["cown(1)", "cown(2)"]);
}

#[test]
fn causally_ordered_writers_do_not_race() {
    assert_values("causal-order", &["cown(2)"]);
}

#[test]
fn a_capture_is_never_seen_before_its_sender_is_done() {
    assert_values("capture-waits-for-the-sender", &["cown(true)"]);
}

/// No rule forces finalization before the return, so the result can come at any point.
#[test]
fn three_finalizers_and_the_result_come_in_every_order() {
    assert_eq!(explore("return-drops-in-name-order").len(), 24);
}

/// `cargo run --release -p twinstep-verona --example merging` checks 2,000.
#[test]
fn merging_states_loses_no_outcome_of_a_concurrent_program() {
    merging::assert_merging_is_sound(8);
}

#[test]
fn states_that_differ_only_in_the_numbers_of_their_objects_are_kept_apart() {
    let outputs = explore("births-race").into_iter().flat_map(|(_, outputs)| outputs);
    let finals: BTreeSet<_> = outputs.filter(|output| output.starts_with("final")).collect();
    assert_eq!(Vec::from_iter(finals), ["final A#0", "final A#1", "final A#2"]);
}
