//! What `--json` prints. Keys are added over time, and never removed or changed.

use crate::words;
use serde_json::{Value, json};
use std::path::Path;
use twinstep_core::Error;
use twinstep_core::engine::Record;
use twinstep_core::engine::campaign::{Finding, Summary};

const STEPS_SHOWN: usize = 6;

/// One case.
pub fn record(record: &Record, file: &Path) -> Value {
    let divergence = record.divergence.as_ref().map(|divergence| {
        let shown = record.trace[record.trace.len().saturating_sub(STEPS_SHOWN)..].iter();
        let steps = shown.filter(|moment| moment.step > 0).map(|moment| {
            json!({"step": moment.step, "move": moment.chosen, "rules": moment.rules, "line": moment.line})
        });
        let diff = words::state_diff(record).into_iter().map(|(mark, l)| format!("{mark} {l}\n"));
        let line = (divergence.line as usize).checked_sub(1);
        json!({
            "kind": divergence.kind,
            "signature": divergence.signature(),
            "step": divergence.step,
            "rules": divergence.rules,
            "line": divergence.line,
            "source": line.and_then(|line| record.case.lines().nth(line)),
            "difference": divergence.difference,
            "last_steps": steps.collect::<Vec<_>>(),
            "state_diff": diff.collect::<String>(),
            "aftermath": record.aftermath,
            "reproduce": record.command(file),
            "reproduced": record.reproduced,
            "sides": record.sides(),
            "rules_are_suspect": record.rules_are_suspect,
        })
    });
    json!({
        "verdict": record.verdict,
        "steps": record.steps,
        "outcome": record.outcome,
        "language": record.language,
        "left": record.left,
        "right": record.right,
        "outputs": record.outputs,
        "limit": record.limit,
        "not_compared": record.not_compared,
        "skipped_moves": record.skipped_moves,
        "divergence": divergence,
        "children": children(record),
        "exported": record.exported,
        "verdicts": record.verdicts,
    })
}

/// What each side that is another process said.
fn children(record: &Record) -> Vec<Value> {
    let said = [&record.left, &record.right].into_iter().zip(&record.transcripts);
    let described = said.filter_map(|(side, said)| {
        let mut child = json!(said.as_ref()?);
        child["side"] = side.as_str().into();
        Some(child)
    });
    described.collect()
}

/// A campaign.
pub fn summary(summary: &Summary, folder: &Path) -> Value {
    let describe = |finding: &Finding| {
        let path = folder.join(&finding.file);
        let record = finding.record.as_ref();
        json!({
            "signature": finding.signature,
            "path": path.to_string_lossy(),
            "size": finding.size,
            "count": finding.count,
            "first_case": finding.first_case,
            "known": finding.known,
            "known_by": finding.known_by,
            "sides": finding.sides(),
            "rules_are_suspect": record.is_some_and(|record| record.rules_are_suspect),
            "reproduced": record.and_then(|record| record.reproduced),
            "flaky": record.and_then(|record| record.reproduced).is_some_and(|count| !count.is_steady()),
            "earlier_programs": record.map_or(0, |record| record.earlier.len()),
            "remarks": record.map(|record| words::remarks(record)),
            "children": record.map(|record| children(record)),
            "exported": record.and_then(|record| record.exported.as_ref()),
            "difference": record.and_then(|r| Some(&r.divergence.as_ref()?.difference)),
            "reproduce": record.map(|record| record.command(&path)),
        })
    };
    let findings = summary.groups().into_iter().map(|group| {
        let mut finding = describe(group.lead);
        finding["count"] = group.count().into();
        finding["variants"] = group.variants.into_iter().map(describe).collect();
        finding
    });
    let (unfired, total) = (summary.unfired(), summary.rules.len());
    json!({
        "programs": summary.programs,
        "steps": summary.steps,
        "inconclusive": summary.inconclusive(),
        "cpu_seconds": summary.cpu_seconds,
        "rules": {"fired": total - unfired.len(), "total": total, "unfired": unfired},
        "findings": findings.collect::<Vec<_>>(),
        "seconds": summary.seconds,
        "shrinking_seconds": summary.shrinking_seconds,
        "maxima": summary.maxima,
        "forms": {"generated": summary.forms.len() - summary.ungenerated().len(), "total": summary.forms.len(), "ungenerated": summary.ungenerated()},
        "cut_short": summary.cut_short(),
        "unsorted": summary.unsorted,
        "known_lines": summary.known_lines(),
        "conclusion": words::conclusion(summary),
        "median_steps": summary.median_steps(),
        "shapes": summary.shapes,
        "outcomes": summary.outcomes,
        "limits": summary.limits,
        "not_compared": summary.not_compared,
        "seed": summary.parts.first().map(|part| part.seed),
        "finished": summary.finished,
        "gaps": summary.gaps,
        "folder": folder.to_string_lossy(),
    })
}

/// A rejected input, with its outcome; or any other error.
pub fn error(error: &Error) -> Value {
    match error {
        Error::Rejected { rejection, .. } => json!({
            "outcome": rejection.outcome(),
            "column": rejection.column,
            "message": error.to_string(),
        }),
        _ => json!({"message": error.to_string()}),
    }
}
