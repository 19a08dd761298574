//! Runs one case: makes its program, steers it, and notes what it did.

use super::coverage::{Coverage, Covered};
use super::detour::{Detour, ODDS, detour};
use super::parents::Source;
use super::pool::Recipe;
use super::spending::Way;
use super::steering::{Steering, steer};
use super::{Campaign, Input, mutation};
use crate::engine::cause::{Needs, Noting};
use crate::engine::{
    Divergence, Kind, Lockstep, Panel, Policy, Program, Replay, Schedule, Scheduler, Verdict,
};
use crate::{Error, Features, hash};
use fastrand::Rng;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// How many of a process's programs are remembered, in case a failure needs them.
const REMEMBERED: usize = 256;

/// A program as it ran.
pub(super) struct Ran {
    pub source: Source,
    pub program: Program,
    pub schedule: Schedule,
    /// One for each right side.
    pub verdicts: Vec<Verdict>,
    pub covered: Covered,
}

/// The result of one case.
pub(super) struct Tried {
    pub number: u64,
    pub way: Way,
    pub steps: u64,
    pub time: Duration,
    pub ran: Ran,
    /// If a known finding cut it short: a program like it that got further.
    pub detour: Option<Ran>,
    /// Empty unless some side gives only results.
    pub needs: Needs,
    /// If it diverged: the programs that this runner's processes ran before it.
    pub earlier: Vec<Program>,
}

pub(super) struct Runner<'a> {
    campaign: &'a Campaign,
    features: &'a Features,
    coverage: Coverage,
    noting: Noting,
    history: VecDeque<Program>,
}

impl<'a> Runner<'a> {
    pub fn new(campaign: &'a Campaign, features: &'a Features) -> Self {
        let coverage = Coverage::new(&campaign.setup.semantics.info);
        Self { campaign, features, coverage, noting: Noting::default(), history: VecDeque::new() }
    }

    fn program_of(
        &self,
        bytes: Vec<u8>,
        as_text: bool,
    ) -> Result<(Source, Program, Box<dyn Scheduler>), Error> {
        let Input { program, policy, .. } =
            Input::decode(&self.campaign.setup.semantics, self.features, &bytes, as_text)?;
        Ok((Source::Bytes(bytes.into()), program, Box::new(policy)))
    }

    fn text_of(&self, source: &Source) -> Result<String, Error> {
        let semantics = &self.campaign.setup.semantics;
        Ok(match source {
            Source::Text(text) => format!("{}\n", text.trim_end()),
            Source::Bytes(bytes) => {
                semantics.print(&Input::decode(semantics, self.features, bytes, false)?.program)
            }
        })
    }

    pub fn run(
        &mut self,
        panel: &mut Panel,
        number: u64,
        (way, recipe): (Way, Recipe),
        steering: &Steering,
    ) -> Result<Tried, Error> {
        let (campaign, semantics) = (self.campaign, &self.campaign.setup.semantics);
        let mut rng = Rng::with_seed(hash::mix(
            campaign.seed.rotate_left(17),
            campaign.shard.index_of(number),
        ));
        let as_text = panel.pairs[0].setup.is_external();
        // The sides take turns at having their causes avoided.
        let side = number as usize % panel.pairs.len();
        let (source, program, mut scheduler): (_, _, Box<dyn Scheduler>) = match recipe {
            Recipe::Given(at) => {
                let case = &campaign.corpus[at];
                (
                    Source::Text(semantics.print(&case.program).into()),
                    case.program.clone(),
                    Box::new(Replay::new(&case.directives.schedule)),
                )
            }
            Recipe::Mutant([parent, other], fallback) => match mutation::mutant(
                semantics,
                &self.text_of(&parent)?,
                &self.text_of(&other)?,
                &mut rng,
            ) {
                Some((text, program)) => (
                    Source::Text(text.into()),
                    program,
                    Box::new(Policy::new(rng.u8(..), rng.u64(..))),
                ),
                None => self.program_of(fallback, as_text)?,
            },
            Recipe::Bytes(bytes) => {
                match steering.causes.get(side).filter(|_| panel.pairs[side].is_apart()) {
                    Some(causes) => self.program_of(
                        steer(&mut panel.pairs[side], self.features, causes, bytes, &mut rng)?,
                        as_text,
                    )?,
                    None => self.program_of(bytes, as_text)?,
                }
            }
        };
        if let Some(patience) = steering.patience {
            panel.pairs.iter_mut().for_each(|pair| pair.set_timeout(patience));
        }
        let start = Instant::now();
        let (mut verdicts, needs) = if panel.pairs.iter().any(|pair| pair.is_apart()) {
            let verdicts =
                panel.run(&program, &mut *scheduler, &mut (&mut self.coverage, &mut self.noting));
            (verdicts, self.noting.take(semantics, &program))
        } else {
            (panel.run(&program, &mut *scheduler, &mut self.coverage), Needs::default())
        };
        let (time, steps) = (start.elapsed(), panel.progress().steps);
        let has_failed = verdicts.iter().any(|verdict| verdict.divergence().is_some());
        let earlier = if has_failed { self.history.iter().cloned().collect() } else { Vec::new() };
        if as_text {
            self.history.push_back(program.clone());
            self.history.drain(..self.history.len().saturating_sub(REMEMBERED));
        }
        let (schedule, covered) = (
            panel.progress().schedule.clone().trimmed(),
            self.coverage.take_with(semantics, &program),
        );
        if !schedule.runs.is_empty() && panel.progress().has_rivals {
            let judged = panel.pairs.iter_mut().zip(&mut verdicts);
            judged.for_each(|(pair, verdict)| restate_by_default(pair, &program, verdict));
        }
        let ran = Ran { source, program, schedule, verdicts, covered };
        let detour = self.detour(panel, side, &ran, steering, &mut rng)?;
        Ok(Tried { number, way, steps, time, ran, detour, needs, earlier })
    }

    fn detour(
        &mut self,
        panel: &mut Panel,
        side: usize,
        ran: &Ran,
        steering: &Steering,
        rng: &mut Rng,
    ) -> Result<Option<Ran>, Error> {
        let is_known = |found: &Divergence| {
            self.campaign.known.line_for(found).is_some()
                || steering.found.contains(&found.signature())
        };
        // Another try at a crash or a hang would cost a process or a timeout.
        let is_cut_short = ran.verdicts[side]
            .divergence()
            .is_some_and(|found| found.kind != Kind::Crash && is_known(found));
        let (sides, pair) = (panel.pairs.len(), &mut panel.pairs[side]);
        let is_due = is_cut_short && !pair.is_apart() && rng.u32(..ODDS) == 0;
        let (Source::Bytes(bytes), true) = (&ran.source, is_due) else {
            return Ok(None);
        };
        let found =
            detour(pair, self.features, bytes.to_vec(), &is_known, rng, &mut self.coverage)?;
        Ok(found.map(|Detour { bytes, program, verdict }| {
            let mut verdicts = vec![Verdict::Inconclusive(String::new()); sides];
            verdicts[side] = verdict;
            let covered = self.coverage.take_with(&pair.setup.semantics, &program);
            Ran {
                source: Source::Bytes(bytes.into()),
                schedule: pair.progress.schedule.clone().trimmed(),
                program,
                verdicts,
                covered,
            }
        }))
    }
}

/// The wrong answer of a side that picks its own schedule is filed with no schedule. In a race the
/// reference may then end otherwise, so the symptom must be the one that it has then.
fn restate_by_default(pair: &mut Lockstep, program: &Program, verdict: &mut Verdict) {
    if pair.ignores_schedules() && verdict.divergence().is_some_and(Divergence::is_wrong_answer) {
        let again = pair.run_once(program, &mut Replay::new(&Schedule::default()), &mut ());
        if again.divergence().is_some() {
            *verdict = again;
        }
    }
}
