//! Claims cases, runs them and sends their results to the merging thread.

use super::Shared;
use super::pool::Recipe;
use super::runner::{Runner, Tried};
use super::spending::Way;
use super::steering::Steering;
use crate::Error;
use crate::engine::Panel;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Sender;
use std::sync::{Arc, PoisonError};

/// Cases claimed at once, to keep the threads from meeting often.
const BATCH: u64 = 32;

pub(super) type Batch = Vec<Tried>;

/// A case's number, how to make it, and what it may rely on.
type Claimed = (u64, (Way, Recipe), Arc<Steering>);

pub(super) fn work(
    shared: &Shared<'_>,
    slot: usize,
    results: &Sender<Result<Batch, Error>>,
) -> Result<(), Error> {
    let setup = &shared.campaign.setup;
    let mut watched = shared.vigil.watch(Panel::new(setup)?);
    let mut runner = Runner::new(shared.campaign, &shared.features);
    let size = if setup.is_external() { 1 } else { BATCH };
    while let Some(claimed) = claim(shared, size) {
        let mut batch = Vec::new();
        for (number, recipe, steering) in claimed {
            if shared.halt.load(Ordering::Relaxed) {
                return Ok(());
            }
            batch.push(runner.run(watched.for_case(slot, number)?, number, recipe, &steering)?);
        }
        if results.send(Ok(batch)).is_err() {
            break;
        }
    }
    Ok(())
}

/// The next cases, once everything that they may depend on is known.
fn claim(shared: &Shared<'_>, size: u64) -> Option<Vec<Claimed>> {
    let first = shared.unclaimed.fetch_add(size, Ordering::Relaxed);
    let end = shared.end.min(first + size);
    let is_halted = || shared.halt.load(Ordering::Relaxed);
    let pool = shared
        .merged
        .wait_while(shared.pool(), |pool| pool.merged < pool.horizon(end) && !is_halted());
    let pool = pool.unwrap_or_else(PoisonError::into_inner);
    let campaign = shared.campaign;
    let case = |number| {
        // A timed campaign does not repeat anyway, so it need not wait to use what it has learnt.
        let steering = pool.steering(if campaign.time.is_some() { u64::MAX } else { number });
        (number, pool.recipe(campaign.seed, number, campaign.shard.index_of(number)), steering)
    };
    (first < end && !is_halted()).then(|| (first..end).map(case).collect())
}
