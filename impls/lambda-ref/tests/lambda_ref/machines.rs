//! `naive` against `fast`, with and without their switches.

use crate::{repository, twins};
use twinstep_core::{Ending, Language, Limits, Outcome};
use twinstep_lambda_ref::LambdaRef;

/// Runs `body` for each n from `count` down to 1, where `f` is a cell of a function, then `last`.
fn counted_loop(count: u32, body: &str, last: &str) -> String {
    format!(
        "(λf:Ref (Nat → Nat). λk:Ref (Nat → Nat).
           k := (λn:Nat. if iszero n then {last} else ({body})); (!k) {count})
         (ref λx:Nat. x) (ref λx:Nat. x)"
    )
}

#[test]
fn the_corpus_passes_and_fires_every_rule() {
    assert_eq!(twins().assert_corpus(repository("corpus/lambda-ref")), [""; 0]);
}

#[test]
fn generated_programs_agree_and_mostly_end() {
    for ill_typed in [false, true] {
        let coverage = twins()
            .feature("long-tails", false)
            .feature("ill-typed", ill_typed)
            .assert_agree(1_500);
        assert_eq!(coverage.unfired, [""; 0]);
        assert!(coverage.inconclusive < 15);
    }
}

#[test]
fn a_campaign_writes_every_form_and_goes_far() {
    let coverage = twins().assert_agree(5_000);
    assert_eq!(coverage.ungenerated, [""; 0]);
    assert!(coverage.inconclusive < 10, "{coverage:?}");
    for (dimension, least) in [("call depth", 257), ("cell nodes", 65), ("integer bits", 33)] {
        assert!(coverage.maxima[dimension] >= least, "{coverage:?}");
    }
}

#[test]
fn every_fault_is_found_and_shrunk() {
    let faults = LambdaRef.info().faults;
    assert!(faults.len() >= 15);
    for fault in faults.iter().filter(|fault| fault.unseen_batch.is_none()) {
        let found = twins().right(&format!("fast+{}", fault.name)).find(5_000).expect(fault.name);
        assert!(found.size <= 35, "{}: {found:?}", fault.name);
    }
}

#[test]
fn every_witness_shows_its_symptom() {
    assert_eq!(twins().assert_errata(), 4);
}

#[test]
fn deep_recursion_and_long_chains_of_closures_need_no_large_stack() {
    let recursion = |count| counted_loop(count, "succ ((!k) (pred n))", "0");
    let wrap = "f := (λg:Nat → Nat. λx:Nat. succ (g x)) (!f); (!k) (pred n)";
    for (side, count) in [("fast", 200_000), ("naive", 1_000)] {
        for text in [recursion(count), counted_loop(count, wrap, "(!f) 0")] {
            let expected = Ending::Done(Outcome::value(count.to_string()));
            assert_eq!(twins().run(side, &text, Limits::RUN).0, expected);
        }
    }
}

#[test]
fn both_sides_stop_at_the_same_depth() {
    let text = counted_loop(1_000, "succ ((!k) (pred n))", "0");
    let [naive, fast] = ["naive", "fast"].map(|side| twins().run(side, &text, Limits::CAMPAIGN));
    assert_eq!(naive, fast);
    assert!(matches!(naive.0, Ending::Limit(limit) if limit.contains("--max-depth")));
}

#[test]
fn a_term_that_doubles_is_inconclusive_and_still_runs() {
    let double = "f := (λg:Nat → Nat. λx:Nat. g (g x)) (!f); (!k) (pred n)";
    let text = counted_loop(100, double, "7");
    assert!(twins().left("fast").diff(&text).unwrap_err().contains("--max-heap"));
    assert!(twins().diff(&text).unwrap_err().contains("--max-heap"));
    assert_eq!(twins().run("fast", &text, Limits::RUN).0, Ending::Done(Outcome::value("7")));
}

#[test]
fn every_unseen_fault_diverges_on_its_witness() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpus/lambda-ref/deep");
    let mut faults = LambdaRef.info().faults;
    faults.retain(|fault| fault.unseen_batch.is_some());
    assert!(faults.len() >= 7);
    for name in faults.iter().map(|fault| fault.name) {
        let witness = std::fs::read_to_string(format!("{folder}/{name}.lam")).expect(name);
        // The corpus replay shows that the witness passes without the fault.
        let twins = twinstep_core::testing::Twins::new(LambdaRef).right(&format!("fast+{name}"));
        assert!(twins.diff(&witness).is_err(), "{name} does not show");
    }
}
