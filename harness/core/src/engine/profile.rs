//! Measures the parts of a campaign.
//!
//! A clock read costs as much as a step, so nothing is timed inside a run. The same cases are run
//! again with one more part each time, and a part's cost is the difference.

use super::campaign::{Input, blind_input};
use super::{Lockstep, Program, Progress, Setup, Watcher};
use crate::testing::cpu_seconds;
use crate::{Error, Features, Implementation, Limits, Move, Side};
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
    /// Starting `naive`, listing its moves, stepping it and asking what it used.
    pub naive: f64,
    /// The same for `fast`.
    pub fast: f64,
    /// Describing both states, or their changes, and comparing them.
    pub snapshots: f64,
    /// Checking invariants.
    pub invariants: f64,
}

/// Asks for what a campaign asks for, and notes the moves.
struct Probe {
    wants_states: bool,
    taken: Vec<Move>,
}

impl Watcher for Probe {
    fn watch(&mut self, progress: &Progress) {
        self.taken.extend(progress.chosen);
    }

    fn wants_states(&self) -> bool {
        self.wants_states
    }
}

/// Runs blind cases on `naive` and `fast` until lockstep has taken `budget`.
///
/// # Errors
/// If the generator fails or a side is missing.
pub fn profile(setup: &Setup, features: &Features, budget: Duration) -> Result<Costs, Error> {
    let mut lockstep = Lockstep::new(setup)?;
    let mut unchecked = Lockstep::new(setup)?.without_checks();
    let (mut naive, mut fast) = (setup.build(&Side::naive())?, setup.build(&Side::fast())?);
    let mut costs = Costs::default();
    while costs.lockstep < budget.as_secs_f64() {
        let decode =
            |index| Input::decode(&setup.semantics, features, &blind_input(0, index), false);
        let indices = costs.programs..costs.programs + ROUND;
        let (inputs, generation) =
            cpu_seconds(|| indices.map(decode).collect::<Result<Vec<_>, _>>());
        let inputs = inputs?;
        let (runs, whole) = together(&mut lockstep, &inputs, true);
        let with_states = together(&mut unchecked, &inputs, true).1;
        costs.snapshots += with_states - together(&mut unchecked, &inputs, false).1;
        costs.invariants += whole - with_states;
        costs.naive += alone(&mut *naive, &runs, setup.limits);
        costs.fast += alone(&mut *fast, &runs, setup.limits);
        costs.generation += generation;
        costs.lockstep += whole;
        costs.programs += ROUND;
        costs.steps += runs.iter().map(|(_, taken)| taken.len() as u64).sum::<u64>();
    }
    Ok(costs)
}

/// A program, and the moves that it took.
type Run<'a> = (&'a Program, Vec<Move>);

fn together<'a>(
    lockstep: &mut Lockstep,
    inputs: &'a [Input],
    wants_states: bool,
) -> (Vec<Run<'a>>, f64) {
    let run = |input: &'a Input| {
        let mut probe = Probe { wants_states, taken: Vec::new() };
        lockstep.run(&input.program, &mut input.policy.clone(), &mut probe);
        (&input.program, probe.taken)
    };
    cpu_seconds(|| inputs.iter().map(run).collect())
}

fn alone(side: &mut dyn Implementation<Program>, runs: &[Run<'_>], limits: Limits) -> f64 {
    let (mut moves, mut uses) = (Vec::new(), Vec::new());
    let replay_all = || {
        for (program, taken) in runs {
            let mut machine = side.start(program, limits);
            machine.moves(&mut moves);
            for chosen in taken {
                machine.step(*chosen);
                moves.clear();
                machine.moves(&mut moves);
                uses.clear();
                machine.uses(&mut uses);
            }
        }
    };
    cpu_seconds(replay_all).1
}
