//! Wording that every format shares.

use similar::{ChangeTag, TextDiff};
use std::time::Duration;
use twinstep_core::engine::campaign::{Finding, Summary};
use twinstep_core::engine::{Kind, Record};

/// How many lines of a state diff are shown.
const MAX_DIFF_LINES: usize = 60;

/// Replaces the characters that a terminal would obey, or XML refuse, with visible ones.
pub fn printable(text: &str) -> String {
    let visible = |c: char| match c {
        '\n' | '\t' => c,
        '\0'..' ' => char::from_u32(0x2400 + u32::from(c)).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\u{7f}'..'\u{a0}' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(visible).collect()
}

/// A number with thousands separators.
pub(crate) fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// `1 step`, `2 steps`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// What a campaign compared, such as `verona: naive against fast`.
pub(crate) fn title(summary: &Summary) -> String {
    let mut titles = Vec::new();
    for part in &summary.parts {
        let title = format!("{}: {} against {}", part.language, part.left, part.right);
        if !titles.contains(&title) {
            titles.push(title);
        }
    }
    titles.join("; ")
}

/// A campaign's figures, as labelled lines.
pub(crate) fn figures(summary: &Summary) -> Vec<(&'static str, String)> {
    let share = |count: u64| 100.0 * count as f64 / summary.programs.max(1) as f64;
    let rate = summary.steps as f64 / summary.cpu_seconds.max(1e-9);
    let (unfired, total) = (summary.unfired(), summary.rules.len());
    let values = summary.outcomes.get("value").copied().unwrap_or(0);
    let errors = summary.outcomes.values().sum::<u64>() - values;
    let limits = summary.limits.iter().map(|(limit, count)| format!("; {count} at {limit}"));
    let inconclusive = summary.inconclusive();
    let mut seeds: Vec<_> = summary.parts.iter().map(|part| part.seed.to_string()).collect();
    seeds.dedup();
    let mut lines = vec![
        (
            "programs",
            format!(
                "{} (median {})",
                grouped(summary.programs),
                counted(summary.median_steps(), "step")
            ),
        ),
        (
            "steps",
            format!(
                "{} in {:.1} CPU seconds ({} a second)",
                grouped(summary.steps),
                summary.cpu_seconds,
                grouped(rate as u64)
            ),
        ),
        (
            "agreed on",
            format!("a value in {:.1}%, an error in {:.1}%", share(values), share(errors)),
        ),
        (
            "inconclusive",
            format!(
                "{} ({:.2}%){}",
                grouped(inconclusive),
                share(inconclusive),
                limits.collect::<String>()
            ),
        ),
        (
            "rules",
            format!(
                "{} of {total} fired, in {} pairs of rule and shape",
                total - unfired.len(),
                grouped(summary.shapes as u64)
            ),
        ),
        ("never fired", unfired.join(", ")),
        ("not compared", summary.not_compared.join(", ")),
        ("seed", seeds.join(", ")),
        ("incomplete", summary.gaps.join("; ")),
    ];
    lines.retain(|(_, text)| !text.is_empty());
    lines
}

/// A campaign's conclusion, which never calls an empty search a pass.
pub(crate) fn conclusion(summary: &Summary) -> String {
    let conclusive = summary.programs.saturating_sub(summary.inconclusive());
    let (new, all) = (summary.new_findings() as u64, summary.groups().len() as u64);
    match (new, all - new) {
        (0, 0) if conclusive == 0 => "nothing was compared to its end".to_owned(),
        (0, 0) => format!("no divergence in {}", counted(conclusive, "program")),
        (_, 0) => counted(new, "finding"),
        (_, known) => format!("{}, and {known} known", counted(new, "new finding")),
    }
}

/// A record's verdict in one line.
pub(crate) fn headline(record: &Record) -> String {
    let (sides, steps) =
        (format!("{} and {}", record.left, record.right), counted(record.steps, "step"));
    match (&record.divergence, &record.outcome) {
        (Some(found), _) if found.kind == Kind::Invariant => {
            format!("{} is broken at step {}, where {sides} agree", found.field, found.step)
        }
        (Some(found), _) => format!("{sides} diverge at step {} ({})", found.step, found.kind),
        (_, Some(outcome)) => format!("{sides} agree on {outcome}, in {steps}"),
        _ => format!(
            "inconclusive after {steps}: reached {}",
            record.limit.as_deref().unwrap_or("a limit")
        ),
    }
}

/// The lines of the last two states that differ, with some context, each marked `-`, `+` or ` `.
pub(crate) fn state_diff(record: &Record) -> Vec<(char, String)> {
    let Some((moment, right)) = record.trace.last().and_then(|m| Some((m, m.right.as_ref()?)))
    else {
        return Vec::new();
    };
    let (left, right) = (moment.left.to_string(), right.to_string());
    let diff = TextDiff::configure().timeout(Duration::from_secs(2)).diff_lines(&left, &right);
    let mut lines = Vec::new();
    for group in diff.grouped_ops(2) {
        lines.extend((!lines.is_empty()).then(|| (' ', "…".to_owned())));
        for change in group.iter().flat_map(|op| diff.iter_changes(op)) {
            let mark = match change.tag() {
                ChangeTag::Delete => '-',
                ChangeTag::Insert => '+',
                ChangeTag::Equal => ' ',
            };
            lines.push((mark, change.value().trim_end().to_owned()));
        }
    }
    if lines.len() > MAX_DIFF_LINES {
        let more = lines.drain(MAX_DIFF_LINES..).count();
        lines.push((' ', format!("… and {more} more lines")));
    }
    lines
}

/// What else a reader should know about a record.
pub(crate) fn remarks(record: &Record) -> Vec<String> {
    let mut remarks = Vec::new();
    for alone in &record.aftermath {
        remarks.push(format!("run on by itself, {} {alone}", alone.side));
        remarks.extend(alone.broken.iter().map(|b| format!("{}: {}", b.invariant, b.detail)));
    }
    if !record.not_compared.is_empty() {
        remarks.push(format!("not compared: {}", record.not_compared.join(", ")));
    }
    if record.skipped_moves > 0 {
        let moves = counted(record.skipped_moves as u64, "move");
        remarks.push(format!("skipped {moves} of the schedule, for not being enabled"));
    }
    remarks
}

/// Every stored finding, each group together, with a remark for a variant or a known one.
pub(crate) fn listed(summary: &Summary) -> Vec<(&Finding, String)> {
    let mut listed = Vec::new();
    for group in summary.groups() {
        listed.push((
            group.lead,
            if group.lead.known { " (known)".to_owned() } else { String::new() },
        ));
        listed.extend(
            group.variants.iter().map(|variant| (*variant, " (a variant of the above)".into())),
        );
    }
    listed
}
