//! The rule engine's tests.

mod checks;
mod imports;
mod reading;
mod search;
mod suite;

use std::path::{Path, PathBuf};
use tempfile::TempDir;
use twinstep_rules::{Bounds, End, Engine, RuleFile, parse_without_imports};

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn folder_of(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn markdown(text: &str) -> RuleFile {
    let file = parse_without_imports(text, true).unwrap();
    assert_eq!(file.warnings, [""; 0]);
    file
}

fn plain(text: &str) -> RuleFile {
    parse_without_imports(text, false).unwrap()
}

/// The first ten solutions as the dialect prints them, and the end.
fn prove(file: &RuleFile, goal: &str) -> (Vec<String>, End) {
    let answers = Engine::new(file.clone(), Bounds::QUERY).prove(&goal.parse().unwrap(), 10);
    (answers.solutions.iter().map(|s| file.show(&s.judgement)).collect(), answers.end)
}

/// All the solutions, with commas between them.
#[track_caller]
fn all(file: &RuleFile, goal: &str) -> String {
    let (solutions, end) = prove(file, goal);
    assert_eq!(end, End::Exhausted);
    solutions.join(", ")
}
