//! Wording that every format shares.

use similar::{ChangeTag, TextDiff};
use std::time::Duration;
use twinstep_core::engine::campaign::{Finding, Summary};
use twinstep_core::engine::{Kind, Record, Reproduced};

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
        (
            "never fired",
            unfired
                .iter()
                .map(|rule| {
                    summary
                        .rule_sites
                        .get(*rule)
                        .map_or((*rule).to_owned(), |site| format!("{rule} ({site})"))
                })
                .collect::<Vec<_>>()
                .join(", "),
        ),
        ("never written", summary.ungenerated().join(", ")),
        ("most reached", maxima(summary)),
        ("shrinking", shrinking(summary)),
        ("known", known(summary)),
        ("not compared", summary.not_compared.join(", ")),
        ("seed", seeds.join(", ")),
        ("incomplete", summary.gaps.join("; ")),
    ];
    lines.retain(|(_, text)| !text.is_empty());
    lines
}

/// Dimensions in which a state never varies, such as the one root, say nothing.
fn maxima(summary: &Summary) -> String {
    let telling = summary
        .maxima
        .iter()
        .filter(|(dimension, size)| **size > if dimension.ends_with("entries") { 5 } else { 1 });
    telling
        .map(|(dimension, size)| format!("{dimension} {}", grouped(*size)))
        .collect::<Vec<_>>()
        .join(", ")
}

fn shrinking(summary: &Summary) -> String {
    let unsorted = (summary.unsorted > 0).then(|| {
        format!(
            "; there was no time to tell which finding {} belong to",
            counted(summary.unsorted, "failing case")
        )
    });
    let is_worth_saying = summary.shrinking_seconds >= 0.05 || unsorted.is_some();
    let words = format!(
        "{:.1} of {:.1} seconds{}",
        summary.shrinking_seconds,
        summary.seconds,
        unsorted.unwrap_or_default()
    );
    if is_worth_saying { words } else { String::new() }
}

fn known(summary: &Summary) -> String {
    let share = 100.0 * summary.cut_short() as f64 / summary.programs.max(1) as f64;
    let cut_short =
        (summary.cut_short() > 0).then(|| format!("they cut {share:.1}% of the programs short"));
    let lines = summary.known_lines().into_iter();
    let lines =
        lines.map(|(line, causes)| format!("`{line}` covers {}", counted(causes as u64, "cause")));
    cut_short.into_iter().chain(lines).collect::<Vec<_>>().join("; ")
}

/// A campaign's conclusion, which never calls an empty search a pass.
pub(crate) fn conclusion(summary: &Summary) -> String {
    let conclusive = summary.programs.saturating_sub(summary.inconclusive());
    let (new, all) = (summary.new_findings() as u64, summary.groups().len() as u64);
    match (new, all - new) {
        (0, _) if let Some(why) = summary.vacuity() => why.to_owned(),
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
        (Some(found), _) if !record.was_stepped() => format!("{sides} diverge ({})", found.kind),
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
    if record.rules_are_suspect {
        remarks.push(format!(
            "all {} sides agree with one another against {}, so the rules are the suspect",
            record.verdicts.len(),
            record.left
        ));
    }
    remarks.extend(record.reproduced.map(|count| match count {
        _ if !record.earlier.is_empty() => format!(
            "it depends on earlier programs: a new process gets it right, and wrong after {} ({count})",
            counted(record.earlier.len() as u64, "other program")
        ),
        Reproduced { times: 0, .. } => format!("flaky: it happened once, and then {count}"),
        _ if !count.is_steady() => format!("flaky: {count}"),
        _ => count.to_string(),
    }));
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
            match &group.lead.record {
                _ if group.lead.known => " (known)".to_owned(),
                Some(record) if record.rules_are_suspect => {
                    " (the rules are the suspect)".to_owned()
                }
                _ => String::new(),
            },
        ));
        listed.extend(
            group.variants.iter().map(|variant| (*variant, " (a variant of the above)".into())),
        );
    }
    listed
}

/// What a record holds from other processes, each part under its heading.
pub(crate) fn attachments(record: &Record) -> Vec<(String, String)> {
    let mut parts = Vec::from_iter(
        record.exported.clone().map(|text| ("the program, as it was given".to_owned(), text)),
    );
    let difference = record.divergence.as_ref().map_or("", |found| &found.difference);
    for (side, said) in [&record.left, &record.right].into_iter().zip(&record.transcripts) {
        let Some(said) = said else { continue };
        let streams = [("standard output", &said.stdout), ("standard error", &said.stderr)];
        // The words of a crash have its standard error already.
        let streams = streams.into_iter().filter(|(_, text)| {
            !text.is_empty() && !difference.ends_with(&format!("standard error:\n{text}"))
        });
        let streams =
            streams.map(|(name, text)| format!("{name}:\n  {}", text.replace('\n', "\n  ")));
        let lines: Vec<_> = [said.fate().unwrap_or("it was still running".to_owned())]
            .into_iter()
            .chain(streams)
            .collect();
        parts.push((format!("what {side} said"), lines.join("\n")));
    }
    let verdicts = record.verdicts.iter().map(|side| match side.verdict.as_str() {
        "agree" => format!("{}: agrees", side.side),
        "diverge" => format!("{}: {}", side.side, side.detail),
        _ => format!("{}: inconclusive, at {}", side.side, side.detail),
    });
    parts.extend(
        (!record.verdicts.is_empty())
            .then(|| ("each side".to_owned(), verdicts.collect::<Vec<_>>().join("\n"))),
    );
    parts
}

/// The difference, the remarks and the attachments, as plain lines.
pub(crate) fn account(record: &Record) -> String {
    let mut lines = vec![headline(record)];
    lines.extend(record.divergence.iter().map(|divergence| divergence.difference.clone()));
    lines.extend(remarks(record));
    lines.extend(
        attachments(record)
            .into_iter()
            .map(|(heading, text)| format!("\n{heading}:\n{}", text.trim_end())),
    );
    lines.join("\n")
}

/// Findings against sides.
#[derive(serde::Serialize)]
pub(crate) struct Matrix<'a> {
    pub sides: Vec<&'a str>,
    /// A signature, and a mark for each side.
    pub rows: Vec<(&'a str, Vec<&'static str>)>,
    pub legend: &'static str,
}

/// Which sides fail on each finding, where there are several.
pub(crate) fn matrix(summary: &Summary) -> Option<Matrix<'_>> {
    let leads: Vec<_> = summary
        .groups()
        .into_iter()
        .filter_map(|group| Some((group.lead, group.lead.record.as_ref()?)))
        .collect();
    let mut sides = Vec::new();
    for verdict in leads.iter().flat_map(|(_, record)| &record.verdicts) {
        sides.extend((!sides.contains(&verdict.side.as_str())).then_some(verdict.side.as_str()));
    }
    let rows = leads.iter().map(|(finding, record)| {
        let mark = |side: &&str| match record
            .verdicts
            .iter()
            .find(|own| own.side == *side)
            .map(|own| own.verdict.as_str())
        {
            Some("diverge") => "✗",
            Some("agree") => "·",
            _ => "?",
        };
        (finding.signature.as_str(), sides.iter().map(mark).collect())
    });
    let (rows, legend) = (rows.collect(), "✗ differs, · agrees, ? gave no verdict");
    (!sides.is_empty()).then_some(Matrix { sides, rows, legend })
}
