//! Links, pipes and standard streams where a file is expected.

use crate::{BINARY, Desk, STRUCK, assert_has, wait_until};
use std::io::Write;
use std::process::{Command, Stdio};

fn shell(desk: &Desk, script: &str) -> Option<i32> {
    let mut shell = Command::new("bash");
    shell
        .args(["-c", script, BINARY])
        .current_dir(desk.path(""))
        .stdout(Stdio::null())
        .status()
        .unwrap()
        .code()
}

#[test]
fn a_report_is_written_through_a_link() {
    let desk = Desk::new();
    desk.write("a.ops", STRUCK).write("real/old.xml", "old");
    for target in ["real/old.xml", "real/new.xml"] {
        let _ = std::fs::remove_file(desk.path("link"));
        std::os::unix::fs::symlink(target, desk.path("link")).unwrap();
        desk.text(0, "replay a.ops --junit link");
        assert!(desk.path("link").is_symlink());
        assert_has(&desk.read(target), "<testsuite");
    }
}

#[test]
fn a_report_on_standard_output_joins_what_is_printed_there() {
    let desk = Desk::new();
    // The link stands for /dev/stdout, which a mistake here would replace.
    std::os::unix::fs::symlink("/dev/fd/1", desk.write("a.ops", STRUCK).path("out")).unwrap();
    for name in ["out", "-"] {
        assert_eq!(shell(&desk, &format!("\"$0\" replay a.ops --junit {name} > log")), Some(0));
        assert!(
            desk.read("log").starts_with("<?xml")
                && desk.read("log").ends_with("</testsuites>\n1 passed, 0 failed\n")
        );
    }
}

#[test]
fn a_known_file_may_come_from_a_pipe_or_standard_input() {
    let desk = Desk::new();
    desk.write("known", "state/mul/root.total # ours\n");
    let fuzz = "\"$0\" fuzz unruly --right fast+total --seed 1 --cases 300 --known";
    assert_eq!(shell(&desk, &format!("{fuzz} /dev/null")), Some(1));
    for script in
        ["@ <(cat known)", "cat known | @ /dev/stdin", "cat known | @ -", "@ /dev/stdin < known"]
    {
        assert_eq!(shell(&desk, &script.replace('@', fuzz)), Some(0), "{script}");
    }
}

#[test]
fn a_dash_is_a_case_on_standard_input() {
    let desk = Desk::new();
    let mut run = desk
        .command("run - --lang unruly", &[])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    run.stdin.take().unwrap().write_all(STRUCK.as_bytes()).unwrap();
    assert_eq!(run.wait_with_output().unwrap().stdout, b"value 218\n");
}

#[test]
fn endless_output_stops_when_its_reader_leaves() {
    let desk = Desk::new();
    desk.write("a.ops", STRUCK)
        .write("c.sh", "read l; echo '{\"protocol\":1}'; while read l; do echo {}; done");
    let endless = [
        ("run a.ops --trace --max-steps 1000000000000 --impl", "exec:sh c.sh"),
        ("gen unruly --cases", "1000000000000"),
    ];
    for (words, last) in endless {
        let mut command = desk.command(words, &[last]).stdout(Stdio::piped()).spawn().unwrap();
        drop(command.stdout.take());
        wait_until("it has stopped", || command.try_wait().unwrap().is_some());
    }
}
