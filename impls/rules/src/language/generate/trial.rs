//! Runs a program, or a statement, to see whether it is worth having.

use crate::language::model::Model;
use crate::store::Id;
use rustc_hash::FxHashSet;
use twinstep_core::{Ending, Limits};

/// What a trial may spend.
#[derive(Clone, Copy)]
pub struct Allowance {
    steps: usize,
    /// By how much `max-work` and `max-depth` are divided.
    thrift: u32,
}

impl Allowance {
    pub const STATEMENT: Self = Self { steps: 120, thrift: 8 };
    pub const PROGRAM: Self = Self { steps: 600, thrift: 1 };
}

/// How a trial ended.
#[derive(Clone, Copy)]
pub struct Trial {
    pub state: Id,
    /// How many rules it used.
    pub effort: usize,
    pub has_value: bool,
}

impl Model {
    /// Runs a state by its first derivations. None if that would be inconclusive. A run that ends
    /// in the same term as `earlier` is taken to end alike, since outcomes can be costly.
    pub(super) fn try_out(
        &mut self,
        state: Id,
        allowance: Allowance,
        earlier: Option<Trial>,
    ) -> Option<Trial> {
        let bounds = self.settings.bounds;
        self.engine.bounds.work = bounds.work / u64::from(allowance.thrift);
        self.engine.bounds.depth = bounds.depth / allowance.thrift.isqrt();
        let run = self.run_for(state, allowance.steps);
        self.engine.bounds = bounds;
        let (state, effort, may_end) = run?;
        let has_value =
            match earlier.filter(|earlier| self.term_of(earlier.state) == self.term_of(state)) {
                Some(earlier) => earlier.has_value,
                None if !may_end || !self.is_finished(state).ok()? => false,
                None => match self.ending(state).ok()? {
                    Some(Ending::Limit(_)) => return None,
                    Some(Ending::Done(outcome)) => outcome.error.is_none(),
                    _ => false,
                },
            };
        Some(Trial { state, effort, has_value })
    }

    /// The last state, the rules used, and whether the rules got there soundly.
    fn run_for(&mut self, mut state: Id, steps: usize) -> Option<(Id, usize, bool)> {
        let (mut seen, mut applied, spent) = (FxHashSet::default(), Vec::new(), self.engine.spent);
        let is_big_step = self.settings.relation.is_none();
        for _ in 0..steps {
            let Some(step) = self.steps(state, 1).complete().ok()?.pop() else {
                return Some((state, applied.len(), !is_big_step));
            };
            self.engine.unfold(&step, &mut applied, &mut Vec::new());
            state = self.result(&step);
            let is_ground = self.arena().is_ground(state);
            let is_small =
                u64::from(self.arena().size(state)) <= self.most_items(Limits::CAMPAIGN) / 2;
            let is_cheap = self.engine.spent - spent <= self.engine.bounds.work;
            if !(is_small && is_cheap) {
                return None;
            } else if is_big_step || !is_ground {
                return Some((state, applied.len(), is_ground));
            } else if !seen.insert(state) {
                return None;
            }
        }
        None
    }
}
