//! The faults that can be switched on in `fast`.

use std::collections::BTreeSet;

use twinstep_core::testing::Twins;
use twinstep_core::{Ending, Language, Limits, Outcome};
use twinstep_verona::{Verona, Verona0331};

#[test]
fn the_benchmark_is_large_and_its_names_are_distinct() {
    let faults = Verona.info().faults;
    assert!(faults.len() >= 60 && faults.iter().filter(|fault| fault.deep).count() >= 15);
    assert_eq!(faults.iter().map(|fault| fault.name).collect::<BTreeSet<_>>().len(), faults.len());
}

#[test]
fn each_revision_lists_only_what_it_can_show() {
    let has = |info: twinstep_core::Info, name| info.faults.iter().any(|fault| fault.name == name);
    assert!(
        has(Verona.info(), "when-queues-per-name")
            && !has(Verona0331.info(), "when-queues-per-name")
    );
    assert!(
        has(Verona0331.info(), "merge-keeps-entry-point")
            && !has(Verona.info(), "merge-keeps-entry-point")
    );
}

#[test]
fn a_campaign_finds_and_shrinks_bugs_of_the_real_runtime() {
    for fault in [
        "release-skips-immutable",
        "release-skips-same-region",
        "pop-skips-release",
        "new-keeps-stack-count",
        "teardown-requeues-members",
        "freed-cown-keeps-content",
    ] {
        let found = Twins::new(Verona).right(&format!("fast+{fault}")).find(5_000).expect(fault);
        assert!(found.size <= 15, "{fault}:\n{}", found.case);
    }
}

/// The repaired rules cannot deadlock, since queues are ordered and every sender ends. Broken ones
/// can: here a leaked frame object keeps a captured region busy, or a behaviour waits for itself.
#[test]
fn a_behaviour_that_can_never_start_is_a_deadlock() {
    let program = "type Leaf
        type Box { f: Leaf }
        func hold(c: Leaf): Bool {
          bind s (new Box (f c))
          bind t (new true)
          return t
        }
        func main(): Bool {
          bind k (when Bool { bind t (new true) return t })
          bind j (dup k)
          bind c (new RegionRC Leaf)
          bind d (dup c)
          bind h (call hold d)
          bind r (when Bool (write j k) (capture c) { bind t (new true) return t })
          bind t (new true)
          return t
        }";
    let ending = |side| Twins::new(Verona).run(side, program, Limits::CAMPAIGN).0;
    assert_eq!(ending("naive"), Ending::Done(Outcome::value("true")));
    for side in ["naive+frame-objects-leak", "fast+when-queues-per-name"] {
        assert_eq!(ending(side), Ending::Done(Outcome::error(Outcome::DEADLOCK, 0)), "{side}");
    }
}

#[test]
fn every_unseen_fault_diverges_on_its_witness() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpus/verona/deep");
    let mut faults = Verona.info().faults;
    faults.retain(|fault| fault.unseen_batch.is_some());
    assert!(faults.len() >= 13);
    for name in faults.iter().map(|fault| fault.name) {
        let witness = std::fs::read_to_string(format!("{folder}/{name}.vsem")).expect(name);
        // The corpus replay shows that the witness passes without the fault.
        let twins = twinstep_core::testing::Twins::new(Verona).right(&format!("fast+{name}"));
        assert!(twins.diff(&witness).is_err(), "{name} does not show");
    }
}
