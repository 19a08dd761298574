//! How states are compared, and what is checked of them.

use crate::{STLC, example, input, language_of};
use twinstep_core::testing::{Twins, shared_suite};
use twinstep_core::{Ending, Limits};
use twinstep_rules::RuleLanguage;

const IMP: crate::Settings = &[
    ("step", "->"),
    ("value", "v"),
    (
        "start",
        "$t | ((((∅ , x ↦ 0) , y ↦ 0) , p ↦ (loc 0)) , q ↦ (loc (S 0))) | ((∅ , (loc 0) ↦ 0) , (loc (S 0)) ↦ 0)",
    ),
];

fn wall(name: &str) -> String {
    std::fs::read_to_string(input(&format!("walls/{name}"))).unwrap()
}

fn edited(name: &str, edit: &str) -> Twins {
    Twins::new(language_of(&format!("import {}\n{edit}", example(name)), &[]).unwrap())
}

/// Runs `check` on an example against an edit of it.
fn against(name: &str, edit: &str, check: impl FnOnce(Twins)) {
    let folder = crate::folder_of(&[("other.md", &format!("import {}\n{edit}", example(name)))]);
    let twins = Twins::new(RuleLanguage::new(&example(name), &[]).unwrap());
    check(twins.right(&format!("rules:{}", folder.path().join("other.md").display())));
}

#[test]
fn the_search_and_the_compiled_rules_agree_on_every_example() {
    for (path, settings, cases) in [
        (example("lambda-ref.md"), &[][..], 100),
        (example("imp.md"), &[], 50),
        (input("stlc/stlc.md"), STLC, 100),
        (input("sub/sub.md"), STLC, 50),
        (input("imp/imp.md"), IMP, 30),
    ] {
        let coverage = Twins::new(RuleLanguage::new(&path, settings).unwrap())
            .left("search")
            .assert_agree(cases);
        assert!(
            coverage.steps > 3 * cases && coverage.inconclusive <= cases / 10,
            "{path}: {coverage:?}"
        );
    }
}

#[test]
fn heaps_are_compared_up_to_renaming_and_differences_are_named() {
    let by_twos = "rule New { (($p := new $a) | $V | $H) ~> (skip | $V[$p ↦ $l] | $H[$l ↦ $n])
        where $V $H ⊢ $a ⇓ $n / $l = fresh($H[fresh($H) ↦ 0]) }";
    against("imp.md", by_twos, |twins| _ = twins.assert_agree(50));
    let copies =
        "rule Copy { (($p1 := $p2) | $V | $H) ~> (skip | $V | $H[$V[$p1] ↦ $H[$V[$p2]]]) }";
    against("imp.md", copies, |twins| {
        let found = twins.find(50).unwrap();
        assert!(found.signature.starts_with("state/Copy/root") && found.size == 3, "{found:?}");
    });
}

#[test]
fn settings_name_the_locations_and_binders_of_a_file_that_has_not_opted_in() {
    for (own, other, settings, notation, case) in [
        ("imp/imp.md", "walls/other-fresh.md", IMP, ("location", "loc $n"), "renaming.term"),
        ("stlc/stlc.md", "sub/sub.md", STLC, ("binder", "λ $x : $T . $t"), "alpha.term"),
    ] {
        let twins = |settings: crate::Settings| {
            Twins::new(RuleLanguage::new(&input(own), settings).unwrap())
                .right(&format!("rules:{}", input(other)))
        };
        assert!(twins(settings).diff(&wall(case)).is_err());
        twins(&[settings, &[notation]].concat()).diff(&wall(case)).unwrap();
    }
}

#[test]
fn bound_names_are_not_compared() {
    let renames = "rule E-AppAbs { (((λ $x : _ . $t) $v) | $μ) ~> ($t[$x := renamed($v)] | $μ) }
        functions {
          renamed(λ $x : $T . $t) = λ $x1 : $T . $t[$x := $x1]  where $x1 = fresh(z, $t)
          renamed($v) = $v
        }";
    against("lambda-ref.md", renames, |twins| {
        let outcome = twins.diff("(λ f : (Nat → Nat) . f) (λ q : Nat . q)").unwrap();
        assert_eq!(outcome.to_string(), "value λ a : Nat . a");
        twins.assert_agree(50);
    });
}

#[test]
fn a_files_own_properties_are_checked_on_states_and_on_steps() {
    let frees = "rule Copy { (($p1 := $p2) | $V | $H) ~> (skip | $V[$p1 ↦ $V[$p2]] | remove($H, $V[$p1])) }";
    assert!(edited("imp.md", frees).find(100).unwrap().signature.ends_with("Copy/no_dangling"));
    let grows = "property x_grows { (_ | $V | _) -> (_ | $V' | _)  requires {$V[x] ≤ $V'[x]} }";
    let twins = edited("imp.md", grows);
    twins.diff("(x := 1) ; (x := 2)").unwrap();
    assert!(twins.diff("(x := 2) ; (x := 1)").unwrap_err().contains("x_grows is broken"));
}

#[test]
fn mistakes_in_the_rules_for_stores_break_preservation() {
    for edit in [
        "rule E-RefV { ((ref $v) | $μ) ~> (@0 | $μ[@0 ↦ $v]) }",
        "rule E-Assign { (($l := _) | $μ) ~> (unit | $μ[$l ↦ unit]) }",
        "rule T-Assign { $Γ | $Σ ⊢ ($t1 := $t2) : Unit  where $Γ | $Σ ⊢ $t1 : (Ref _) / $Γ | $Σ ⊢ $t2 : _ }",
    ] {
        let found = edited("lambda-ref.md", edit).find(300).expect(edit);
        assert!(found.signature.ends_with("preservation") && found.size <= 12, "{edit}: {found:?}");
    }
}

#[test]
fn a_type_may_narrow() {
    let Some(suite) = shared_suite("rules") else { return };
    let path = suite.join("examples/tapl/16-joins-meets.md");
    let settings = [("step", "->"), ("type", "∅ ↦ $t : $T"), ("value", "v")];
    let twins = |settings: crate::Settings| {
        Twins::new(RuleLanguage::new(path.to_str().unwrap(), settings).unwrap())
    };
    assert_eq!(twins(&settings).diff(&wall("subtype.term")).unwrap().to_string(), "value true");
    let backwards = [&settings[..], &[("subtype", "↦ $T <: $S")]].concat();
    assert!(twins(&backwards).diff(&wall("subtype.term")).unwrap_err().contains("preservation"));
}

#[test]
fn the_work_of_a_whole_run_is_bounded() {
    let settings = [STLC, &[("max-work", "50000")]].concat();
    let twins = Twins::new(RuleLanguage::new(&input("stlc/stlc.md"), &settings).unwrap());
    let (ending, _) = twins.run("fast", &wall("time-overrun.term"), Limits::CAMPAIGN);
    assert_eq!(
        ending,
        Ending::Limit("the limit of 250000 units of work in one run (max-work)".into())
    );
}
