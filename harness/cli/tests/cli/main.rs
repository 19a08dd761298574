//! The installed product: every language, through the binary.

mod browser;
mod clients;
mod feedback;
mod languages;
mod mutation;
mod outside;
mod released;
mod saved;
mod verona;

use serde_json::Value;
use std::path::{Path, PathBuf};

/// A path in the repository.
fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// Runs `twinstep --json` in `folder`, with `words` split at spaces and then `more` whole.
#[track_caller]
fn twinstep(folder: &Path, code: i32, words: &str, more: &[&str]) -> Value {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_twinstep"));
    let ran = command.current_dir(folder).arg("--json").args(words.split(' ')).args(more).assert();
    serde_json::from_slice(&ran.code(code).get_output().stdout).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// Whether a command succeeds. Says that the test is skipped if it does not.
fn needs(what: &str, program: &str, arguments: &[&str]) -> bool {
    let output = std::process::Command::new(program).args(arguments).output();
    let is_there = output.is_ok_and(|output| output.status.success());
    if !is_there {
        twinstep_core::testing::skip(what);
    }
    is_there
}
