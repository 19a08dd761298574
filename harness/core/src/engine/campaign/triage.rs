//! Decides which failures are new, and which of them are worth the time to shrink.

use super::Finding;
use super::causes::Causes;
use super::inquest::Sighting;
use super::known::unmarked;
use super::ledger::Ledger;
use super::steering::chance_of_passing;
use crate::Error;
use crate::engine::Kind;
use crate::engine::cause::Needs;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// A finding of this size is not shrunk again from another start.
const SMALL_ENOUGH: usize = 10;

/// Failures that are told apart by their needs wait for this many cases of evidence.
const EVIDENCE_FIRST: u64 = 100;

const MAX_WAITING: usize = 200;

/// A failure that waits its turn.
pub(super) struct Waiting {
    pub sighting: Sighting,
    size: usize,
    /// The finding that it has been counted under, if it waits only to be checked or shrunk further.
    pub counted_under: Option<String>,
    /// Whether the shrinker or a detour met it, so that it is none of the campaign's cases.
    pub is_stray: bool,
}

/// The failures that wait, and what is known of the others.
pub(super) struct Triage {
    pub causes: Causes,
    waiting: Vec<Waiting>,
    /// For each finding, how many later cases were shrunk and turned out to be it.
    pub checked: BTreeMap<String, u32>,
    /// The last case counted under each finding, since several sides may fail on one.
    last_counted: BTreeMap<String, u64>,
}

impl Triage {
    pub fn new(causes: Causes) -> Self {
        Self {
            causes,
            waiting: Vec::new(),
            checked: Default::default(),
            last_counted: Default::default(),
        }
    }
}

impl Sighting {
    /// Whether its signature leaves the cause open, so that its needs must tell.
    pub(super) fn is_vague(&self) -> bool {
        !self.needs.is_empty()
            && (self.divergence.kind != Kind::Crash || self.divergence.cause.is_none())
    }
}

impl Ledger<'_> {
    pub(super) fn side_name(&self, sighting: &Sighting) -> String {
        self.campaign.setup.rights()[sighting.side].to_string()
    }

    /// Its entry in `sightings`.
    pub(super) fn key(&self, sighting: &Sighting) -> String {
        let signature = sighting.divergence.signature();
        if sighting.side == 0 {
            signature
        } else {
            format!("{signature} [on {}]", self.side_name(sighting))
        }
    }

    pub(super) fn finding(&self, signature: &str) -> Option<&Finding> {
        self.summary.findings.iter().find(|finding| finding.signature == signature)
    }

    /// The signature of the steady finding, or the known line, whose cause it has. Unless that cause
    /// is reliable, it must have the symptom too.
    pub(super) fn explanation(&self, sighting: &Sighting) -> Option<String> {
        if !sighting.is_vague() {
            return self
                .summary
                .sightings
                .get(&self.key(sighting))
                .map(|(signature, _)| signature.clone());
        }
        let sighted = sighting.divergence.signature();
        let fitting = self.triage.causes.cores(sighting.side).iter().filter(|(signature, core)| {
            let plain = signature.split(" [on ").next().unwrap_or_default();
            let symptom = Needs::in_signature(plain).map_or(plain, |(symptom, _)| symptom);
            let is_alike = || {
                let is_plainly_wrong =
                    sighting.divergence.is_wrong_answer() && !symptom.starts_with("crash/");
                let is_known = self.finding(signature).is_none_or(|finding| finding.known);
                is_plainly_wrong
                    && core.is_reliable()
                    && !is_known
                    && self.campaign.known.line_for(&sighting.divergence).is_none()
            };
            plain == unmarked(plain)
                && sighting.needs.includes(&core.needs)
                && (symptom == sighted || is_alike())
        });
        fitting
            .max_by(|a, b| a.1.strike_rate.total_cmp(&b.1.strike_rate))
            .map(|(signature, _)| signature.clone())
    }

    pub(super) fn count(&mut self, signature: &str, waiting: &Waiting) {
        let number = waiting.sighting.number;
        if !waiting.is_stray
            && self.triage.last_counted.insert(signature.to_owned(), number) != Some(number)
        {
            self.summary
                .findings
                .iter_mut()
                .filter(|f| f.signature == signature)
                .for_each(|f| f.count += 1);
        }
    }

    /// Counts a failure under its finding, or has it wait to be looked into.
    pub(super) fn sight(&mut self, sighting: Sighting, is_stray: bool) {
        let size = self.campaign.setup.semantics.size(&sighting.program);
        let mut waiting = Waiting { sighting, size, counted_under: None, is_stray };
        if self.count_if_explained(&mut waiting) && !self.deserves_a_second_look(&waiting) {
            return;
        }
        self.triage.waiting.push(waiting);
        if self.triage.waiting.len() > MAX_WAITING {
            let at = (0..=MAX_WAITING).min_by(|a, b| self.promise(*a).total_cmp(&self.promise(*b)));
            let dropped = self.triage.waiting.remove(at.unwrap_or_default());
            self.give_up_on(dropped);
        }
    }

    fn count_if_explained(&mut self, waiting: &mut Waiting) -> bool {
        if waiting.counted_under.is_none()
            && let Some(signature) =
                self.explanation(&waiting.sighting).filter(|s| self.finding(s).is_some())
        {
            self.count(&signature, waiting);
            if let Some((_, count)) = self.summary.sightings.get_mut(&self.key(&waiting.sighting)) {
                *count += 1;
            }
            waiting.counted_under = Some(signature);
        }
        waiting.counted_under.is_some()
    }

    fn deserves_a_second_look(&self, waiting: &Waiting) -> bool {
        let Some(finding) = waiting.counted_under.as_deref().and_then(|s| self.finding(s)) else {
            return false;
        };
        let sighting = &waiting.sighting;
        if !sighting.is_vague() {
            // Another start may shrink further, so later sightings get a try, ever more rarely.
            let count =
                self.summary.sightings.get(&self.key(sighting)).map_or(0, |(_, count)| *count);
            let is_dear = self.campaign.setup.is_external() && self.campaign.time.is_none();
            return [4, 32, 256].contains(&count)
                && finding.size > SMALL_ENOUGH
                && !finding.known
                && !is_dear;
        }
        let cores = self.triage.causes.cores(sighting.side);
        let is_universal = cores.iter().any(|(_, core)| core.needs.is_empty());
        let doubt = chance_of_passing(cores.iter().map(|(_, core)| core), &sighting.needs);
        let checked = self.triage.checked.get(&finding.signature).copied().unwrap_or(0);
        let is_due = f64::from(checked) < 8.0 * doubt || finding.count.is_power_of_two();
        let is_named = finding.known_by.as_ref() == Some(&finding.signature);
        !is_universal
            && !waiting.is_stray
            && !sighting.divergence.is_hang()
            && if is_named { doubt > 0.5 && is_due } else { is_due }
    }

    /// How much shrinking the waiting failure at `at` is likely to teach, for its cost.
    fn promise(&self, at: usize) -> f64 {
        let Waiting { sighting, size, counted_under, .. } = &self.triage.waiting[at];
        let cores = self.triage.causes.cores(sighting.side).iter().map(|(_, core)| core);
        let novelty = chance_of_passing(cores, &sighting.needs).max(0.01);
        let standing = match counted_under {
            _ if self.campaign.known.line_for(&sighting.divergence).is_some() => 0.05,
            Some(_) => 0.3,
            None if self.has_finding_like(sighting) => 1.0,
            None => 4.0,
        };
        novelty * standing / (*size as f64 + 10.0)
    }

    fn has_finding_like(&self, sighting: &Sighting) -> bool {
        let (sighted, side) = (sighting.divergence.signature(), self.side_name(sighting));
        self.summary
            .findings
            .iter()
            .any(|f| f.sighted() == sighted && f.has_side(&side) && !f.is_unsteady())
    }

    fn give_up_on(&mut self, mut waiting: Waiting) {
        self.summary.unsorted +=
            u64::from(!self.count_if_explained(&mut waiting) && !waiting.is_stray);
    }

    fn most_promising(&mut self) -> Option<Waiting> {
        let places = (0..self.triage.waiting.len()).rev();
        let at = places.map(|at| (self.promise(at), at)).max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        Some(self.triage.waiting.remove(at))
    }

    /// Looks into at most `most` waiting failures, for as long as shrinking has time. With
    /// `is_last`, no case follows.
    pub(super) fn attend(&mut self, mut most: usize, is_last: bool) -> Result<(), Error> {
        let lacks_evidence = self.is_apart
            && self.summary.programs < EVIDENCE_FIRST
            && !self.campaign.stops_at_first;
        let is_early = self.campaign.time.is_none_or(|time| self.elapsed() < time / 10);
        if lacks_evidence && is_early && !is_last {
            return Ok(());
        }
        while most > 0
            && !self.triage.waiting.is_empty()
            && !self.should_stop()
            && self.has_time_to_shrink(is_last)
        {
            let Some(mut waiting) = self.most_promising() else { break };
            let was_counted = waiting.counted_under.is_some();
            let is_explained = self.count_if_explained(&mut waiting);
            let is_queued_retry = was_counted && !waiting.sighting.is_vague();
            if !is_explained || is_queued_retry || self.deserves_a_second_look(&waiting) {
                self.look_into(waiting, true)?;
                most -= 1;
            }
        }
        Ok(())
    }

    /// Leaves no symptom unreported, though there is no time to shrink it.
    pub(super) fn clear_waiting(&mut self) -> Result<(), Error> {
        let start = Instant::now();
        while let Some(mut waiting) = self.most_promising() {
            let is_wanted = !(self.campaign.stops_at_first && self.summary.new_findings() > 0);
            let has_time =
                start.elapsed() < Duration::from_secs(2) || self.summary.findings.is_empty();
            if !self.count_if_explained(&mut waiting)
                && is_wanted
                && has_time
                && !self.has_finding_like(&waiting.sighting)
            {
                self.look_into(waiting, false)?;
            } else {
                self.give_up_on(waiting);
            }
        }
        Ok(())
    }
}
