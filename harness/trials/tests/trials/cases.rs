//! Commands on one case, and the corpus.

use crate::{Desk, STRUCK, assert_has};
use serde_json::json;

#[test]
fn each_verdict_has_its_exit_code() {
    let desk = Desk::new();
    desk.write("a.ops", STRUCK);
    let agreed = desk.json(0, "diff a.ops");
    assert_eq!(
        json!([agreed["verdict"], agreed["steps"], agreed["outcome"]]),
        json!(["agree", 3, {"value": "218"}])
    );
    assert_eq!(desk.json(1, "diff a.ops --right fast+total")["verdict"], "diverge");
    assert_eq!(desk.json(3, "diff a.ops --max-steps 2")["verdict"], "inconclusive");
    assert_eq!(desk.json(0, "run a.ops --max-steps 3")["outcome"], json!({"value": "218"}));
    assert_has(&desk.text(3, "run a.ops --max-steps 2"), "--max-steps");
}

#[test]
fn every_kind_of_divergence_is_told_apart() {
    let desk = Desk::new();
    desk.write("a.ops", &format!("{STRUCK}1 add 0\n1 add 0\n"));
    for (fault, signature) in [
        ("total", "state/mul/root.total"),
        ("output", "output/mul/output"),
        ("stalls", "moves/-/step"),
        ("shortcut", "moves/-/default"),
        ("outcome", "outcome/add/value"),
        ("panic", "crash/mul/panic at src/main.rs"),
    ] {
        let found = desk.json(1, &format!("diff a.ops --right fast+{fault}"));
        assert_has(found["divergence"]["signature"].as_str().unwrap(), signature);
    }
    desk.write("zero.ops", "0 mul 0\n");
    assert_eq!(desk.json(1, "diff zero.ops")["divergence"]["signature"], "invariant/mul/nonzero");
}

#[test]
fn a_divergence_is_reported_in_full_and_saved() {
    let desk = Desk::new();
    let report = desk.write("a.ops", STRUCK).text(1, "diff a.ops --right fast+total");
    for part in [
        "diverge at step 2",
        "root: total is 217 on the left, 218 on the right",
        ">    2 | 0 mul 7",
        "1     0.step  1     add        add",
        "\n- root:",
        "\n+ root:",
        "reproduce: unruly diff a.ops --right fast+total",
    ] {
        assert_has(&report, part);
    }
    assert_eq!(desk.read("reports/runs/diff/a.txt"), report);
    assert_has(&desk.read("reports/runs/diff/a.report.json"), "state/mul/root.total");
}

#[test]
fn bad_input_is_refused_with_its_place_and_cause() {
    let desk = Desk::new();
    desk.write("bad.ops", "0 add 1\nnonsense\n").write("a.ops", STRUCK).write("a.txt", STRUCK);
    for command in ["check", "run", "diff", "shrink", "explore", "debug"] {
        assert_has(&desk.refusal(command, &["bad.ops"]), "bad.ops:2:1: syntax: expected THREAD");
    }
    assert_eq!(desk.json(2, "run bad.ops")["outcome"], json!({"error": "syntax", "line": 2}));
    for (words, cause) in [
        ("run absent.ops", "absent.ops: No such file"),
        ("run a.txt", "give --lang"),
        ("run /dev/zero --lang unruly", "over the limit of 64 MiB"),
        ("diff a.ops --right fast+totl", "unknown unruly fault `totl`"),
        ("diff a.ops --right slow", "no side `slow`"),
        ("fuzz other", "unknown language `other`"),
        ("fuzz unruly --shard 4/4", "K/N"),
        ("fuzz unruly --time 0", "positive number"),
        ("fuzz unruly --without wings", "unknown feature `wings`"),
        ("shrink a.ops", "do not diverge"),
    ] {
        assert_has(&desk.refusal(words, &[]), cause);
    }
}

#[test]
fn explore_lists_each_outcome_with_a_schedule_that_gives_it() {
    let desk = Desk::new();
    let program = "0 add 1\n0 add 1\n1 mul 5\n";
    let found = desk.write("race.ops", program).json(0, "explore race.ops");
    let mut values = Vec::new();
    for reached in found["outcomes"].as_array().unwrap() {
        desk.write(
            "one.ops",
            &format!("{program}//@ schedule: {}", reached["schedule"].as_str().unwrap()),
        );
        assert_eq!(desk.json(0, "run one.ops")["outcome"], reached["outcome"]);
        values.push(reached["outcome"]["value"].as_str().unwrap());
    }
    assert_eq!((values, &found["complete"]), (vec!["11", "15", "7"], &json!(true)));
    assert_eq!(desk.json(3, "explore race.ops --max-states 4")["complete"], false);
}

#[test]
fn explore_merges_equal_states() {
    let desk = Desk::new();
    desk.write("grid.ops", &"0 add 1\n1 add 1\n".repeat(9));
    assert_eq!(desk.json(0, "explore grid.ops")["states"], 100);
}

#[test]
fn shrinking_keeps_only_the_moves_and_statements_that_matter() {
    let desk = Desk::new();
    let schedule = "//@ schedule: 1.step*4 0.step*2";
    desk.write(
        "big.ops",
        &format!("0 mul 7\n0 add 2\n1 mul 1\n1 add 30\n1 mul 1\n1 mul 1\n{schedule}"),
    );
    let shrunk = desk.json(1, "shrink big.ops --right fast+total --out small.ops");
    assert_eq!(shrunk["size"], 2);
    assert_eq!(desk.read("small.ops"), "0 mul 7\n1 add 30\n\n//@ case: 1\n//@ schedule: 1.step\n");
}

#[test]
fn an_artifact_of_cargo_fuzz_is_read_as_bytes() {
    let desk = Desk::new();
    desk.write("artifacts/unruly/crash-00ff", "\0\0\0\0 \"");
    assert_eq!(desk.json(0, "diff artifacts/unruly/crash-00ff")["outcome"]["value"], "6");
    assert_has(&desk.read("reports/runs/diff/crash-00ff.ops"), "0 add 2\n0 mul 2\n");
}

#[test]
fn replay_holds_cases_to_their_expectations() {
    let desk = Desk::new();
    desk.write("corpus/good.ops", &format!("{STRUCK}//@ expect: value 218"));
    desk.write("corpus/refused.ops", "oops\n//@ expect: error syntax line 1");
    assert_eq!(desk.text(0, "replay"), "2 passed, 0 failed\n");
    desk.write("known", "# ours\nstate/mul/root.total\n");
    assert_eq!(desk.json(1, "replay --right fast+total")["failed"], 1);
    assert_eq!(desk.json(0, "replay --right fast+total --known known")["known"], 1);
    desk.write("corpus/deep/value.ops", "0 add 1\n//@ expect: value 3");
    desk.write("corpus/deep/output.ops", "0 add 1\n//@ output: hello");
    let report = desk.text(1, "replay");
    assert_has(&report, "value.ops: expected `value 3`, got `value 2`");
    assert_has(&report, "2 passed, 2 failed");
    assert_has(&desk.write("empty/notes", "").refusal("replay empty", &[]), "holds no case");
}
