//! Folds the many signatures that one bug can leave.

use super::{Finding, Summary};
use crate::engine::{Divergence, Kind};
use std::collections::BTreeMap;

/// This many signatures with something in common most likely have one cause.
const ENOUGH_TO_FOLD: usize = 3;

/// What is reported as one finding.
pub struct Group<'a> {
    /// The signature with the smallest case.
    pub lead: &'a Finding,
    /// The others. Each keeps its own case and count, so a second bug among them is not lost.
    pub variants: Vec<&'a Finding>,
}

impl Group<'_> {
    /// How many cases failed in any of these ways.
    pub fn count(&self) -> u64 {
        self.lead.count + self.variants.iter().map(|variant| variant.count).sum::<u64>()
    }
}

/// A signature less its rule. Where the rules themselves differ, it has the words in which their
/// names do: `store bad-store` against `store` is like `when bad-store` against `when`.
fn symptom(found: &Divergence) -> String {
    let [left, right] = found.rules.each_ref().map(|rule| rule.split(' ').collect::<Vec<_>>());
    let shared = left.iter().zip(&right).take_while(|(ours, theirs)| ours == theirs).count();
    let words = (found.field == "rule").then(|| (&left[shared..], &right[shared..]));
    format!("{} {} {words:?}", found.kind, found.field)
}

/// The first word of the rule or the move, which `return` and `return last` share. Outcomes have
/// none in common, since their step is only the last one.
fn construct(found: &Divergence) -> String {
    let name = match found.kind {
        Kind::Moves => &found.field,
        Kind::Outcome => return found.signature(),
        _ => &found.rules[0],
    };
    name.split(' ').next().filter(|word| !word.is_empty()).map_or(found.signature(), str::to_owned)
}

/// Gives one leader, the first, to each large set of unfolded findings that `feature` finds alike.
fn fold(findings: &[Finding], feature: fn(&Divergence) -> String, leaders: &mut [Option<usize>]) {
    let mut sets = BTreeMap::<_, Vec<_>>::new();
    for (at, finding) in findings.iter().enumerate().filter(|(at, _)| leaders[*at].is_none()) {
        let Some(record) = &finding.record else { continue };
        // A site, or what a case needs, says more than these likenesses do.
        let is_told_apart = |found: &Divergence| found.cause.is_some() || !finding.needs.is_empty();
        let Some(found) = record.divergence.as_ref().filter(|found| !is_told_apart(found)) else {
            continue;
        };
        sets.entry((
            &record.language,
            finding.known,
            finding.is_unsteady(),
            record.sides(),
            feature(found),
        ))
        .or_default()
        .push(at);
    }
    for set in sets.values().filter(|set| set.len() >= ENOUGH_TO_FOLD) {
        set.iter().for_each(|member| leaders[*member] = Some(set[0]));
    }
}

impl Summary {
    /// The findings as they are reported, in the order found.
    pub fn groups(&self) -> Vec<Group<'_>> {
        let leader = |finding: &Finding| {
            let signature = finding.same_cause_as.as_ref()?;
            self.findings
                .iter()
                .position(|other| other.signature == *signature && other.known == finding.known)
        };
        let mut leaders: Vec<_> = self.findings.iter().map(leader).collect();
        fold(&self.findings, symptom, &mut leaders);
        fold(&self.findings, construct, &mut leaders);
        let mut sets = BTreeMap::<_, Vec<_>>::new();
        for (at, finding) in self.findings.iter().enumerate() {
            sets.entry(leaders[at].unwrap_or(at)).or_default().push(finding);
        }
        let groups = sets.into_values().map(|mut alike| {
            alike.sort_by_key(|finding| (finding.size, &finding.signature));
            Group { lead: alike.remove(0), variants: alike }
        });
        groups.collect()
    }

    /// Each known line that covers a finding, with the number of causes that it covers.
    pub fn known_lines(&self) -> BTreeMap<&str, usize> {
        let mut lines = BTreeMap::new();
        for group in self.groups() {
            let own = group
                .variants
                .into_iter()
                .chain([group.lead])
                .filter_map(|finding| finding.known_by.as_deref());
            for line in own.collect::<std::collections::BTreeSet<_>>() {
                *lines.entry(line).or_default() += 1;
            }
        }
        lines
    }

    /// How many of them are not known.
    pub fn new_findings(&self) -> usize {
        self.groups().iter().filter(|group| !group.lead.known).count()
    }
}
