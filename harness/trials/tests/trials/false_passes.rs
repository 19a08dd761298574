//! A pass means that something was checked.

use crate::{Desk, assert_has};
use serde_json::json;

#[test]
fn a_directive_is_read_as_it_was_meant_or_refused() {
    let desk = Desk::new();
    for meant in [
        "\n//@expect:",
        "\n//@\texpect:",
        "\n//@\u{a0}expect:",
        " //@ expect:",
        "\n// @ Expect :",
        "\n//@ expect：",
        "\n// expect:",
    ] {
        for (code, value) in [(0, 2), (1, 3)] {
            desk.write("a.ops", &format!("0 add 1{meant} value {value}"));
            desk.text(code, "replay a.ops");
            desk.text(code, "diff a.ops");
        }
    }
    for slip in [
        "//@expct: value 2",
        "///@ expect: value 2",
        "//@expect value 2",
        "//@ vars: 1\n//@ vars: 2",
    ] {
        assert_has(
            &desk.write("a.ops", &format!("0 add 1\n{slip}")).refusal("diff a.ops", &[]),
            ": directive: ",
        );
    }
    desk.write("a.ops", "0 add 1 //@author: me\n// write to a@case: or see @note\n")
        .text(0, "replay a.ops");
}

#[test]
fn promoting_keeps_the_code_before_a_directive() {
    let desk = Desk::new();
    desk.write("a.ops", "0 add 1 //@ expect: value 9\n").text(0, "promote a.ops --out kept");
    assert_eq!(desk.read("kept/a.ops"), "0 add 1\n\n//@ case: 1\n//@ expect: value 2\n");
}

#[test]
fn a_move_that_is_skipped_or_never_reached_fails() {
    let desk = Desk::new();
    for schedule in ["1.step", "_*5 0.step"] {
        desk.write("a.ops", &format!("0 add 1\n//@ schedule: {schedule}"));
        for command in ["replay a.ops", "diff a.ops"] {
            assert_has(&desk.text(1, command), "the schedule is stale");
        }
        assert_has(&desk.refusal("promote a.ops", &[]), "the schedule is stale");
    }
}

#[test]
fn diff_holds_a_case_to_its_check_too() {
    assert_has(
        &Desk::new().write("a.ops", "0 add 1\n//@ check: error type").text(1, "diff a.ops"),
        "but it passed",
    );
}

#[test]
fn an_extension_in_capitals_is_replayed() {
    let desk = Desk::new();
    desk.write("corpus/good.ops", "0 add 1")
        .write("corpus/BAD.OPS", "0 add 1\n//@ expect: value 3");
    assert_eq!(desk.json(1, "replay --lang unruly")["failed"], 1);
}

#[test]
fn a_campaign_in_which_a_known_line_excuses_everything_is_no_pass() {
    let desk = Desk::new();
    desk.write("known", "outcome/-/value");
    desk.run(3, "fuzz unruly --cases 5 --known known --out run --right", &["cmd:echo WRONG"]);
    assert_has(
        &desk.read("run/junit.xml"),
        "name=\"campaign\"><failure message=\"no program agreed",
    );
    desk.text(3, "report run");
    desk.text(0, "fuzz unruly --cases 7 --out sound");
    assert_has(&desk.read("sound/junit.xml"), "name=\"campaign\"></testcase>");
    desk.text(3, "report sound run");
}

#[test]
fn a_campaign_in_which_nothing_takes_a_step_is_no_pass() {
    let desk = Desk::new();
    assert_has(
        &desk.text(3, "fuzz unruly --cases 5 --with idleness --out run"),
        "no program took a step",
    );
    assert_has(&desk.read("run/junit.xml"), "failures=\"1\"");
}

#[test]
fn a_strict_merge_refuses_an_overlap_and_a_short_shard() {
    let desk = Desk::new();
    for (out, options) in [
        ("whole", "--cases 40"),
        ("s0", "--cases 40 --shard 0/2"),
        ("s1", "--cases 40 --shard 1/2"),
        ("short", "--cases 10 --shard 1/2"),
    ] {
        desk.text(0, &format!("fuzz unruly --seed 1 {options} --out {out}"));
    }
    desk.text(0, "merge s0 s1 --strict --out all");
    let twice = desk.json(1, "merge s0 s1 whole --strict --out all");
    assert_eq!(twice["programs"], 40);
    assert_has(twice["gaps"][0].as_str().unwrap(), "s0 overlaps another campaign");
    let short = desk.json(1, "merge s0 short --strict --out all");
    assert_eq!(
        short["gaps"],
        json!(["unruly shard 1/2 was run with --cases 10, and another with --cases 40"])
    );
}

#[test]
fn an_unknown_side_lists_the_sides_and_suggests_one() {
    let refusal = Desk::new().refusal("fuzz unruly --right fsat", &[]);
    assert_has(&refusal, "did you mean `fast`? the sides are naive, fast, naive+ERRATUM");
}
