//! Measures the parts of a campaign.
//!
//! A clock read costs as much as a step, so nothing is timed inside a run. The same cases are run
//! again with one more part each time, and a part's cost is the difference.

use super::campaign::{Input, blind_input};
use super::{Lockstep, Program, Progress, Semantics, Setup, Watcher};
use crate::testing::cpu_seconds;
use crate::{
    Error, Features, Implementation, Invariants, Limits, Move, Observation, Side, Snapshot,
};
use serde::Serialize;
use std::time::Duration;

/// Passes take turns on this many cases, so that noise falls on all of them alike.
const ROUND: u64 = 100;

/// CPU seconds by part.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Costs {
    /// The cases run.
    pub programs: u64,
    /// The steps compared.
    pub steps: u64,
    /// Making programs.
    pub generation: f64,
    /// All but generation.
    pub lockstep: f64,
    /// Starting `naive`, listing its moves and stepping it.
    pub naive: f64,
    /// The same for `fast`.
    pub fast: f64,
    /// Describing and normalizing both states.
    pub snapshots: f64,
    /// Checking invariants.
    pub invariants: f64,
}

impl Watcher for Vec<Move> {
    fn watch(&mut self, progress: &Progress) {
        self.extend(progress.chosen);
    }
}

/// Runs blind cases until lockstep has taken `budget`.
///
/// # Errors
/// If the generator fails or a side is missing.
pub fn profile(
    semantics: &Semantics,
    features: &Features,
    budget: Duration,
) -> Result<Costs, Error> {
    let setup = Setup::usual(semantics.clone());
    let mut lockstep = Lockstep::new(&setup)?;
    let (mut naive, mut fast) = (setup.build(&Side::naive())?, setup.build(&Side::fast())?);
    let mut invariants = semantics.invariants(&Side::naive());
    let mut costs = Costs::default();
    while costs.lockstep < budget.as_secs_f64() {
        let decode = |index| Input::decode(semantics, features, &blind_input(0, index), false);
        let indices = costs.programs..costs.programs + ROUND;
        let (inputs, generation) =
            cpu_seconds(|| indices.map(decode).collect::<Result<Vec<_>, _>>());
        let run = |mut input: Input| {
            let mut taken = Vec::new();
            lockstep.run(&input.program, &mut input.policy, &mut taken);
            (input.program, taken)
        };
        let inputs = inputs?;
        let (runs, whole) = cpu_seconds(|| inputs.into_iter().map(run).collect::<Vec<_>>());
        let bare = [
            pass(&mut *naive, &runs, setup.limits, false, None),
            pass(&mut *fast, &runs, setup.limits, false, None),
        ];
        let seen = [
            pass(&mut *naive, &runs, setup.limits, true, None),
            pass(&mut *fast, &runs, setup.limits, true, None),
        ];
        costs.invariants +=
            pass(&mut *fast, &runs, setup.limits, true, invariants.as_deref_mut()) - seen[1];
        costs.snapshots += seen[0] + seen[1] - bare[0] - bare[1];
        costs.naive += bare[0];
        costs.fast += bare[1];
        costs.generation += generation;
        costs.lockstep += whole;
        costs.programs += ROUND;
        costs.steps += runs.iter().map(|(_, taken)| taken.len() as u64).sum::<u64>();
    }
    Ok(costs)
}

fn pass(
    side: &mut dyn Implementation<Program>,
    runs: &[(Program, Vec<Move>)],
    limits: Limits,
    with_snapshots: bool,
    mut invariants: Option<&mut (dyn Invariants<Program> + 'static)>,
) -> f64 {
    let (mut moves, mut state) = (Vec::new(), Snapshot::new());
    let replay_all = || {
        for (program, taken) in runs {
            invariants.iter_mut().for_each(|invariants| invariants.start(program));
            let mut machine = side.start(program, limits);
            for chosen in std::iter::once(None).chain(taken.iter().map(Some)) {
                let step = chosen.map(|chosen| machine.step(*chosen));
                moves.clear();
                machine.moves(&mut moves);
                if with_snapshots {
                    state.clear();
                    machine.snapshot(&mut state);
                    state.normalize();
                }
                if let Some(invariants) = &mut invariants {
                    invariants
                        .check(&Observation::new(&state, step.as_ref(), None), &mut Vec::new());
                }
            }
        }
    };
    cpu_seconds(replay_all).1
}
