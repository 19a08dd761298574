//! Combines campaign folders.

use super::coverage::Points;
use super::summary::Bound;
use super::{Folder, Identity, Shard, Summary, write_atomically};
use crate::Error;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Writes the totals, coverage, kept inputs and findings of `sources` into `out`.
///
/// The result's `gaps` name what is absent, unfinished, damaged, cut short or overlapping. `out` is
/// not touched until every source has been read.
///
/// # Errors
/// If no source can be read, one is given twice or is of a newer format, or `out` cannot be written.
pub fn merge(sources: &[PathBuf], out: &Folder) -> Result<Summary, Error> {
    let mut total = Summary::new(Vec::new());
    let mut parts: Vec<(&PathBuf, Summary)> = Vec::new();
    for source in sources {
        if source.canonicalize().ok() == out.path().canonicalize().ok() {
            return Err(Error::usage("--out must not be one of the folders being merged"));
        }
        let Some(part) = salvage(source, &mut total.gaps)? else { continue };
        if parts
            .iter()
            .any(|(_, other)| other.parts.iter().any(|identity| part.parts.contains(identity)))
        {
            let source = source.display();
            return Err(Error::usage(format!("{source} repeats a shard that is already merged")));
        }
        parts.push((source, part));
    }
    if parts.is_empty() {
        return Err(Error::usage(format!("nothing to merge: {}", total.gaps.join("; "))));
    }
    // The order of the arguments must not decide which of two equally small cases is kept.
    parts.sort_by_key(|(_, part)| {
        (part.parts[0].language.clone(), part.parts[0].shard.count, part.parts[0].shard)
    });
    leave_out_overlaps(&mut parts, &mut total);
    let (mut points, mut lines, mut bare_cases) = (BTreeMap::new(), String::new(), Vec::new());
    for (source, part) in parts {
        let read = Folder::each_kept(source, &part, |mut kept| {
            let seen = points.entry(kept.language.clone()).or_insert_with(Points::new);
            kept.points.retain(|point| seen.insert(*point));
            total.shapes += kept.points.len();
            if !kept.points.is_empty() {
                lines += &format!("{}\n", serde_json::json!(kept));
            }
        });
        total.gaps.extend(read.err().map(|error| format!("some kept inputs are lost: {error}")));
        let bare = part.findings.iter().filter(|finding| finding.record.is_none());
        bare_cases.extend(
            bare.filter_map(|f| Some((f.file.clone(), std::fs::read(source.join(&f.file)).ok()?))),
        );
        add(&mut total, part);
    }
    total.gaps.extend(missing_shards(&total.parts));
    total.gaps.extend(short_shards(&total));
    total.finished = total.gaps.is_empty();

    if Folder::holds_remains(out.path()) {
        out.archive()?;
    }
    total.kept_bytes = out.append_kept(0, &lines)?;
    bare_cases
        .iter()
        .try_for_each(|(file, case)| write_atomically(&out.path().join(file), case))?;
    for finding in &mut total.findings {
        (finding.is_bare, finding.count) = (finding.record.is_none(), finding.count.max(1));
        finding.record.iter().try_for_each(|record| out.write_finding(&finding.file, record))?;
    }
    out.write_summary(&total)?;
    Ok(total)
}

/// As much of a campaign as can be read.
fn salvage(source: &Path, gaps: &mut Vec<String>) -> Result<Option<Summary>, Error> {
    if !Folder::holds_campaign(source) {
        gaps.push(format!("{} holds no campaign", source.display()));
        return Ok(None);
    }
    Folder::refuse_if_newer(source)?;
    let mut part = match Folder::read_summary(source) {
        Ok(part) => part,
        Err(error) => {
            gaps.push(format!("{} is left out: {error}", source.display()));
            return Ok(None);
        }
    };
    for finding in &mut part.findings {
        let read = Folder::read_record(source, finding);
        gaps.extend(
            read.err().map(|error| format!("the report on {} is lost: {error}", finding.signature)),
        );
    }
    Ok(Some(part))
}

/// Whether two campaigns draw some of the same programs for the same comparison.
fn overlap(ours: &Identity, theirs: &Identity) -> bool {
    let (mut divisor, mut rest) = (ours.shard.count, theirs.shard.count);
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    let alike = Identity {
        shard: ours.shard,
        limits: ours.limits,
        feedback: ours.feedback,
        ..theirs.clone()
    };
    alike == *ours && ours.shard.index % divisor == theirs.shard.index % divisor
}

/// Enters the settings of each part, and empties the totals of one that overlaps an earlier one.
fn leave_out_overlaps(parts: &mut [(&PathBuf, Summary)], total: &mut Summary) {
    for (source, part) in parts {
        part.bounds.resize(part.parts.len(), None);
        if part.parts.iter().any(|ours| total.parts.iter().any(|theirs| overlap(ours, theirs))) {
            total.gaps.push(format!(
                "{} overlaps another campaign, so only its findings count",
                source.display()
            ));
            let mut findings = std::mem::take(&mut part.findings);
            findings.iter_mut().for_each(|finding| finding.count = 0);
            *part = Summary { findings, finished: true, ..Summary::new(part.parts.clone()) };
        } else {
            total.parts.extend(part.parts.iter().cloned());
            total.bounds.extend(part.bounds.iter().copied());
        }
    }
}

/// The shards that were given less to do than another of their campaign.
fn short_shards(total: &Summary) -> Vec<String> {
    let bounded = || {
        total.parts.iter().zip(&total.bounds).filter_map(|(part, bound)| Some((part, (*bound)?)))
    };
    let short = bounded().filter_map(|(part, bound)| {
        let mut siblings = bounded()
            .filter(|(other, _)| Identity { shard: part.shard, ..(*other).clone() } == *part);
        let (_, more): (_, Bound) = siblings.find(|(_, other)| bound.falls_short_of(other))?;
        Some(format!(
            "{} shard {} was run with {bound}, and another with {more}",
            part.language, part.shard
        ))
    });
    short.collect()
}

impl Summary {
    /// The sum of campaigns. Their shapes may overlap, so it has the largest count of those.
    pub fn total(parts: Vec<Self>) -> Self {
        let mut total = Self::new(parts.iter().flat_map(|part| part.parts.clone()).collect());
        total.shapes = parts.iter().map(|part| part.shapes).max().unwrap_or(0);
        parts.into_iter().for_each(|part| add(&mut total, part));
        total.finished = total.gaps.is_empty();
        total
    }
}

fn add(total: &mut Summary, part: Summary) {
    fn add_counts<K: Ord>(total: &mut BTreeMap<K, u64>, part: BTreeMap<K, u64>) {
        part.into_iter().for_each(|(key, count)| *total.entry(key).or_default() += count);
    }
    let Identity { language, shard, .. } = &part.parts[0];
    if !part.finished && part.gaps.is_empty() {
        total.gaps.push(format!("{language} shard {shard} is unfinished"));
    }
    // Missing and short shards are worked out anew, since another part may supply them.
    let is_lasting = |gap: &String| {
        !["is missing", "holds no campaign", " was run with "]
            .iter()
            .any(|words| gap.contains(words))
    };
    total.gaps.extend(part.gaps.into_iter().filter(is_lasting));
    if total.timeline.is_empty() {
        total.timeline = part.timeline;
    }
    total.programs += part.programs;
    total.steps += part.steps;
    total.unsorted += part.unsorted;
    total.shrinking_seconds += part.shrinking_seconds;
    total.rule_sites.extend(part.rule_sites);
    total.cpu_seconds += part.cpu_seconds;
    total.seconds = total.seconds.max(part.seconds);
    add_counts(&mut total.limits, part.limits);
    add_counts(&mut total.outcomes, part.outcomes);
    add_counts(&mut total.lengths, part.lengths);
    total.not_compared.extend(part.not_compared);
    total.not_compared.sort();
    total.not_compared.dedup();
    let is_mixed = total.parts.iter().any(|other| other.language != *language);
    let needs_prefix = is_mixed && part.parts.iter().all(|other| other.language == *language);
    let prefixed = |name: String| if needs_prefix { format!("{language}: {name}") } else { name };
    part.maxima.into_iter().for_each(|(dimension, size)| total.raise(prefixed(dimension), size));
    part.forms
        .into_iter()
        .for_each(|(form, is_seen)| *total.forms.entry(prefixed(form)).or_default() |= is_seen);
    for (rule, count) in part.rules {
        let rule = prefixed(rule);
        match total.rules.iter_mut().find(|(known, _)| *known == rule) {
            Some((_, sum)) => *sum += count,
            None => total.rules.push((rule, count)),
        }
    }
    for mut finding in part.findings {
        let Some(same) = total.findings.iter_mut().find(|f| f.file == finding.file) else {
            total.findings.push(finding);
            continue;
        };
        if (finding.record.is_none(), finding.size) < (same.record.is_none(), same.size) {
            std::mem::swap(same, &mut finding);
        }
        same.count += finding.count;
        same.first_case = same.first_case.min(finding.first_case);
        same.known &= finding.known;
    }
    total.timeline.push(total.sample());
}

fn missing_shards(parts: &[Identity]) -> Vec<String> {
    let mut missing = Vec::new();
    for (at, part) in parts.iter().enumerate() {
        let sibling = |index| Identity { shard: Shard { index, ..part.shard }, ..part.clone() };
        if parts[..at].iter().any(|earlier| *earlier == sibling(earlier.shard.index)) {
            continue;
        }
        let absent = (0..part.shard.count).map(sibling).filter(|other| !parts.contains(other));
        missing.extend(absent.map(|a| format!("{} shard {} is missing", a.language, a.shard)));
    }
    missing
}
