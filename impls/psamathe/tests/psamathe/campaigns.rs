//! Generated programs in lockstep, with and without faults.

use twinstep_core::Language;
use twinstep_core::testing::Twins;
use twinstep_psamathe::Psamathe;

fn small() -> Twins {
    Twins::new(Psamathe).feature("long-tails", false)
}

#[test]
fn the_machines_agree_and_every_rule_fires() {
    let coverage = Twins::new(Psamathe).assert_agree(600);
    assert_eq!(coverage.unfired, [""; 0]);
    assert_eq!(coverage.ungenerated, [""; 0]);
    assert!(coverage.inconclusive < 12, "{coverage:?}");
    for (dimension, least) in [("call depth", 17), ("collection entries", 65), ("integer bits", 63)]
    {
        assert!(coverage.maxima[dimension] >= least, "{coverage:?}");
    }
}

#[test]
fn the_machines_agree_on_ill_typed_programs() {
    small().feature("ill-typed", true).assert_agree(700);
}

#[test]
fn the_machines_agree_on_unguided_programs() {
    small().feature("unguided", true).assert_agree(300);
}

#[test]
fn every_fault_is_found_and_shrunk() {
    let faults = Psamathe.info().faults;
    assert!(faults.len() >= 25);
    for fault in faults.iter().filter(|fault| fault.unseen_batch.is_none()) {
        let found = small().right(&format!("fast+{}", fault.name)).find(20_000);
        let found = found.unwrap_or_else(|| panic!("{} was not found", fault.name));
        assert!(found.size <= 20, "{}:\n{}", fault.name, found.case);
    }
}

/// With one fault on both sides, only an invariant can object.
#[test]
fn the_invariants_catch_faults_that_both_sides_share() {
    for (fault, invariant) in
        [("undo-appends", "restored"), ("loan-kept", "conserved"), ("element-stays", "quantity")]
    {
        let side = format!("fast+{fault}");
        // Which of several invariants breaks first depends on the program.
        let find = |seed| small().seed(seed).left(&side).right(&side).find(20_000).expect(fault);
        assert!((0..4).any(|seed| find(seed).signature.ends_with(invariant)), "{fault}");
    }
}

#[test]
fn a_unique_record_may_not_be_made_twice() {
    let side = "naive+unique-unchecked";
    let after_zero = |arguments| {
        let program = format!(
            "type Id is unique {{ n : nat, on : bool }} ;
            new Id(0, true) --> consume  new Id({arguments}) --> consume"
        );
        Twins::new(Psamathe).left(side).right(side).diff(&program)
    };
    assert!(after_zero("0, false").is_ok());
    assert!(after_zero("var z : nat, true").unwrap_err().contains("an equal `Id` was made before"));
}

#[test]
fn a_unique_value_that_is_no_asset_may_not_multiply() {
    let program = "type Badge is unique bool ;
        new Badge(true) --> var badge : Badge  copy(badge) --> consume";
    Twins::new(Psamathe).diff(program).unwrap();
    let side = "fast+copy-keeps-names";
    let failure = Twins::new(Psamathe).left(side).right(side).diff(program).unwrap_err();
    assert!(format!("{failure:?}").contains("a `Badge` appeared without `new`"), "{failure:?}");
}

#[test]
fn every_unseen_fault_diverges_on_its_witness() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpus/psamathe/deep");
    let mut faults = Psamathe.info().faults;
    faults.retain(|fault| fault.unseen_batch.is_some());
    assert!(faults.len() >= 9);
    for name in faults.iter().map(|fault| fault.name) {
        let witness = std::fs::read_to_string(format!("{folder}/{name}.flow")).expect(name);
        // The corpus replay shows that the witness passes without the fault.
        let twins = twinstep_core::testing::Twins::new(Psamathe).right(&format!("fast+{name}"));
        assert!(twins.diff(&witness).is_err(), "{name} does not show");
    }
}
