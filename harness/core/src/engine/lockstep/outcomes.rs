//! Compares final outcomes alone, for sides that cannot be stepped.

use super::{Lockstep, Progress, Watcher};
use crate::Outcome;
use crate::engine::{
    Divergence, Kind, Program, Replay, Schedule, Scheduler, Verdict, explore::explore,
};

/// How many states to search for a schedule that explains a command's outcome.
const EXCUSING_STATES: usize = 4_000;

const NO_EXIT_CODE: &str = "a value that no exit code can show";

impl Lockstep {
    pub(super) fn compare_outcomes(
        &mut self,
        program: &Program,
        scheduler: &mut dyn Scheduler,
        watcher: &mut dyn Watcher,
    ) -> Verdict {
        // The side that can be stepped goes first, so that a run past a limit costs no command.
        let lead = usize::from(self.setup.sides[0].name == "cmd");
        let led = self.apart[lead].run(program, scheduler, watcher);
        std::mem::swap(&mut self.progress, &mut self.apart[lead].progress);
        let Verdict::Agree(expected) = led else { return blamed(led, lead) };
        let schedule: Schedule = self.progress.schedule.clone();
        let followed = self.apart[1 - lead].run(program, &mut Replay::new(&schedule), &mut ());
        let Verdict::Agree(got) = followed else {
            let mut verdict = blamed(followed, 1 - lead);
            if let Verdict::Diverge(crash) = &mut verdict {
                crash.step = self.progress.steps;
            }
            return verdict;
        };

        let is_cmd = self.setup.sides[1 - lead].name == "cmd";
        let reading = &self.setup.reading;
        let fits =
            |known: &Outcome| if is_cmd { reading.fits(known, &got) } else { Some(*known == got) };
        match fits(&expected) {
            Some(true) => return Verdict::Agree(expected),
            None => return Verdict::Inconclusive(NO_EXIT_CODE.to_owned()),
            Some(false) => {}
        }
        if is_cmd {
            // A command picks its own schedule, so any outcome that some schedule gives is right.
            let search = explore(&mut self.apart[lead], program, EXCUSING_STATES);
            let outcomes = || search.outcomes.iter().map(|reached| &reached.outcome);
            if let Some(excuse) = outcomes().find(|outcome| fits(outcome) == Some(true)) {
                return Verdict::Agree(excuse.clone());
            }
            if outcomes().any(|outcome| fits(outcome).is_none()) {
                return Verdict::Inconclusive(NO_EXIT_CODE.to_owned());
            }
            if search.has_choices && !search.complete {
                return Verdict::Inconclusive("too many schedules to rule one out".to_owned());
            }
        }
        let (left, right) = if lead == 0 { (&expected, &got) } else { (&got, &expected) };
        let rules = Default::default();
        Verdict::Diverge(Box::new(Divergence { rules, ..*self.progress.outcomes(left, right) }))
    }
}

/// A side that runs alone takes itself for the left one.
fn blamed(mut verdict: Verdict, side: usize) -> Verdict {
    if let (Verdict::Diverge(crash), 1) = (&mut verdict, side) {
        crash.difference = crash.difference.replacen("the left side", "the right side", 1);
    }
    verdict
}

impl Progress {
    pub(super) fn outcomes(&self, left: &Outcome, right: &Outcome) -> Box<Divergence> {
        let class = |outcome: &Outcome| outcome.error.as_deref().unwrap_or("value").to_owned();
        let field = match (class(left), class(right)) {
            (left, right) if left == right => left,
            (left, right) => format!("{left} or {right}"),
        };
        let shown = |outcome: &Outcome| match &outcome.vars {
            Some(vars) if left.vars != right.vars => format!("`{outcome}` with {vars}"),
            _ => format!("`{outcome}`"),
        };
        let words =
            format!("the outcome is {} on the left, {} on the right", shown(left), shown(right));
        self.divergence(Kind::Outcome, &field, words)
    }
}
