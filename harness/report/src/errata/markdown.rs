//! The errata as Markdown.

use super::{Entry, wording};
use crate::markdown::block;
use twinstep_core::{Erratum, Info};

/// The errata of a spec, each with the run of its witness. The tables' own texts are Markdown.
pub fn markdown(info: &Info, entries: &[Entry<'_>]) -> String {
    let mut text = format!("# Errata: {}\n\n{}\n", info.name, wording::summary(info, entries));
    let groups = wording::groups(entries);
    let (worst, rest) = groups.split_at(wording::first_screen(&groups));
    for (severity, group) in worst {
        text += &format!("\n## {}\n\n{}", wording::heading(*severity), index(group));
    }
    text += &format!("\n## How to read the entries\n\n{}\n", wording::method(info));
    let glossary = wording::glossary(entries);
    if !glossary.is_empty() {
        text += "\n| Invariant | What it demands |\n|---|---|\n";
        text.extend(glossary.iter().map(|(name, it)| format!("| `{name}` | {} |\n", cell(it))));
    }
    if !worst.is_empty() {
        text += "\n## The worst, one by one\n";
    }
    text.extend(worst.iter().flat_map(|(_, group)| *group).map(|each| entry(info, each)));
    for (severity, group) in rest {
        text += &format!("\n## {}\n\n{}", wording::heading(*severity), index(group));
        text.extend(group.iter().map(|each| entry(info, each)));
    }
    text
}

fn cell(text: &str) -> String {
    text.replace('|', "\\|")
}

fn index(group: &[Entry<'_>]) -> String {
    let rows = group.iter().map(|(erratum, _)| {
        let (name, effect) = (erratum.name, cell(&wording::effect(erratum)));
        format!("| [{name}](#{name}) | {effect} |\n")
    });
    format!("| Erratum | As written |\n|---|---|\n{}", rows.collect::<String>())
}

fn place(erratum: &Erratum) -> String {
    let links = wording::passages(erratum).into_iter().map(|(text, url)| match url.is_empty() {
        true => text,
        false => format!("[{text}]({url})"),
    });
    let links = links.collect::<Vec<_>>().join(", ");
    match erratum.lines {
        [] if erratum.url.is_empty() => erratum.rule.to_owned(),
        [] => format!("{}, in [the text]({})", erratum.rule, erratum.url),
        [(first, last)] if first == last => format!("{}, at line {links}", erratum.rule),
        _ => format!("{}, at lines {links}", erratum.rule),
    }
}

fn entry(info: &Info, (erratum, replayed): &Entry<'_>) -> String {
    let mut text = format!("\n### {}\n\n- **Where:** {}\n", erratum.name, place(erratum));
    text.extend(wording::notes(erratum).iter().map(|(label, it)| format!("- **{label}:** {it}\n")));
    if let Some(replayed) = replayed {
        text += &format!("\n{}\n", block(&wording::listing(info, replayed)));
        let runs = wording::runs(erratum, replayed);
        text.extend(runs.iter().map(|(label, it)| format!("- **{label}:** {it}\n")));
    }
    text
}
