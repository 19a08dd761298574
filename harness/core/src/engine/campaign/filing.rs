//! Files a failure whose turn has come: under a finding that it turns out to be, or as a new one.

use super::causes::Causes;
use super::folder::finding_file;
use super::inquest::{Dismissal, Inquest, Sighting, Steadiness, Terms};
use super::known::needs_of;
use super::ledger::Ledger;
use super::steering::chance_of_passing;
use super::triage::{Triage, Waiting};
use super::{Finding, Known, Summary};
use crate::Error;
use crate::engine::cause::Needs;
use crate::engine::repeat::{failing_after, fails_like};
use crate::engine::{Case, Divergence, Record, Stray};
use std::cell::RefCell;
use std::time::{Duration, Instant};

type Show<'a> = &'a mut dyn FnMut(&Summary);

/// Adds the time of one shrink to the summary, and shows it as it passes.
struct Stopwatch<'a> {
    shown: RefCell<(&'a mut Summary, Show<'a>)>,
    start: Instant,
    /// The summary's seconds of shrinking, and in all, at the start.
    before: (f64, f64),
}

impl<'a> Stopwatch<'a> {
    fn start(summary: &'a mut Summary, show: Show<'a>, signature: String) -> Self {
        summary.now_shrinking = Some(signature);
        Self {
            before: (summary.shrinking_seconds, summary.seconds),
            start: Instant::now(),
            shown: RefCell::new((summary, show)),
        }
    }

    fn read(&self) -> Duration {
        let ((summary, show), elapsed) = (&mut *self.shown.borrow_mut(), self.start.elapsed());
        summary.shrinking_seconds = self.before.0 + elapsed.as_secs_f64();
        summary.seconds = self.before.1 + elapsed.as_secs_f64();
        show(summary);
        elapsed
    }
}

impl Drop for Stopwatch<'_> {
    fn drop(&mut self) {
        self.read();
        self.shown.get_mut().0.now_shrinking = None;
    }
}

/// Shrinks by the symptom, and then by the cause. Returns the other failures that it met.
fn shrink(
    inquest: &mut Inquest<'_>,
    causes: &mut Causes,
    known: &Known,
    stop: &dyn Fn() -> bool,
) -> Vec<Stray> {
    let side = inquest.sighting.side;
    let reliable = causes.cores(side).iter().filter(|(_, core)| core.is_reliable());
    let avoided: Vec<_> = reliable.map(|(_, core)| core.needs.clone()).collect();
    let (near_misses, strays) = inquest.shrink(avoided.clone(), stop);
    let needs = inquest.needs();
    if !needs.is_empty() {
        causes.evidence(side).note_shrunk(&needs, &near_misses);
        let core = causes.core_of(side, &needs, &needs.lasting_from(&inquest.sighting.needs));
        // A known line names a symptom, so no failure may drift into that or out of it.
        inquest.shrink_by_cause(
            core.needs,
            avoided,
            &|found| known.line_for(found).is_none(),
            stop,
        );
    }
    strays
}

/// The needs of the case, and its failure with their core as the cause where nothing else tells it.
fn name(inquest: &mut Inquest<'_>, causes: &Causes, is_shrunk: bool) -> (Needs, Divergence) {
    let needs = if is_shrunk { inquest.needs() } else { Needs::default() };
    let (sighting, mut found) = (inquest.sighting, inquest.found.clone());
    let core = causes.core_of(sighting.side, &needs, &needs.lasting_from(&sighting.needs));
    if let Some(core) = core.needs.cause().filter(|_| sighting.is_vague()) {
        found.cause = Some(found.cause.map_or(core.clone(), |site| format!("{site}: {core}")));
    }
    (needs, found)
}

impl Ledger<'_> {
    /// An unsteady finding takes a failure only once that has shown itself to be unsteady too.
    fn unsteady_explanation(
        &mut self,
        sighting: &Sighting,
        case: &Case,
    ) -> Result<Option<String>, Error> {
        let (sighted, side) = (sighting.divergence.signature(), self.side_name(sighting));
        let cores = self.triage.causes.cores(sighting.side);
        let lacks_cause = |f: &Finding| {
            cores.iter().any(|(s, core)| *s == f.signature && !sighting.needs.includes(&core.needs))
        };
        let alike = self
            .summary
            .findings
            .iter()
            .filter(|f| f.sighted() == sighted && f.has_side(&side) && !lacks_cause(f));
        let marked = |steadiness: Steadiness| {
            alike
                .clone()
                .find(|f| f.signature.contains(steadiness.mark()))
                .map(|f| f.signature.clone())
        };
        let (after_others, flaky) = (marked(Steadiness::AfterOthers), marked(Steadiness::Flaky));
        let (pair, like) = (
            &mut self.panel.for_case(self.campaign.jobs, sighting.number)?.pairs[sighting.side],
            &sighting.divergence,
        );
        let after_others =
            after_others.filter(|_| failing_after(&pair.setup, &[], case, like).is_none());
        Ok(after_others.or_else(|| flaky.filter(|_| !(0..6).all(|_| fails_like(pair, case, like)))))
    }

    pub(super) fn look_into(&mut self, waiting: Waiting, may_shrink: bool) -> Result<(), Error> {
        let (campaign, sighting) = (self.campaign, &waiting.sighting);
        let semantics = &campaign.setup.semantics;
        let case =
            Case::of(semantics, &sighting.program, &sighting.schedule).map_err(|rejection| {
                let text = semantics.print(&sighting.program);
                Error::usage(format!(
                    "a generated program does not parse: {rejection}, in:\n{text}"
                ))
            })?;
        if waiting.counted_under.is_none()
            && let Some(signature) = self.unsteady_explanation(sighting, &case)?
        {
            self.count(&signature, &waiting);
            return Ok(());
        }
        // A known finding needs no shrinking, unless its line is so broad that it covers many causes.
        let known_line = match sighting.is_vague() {
            true => self
                .explanation(sighting)
                .filter(|line| campaign.known.has(line) && waiting.counted_under.is_none()),
            false => campaign
                .known
                .line_for(&sighting.divergence)
                .map(|_| sighting.divergence.signature()),
        };
        match self.hold_inquest(sighting, case, may_shrink && known_line.is_none(), known_line)? {
            Ok(signature) => {
                if let Some(earlier) = &waiting.counted_under {
                    *self.triage.checked.entry(earlier.clone()).or_default() +=
                        u32::from(*earlier == signature);
                    if *earlier != signature && sighting.is_vague() {
                        self.summary
                            .findings
                            .iter_mut()
                            .filter(|f| f.signature == *earlier)
                            .for_each(|f| f.count -= 1);
                        self.count(&signature, &waiting);
                    }
                } else {
                    self.count(&signature, &waiting);
                    if !sighting.is_vague()
                        && self.finding(&signature).is_some_and(|f| !f.is_unsteady())
                    {
                        self.summary.sightings.insert(self.key(sighting), (signature, 1));
                    }
                }
            }
            Err(dismissal) => {
                self.dismiss(dismissal, waiting.counted_under.is_none() && !waiting.is_stray)
            }
        }
        self.review();
        self.checkpoint()
    }

    /// The signature of the finding that the failure turns out to be.
    fn hold_inquest(
        &mut self,
        sighting: &Sighting,
        case: Case,
        may_shrink: bool,
        known_line: Option<String>,
    ) -> Result<Result<String, Dismissal>, Error> {
        let (campaign, side, is_interrupted) =
            (self.campaign, self.side_name(sighting), self.interruption());
        let terms = Terms {
            is_interrupted: &is_interrupted,
            deadline: self.deadline(),
            patience: self.patience(),
            patience_in_shrinking: self.patience_in_shrinking(),
        };
        let allowed = self.time_for_one_shrink(sighting.divergence.is_hang());
        let Self { panel, summary, triage: Triage { causes, .. }, on_progress, .. } = self;
        let panel = panel.for_case(campaign.jobs, sighting.number)?;
        let mut inquest =
            match Inquest::open(&mut panel.pairs[sighting.side], sighting, case, terms) {
                Ok(inquest) => inquest,
                Err(dismissal) => return Ok(Err(dismissal)),
            };
        let mut strays = Vec::new();
        if may_shrink {
            // In process, finishing is quick, and keeps a resumed campaign's findings the same.
            let heeds_interruption = inquest.pair.setup.is_external();
            let clock = Stopwatch::start(summary, *on_progress, sighting.divergence.signature());
            let stop = || {
                clock.read() >= allowed.unwrap_or(Duration::MAX)
                    || heeds_interruption && is_interrupted()
            };
            strays = shrink(&mut inquest, causes, &campaign.known, &stop);
        }
        let size = |inquest: &Inquest<'_>| campaign.setup.semantics.size(&inquest.case.program);
        let (needs, named) = name(&mut inquest, causes, may_shrink);
        let is_no_better = |same: &&Finding| {
            (same.signature == named.signature()
                || !needs.is_empty()
                    && same.needs == needs.words()
                    && same.sighted() == inquest.found.signature()
                    && !same.is_unsteady())
                && same.has_side(&side)
                && same.size <= size(&inquest)
                && inquest.steadiness() == Steadiness::Steady
        };
        let signature = match summary.findings.iter().find(is_no_better) {
            Some(same) => same.signature.clone(),
            None => {
                inquest.confirm(
                    chance_of_passing(
                        causes.cores(sighting.side).iter().map(|(_, core)| core),
                        &needs,
                    ) > 0.5,
                );
                let mut record = match inquest.record() {
                    Ok(record) => record,
                    Err(dismissal) => return Ok(Err(dismissal)),
                };
                let (needs, named) = name(&mut inquest, causes, may_shrink);
                let (size, mark, case) =
                    (size(&inquest), inquest.steadiness().mark(), inquest.case);
                record.divergence.iter_mut().for_each(|found| found.cause.clone_from(&named.cause));
                record.poll(panel, sighting.side, &case);
                let signature =
                    known_line.or(record.divergence.as_ref().map(|found| found.signature() + mark));
                self.store(signature.unwrap_or_default(), record, size, needs, sighting)?
            }
        };
        for Stray { case, divergence } in
            strays.into_iter().filter(|stray| !stray.divergence.is_hang())
        {
            let pair =
                &mut self.panel.for_case(campaign.jobs, sighting.number)?.pairs[sighting.side];
            let needs = if pair.is_apart() { needs_of(pair, &case) } else { Needs::default() };
            let (program, schedule, earlier) =
                (case.program, case.directives.schedule, sighting.earlier.clone());
            self.sight(
                Sighting { program, schedule, divergence, needs, earlier, ..*sighting },
                true,
            );
        }
        Ok(Ok(signature))
    }

    /// Keeps the record if it is the first or the smallest of its signature, and returns that.
    fn store(
        &mut self,
        mut signature: String,
        record: Record,
        size: usize,
        needs: Needs,
        sighting: &Sighting,
    ) -> Result<String, Error> {
        let info = &self.campaign.setup.semantics.info;
        // Another side's bug may have the same signature, and yet need another program.
        let is_theirs = |other: &Finding| {
            other.sides().iter().any(|side| !record.sides().contains(side))
                && !other.has_side(&record.right)
        };
        if self.finding(&signature).is_some_and(is_theirs) {
            signature += &format!(" [on {}]", record.right);
        }
        let found = record.divergence.as_ref().unwrap_or(&sighting.divergence);
        let known_by =
            self.campaign.known.line_for_shrunk(&signature, found, &needs).map(str::to_owned);
        let findings = &mut self.summary.findings;
        let at = findings.iter().position(|f| f.signature == signature).unwrap_or_else(|| {
            let file = finding_file(info.name, &signature, info.extension);
            findings.push(Finding::new(
                signature.clone(),
                file,
                self.campaign.shard.index_of(sighting.number),
                known_by,
            ));
            findings.len() - 1
        });
        let finding = &mut findings[at];
        if size < finding.size && finding.sides().iter().all(|side| record.sides().contains(side)) {
            self.folder.map_or(Ok(()), |folder| folder.write_finding(&finding.file, &record))?;
            finding.lasting_needs = needs.lasting_from(&sighting.needs).words();
            (finding.size, finding.needs, finding.record) =
                (size, needs.words(), Some(Box::new(record)));
        }
        Ok(signature)
    }
}
