//! A campaign on one thread that stops at the first failure wanted, to time how long that takes.

use super::coverage::Coverage;
use super::inputs::Pool;
use super::{Campaign, Input};
use crate::Error;
use crate::engine::{Case, Divergence, Lockstep, Program, Schedule};
use cpu_time::ThreadTime;
use std::time::Duration;

/// The end of a hunt.
pub struct Catch {
    /// The failing case, not shrunk, if there was one.
    pub found: Option<(Case, Divergence)>,
    /// The cases run.
    pub programs: u64,
    /// The CPU time taken.
    pub cpu_seconds: f64,
}

/// Runs the cases that `campaign` would, until one diverges and `wanted` accepts it, or `budget`
/// of CPU time or the campaign's cases are spent.
///
/// # Errors
/// If a side does not start or the generator fails.
pub fn hunt(
    campaign: &Campaign,
    budget: Duration,
    wanted: &mut dyn FnMut(&Program, &Schedule) -> bool,
) -> Result<Catch, Error> {
    let start = ThreadTime::now();
    let semantics = &campaign.setup.semantics;
    let mut lockstep = Lockstep::new(&campaign.setup)?;
    let features = campaign.features(&lockstep)?;
    let (mut pool, mut coverage) = (Pool::new(false), Coverage::new(&semantics.info));
    let mut found = None;
    while found.is_none() && start.elapsed() < budget && Some(pool.merged) != campaign.cases {
        let bytes = pool.input(campaign.seed, pool.merged, pool.merged);
        let Input { program, mut policy, .. } =
            Input::decode(semantics, &features, &bytes, campaign.setup.is_external())?;
        if let Some(divergence) = lockstep.run(&program, &mut policy, &mut coverage).divergence() {
            let schedule = lockstep.progress.schedule.clone().trimmed();
            if wanted(&program, &schedule) {
                let case = Case::of(semantics, &program, &schedule).map_err(|rejection| {
                    Error::usage(format!("a generated program does not parse: {rejection}"))
                })?;
                found = Some((case, divergence.clone()));
            }
        }
        let is_new = !coverage.take().points.is_empty();
        pool.advance((is_new && campaign.feedback).then_some(bytes));
    }
    Ok(Catch { found, programs: pool.merged, cpu_seconds: start.elapsed().as_secs_f64() })
}
