//! The tests of verona-bc's authors, translated, give the results that they recorded.

use twinstep_core::Outcome;
use twinstep_core::testing::{Twins, shared_suite};
use twinstep_verona::Verona;

#[test]
fn the_authors_suite_passes() {
    let Some(suite) = shared_suite("verona") else { return };
    let read = |name: &str| std::fs::read_to_string(suite.join(name)).unwrap();
    let tests: Vec<serde_json::Value> = serde_json::from_str(&read("expected.json")).unwrap();
    assert!(!tests.is_empty());
    for test in tests {
        let file = test["file"].as_str().unwrap();
        let expected: Outcome = serde_json::from_value(test["outcome"].clone()).unwrap();
        assert_eq!(Twins::new(Verona).diff(&read(file)), Ok(expected), "{file}");
    }
}
