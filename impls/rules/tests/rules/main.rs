//! The rule engine's tests.

mod checks;
mod effects;
mod extension;
mod imports;
mod mistakes;
mod planted;
mod programs;
mod reading;
mod search;
mod states;
mod suite;

use std::path::{Path, PathBuf};
use tempfile::TempDir;
use twinstep_core::testing::Twins;
use twinstep_rules::{Bounds, End, Engine, RuleFile, RuleLanguage, parse_without_imports};

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

type Settings<'a> = &'a [(&'a str, &'a str)];

/// The settings of the files in `stlc` and `sub`.
const STLC: Settings =
    &[("step", "->"), ("type", "∅ ⊢ $t : $T"), ("state-type", "$s fits $T"), ("value", "r")];

/// A file of `tests/inputs`.
fn input(name: &str) -> String {
    repository("impls/rules/tests/inputs").join(name).display().to_string()
}

fn example(name: &str) -> String {
    repository("examples/rules").join(name).display().to_string()
}

fn language_of(text: &str, settings: Settings) -> Result<RuleLanguage, String> {
    let folder = folder_of(&[("r.md", text)]);
    RuleLanguage::new(folder.path().join("r.md").to_str().unwrap(), settings)
        .map_err(|e| e.to_string())
}

/// The language of a text in the extension, with the search on the left of the compiled rules.
fn twins_of(text: &str) -> Twins {
    Twins::new(language_of(&format!("dialect twinstep 1\n{text}"), &[]).unwrap()).left("search")
}

fn extended(text: &str) -> RuleFile {
    markdown(&format!("dialect twinstep 1\n{text}"))
}

/// The results of a query in a file of the extension, on which both engines have to agree.
#[track_caller]
fn results(file: &RuleFile, goal: &str) -> String {
    let [searched, compiled] = [false, true].map(|is_compiled| {
        let mut engine = Engine::new(file.clone(), Bounds::QUERY);
        engine.is_compiled = is_compiled;
        let answers = engine.prove(&file.parse_term(goal).unwrap(), 20);
        assert_eq!(answers.end, End::Exhausted, "{goal}");
        answers.solutions.iter().map(|s| s.result().to_string()).collect::<Vec<_>>().join(" / ")
    });
    assert_eq!(searched, compiled, "{goal}");
    searched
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
    // Some tests need a premise that fails.
    assert!(
        file.warnings.iter().all(|warning| warning.contains("can never apply")),
        "{:?}",
        file.warnings
    );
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
