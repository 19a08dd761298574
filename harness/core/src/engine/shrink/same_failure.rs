//! What "the same failure" means while shrinking.

use super::{Oracle, shrink};
use crate::engine::cause::{Needs, Noting};
use crate::engine::{
    Case, Divergence, Kind, Lockstep, Program, Replay, Reproduced, Schedule, Scheduler, Verdict,
};
use std::time::Duration;

/// The budget is in steps and runs rather than in time, so that results repeat.
const MAX_STEPS: u64 = 200_000;
const MAX_EXTERNAL_RUNS: u64 = 2_000;

/// Each hang costs a whole timeout, so together they may take this many of `--timeout`.
const HANGS: u32 = 3;

/// A failure other than the one being shrunk.
pub struct Stray {
    /// The smallest case that showed it.
    pub case: Case,
    /// How it failed.
    pub divergence: Divergence,
}

type Allows<'a> = &'a dyn Fn(&Divergence) -> bool;

/// One diverging case on its way to being minimal.
pub struct Shrinking<'a> {
    lockstep: &'a mut Lockstep,
    original: &'a Divergence,
    stop: &'a dyn Fn() -> bool,
    /// How often a candidate runs before it counts as passing.
    tries: u32,
    /// What a run may take before it counts as a hang.
    pub(crate) timeout: Duration,
    /// Causes that a candidate must not acquire, or it would fail for that reason instead.
    pub(crate) avoided: Vec<Needs>,
    /// If set, a candidate must keep these needs, and may then be wrong in any way that is allowed.
    pub(crate) by_cause: Option<(Needs, Allows<'a>)>,
    /// How the smallest case so far fails.
    pub(crate) latest: Option<Divergence>,
    /// The needs of the candidates that passed, for sides that run apart.
    pub(crate) near_misses: Vec<Needs>,
    /// The other failures that candidates showed.
    pub strays: Vec<Stray>,
    noting: Noting,
    steps: u64,
    runs: u64,
    hung_for: Duration,
}

/// Shrinks a diverging case until it is minimal, the budget is spent or `stop` says so.
pub fn shrink_divergence(
    lockstep: &mut Lockstep,
    case: &Case,
    original: &Divergence,
    stop: &dyn Fn() -> bool,
) -> Case {
    Shrinking::new(lockstep, original, stop).shrink(case)
}

impl Divergence {
    /// Whether `other` is this failure, as far as its symptom and its site tell.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        // An invariant is about a state, and a smaller program may start in that state.
        let is_invariant = [self.kind, other.kind] == [Kind::Invariant; 2];
        is_invariant && self.field == other.field || self.signature() == other.signature()
    }
}

impl<'a> Shrinking<'a> {
    /// Prepares to keep `original`. `stop` is asked between runs.
    pub fn new(
        lockstep: &'a mut Lockstep,
        original: &'a Divergence,
        stop: &'a dyn Fn() -> bool,
    ) -> Self {
        Self {
            tries: 1,
            timeout: lockstep.setup.timeout,
            avoided: Vec::new(),
            by_cause: None,
            latest: None,
            near_misses: Vec::new(),
            strays: Vec::new(),
            noting: Noting::default(),
            steps: 0,
            runs: 0,
            hung_for: Duration::ZERO,
            lockstep,
            original,
            stop,
        }
    }

    /// Runs each candidate several times, if the failure does not always show.
    #[must_use]
    pub fn allowing_for(self, reproduced: Reproduced) -> Self {
        Self { tries: if reproduced.is_steady() { 1 } else { 4 }, ..self }
    }

    /// The smallest case reached.
    pub fn shrink(&mut self, case: &Case) -> Case {
        let setup = self.lockstep.setup.clone();
        // A candidate that loops should not use up the budget.
        self.lockstep.setup.limits.steps = setup.limits.steps.min(self.original.step * 2 + 200);
        self.lockstep.set_timeout(self.timeout);
        let shrunk = shrink(&setup.semantics, case, self);
        self.lockstep.setup.limits = setup.limits;
        self.lockstep.set_timeout(setup.timeout);
        shrunk
    }

    /// The verdict, unless the program has a cause that it must not.
    fn run(&mut self, program: &Program, scheduler: &mut dyn Scheduler) -> Option<Verdict> {
        if !self.lockstep.is_apart() {
            return Some(self.lockstep.run_once(program, scheduler, &mut ()));
        }
        let led = self.lockstep.lead(program, scheduler, &mut self.noting);
        let needs = self.noting.take(&self.lockstep.setup.semantics, program);
        let has_avoided = self.avoided.iter().any(|cause| needs.includes(cause));
        let lacks_cause = self.by_cause.as_ref().is_some_and(|(cause, _)| !needs.includes(cause));
        if lacks_cause || has_avoided && self.runs > 0 {
            return None;
        }
        self.avoided.retain(|cause| !needs.includes(cause));
        let verdict = self.lockstep.follow(program, led);
        self.near_misses.extend(matches!(verdict, Verdict::Agree(_)).then_some(needs));
        Some(verdict)
    }

    fn meet(&mut self, program: &Program, divergence: &Divergence) {
        let semantics = &self.lockstep.setup.semantics;
        let earlier = self.strays.iter().position(|stray| stray.divergence.is_like(divergence));
        let is_smaller =
            |at: usize| semantics.size(program) < semantics.size(&self.strays[at].case.program);
        let schedule = || self.lockstep.progress.schedule.clone().trimmed();
        if earlier.is_none_or(is_smaller)
            && let Ok(case) = Case::of(semantics, program, &schedule())
        {
            earlier.map(|at| self.strays.remove(at));
            self.strays.push(Stray { case, divergence: divergence.clone() });
        }
    }
}

impl Oracle for Shrinking<'_> {
    fn holds(&mut self, program: &Program, scheduler: &mut dyn Scheduler) -> Option<Schedule> {
        let mut verdict = self.run(program, scheduler);
        for _ in 1..self.tries {
            if matches!(verdict, Some(Verdict::Agree(_))) {
                self.near_misses.pop();
                let schedule = self.lockstep.progress.schedule.clone();
                verdict = self.run(program, &mut Replay::new(&schedule));
            }
        }
        self.steps += self.lockstep.progress.steps + 5;
        let verdict = verdict?;
        self.runs += 1;
        let found = verdict.divergence()?;
        self.hung_for += self.timeout * u32::from(found.is_hang());
        let is_allowed = self
            .by_cause
            .as_ref()
            .is_some_and(|(_, allows)| found.is_wrong_answer() && allows(found));
        if is_allowed || found.is_like(self.original) {
            self.latest = Some(found.clone());
            return Some(self.lockstep.progress.schedule.clone());
        }
        self.meet(program, found);
        None
    }

    fn is_spent(&self) -> bool {
        self.steps >= MAX_STEPS.max(self.original.step * 100)
            || self.hung_for >= self.lockstep.setup.timeout * HANGS
            || self.lockstep.setup.is_external() && self.runs >= MAX_EXTERNAL_RUNS
            || (self.stop)()
    }
}
