//! Nothing is lost to signals, full disks or a second campaign.

use crate::{BINARY, Desk, assert_has, wait_until};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use serde_json::Value;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const ENDLESS: &str = "--json fuzz unruly --right fast+total --time 600 --jobs 1 --out run";

fn start(desk: &Desk, words: &str) -> Child {
    let mut command = desk.command(words, &[]);
    command.process_group(0).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

fn stored(desk: &Desk) -> Value {
    let text = std::fs::read(desk.path("run/campaign.json")).unwrap_or_default();
    serde_json::from_slice(&text).unwrap_or_default()
}

fn start_until_a_finding(desk: &Desk) -> Child {
    let child = start(desk, ENDLESS);
    wait_until("a finding is stored", || stored(desk)["findings"][0].is_object());
    child
}

#[test]
fn ctrl_c_gives_a_summary_and_the_same_command_resumes() {
    let desk = Desk::new();
    let child = start_until_a_finding(&desk);
    kill_process_group(Pid::from_child(&child), Signal::INT).unwrap();
    let output = child.wait_with_output().unwrap();
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &summary["finished"]), (Some(1), &false.into()));

    assert_has(
        &desk.refusal("fuzz unruly --out run", &[]),
        "unfinished campaign with other settings",
    );
    let cases = summary["programs"].as_u64().unwrap() + 10;
    let resumed =
        desk.json(1, &format!("fuzz unruly --right fast+total --cases {cases} --out run"));
    assert_eq!((&resumed["seed"], &resumed["programs"]), (&summary["seed"], &cases.into()));
    assert!(!desk.path("run/earlier").exists());
}

#[test]
fn killed_at_twenty_random_moments_it_ends_as_if_left_alone() {
    let (desk, mut rng) = (Desk::new(), fastrand::Rng::with_seed(1));
    let fuzz = |cases: u64, out| {
        format!("fuzz unruly --right fast+total --seed 1 --jobs 1 --cases {cases} --out {out}")
    };
    for turn in 0..20 {
        let mut child = start(&desk, &fuzz(1 << 40, "run"));
        std::thread::sleep(Duration::from_millis(
            rng.u64(..if turn % 10 == 9 { 1500 } else { 150 }),
        ));
        // Half of the time the worker is left to notice that its supervisor has gone.
        let kill = if rng.bool() { kill_process } else { kill_process_group };
        kill(Pid::from_child(&child), Signal::KILL).unwrap();
        child.wait().unwrap();
    }
    wait_until("the last worker has gone", || {
        std::fs::File::open(desk.path("run/lock")).unwrap().try_lock().is_ok()
    });
    let reached = stored(&desk)["programs"].as_u64().unwrap();
    assert!(reached > 0, "nothing was stored to resume from");
    let [resumed, alone] = ["run", "alone"].map(|out| desk.json(1, &fuzz(reached + 3000, out)));
    assert_eq!(desk.essence(&resumed), desk.essence(&alone));
    assert_eq!(desk.read("run/kept.jsonl"), desk.read("alone/kept.jsonl"));
}

#[test]
fn a_second_campaign_is_kept_out_of_the_folder() {
    let desk = Desk::new();
    let mut first = start_until_a_finding(&desk);
    assert_has(&desk.refusal(ENDLESS, &[]), "in use by another campaign");
    kill_process(Pid::from_child(&first), Signal::TERM).unwrap();
    assert_eq!(first.wait().unwrap().code(), Some(1));
    assert_eq!(desk.json(1, "report run")["findings"].as_array().unwrap().len(), 1);
}

#[test]
fn a_failed_write_is_explained_and_damages_nothing() {
    let desk = Desk::new();
    let mut child = start_until_a_finding(&desk);
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    child.wait().unwrap();
    let before = desk.json(1, "report run");
    // A limit on file size fails a write halfway, as a full disk does, and needs no privilege.
    let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {ENDLESS}");
    let output = Command::new("sh")
        .args(["-c", &script, BINARY])
        .current_dir(desk.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_has(&String::from_utf8_lossy(&output.stderr), "run/campaign.json: File too large");
    assert_eq!(desk.json(1, "report run"), before);
}

#[test]
fn a_finished_campaign_is_set_aside_and_not_shown_again() {
    let desk = Desk::new();
    desk.text(1, "fuzz unruly --right fast+total --cases 2000 --seed 1 --out run");
    desk.text(0, "fuzz unruly --cases 10 --out run");
    assert_eq!(desk.json(1, "report run/earlier/1")["programs"], 2000);
}

#[test]
fn a_damaged_or_newer_folder_is_refused_and_left_alone() {
    let desk = Desk::new();
    for (content, cause) in
        [("{\"format\": 1, ", "campaign.json:1:"), ("{\"format\": 99}", "newer Twinstep")]
    {
        desk.write("run/campaign.json", content);
        assert_has(&desk.refusal("fuzz unruly --out run", &[]), cause);
        assert_has(&desk.refusal("report run", &[]), cause);
        assert_eq!(desk.read("run/campaign.json"), content);
    }
}

#[test]
fn merge_saves_what_it_can_of_damaged_folders() {
    let desk = Desk::new();
    let fuzz = |shard| {
        format!(
            "fuzz unruly --right fast+total --seed 1 --cases 3000 --shard {shard}/3 --out s{shard}"
        )
    };
    let file = desk.json(1, &fuzz(0))["findings"][0]["path"].as_str().unwrap().to_owned();
    (1..3).for_each(|shard| drop(desk.json(1, &fuzz(shard))));
    desk.write("s1/kept.jsonl", "{\"lang").write("s2/campaign.json", "{\"format\": 2, ");
    std::fs::remove_file(desk.path(&file.replace(".ops", ".json"))).unwrap();
    assert_has(
        &desk.refusal("report s0", &[]),
        "`unruly merge s0 --out NEW` recovers what is left",
    );

    let recovered = desk.json(1, "merge s0 --out all");
    assert_eq!(desk.read(recovered["findings"][0]["path"].as_str().unwrap()), desk.read(&file));
    assert_eq!(desk.json(1, "report all")["findings"], recovered["findings"]);
    desk.refusal("merge s2 --out all", &[]);
    assert!(
        !desk.path("all/earlier").exists(),
        "a merge that fails leaves the last result in place"
    );

    let merged = desk.json(1, "merge s0 s1 s2 --out all");
    assert_eq!(merged["programs"], 2000);
    for gap in ["s1/kept.jsonl:1:", "s2 is left out: s2/campaign.json:1:", "is lost: s0/findings"] {
        assert_has(&merged["gaps"].to_string(), gap);
    }
}

#[test]
fn the_findings_of_a_folder_that_lost_its_state_are_kept() {
    let desk = Desk::new();
    desk.text(1, "fuzz unruly --right fast+total --seed 1 --cases 1000 --out run");
    std::fs::remove_file(desk.path("run/campaign.json")).unwrap();
    assert_has(&desk.refusal("report run", &[]), "`unruly replay run/findings`");
    desk.text(0, "fuzz unruly --cases 10 --out run");
    desk.text(1, "replay run/earlier/1/findings --right fast+total");
}
