//! Semantic coverage: which rules fired, in which shapes of state, and how far the states went.

use super::extent::{Dimension, Extent, Peak, Sizes};
use crate::engine::{Program, Progress, Semantics, Watcher};
use crate::{Info, Symbol, Use, hash};
use rustc_hash::{FxHashMap, FxHashSet};

/// Pairs of rule and shape are hashed to this many points. That bounds the inputs kept.
const POINTS: usize = 1 << 16;

/// Sizes up to this are ordinary, and earn nothing.
const ORDINARY: u64 = 8;

/// A step that describes only its changes costs about as much as this many nodes.
const STEP_WORK: u64 = 12;

/// A set of coverage points.
pub(super) struct Points(Vec<bool>);

impl Points {
    pub fn new() -> Self {
        Self(vec![false; POINTS])
    }

    /// Whether the point is new.
    pub fn insert(&mut self, point: u16) -> bool {
        !std::mem::replace(&mut self.0[usize::from(point)], true)
    }
}

/// Watches runs and gathers what they cover.
pub(super) struct Coverage {
    /// Each rule's position in the language's table.
    rules: FxHashMap<&'static str, usize>,
    /// How often each rule fired since the last call of `take`.
    fired: Vec<u32>,
    /// For each use met, by its [`identity`]: its position in that table, and its point.
    uses: FxHashMap<[usize; 4], (Option<usize>, u64)>,
    seen: Points,
    /// The points first seen since the last call of `take`.
    fresh: Vec<u16>,
    /// The shape of the state that the next rule fires in.
    shape: u64,
    extent: Extent,
    /// The points of the dimension in which that state is largest, if it is far from ordinary.
    largest: Option<u64>,
    /// The same for its widest integer.
    widest: Option<u64>,
    /// The most that any case here has reached, and what of that is new since the last `take`.
    maxima: [Sizes; 2],
    /// The most that the present case has reached.
    peaks: FxHashMap<u64, u64>,
    forms: FxHashSet<&'static str>,
    work: u64,
}

/// What one case covered.
pub(super) struct Covered {
    /// Positions in the language's rule table, with counts.
    pub rules: Vec<(usize, u32)>,
    pub points: Vec<u16>,
    /// The maxima and the forms of syntax that no earlier case here reached.
    pub maxima: Sizes,
    pub forms: Vec<&'static str>,
    /// One for each dimension in which it went beyond the ordinary.
    pub peaks: Vec<Peak>,
    /// What it cost, in nodes described. Unlike a time, that is the same on every run.
    pub work: u64,
}

impl Coverage {
    pub fn new(info: &Info) -> Self {
        Self {
            rules: info.rules.iter().copied().zip(0..).collect(),
            fired: vec![0; info.rules.len()],
            uses: FxHashMap::default(),
            seen: Points::new(),
            fresh: Vec::new(),
            shape: 0,
            extent: Extent::default(),
            largest: None,
            widest: None,
            maxima: Default::default(),
            peaks: FxHashMap::default(),
            forms: FxHashSet::default(),
            work: 0,
        }
    }

    fn reach(&mut self, point: u64) {
        if self.seen.insert(point as u16) {
            self.fresh.push(point as u16);
        }
    }

    /// The rules of the last case, and the points that no earlier case here reached.
    pub fn take(&mut self) -> Covered {
        let counts = self.fired.iter_mut().map(std::mem::take).enumerate();
        let rules = counts.filter(|(_, count)| *count > 0).collect();
        let maxima = std::mem::take(&mut self.maxima[1]);
        let (points, work) = (std::mem::take(&mut self.fresh), std::mem::take(&mut self.work));
        let mut peaks: Vec<_> =
            self.peaks.drain().map(|(code, size)| Peak::new(code, size)).collect();
        peaks.sort_unstable();
        Covered { rules, points, maxima, forms: Vec::new(), peaks, work }
    }

    /// The same, with the forms of the case's program.
    pub fn take_with(&mut self, semantics: &Semantics, program: &Program) -> Covered {
        let mut forms = Vec::new();
        if !semantics.info.forms.iter().all(|form| self.forms.contains(form)) {
            semantics.forms(program, &mut forms);
            forms.retain(|form| self.forms.insert(form));
        }
        Covered { forms, ..self.take() }
    }

    /// Rewards each doubling of a size.
    fn climb(&mut self, dimension: u64, size: u64) {
        self.reach(point(dimension, size));
        let peak = self.peaks.entry(dimension).or_default();
        *peak = size.max(*peak);
    }

    /// How many nodes of a kind a rule changes in one step is a size too.
    fn note_changes(&mut self, rule: usize, changed: &[Option<Symbol>]) {
        let mut kinds: Vec<_> = changed.iter().map(|kind| kind.map_or(0, Symbol::bits)).collect();
        kinds.sort_unstable();
        for alike in kinds.chunk_by(PartialEq::eq).filter(|alike| alike.len() as u64 > ORDINARY) {
            self.climb(hash::mix(hash::mix(2, alike[0]), rule as u64), alike.len() as u64);
        }
    }

    fn note_extent(&mut self) {
        let sizes = std::mem::take(&mut self.extent.now);
        for (dimension, size) in &sizes.0 {
            if self.maxima[0].raise(*dimension, *size) {
                self.maxima[1].raise(*dimension, *size);
            }
            if *size > ORDINARY {
                self.climb(dimension.code(), *size);
            }
        }
        let far = sizes.0.iter().filter(|(_, size)| *size > 2 * ORDINARY);
        let point = |(dimension, size): &(Dimension, u64)| point(dimension.code(), *size);
        let is_bits = |entry: &&(Dimension, u64)| entry.0 == Dimension::IntegerBits;
        self.widest = far.clone().find(is_bits).map(point);
        self.largest = far.filter(|it| !is_bits(it)).max_by_key(|(_, size)| *size).map(point);
        self.extent.now = sizes;
    }

    /// Everything that the last case covered, given that each case is taken this way.
    pub fn take_whole(&mut self) -> Covered {
        self.fresh.iter().for_each(|point| self.seen.0[usize::from(*point)] = false);
        self.take()
    }
}

/// The same for all sizes from one power of two to the next.
fn point(dimension: u64, size: u64) -> u64 {
    hash::mix(hash::mix(1, dimension), (size - 1).ilog2().into())
}

/// Where a use's names lie, which is quicker to hash than what they say.
fn identity(used: &Use) -> [usize; 4] {
    [used.name.as_ptr().addr(), used.name.len(), used.within.as_ptr().addr(), used.within.len()]
}

impl Watcher for Coverage {
    fn watch(&mut self, progress: &Progress) {
        // The rule names of a side such as a rule file may not be the language's own.
        let mut steps = progress.last.iter().flatten();
        if let Some((step, &rule)) = steps.find_map(|s| Some((s, self.rules.get(s.rule)?))) {
            self.fired[rule] += 1;
            let mut premises = step.premises;
            while premises != 0 {
                if let Some(count) = self.fired.get_mut(premises.trailing_zeros() as usize) {
                    *count += 1;
                }
                premises &= premises - 1;
            }
            self.reach(hash::mix(hash::mix(0, self.shape), rule as u64));
            self.note_changes(rule, &progress.changed);
            for far in [self.largest, self.widest].into_iter().flatten() {
                self.reach(hash::mix(far, rule as u64));
            }
        }
        for used in &progress.uses {
            let rules = &self.rules;
            let (rule, point) = *self.uses.entry(identity(used)).or_insert_with(|| {
                (
                    rules.get(used.name).copied(),
                    hash::mix(hash::text(used.name), hash::text(used.within)),
                )
            });
            let is_own_rule = progress.last[0].as_ref().is_some_and(|step| step.rule == used.name);
            rule.filter(|_| !is_own_rule).inspect(|rule| self.fired[*rule] += 1);
            self.reach(point);
        }
        let described = if progress.is_fresh { progress.states[0].node_count() } else { 0 };
        self.work += STEP_WORK + (described + progress.moves[0].len()) as u64;
        if self.extent.measure(progress) {
            self.note_extent();
        }
        self.shape = progress.shape.unwrap_or_else(|| progress.states[0].census());
    }
}
