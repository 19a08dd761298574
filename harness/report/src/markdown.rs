//! Markdown, for CI summaries.

use crate::junit::{Check, Standing};
use crate::{printable, words};
use std::path::Path;
use twinstep_core::engine::Record;
use twinstep_core::engine::campaign::Summary;

/// A user's text on one line, where no character has a meaning.
fn inline(text: &str) -> String {
    let escape = |c: char| match c {
        '\n' => " ".to_owned(),
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' => format!("\\{c}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

/// A code block whose fence is longer than any run of backticks inside it.
pub(crate) fn block(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}\n{}\n{fence}\n", printable(text).trim_end())
}

pub(crate) fn evidence(record: &Record, file: &Path) -> String {
    format!(
        "{}\n{}",
        block(&record.case),
        block(&format!("$ {}\n{}", record.command(file), words::account(record)))
    )
}

/// A campaign's figures and findings.
pub fn campaign(summary: &Summary, folder: &Path) -> String {
    let (title, conclusion) = (inline(&words::title(summary)), words::conclusion(summary));
    let mut text = format!("## {title}\n\n**{conclusion}**\n\n| | |\n|---|---|\n");
    for (label, figure) in words::figures(summary) {
        text += &format!("| {label} | {} |\n", inline(&figure));
    }
    if let Some(words::Matrix { sides, rows, legend }) = words::matrix(summary) {
        let heading: String = sides.iter().map(|side| format!(" {} |", inline(side))).collect();
        text +=
            &format!("\n{legend}\n\n| Finding |{heading}\n|---|{}\n", ":-:|".repeat(sides.len()));
        text.extend(rows.iter().map(|(signature, marks)| {
            format!("| {} | {} |\n", inline(signature), marks.join(" | "))
        }));
    }
    for (finding, remark) in words::listed(summary) {
        let (signature, count) =
            (inline(&finding.signature), words::counted(finding.count, "case"));
        text += &format!(
            "\n### {signature}{remark}\n\n{count}; the smallest has size {}.\n\n",
            finding.size
        );
        text.extend(
            finding.record.iter().map(|record| evidence(record, &folder.join(&finding.file))),
        );
    }
    text
}

/// The result of a replay.
pub fn replay(checks: &[Check]) -> String {
    let count = |standing| checks.iter().filter(|check| check.standing == standing).count();
    let (passed, failed, known) =
        (count(Standing::Passed), count(Standing::Failed), count(Standing::Known));
    let mut text =
        format!("## Corpus replay\n\n**{passed} passed, {failed} failed, {known} known**\n");
    for check in checks.iter().filter(|check| check.standing == Standing::Failed) {
        let detail = format!("{}\n\n{}", check.reason, check.detail);
        text += &format!("\n### {}\n\n{}", inline(&check.name), block(&detail));
    }
    text
}
