//! Comparing what each step changed, against comparing whole states. `benches/lockstep.rs` makes
//! the same checks on more programs.

use twinstep_arete::Arete;
use twinstep_core::Language;
use twinstep_core::testing::Twins;

const CORPUS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpus/arete");

#[test]
fn changes_never_look_wrong_while_the_sides_agree() {
    assert_eq!(Twins::new(Arete).assert_tracking_is_exact(CORPUS, 30), 0);
}

#[test]
fn both_modes_stop_at_the_same_step_with_each_fault_and_erratum() {
    let unseen = Twins::new(Arete).assert_tracking_sees_switches(CORPUS, 20, 1);
    assert!(unseen.iter().all(|side| side.starts_with("fast+")), "{unseen:?}");
    assert!(unseen.len() < Arete.info().faults.len() / 2, "{unseen:?}");
}
