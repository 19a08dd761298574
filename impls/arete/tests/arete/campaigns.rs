//! The generator, the corpus, the errata and the faults.

use std::collections::{BTreeMap, BTreeSet};

use twinstep_arete::Arete;
use twinstep_core::{Ending, Features, Language, Limits, Move, Side, arbitrary::Unstructured};

use crate::{all_features, bytes, generated, twins};

/// How many of the generated programs end in each way, on `fast`.
fn endings(programs: u64, features: &Features) -> BTreeMap<String, u64> {
    let (twins, mut counts) = (twins(), BTreeMap::new());
    for seed in 0..programs {
        let kind = match twins.run("fast", &generated(seed, features), Limits::CAMPAIGN).0 {
            Ending::Done(outcome) => outcome.error.unwrap_or("value".into()),
            Ending::Limit(_) => "limit".into(),
            other => panic!("seed {seed}: {other:?}"),
        };
        *counts.entry(kind).or_default() += 1;
    }
    counts
}

#[test]
fn the_machines_agree_on_every_rule() {
    assert_eq!(twins().assert_agree(1_000).unfired, [""; 0]);
}

#[test]
fn the_machines_agree_on_what_only_the_prose_allows() {
    twins().feature("prose", true).seed(1).assert_agree(300);
}

/// Swapping words ignores the generator's tracking, and so reaches states that it avoids.
#[test]
fn the_machines_agree_on_programs_with_swapped_words() {
    let kinds: [&[&str]; 4] = [
        &["let ", "var ", "inout ", "ref "],
        &[" u", " v", " w", " sum", " &u", " *v", " u[0]", " null"],
        &["(u", "(v", "(w", "(&sum", "(⟨u, v⟩"],
        &["copy(", "split(", "permission(", "upgrade(", "(spawn ", "(wait "],
    ];
    let (twins, mut random, mut compared) = (twins(), fastrand::Rng::with_seed(2), 0);
    for seed in 0..3_000 {
        let mut text = generated(seed, &all_features());
        for _ in 0..3 {
            let words = random.choice(kinds).unwrap();
            let found: Vec<_> = words.iter().flat_map(|word| text.match_indices(word)).collect();
            if let Some(range) = random.choice(found).map(|(at, word)| at..at + word.len()) {
                text.replace_range(range, random.choice(words).unwrap());
            }
        }
        if Arete.parse(&text).is_ok()
            && matches!(twins.run("fast", &text, Limits::CAMPAIGN).0, Ending::Done(_))
        {
            twins.diff(&text).unwrap_or_else(|why| panic!("{why}\n{text}"));
            compared += 1;
        }
    }
    assert!(compared > 500, "{compared}");
}

#[test]
fn most_programs_end_in_a_value_and_the_rest_in_every_error() {
    let counts = endings(6_000, &all_features());
    assert!(counts["value"] > 3_000 && counts.get("limit").is_none_or(|n| *n < 120), "{counts:?}");
    let kinds = "undefined bad-operand bad-index division-by-zero assertion no-read-permission \
        no-write-permission bad-address bind-needs-full-permission inout-not-restored \
        transfer-mismatch leak deadlock";
    assert!(kinds.split(' ').all(|kind| counts.contains_key(kind)), "{counts:?}");
}

#[test]
fn without_errors_nearly_every_program_ends_in_a_value() {
    let counts = endings(1_000, &all_features().set("errors", false));
    assert!(counts["value"] > 900, "{counts:?}");
}

#[test]
fn a_feature_that_is_left_out_does_not_appear() {
    let marks = [
        ("futures", "spawn"),
        ("modules", "module"),
        ("closures", "fun ("),
        ("fractions", "<- "),
        ("types", "const"),
        ("operators", " * "),
        ("operators", " or "),
        ("big-numbers", "92233720368"),
    ];
    for (feature, mark) in marks {
        let appears = |on| {
            let features = all_features().set(feature, on);
            (0..400).map(|seed| generated(seed, &features)).find(|text| text.contains(mark))
        };
        assert!(appears(true).is_some(), "{feature}");
        assert_eq!(appears(false), None, "{feature}");
    }
    let bare = endings(300, &Features::default());
    assert!(bare["value"] > 280, "{bare:?}");
}

#[test]
fn every_form_is_written() {
    let mut written = Vec::new();
    for seed in 0..1_000 {
        let program = Arete.generate(&mut Unstructured::new(&bytes(seed)), &all_features());
        Arete.forms(&Arete.parse(&Arete.print(&program)).unwrap(), &mut written);
    }
    assert_eq!(BTreeSet::from_iter(written), BTreeSet::from_iter(Arete.info().forms));
}

#[test]
fn a_comment_after_a_statement_is_kept() {
    let text = "// gone\nfun main() {\n  ! 1; /* a; b */\n  ! 2; //@ gone\n  ! 3; ! 4; // gone\n  return 0; // c\n}";
    let kept = "fun main() {\n  ! 1; /* a; b */\n  ! 2;\n  ! 3;\n  ! 4;\n  return 0; // c\n}\n";
    assert_eq!(Arete.print(&Arete.parse(text).unwrap()), kept);
}

#[test]
fn a_generated_program_has_the_lines_of_its_text() {
    let mut fast = Arete.implementation(&Side::fast()).unwrap().unwrap();
    let mut lines = |program| {
        let (mut machine, mut last) = (fast.start(&program, Limits::CAMPAIGN), Move::NO_ACTOR);
        let next_line = || {
            let chosen = machine.next_move(last)?;
            last = chosen.actor;
            Some(machine.step(chosen).line)
        };
        std::iter::from_fn(next_line).take(3_000).collect::<Vec<_>>()
    };
    for seed in 0..1_000 {
        let program = Arete.generate(&mut Unstructured::new(&bytes(seed)), &all_features());
        let text = Arete.print(&program);
        assert_eq!(lines(program), lines(Arete.parse(&text).unwrap()), "{text}");
    }
}

#[test]
fn the_next_move_of_naive_is_the_default_among_its_moves() {
    let mut naive = Arete.implementation(&Side::naive()).unwrap().unwrap();
    for seed in 0..1_000 {
        let program = Arete.generate(&mut Unstructured::new(&bytes(seed)), &all_features());
        let (mut machine, mut last) = (naive.start(&program, Limits::CAMPAIGN), Move::NO_ACTOR);
        for _ in 0..3_000 {
            let mut moves = Vec::new();
            machine.moves(&mut moves);
            let next = machine.next_move(last);
            assert_eq!(next, Move::default_among(&moves, last), "seed {seed}");
            let Some(chosen) = next else { break };
            machine.step(chosen);
            last = chosen.actor;
        }
    }
}

#[test]
fn the_corpus_passes_and_fires_every_rule() {
    let corpus = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpus/arete");
    assert_eq!(twins().assert_corpus(corpus), [""; 0]);
}

#[test]
fn every_erratum_shows_its_symptom() {
    assert_eq!(
        twins().assert_errata(),
        Arete.info().errata.iter().filter_map(|e| e.witness()).count()
    );
}

#[test]
fn no_erratum_makes_naive_crash() {
    let twins = twins();
    for (erratum, first) in
        Arete.info().errata.iter().filter(|e| e.witness().is_some()).zip((0..).step_by(40))
    {
        for text in (first..first + 40).map(|seed| generated(seed, &all_features())) {
            let ending = twins.run(&format!("naive+{}", erratum.name), &text, Limits::CAMPAIGN).0;
            assert!(!matches!(ending, Ending::Crash(_)), "{}: {ending:?}\n{text}", erratum.name);
        }
    }
}

#[test]
fn ordinary_faults_are_found_and_shrunk() {
    for fault in ["mul-left-twice", "return-in-while", "write-keeps-old", "spawn-borrows"] {
        let found = twins().right(&format!("fast+{fault}")).find(3_000).expect(fault);
        assert!(found.size <= 6, "{fault}:\n{}", found.case);
    }
}

#[test]
fn exploring_tells_apart_states_that_differ_only_in_position() {
    let outcomes = |program| -> Vec<_> {
        twins().explore(program, 10_000).iter().map(|(outcome, _)| outcome.to_string()).collect()
    };
    let repeats = "fun zero() { return 0; } fun main() { ! zero(); ! zero(); return - - - -0; }";
    assert_eq!(outcomes(repeats), ["value 0"]);
    let waits = "fun main() { var me = spawn 0; me = spawn wait me; return wait me; }";
    assert_eq!(outcomes(waits), ["error deadlock", "value 0"]);
}

#[test]
fn exploring_a_race_finds_each_outcome() {
    let race = "fun main() {
        var n = 1;
        let seen = spawn n + n;
        n = 5;
        return wait seen;
    }";
    let mut outcomes: Vec<_> =
        twins().explore(race, 10_000).iter().map(|(outcome, _)| outcome.to_string()).collect();
    outcomes.sort();
    assert_eq!(outcomes, ["value 10", "value 2", "value 6"]);
}

#[test]
fn merging_states_loses_no_outcome() {
    let hidden = include_str!("../../../../corpus/arete/hidden-temporary-flag.rte");
    twins().assert_merging_is_sound_on(hidden, 1_000_000);
    twins().assert_merging_is_sound(20, 2_000);
}

#[test]
fn every_unseen_fault_diverges_on_its_witness() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpus/arete/deep");
    let mut faults = Arete.info().faults;
    faults.retain(|fault| fault.unseen_batch.is_some());
    assert!(faults.len() >= 11);
    for name in faults.iter().map(|fault| fault.name) {
        let witness = std::fs::read_to_string(format!("{folder}/{name}.rte")).expect(name);
        // The corpus replay shows that the witness passes without the fault.
        let twins = twinstep_core::testing::Twins::new(Arete).right(&format!("fast+{name}"));
        assert!(twins.diff(&witness).is_err(), "{name} does not show");
    }
}
