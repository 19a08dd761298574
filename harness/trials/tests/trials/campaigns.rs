//! What a campaign finds, and what becomes of it.

use crate::{Desk, assert_has};
use serde_json::json;

#[test]
fn a_clean_campaign_names_the_rules_that_never_fired() {
    let summary = Desk::new().json(0, "fuzz unruly --cases 300");
    assert_eq!(summary["rules"], json!({"fired": 2, "total": 3, "unfired": ["never"]}));
    assert_eq!(
        json!([summary["programs"], summary["steps"], summary["findings"]]),
        json!([300, 2400, []])
    );
}

#[test]
fn a_campaign_that_concludes_nothing_does_not_pass() {
    assert_has(
        &Desk::new().text(3, "fuzz unruly --cases 50 --max-steps 2"),
        "nothing was compared",
    );
}

#[test]
fn findings_do_not_depend_on_the_number_of_jobs() {
    let desk = Desk::new();
    let run = |jobs| {
        desk.json(1, &format!("fuzz unruly --right fast+total --cases 6000 --seed 3 --jobs {jobs}"))
    };
    let alone = desk.essence(&run(1));
    assert_eq!(desk.essence(&run(5)), alone);
}

#[test]
fn one_bug_is_one_finding_that_can_be_listed_and_promoted() {
    let desk = Desk::new();
    let fuzz = "fuzz unruly --right fast+total --cases 4000 --seed 1";
    let summary = desk.json(1, fuzz);
    let [finding] = &summary["findings"].as_array().unwrap()[..] else { panic!("{summary}") };
    assert!(finding["count"].as_u64() > Some(5) && finding["size"].as_u64() < Some(8), "{finding}");
    desk.text(1, finding["reproduce"].as_str().unwrap().strip_prefix("unruly ").unwrap());

    desk.write("known", finding["signature"].as_str().unwrap());
    assert_eq!(
        desk.json(0, &format!("{fuzz} --known known"))["findings"][0]["count"],
        finding["count"]
    );

    desk.text(0, &format!("promote {} --name off-by-one", finding["path"].as_str().unwrap()));
    assert_has(&desk.read("corpus/unruly/regressions/off-by-one.ops"), "//@ expect: value ");
    desk.text(0, "replay");
    desk.text(1, "replay --right fast+total");
}

#[test]
fn a_distilled_corpus_keeps_the_coverage() {
    let desk = Desk::new();
    let summary = desk.json(0, "fuzz unruly --cases 300 --out run");
    assert_eq!(desk.json(0, "distil run --out corpus")["covered"], summary["shapes"]);
    assert!((1..=3).contains(&desk.json(0, "replay")["passed"].as_u64().unwrap()));
}

#[test]
fn faults_are_hunted_from_nothing() {
    let hunted = Desk::new().json(0, "faults unruly --only total,outcome --time 60");
    for fault in hunted["faults"].as_array().unwrap() {
        assert!(fault["found"] == true && fault["size"].as_u64() <= Some(8), "{fault}");
    }
    assert_eq!(hunted["found"], 2);
}

#[test]
fn comparing_outcomes_alone_misses_what_leaves_no_trace() {
    let desk = Desk::new();
    let fuzz = "fuzz unruly --cases 3000 --seed 1 --outcomes-only --right";
    assert_has(&desk.text(0, &format!("{fuzz} fast+output")), "not compared");
    desk.text(1, &format!("{fuzz} fast+total"));
}

#[test]
fn generated_programs_follow_the_seed_and_the_features() {
    let desk = Desk::new();
    assert_eq!(desk.text(0, "gen unruly --seed 4"), desk.text(0, "gen unruly --seed 4"));
    assert_ne!(desk.text(0, "gen unruly --seed 4"), desk.text(0, "gen unruly --seed 5"));
    assert!(!desk.text(0, "gen unruly --cases 9 --without threads").contains("\n1 "));
    desk.text(0, "gen unruly --cases 9 --out corpus");
    assert_eq!(desk.json(0, "replay")["passed"], 9);
}

#[test]
fn the_users_programs_run_first_and_are_then_mutated() {
    let desk = Desk::new();
    // The generator never multiplies by 0, and the second program only does once it is mutated.
    desk.write("mine/zero.ops", "0 mul 0\n").write("near.ops", "0 mul 9\n0 add 200\n");
    let given = desk.json(1, "fuzz unruly --cases 1 --corpus mine");
    assert_eq!(given["findings"][0]["signature"], "invariant/mul/nonzero");
    desk.json(0, "fuzz unruly --cases 300 --seed 1");
    assert!(desk.json(1, "fuzz unruly --cases 300 --seed 1 --corpus near.ops")["findings"][0]["first_case"].as_u64() > Some(0));
    assert_has(
        &desk.write("mine/bad.ops", "oops").refusal("fuzz unruly --corpus mine", &[]),
        "bad.ops:1:1",
    );
}

#[test]
fn a_summary_says_what_was_not_reached() {
    let summary = Desk::new().json(0, "fuzz unruly --cases 300 --seed 1");
    assert_eq!(summary["forms"], json!({"generated": 1, "total": 2, "ungenerated": ["zero"]}));
    assert_eq!(summary["maxima"]["root entries"], 10);
}
