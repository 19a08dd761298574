//! Rule files as languages.

use crate::{Settings, example, input, language_of};
use arbitrary::Unstructured;
use twinstep_core::testing::{Found, Twins};
use twinstep_core::{Candidates, Features, Language};
use twinstep_rules::{Bounds, Engine, RuleFile, RuleLanguage, Term};

/// λ with references, in the dialect that has nothing built in.
const RELEASED: &str = "released/lambda-ref.md";
const MAYBE: Settings = &[("step", "->"), ("type", "$t : $T"), ("value", "v")];
const LAMBDA: Settings = &[
    ("step", "->"),
    ("start", "$t | ∅"),
    ("type", "∅ ⊢ $t : $T"),
    ("state-type", "$Σ ⊆ $Σ' ⊢ $s : $T"),
    ("value", "v"),
];

fn path(name: &str) -> String {
    if name == RELEASED { input(name) } else { example(name) }
}

fn twins(name: &str, settings: Settings) -> Twins {
    Twins::new(RuleLanguage::new(&path(name), settings).unwrap())
}

/// An example with some rules added or replaced.
fn edited(name: &str, edit: &str, settings: Settings) -> Twins {
    Twins::new(language_of(&format!("import {}\n{edit}", path(name)), settings).unwrap())
}

#[track_caller]
fn assert_finds(found: Option<Found>, check: &str, size: usize) {
    let found = found.expect("a finding");
    assert!(found.signature.ends_with(check) && found.size <= size, "{found:?}");
}

#[test]
fn the_planted_mistake_breaks_preservation() {
    assert_finds(twins("maybe.md", MAYBE).find(200), "Or-Some/preservation", 4);
}

#[test]
fn sound_files_pass_with_every_rule_fired_that_can() {
    // Stores grow in order, so the newest location is never below one that is above the others.
    for (name, settings, unfired) in [
        ("maybe-repaired.md", MAYBE, ""),
        (RELEASED, LAMBDA, "Max-Left"),
        ("lambda-ref.md", &[], ""),
    ] {
        let coverage = twins(name, settings).assert_agree(200);
        assert_eq!((coverage.unfired.join(" "), coverage.inconclusive), (unfired.to_owned(), 0));
    }
}

#[test]
fn each_check_finds_its_own_kind_of_mistake() {
    for (edit, check, size) in [
        ("rule Not-No { (not nothing) -> yes }", "progress", 5),
        ("rule Hasty { ($t1 or $t2) -> $t2 }", "determinism", 8),
        ("rule Again { (not yes) -> no }", "unique_derivation", 5),
        ("syntax { $v ::= ... / some yes }", "unique_derivation", 12),
    ] {
        let settings = [
            MAYBE,
            &[("skip", if check == "determinism" { "unique_derivation" } else { "determinism" })],
        ];
        assert_finds(edited("maybe-repaired.md", edit, &settings.concat()).find(500), check, size);
    }
}

#[test]
fn mistakes_with_binders_and_stores_are_found() {
    for edit in [
        "rule Sub-Shadowed { never }",
        "rule Sub-Miss { $x1 with $v for $x is $v }",
        "rule Put-Newest <!> { ($M , $K ↦ $A) with $K ↦ $B is ($M , $K ↦ unit) }",
        "rule Fresh-Entry { (cell 0) is above ($μ , $l ↦ $v) }",
    ] {
        let found = edited(RELEASED, edit, LAMBDA).find(5_000).expect(edit);
        assert!(found.signature.starts_with("invariant") && found.size <= 40, "{edit}: {found:?}");
    }
}

#[test]
fn a_mistake_that_needs_a_write_and_a_read_of_one_cell_is_found() {
    // With no typing of states, only a later read shows what the write did.
    let settings = [LAMBDA[0], LAMBDA[1], LAMBDA[2], LAMBDA[4]];
    let edit = "rule T-Assign { := takes (Ref $A) and $B to Unit }";
    assert_finds(edited(RELEASED, edit, &settings).find(5_000), "progress", 30);
}

#[test]
fn most_generated_programs_run_for_a_while() {
    let language = RuleLanguage::new(&input(RELEASED), LAMBDA).unwrap();
    let mut engine = Engine::new(RuleFile::load(input(RELEASED).as_ref()).unwrap(), Bounds::QUERY);
    let mut steps_of = |seed: u64| {
        let next =
            |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
        let states = std::iter::successors(Some(seed), next).skip(2).take(500);
        let bytes: Vec<_> = states.map(|state| (state >> 56) as u8).collect();
        let program = language.generate(&mut Unstructured::new(&bytes), &Features::default());
        engine.run(&format!("({program}) | ∅").parse().unwrap(), "->", 5).rules.len()
    };
    let long = (0..200).filter(|seed| steps_of(*seed) == 5).count();
    assert!(long > 100, "{long} of 200");
}

#[test]
fn shrinking_runs_calls_and_changes_an_argument_with_its_annotation() {
    let language = RuleLanguage::new(&input(RELEASED), LAMBDA).unwrap();
    let offers = |program: &str, wanted: &str| {
        let is_wanted = &mut |new: Option<Term>| new.is_some_and(|new| new.to_string() == wanted);
        let mut candidates = Candidates::new(0, is_wanted);
        language.shrink(&program.parse().unwrap(), &mut candidates);
        candidates.is_done()
    };
    assert!(offers("(λa:(Bool → Nat). 0) (λb:Bool. 0)", "(λ a : Unit . 0) unit"));
    assert!(offers("ref ((λa:Nat. (ref a)) 0)", "ref (ref 0)"));
    assert!(!offers("(λa:(Bool → Nat). 0) (λb:Bool. 0)", "(λ a : Unit . 0) true"));
}

#[test]
fn the_largest_size_still_gives_programs_that_run() {
    let steps = twins("lambda-ref.md", &[("size", "1000")]).assert_agree(20).steps;
    assert!(steps > 20 * 50, "{steps}");
}

#[test]
fn a_skipped_check_lets_every_successor_be_explored() {
    let twins = edited(
        "maybe-repaired.md",
        "rule Coin { (not yes) -> yes }",
        &[("step", "->"), ("skip", "determinism")],
    );
    let outcomes: Vec<_> =
        twins.explore("not yes", 10).iter().map(|(o, _)| o.to_string()).collect();
    assert_eq!(outcomes, ["value no", "value yes"]);
}

#[test]
fn two_files_are_compared_step_by_step() {
    let twins = twins("maybe-repaired.md", &[("step", "->")]);
    let other = format!("rules:{}", example("maybe.md"));
    assert_finds(twins.clone().right(&other).find(500), "Or-Some/root.state", 4);
    assert_finds(twins.left(&other).find(500), "root.state", 4);
}

#[test]
fn a_search_that_gives_up_is_no_verdict() {
    let twins =
        edited("maybe-repaired.md", "rule Not-No { (not no) -> $t\n---\n (not no) -> $t }", MAYBE);
    assert!(twins.diff("not no").unwrap_err().contains("nested goals"));
}

#[test]
fn bad_settings_are_explained() {
    let cases: [(Settings, &str); 6] = [
        (&[], "the file's binary relations are: ->  :"),
        (&[("step", "=>")], "no rule concludes `STATE => STATE`"),
        (&[("stpe", "->")], "unknown setting `stpe`"),
        (&[("step", "->"), ("type", " : ")], "it has no $t"),
        (&[("step", "->"), ("value", "w")], "unknown sort `w`; choose from t, v, T"),
        (&[("step", "->"), ("type", "⊢ $t : $T")], "found no term"),
    ];
    for (settings, expected) in cases {
        let error = RuleLanguage::new(&example("maybe.md"), settings).err().unwrap().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
