//! Merges the results of cases in order, shrinks failures and stores it all.

use super::coverage::Points;
use super::folder::{Kept, finding_file};
use super::inputs::{Pool, from_hex, to_hex};
use super::vigil::Watched;
use super::worker::Tried;
use super::{Campaign, Finding, Folder, Summary, TICK};
use crate::Error;
use crate::engine::{
    Case, Directives, Divergence, Lockstep, Program, Record, Schedule, Verdict, shrink_divergence,
};
use cpu_time::ProcessTime;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The most work that `kill -9` can undo. Findings are stored at once.
const CHECKPOINT: Duration = Duration::from_secs(1);

/// How many states a finding's record keeps, for the stepper.
const RECORDED_STATES: usize = 60;

/// A finding of this size is not shrunk again from another start.
const SMALL_ENOUGH: usize = 10;

const MAX_SAMPLES: usize = 200;

/// How long shrinking through a slow child may run past the campaign's time.
const SHRINK_GRACE: Duration = Duration::from_secs(60);

pub(super) struct Ledger<'a> {
    pub summary: Summary,
    campaign: &'a Campaign,
    folder: Option<&'a Folder>,
    interrupted: &'a AtomicBool,
    pair: Watched,
    points: Points,
    /// Lines of `kept.jsonl` that wait for the next checkpoint.
    unwritten: String,
    /// The wall and CPU seconds of earlier runs.
    earlier: (f64, f64),
    started: (Instant, ProcessTime),
    last_tick: Instant,
    last_checkpoint: Instant,
}

impl<'a> Ledger<'a> {
    pub fn open(
        campaign: &'a Campaign,
        folder: Option<&'a Folder>,
        pair: Watched,
        interrupted: &'a AtomicBool,
    ) -> Result<(Self, Pool), Error> {
        let mut summary = Summary::new(vec![campaign.identity()]);
        let (mut pool, mut points) = (Pool::default(), Points::new());
        if let Some(path) = folder.map(Folder::path).filter(|path| Folder::holds_campaign(path)) {
            summary = Folder::read(path)?;
            pool.merged = summary.programs;
            Folder::each_kept(path, &summary, |kept| {
                for point in kept.points {
                    points.insert(point);
                }
                pool.kept
                    .extend(campaign.feedback.then(|| (kept.number, from_hex(&kept.bytes).into())));
            })?;
        }
        // A later release may have more rules than the one that began the campaign.
        let stored = std::mem::take(&mut summary.rules);
        let count = |rule| stored.iter().find(|(name, _)| name == rule).map_or(0, |(_, n)| *n);
        let rules = campaign.setup.semantics.info.rules.iter();
        summary.rules = rules.map(|rule| ((*rule).to_owned(), count(rule))).collect();
        summary.not_compared = pair.hidden().to_vec();
        summary.findings.iter_mut().for_each(|f| f.known = campaign.known.has(&f.signature));
        let mut ledger = Self {
            earlier: (summary.seconds, summary.cpu_seconds),
            started: (Instant::now(), ProcessTime::now()),
            last_tick: Instant::now(),
            last_checkpoint: Instant::now(),
            unwritten: String::new(),
            summary,
            campaign,
            folder,
            interrupted,
            pair,
            points,
        };
        ledger.checkpoint()?;
        Ok((ledger, pool))
    }

    fn elapsed(&self) -> Duration {
        Duration::try_from_secs_f64(self.earlier.0).unwrap_or_default() + self.started.0.elapsed()
    }

    fn is_out_of_time(&self) -> bool {
        self.campaign.time.is_some_and(|time| self.elapsed() >= time)
    }

    pub fn should_stop(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed) || self.is_out_of_time()
    }

    /// Enters the next case. Returns its input if that is to be mutated.
    pub fn enter(&mut self, tried: Tried) -> Result<Option<Vec<u8>>, Error> {
        let Tried { number, bytes, steps, verdict, covered, case } = tried;
        let summary = &mut self.summary;
        summary.programs += 1;
        summary.steps += steps;
        *summary.lengths.entry(steps).or_default() += 1;
        for (rule, count) in covered.rules {
            summary.rules[rule].1 += u64::from(count);
        }
        match &verdict {
            Verdict::Inconclusive(limit) => *summary.limits.entry(limit.clone()).or_default() += 1,
            Verdict::Agree(outcome) => {
                let class = outcome.error.as_deref().unwrap_or("value");
                *summary.outcomes.entry(class.to_owned()).or_default() += 1;
            }
            Verdict::Diverge(_) => {}
        }
        let Some((program, schedule)) = case else { return Ok(None) };
        let mut points = covered.points;
        points.retain(|point| self.points.insert(*point));
        summary.shapes += points.len();
        let is_new = !points.is_empty();
        if is_new && self.folder.is_some() {
            let language = self.campaign.setup.semantics.info.name.to_owned();
            let case = self.text_of(&program, &schedule);
            let kept = Kept { language, number, bytes: to_hex(&bytes), case, points };
            self.unwritten += &format!("{}\n", serde_json::json!(kept));
        }
        if let Some(divergence) = verdict.divergence() {
            self.enter_failure(number, &program, &schedule, divergence)?;
        }
        Ok((is_new && self.campaign.feedback).then_some(bytes))
    }

    fn text_of(&self, program: &Program, schedule: &Schedule) -> String {
        let semantics = &self.campaign.setup.semantics;
        let directives = Directives { schedule: schedule.clone(), ..Directives::default() };
        directives.attach(&semantics.print(program), &semantics.info)
    }

    fn enter_failure(
        &mut self,
        number: u64,
        program: &Program,
        schedule: &Schedule,
        divergence: &Divergence,
    ) -> Result<(), Error> {
        let sighted = divergence.signature();
        let earlier = self.summary.sightings.get(&sighted).cloned();
        let count = earlier.as_ref().map_or(1, |(_, count)| count + 1);
        // Another start may shrink further, so later sightings get a try, ever more rarely.
        let is_large = |(signature, _): &(String, u64)| {
            self.summary.findings.iter().any(|f| f.signature == *signature && f.size > SMALL_ENOUGH)
        };
        let is_retry = [4, 32, 256].contains(&count)
            && earlier.as_ref().is_some_and(is_large)
            && !self.campaign.setup.is_external();
        let signature = match earlier {
            Some((signature, _)) if !is_retry => signature,
            _ => {
                let text = self.text_of(program, schedule);
                let (record, size) = self.minimize(number, text, program, divergence)?;
                let shrunk =
                    record.divergence.as_ref().map_or(sighted.clone(), Divergence::signature);
                let signature = earlier.map_or(shrunk.clone(), |(signature, _)| signature);
                if signature == shrunk {
                    self.store(&signature, record, size, number)?;
                }
                signature
            }
        };
        let findings = self.summary.findings.iter_mut();
        findings.filter(|finding| finding.signature == signature).for_each(|f| f.count += 1);
        self.summary.sightings.insert(sighted, (signature, count));
        // The workers' process may die of the next case like this one.
        if count == 1 || is_retry || self.pair.is_suspect(number) {
            self.checkpoint()
        } else {
            Ok(())
        }
    }

    fn minimize(
        &mut self,
        number: u64,
        text: String,
        program: &Program,
        divergence: &Divergence,
    ) -> Result<(Record, usize), Error> {
        let semantics = &self.campaign.setup.semantics;
        let case = Case::parse(semantics, text.clone()).map_err(|rejection| {
            Error::usage(format!("a generated program does not parse: {rejection}, in:\n{text}"))
        })?;
        let left =
            self.campaign.time.map(|time| time.saturating_sub(self.elapsed()) + SHRINK_GRACE);
        let (start, interrupted) = (Instant::now(), self.interrupted);
        let lockstep: &mut Lockstep = self.pair.for_case(self.campaign.jobs, number)?;
        // In process, shrinking is quick, and finishing it keeps a resumed campaign's findings the same.
        let is_slow = lockstep.setup.is_external();
        let is_late = || left.is_some_and(|left| start.elapsed() > left);
        let stop = || is_slow && (interrupted.load(Ordering::Relaxed) || is_late());
        let shrunk = shrink_divergence(lockstep, &case, divergence, &stop);
        let mut record = Record::of(lockstep, &shrunk, RECORDED_STATES);
        if record.divergence.is_some() {
            return Ok((record, semantics.size(&shrunk.program)));
        }
        let mut seen = divergence.clone();
        seen.difference += "\nThis happened once, and not when the case was run again.";
        (record.case, record.verdict, record.divergence) = (text, "diverge".into(), Some(seen));
        (record.outcome, record.limit, record.trace) = (None, None, Vec::new());
        Ok((record, semantics.size(program)))
    }

    /// Keeps the record if it is the first or the smallest of its signature.
    fn store(
        &mut self,
        signature: &str,
        record: Record,
        size: usize,
        number: u64,
    ) -> Result<(), Error> {
        let info = &self.campaign.setup.semantics.info;
        let findings = &mut self.summary.findings;
        let at = findings.iter().position(|f| f.signature == signature).unwrap_or_else(|| {
            findings.push(Finding {
                signature: signature.to_owned(),
                file: finding_file(info.name, signature, info.extension),
                size: usize::MAX,
                count: 0,
                first_case: self.campaign.shard.index_of(number),
                known: self.campaign.known.has(signature),
                record: None,
            });
            findings.len() - 1
        });
        let finding = &mut findings[at];
        if size < finding.size {
            self.folder.map_or(Ok(()), |folder| folder.write_finding(&finding.file, &record))?;
            (finding.size, finding.record) = (size, Some(Box::new(record)));
        }
        Ok(())
    }

    /// Updates the clocks and stores the state when that is due. Returns whether time has moved on.
    pub fn tick(&mut self) -> Result<bool, Error> {
        if self.last_tick.elapsed() < TICK {
            return Ok(false);
        }
        self.last_tick = Instant::now();
        self.read_clocks();
        let sample = self.summary.sample();
        let timeline = &mut self.summary.timeline;
        // Samples thin out with age, so that a night's campaign stays small.
        if timeline.last().is_none_or(|last| sample.cpu_seconds > last.cpu_seconds * 1.1) {
            timeline.push(sample);
            timeline.truncate(MAX_SAMPLES);
        }
        if self.last_checkpoint.elapsed() >= CHECKPOINT {
            self.checkpoint()?;
        }
        Ok(true)
    }

    fn read_clocks(&mut self) {
        self.summary.seconds = self.elapsed().as_secs_f64();
        self.summary.cpu_seconds = self.earlier.1 + self.started.1.elapsed().as_secs_f64();
    }

    fn checkpoint(&mut self) -> Result<(), Error> {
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
        self.summary.finished = self.summary.programs >= end || self.is_out_of_time();
        self.read_clocks();
        self.summary.timeline.push(self.summary.sample());
        self.checkpoint()?;
        self.folder.inspect(|folder| folder.tidy());
        Ok(self.summary)
    }
}
