//! What the generator promises of its programs.

use crate::{Program, default_features, generated};
use arbitrary::Unstructured;
use std::collections::BTreeSet;
use twinstep_core::{Candidates, Language, Limits, Move, Side};
use twinstep_psamathe::Psamathe;

fn lines_stepped(program: &Program) -> Vec<u32> {
    let mut fast = Psamathe.implementation(&Side::fast()).unwrap().unwrap();
    let mut machine = fast.start(program, Limits::CAMPAIGN);
    let step = || machine.next_move(Move::NO_ACTOR).map(|chosen| machine.step(chosen).line);
    std::iter::from_fn(step).take(3_000).collect()
}

#[test]
fn programs_are_well_typed_and_read_back_as_themselves() {
    for seed in 0..1_000 {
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
        ("spellings", "spelling"),
        ("long-tails", "4294967"),
    ] {
        let appears = |is_on| {
            let features = default_features().set(feature, is_on);
            (0..150).any(|seed| Psamathe.print(&generated(seed, &features)).contains(mark))
        };
        assert_eq!([appears(true), appears(false)], [true, false], "{feature}");
    }
}

/// Shrinks the first program that has `mark` far more often than a bug needs it, until it has at
/// most twice as many. Returns how many candidates that took.
fn candidates_to_shrink(
    mut programs: impl Iterator<Item = Program>,
    mark: &str,
    needed: usize,
) -> usize {
    let marks = |program: &Program| Psamathe.print(program).matches(mark).count();
    let measure = |program: &Program| (Psamathe.size(program), Psamathe.print(program).len());
    let mut best = programs.find(|each| marks(each) > 12 * needed).expect(mark);
    let (mut position, mut runs) = (0, 0);
    while marks(&best) > 2 * needed && runs < 1_000 {
        let (skip, mut better) = (position, None);
        let mut attempt = |candidate: Option<Program>| {
            runs += usize::from(candidate.is_some());
            better = candidate
                .filter(|each| marks(each) >= needed && measure(each) < measure(&best))
                .and_then(|each| Psamathe.parse(&Psamathe.print(&each)).ok());
            position += usize::from(better.is_none());
            better.is_some()
        };
        Psamathe.shrink(&best, &mut Candidates::new(skip, &mut attempt));
        match better {
            Some(better) => best = better,
            None if skip == 0 => panic!("{mark} stays in\n{}", Psamathe.print(&best)),
            None => position = 0,
        }
    }
    runs
}

#[test]
fn large_programs_shrink_in_few_steps() {
    let features = default_features();
    for mark in ["var v", "key : any nat |->", "transformer", ", p"] {
        let programs = (0..10_000).map(|seed| generated(seed, &features));
        let candidates = candidates_to_shrink(programs, mark, 3);
        assert!(candidates < 150, "{mark}: {candidates}");
    }
}
