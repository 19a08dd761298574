//! Runs a case on changes alone, and replays it with whole states if anything looks wrong.

use super::{Lockstep, Watcher};
use crate::engine::{Program, Replay, Schedule, Scheduler, Verdict};

/// A replay that costs up to this much [work](super::Following::work) compares every state whole.
const AFFORDABLE: u64 = 1_000_000;

/// What the attempts at one run share. The scheduler and the watcher hear of each step once.
struct Attempts<'a> {
    scheduler: &'a mut dyn Scheduler,
    watcher: &'a mut dyn Watcher,
    /// The moves that the scheduler has chosen, and how many they are.
    chosen: (Schedule, u64),
    /// How many steps it has heard the line of.
    heard: u64,
    /// How many states the watcher has seen.
    shown: u64,
}

impl Lockstep {
    pub(super) fn run_together(
        &mut self,
        program: &Program,
        scheduler: &mut dyn Scheduler,
        watcher: &mut dyn Watcher,
    ) -> Verdict {
        let is_whole = self.is_whole || self.tolerant || self.mask.hides_state();
        self.following.until = if is_whole || self.skips_states { 0 } else { u64::MAX };
        self.following.is_measured = watcher.wants_states() && watcher.lookback() == 0;
        let mut attempts =
            Attempts { scheduler, watcher, chosen: Default::default(), heard: 0, shown: 0 };
        let first = self.attempt(program, &mut attempts, u64::MAX).expect("the run has ended");
        if self.following.until == 0 || first.divergence().is_none() {
            return first;
        }
        let doubted = self.progress.steps;
        attempts.chosen = (self.progress.schedule.clone(), doubted);
        // In a long run, whole states begin at one that proves sound.
        let recent = doubted.saturating_sub(attempts.watcher.lookback() as u64 + 1);
        let mut starts = vec![recent, self.following.checked.min(recent)];
        starts.dedup();
        starts.retain(|start| *start > 0 && (self.is_hasty || self.following.work > AFFORDABLE));
        for start in starts {
            self.following.until = start;
            let verdict = self.attempt(program, &mut attempts, doubted);
            let is_first = |verdict: &Verdict| verdict.divergence().is_some_and(|d| d.step > start);
            if let Some(verdict) = verdict.filter(is_first) {
                return verdict;
            }
        }
        self.following.until = 0;
        let verdict = self.attempt(program, &mut attempts, u64::MAX).expect("the run has ended");
        self.false_alarms += u64::from(verdict.divergence().is_none_or(|d| d.step != doubted));
        verdict
    }

    /// The verdict, unless the run goes on after `last_step`.
    fn attempt(
        &mut self,
        program: &Program,
        attempts: &mut Attempts<'_>,
        last_step: u64,
    ) -> Option<Verdict> {
        let Attempts { scheduler, watcher, chosen, heard, shown } = attempts;
        let (mut replay, looks_back) = (Replay::new(&chosen.0), watcher.lookback() > 0);
        let result = self.drive_as_set(program, |session| {
            loop {
                let (steps, default) = (session.progress().steps, session.default_move());
                let is_shown = if looks_back {
                    !session.is_following()
                } else {
                    steps >= *shown && !(session.is_following() && session.has_diverged())
                };
                if is_shown {
                    watcher.watch(session.progress());
                    *shown = steps + 1;
                }
                let Some(default) = default.filter(|_| steps < last_step) else {
                    return session.verdict();
                };
                session.take(if steps < chosen.1 {
                    replay.choose(session.moves(), default)
                } else {
                    scheduler.choose(session.moves(), default)
                });
                if steps == *heard {
                    *heard += 1;
                    let step = session.progress().last[0].as_ref();
                    scheduler.stepped(step.map_or(0, |step| step.line));
                }
            }
        });
        result.unwrap_or_else(|crash| Some(Verdict::Diverge(crash)))
    }
}
