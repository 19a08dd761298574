//! `exec:` and `cmd:` sides, well and badly behaved.

use crate::{Desk, STRUCK, assert_has, own, wait_until};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;

/// A client that hides all it can, and then does `rest` when it is given a program.
fn client(rest: &str) -> String {
    format!(
        "read l; echo '{{\"protocol\":1,\"hidden\":[\"state\",\"rule\",\"line\"]}}'; read l; {rest}"
    )
}

fn wait_until_gone(pid: &str) {
    let state = || std::fs::read_to_string(format!("/proc/{pid}/stat"));
    wait_until("the child has gone", || state().map_or(true, |state| state.contains(") Z ")));
}

#[test]
fn ctrl_c_and_a_hang_up_end_a_hanging_child_too() {
    for (words, signal, code) in [
        ("diff a.ops", Signal::INT, 130),
        ("diff a.ops", Signal::HUP, 130),
        ("fuzz unruly --jobs 1", Signal::HUP, 0),
    ] {
        let desk = Desk::new();
        desk.write("a.ops", STRUCK).write("c.sh", "echo $$ > new; mv new pid; exec sleep 600");
        let mut command = desk.command(words, &["--timeout", "600", "--right", "cmd:sh c.sh"]);
        let mut running = command.stdout(std::process::Stdio::null()).spawn().unwrap();
        wait_until("the child runs", || desk.path("pid").exists());
        kill_process(Pid::from_child(&running), signal).unwrap();
        assert_eq!(running.wait().unwrap().code(), Some(code));
        wait_until_gone(desk.read("pid").trim());
    }
}

#[test]
fn a_served_side_gives_the_findings_of_the_built_in_one() {
    let desk = Desk::new();
    let fuzz =
        |right: &str| desk.json_with(1, "fuzz unruly --seed 1 --cases 300 --right", &[right]);
    let served = fuzz(&format!("exec:{}", own("serve unruly --impl fast+total")));
    assert_eq!(desk.essence(&served), desk.essence(&fuzz("fast+total")));
}

#[test]
fn what_a_client_hides_is_reported_as_not_compared() {
    let desk = Desk::new();
    desk.write("one.ops", "0 add 1")
        .write("c.sh", &client(r#"echo {}; read l; echo '{"outcome":{"value":"2"}}'"#));
    let record = desk.json_with(0, "diff one.ops --right", &["exec:sh c.sh"]);
    assert_eq!(record["not_compared"], json!(["line", "rule", "state"]));
}

#[test]
fn a_failing_client_is_a_finding_and_is_restarted_and_leaves_no_process() {
    for (misdeed, way) in [
        ("exit 3", "exit code 3"),
        ("sleep 600", "hang"),
        ("echo nonsense; sleep 600", "malformed reply"),
        ("yes; sleep 600", "malformed reply"),
        ("exec cat /dev/zero", "flood of output"),
    ] {
        let desk = Desk::new();
        let script = format!(
            "sleep 600 >/dev/null 2>&1 & echo $! >> pids; echo $$ >> pids; echo last words >&2; {misdeed}"
        );
        desk.write("c.sh", &client(&script));
        let timeout = if way == "hang" { 0.5 } else { 30.0 };
        let fuzz = format!("fuzz unruly --cases 3 --seed 1 --timeout {timeout} --right");
        let finding = &desk.json_with(1, &fuzz, &["exec:sh c.sh"])["findings"][0];
        assert_eq!(
            (&finding["signature"], &finding["count"]),
            (&format!("crash/-/{way}").into(), &3.into())
        );
        assert_has(finding["difference"].as_str().unwrap(), "standard error:\nlast words");
        desk.read("pids").lines().for_each(wait_until_gone);
    }
}

#[test]
fn a_client_that_cannot_start_is_an_error() {
    let desk = Desk::new();
    desk.write("a.ops", STRUCK).write("old.sh", "read l; echo '{\"protocol\": 9}'");
    for (side, cause) in [
        ("exec:./absent", "No such file"),
        ("exec:sh -c 'echo no module >&2; exit 1'", "no module"),
        ("exec:sh old.sh", "speaks protocol 9"),
        ("exec:sh 'open", "unclosed quote"),
        ("cmd:./absent {}", "no program `./absent`"),
    ] {
        assert_has(&desk.refusal("diff a.ops --right", &[side]), cause);
        assert_has(&desk.refusal("fuzz unruly --right", &[side]), cause);
    }
}

#[test]
fn a_command_gets_the_path_as_one_argument() {
    let desk = Desk::new();
    desk.write("a.ops", STRUCK)
        .write("c.sh", "[ $# = 1 ] && grep -q 'mul 7' \"$1\" && echo \"$1\" > seen && echo 218");
    desk.run(0, "diff a.ops --right", &["cmd:sh c.sh {}"]);
    assert_has(&desk.read("seen"), "a desk; $(x) '");
}

#[test]
fn a_command_is_read_by_exit_code_and_pattern() {
    let desk = Desk::new();
    desk.write("a.ops", "0 add 255\n0 add 3\n");
    let diff = |code, script: &str| {
        let words = "diff a.ops --outcome exit-code --error-pattern unexpected.failure --right";
        desk.json_with(code, words, &[&format!("cmd:sh -c '{script}'")])["divergence"]["signature"]
            .take()
    };
    assert_eq!(diff(0, "exit 3"), json!(null));
    assert_eq!(diff(1, "exit 4"), "outcome/-/value");
    assert_eq!(diff(1, "echo unexpected failure; exit 3"), "outcome/-/value or error");
    assert_eq!(diff(1, "kill -9 $$"), "crash/-/killed by signal 9");
}

#[test]
fn a_command_with_a_schedule_of_its_own_raises_no_false_alarm() {
    let desk = Desk::new();
    let fuzz = |code, side: &str, cases: u32| {
        desk.write(
            "c.sh",
            &format!("{} \"$1\" | cut -d' ' -f2", own(&format!("run --impl {side}"))),
        );
        desk.json_with(
            code,
            &format!("fuzz unruly --seed 1 --cases {cases} --right"),
            &["cmd:sh c.sh {}"],
        )
    };
    assert_eq!(fuzz(0, "fast", 60)["inconclusive"], 0);
    assert_has(
        fuzz(1, "fast+outcome", 500)["findings"][0]["signature"].as_str().unwrap(),
        "outcome/-/value: needs ",
    );
}
