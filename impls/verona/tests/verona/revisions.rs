//! The side `verona-0331:naive` parts from 04-08 where the edit changed a rule, and only there.

use twinstep_core::testing::Twins;
use twinstep_verona::Verona;

fn diff(name: &str) -> Result<String, String> {
    let path = crate::corpus::folder("verona").join(name).with_extension("vsem");
    let twins = Twins::new(Verona).right("verona-0331:naive");
    twins.diff(&std::fs::read_to_string(path).unwrap()).map(|outcome| outcome.to_string())
}

#[test]
fn what_did_not_change_agrees_step_by_step() {
    assert_eq!(diff("region-tree-dies-from-the-root").unwrap(), "value true");
    assert_eq!(diff("dynamic-call").unwrap(), "value 2");
}

#[test]
fn merging_a_child_into_its_parent_changed() {
    let why = diff("merge-child-into-parent").unwrap_err();
    assert!(why.contains("merge bad-target") && why.contains("merge child"), "{why}");
}

#[test]
fn freezing_a_parented_region_changed() {
    let why = diff("freeze-parented-region").unwrap_err();
    assert!(why.contains("freeze bad-target") && why.contains("freeze parented"), "{why}");
}

#[test]
fn a_behavior_is_not_run_on_the_older_rules() {
    let why = diff("when-fills-its-result").unwrap_err();
    assert!(why.contains("03-31 lacks"), "{why}");
}
