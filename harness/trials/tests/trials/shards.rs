//! One campaign on many machines.

use crate::{Desk, assert_has, needs, wait_until};
use serde_json::json;
use std::process::Command;

#[test]
fn shards_share_out_the_cases_and_merge_names_the_gaps() {
    let desk = Desk::new();
    let fuzz = "fuzz unruly --right fast+total --blind --seed 2 --cases 5000";
    let whole = desk.json(1, fuzz);
    for shard in 0..3 {
        desk.text(1, &format!("{fuzz} --shard {shard}/3 --out s{shard}"));
    }
    let merged = desk.json(1, "merge s2 s0 s1 --out all");
    for key in ["/programs", "/steps", "/shapes", "/findings/0/count", "/findings/0/first_case"] {
        assert_eq!(merged.pointer(key).unwrap(), whole.pointer(key).unwrap(), "{key}");
    }
    assert_eq!(merged["gaps"], json!([]));
    assert_eq!(desk.json(1, "report s0 s1 s2")["programs"], 5000);

    desk.write(
        "s2/campaign.json",
        &desk.read("s2/campaign.json").replace("\"finished\":true", "\"finished\":false"),
    );
    let gaps = &desk.json(1, "merge s0 s2 --out part")["gaps"];
    assert_eq!(*gaps, json!(["unruly shard 2/3 is unfinished", "unruly shard 1/3 is missing"]));
    assert_has(&desk.refusal("merge s0 s0 --out twice", &[]), "repeats a shard");
    assert_has(&desk.refusal("merge s0 s1 --out s0", &[]), "--out must not be");
}

#[test]
fn a_bad_campaign_is_refused_before_it_is_submitted() {
    let desk = Desk::new();
    assert_has(
        &desk.refusal("slurm --shards 2 --out night -- unruly --right fast+none", &[]),
        "unknown",
    );
    assert_has(&desk.refusal("slurm --shards 2 --out night -- unruly --out x", &[]), "--out");
    for (side, cause) in
        [("exec:./absent", "did not start"), ("cmd:sh absent.sh", "can run no program")]
    {
        assert_has(&desk.refusal("slurm --shards 2 --out night -- unruly --right", &[side]), cause);
    }
    assert_has(
        &desk.refusal("slurm --shards 2 --out night -- unruly --set a=b", &[]),
        "unruly takes no --set",
    );
    assert!(!desk.path("night").exists());
}

#[test]
fn the_merge_runs_once_and_waits_for_the_shards_whatever_they_are_given() {
    use std::os::unix::fs::PermissionsExt;
    let desk = Desk::new();
    desk.write("bin/sbatch", "#!/bin/sh\necho \"$@\" >> calls; echo 7");
    std::fs::set_permissions(desk.path("bin/sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    let given = ["--array=0-1%1", "--dep=afterok:3", "-d", "afterok:4", "-a0-1", "--account=ours"]
        .map(|option| format!("--sbatch={option}"));
    let mut slurm =
        desk.command(&format!("slurm --shards 2 --out night {} -- unruly", given.join(" ")), &[]);
    assert!(slurm.env("PATH", desk.path("bin")).output().unwrap().status.success());
    let calls = desk.read("calls");
    let (shards, merge) = calls.split_once('\n').unwrap();
    assert_has(shards, "--array=0-1%1 --dep=afterok:3 -d afterok:4 -a0-1 --account=ours");
    assert_has(merge, "--dependency=afterany:7");
    assert_has(merge, "merge.log --account=ours /");
}

/// `.ci/slurm` starts a cluster on loopback and sets the variable. No other cluster is touched.
#[test]
fn four_slurm_shards_with_one_requeued_merge_as_local_ones_do() {
    if std::env::var_os("TWINSTEP_TEST_SLURM").is_none() {
        return twinstep_core::testing::skip("a Slurm cluster; run the tests under .ci/slurm");
    }
    assert!(needs("sbatch"));
    let desk = Desk::new();
    let campaign = "unruly --right fast+total --seed 5 --cases 1200000";
    let jobs = desk.json(0, &format!("slurm --shards 4 --out night -- {campaign}"));
    let slurm = |program: &str, words: &[&str]| {
        let output = Command::new(program).args(words).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        output.stdout
    };
    let first = format!("{}_0", jobs["array_job"].as_str().unwrap());
    let stored =
        || std::fs::read_to_string(desk.path("night/shard-0/campaign.json")).unwrap_or_default();
    wait_until("shard 0 is under way", || stored().contains("first_case"));
    slurm("scontrol", &["requeue", &first]);
    // A job that starts again in the second of its revocation is refused by the node.
    std::thread::sleep(std::time::Duration::from_secs(2));
    // Slurm would hold a requeued job back for two minutes.
    wait_until("the queue is empty", || {
        let _ = Command::new("scontrol")
            .args(["update", &format!("JobId={first}"), "StartTime=now"])
            .output();
        std::thread::sleep(std::time::Duration::from_millis(500));
        slurm("squeue", &["--noheader"]).is_empty()
    });
    assert_has(&desk.read("night/shard-0.log"), "resuming");

    for shard in 0..4 {
        desk.text(1, &format!("fuzz {campaign} --shard {shard}/4 --out s{shard}"));
    }
    let (local, cluster) =
        (desk.json(1, "merge s0 s1 s2 s3 --out local"), desk.json(1, "report night/merged"));
    assert_eq!(desk.essence(&cluster), desk.essence(&local));
    assert_eq!(cluster["gaps"], json!([]));
}
