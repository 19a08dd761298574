//! Campaigns: many generated cases, on many threads, with one result for one seed.
//!
//! Cases are numbered. Workers run them in any order, and one thread merges their results in
//! order. Case n may mutate only inputs kept well before it, so neither the number of workers nor
//! a restart changes what it is.

mod atomic;
mod causes;
mod coverage;
mod detour;
mod distil;
mod extent;
mod filing;
mod finding;
mod folder;
mod groups;
mod hunt;
mod inputs;
mod inquest;
mod known;
mod ledger;
mod merge;
mod mutation;
mod pace;
mod parents;
mod pool;
mod runner;
mod spending;
mod steering;
mod summary;
mod triage;
mod trial;
mod vigil;
mod worker;

pub use atomic::write_atomically;
pub use distil::{Distilled, Grain, distil};
pub use finding::Finding;
pub use folder::Folder;
pub(crate) use folder::finding_file;
pub use groups::Group;
pub use hunt::{Catch, hunt};
pub use inputs::{Input, blind_input, filled};
pub use known::Known;
pub use merge::merge;
pub use spending::Spending;
pub use summary::{CAMPAIGN_FORMAT, Identity, Sample, Shard, Summary};
pub use vigil::{HUNG_EXIT_CODE, blame_cases_in_flight};

use super::{Case, Lockstep, Panel, STACK_BYTES, Setup, kill_children};
use crate::{Error, Features, hash};
use ledger::Ledger;
use pool::Pool;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, PoisonError, mpsc};
use std::time::Duration;
use vigil::Vigil;

/// How often progress is shown and the bounds are looked at.
const TICK: Duration = Duration::from_millis(50);

/// What a campaign does.
#[derive(Clone)]
pub struct Campaign {
    /// The sides.
    pub setup: Setup,
    /// The features put in.
    pub with: Vec<String>,
    /// The features left out.
    pub without: Vec<String>,
    /// The user's own programs, which run first and are then mutated.
    pub corpus: Vec<Case>,
    /// The seed.
    pub seed: u64,
    /// This machine's share of the cases.
    pub shard: Shard,
    /// Whether inputs that reach new coverage are mutated.
    pub feedback: bool,
    /// Stop after this many cases, over all shards.
    pub cases: Option<u64>,
    /// Stop after this much wall time, over all resumptions.
    pub time: Option<Duration>,
    /// Stop at the first finding that is not known.
    pub stops_at_first: bool,
    /// The number of workers.
    pub jobs: usize,
    /// Findings that are counted but fail nothing.
    pub known: Known,
    /// Whether a supervisor restarts this process, so that it may exit when a step hangs.
    pub supervised: bool,
}

/// What workers and the merging thread share.
struct Shared<'a> {
    campaign: &'a Campaign,
    features: Features,
    /// The next case that no worker has claimed.
    unclaimed: AtomicU64,
    end: u64,
    halt: AtomicBool,
    /// The kept inputs, with the number of cases merged.
    pool: Mutex<Pool>,
    merged: Condvar,
    vigil: Vigil,
}

impl Campaign {
    /// A campaign with one worker, feedback and no bound.
    pub fn new(setup: Setup, seed: u64) -> Self {
        Self {
            setup,
            with: Vec::new(),
            without: Vec::new(),
            corpus: Vec::new(),
            seed,
            shard: Shard::WHOLE,
            feedback: true,
            cases: None,
            time: None,
            stops_at_first: false,
            jobs: 1,
            known: Known::default(),
            supervised: false,
        }
    }

    /// What decides which cases it runs and what it makes of them.
    pub fn identity(&self) -> Identity {
        let rights: Vec<_> = self.setup.rights().iter().map(ToString::to_string).collect();
        Identity {
            language: self.setup.semantics.info.name.to_owned(),
            left: self.setup.sides[0].to_string(),
            right: rights.join(", "),
            flags: self.setup.flags(),
            with: self.with.clone(),
            without: self.without.clone(),
            limits: self.setup.limits,
            feedback: self.feedback,
            corpus: (!self.corpus.is_empty()).then(|| {
                let mark = self
                    .corpus
                    .iter()
                    .fold(0, |mark, case| hash::mix(mark, hash::text(&case.text)));
                format!("{}-programs-{:06x}", self.corpus.len(), mark >> 40)
            }),
            seed: self.seed,
            shard: self.shard,
        }
    }

    /// The features that its generator uses, given what the sides support.
    ///
    /// # Errors
    /// If one is unknown.
    pub fn features(&self, lockstep: &Lockstep) -> Result<Features, Error> {
        lockstep.supported(self.setup.semantics.features(&self.with, &self.without)?)
    }

    /// Starts the sides and gives them a program, as a check before a long wait.
    ///
    /// # Errors
    /// If one does not start, or can run nothing.
    pub fn try_sides(&self) -> Result<(), Error> {
        let mut panel = Panel::new(&self.setup)?;
        let features =
            panel.supported(self.setup.semantics.features(&self.with, &self.without)?)?;
        let mut external = panel.pairs.iter_mut().filter(|pair| pair.setup.is_external());
        external.try_for_each(|pair| trial::try_out(pair, &features))
    }

    /// Runs until a bound is reached or `interrupted` is set, resuming what `folder` holds.
    ///
    /// # Errors
    /// If a side does not start, the generator fails, or the folder cannot be written.
    pub fn run(
        &self,
        folder: Option<&Folder>,
        interrupted: &AtomicBool,
        on_progress: &mut dyn FnMut(&Summary),
    ) -> Result<Summary, Error> {
        let panel = Panel::new(&self.setup)?;
        let features =
            panel.supported(self.setup.semantics.features(&self.with, &self.without)?)?;
        let vigil = Vigil::new(self, folder)?;
        let (mut ledger, mut pool) = Ledger::open(
            self,
            folder,
            vigil.watch(panel),
            features.clone(),
            interrupted,
            on_progress,
        )?;
        pool.learn(ledger.steering());
        let shared = Shared {
            campaign: self,
            unclaimed: AtomicU64::new(ledger.summary.programs),
            end: self.cases.map_or(u64::MAX, |cases| self.shard.share_of(cases)),
            halt: AtomicBool::new(false),
            pool: Mutex::new(pool),
            merged: Condvar::new(),
            features,
            vigil,
        };
        let threads =
            rayon::ThreadPoolBuilder::new().num_threads(self.jobs).stack_size(STACK_BYTES);
        let threads = threads.build().map_err(|e| Error::usage(format!("--jobs: {e}")))?;
        threads.in_place_scope(|scope| {
            let (sender, results) = mpsc::channel();
            for slot in 0..self.jobs {
                let (shared, sender) = (&shared, sender.clone());
                scope.spawn(move |_| {
                    if let Err(error) = worker::work(shared, slot, &sender) {
                        let _ = sender.send(Err(error));
                    }
                });
            }
            drop(sender);
            let _halt = HaltOnDrop(&shared);
            shared.merge_results(&results, &mut ledger)?;
            shared.halt.store(true, Ordering::Relaxed);
            ledger.close(shared.end)
        })
    }
}

/// Stops the workers however the merging thread leaves.
struct HaltOnDrop<'a>(&'a Shared<'a>);

impl Drop for HaltOnDrop<'_> {
    fn drop(&mut self) {
        let _pool = self.0.pool();
        self.0.halt.store(true, Ordering::Relaxed);
        self.0.merged.notify_all();
        // A worker may be waiting for a child, whose answer is no longer wanted.
        if self.0.campaign.supervised {
            kill_children();
        }
    }
}

impl Shared<'_> {
    fn pool(&self) -> std::sync::MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn merge_results(
        &self,
        results: &mpsc::Receiver<Result<worker::Batch, Error>>,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        let mut early = BTreeMap::new();
        while !ledger.should_stop() {
            match results.recv_timeout(TICK) {
                Ok(batch) => early.extend(batch?.into_iter().map(|tried| (tried.number, tried))),
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                Err(mpsc::RecvTimeoutError::Disconnected) => break,
            }
            for batch in results.try_iter() {
                early.extend(batch?.into_iter().map(|tried| (tried.number, tried)));
            }
            while let Some(tried) =
                early.remove(&ledger.summary.programs).filter(|_| !ledger.should_stop())
            {
                let kept = ledger.enter(tried)?;
                let mut pool = self.pool();
                pool.advance(kept);
                if ledger.is_apart || self.campaign.setup.is_external() {
                    pool.learn(ledger.steering());
                    self.merged.notify_all();
                    drop(pool);
                    ledger.tick()?;
                }
            }
            self.merged.notify_all();
            if ledger.attends_when_idle() {
                ledger.attend(1, false)?;
            }
            if self.campaign.time.is_some() {
                self.pool().learn(ledger.steering());
            }
            ledger.tick()?;
        }
        Ok(())
    }
}
