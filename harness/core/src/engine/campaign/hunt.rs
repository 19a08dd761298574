//! A campaign on one thread that stops at the first failure wanted, to time how long that takes.

use super::parents::Parent;
use super::pool::Pool;
use super::runner::{Ran, Runner};
use super::steering::Steering;
use super::{Campaign, Spending};
use crate::Error;
use crate::engine::{Case, Divergence, Panel, Program, Schedule};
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

/// Runs the cases that `campaign` would, until one diverges in a way that is not known and `wanted`
/// accepts it, or `budget` of CPU time or the campaign's cases are spent. Like a timed campaign, it
/// steers round the other failures that it meets.
///
/// # Errors
/// If a side does not start or the generator fails.
pub fn hunt(
    campaign: &Campaign,
    budget: Duration,
    wanted: &mut dyn FnMut(&Program, &Schedule, &Divergence) -> bool,
) -> Result<Catch, Error> {
    let start = ThreadTime::now();
    let semantics = &campaign.setup.semantics;
    let mut panel = Panel::new(&campaign.setup)?;
    let features = campaign.features(&panel.pairs[0])?;
    let (mut pool, mut runner) = (Pool::new(campaign, false), Runner::new(campaign, &features));
    let (mut found, mut spending, mut steering) = (None, Spending::default(), Steering::default());
    while found.is_none() && start.elapsed() < budget && Some(pool.merged) != campaign.cases {
        let recipe = pool.recipe(campaign.seed, pool.merged, pool.merged);
        let tried = runner.run(&mut panel, pool.merged, recipe, &steering)?;
        spending.note(tried.way, tried.ran.covered.work);
        let mut kept = Vec::new();
        for Ran { source, program, schedule, verdicts, covered } in
            [tried.ran].into_iter().chain(tried.detour)
        {
            let divergence =
                verdicts[0].divergence().filter(|found| campaign.known.line_for(found).is_none());
            match divergence {
                Some(divergence) if wanted(&program, &schedule, divergence) => {
                    let case = Case::of(semantics, &program, &schedule).map_err(|rejection| {
                        Error::usage(format!("a generated program does not parse: {rejection}"))
                    })?;
                    found = Some((case, divergence.clone()));
                }
                Some(other) => _ = steering.found.insert(other.signature()),
                None => {}
            }
            if campaign.feedback && !covered.points.is_empty() {
                kept.push(Parent::new(source, covered, spending));
            }
        }
        pool.advance(kept);
    }
    Ok(Catch { found, programs: pool.merged, cpu_seconds: start.elapsed().as_secs_f64() })
}
