//! Moves through a run in both directions. Each move replays the run from its start.

use super::{Case, Lockstep, Pick, Replay, Scheduler, Session, Verdict};
use crate::Move;

/// Where to stop next.
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// After this many steps in all.
    Step(u64),
    /// After the next step on this line.
    Line(u64),
    /// After this thread's next step on another line that is not inside a deeper call.
    NextLine,
    /// After this thread's next step outside the current call.
    Return,
    /// After this move, which replaces the rest of the schedule.
    Take(Move),
}

/// A run, paused.
pub struct Debugger {
    /// The sides. Their `progress` is the current position.
    pub lockstep: Lockstep,
    /// The case.
    pub case: Case,
    /// The verdict, at the end of the run.
    pub verdict: Option<Verdict>,
}

impl Debugger {
    /// Pauses at the initial state.
    pub fn new(lockstep: Lockstep, case: Case) -> Self {
        let mut debugger = Self { lockstep, case, verdict: None };
        debugger.go(Goal::Step(0));
        debugger
    }

    /// Runs to a goal, or to the end if that comes first.
    pub fn go(&mut self, goal: Goal) {
        let progress = &self.lockstep.progress;
        let (from, actor) = (progress.steps, progress.chosen.map(|chosen| chosen.actor));
        let origin = progress.last[0].as_ref().map(|step| (step.line, step.depth));
        let (line, depth) = origin.unwrap_or((0, u32::MAX));
        if let Goal::Take(chosen) = goal {
            self.case.directives.schedule = progress.schedule.clone();
            self.case.directives.schedule.push(Pick::of(chosen), 1);
        }
        let has_arrived = |session: &Session<'_>| {
            let progress = session.progress();
            let step = progress.last[0].as_ref().filter(|_| progress.steps > from);
            let own = step.filter(|_| actor.is_none() || progress.chosen.map(|m| m.actor) == actor);
            match goal {
                Goal::Step(count) => progress.steps >= count,
                Goal::Take(_) => step.is_some(),
                Goal::Line(wanted) => step.is_some_and(|step| u64::from(step.line) == wanted),
                Goal::Return => own.is_some_and(|step| step.depth < depth),
                // A step with no line, such as a thread's start, is in no call to step over.
                Goal::NextLine => own.filter(|step| step.line != 0).is_some_and(|step| {
                    line == 0 || step.depth < depth || step.depth == depth && step.line != line
                }),
            }
        };
        let mut replay = Replay::new(&self.case.directives.schedule);
        let paused = self.lockstep.drive(&self.case.program, |session| {
            while let Some(default) = session.default_move().filter(|_| !has_arrived(session)) {
                session.take(replay.choose(session.moves(), default));
            }
            session.verdict()
        });
        self.verdict = paused.unwrap_or_else(|crash| Some(Verdict::Diverge(crash)));
    }
}
