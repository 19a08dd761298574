//! A rule file as a side.

use crate::{repository, twins};
use std::path::Path;
use twinstep_core::testing::{Twins, shared_suite};

fn against(path: &Path) -> Twins {
    twins().left(&format!("rules:{}", path.display())).feature("long-tails", false)
}

fn ours() -> Twins {
    against(&repository("examples/rules/lambda-ref.md"))
}

#[test]
fn our_rule_file_agrees_with_fast() {
    // The cases under `deep` are too large for a search, and for numerals in unary.
    let entries = repository("corpus/lambda-ref").read_dir().unwrap();
    let paths = entries.map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with("deep"));
    let unfired = paths.map(|path| ours().assert_corpus(path)).reduce(|mut unfired, more| {
        unfired.retain(|rule| more.contains(rule));
        unfired
    });
    assert_eq!(unfired, Some(Vec::new()));
    assert_eq!(ours().assert_agree(500).unfired, [""; 0]);
    ours().feature("ill-typed", true).assert_agree(500);
}

#[test]
fn so_does_one_with_nothing_built_in() {
    let released = against(&repository("impls/rules/tests/inputs/released/lambda-ref.md"));
    assert_eq!(released.assert_agree(200).unfired, [""; 0]);
}

#[test]
fn it_finds_a_fault() {
    assert!(ours().right("fast+stale-load").find(500).unwrap().size <= 20);
}

#[test]
fn only_the_ill_typed_mode_sees_a_rule_that_accepts_too_much() {
    let folder = tempfile::tempdir().unwrap();
    let (path, base) = (folder.path().join("lax.md"), repository("examples/rules/lambda-ref"));
    let lax = "rule E-SeqNext { (($v ; $t) | $μ) ~> ($t | $μ) }";
    std::fs::write(&path, format!("import {}\n{lax}", base.display())).unwrap();
    assert!(against(&path).find(200).is_none());
    assert_eq!(against(&path).feature("ill-typed", true).find(200).unwrap().size, 3);
}

#[test]
fn the_spec_file_runs_as_far_as_its_defects() {
    let Some(suite) = shared_suite("rules") else { return };
    let spec = against(&suite.join("2017/13-1-references.txt"));
    assert_eq!(spec.diff("!(ref unit)").unwrap().to_string(), "value unit");
    assert!(spec.diff("(λx:Unit. x) unit").unwrap_err().contains("[ a ↦ unit ] a"));
    assert!(spec.diff("!(ref (ref unit))").unwrap_err().contains("two derivations"));
}
