//! Self-contained pages. The template escapes all text, and the script only sets text content.

mod film;

use crate::{printable, words};
use minijinja::{Environment, Value as Template};
use serde_json::{Value, json};
use std::path::Path;
use twinstep_core::engine::Record;
use twinstep_core::engine::campaign::{Sample, Summary};

/// A campaign: findings, rule coverage, and coverage over time.
pub fn campaign(summary: &Summary, folder: &Path) -> String {
    let entries = words::listed(summary).into_iter().filter_map(|(finding, remark)| {
        Some(json!({
            "title": finding.signature,
            "summary": format!("{}; size {}{remark}", words::counted(finding.count, "case"), finding.size),
            "run": run(finding.record.as_ref()?, &folder.join(&finding.file)),
        }))
    });
    let most = summary.rules.iter().map(|(_, count)| *count).max().unwrap_or(0);
    let rules = summary.rules.iter().map(|(name, count)| {
        let width = 100.0 * (*count as f64).ln_1p() / (most.max(1) as f64).ln_1p();
        json!({"name": name, "fired": *count > 0, "count": words::grouped(*count), "width": width.round()})
    });
    render(&json!({
        "title": words::title(summary),
        "lead": words::conclusion(summary),
        "matrix": words::matrix(summary),
        "figures": words::figures(summary),
        "entries": entries.collect::<Vec<_>>(),
        "rules": rules.collect::<Vec<_>>(),
        "charts": [
            chart("Rules fired", &summary.timeline, |sample| sample.rules),
            chart("Pairs of rule and shape", &summary.timeline, |sample| sample.shapes),
        ],
    }))
}

/// One case, agreeing or not.
pub fn case(record: &Record, file: &Path) -> String {
    render(&json!({"title": file.to_string_lossy(), "entries": [{"run": run(record, file)}]}))
}

pub(crate) fn run(record: &Record, file: &Path) -> Value {
    let divergence = record.divergence.as_ref();
    json!({
        "headline": words::headline(record),
        "difference": divergence.map(|divergence| &divergence.difference),
        "line": divergence.map_or(0, |divergence| divergence.line),
        "source": record.case.trim_end().lines().collect::<Vec<_>>(),
        "sides": [record.left, record.right],
        "diff": words::state_diff(record),
        "remarks": words::remarks(record),
        "attachments": words::attachments(record),
        "command": record.command(file),
        // `<` only occurs inside strings, where this escape keeps `</script>` from ending the element.
        "film": (!record.trace.is_empty()).then(|| film::of(record).to_string().replace('<', "\\u003c")),
    })
}

/// A line chart of 300 by 100 units.
fn chart(title: &str, timeline: &[Sample], measure: fn(&Sample) -> usize) -> Value {
    let top = timeline.iter().map(measure).max().unwrap_or(0);
    let end = timeline.last().map_or(0.0, |sample| sample.cpu_seconds);
    let points = timeline.iter().map(|sample| {
        let height = 100.0 * measure(sample) as f64 / top.max(1) as f64;
        format!(" {:.1},{:.1}", 300.0 * sample.cpu_seconds / end.max(1e-9), 100.0 - height)
    });
    let points = format!("0,100{}", points.collect::<String>());
    json!({"title": title, "points": points, "top": words::grouped(top as u64), "end": format!("{end:.1}")})
}

pub(crate) fn render(page: &Value) -> String {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    crate::errata::add_templates(&mut environment);
    environment.add_global("style", Template::from_safe_string(include_str!("page.css").into()));
    let script = [
        include_str!("film.js"),
        include_str!("layout.js"),
        include_str!("route.js"),
        include_str!("draw.js"),
        include_str!("stepper.js"),
    ];
    environment.add_global("script", Template::from_safe_string(script.concat()));
    let page = environment.render_named_str("page.html", include_str!("page.html"), page);
    printable(&page.expect("the built-in template renders any page"))
}
