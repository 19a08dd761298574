//! Runs cases and reports what each did.

use super::coverage::{Coverage, Covered};
use super::steering::{Steering, steer};
use super::{Input, Shared};
use crate::engine::cause::{Needs, Noting};
use crate::engine::{Panel, Program, Schedule, Verdict};
use crate::{Error, hash};
use std::collections::VecDeque;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Sender;
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

/// Cases claimed at once, to keep the threads from meeting often.
pub(super) const BATCH: u64 = 32;

/// How many of a process's programs are remembered, in case a failure needs them.
const REMEMBERED: usize = 256;

/// The result of one case.
pub(super) struct Tried {
    pub number: u64,
    pub bytes: Vec<u8>,
    pub steps: u64,
    pub time: Duration,
    /// One for each right side.
    pub verdicts: Vec<Verdict>,
    pub covered: Covered,
    /// The case itself, if it diverged or may have reached new coverage.
    pub case: Option<(Program, Schedule)>,
    /// Empty unless some side gives only results.
    pub needs: Needs,
    /// If it diverged: the programs that this worker's processes ran before it.
    pub earlier: Vec<Program>,
}

pub(super) type Batch = Vec<Tried>;

/// A case's number, its bytes, and what was known by then.
type Claim = (u64, Vec<u8>, Arc<Steering>);

pub(super) fn work(
    shared: &Shared<'_>,
    slot: usize,
    results: &Sender<Result<Batch, Error>>,
) -> Result<(), Error> {
    let (campaign, setup) = (shared.campaign, &shared.campaign.setup);
    let mut watched = shared.vigil.watch(Panel::new(setup)?);
    let (mut coverage, mut noting) = (Coverage::new(&setup.semantics.info), Noting::default());
    let (is_apart, mut history) = (watched.is_apart(), VecDeque::new());
    let size = if setup.is_external() { 1 } else { BATCH };
    while let Some(inputs) = claim(shared, size) {
        let mut batch = Vec::new();
        for (number, mut bytes, steering) in inputs {
            if shared.halt.load(Ordering::Relaxed) {
                return Ok(());
            }
            let panel = watched.for_case(slot, number)?;
            // The sides take turns at having their causes avoided.
            let side = number as usize % panel.pairs.len();
            if let Some(causes) = steering.causes.get(side).filter(|_| panel.pairs[side].is_apart())
            {
                let seed =
                    hash::mix(campaign.seed.rotate_left(17), campaign.shard.index_of(number));
                bytes = steer(&mut panel.pairs[side], &shared.features, causes, bytes, seed)?;
            }
            if let Some(patience) = steering.patience {
                panel.pairs.iter_mut().for_each(|pair| pair.set_timeout(patience));
            }
            let as_text = setup.is_external() || panel.pairs[0].setup.isolated;
            let Input { program, mut policy, .. } =
                Input::decode(&setup.semantics, &shared.features, &bytes, as_text)?;
            let start = Instant::now();
            let (verdicts, needs) = if is_apart {
                let verdicts = panel.run(&program, &mut policy, &mut (&mut coverage, &mut noting));
                (verdicts, noting.take(&setup.semantics, &program))
            } else {
                (panel.run(&program, &mut policy, &mut coverage), Needs::default())
            };
            let (time, covered, progress) = (start.elapsed(), coverage.take(), panel.progress());
            let has_failed = verdicts.iter().any(|verdict| verdict.divergence().is_some());
            let earlier = if has_failed { history.iter().cloned().collect() } else { Vec::new() };
            if as_text {
                history.push_back(program.clone());
                history.drain(..history.len().saturating_sub(REMEMBERED));
            }
            let is_wanted = has_failed || !covered.points.is_empty();
            let case = is_wanted.then(|| (program, progress.schedule.clone().trimmed()));
            batch.push(Tried {
                number,
                bytes,
                steps: progress.steps,
                time,
                verdicts,
                covered,
                case,
                needs,
                earlier,
            });
        }
        if results.send(Ok(batch)).is_err() {
            break;
        }
    }
    Ok(())
}

/// The next cases, once everything that they may depend on is known.
fn claim(shared: &Shared<'_>, size: u64) -> Option<Vec<Claim>> {
    let first = shared.unclaimed.fetch_add(size, Ordering::Relaxed);
    let end = shared.end.min(first + size);
    let is_halted = || shared.halt.load(Ordering::Relaxed);
    let pool = shared
        .merged
        .wait_while(shared.pool(), |pool| pool.merged + pool.lag < end && !is_halted());
    let pool = pool.unwrap_or_else(PoisonError::into_inner);
    let campaign = shared.campaign;
    let input = |number| {
        let bytes = pool.input(campaign.seed, number, campaign.shard.index_of(number));
        // A timed campaign does not repeat anyway, so it need not wait to use what it has learnt.
        (number, bytes, pool.steering(if campaign.time.is_some() { u64::MAX } else { number }))
    };
    (first < end && !is_halted()).then(|| (first..end).map(input).collect())
}
