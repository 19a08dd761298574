//! The report on one case.

use super::{BAD, BOLD, DIM, GOOD, WARN, paint, table};
use crate::{printable, words};
use std::path::Path;
use twinstep_core::engine::{Divergence, Record};

const STEPS_SHOWN: usize = 6;

/// A program of up to this many lines is shown whole.
const LINES_SHOWN: usize = 40;

/// The verdict and, for a divergence, all that is needed to act on it.
pub fn record(record: &Record, file: &Path) -> String {
    let style = match (&record.divergence, &record.outcome) {
        (Some(_), _) => BAD,
        (_, Some(_)) => GOOD,
        _ => WARN,
    };
    let mut sections = vec![paint(style.bold(), &words::headline(record)) + "\n"];
    if let Some(divergence) = &record.divergence {
        sections[0] += &indented(&divergence.difference);
        sections.push(source(record, divergence, file));
        sections.extend(
            record.was_stepped().then(|| [steps(record), states(record)]).into_iter().flatten(),
        );
    }
    let attachments = words::attachments(record).into_iter().filter(|_| record.outcome.is_none());
    sections.extend(
        attachments
            .map(|(heading, text)| format!("{}\n{}", paint(BOLD, &heading), indented(&text))),
    );
    sections.push(words::remarks(record).iter().map(|remark| printable(remark) + "\n").collect());
    if let Some(divergence) = &record.divergence {
        let lines = [("signature:", divergence.signature()), ("reproduce:", record.command(file))];
        sections
            .push(lines.map(|(k, v)| format!("{} {}\n", paint(BOLD, k), printable(&v))).concat());
    }
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

fn indented(text: &str) -> String {
    printable(text).lines().map(|line| format!("  {line}\n")).collect()
}

fn source(record: &Record, divergence: &Divergence, file: &Path) -> String {
    // A step such as a collection has no line, so the last statement is marked.
    let mut recent = [divergence.line].into_iter().chain(record.trace.iter().rev().map(|m| m.line));
    let current = recent.find(|line| *line > 0 && record.was_stepped()).unwrap_or(0) as usize;
    let is_short = record.case.lines().count() <= LINES_SHOWN || !record.was_stepped();
    let lines = record.case.lines().zip(1usize..);
    let near =
        lines.filter(|(l, number)| !l.is_empty() && (is_short || number.abs_diff(current) <= 5));
    let quoted = near.map(|(line, number)| match number == current {
        true => paint(BOLD, &format!("> {number:>4} | {line}")) + "\n",
        false => format!("  {} {}\n", paint(DIM, &format!("{number:>4} |")), printable(line)),
    });
    let place = if current > 0 { format!(":{current}") } else { String::new() };
    format!(
        "{}\n{}",
        paint(BOLD, &format!("{}{place}", file.display())),
        quoted.collect::<String>()
    )
}

fn steps(record: &Record) -> String {
    let shown = record.trace[record.trace.len().saturating_sub(STEPS_SHOWN)..].iter();
    let rows = shown.filter(|moment| moment.step > 0).map(|moment| {
        let [left, right] = moment.rules.clone();
        let line = if moment.line > 0 { moment.line.to_string() } else { String::new() };
        [moment.step.to_string(), moment.chosen.clone(), line, left, right]
    });
    let rows: Vec<_> = rows.collect();
    let heading = ["step", "move", "line", "left rule", "right rule"];
    if rows.is_empty() { String::new() } else { table(heading, &rows) }
}

fn states(record: &Record) -> String {
    let line = |(mark, text): &(char, String)| {
        let style = match mark {
            '-' => BAD,
            '+' => GOOD,
            _ => DIM,
        };
        paint(style, &format!("{mark} {text}")) + "\n"
    };
    let lines: String = words::state_diff(record).iter().map(line).collect();
    let heading = format!("states (- {}, + {})", record.left, record.right);
    if lines.is_empty() { lines } else { format!("{}\n{lines}", paint(BOLD, &heading)) }
}
