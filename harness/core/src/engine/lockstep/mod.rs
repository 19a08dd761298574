//! Runs two sides together and compares them after every step.

mod outcomes;
mod session;

pub use session::Session;

use super::guard::guarded;
use super::{Divergence, Kind, Program, Schedule, Scheduler, Setup, Verdict};
use crate::snapshot::Mask;
use crate::{Boxed, Ending, Error, Features, Invariants, Move, Snapshot, Step, Violation};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Sees each state of a run, after it has been compared.
pub trait Watcher {
    /// Called for the initial state and after each step, the diverging one included.
    fn watch(&mut self, progress: &Progress);
}

impl Watcher for () {
    fn watch(&mut self, _: &Progress) {}
}

/// Where a run stands. It outlives a panic in either side.
#[derive(Default)]
pub struct Progress {
    /// The steps taken.
    pub steps: u64,
    /// The moves taken.
    pub schedule: Schedule,
    /// The last move.
    pub chosen: Option<Move>,
    /// Each side's last step.
    pub last: [Option<Step>; 2],
    /// Each side's state, normalized.
    pub states: [Snapshot; 2],
    /// The moves that each side offers, sorted.
    pub moves: [Vec<Move>; 2],
    /// The invariants broken so far, each with the first step that broke it.
    pub broken: Vec<(u64, Violation)>,
    /// The language's summary of the state.
    pub shape: Option<u64>,
    /// Whose code is running: a side, or else the invariants.
    running: Option<usize>,
    /// The whole state of the exposed side, when the compared ones are masked.
    unmasked: Snapshot,
}

/// A pair of sides, or one alone, ready to run cases on this thread.
pub struct Lockstep {
    /// What it was built from.
    pub setup: Setup,
    /// What the sides have declared that they do not expose.
    pub hidden: Vec<String>,
    /// The last run.
    pub progress: Progress,
    /// Whether a run goes on past a broken invariant.
    pub tolerant: bool,
    /// Changes with every step, and is 0 between runs, so that a watchdog can tell a hang.
    pub pulse: Arc<AtomicU64>,
    implementations: Vec<Boxed<Program>>,
    invariants: Option<Box<dyn Invariants<Program>>>,
    mask: Mask,
    /// A side that exposes its whole state, on which the invariants are checked.
    exposed: Option<usize>,
    /// For outcomes only: each side by itself.
    apart: Vec<Lockstep>,
    runs: u64,
}

impl Lockstep {
    /// Builds the sides.
    ///
    /// # Errors
    /// If one is unknown or does not start.
    pub fn new(setup: &Setup) -> Result<Self, Error> {
        let is_cmd = |side: &crate::Side| side.name == "cmd";
        let is_apart =
            setup.sides.len() == 2 && (setup.outcomes_only || setup.sides.iter().any(is_cmd));
        let pulse = Arc::<AtomicU64>::default();
        let (mut implementations, mut apart) = (Vec::new(), Vec::new());
        for side in &setup.sides {
            if is_apart {
                let alone = Self::new(&setup.alone(side))?;
                apart.push(Self { invariants: None, pulse: pulse.clone(), ..alone });
            } else {
                implementations.push(setup.build(side)?);
            }
        }
        let mut hidden: Vec<_> = implementations.iter().flat_map(|side| side.hidden()).collect();
        if is_apart {
            hidden = ["state", "moves", "rule", "line", "output"].map(str::to_owned).into();
        }
        hidden.sort();
        hidden.dedup();
        let exposed = implementations.iter().position(|i| !Mask::new(&i.hidden()).hides_state());
        Ok(Self {
            invariants: exposed.and_then(|side| setup.semantics.invariants(&setup.sides[side])),
            mask: Mask::new(&hidden),
            setup: setup.clone(),
            progress: Progress::default(),
            tolerant: false,
            runs: 0,
            pulse,
            hidden,
            implementations,
            exposed,
            apart,
        })
    }

    /// `features`, less those that a side cannot run.
    ///
    /// # Errors
    /// If a side names a feature that the language does not have.
    pub fn supported(&self, mut features: Features) -> Result<Features, Error> {
        let known = || self.setup.semantics.info.features.iter().map(|feature| feature.name);
        for name in self.implementations.iter().flat_map(|side| side.unsupported_features()) {
            let found = known().find(|known| *known == name);
            let found = found.ok_or_else(|| Error::unknown("feature", &name, known()))?;
            features = features.set(found, false);
        }
        self.apart.iter().try_fold(features, |features, alone| alone.supported(features))
    }

    /// Whether the sides run one after the other, and only their outcomes are compared.
    pub fn is_apart(&self) -> bool {
        !self.apart.is_empty()
    }

    /// Runs a program to its verdict.
    pub fn run(
        &mut self,
        program: &Program,
        scheduler: &mut dyn Scheduler,
        watcher: &mut dyn Watcher,
    ) -> Verdict {
        if self.is_apart() {
            return self.compare_outcomes(program, scheduler, watcher);
        }
        let result = self.drive(program, |session| {
            loop {
                watcher.watch(session.progress());
                let Some(default) = session.default_move() else { return session.verdict() };
                session.take(scheduler.choose(session.moves(), default));
                scheduler.stepped(session.progress().last[0].as_ref().map_or(0, |step| step.line));
            }
        });
        result.unwrap_or_else(|crash| Some(Verdict::Diverge(crash))).expect("the run has ended")
    }

    /// Starts a program and lets `driver` choose the moves.
    ///
    /// # Errors
    /// The crash, if a side or the invariants panic.
    pub fn drive<T>(
        &mut self,
        program: &Program,
        driver: impl FnOnce(&mut Session<'_>) -> T,
    ) -> Result<T, Box<Divergence>> {
        self.runs += 1;
        self.pulse.store(self.runs << 32, Ordering::Relaxed);
        let result = guarded(|| driver(&mut Session::start(self, program)));
        self.pulse.store(0, Ordering::Relaxed);
        result.map_err(|message| self.progress.crash(self.progress.running, &message))
    }
}

impl Progress {
    fn divergence(&self, kind: Kind, field: &str, difference: String) -> Box<Divergence> {
        let rule = |step: &Option<Step>| step.as_ref().map_or("", |step| step.rule).to_owned();
        Box::new(Divergence {
            kind,
            step: self.steps,
            rules: self.last.each_ref().map(rule),
            line: self.last.iter().flatten().next().map_or(0, |step| step.line),
            field: field.to_owned(),
            difference,
            nodes: [None, None],
        })
    }

    /// The first line of `message` says how it crashed, and goes into the signature.
    fn crash(&self, side: Option<usize>, message: &str) -> Box<Divergence> {
        let who =
            side.map_or("the invariant checker", |at| ["the left side", "the right side"][at]);
        let way = message.lines().next().unwrap_or_default();
        let mut crash = self.divergence(Kind::Crash, way, format!("{who} crashed: {message}"));
        crash.difference.truncate(crash.difference.trim_end().len());
        crash
    }

    /// The verdict that an ending forces whatever the other side does.
    fn interruption(&self, side: usize, ending: &Ending) -> Option<Verdict> {
        match ending {
            Ending::Done(_) => None,
            Ending::Limit(limit) => Some(Verdict::Inconclusive(limit.clone())),
            Ending::Crash(message) => Some(Verdict::Diverge(self.crash(Some(side), message))),
        }
    }
}

/// What a run that uses up its steps is told.
pub fn step_limit(steps: u64) -> String {
    format!("the limit of {steps} steps (--max-steps)")
}

/// How the name of a limit ends when the other side went on.
pub const ONE_SIDED: &str = "side alone";
