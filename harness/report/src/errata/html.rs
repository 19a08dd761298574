//! The errata as a page with pictures.

use super::wording;
use crate::html::{render, run};
use serde_json::json;
use twinstep_core::engine::Record;
use twinstep_core::{Erratum, Info};

/// The errata of a spec, each with the run of its witness.
pub fn html(info: &Info, entries: &[(&Erratum, Option<&Record>)]) -> String {
    let entries = entries.iter().map(|(erratum, record)| {
        let why = wording::excuse(erratum).unwrap_or_default();
        let notes = [
            ("Rule", erratum.rule),
            ("As written", erratum.problem),
            ("Why no witness", why),
            ("Repair", erratum.repair),
        ];
        let notes = notes.into_iter().filter(|(_, text)| !text.is_empty());
        // Odd pieces were between backticks.
        let notes = notes.map(|(label, text)| (label, text.split('`').collect::<Vec<_>>()));
        json!({
            "title": erratum.name,
            "summary": wording::standing(erratum),
            "notes": notes.collect::<Vec<_>>(),
            "run": record.map(|record| run(record, &wording::witness_path(info, erratum))),
        })
    });
    let (title, preface) = (format!("Errata: {}", info.name), wording::preface(info));
    render(&json!({"title": title, "preface": preface, "entries": entries.collect::<Vec<_>>()}))
}
