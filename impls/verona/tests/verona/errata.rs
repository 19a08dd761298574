//! Each erratum shows its symptom on its witness, and never makes `naive` panic.

use twinstep_core::testing::Twins;
use twinstep_core::{Ending, Features, Language, Limits};
use twinstep_verona::{Verona, Verona0331};

#[test]
fn the_errata_of_04_08_reproduce() {
    assert!(Twins::new(Verona).assert_errata() >= 35);
}

#[test]
fn the_errata_of_03_31_reproduce() {
    assert!(Twins::new(Verona0331).assert_errata() >= 12);
}

fn assert_each_switch_only_misbehaves(language: impl Language + Copy) {
    let (twins, info) = (Twins::new(language), language.info());
    let features = Features::defaults(&info);
    let mut random = fastrand::Rng::with_seed(1);
    let mut limits = Limits::CAMPAIGN;
    limits.steps = 500;
    for erratum in info.errata.iter().filter(|erratum| erratum.witness().is_some()) {
        for _ in 0..25 {
            let bytes: Vec<u8> = std::iter::repeat_with(|| random.u8(..)).take(512).collect();
            let program = language.generate(&mut arbitrary::Unstructured::new(&bytes), &features);
            let text = language.print(&program);
            let (ending, _) = twins.run(&format!("naive+{}", erratum.name), &text, limits);
            let crashed = matches!(ending, Ending::Crash(_));
            assert!(!crashed, "{}: {ending:?}\n{text}", erratum.name);
        }
    }
}

#[test]
fn the_rules_as_written_run_on_through_broken_states() {
    assert_each_switch_only_misbehaves(Verona);
    assert_each_switch_only_misbehaves(Verona0331);
}
