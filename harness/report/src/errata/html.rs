//! The errata as a page with pictures.

use super::{Entry, wording};
use crate::html::{render, run};
use serde_json::{Value, json};
use twinstep_core::Info;

/// The errata of a spec, each with the run of its witness.
pub fn html(info: &Info, entries: &[Entry<'_>]) -> String {
    let groups = wording::groups(entries);
    let (open, mut numbers) = (wording::first_screen(&groups), 1..);
    let groups = groups.iter().enumerate().map(|(at, (severity, group))| {
        let rows = group.iter().map(|(erratum, _)| {
            json!([numbers.next(), erratum.name, pieces(&wording::effect(erratum))])
        });
        let rows: Vec<_> = rows.collect();
        json!({"heading": wording::heading(*severity), "open": at < open, "rows": rows})
    });
    render(&json!({
        "title": format!("Errata: {}", info.name),
        "errata": {
            "summary": wording::summary(info, entries),
            "groups": groups.collect::<Vec<_>>(),
            "method": pieces(&wording::method(info)),
            "glossary": wording::glossary(entries).into_iter().map(labelled).collect::<Vec<_>>(),
        },
        "entries": entries.iter().map(|each| entry(info, each)).collect::<Vec<_>>(),
    }))
}

/// Odd pieces were between backticks.
fn pieces(text: &str) -> Value {
    text.split('`').collect()
}

fn labelled((label, text): (&str, impl AsRef<str>)) -> Value {
    json!([label, pieces(text.as_ref())])
}

fn entry(info: &Info, (erratum, replayed): &Entry<'_>) -> Value {
    let runs = replayed.iter().flat_map(|replayed| wording::runs(erratum, replayed));
    let notes = wording::notes(erratum).into_iter().map(labelled).chain(runs.map(labelled));
    let film = replayed.map(|replayed| {
        let path = wording::witness_path(info, erratum.name);
        let mut film = run(&replayed.record, &path);
        // The notes say what the remarks and the witness's opening comment would.
        film["remarks"] = json!([]);
        let lines = film["source"].as_array_mut().into_iter().flatten();
        let is_comment =
            |line: &&mut Value| line.as_str().is_some_and(|l| wording::is_prose(info, l));
        lines.take_while(is_comment).for_each(|line| *line = json!(""));
        film
    });
    json!({
        "title": erratum.name,
        "summary": erratum.severity.to_string(),
        "place": {"rule": pieces(erratum.rule), "passages": wording::passages(erratum)},
        "notes": notes.collect::<Vec<_>>(),
        "run": film,
    })
}
