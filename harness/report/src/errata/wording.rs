//! Wording that both forms of an errata report share. Code in it is between backticks.

use super::Entry;
use std::path::PathBuf;
use twinstep_core::engine::{Aftermath, Replayed};
use twinstep_core::{Erratum, Info, Outcome, Severity, Standing, Symptom, Violation};

/// The first screen lists the worst severity, and each further one that keeps it to this many.
const FIRST_SCREEN: usize = 15;

/// The invariants that the harness names for every language.
const COMMON_TERMS: [(&str, &str); 3] = [
    (Violation::DANGLING, "Every id in the state names something that exists."),
    (Violation::LEAK, "Nothing is left at the end that nothing holds."),
    (Violation::FINALIZED_TWICE, "No finalizer runs twice on one object."),
];

/// An erratum's symptom, or why it has none.
pub fn standing(erratum: &Erratum) -> String {
    match erratum.standing {
        Standing::Witnessed(symptom, _) => symptom.to_string(),
        Standing::Refuted(_) => "refuted".to_owned(),
        _ => "no switch".to_owned(),
    }
}

/// What goes wrong, in one line.
pub(super) fn effect(erratum: &Erratum) -> String {
    if erratum.effect.is_empty() { standing(erratum) } else { erratum.effect.to_owned() }
}

/// The entries of each severity that occurs.
pub(super) fn groups<'a>(entries: &'a [Entry<'a>]) -> Vec<(Severity, &'a [Entry<'a>])> {
    let groups = entries.chunk_by(|a, b| a.0.severity == b.0.severity);
    groups.map(|group| (group[0].0.severity, group)).collect()
}

/// How many of the groups the first screen lists.
pub(super) fn first_screen(groups: &[(Severity, &[Entry<'_>])]) -> usize {
    let totals = groups.iter().scan(0, |total, (_, group)| {
        *total += group.len();
        Some(*total)
    });
    totals.take_while(|&total| total <= FIRST_SCREEN).count().max(1).min(groups.len())
}

pub(super) fn heading(severity: Severity) -> &'static str {
    match severity {
        Severity::Critical => "Critical: ordinary programs go wrong, or cannot run",
        Severity::Major => "Major: some programs lose a guarantee, stick or loop",
        Severity::Minor => "Minor: leaks, corners and open choices",
        Severity::Editorial => "Editorial: slips whose intent is plain",
        _ => "Refuted: suspected, and no defect",
    }
}

/// The opening, which with the first table stands alone.
pub(super) fn summary(info: &Info, entries: &[Entry<'_>]) -> String {
    let defects = || entries.iter().filter(|(erratum, _)| erratum.severity != Severity::Refuted);
    let counts = groups(entries).into_iter().filter(|(severity, _)| *severity != Severity::Refuted);
    let counts: Vec<_> = counts.map(|(name, group)| format!("{} {name}", group.len())).collect();
    if counts.is_empty() {
        return format!("No defect is listed for {}.", info.source);
    }
    format!(
        "We ran the rules of {} as a program, and found {}: {}. Each entry has a repair, and {} \
         a short program that shows the defect. The worst come first.",
        info.source,
        crate::words::counted(defects().count() as u64, "defect"),
        counts.join(", "),
        match defects().filter(|(_, replayed)| replayed.is_some()).count() {
            1 => "1 has".to_owned(),
            count => format!("{count} have"),
        },
    )
}

/// How the evidence came about, and how to see it again.
pub(super) fn method(info: &Info) -> String {
    let program = twinstep_core::engine::program_name();
    format!(
        "Each program ran on a literal transcription of the rules, with that entry's repair \
         switched off and all others on. `{program} diff --left naive+NAME {}` shows the step at \
         which it leaves the repaired rules. Severities, and the entries without a program, are \
         model-labelled readings of the text. `{program} audit {} --markdown FILE --html FILE` \
         writes this report.",
        witness_path(info, "NAME").display(),
        info.name,
    )
}

/// Where the corpus keeps an erratum's witness.
pub(super) fn witness_path(info: &Info, name: &str) -> PathBuf {
    format!("corpus/{}/errata/{name}.{}", info.name, info.extension).into()
}

/// The text and the address of a link to each passage. The address may be empty.
pub(super) fn passages(erratum: &Erratum) -> Vec<(String, String)> {
    let passage = |&(first, last): &(u32, u32)| {
        let (text, anchor) = match first == last {
            true => (first.to_string(), format!("#L{first}")),
            false => (format!("{first}–{last}"), format!("#L{first}-L{last}")),
        };
        (
            text,
            if erratum.url.is_empty() { String::new() } else { erratum.url.to_owned() + &anchor },
        )
    };
    erratum.lines.iter().map(passage).collect()
}

/// The labelled paragraphs of an entry.
pub(super) fn notes(erratum: &Erratum) -> Vec<(&'static str, &'static str)> {
    let standing = match erratum.standing {
        Standing::Documented(reason) => ("No program", reason),
        Standing::Refuted(reason) => ("Why it is none", reason),
        _ => ("", ""),
    };
    let notes = [
        ("Problem", erratum.problem),
        ("Repair", erratum.repair),
        standing,
        ("Credit", erratum.credit),
    ];
    notes.into_iter().filter(|(_, text)| !text.is_empty()).collect()
}

/// The invariant whose breach is the symptom.
fn invariant(erratum: &Erratum) -> Option<&'static str> {
    match erratum.witness()?.0 {
        Symptom::Breaks(invariant) => Some(invariant),
        Symptom::Leaks => Some(Violation::LEAK),
        Symptom::UsesAfterFree | Symptom::Dangles => Some(Violation::DANGLING),
        Symptom::FinalizesTwice => Some(Violation::FINALIZED_TWICE),
        _ => None,
    }
}

/// What the witness does as written, and what it does with the repair.
pub(super) fn runs(erratum: &Erratum, replayed: &Replayed) -> [(&'static str, String); 2] {
    let record = &replayed.record;
    let written = record.aftermath.first().map_or_else(String::new, |run| {
        let broken = run.broken.iter().find(|it| Some(&*it.invariant) == invariant(erratum));
        let same_ending = run.outcome == replayed.repaired.outcome;
        match (broken, &record.divergence) {
            (Some(it), _) if same_ending => format!("It breaks `{}`: {}.", it.invariant, it.detail),
            (Some(it), _) => {
                format!("It breaks `{}`: {}. Then it {}.", it.invariant, it.detail, ending(run))
            }
            (None, Some(divergence)) if same_ending => {
                let difference = divergence.difference.replace(" on the left", " as written");
                format!(
                    "It ends alike, though {}.",
                    difference.replace(" on the right", " repaired")
                )
            }
            (None, _) => format!("It {}.", ending(run)),
        }
    });
    [("As written", written), ("Repaired", format!("It {}.", ending(&replayed.repaired)))]
}

fn ending(run: &Aftermath) -> String {
    let Some(outcome) = &run.outcome else {
        return match &run.limit {
            Some(limit) => {
                format!("is still running at {}", limit.split(" (--").next().unwrap_or(limit))
            }
            None => "crashes".to_owned(),
        };
    };
    match (outcome.error.as_deref(), outcome.value.as_deref()) {
        (Some(Outcome::STUCK), _) => "is stuck: no rule applies".to_owned(),
        (Some(Outcome::DEADLOCK), _) => "deadlocks".to_owned(),
        (Some(error), _) => format!("fails with `{error}`"),
        (None, Some(value)) if !value.is_empty() => format!("ends with `{value}`"),
        (None, _) => "runs to its end".to_owned(),
    }
}

/// Whether a line is a comment and no directive.
pub(super) fn is_prose(info: &Info, line: &str) -> bool {
    line.strip_prefix(info.comment).is_some_and(|rest| !rest.starts_with('@'))
}

/// The witness less its opening comment and its expectations, which the entry says already. The
/// line at which the two runs part is marked.
pub(super) fn listing(info: &Info, replayed: &Replayed) -> String {
    let (record, comment) = (&replayed.record, info.comment);
    let parting = record.divergence.as_ref().map_or(0, |divergence| divergence.line);
    let directive =
        |line: &str| Some(line.strip_prefix(comment)?.strip_prefix('@')?.trim().to_owned());
    let lines = (1..).zip(record.case.lines());
    let code = lines.skip_while(|(_, line)| is_prose(info, line));
    let kept = code.filter(|(_, line)| directive(line).is_none_or(|it| it.starts_with("schedule")));
    let marked = kept.map(|(number, line)| match number == parting {
        true => format!("{line}  {comment} the two runs part here\n"),
        false => format!("{line}\n"),
    });
    marked.collect::<String>().trim_matches('\n').to_owned()
}

/// The invariants that the entries name, each with what it demands.
pub(super) fn glossary(entries: &[Entry<'_>]) -> Vec<(&'static str, &'static str)> {
    let is_named = |name: &str| {
        let code = format!("`{name}`");
        entries.iter().any(|(erratum, _)| {
            let texts = [erratum.effect, erratum.problem, erratum.repair];
            invariant(erratum) == Some(name) || texts.iter().any(|text| text.contains(&code))
        })
    };
    let own = entries.iter().flat_map(|(erratum, _)| erratum.glossary).copied();
    let mut terms: Vec<_> = own.chain(COMMON_TERMS).collect();
    terms.sort_by_key(|(name, _)| *name);
    terms.dedup_by_key(|(name, _)| *name);
    terms.retain(|(name, _)| is_named(name));
    terms
}
