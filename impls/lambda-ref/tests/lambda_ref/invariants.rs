//! Each invariant fails on a state that breaks it.

use crate::twins;
use twinstep_core::{Ending, Language, NodeId, Observation, Outcome, Side, Snapshot, Symbol};
use twinstep_lambda_ref::LambdaRef;

const TERM: Symbol = Symbol::short("term");
const OF: Symbol = Symbol::short("of");
const VALUE: Symbol = Symbol::short("value");
const NODE: NodeId = NodeId::new(0, 0);
const CELL: NodeId = NodeId::new(1, 0);

/// What the last of some states breaks, in a run of a program of type Nat.
fn broken(states: &[fn(&mut Snapshot)], ending: Option<&Ending>) -> Vec<&'static str> {
    let mut checker = LambdaRef.invariants(&Side::naive()).unwrap();
    checker.start(&LambdaRef.parse("!(ref 1)").unwrap());
    let mut broken = Vec::new();
    for write in states {
        assert_eq!(broken, []);
        let mut state = Snapshot::new();
        write(&mut state);
        state.normalize();
        checker.check(&Observation::new(&state, None, ending), &mut broken);
    }
    broken.iter().map(|violation| violation.invariant).collect()
}

fn load(state: &mut Snapshot) {
    state.root().attr(TERM, NODE);
    state.node(NODE, "deref".into()).attr(OF, CELL);
}

fn load_of_one(state: &mut Snapshot) {
    load(state);
    state.node(CELL, "cell".into()).age(0).attr(VALUE, 1);
}

#[test]
fn stopping_at_a_redex_breaks_progress() {
    assert_eq!(broken(&[load_of_one], None), [""; 0]);
    let stuck = Ending::Done(Outcome::error("stuck", 0));
    assert_eq!(broken(&[load_of_one], Some(&stuck)), ["progress"]);
}

#[test]
fn a_cell_keeps_its_type_and_its_place() {
    let retyped = |state: &mut Snapshot| {
        load(state);
        state.node(CELL, "cell".into()).age(0).attr(VALUE, true);
    };
    assert_eq!(broken(&[load_of_one, retyped], None), ["store_typing"]);
    assert_eq!(
        broken(&[load_of_one, |state| _ = state.root().attr(TERM, 1)], None),
        ["store_typing"]
    );
}

#[test]
fn other_types_dangling_locations_and_cycles_break_preservation() {
    let cycle = |state: &mut Snapshot| {
        state.root().attr(TERM, NODE);
        state.node(NODE, "pred".into()).attr(OF, NODE);
    };
    for state in [load, cycle, |state: &mut Snapshot| _ = state.root().attr(TERM, true)] {
        assert_eq!(broken(&[state], None), ["preservation"]);
    }
}

#[test]
fn they_catch_a_fault_that_both_sides_share() {
    let side = "fast+assign-returns-value";
    let found = twins().left(side).right(side).find(100).unwrap();
    assert_eq!(found.signature, "invariant/E-Assign/preservation");
}
