//! `debug`, driven over standard input.

use crate::{Desk, STRUCK, assert_has};

fn debug(program: &str, words: &str, script: &str) -> String {
    let desk = Desk::new();
    desk.write("a.ops", program).write("script", script);
    let input = std::fs::File::open(desk.path("script")).unwrap();
    String::from_utf8(desk.command(words, &[]).stdin(input).output().unwrap().stdout).unwrap()
}

#[test]
fn it_runs_to_the_divergence_and_back() {
    let said = debug(STRUCK, "debug a.ops --right fast+total", "continue\nenv\nback\nprint\nfly\n");
    assert_has(&said, "step 2: 0.step [mul]\n    2 | 0 mul 7\ndiverged: root: total is 217");
    assert_has(&said, "total=217\nfast+total:\nroot:");
    assert_has(&said, "step 1: 0.step [add]");
    assert_has(&said, "total=31\nunknown command `fly`");
}

#[test]
fn it_takes_the_move_asked_for_and_runs_to_a_line() {
    let said = debug(
        "0 add 1\n1 mul 5\n",
        "debug a.ops --impl fast",
        "moves\ntake 1.step\nline 1\nschedule\n",
    );
    assert_has(&said, "0.step\n1.step\nstep 1: 1.step [mul]");
    assert_has(&said, "ended with value 6\n//@ schedule: 1.step _");
}
