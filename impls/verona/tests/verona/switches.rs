//! Each switch undoes one repair, and gives back the text.

use twinstep_core::testing::Twins;
use twinstep_core::{Ending, Erratum, Language, Limits, Move, Outcome, Snapshot, Symptom};
use twinstep_verona::{Verona, Verona0331};

use crate::source::{Function, functions};

/// The switch that a line of `naive` names, if any. It must not name two.
fn guard<'a>(line: &str, errata: &'a [Erratum]) -> Option<&'a Erratum> {
    let (_, rest) = line.split_once("Erratum::")?;
    assert!(!rest.contains("Erratum::"), "two switches in one guard: {line}");
    let variant = rest.split(')').next().unwrap().to_lowercase();
    let erratum = errata.iter().find(|erratum| erratum.name.replace('-', "") == variant);
    Some(erratum.unwrap_or_else(|| panic!("a switch of the other revision: {line}")))
}

/// Returns the switches that these functions test.
fn assert_guards_are_in_place(functions: &[Function], errata: &[Erratum]) -> Vec<&'static str> {
    let mut guarded = Vec::new();
    for function in functions {
        for erratum in function.body.iter().filter_map(|line| guard(line, errata)) {
            let overlaps = |&(first, last): &(u32, u32)| {
                erratum.lines.iter().any(|&(from, to)| from <= last && first <= to)
            };
            let is_its_repair = function.comment.contains(&format!("`{}`", erratum.name));
            assert!(
                is_its_repair || function.lines().iter().any(overlaps),
                "`{}` changes `{}`, whose lines its entry does not cite",
                erratum.name,
                function.name
            );
            guarded.push(erratum.name);
        }
    }
    guarded
}

#[test]
fn a_switch_is_tested_only_where_its_entry_says() {
    let (newer, older) = (Verona.info().errata, Verona0331.info().errata);
    let shared = assert_guards_are_in_place(&functions(""), &newer);
    let only_older = assert_guards_are_in_place(&functions("march31/"), &older);
    assert!(only_older.iter().all(|name| !shared.contains(name)));
    for erratum in newer.iter().chain(&older).filter(|erratum| erratum.witness().is_some()) {
        let is_tested = shared.contains(&erratum.name) || only_older.contains(&erratum.name);
        assert_eq!(is_tested, !erratum.rule.starts_with("wf_"), "{}", erratum.name);
    }
}

/// Whether two sets of switches part on the default schedule, even past a broken invariant.
fn part<L: Language>(language: &L, program: &L::Program, sides: [String; 2]) -> bool {
    let build = |side: String| language.implementation(&side.parse().unwrap()).unwrap().unwrap();
    let [mut left, mut right] = sides.map(build);
    let mut machines =
        [left.start(program, Limits::CAMPAIGN), right.start(program, Limits::CAMPAIGN)];
    let (mut states, mut actor) = ([Snapshot::new(), Snapshot::new()], Move::NO_ACTOR);
    for _ in 0..100 {
        let mut moves = [Vec::new(), Vec::new()];
        for ((machine, state), moves) in machines.iter().zip(&mut states).zip(&mut moves) {
            machine.moves(moves);
            state.clear();
            machine.snapshot(state);
            state.normalize();
        }
        if moves[0] != moves[1] || !states[0].same_as(&states[1]) {
            return true;
        }
        let Some(next) = Move::default_among(&moves[0], actor) else { break };
        if machines[0].step(next) != machines[1].step(next) {
            return true;
        }
        actor = next.actor;
    }
    false
}

/// The pairs in which the second switch changes nothing on its own witness once the first is on,
/// though the first alone neither sticks there nor changes the error.
fn swallowed(language: impl Language + Copy) -> Vec<String> {
    let (errata, twins) = (language.info().errata, Twins::new(language));
    let switches: Vec<_> =
        errata.iter().filter_map(|it| Some((it.name, it.witness()?.1))).collect();
    let mut limits = Limits::CAMPAIGN;
    limits.steps = 100;
    let mut pairs = Vec::new();
    for &(second, witness) in &switches {
        let program = language.parse(witness).unwrap();
        let shows_after =
            |base: &str| part(&language, &program, [base.into(), format!("{base}+{second}")]);
        let error = |side: &str| match twins.run(side, witness, limits).0 {
            Ending::Done(outcome) => outcome.error,
            _ => None,
        };
        if !shows_after("naive") {
            continue;
        }
        for (first, _) in switches.iter().filter(|(first, _)| *first != second) {
            let side = format!("naive+{first}");
            if !shows_after(&side) && error(&side).is_none_or(|it| Some(it) == error("naive")) {
                pairs.push(format!("{first} hides {second}"));
            }
        }
    }
    pairs
}

/// Pairs in which the first defect keeps the witness from ever coming to the second.
const FORESTALLED: &[&str] = &[
    // The finalizer's own count is then not the last.
    "count-stays-one hides finalizer-requeues",
    // The finalizer runs for ever, so its region is never finalized.
    "finalizer-requeues hides region-refinalizes",
    // No region has a parent.
    "new-no-parent hides children-cut-early",
    "new-no-parent hides merge-into-descendant",
    "new-no-parent hides merge-orphans-children",
    // The object is gone before the finalizer can hand it on.
    "collect-during-finalizer hides resurrection",
    // The store fails for its type first.
    "typetest-gaps hides cown-store-always-fails",
    // The behaviour starts before the object dies.
    "ready-skips-root hides ready-ignores-dying",
    // The thread frees nothing as it ends.
    "cown-never-freed hides thread-ends-undrained",
    // In 03-31: no region has a parent.
    "new-no-parent hides remove-parent-swapped",
    // The `new` or the `merge` is refused anyway.
    "ancestor-vacuous hides new-same-child-twice",
    "ancestor-vacuous hides merge-stale-counts",
    // A type test before the store fails already.
    "typetest-gaps hides store-untyped",
    // The finalizer must run on a dying region, take out a child and store into it.
    "new-no-parent hides resurrection",
    "new-heap-uncounted hides resurrection",
    "free-before-finalizer hides resurrection",
    "finalizing-xor hides resurrection",
    "remove-parent-swapped hides resurrection",
];

#[test]
fn no_switch_takes_another_with_it() {
    let pairs = [swallowed(Verona), swallowed(Verona0331)].concat();
    let unexplained: Vec<_> =
        pairs.iter().filter(|pair| !FORESTALLED.contains(&pair.as_str())).collect();
    assert!(unexplained.is_empty(), "{unexplained:#?}");
}

fn case(name: &str) -> String {
    std::fs::read_to_string(crate::corpus::folder(name).with_extension("vsem")).unwrap()
}

/// The invariants that a side breaks on a case, and its error; `limit` if it does not end.
fn harm(language: impl Language + Copy, side: &str, text: &str) -> Vec<String> {
    use twinstep_core::engine::{Aftermath, Case, Lockstep, Semantics, Setup};
    let (semantics, side) = (Semantics::new(language), side.parse().unwrap());
    let case = Case::parse(&semantics, text.to_owned()).unwrap();
    let setup = Setup::new(semantics, side, twinstep_core::Side::fast(), Limits::CAMPAIGN);
    let mut alone = Lockstep::new(&setup.alone(&setup.sides[0])).unwrap();
    let run = Aftermath::of(&mut alone, &case.program, &case.directives.schedule);
    let ending = run.outcome.map_or(Some("limit".to_owned()), |outcome| outcome.error);
    run.broken.into_iter().map(|broken| broken.invariant).chain(ending).collect()
}

#[test]
fn the_switches_give_back_the_text() {
    for (switches, name, wanted, is_shown) in [
        ("finalizer-requeues", "requeue", "limit", true),
        ("count-stays-one+finalizer-arg-uncounted+finalizer-requeues", "requeue", "limit", true),
        ("finalizer-requeues+region-refinalizes", "requeue-region", "limit", true),
        ("region-refinalizes", "requeue-region", "limit", false),
        ("capture-unparented", "capture-once", "wf_racefree", false),
        ("ready-skips-root", "capture-once", "wf_racefree", true),
        ("throw-never-typechecks", "throw-loop", "BadReturnType", true),
        ("throw-never-typechecks+bad-type-loops", "throw-loop", "limit", true),
        ("gc-roots", "gc-roots-reference", "no_dangling", true),
        ("ill-formed-stuck", "dynamic-once", "stuck", true),
        ("children-cut-early", "child-via-ref", "no_leak", true),
    ] {
        let text = case(&format!("verona/near-errata/{name}"));
        let harm = harm(Verona, &format!("naive+{switches}"), &text);
        assert_eq!(harm.iter().any(|it| it == wanted), is_shown, "{switches} on {name}: {harm:?}");
    }
    let twins = Twins::new(Verona).left("naive+finalizer-result-type");
    let why = twins.diff(&case("verona/near-errata/finalizer-result-type")).unwrap_err();
    assert!(why.contains("return bad-type"), "{why}");
}

#[test]
fn the_last_frame_of_03_31_cannot_even_fail_as_written() {
    for name in ["last-frame-bad-type", "main-returns-child"] {
        let text = case(&format!("verona-0331/{name}"));
        let why = Twins::new(Verona0331).left("naive+last-return-stuck").diff(&text).unwrap_err();
        assert!(why.contains("[stuck] on the left, [return bad-"), "{why}");
    }
}

/// `naive` sticks when a rule needs something that is gone.
fn assert_uses_are_uses(language: impl Language + Copy) {
    for erratum in language.info().errata {
        if let Some((symptom @ (Symptom::UsesAfterFree | Symptom::Dangles), text)) =
            erratum.witness()
        {
            let harm = harm(language, &format!("naive+{}", erratum.name), text);
            let is_used = harm.iter().any(|it| it == Outcome::STUCK);
            assert_eq!(is_used, symptom == Symptom::UsesAfterFree, "{}", erratum.name);
        }
    }
}

#[test]
fn a_use_after_free_is_told_from_an_id_that_only_dangles() {
    assert_uses_are_uses(Verona);
    assert_uses_are_uses(Verona0331);
}

#[test]
fn every_erratum_is_rated_and_placed_and_its_invariant_explained() {
    for erratum in [Verona.info().errata, Verona0331.info().errata].concat() {
        assert!(!erratum.effect.is_empty() && !erratum.lines.is_empty(), "{}", erratum.name);
        if let Some((Symptom::Breaks(invariant), _)) = erratum.witness() {
            assert!(erratum.glossary.iter().any(|(name, _)| *name == invariant), "{invariant}");
        }
    }
}
