//! What "the same failure" means while shrinking.

use super::{Oracle, shrink};
use crate::engine::{Case, Divergence, Kind, Lockstep, Program, Schedule, Scheduler};
use crate::outside::HANG;

/// The budget is in steps and runs rather than in time, so that results repeat.
const MAX_STEPS: u64 = 200_000;
const MAX_EXTERNAL_RUNS: u64 = 2_000;

/// Each hang costs a whole timeout.
const MAX_HANGS: u32 = 3;

struct SameFailure<'a> {
    lockstep: &'a mut Lockstep,
    original: &'a Divergence,
    stop: &'a dyn Fn() -> bool,
    steps: u64,
    runs: u64,
    hangs: u32,
}

/// Shrinks a diverging case until it is minimal, the budget is spent or `stop` says so.
pub fn shrink_divergence(
    lockstep: &mut Lockstep,
    case: &Case,
    original: &Divergence,
    stop: &dyn Fn() -> bool,
) -> Case {
    let (semantics, limits) = (lockstep.setup.semantics.clone(), lockstep.setup.limits);
    // A candidate that loops should not use up the budget.
    lockstep.setup.limits.steps = limits.steps.min(original.step * 2 + 200);
    let mut oracle = SameFailure { lockstep, original, stop, steps: 0, runs: 0, hangs: 0 };
    let shrunk = shrink(&semantics, case, &mut oracle);
    lockstep.setup.limits = limits;
    shrunk
}

impl Oracle for SameFailure<'_> {
    fn holds(&mut self, program: &Program, scheduler: &mut dyn Scheduler) -> Option<Schedule> {
        let verdict = self.lockstep.run(program, scheduler, &mut ());
        self.steps += self.lockstep.progress.steps + 5;
        self.runs += 1;
        let found = verdict.divergence()?;
        self.hangs += u32::from(found.field == HANG);
        // An invariant is about a state, and a smaller program may start in that state.
        let same_invariant = [found, self.original].map(|each| (each.kind, &each.field))
            == [(Kind::Invariant, &found.field); 2];
        let is_same = same_invariant || found.signature() == self.original.signature();
        is_same.then(|| self.lockstep.progress.schedule.clone())
    }

    fn is_spent(&self) -> bool {
        self.steps >= MAX_STEPS.max(self.original.step * 100)
            || self.hangs >= MAX_HANGS
            || self.lockstep.setup.is_external() && self.runs >= MAX_EXTERNAL_RUNS
            || (self.stop)()
    }
}
