//! Sides that give only results, several at once, and the time that they are given.

use crate::{Desk, STRUCK, assert_has, own, wait_until};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use std::process::Stdio;
use std::time::{Duration, Instant};

fn serving(side: &str) -> String {
    format!("exec:{}", own(&format!("serve unruly --outcomes-only --impl {side}")))
}

/// A client that greets with `hidden`, and gives `reply` to every program.
fn parrot(desk: &Desk, hidden: Value, reply: Value) -> &'static str {
    let greeting = json!({"protocol": 1, "outcomes_only": true, "hidden": hidden});
    desk.write(
        "c.sh",
        &format!(
            "read l; echo '{greeting}'; while read l; do echo musing >&2; echo '{reply}'; done"
        ),
    );
    "exec:sh c.sh"
}

#[test]
fn outputs_are_compared_unless_hidden_and_the_report_has_the_childs_words() {
    let desk = Desk::new();
    desk.write("a.ops", STRUCK);
    let chatty = json!({"outcome": {"value": "218"}, "outputs": ["hello"]});
    desk.run(0, "diff a.ops --right", &[parrot(&desk, json!(["output"]), chatty.clone())]);
    let report = String::from_utf8(
        desk.run(1, "diff a.ops --right", &[parrot(&desk, json!([]), chatty)]).stdout,
    )
    .unwrap();
    for part in [
        "output 1 is missing on the left, `hello` on the right",
        "standard error:\n    musing",
        "reproduced 3 of 3",
    ] {
        assert_has(&report, part);
    }
}

#[test]
fn patterns_read_a_value_outputs_a_crash_and_a_skip() {
    let desk = Desk::new();
    desk.write("a.ops", STRUCK);
    let diff = |code, option: &str, script: &str| {
        desk.json_with(code, "diff a.ops", &[option, "--right", &format!("cmd:sh -c '{script}'")])
    };
    diff(0, "--value-pattern=result: (\\d+)", "echo result: 218; echo took 3 ms");
    assert_eq!(
        diff(1, "--output-pattern=^> (.*)", "echo \"> hi\"; echo 218")["divergence"]["kind"],
        "output"
    );
    let crash = diff(1, "--crash-pattern=^BUG.*", "echo BUG in cell 17 at 0xff; echo 218");
    assert_eq!(crash["divergence"]["signature"], "crash/-/BUG in cell N at ADDRESS");
    assert_eq!(crash["children"][0]["exit_code"], 0);
    diff(3, "--skip-pattern=unsupported", "echo unsupported >&2; exit 1");
    assert_has(&desk.refusal("diff a.ops --skip-pattern (", &[]), "--skip-pattern");
}

#[test]
fn an_ignored_field_is_not_compared() {
    let desk = Desk::new();
    desk.write("a.ops", STRUCK);
    let record = desk.json(1, "diff a.ops --right fast+total --ignore root.total");
    assert_eq!(
        (&record["divergence"]["kind"], &record["not_compared"]),
        (&json!("outcome"), &json!(["root.total"]))
    );
    assert_has(record["divergence"]["reproduce"].as_str().unwrap(), "--ignore=root.total");
}

#[test]
fn each_finding_lists_the_sides_that_differ() {
    let (desk, wrong) = (Desk::new(), serving("fast+outcome"));
    let fuzz = "fuzz unruly --seed 1 --cases 1000 --without threads --out run --right fast --right fast+panic --right";
    let summary = desk.json_with(1, fuzz, &[&wrong]);
    for finding in summary["findings"].as_array().unwrap() {
        assert_eq!(
            (&finding["sides"], &finding["rules_are_suspect"]),
            (&json!(["fast+panic", wrong]), &json!(false))
        );
    }
    // The wrong value depends on a total, which no need names, so it may be more than one finding.
    let findings = summary["findings"].as_array().unwrap();
    let count = |kind| {
        findings
            .iter()
            .filter(|found| found["signature"].as_str().unwrap().starts_with(kind))
            .count()
    };
    assert!(count("crash/") == 1 && (1..=2).contains(&count("outcome/")), "{summary:#}");
    assert_has(&desk.read("run/summary.md"), "| · | ✗ | ✗ |");
}

#[test]
fn the_reference_runs_once_and_is_the_suspect_when_all_agree_against_it() {
    let desk = Desk::new();
    desk.write("a.ops", STRUCK)
        .write("left.sh", &format!("tee -a heard | {}", own("serve unruly --impl fast+outcome")));
    let rights = ["--left", "exec:sh left.sh", "--right", "naive", "--right", "fast"];
    desk.json_with(0, "fuzz unruly --seed 1 --cases 5 --jobs 1", &rights);
    wait_until("all five are logged", || desk.read("heard").matches("\"start\"").count() >= 5);
    assert_eq!(desk.read("heard").matches("\"start\"").count(), 5);
    let record = desk.json_with(1, "diff a.ops", &rights);
    assert_eq!(
        (&record["divergence"]["sides"], &record["divergence"]["rules_are_suspect"]),
        (&json!(["naive", "fast"]), &json!(true))
    );
}

#[test]
fn first_stops_at_the_first_finding() {
    let summary = Desk::new().json(1, "fuzz unruly --right fast+total --first --time 600");
    assert_eq!(json!([summary["findings"][0]["count"], summary["finished"]]), json!([1, true]));
}

#[test]
fn a_slow_answer_is_no_hang() {
    let desk = Desk::new();
    desk.write(
        "c.sh",
        &format!(
            "[ -e woken ] || {{ : > woken; sleep 600; }}; {} \"$1\" | cut -d' ' -f2",
            own("run")
        ),
    );
    let summary = desk.json_with(
        0,
        "fuzz unruly --seed 1 --cases 5 --jobs 1 --timeout 2 --right",
        &["cmd:sh c.sh"],
    );
    assert_eq!(summary["limits"], json!({"a slow run that was no hang": 1}));
}

#[test]
fn a_timed_campaign_spends_its_time_on_searching_and_counts_the_childrens() {
    let desk = Desk::new();
    desk.write("c.sh", "i=0; while [ $i -lt 20000 ]; do i=$((i + 1)); done; echo 0");
    let start = Instant::now();
    let summary =
        desk.json_with(1, "fuzz unruly --seed 1 --time 2 --jobs 1 --right", &["cmd:sh c.sh"]);
    assert!(start.elapsed() < Duration::from_secs(60));
    // The harness itself needs far less than a millisecond for one of these programs.
    let per_program =
        summary["cpu_seconds"].as_f64().unwrap() / summary["programs"].as_f64().unwrap();
    assert!(!cfg!(target_os = "linux") || per_program > 0.005, "{summary:#}");
}

/// Sends `signal` to every process that works in the desk, children first, as a job's end does.
#[cfg(target_os = "linux")]
fn signal_the_job(desk: &Desk, signal: Signal) {
    let processes = std::fs::read_dir("/proc").unwrap().flatten();
    let ours = processes.filter(|process| {
        process.path().join("cwd").read_link().is_ok_and(|cwd| cwd == desk.0.path())
    });
    let mut ids: Vec<i32> =
        ours.filter_map(|process| process.file_name().to_str()?.parse().ok()).collect();
    ids.sort_by_key(|id| -id);
    ids.into_iter().filter_map(Pid::from_raw).for_each(|id| _ = kill_process(id, signal));
}

#[test]
#[cfg(target_os = "linux")]
fn a_correct_child_killed_with_its_job_twenty_times_gives_no_finding() {
    let (desk, mut rng) = (Desk::new(), fastrand::Rng::with_seed(2));
    desk.write(
        "c.sh",
        &format!(": > begun; out=$({} \"$1\") || exit 1; echo ${{out#value }}", own("run")),
    );
    let rights = ["--right", "cmd:sh c.sh", "--right", &serving("fast")];
    for _ in 0..20 {
        let _ = std::fs::remove_file(desk.path("begun"));
        // Far more jobs than cores are the heavy load.
        let mut fuzz = desk.command("fuzz unruly --seed 1 --time 600 --jobs 8 --out run", &rights);
        let mut job = fuzz.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        wait_until("a child has run", || desk.path("begun").exists());
        std::thread::sleep(Duration::from_millis(rng.u64(..100)));
        signal_the_job(&desk, Signal::TERM);
        assert_ne!(job.wait().unwrap().code(), Some(1));
    }
    let summary = desk.json(0, "report run");
    assert!(
        summary["findings"] == json!([]) && summary["programs"].as_u64() > Some(0),
        "{summary:#}"
    );
}

#[test]
fn ctrl_c_keeps_the_best_case_of_a_shrink() {
    let desk = Desk::new();
    desk.write("big.ops", &"0 add 1\n".repeat(40));
    desk.write("c.sh", "[ $(grep -c add \"$1\") -lt 38 ] && { : > smaller; sleep 0.2; }; echo 0");
    let shrink = desk
        .command("--json shrink big.ops --right", &["cmd:sh c.sh"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    wait_until("it has got somewhere", || desk.path("smaller").exists());
    kill_process(Pid::from_child(&shrink), Signal::INT).unwrap();
    let shrunk: Value = serde_json::from_slice(&shrink.wait_with_output().unwrap().stdout).unwrap();
    assert!((1..=38).contains(&shrunk["size"].as_u64().unwrap()), "{shrunk}");
}
