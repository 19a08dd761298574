//! Merges the results of cases in order, keeps the time, and stores it all.

use super::causes::Causes;
use super::coverage::Points;
use super::folder::{Kept, finding_file};
use super::inputs::{from_hex, to_hex};
use super::inquest::{Dismissal, Sighting};
use super::pace::Pace;
use super::parents::{Parent, Source};
use super::pool::Pool;
use super::runner::{Ran, Tried};
use super::steering::Steering;
use super::summary::Bound;
use super::triage::Triage;
use super::vigil::Watched;
use super::{CAMPAIGN_FORMAT, Campaign, Finding, Folder, Summary, TICK, trial};
use crate::engine::cause::Needs;
use crate::engine::{Directives, Schedule, Verdict};
use crate::outside::clock::children_seconds;
use crate::{Error, Features};
use cpu_time::ProcessTime;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The most work that `kill -9` can undo. Findings are stored at once.
const CHECKPOINT: Duration = Duration::from_secs(1);

const MAX_SAMPLES: usize = 200;

pub(super) struct Ledger<'a> {
    pub summary: Summary,
    pub campaign: &'a Campaign,
    pub folder: Option<&'a Folder>,
    pub panel: Watched,
    pub triage: Triage,
    pub on_progress: &'a mut dyn FnMut(&Summary),
    /// Whether some side gives only results.
    pub is_apart: bool,
    interrupted: &'a AtomicBool,
    /// The first case of this run. The evidence for earlier findings is gone.
    resumed_at: u64,
    features: Features,
    points: Points,
    /// For each right side, whether it has been seen to run a program.
    can_run: Vec<bool>,
    pace: Pace,
    /// Lines of `kept.jsonl` that wait for the next checkpoint.
    unwritten: String,
    /// The wall and CPU seconds of earlier runs.
    earlier: (f64, f64),
    started: (Instant, ProcessTime),
    /// The children's CPU seconds at the start, and at the last checkpoint.
    children: (f64, f64),
    last_tick: Instant,
    last_checkpoint: Instant,
}

impl<'a> Ledger<'a> {
    pub fn open(
        campaign: &'a Campaign,
        folder: Option<&'a Folder>,
        panel: Watched,
        features: Features,
        interrupted: &'a AtomicBool,
        on_progress: &'a mut dyn FnMut(&Summary),
    ) -> Result<(Self, Pool), Error> {
        let mut summary = Summary::new(vec![campaign.identity()]);
        let (mut pool, mut points) = (Pool::new(campaign, panel.is_apart()), Points::new());
        if let Some(path) = folder.map(Folder::path).filter(|path| Folder::holds_campaign(path)) {
            summary = Summary { format: CAMPAIGN_FORMAT, ..Folder::read(path)? };
            pool.merged = summary.programs;
            Folder::each_kept(path, &summary, |kept| {
                for point in kept.points {
                    points.insert(point);
                }
                let source = match from_hex(&kept.bytes) {
                    bytes if bytes.is_empty() => Source::Text(
                        Directives::strip(&kept.case, &campaign.setup.semantics.info).into(),
                    ),
                    bytes => Source::Bytes(bytes.into()),
                };
                let parent =
                    Parent { source, work: kept.work, peaks: kept.peaks, spending: kept.spending };
                if campaign.feedback {
                    pool.parents.add(kept.number, parent);
                }
            })
            .map_err(|error| Folder::with_advice(path, error))?;
        }
        // A later release may have more rules than the one that began the campaign.
        let stored = std::mem::take(&mut summary.rules);
        let count = |rule| stored.iter().find(|(name, _)| name == rule).map_or(0, |(_, n)| *n);
        let info = &campaign.setup.semantics.info;
        summary.rules = info.rules.iter().map(|rule| ((*rule).to_owned(), count(rule))).collect();
        summary.rule_sites =
            info.rule_sites.iter().map(|(rule, site)| ((*rule).to_owned(), site.clone())).collect();
        info.forms.iter().for_each(|form| _ = summary.forms.entry((*form).to_owned()).or_default());
        summary.not_compared = panel.hidden();
        let seconds = campaign.time.map(|time| time.as_secs_f64());
        summary.bounds = vec![Some(Bound { cases: campaign.cases, seconds })];
        for finding in &mut summary.findings {
            let found = finding.record.as_ref().and_then(|record| record.divergence.as_ref());
            let line = found.and_then(|found| {
                campaign.known.line_for_shrunk(
                    &finding.signature,
                    found,
                    &Needs::from_words(&finding.needs),
                )
            });
            (finding.known, finding.known_by) = (line.is_some(), line.map(str::to_owned));
        }
        let children = children_seconds();
        let mut ledger = Self {
            triage: Triage::new(Causes::new(campaign.setup.rights())),
            is_apart: panel.is_apart(),
            resumed_at: if summary.programs == 0 {
                0
            } else {
                campaign.shard.index_of(summary.programs)
            },
            can_run: vec![!summary.outcomes.is_empty(); campaign.setup.rights().len()],
            pace: Pace::default(),
            earlier: (summary.seconds, summary.cpu_seconds),
            started: (Instant::now(), ProcessTime::now()),
            children: (children, children),
            last_tick: Instant::now(),
            last_checkpoint: Instant::now(),
            unwritten: String::new(),
            summary,
            campaign,
            folder,
            interrupted,
            on_progress,
            panel,
            features,
            points,
        };
        ledger.review();
        ledger.checkpoint()?;
        Ok((ledger, pool))
    }

    pub fn elapsed(&self) -> Duration {
        Duration::try_from_secs_f64(self.earlier.0).unwrap_or_default() + self.started.0.elapsed()
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.campaign.time.map(|time| Instant::now() + time.saturating_sub(self.elapsed()))
    }

    fn has_reached_its_bound(&self) -> bool {
        self.campaign.time.is_some_and(|time| self.elapsed() >= time)
            || self.campaign.stops_at_first
                && self.summary.findings.iter().any(|finding| !finding.known)
    }

    pub fn interruption(&self) -> impl Fn() -> bool + use<'a> {
        let interrupted = self.interrupted;
        move || interrupted.load(Ordering::Relaxed)
    }

    pub fn should_stop(&self) -> bool {
        self.interruption()() || self.has_reached_its_bound()
    }

    /// What is left of shrinking's third of a timed campaign. Unless no case follows, part of that
    /// is held back for what is found later.
    pub fn shrinking_time_left(&self, is_last: bool) -> Option<Duration> {
        let time = self.campaign.time?;
        let share = if is_last { time / 3 } else { (time / 3).min(time / 10 + self.elapsed() / 4) };
        Some(share.saturating_sub(Duration::from_secs_f64(self.summary.shrinking_seconds)))
    }

    /// A case that is left half shrunk is hard to read, and passes for a new cause.
    pub fn has_time_to_shrink(&self, is_last: bool) -> bool {
        let Some(time) = self.campaign.time else { return true };
        let usual = Duration::from_secs_f64(
            self.summary.shrinking_seconds / self.summary.findings.len().max(1) as f64,
        );
        let is_enough = |left: Duration| left > usual.min(time / 20);
        self.shrinking_time_left(is_last).is_some_and(|left| !left.is_zero())
            && self.shrinking_time_left(true).is_some_and(is_enough)
            && is_enough(time.saturating_sub(self.elapsed()))
    }

    /// Each success in shrinking a hang costs a wait and a new process, so it gets longer.
    pub fn time_for_one_shrink(&self, is_hang: bool) -> Option<Duration> {
        let (time, left) = (self.campaign.time?, self.shrinking_time_left(true)?);
        let share = (time / if is_hang { 12 } else { 20 }).max(Duration::from_secs(2));
        let most = if self.campaign.stops_at_first { left } else { share };
        Some(left.min(most).min(time.saturating_sub(self.elapsed())))
    }

    /// What a run may take before it is a likely hang.
    pub fn patience(&self) -> Duration {
        self.pace.patience().min(self.campaign.setup.timeout)
    }

    pub fn patience_in_shrinking(&self) -> Duration {
        self.pace.patience_in_shrinking().min(self.patience())
    }

    /// Whether failures wait until all results so far are merged, which makes for more evidence.
    /// That order depends on the clock, so only a timed campaign takes it.
    pub fn attends_when_idle(&self) -> bool {
        self.is_apart && self.campaign.time.is_some()
    }

    /// Gives each finding the signature that all the evidence supports, and a file to match.
    /// Returns the files that are then left over.
    fn rename_findings(&mut self) -> Result<Vec<String>, Error> {
        let (info, findings) = (&self.campaign.setup.semantics.info, &mut self.summary.findings);
        let (mut renamed, mut left_over) = (findings.clone(), Vec::new());
        let mut order: Vec<_> = (0..findings.len()).collect();
        order.sort_by_key(|at| (findings[*at].size, findings[*at].needs.len()));
        let is_fixed = |finding: &Finding| finding.known || finding.first_case < self.resumed_at;
        let mut taken: Vec<_> =
            findings.iter().filter(|f| is_fixed(f)).map(|f| f.signature.clone()).collect();
        for at in order.into_iter().filter(|at| !is_fixed(&findings[*at])) {
            let Some(core) = self.triage.causes.core_of_finding(&findings[at]) else { continue };
            renamed[at].rename(&core.needs, &taken);
            taken.push(renamed[at].signature.clone());
        }
        for (finding, old) in
            renamed.iter_mut().zip(&*findings).filter(|(new, old)| new.signature != old.signature)
        {
            // A file that the stored state names must stay as it is until that state is replaced.
            let mut names = (0..).map(|turn| {
                finding_file(
                    &format!("{}{}", info.name, " ".repeat(turn)),
                    &finding.signature,
                    info.extension,
                )
            });
            finding.file = names
                .find(|name| findings.iter().all(|other| other.file != *name))
                .unwrap_or_default();
            if let Some((folder, record)) = self.folder.zip(finding.record.as_ref()) {
                folder.write_finding(&finding.file, record)?;
            }
            left_over.push(old.file.clone());
        }
        let name_of = |old: &String| {
            findings
                .iter()
                .position(|f| f.signature == *old)
                .map(|at| renamed[at].signature.clone())
        };
        let leads: Vec<_> = findings
            .iter()
            .map(|finding| finding.same_cause_as.as_ref().and_then(name_of))
            .collect();
        renamed.iter_mut().zip(leads).for_each(|(finding, lead)| finding.same_cause_as = lead);
        *findings = renamed;
        Ok(left_over)
    }

    pub fn steering(&self) -> Steering {
        let cores =
            |side| self.triage.causes.cores(side).iter().map(|(_, core)| core.clone()).collect();
        Steering {
            causes: (0..self.can_run.len()).map(cores).collect(),
            found: self
                .summary
                .sightings
                .keys()
                .filter(|_| self.campaign.time.is_some())
                .cloned()
                .collect(),
            // Without a clock there is time to wait, and the result must not depend on the load.
            patience: self
                .campaign
                .time
                .filter(|_| self.campaign.setup.is_external())
                .map(|_| self.patience()),
        }
    }

    pub fn review(&mut self) {
        if self.is_apart {
            self.triage.causes.review(&mut self.summary.findings, &self.campaign.known);
        }
    }

    /// `is_case` says whether the failure was one of the campaign's cases, and not yet counted.
    pub fn dismiss(&mut self, dismissal: Dismissal, is_case: bool) {
        let reason = match dismissal {
            Dismissal::Because(reason) => reason,
            Dismissal::Interrupted => "a failure as the campaign was stopped",
            Dismissal::Slow => {
                self.pace.note_misjudged();
                "a slow run that was no hang"
            }
        };
        if is_case {
            *self.summary.limits.entry(reason.to_owned()).or_default() += 1;
        }
    }

    /// Enters the next case. Returns its inputs that are to be mutated.
    pub fn enter(&mut self, tried: Tried) -> Result<Vec<Parent>, Error> {
        self.count_case(&tried);
        let Tried { number, ran, detour, needs, earlier, .. } = tried;
        for (side, verdict) in ran.verdicts.iter().enumerate() {
            if !self.can_run[side] {
                let pair = &mut self.panel.for_case(self.campaign.jobs, number)?.pairs[side];
                self.can_run[side] =
                    trial::can_run(pair, verdict, &self.features, self.campaign.cases)?;
            }
            if self.is_apart && !matches!(verdict, Verdict::Inconclusive(_)) {
                self.triage.causes.evidence(side).note(&needs, verdict.divergence().is_some());
            }
        }
        let mut kept = Vec::new();
        for (ran, is_detour) in [ran].into_iter().chain(detour).zip([false, true]) {
            if self.cover(number, &ran) {
                kept.push(Parent::new(ran.source, ran.covered, self.summary.spending));
            }
            for (side, verdict) in ran.verdicts.into_iter().enumerate() {
                let Verdict::Diverge(divergence) = verdict else { continue };
                let pair = self.panel.pair(side);
                let needs = if pair.is_apart() { needs.clone() } else { Needs::default() };
                let schedule = if pair.ignores_schedules() {
                    Schedule::default()
                } else {
                    ran.schedule.clone()
                };
                let (program, earlier, divergence) =
                    (ran.program.clone(), earlier.clone(), *divergence);
                self.sight(
                    Sighting { number, side, program, schedule, divergence, needs, earlier },
                    is_detour,
                );
            }
        }
        if self.summary.programs.is_multiple_of(64) {
            self.review();
        }
        // The workers' process may die of the next case like this one.
        let is_suspect = self.panel.is_suspect(number);
        if is_suspect || !self.attends_when_idle() {
            self.attend(usize::MAX, is_suspect)?;
        }
        if is_suspect {
            self.checkpoint()?;
        }
        Ok(if self.campaign.feedback { kept } else { Vec::new() })
    }

    /// Adds what a program covered. Returns whether any of it is new.
    fn cover(&mut self, number: u64, ran: &Ran) -> bool {
        let (summary, covered) = (&mut self.summary, &ran.covered);
        covered.rules.iter().for_each(|(rule, count)| summary.rules[*rule].1 += u64::from(*count));
        covered
            .maxima
            .0
            .iter()
            .for_each(|(dimension, size)| summary.raise(dimension.to_string(), *size));
        summary.forms.extend(covered.forms.iter().map(|form| ((*form).to_owned(), true)));
        let points: Vec<_> =
            covered.points.iter().copied().filter(|point| self.points.insert(*point)).collect();
        summary.shapes += points.len();
        let is_new = !points.is_empty();
        if is_new && self.folder.is_some() {
            let semantics = &self.campaign.setup.semantics;
            let (bytes, text) = match &ran.source {
                Source::Bytes(bytes) => (to_hex(bytes), semantics.print(&ran.program)),
                Source::Text(text) => (String::new(), (**text).to_owned()),
            };
            let case = Directives { schedule: ran.schedule.clone(), ..Directives::default() }
                .attach(&text, &semantics.info);
            let language = semantics.info.name.to_owned();
            let (work, peaks) = (covered.work, covered.peaks.clone());
            let kept = Kept {
                language,
                number,
                bytes,
                case,
                points,
                work,
                peaks,
                spending: summary.spending,
            };
            self.unwritten += &format!("{}\n", serde_json::json!(kept));
        }
        is_new
    }

    fn count_case(&mut self, tried: &Tried) {
        let summary = &mut self.summary;
        summary.programs += 1;
        summary.steps += tried.steps;
        summary.spending.note(tried.way, tried.ran.covered.work);
        *summary.lengths.entry(tried.steps).or_default() += 1;
        let mut failures = tried.ran.verdicts.iter().filter_map(Verdict::divergence);
        if !failures.clone().any(|found| found.is_hang()) {
            self.pace.note(tried.time);
        }
        if failures.next().is_some() {
            return;
        }
        let rights = self.campaign.setup.rights();
        let limit =
            tried.ran.verdicts.iter().zip(rights).find_map(|(verdict, side)| match verdict {
                Verdict::Inconclusive(limit)
                    if tried.ran.verdicts.iter().all(|other| other == verdict) =>
                {
                    Some(limit.clone())
                }
                Verdict::Inconclusive(limit) => Some(format!("{limit} [on {side}]")),
                _ => None,
            });
        match (limit, &tried.ran.verdicts[0]) {
            (Some(limit), _) => summary.note_limit(limit),
            (None, Verdict::Agree(outcome)) => {
                *summary.outcomes.entry(outcome.class().to_owned()).or_default() += 1
            }
            _ => {}
        }
    }

    /// Updates the clocks, shows the progress and stores the state, each when that is due.
    pub fn tick(&mut self) -> Result<(), Error> {
        if self.last_tick.elapsed() < TICK {
            return Ok(());
        }
        self.last_tick = Instant::now();
        if self.last_checkpoint.elapsed() >= CHECKPOINT {
            self.checkpoint()?;
        }
        self.read_clocks();
        let sample = self.summary.sample();
        let timeline = &mut self.summary.timeline;
        // Samples thin out with age, so that a night's campaign stays small.
        if timeline.last().is_none_or(|last| sample.cpu_seconds > last.cpu_seconds * 1.1) {
            timeline.push(sample);
            timeline.truncate(MAX_SAMPLES);
        }
        (self.on_progress)(&self.summary);
        Ok(())
    }

    fn read_clocks(&mut self) {
        self.summary.seconds = self.elapsed().as_secs_f64();
        let children = self.children.1 - self.children.0;
        self.summary.cpu_seconds =
            self.earlier.1 + self.started.1.elapsed().as_secs_f64() + children;
    }

    pub fn checkpoint(&mut self) -> Result<(), Error> {
        self.children.1 = self.children.1.max(children_seconds());
        self.read_clocks();
        self.last_checkpoint = Instant::now();
        let Some(folder) = self.folder else { return Ok(()) };
        if !self.unwritten.is_empty() {
            let lines = std::mem::take(&mut self.unwritten);
            self.summary.kept_bytes = folder.append_kept(self.summary.kept_bytes, &lines)?;
        }
        folder.write_summary(&self.summary)
    }

    pub fn close(mut self, end: u64) -> Result<Summary, Error> {
        self.attend(usize::MAX, true)?;
        self.clear_waiting()?;
        // Each core depends on the others, so they take two rounds to settle.
        self.review();
        self.review();
        let left_over = self.rename_findings()?;
        self.summary.finished = self.summary.programs >= end || self.has_reached_its_bound();
        self.read_clocks();
        self.summary.timeline.push(self.summary.sample());
        self.checkpoint()?;
        self.folder.inspect(|folder| folder.tidy(&left_over));
        Ok(self.summary)
    }
}
