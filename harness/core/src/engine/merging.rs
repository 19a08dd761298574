//! Holds `explore`, which merges equal states, to runs that merge nothing.

use super::{Lockstep, Policy, Program, Scheduler, Verdict, explore};
use crate::{Move, Outcome};

/// How many schedules are enumerated before the rest are sampled instead.
const ENUMERATED: usize = 48;
const SAMPLED: u64 = 96;

/// Counts through every schedule, as an odometer does: each choice with the number on offer.
#[derive(Default)]
struct Odometer {
    choices: Vec<(usize, usize)>,
    used: usize,
}

impl Scheduler for Odometer {
    fn choose(&mut self, moves: &[Move], _: Move) -> Move {
        if self.used == self.choices.len() {
            self.choices.push((0, moves.len()));
        }
        self.used += 1;
        moves[self.choices[self.used - 1].0.min(moves.len() - 1)]
    }
}

impl Odometer {
    /// Whether there is another schedule.
    fn advance(&mut self) -> bool {
        self.used = 0;
        while self.choices.pop_if(|(taken, offered)| *taken + 1 == *offered).is_some() {}
        self.choices.last_mut().map(|(taken, _)| *taken += 1).is_some()
    }
}

/// Whether every schedule was run, rather than a sample; `None` if the program offers no choice,
/// or its search does not finish in `max_states` states.
///
/// # Errors
/// Gives a schedule whose result the search lost.
pub fn check_merging(
    lockstep: &mut Lockstep,
    program: &Program,
    max_states: usize,
) -> Result<Option<bool>, String> {
    let merged = explore(lockstep, program, max_states);
    if !merged.complete || !merged.has_choices {
        return Ok(None);
    }
    let is_listed = |outcome: &Outcome, outputs: &[String]| {
        merged.outcomes.iter().any(|r| r.outcome == *outcome && r.outputs == outputs)
    };
    let mut check = |scheduler: &mut dyn Scheduler| match lockstep.run(program, scheduler, &mut ())
    {
        Verdict::Agree(outcome) if !is_listed(&outcome, &lockstep.progress.outputs) => {
            let schedule = lockstep.progress.schedule.words(&lockstep.setup.semantics.info);
            Err(format!("the search lost `{outcome}`, under the schedule {}", schedule.join(" ")))
        }
        Verdict::Diverge(missed) => Err(format!("the search missed that {}", missed.difference)),
        _ => Ok(()),
    };
    let mut odometer = Odometer::default();
    for _ in 0..ENUMERATED {
        check(&mut odometer)?;
        if !odometer.advance() {
            return Ok(Some(true));
        }
    }
    // An odd stride visits every style of policy.
    (0..SAMPLED).try_for_each(|seed| check(&mut Policy::new((seed * 37) as u8, seed)))?;
    Ok(Some(false))
}
