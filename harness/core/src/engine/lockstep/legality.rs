//! Decides whether some schedule of the rules gives what a side that picks its own has said.

use super::Lockstep;
use super::outcomes::{Said, alike};
use crate::engine::{Policy, Program, Scheduler, Verdict, explore::search_for};
use crate::snapshot::Mask;
use crate::{Implementation, Move, Outcome, Urgency};

/// How many random schedules are tried before the search.
const SAMPLES: u64 = 12;
const SEARCHED_STATES: usize = 10_000;

pub(super) enum Legality {
    /// A schedule gives it, as this outcome.
    Legal(Outcome),
    Illegal,
    /// A schedule gives a result that the side has no way to show.
    Unsayable,
    /// The search did not finish.
    Unknown,
}

/// What a side has said.
pub(super) struct Wanted<'a> {
    pub side: &'a dyn Implementation<Program>,
    pub said: &'a Said,
    pub mask: &'a Mask,
}

/// Does all housekeeping, such as collecting and finalizing, at once, or else as late as it can.
struct Housekeeping {
    is_prompt: bool,
    /// The optional moves taken since the last statement, which may never cease to be offered.
    taken: Vec<Move>,
}

impl Scheduler for Housekeeping {
    fn choose(&mut self, moves: &[Move], default: Move) -> Move {
        let is_wanted =
            |m: &&Move| (m.urgency == Urgency::Normal) != self.is_prompt && !self.taken.contains(m);
        let chosen = moves.iter().find(is_wanted).copied().unwrap_or(default);
        match chosen.urgency {
            Urgency::Normal => self.taken.clear(),
            Urgency::Optional => self.taken.push(chosen),
            _ => {}
        }
        chosen
    }
}

impl Wanted<'_> {
    /// Whether the outcome fits, and whether the outputs do.
    pub fn fits(&self, outcome: &Outcome, outputs: &[String]) -> Option<(bool, bool)> {
        let (outcome, outputs) = self.side.would_say(outcome, outputs)?;
        Some((alike(&outcome, &self.said.0, self.mask), self.mask.output || outputs == self.said.1))
    }

    /// `first` is what `judge` gave under the case's own schedule.
    pub fn legality(
        &self,
        judge: &mut Lockstep,
        program: &Program,
        first: &Said,
        has_choices: bool,
    ) -> Legality {
        let mut results = vec![first.clone()];
        let (mut is_sequential, mut is_cut_short) = (true, false);
        let extremes = [true, false].map(|is_prompt| {
            Box::new(Housekeeping { is_prompt, taken: Vec::new() }) as Box<dyn Scheduler>
        });
        // An odd stride visits styles of every kind.
        let samples = (0..SAMPLES).map(|seed| Box::new(Policy::new((seed * 37) as u8, seed)) as _);
        let mut schedulers = extremes.into_iter().chain(samples).filter(|_| has_choices);
        while let Some((outcome, outputs)) = results.last() {
            match self.fits(outcome, outputs) {
                Some((true, true)) => return Legality::Legal(outcome.clone()),
                None => return Legality::Unsayable,
                Some(_) => {}
            }
            let Some(mut scheduler) = schedulers.next() else { break };
            match judge.run_once(program, &mut *scheduler, &mut ()) {
                Verdict::Agree(outcome) => results.push((outcome, judge.progress.outputs.clone())),
                _ => is_cut_short = true,
            }
            is_sequential &= !judge.progress.has_rivals;
        }
        // With one actor the choices only time its housekeeping. If the promptest and the latest
        // timing, and those between, agree on the part that is wrong, then no timing mends it.
        let is_outcome_wrong = self.fits(&first.0, &first.1).is_some_and(|(fits, _)| !fits);
        let telling = |(outcome, outputs): &Said| {
            self.side
                .would_say(outcome, outputs)
                .map(|(outcome, outputs)| (outcome, (!is_outcome_wrong).then_some(outputs)))
        };
        let is_settled = results.iter().all(|other| telling(other) == telling(first));
        if is_sequential && is_settled && !is_cut_short {
            return Legality::Illegal;
        }
        self.search(judge, program)
    }

    fn search(&self, judge: &mut Lockstep, program: &Program) -> Legality {
        let is_final = |outcome: &Outcome, outputs: &[String]| {
            self.fits(outcome, outputs).is_none_or(|fits| fits == (true, true))
        };
        let found = search_for(judge, program, SEARCHED_STATES, !self.mask.output, &is_final);
        match found.outcomes.iter().find(|reached| is_final(&reached.outcome, &reached.outputs)) {
            Some(reached) if self.fits(&reached.outcome, &reached.outputs).is_none() => {
                Legality::Unsayable
            }
            Some(reached) => Legality::Legal(reached.outcome.clone()),
            None if found.complete => Legality::Illegal,
            None => Legality::Unknown,
        }
    }
}
