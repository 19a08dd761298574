//! What a campaign reaches by feedback, and past a known bug.

use crate::{list, text, twinstep};
use twinstep_core::testing::Twins;
use twinstep_verona::Verona;

#[test]
fn a_deep_bug_is_found_behind_a_known_one_that_cuts_most_programs_short() {
    let desk = tempfile::tempdir().unwrap();
    let known = "state/new region/region.stack_rc\nstate/new heap/region.stack_rc\n";
    std::fs::write(desk.path().join("known"), known).unwrap();
    let fuzz = "fuzz verona --seed 1 --cases 1500 --first --known known --right";
    let both = "fast+new-keeps-stack-count+freeze-stops-at-three-levels";
    let summary = twinstep(desk.path(), 1, fuzz, &[both]);
    let mut signatures = list(&summary["findings"]).iter().map(|found| text(&found["signature"]));
    assert!(signatures.any(|signature| signature.contains("/freeze/")), "{summary:#}");
    let [cut_short, programs] = ["cut_short", "programs"].map(|key| summary[key].as_u64().unwrap());
    assert!(2 * cut_short > programs, "{cut_short} of {programs}");
}

#[test]
fn edits_write_two_numbers_that_differ_only_in_their_high_bits() {
    let found = Twins::new(Verona).seed(1).right("fast+pool-compares-low-words").find(2_000);
    assert!(found.unwrap().size <= 4);
}

#[test]
fn feedback_chooses_the_same_cases_whatever_the_jobs_and_after_a_stop() {
    let desk = tempfile::tempdir().unwrap();
    let totals = |options: &str| {
        let summary = twinstep(desk.path(), 0, &format!("fuzz arete --seed 1 {options}"), &[]);
        ["steps", "shapes", "maxima"].map(|key| summary[key].clone())
    };
    let whole = totals("--cases 900 --jobs 1 --out whole");
    assert_ne!(whole, totals("--cases 900 --blind"));
    assert_eq!(whole, totals("--cases 900 --jobs 3 --out jobs"));

    totals("--cases 400 --out stopped");
    let state = desk.path().join("stopped/campaign.json");
    let mut stored: serde_json::Value =
        serde_json::from_slice(&std::fs::read(&state).unwrap()).unwrap();
    stored["finished"] = false.into();
    std::fs::write(state, stored.to_string()).unwrap();
    assert_eq!(whole, totals("--cases 900 --out stopped"));
    assert!(!desk.path().join("stopped/earlier").exists());
}
