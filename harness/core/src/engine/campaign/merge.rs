//! Combines campaign folders.

use super::coverage::Points;
use super::{Folder, Identity, Shard, Summary};
use crate::Error;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Writes the totals, coverage, kept inputs and findings of `sources` into `out`.
///
/// A source that holds no campaign, and each shard that is absent or unfinished, is named in the
/// result's `gaps`.
///
/// # Errors
/// If no source holds a campaign, one is damaged or given twice, or `out` cannot be written.
pub fn merge(sources: &[PathBuf], out: &Folder) -> Result<Summary, Error> {
    let mut total = Summary::new(Vec::new());
    let mut parts = Vec::new();
    for source in sources {
        if source.canonicalize().ok() == out.path().canonicalize().ok() {
            return Err(Error::usage("--out must not be one of the folders being merged"));
        }
        if !Folder::holds_campaign(source) {
            total.gaps.push(format!("{} holds no campaign", source.display()));
            continue;
        }
        let part = Folder::read(source)?;
        if part.parts.iter().any(|identity| total.parts.contains(identity)) {
            let source = source.display();
            return Err(Error::usage(format!("{source} repeats a shard that is already merged")));
        }
        total.parts.extend(part.parts.iter().cloned());
        parts.push((source, part));
    }
    if parts.is_empty() {
        return Err(Error::usage(format!("nothing to merge: {}", total.gaps.join("; "))));
    }
    if Folder::holds_campaign(out.path()) {
        out.archive()?;
    }
    // The order of the arguments must not decide which of two equally small cases is kept.
    parts.sort_by_key(|(_, part)| (part.parts[0].language.clone(), part.parts[0].shard));
    let mut points = BTreeMap::new();
    for (source, part) in parts {
        let mut lines = String::new();
        Folder::each_kept(source, &part, |mut kept| {
            let seen = points.entry(kept.language.clone()).or_insert_with(Points::new);
            kept.points.retain(|point| seen.insert(*point));
            total.shapes += kept.points.len();
            if !kept.points.is_empty() {
                lines += &format!("{}\n", serde_json::json!(kept));
            }
        })?;
        total.kept_bytes = out.append_kept(total.kept_bytes, &lines)?;
        add(&mut total, part);
    }
    total.gaps.extend(missing_shards(&total.parts));
    total.finished = total.gaps.is_empty();
    for finding in &total.findings {
        finding.record.iter().try_for_each(|record| out.write_finding(&finding.file, record))?;
    }
    out.write_summary(&total)?;
    Ok(total)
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
    // Missing shards are worked out anew, since another part may supply them.
    total.gaps.extend(part.gaps.into_iter().filter(|gap| gap.ends_with("unfinished")));
    if total.timeline.is_empty() {
        total.timeline = part.timeline;
    }
    total.programs += part.programs;
    total.steps += part.steps;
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
    for (rule, count) in part.rules {
        let rule = if needs_prefix { format!("{language}: {rule}") } else { rule };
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
        if finding.size < same.size {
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
