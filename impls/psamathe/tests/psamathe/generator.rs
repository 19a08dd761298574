//! What the generator promises of its programs.

use crate::{Program, default_features, generated};
use arbitrary::Unstructured;
use std::collections::BTreeSet;
use twinstep_core::{Language, Limits, Move, Side};
use twinstep_psamathe::Psamathe;

fn lines_stepped(program: &Program) -> Vec<u32> {
    let mut fast = Psamathe.implementation(&Side::fast()).unwrap().unwrap();
    let mut machine = fast.start(program, Limits::CAMPAIGN);
    let step = || machine.next_move(Move::NO_ACTOR).map(|chosen| machine.step(chosen).line);
    std::iter::from_fn(step).take(3_000).collect()
}

#[test]
fn programs_are_well_typed_and_read_back_as_themselves() {
    for seed in 0..1_500 {
        let program = generated(seed, &default_features().set("unguided", seed % 4 == 0));
        let text = Psamathe.print(&program);
        let read = Psamathe.parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(Psamathe.check(&read), Ok(()), "\n{text}");
        assert_eq!(Psamathe.print(&read), text);
        assert_eq!(lines_stepped(&read), lines_stepped(&program), "\n{text}");
    }
}

#[test]
fn no_bytes_make_an_empty_program() {
    let program = Psamathe.generate(&mut Unstructured::new(&[]), &default_features());
    assert_eq!(Psamathe.size(&program), 0);
}

#[test]
fn near_misses_break_many_different_rules() {
    let features = default_features().set("ill-typed", true);
    let errors = (0..1_000).filter_map(|seed| Psamathe.check(&generated(seed, &features)).err());
    let kinds: Vec<_> = errors.map(|error| error.kind).collect();
    assert!(kinds.len() > 400, "only {} are ill typed", kinds.len());
    let kinds = BTreeSet::from_iter(kinds);
    assert!(kinds.len() >= 12, "{kinds:?}");
}

#[test]
fn each_feature_can_be_left_out() {
    for (feature, mark) in [
        ("transformers", "--> f"),
        ("generics", "transformer f1["),
        ("filters", "such that"),
        ("try", "try {"),
        ("maps", "map "),
    ] {
        let appears = |is_on| {
            let features = default_features().set(feature, is_on);
            (0..150).any(|seed| Psamathe.print(&generated(seed, &features)).contains(mark))
        };
        assert_eq!([appears(true), appears(false)], [true, false], "{feature}");
    }
}
