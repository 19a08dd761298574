//! Holds a case to its expectations.

use super::{Case, Directives, Panel, Record, Setup, stale_schedule};
use crate::{Error, Outcome};
use std::path::{Path, PathBuf};

/// Why a case of the corpus failed.
pub struct Failure {
    /// In one line.
    pub reason: String,
    /// The run, if the case got that far.
    pub record: Option<Box<Record>>,
}

/// The files under `path` that `wanted` accepts, sorted; or `path` itself, if it is a file.
///
/// # Errors
/// If a folder cannot be read.
pub fn case_files(path: &Path, wanted: &dyn Fn(&Path) -> bool) -> Result<Vec<PathBuf>, Error> {
    if path == Path::new("-") || !path.metadata().map_err(Error::io(path))?.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for entry in path.read_dir().map_err(Error::io(path))? {
        let entry = entry.map_err(Error::io(path))?;
        // Links to folders are not followed: they may form a cycle.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            files.extend(case_files(&entry.path(), wanted)?);
        } else if wanted(&entry.path()) {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}

/// Runs a case text in lockstep and checks every expectation in it.
///
/// # Errors
/// The first expectation that fails. Diverging or reaching a limit fails too.
pub fn replay(panel: &mut Panel, text: &str) -> Result<(), Failure> {
    let semantics = panel.pairs[0].setup.semantics.clone();
    let early = |reason| Failure { reason, record: None };
    let rejected = |rejection: &crate::Rejection| early(format!("rejected at {rejection}"));
    let directives = Directives::parse(text, &semantics.info).map_err(|r| rejected(&r))?;
    let program = match semantics.parse(text) {
        Ok(program) => program,
        Err(rejection) => {
            let expected = directives.expect.or(directives.check.flatten());
            let is_expected = expected.is_some_and(|e| meets(&rejection.outcome(), &e));
            return if is_expected { Ok(()) } else { Err(rejected(&rejection)) };
        }
    };
    let case = Case { text: text.to_owned(), program, directives };
    let (record, at) = Record::of_panel(panel, &case, 6);
    match unmet(&record, &case.directives)
        .or_else(|| unmet_apart_from_the_run(&panel.pairs[at].setup, &case, &record))
    {
        Some(reason) => Err(Failure { reason, record: Some(Box::new(record)) }),
        None => Ok(()),
    }
}

/// Why the static checks or the schedule are not as the case says, if they are not.
pub fn unmet_apart_from_the_run(setup: &Setup, case: &Case, record: &Record) -> Option<String> {
    let checked = case.directives.check.as_ref().and_then(|expected| {
        match (expected, setup.semantics.check(&case.program)) {
            (None, Ok(())) => None,
            (Some(expected), Ok(())) => {
                Some(format!("expected the check to give `{expected}`, but it passed"))
            }
            (Some(expected), Err(rejection)) if meets(&rejection.outcome(), expected) => None,
            (_, Err(rejection)) => Some(format!("rejected at {rejection}")),
        }
    });
    checked.or_else(|| (record.skipped_moves > 0).then(|| stale_schedule(setup, case))?)
}

/// Why a run does not meet the expectations, if it does not.
pub fn unmet(record: &Record, expected: &Directives) -> Option<String> {
    if let Some(divergence) = &record.divergence {
        let words = divergence.difference.lines().next().unwrap_or_default();
        return Some(format!("diverges at step {}: {words}", divergence.step));
    }
    let Some(outcome) = &record.outcome else {
        return Some(format!("reaches {}", record.limit.as_deref().unwrap_or("a limit")));
    };
    let vars = outcome.vars.as_ref().and_then(|json| serde_json::from_str(json).ok());
    match (&expected.expect, &expected.vars) {
        (Some(wanted), _) if !meets(outcome, wanted) => {
            Some(format!("expected `{wanted}`, got `{outcome}`"))
        }
        (_, Some(wanted)) if vars.as_ref() != Some(wanted) => {
            Some(format!("expected the variables {wanted}, got {}", vars.unwrap_or_default()))
        }
        _ if !expected.outputs.is_empty() && expected.outputs != record.outputs => {
            Some(format!("expected the outputs {:?}, got {:?}", expected.outputs, record.outputs))
        }
        _ => None,
    }
}

/// An expectation that names no line accepts any.
fn meets(outcome: &Outcome, expected: &Outcome) -> bool {
    (&outcome.value, &outcome.error) == (&expected.value, &expected.error)
        && (expected.line.is_none() || expected.line == outcome.line)
}
