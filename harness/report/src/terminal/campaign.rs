//! The summary of a campaign.

use super::{BAD, BOLD, GOOD, WARN, paint, record, table};
use crate::printable;
use crate::words::{self, counted};
use std::path::Path;
use twinstep_core::engine::campaign::Summary;

/// One line on a campaign in progress.
pub fn progress(summary: &Summary) -> String {
    format!(
        "{:.0} s: {}, {}, {}/{} rules, {}{}",
        summary.seconds,
        counted(summary.programs, "program"),
        counted(summary.steps, "step"),
        summary.rules.len() - summary.unfired().len(),
        summary.rules.len(),
        counted(summary.groups().len() as u64, "finding"),
        summary
            .now_shrinking
            .as_ref()
            .map(|what| format!("; shrinking {}", printable(what)))
            .unwrap_or_default(),
    )
}

/// The smallest new finding in full, then the figures and a list of all findings.
pub fn summary(summary: &Summary, folder: &Path) -> String {
    let mut text = String::new();
    let smallest = summary.findings.iter().filter(|f| !f.known).min_by_key(|finding| finding.size);
    if let Some((finding, shown)) = smallest.and_then(|f| Some((f, f.record.as_ref()?))) {
        text += &(record(shown, &folder.join(&finding.file)) + "\n");
    }
    text += &(paint(BOLD, &words::title(summary)) + "\n");
    for (label, figure) in words::figures(summary) {
        text += &format!("  {label:<13} {}\n", printable(&figure));
    }
    text += &format!("  {:<13} {}\n", "saved in", printable(&folder.display().to_string()));
    let rows = words::listed(summary).into_iter().map(|(finding, remark)| {
        let file = folder.join(&finding.file).display().to_string();
        [
            finding.count.to_string(),
            finding.size.to_string(),
            format!("{}{remark}", finding.signature),
            file,
        ]
    });
    if !summary.findings.is_empty() {
        text += &format!(
            "\n{}\n",
            table(["count", "size", "signature", "case"], &rows.collect::<Vec<_>>())
        );
    }
    if let Some(words::Matrix { sides, rows, legend }) = words::matrix(summary) {
        text.extend(
            sides
                .iter()
                .zip(1..)
                .map(|(side, number)| format!("{number:>3}  {}\n", printable(side))),
        );
        let numbers: String = (1..=sides.len()).map(|number| format!("{number:>3}")).collect();
        text += &format!("\n{}  {legend}\n", paint(BOLD, &numbers));
        text.extend(rows.iter().map(|(signature, marks)| {
            format!("  {}  {}\n", marks.join("  "), printable(signature))
        }));
        text += "\n";
    }
    if !summary.finished && summary.gaps.is_empty() {
        text += &(paint(WARN, "unfinished: the same command resumes it") + "\n");
    }
    let style = match summary.new_findings() {
        0 if summary.vacuity().is_none() => GOOD,
        0 => WARN,
        _ => BAD,
    };
    text + &paint(style.bold(), &words::conclusion(summary)) + "\n"
}
