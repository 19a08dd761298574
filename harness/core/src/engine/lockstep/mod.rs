//! Runs two sides together and compares them after every step.

mod attempts;
mod following;
mod legality;
mod outcomes;
mod panel;
mod progress;
mod saved;
mod session;

pub(crate) use outcomes::alike;
pub use panel::Panel;
pub use progress::Progress;
pub(crate) use saved::Saved;
pub use session::Session;

use super::guard::guarded;
use super::{Divergence, Program, Replay, Schedule, Scheduler, Setup, Verdict};
use crate::snapshot::Mask;
use crate::{Boxed, Error, Features, Invariants, Side};
use following::Following;
use outcomes::Apart;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// How many times `--timeout` a side gets before its hang is believed.
pub(crate) const HANG_FACTOR: u32 = 2;

/// Sees each state of a run, after it has been compared.
pub trait Watcher {
    /// Called for the initial state and after each step, the diverging one included.
    fn watch(&mut self, progress: &Progress);

    /// Whether it reads states. A side that runs apart describes them only if asked. Where changes
    /// are compared, the left state is renewed only at intervals and as it grows.
    fn wants_states(&self) -> bool {
        true
    }

    /// Whether it reads [`Progress::uses`].
    fn wants_uses(&self) -> bool {
        true
    }

    /// How many of the states before a divergence it needs. Unless that is 0, it is called only
    /// while whole states are compared after every step, and may see a step again in a replay.
    fn lookback(&self) -> usize {
        0
    }
}

impl Watcher for () {
    fn watch(&mut self, _: &Progress) {}

    fn wants_states(&self) -> bool {
        false
    }

    fn wants_uses(&self) -> bool {
        false
    }
}

impl<A: Watcher, B: Watcher> Watcher for (&mut A, &mut B) {
    fn watch(&mut self, progress: &Progress) {
        self.0.watch(progress);
        self.1.watch(progress);
    }
}

/// A pair of sides, or one alone, ready to run cases on this thread.
pub struct Lockstep {
    /// What it was built from.
    pub setup: Setup,
    /// What is not compared.
    pub hidden: Vec<String>,
    /// The last run.
    pub progress: Progress,
    /// Whether a run goes on past a broken invariant.
    pub tolerant: bool,
    /// Whether whole states are compared after every step, even where changes could be.
    pub is_whole: bool,
    /// Whether a divergence is worded from its own step alone, though it may have begun unseen.
    pub(crate) is_hasty: bool,
    /// How often the changes of a step looked wrong, and a replay did not stop at that step.
    pub false_alarms: u64,
    /// Changes with every step, and is 0 between runs, so that a watchdog can tell a hang.
    pub pulse: Arc<AtomicU64>,
    implementations: Vec<Boxed<Program>>,
    invariants: Option<Box<dyn Invariants<Program>>>,
    mask: Mask,
    /// A side that exposes its whole state, on which the invariants are checked.
    exposed: Option<usize>,
    /// Set if only results are compared.
    apart: Option<Apart>,
    /// Whether nothing but a watcher or a search needs its states.
    is_unchecked: bool,
    /// Whether the present run leaves them out.
    skips_states: bool,
    skips_uses: bool,
    following: Following,
    runs: u64,
}

impl Lockstep {
    /// Builds the left side and the first right one.
    ///
    /// # Errors
    /// If one is unknown or does not start.
    pub fn new(setup: &Setup) -> Result<Self, Error> {
        let setup = setup.pair(0);
        let is_one =
            setup.semantics.info.has_one_machine && setup.sides == [Side::naive(), Side::fast()];
        let built = setup
            .sides
            .iter()
            .take(if is_one { 1 } else { 2 })
            .map(|side| setup.build(side))
            .collect::<Result<Vec<_>, _>>()?;
        if built.len() < 2
            || !(setup.outcomes_only || built.iter().any(|side| side.outcomes_only()))
        {
            let exposed = built.iter().position(|side| !Mask::new(&side.hidden()).hides_state());
            let invariants =
                exposed.and_then(|side| setup.semantics.invariants(&setup.sides[side]));
            let hidden =
                built.iter().flat_map(|side| side.hidden()).chain(setup.ignored.clone()).collect();
            return Ok(Self { invariants, exposed, ..Self::bare(setup, built, hidden) });
        }
        let (apart, hidden) = Apart::new(&setup, built);
        let mut lockstep = Self { apart: Some(apart), ..Self::bare(setup, Vec::new(), hidden) };
        lockstep.share_pulse(&Arc::default());
        Ok(lockstep)
    }

    /// One side, with no invariants.
    fn unchecked(setup: Setup, side: Boxed<Program>) -> Self {
        let hidden = side.hidden();
        Self { is_unchecked: true, ..Self::bare(setup, vec![side], hidden) }
    }

    /// The same with no invariants, and unless a watcher reads them no states, to time the rest.
    pub(crate) fn without_checks(self) -> Self {
        Self { invariants: None, is_unchecked: true, ..self }
    }

    fn bare(setup: Setup, implementations: Vec<Boxed<Program>>, mut hidden: Vec<String>) -> Self {
        hidden.sort();
        hidden.dedup();
        Self {
            mask: Mask::new(&hidden),
            progress: Progress::default(),
            tolerant: false,
            is_whole: setup.whole_state,
            is_hasty: false,
            false_alarms: 0,
            pulse: Arc::default(),
            invariants: None,
            exposed: None,
            apart: None,
            is_unchecked: false,
            skips_states: false,
            skips_uses: false,
            following: Following::default(),
            runs: 0,
            setup,
            hidden,
            implementations,
        }
    }

    fn parts(&mut self) -> impl Iterator<Item = &mut Self> {
        self.apart.iter_mut().flat_map(|apart| &mut apart.alone)
    }

    pub(crate) fn share_pulse(&mut self, pulse: &Arc<AtomicU64>) {
        self.pulse = pulse.clone();
        self.parts().for_each(|alone| alone.share_pulse(pulse));
    }

    /// Sets how long a side that is another process may take, in place of the setup's timeout.
    pub(crate) fn set_timeout(&mut self, timeout: Duration) {
        self.implementations.iter_mut().for_each(|side| side.set_timeout(timeout));
        self.parts().for_each(|alone| alone.set_timeout(timeout));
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
        let mut parts = self.apart.iter().flat_map(|apart| &apart.alone);
        parts.try_fold(features, |features, alone| alone.supported(features))
    }

    /// Whether the sides run one after the other, and only their results are compared.
    pub fn is_apart(&self) -> bool {
        self.apart.is_some()
    }

    /// Whether a side picks its own schedule, so that a failure does not depend on the case's.
    pub(crate) fn ignores_schedules(&self) -> bool {
        self.apart.as_ref().is_some_and(|apart| apart.is_free.contains(&true))
    }

    /// Runs a program to its verdict. A side that seems to hang gets a second, longer chance.
    pub fn run(
        &mut self,
        program: &Program,
        scheduler: &mut dyn Scheduler,
        watcher: &mut dyn Watcher,
    ) -> Verdict {
        let verdict = self.run_once(program, scheduler, watcher);
        match verdict.divergence() {
            Some(_) => self.confirmed(verdict, program, &self.progress.schedule.clone(), watcher),
            None => verdict,
        }
    }

    /// `verdict`, or if that is a hang, the verdict of a run with a longer timeout.
    pub(crate) fn confirmed(
        &mut self,
        verdict: Verdict,
        program: &Program,
        schedule: &Schedule,
        watcher: &mut dyn Watcher,
    ) -> Verdict {
        if !verdict.divergence().is_some_and(Divergence::is_hang) {
            return verdict;
        }
        self.set_timeout(self.setup.timeout * HANG_FACTOR);
        let verdict = self.run_once(program, &mut Replay::new(schedule), watcher);
        self.set_timeout(self.setup.timeout);
        verdict
    }

    pub(crate) fn run_once(
        &mut self,
        program: &Program,
        scheduler: &mut dyn Scheduler,
        watcher: &mut dyn Watcher,
    ) -> Verdict {
        if self.is_apart() {
            let led = self.lead(program, scheduler, watcher);
            return self.follow(program, led);
        }
        self.skips_states = self.is_unchecked && !watcher.wants_states();
        self.skips_uses = !watcher.wants_uses();
        let verdict = self.run_together(program, scheduler, watcher);
        (self.skips_states, self.skips_uses, self.following.until) = (false, false, 0);
        verdict
    }

    /// Starts a program and lets `driver` choose the moves. Whole states are compared.
    ///
    /// # Errors
    /// The crash, if a side or the invariants panic.
    pub fn drive<T>(
        &mut self,
        program: &Program,
        driver: impl FnOnce(&mut Session<'_>) -> T,
    ) -> Result<T, Box<Divergence>> {
        self.following.until = 0;
        self.drive_as_set(program, driver)
    }

    fn drive_as_set<T>(
        &mut self,
        program: &Program,
        driver: impl FnOnce(&mut Session<'_>) -> T,
    ) -> Result<T, Box<Divergence>> {
        self.wake();
        let result = guarded(|| driver(&mut Session::start(self, program, None)));
        self.rest();
        result.map_err(|message| self.progress.crash(self.progress.running, &message))
    }

    fn wake(&mut self) {
        self.runs += 1;
        self.pulse.store(self.runs << 32, Ordering::Relaxed);
    }

    fn rest(&self) {
        self.pulse.store(0, Ordering::Relaxed);
    }
}

/// What a run that uses up its steps is told.
pub fn step_limit(steps: u64) -> String {
    format!("the limit of {steps} steps (--max-steps)")
}

/// How the name of a limit ends when the other side went on.
pub const ONE_SIDED: &str = "side alone";
