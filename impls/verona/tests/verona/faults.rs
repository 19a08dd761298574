//! The faults that can be switched on in `fast`.

use std::collections::BTreeSet;

use twinstep_core::Language;
use twinstep_core::testing::Twins;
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
