//! Which programs one side got right and which wrong, and from that, what a failure turns on.

use super::{Need, Needs};
use rustc_hash::FxHashMap;

/// Later runs add little, and are not kept.
const MAX_RUNS: usize = 1 << 15;
const MAX_CORE: usize = 3;
const NEAR_MISSES: usize = 16;

/// How much a further need must raise the rate of failure in order to join a core.
const LEAST_GAIN: f64 = 1.4;

/// How many generated programs must pass despite a core before it grows.
const LEAST_COUNTEREXAMPLES: f64 = 4.0;

/// A set of runs, one bit each.
#[derive(Clone, Default)]
struct Runs(Vec<u64>);

impl Runs {
    fn insert(&mut self, run: usize) {
        self.0.resize(self.0.len().max(run / 64 + 1), 0);
        self.0[run / 64] |= 1 << (run % 64);
    }

    fn and(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(ours, theirs)| ours & theirs).collect())
    }

    fn remove(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours &= !theirs);
    }

    fn count(&self) -> f64 {
        self.0.iter().map(|word| word.count_ones()).sum::<u32>().into()
    }
}

/// The few needs of a shrunk program that best tell failing programs from passing ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Core {
    pub needs: Needs,
    /// The share of generated programs with all of them that fail.
    pub strike_rate: f64,
}

impl Core {
    /// Whether a program that has it may be taken to fail because of it.
    pub fn is_reliable(&self) -> bool {
        self.strike_rate >= 0.75
    }

    pub fn is_likely(&self) -> bool {
        self.strike_rate >= 0.5
    }
}

#[derive(Default)]
pub(crate) struct Evidence {
    having: FxHashMap<Need, Runs>,
    passed: Runs,
    failed: Runs,
    /// The runs of whole generated programs, rather than of the shrinker's candidates.
    generated: Runs,
    runs: usize,
}

impl Evidence {
    /// Notes a generated program.
    pub fn note(&mut self, needs: &Needs, has_failed: bool) {
        if let Some(run) = self.add(needs, has_failed) {
            self.generated.insert(run);
        }
    }

    /// Notes a shrunk program, and the last few that passed on the way to it.
    pub fn note_shrunk(&mut self, needs: &Needs, near_misses: &[Needs]) {
        self.add(needs, true);
        for needs in near_misses.iter().rev().take(NEAR_MISSES) {
            self.add(needs, false);
        }
    }

    fn add(&mut self, needs: &Needs, has_failed: bool) -> Option<usize> {
        let run = Some(self.runs).filter(|run| *run < MAX_RUNS)?;
        self.runs += 1;
        needs.iter().for_each(|need| self.having.entry(need).or_default().insert(run));
        if has_failed { &mut self.failed } else { &mut self.passed }.insert(run);
        Some(run)
    }

    fn among(&self, runs: &Runs, needs: impl IntoIterator<Item = Need>) -> Runs {
        let narrow = |runs: Runs, need| {
            self.having.get(need).map(|having| runs.and(having)).unwrap_or_default()
        };
        needs.into_iter().fold(runs.clone(), narrow)
    }

    /// The failures that none of `others` accounts for.
    fn unexplained(&self, others: &[&Core]) -> Runs {
        let mut failed = self.failed.clone();
        others
            .iter()
            .for_each(|other| failed.remove(&self.among(&self.failed, other.needs.iter())));
        failed
    }

    /// The form of syntax that the fewest generated programs share, if most lack it.
    pub fn rarest_form(&self, needs: &Needs) -> Option<Need> {
        let counted = needs.forms().map(|form| (self.among(&self.generated, [form]).count(), form));
        let (count, form) = counted.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (2.0 * count < self.generated.count()).then_some(form)
    }

    /// A core whose needs are given.
    pub fn rated(&self, needs: Needs, others: &[&Core]) -> Core {
        let failed = self.among(&self.unexplained(others), needs.iter()).count().max(1.0);
        let passed = self.among(&self.passed.and(&self.generated), needs.iter()).count();
        Core { strike_rate: failed / (failed + passed + 1.0), needs }
    }

    /// The core among the needs of a shrunk program, given the cores of failures that are known to be others.
    pub fn core(&self, needs: &Needs, others: &[&Core]) -> Core {
        // The shrunk program is one failure. The doubt favours needs that many failures share.
        let rate = |failed: &Runs, passed: &Runs| {
            let generated = passed.and(&self.generated).count();
            let passed = generated + (passed.count() - generated) / NEAR_MISSES as f64;
            failed.count() / (failed.count() + passed + 2.0)
        };
        let (mut failed, mut passed) = (self.unexplained(others), self.passed.clone());
        let mut chosen = Vec::new();
        // A few programs that pass may only have left the wrong result unused.
        let is_refuted = |passed: &Runs, chosen: &[Need]| match chosen {
            [] => passed.count() > 0.0,
            _ => passed.and(&self.generated).count() >= LEAST_COUNTEREXAMPLES,
        };
        while chosen.len() < MAX_CORE && is_refuted(&passed, &chosen) {
            let rated = needs.iter().map(|need| {
                let (failed, passed) = (self.among(&failed, [need]), self.among(&passed, [need]));
                (rate(&failed, &passed), need, failed, passed)
            });
            let telling = rated.filter(|(.., left)| left.count() < passed.count());
            let best = telling.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.len().cmp(&a.1.len())));
            match best {
                Some(best) if chosen.is_empty() || best.0 > rate(&failed, &passed) * LEAST_GAIN => {
                    chosen.push(best.1);
                    (failed, passed) = (best.2, best.3);
                }
                _ => break,
            }
        }
        self.rated(chosen.into_iter().collect(), others)
    }
}
