//! One reference against several sides at once.

use super::{Lockstep, Progress, Session, Watcher};
use crate::engine::{Program, Scheduler, Setup, Verdict, guarded};
use crate::outside::Transcript;
use crate::{Ending, Error, Features, Machine, Move, Snapshot, Step, Use};
use std::cell::RefCell;

/// The left side paired with each right one.
pub struct Panel {
    /// One for each right side, in order.
    pub pairs: Vec<Lockstep>,
    /// Where there are several: the left side alone, which runs once for all of them.
    reference: Option<Lockstep>,
}

/// The reference's machine, as each pair sees it. The panel has already taken the step.
struct StandIn<'a, 'm>(&'a RefCell<(Box<dyn Machine + 'm>, Step)>);

impl Machine for StandIn<'_, '_> {
    fn moves(&self, moves: &mut Vec<Move>) {
        self.0.borrow().0.moves(moves);
    }

    fn step(&mut self, _: Move) -> Step {
        self.0.borrow().1.clone()
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        self.0.borrow().0.snapshot(snapshot);
    }

    fn ending(&self) -> Ending {
        self.0.borrow().0.ending()
    }

    fn uses(&self, used: &mut Vec<Use>) {
        self.0.borrow().0.uses(used);
    }

    fn transcript(&self) -> Option<Transcript> {
        self.0.borrow().0.transcript()
    }
}

impl Panel {
    /// Builds the sides.
    ///
    /// # Errors
    /// If one is unknown or does not start.
    pub fn new(setup: &Setup) -> Result<Self, Error> {
        let pairs = (0..setup.rights().len()).map(|right| Lockstep::new(&setup.pair(right)));
        let mut pairs = pairs.collect::<Result<Vec<_>, _>>()?;
        let pulse = pairs[0].pulse.clone();
        pairs.iter_mut().for_each(|pair| pair.share_pulse(&pulse));
        let is_led_by_left =
            |pair: &Lockstep| pair.apart.as_ref().is_none_or(|apart| apart.lead == 0);
        let mut reference = None;
        if pairs.len() > 1 && pairs.iter().all(is_led_by_left) {
            let left = &setup.sides[0];
            reference
                .insert(Lockstep::unchecked(setup.alone(left), setup.build(left)?))
                .share_pulse(&pulse);
        }
        Ok(Self { pairs, reference })
    }

    /// What some side does not expose.
    pub fn hidden(&self) -> Vec<String> {
        let all = self.pairs.iter().flat_map(|pair| pair.hidden.iter().cloned());
        all.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// `features`, less those that some side cannot run.
    ///
    /// # Errors
    /// As [`Lockstep::supported`].
    pub fn supported(&self, features: Features) -> Result<Features, Error> {
        self.pairs.iter().try_fold(features, |features, pair| pair.supported(features))
    }

    /// The last run of the left side.
    pub fn progress(&self) -> &Progress {
        &self.reference.as_ref().unwrap_or(&self.pairs[0]).progress
    }

    /// The verdict on each right side. A hang among them is not yet confirmed.
    pub fn run(
        &mut self,
        program: &Program,
        scheduler: &mut dyn Scheduler,
        watcher: &mut dyn Watcher,
    ) -> Vec<Verdict> {
        let Some(reference) = &mut self.reference else {
            let (first, rest) = self.pairs.split_first_mut().expect("there is a right side");
            let mut verdicts = vec![first.run_once(program, scheduler, watcher)];
            for pair in rest {
                let mut replay = crate::engine::Replay::new(&first.progress.schedule);
                verdicts.push(pair.run_once(program, &mut replay, &mut ()));
            }
            return verdicts;
        };
        let mut verdicts = vec![None; self.pairs.len()];
        reference.wake();
        let led =
            step_together(reference, &mut self.pairs, program, scheduler, watcher, &mut verdicts);
        reference.rest();
        let judged = self.pairs.iter_mut().zip(verdicts).map(|(pair, verdict)| match verdict {
            Some(verdict) => verdict,
            None if pair.is_apart() => {
                pair.progress.take_over(&reference.progress);
                pair.follow(program, led.clone())
            }
            None => led.clone(),
        });
        judged.collect()
    }
}

/// Runs the reference to its end, and beside it each pair that is stepped, until that has its verdict.
fn step_together(
    reference: &mut Lockstep,
    pairs: &mut [Lockstep],
    program: &Program,
    scheduler: &mut dyn Scheduler,
    watcher: &mut dyn Watcher,
    verdicts: &mut [Option<Verdict>],
) -> Verdict {
    let mut left = reference.implementations.pop().expect("the reference has its side");
    let mut panics = vec![None; pairs.len()];
    let led = guarded(|| {
        let shared = RefCell::new((left.start(program, reference.setup.limits), Step::new("", 0)));
        let mut lead = Session::start(reference, program, Some(Box::new(StandIn(&shared))));
        let mut sessions = Vec::new();
        for (at, pair) in pairs.iter_mut().enumerate().filter(|(_, pair)| !pair.is_apart()) {
            match guarded(|| Session::start(pair, program, Some(Box::new(StandIn(&shared))))) {
                Ok(session) => sessions.push((at, session)),
                Err(panic) => panics[at] = Some(panic),
            }
        }
        loop {
            sessions.retain(|(at, session)| {
                verdicts[*at] = session.verdict();
                verdicts[*at].is_none()
            });
            watcher.watch(lead.progress());
            let Some(default) = lead.default_move() else { return lead.verdict() };
            let chosen = scheduler.choose(lead.moves(), default);
            let step = shared.borrow_mut().0.step(chosen);
            scheduler.stepped(step.line);
            shared.borrow_mut().1 = step;
            lead.take(chosen);
            sessions.retain_mut(|(at, session)| {
                panics[*at] = guarded(|| session.take(chosen)).err();
                panics[*at].is_none()
            });
        }
    });
    reference.implementations.push(left);
    for ((pair, panic), verdict) in pairs.iter().zip(panics).zip(verdicts) {
        let crash = panic.map(|panic| pair.progress.crash(pair.progress.running, &panic));
        *verdict = verdict.take().or(crash.map(Verdict::Diverge));
    }
    let crashed = |panic: String| Some(Verdict::Diverge(reference.progress.crash(Some(0), &panic)));
    led.unwrap_or_else(crashed).expect("the run has ended")
}
