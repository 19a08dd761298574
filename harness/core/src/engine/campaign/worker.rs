//! Runs cases and reports what each did.

use super::coverage::{Coverage, Covered};
use super::{Input, LAG, Shared};
use crate::Error;
use crate::engine::{Lockstep, Program, Schedule, Verdict};
use std::sync::PoisonError;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Sender;

/// Cases claimed at once, to keep the threads from meeting often.
pub(super) const BATCH: u64 = 32;

/// The result of one case.
pub(super) struct Tried {
    pub number: u64,
    pub bytes: Vec<u8>,
    pub steps: u64,
    pub verdict: Verdict,
    pub covered: Covered,
    /// The case itself, if it diverged or may have reached new coverage.
    pub case: Option<(Program, Schedule)>,
}

pub(super) type Batch = Vec<Tried>;

pub(super) fn work(
    shared: &Shared<'_>,
    slot: usize,
    results: &Sender<Result<Batch, Error>>,
) -> Result<(), Error> {
    let setup = &shared.campaign.setup;
    let mut pair = shared.vigil.watch(Lockstep::new(setup)?);
    let mut coverage = Coverage::new(&setup.semantics.info);
    let size = if setup.is_external() { 1 } else { BATCH };
    while let Some(inputs) = claim(shared, size) {
        let mut batch = Vec::new();
        for (number, bytes) in inputs {
            if shared.halt.load(Ordering::Relaxed) {
                return Ok(());
            }
            let lockstep = pair.for_case(slot, number)?;
            let as_text = lockstep.setup.is_external();
            let Input { program, mut policy } =
                Input::decode(&setup.semantics, &shared.features, &bytes, as_text)?;
            let verdict = lockstep.run(&program, &mut policy, &mut coverage);
            let (covered, progress) = (coverage.take(), &lockstep.progress);
            let is_wanted = verdict.divergence().is_some() || !covered.points.is_empty();
            let case = is_wanted.then(|| (program, progress.schedule.clone().trimmed()));
            batch.push(Tried { number, bytes, steps: progress.steps, verdict, covered, case });
        }
        if results.send(Ok(batch)).is_err() {
            break;
        }
    }
    Ok(())
}

/// The next cases, once every input that they may mutate is known.
fn claim(shared: &Shared<'_>, size: u64) -> Option<Vec<(u64, Vec<u8>)>> {
    let first = shared.unclaimed.fetch_add(size, Ordering::Relaxed);
    let end = shared.end.min(first + size);
    let is_halted = || shared.halt.load(Ordering::Relaxed);
    let pool =
        shared.merged.wait_while(shared.pool(), |pool| pool.merged + LAG < end && !is_halted());
    let pool = pool.unwrap_or_else(PoisonError::into_inner);
    let campaign = shared.campaign;
    let input =
        |number| (number, pool.input(campaign.seed, number, campaign.shard.index_of(number)));
    (first < end && !is_halted()).then(|| (first..end).map(input).collect())
}
