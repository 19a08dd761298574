//! Runs a failure again before it is believed.

use super::{Case, Divergence, Lockstep, Program, Replay, Schedule, Setup};
use serde::{Deserialize, Serialize};
use std::fmt;

/// How often a failure of another process is run again, and how often once it has missed.
const RUNS: u32 = 3;
const RUNS_AFTER_A_MISS: u32 = 8;

/// How often a case failed alike when it was run again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reproduced {
    /// The runs that failed.
    pub times: u32,
    /// The runs.
    pub of: u32,
}

impl Reproduced {
    /// Runs a case again. `stop` is asked after each run.
    pub fn count(
        lockstep: &mut Lockstep,
        case: &Case,
        like: &Divergence,
        stop: &dyn Fn() -> bool,
    ) -> Self {
        // A hang takes long, and a side in this process has no way to vary.
        let is_once_enough = like.is_hang() || !lockstep.setup.is_external();
        let mut count = Self::default();
        loop {
            count.times += u32::from(fails_like(lockstep, case, like));
            count.of += 1;
            if is_once_enough
                || count.of >= if count.is_steady() { RUNS } else { RUNS_AFTER_A_MISS }
                || stop()
            {
                return count;
            }
        }
    }

    /// Whether every run failed.
    pub fn is_steady(self) -> bool {
        self.times == self.of
    }
}

impl std::ops::Add for Reproduced {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { times: self.times + other.times, of: self.of + other.of }
    }
}

impl fmt::Display for Reproduced {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "reproduced {} of {}", self.times, self.of)
    }
}

pub(crate) fn fails_like(lockstep: &mut Lockstep, case: &Case, like: &Divergence) -> bool {
    let verdict =
        lockstep.run_once(&case.program, &mut Replay::new(&case.directives.schedule), &mut ());
    verdict.divergence().is_some_and(|found| found.is_like(like))
}

/// New processes that have run `earlier` and then failed on the case, if they did.
pub(crate) fn failing_after(
    setup: &Setup,
    earlier: &[Program],
    case: &Case,
    like: &Divergence,
) -> Option<Lockstep> {
    let mut fresh = Lockstep::new(setup).ok()?;
    for program in earlier {
        fresh.run_once(program, &mut Replay::new(&Schedule::default()), &mut ());
    }
    fails_like(&mut fresh, case, like).then_some(fresh)
}

/// The fewest programs after which a new process twice fails on the case: copies of it if they
/// serve, or else the last of `earlier`. Also returns that process.
pub(crate) fn history(
    setup: &Setup,
    earlier: &[Program],
    case: &Case,
    like: &Divergence,
    stop: &dyn Fn() -> bool,
) -> Option<(Vec<Program>, Lockstep)> {
    let copies = vec![case.program.clone(); 16];
    [&copies[..], earlier].into_iter().find_map(|programs| {
        let after = |count: usize| {
            let last = &programs[programs.len() - count..];
            (!stop()).then(|| {
                failing_after(setup, last, case, like)
                    .and_then(|_| failing_after(setup, last, case, like))
            })?
        };
        let (mut too_few, mut enough) = (0, programs.len());
        let mut process = after(enough)?;
        while too_few + 1 < enough {
            let middle = usize::midpoint(too_few, enough);
            match after(middle) {
                Some(failing) => (enough, process) = (middle, failing),
                None => too_few = middle,
            }
        }
        Some((programs[programs.len() - enough..].to_vec(), process))
    })
}
