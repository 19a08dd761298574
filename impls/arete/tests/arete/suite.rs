//! The author's own tests, and the benchmark programs.

use std::fs::read_to_string;
use std::path::Path;

use serde_json::Value;
use twinstep_core::testing::shared_suite;
use twinstep_core::{Ending, Limits, Outcome};

use crate::twins;

/// Each entry of a folder's `expected.json`, with its program.
fn cases(folder: &Path) -> Vec<(Value, String)> {
    let read = |name: &str| read_to_string(folder.join(name)).unwrap();
    let entries: Vec<Value> = serde_json::from_str(&read("expected.json")).unwrap();
    assert!(!entries.is_empty());
    entries
        .into_iter()
        .map(|entry| (entry.clone(), read(entry["file"].as_str().unwrap())))
        .collect()
}

#[test]
fn the_authors_tests_pass_on_each_machine_and_in_lockstep() {
    let Some(suite) = shared_suite("arete") else { return };
    for (entry, program) in cases(&suite) {
        let allowed: Vec<Outcome> = serde_json::from_value(entry["outcomes"].clone()).unwrap();
        let outcome = twins().diff(&program).unwrap_or_else(|why| panic!("{entry}: {why}"));
        assert!(allowed.contains(&outcome), "{entry}: {outcome}");
        for side in ["naive", "fast"] {
            assert_eq!(twins().run(side, &program, Limits::RUN).0, Ending::Done(outcome.clone()));
        }
    }
}

#[test]
fn the_benchmarks_give_their_results_in_as_many_steps_on_each_machine() {
    let Some(suite) = shared_suite("arete") else { return };
    for (entry, program) in cases(&suite.join("bench")) {
        let [naive, fast] = ["naive", "fast"].map(|side| twins().run(side, &program, Limits::RUN));
        assert_eq!(fast.0, Ending::Done(Outcome::value(entry["result"].as_str().unwrap())));
        assert_eq!(naive, fast);
    }
}
