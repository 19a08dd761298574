//! JUnit XML, which CI systems show as a list of tests.

use crate::{printable, words};
use std::path::Path;
use twinstep_core::engine::campaign::Summary;

/// How a check went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It passed.
    Passed,
    /// It failed.
    Failed,
    /// It failed in a known way, or showed nothing; CI sees it as skipped.
    Known,
}

/// One test case.
#[derive(Clone, Debug)]
pub struct Check {
    /// Its name.
    pub name: String,
    /// How it went.
    pub standing: Standing,
    /// Why it did not pass, in one line.
    pub reason: String,
    /// The whole report.
    pub detail: String,
}

impl Check {
    /// A check that passed.
    pub fn passed(name: String) -> Self {
        Self { name, standing: Standing::Passed, reason: String::new(), detail: String::new() }
    }
}

fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// A suite of checks.
pub fn checks(suite: &str, checks: &[Check]) -> String {
    let count = |standing| checks.iter().filter(|check| check.standing == standing).count();
    let (suite, failures, skipped) =
        (escaped(suite), count(Standing::Failed), count(Standing::Known));
    let cases = checks.iter().map(|check| {
        let (name, reason, detail) =
            (escaped(&check.name), escaped(&check.reason), escaped(&check.detail));
        let body = match check.standing {
            Standing::Passed => String::new(),
            Standing::Failed => format!("<failure message=\"{reason}\">{detail}</failure>"),
            Standing::Known => format!("<skipped message=\"{reason}\"/>"),
        };
        format!("    <testcase classname=\"{suite}\" name=\"{name}\">{body}</testcase>\n")
    });
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"{suite}\" \
         tests=\"{}\" failures=\"{failures}\" errors=\"0\" skipped=\"{skipped}\">\n{}  </testsuite>\n\
         </testsuites>\n",
        checks.len(),
        cases.collect::<String>(),
    )
}

/// One check for the campaign having run, and one for each finding.
pub fn campaign(summary: &Summary, folder: &Path) -> String {
    let mut ran = Check::passed("campaign".to_owned());
    match summary.vacuity().filter(|_| summary.new_findings() == 0) {
        Some(why) => (ran.standing, ran.reason) = (Standing::Failed, why.to_owned()),
        None if !summary.finished => {
            (ran.standing, ran.reason) = (Standing::Known, "unfinished".to_owned())
        }
        None => {}
    }
    let findings = summary.findings.iter().map(|finding| {
        let record = finding.record.as_deref();
        let difference =
            record.and_then(|record| record.divergence.as_ref()?.difference.lines().next());
        let detail = record.map(|record| {
            let command = record.command(&folder.join(&finding.file));
            format!("{}\n\n{}\n{command}", words::account(record), record.case)
        });
        Check {
            name: finding.signature.clone(),
            standing: if finding.known { Standing::Known } else { Standing::Failed },
            reason: difference.unwrap_or("its report is lost").to_owned(),
            detail: detail.unwrap_or_default(),
        }
    });
    checks(&words::title(summary), &std::iter::once(ran).chain(findings).collect::<Vec<_>>())
}
