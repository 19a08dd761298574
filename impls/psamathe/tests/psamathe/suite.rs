//! The author's own tests, against the final states that he recorded.

use serde_json::Value;
use std::fs::read_to_string;
use twinstep_core::testing::{Twins, shared_suite};
use twinstep_core::{Ending, Limits};
use twinstep_psamathe::Psamathe;

#[test]
fn every_program_ends_with_its_recorded_variables() {
    let Some(suite) = shared_suite("psamathe") else { return };
    let expected = read_to_string(suite.join("expected.json")).unwrap();
    let cases: Vec<Value> = serde_json::from_str(&expected).unwrap();
    assert!(!cases.is_empty());
    let twins = Twins::new(Psamathe);
    for case in cases {
        let file = case["file"].as_str().unwrap();
        let text = read_to_string(suite.join(file)).unwrap();
        let outcome = twins.diff(&text).unwrap_or_else(|why| panic!("{file}: {why}"));
        let vars: Value = serde_json::from_str(outcome.vars.as_ref().unwrap()).unwrap();
        assert_eq!((&vars, &outcome.error), (&case["vars"], &None), "{file}");
        for side in ["naive", "fast"] {
            let ending = twins.run(side, &text, Limits::RUN).0;
            assert_eq!(ending, Ending::Done(outcome.clone()), "{file} on {side}");
        }
    }
}
