//! `distil`: a campaign's coverage as a small corpus, or as a conformance suite.

use crate::languages::Languages;
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use twinstep_core::engine::campaign::{Folder, Grain, distil, write_atomically};
use twinstep_core::engine::{Case, Lockstep, Semantics, Setup};
use twinstep_core::{Error, Format, Side};

/// Boil a campaign down to a small, readable corpus with the same coverage
#[derive(Args)]
#[command(
    after_help = "Examples:\n  twinstep distil reports/runs/verona --out my-corpus\n  twinstep distil reports/runs/imp --out suite --format concrete"
)]
pub struct Distil {
    /// A campaign's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Where to write the cases
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Keep every rule, but not every shape of state that it fired in
    #[arg(long)]
    rules_only: bool,
    /// Write a conformance suite in this other syntax of the language, such as a rule file's
    /// `concrete`: each program beside a file NAME.expected, with its outputs and then its result
    #[arg(long)]
    format: Option<String>,
}

impl Distil {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let summary = Folder::read_summary(&self.folder)?;
        let (grain, goals) = match self.rules_only {
            true => (Grain::Rules, "rules"),
            false => (Grain::Shapes, "pairs of rule and shape"),
        };
        let (mut text, mut paths, mut covered, mut seen) =
            (String::new(), Vec::new(), 0, BTreeSet::new());
        for part in summary.parts.iter().filter(|part| seen.insert(&part.language)) {
            let semantics = languages.named(&part.language)?;
            let extension = semantics.info.extension;
            let format = self.format.as_deref().map(|name| semantics.format(name)).transpose()?;
            // Expectations come from the rules, whichever sides the campaign compared.
            let mut lockstep = Lockstep::new(&Setup::new(
                semantics.clone(),
                Side::naive(),
                Side::fast(),
                part.limits,
            ))?;
            let distilled = distil(&self.folder, &mut lockstep, grain)?;
            let before = paths.len();
            for (case, number) in distilled.cases.iter().zip(1..) {
                let stem = format!("{number:04}");
                paths.extend(match format {
                    Some(format) => write_test(&self.out, &stem, &semantics, format, case)?,
                    None => Some(super::write_beside(&self.out, &stem, extension, case)?),
                });
            }
            if let unwritten @ 1.. = distilled.cases.len() - (paths.len() - before) {
                text += &format!(
                    "{unwritten} cases need a schedule or do not fit the format, and are left out\n"
                );
            }
            covered += distilled.covered;
            text += &format!(
                "{}: {} cases of {} cover {} {goals}; {} more were reached only by cases that \
                 diverge or hit a limit\n",
                part.language,
                distilled.cases.len(),
                distilled.considered,
                distilled.covered,
                distilled.left_out,
            );
        }
        let paths: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
        console.result(&text, &json!({"cases": paths, "covered": covered})).map(|()| Status::Clean)
    }
}

/// Writes a case as a program and its expected result, if it can be run without the harness.
fn write_test(
    folder: &Path,
    stem: &str,
    semantics: &Semantics,
    format: &Format,
    text: &str,
) -> Result<Option<PathBuf>, Error> {
    let case = Case::parse(semantics, text.to_owned());
    let Case { program, directives, .. } =
        case.map_err(|why| Error::rejected(Path::new(stem), text, why))?;
    let exported = semantics
        .export(&program, format.name)
        .ok()
        .filter(|_| directives.schedule.runs.is_empty());
    let (Some(exported), Some(outcome)) = (exported, directives.expect) else { return Ok(None) };
    let result = match outcome.error {
        Some(kind) => format!("error {kind}"),
        None => outcome.value.unwrap_or_default(),
    };
    let lines = directives.outputs.iter().chain([&result]);
    let expected: String = lines.map(|line| format!("{line}\n")).collect();
    let path = super::write_beside(folder, stem, format.extension, &exported)?;
    write_atomically(&path.with_extension("expected"), expected.as_bytes()).map(|()| Some(path))
}
