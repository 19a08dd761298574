//! The command line, as a user meets it.
#![cfg(unix)]

mod campaigns;
mod cases;
mod children;
mod crashes;
mod debugger;
mod durability;
mod false_passes;
mod outcomes;
mod reports;
mod shards;
mod streams;

use serde_json::Value;
use std::path::PathBuf;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

const BINARY: &str = env!("CARGO_BIN_EXE_twinstep-trials");

/// The total is 31 when `mul 7` comes, so every fault strikes at step 2.
const STRUCK: &str = "0 add 30\n0 mul 7\n0 add 1\n";

/// An empty working folder, with a space and shell characters in its name.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("a desk; $(x) '").tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `words` are split at spaces, and then `more` follow whole.
    fn command(&self, words: &str, more: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(words.split(' ')).args(more).current_dir(self.0.path());
        command.env("TMPDIR", self.0.path()).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    #[track_caller]
    fn run(&self, code: i32, words: &str, more: &[&str]) -> Output {
        let output = self.command(words, more).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{words}: {output:#?}");
        output
    }

    #[track_caller]
    fn text(&self, code: i32, words: &str) -> String {
        String::from_utf8(self.run(code, words, &[]).stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, code: i32, words: &str) -> Value {
        self.json_with(code, words, &[])
    }

    #[track_caller]
    fn json_with(&self, code: i32, words: &str, more: &[&str]) -> Value {
        serde_json::from_slice(&self.run(code, &format!("--json {words}"), more).stdout).unwrap()
    }

    /// What a command that exits 2 says.
    #[track_caller]
    fn refusal(&self, words: &str, more: &[&str]) -> String {
        String::from_utf8(self.run(2, words, more).stderr).unwrap()
    }

    /// What must not depend on jobs, restarts or machines: totals, findings and their cases.
    fn essence(&self, summary: &Value) -> Value {
        let findings = summary["findings"].as_array().unwrap().iter().map(|finding| {
            let case = self.read(finding["path"].as_str().unwrap());
            serde_json::json!([finding["signature"], finding["count"], finding["first_case"], case])
        });
        let totals = ["programs", "steps", "inconclusive", "shapes", "rules", "outcomes"];
        totals.iter().map(|key| summary[key].clone()).chain(findings).collect()
    }
}

#[track_caller]
fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "`{wanted}` is not in:\n{text}");
}

#[track_caller]
fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(180), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Whether a program is on the path. Says so if it is not.
fn needs(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_there = std::env::split_paths(&path).any(|folder| folder.join(program).is_file());
    if !is_there {
        twinstep_core::testing::skip(program);
    }
    is_there
}

/// A command line that runs the binary under test.
fn own(words: &str) -> String {
    format!("{} {words}", twinstep_core::engine::shell_words([BINARY]))
}
