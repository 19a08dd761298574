//! What each case is made from: fresh bytes, a given program, or an input that reached new coverage.

use super::Campaign;
use super::inputs::{blind_input, mutated};
use super::steering::Steering;
use crate::hash;
use fastrand::Rng;
use std::collections::VecDeque;
use std::sync::Arc;

/// How far workers may run ahead of the merged results; less far where steering has to wait
/// for them.
const LAG: u64 = 1024;
const LAG_APART: u64 = 192;

/// Mutation favours the newest inputs, whose coverage was the hardest to reach.
const RECENT: usize = 512;

/// A parent is the cheapest of up to this many, so that large ones do not take all the time.
const RIVALS: usize = 4;

/// What a program came from.
#[derive(Clone)]
pub(super) enum Source {
    Bytes(Arc<[u8]>),
    Text(Arc<str>),
}

/// An input that reached new coverage.
pub(super) struct Parent {
    pub source: Source,
    /// What its run [cost](super::coverage::Covered::work).
    pub work: u64,
}

/// How to make a case's program.
pub(super) enum Recipe {
    Bytes(Vec<u8>),
    /// This one of the campaign's corpus.
    Given(usize),
    /// An edit of the first, with parts of the second; or else these bytes.
    Mutant([Source; 2], Vec<u8>),
}

/// The inputs kept so far.
pub(super) struct Pool {
    /// Case n depends only on the cases before n − `lag`.
    pub lag: u64,
    /// How many cases have been merged.
    pub merged: u64,
    /// Each input with the number of its case, in order.
    pub kept: Vec<(u64, Parent)>,
    given: Vec<Source>,
    /// Whether generated programs may be edited as text.
    edits_programs: bool,
    /// What was known after each case that changed it, oldest first.
    steerings: VecDeque<(u64, Arc<Steering>)>,
}

impl Pool {
    pub fn new(campaign: &Campaign, is_apart: bool) -> Self {
        let semantics = &campaign.setup.semantics;
        Self {
            lag: if is_apart && campaign.time.is_none() { LAG_APART } else { LAG },
            merged: 0,
            kept: Vec::new(),
            given: campaign
                .corpus
                .iter()
                .map(|case| Source::Text(semantics.print(&case.program).into()))
                .collect(),
            // An edit may bring in what was left out, or what another implementation never claimed.
            edits_programs: semantics.info.allows_edits
                && campaign.without.is_empty()
                && campaign.setup.sides.iter().all(|side| side.argument.is_none()),
            steerings: VecDeque::new(),
        }
    }

    /// Publishes what is known as of the cases merged.
    pub fn learn(&mut self, steering: Steering) {
        if self.steerings.back().is_none_or(|(_, last)| **last != steering) {
            self.steerings.push_back((self.merged, steering.into()));
        }
        while self.steerings.get(1).is_some_and(|(since, _)| since + self.lag <= self.merged) {
            self.steerings.pop_front();
        }
    }

    /// What case `number` may rely on.
    pub fn steering(&self, number: u64) -> Arc<Steering> {
        let usable = self.steerings.iter().rfind(|(since, _)| since + self.lag <= number);
        usable.or(self.steerings.front()).map(|(_, steering)| steering.clone()).unwrap_or_default()
    }

    /// Counts one more case as merged, keeping its inputs that reached new coverage.
    pub fn advance(&mut self, kept: Vec<Parent>) {
        self.kept.extend(kept.into_iter().map(|parent| (self.merged, parent)));
        self.merged += 1;
    }

    /// This shard's case `number`, which is case `index` of the whole campaign.
    pub fn recipe(&self, seed: u64, number: u64, index: u64) -> Recipe {
        if index < self.given.len() as u64 {
            return Recipe::Given(index as usize);
        }
        let usable = &self.kept[..self.kept.partition_point(|(kept, _)| kept + self.lag < number)];
        let (mut rng, fresh) =
            (Rng::with_seed(hash::mix(!seed, index)), || blind_input(seed, index));
        if !self.given.is_empty() && rng.bool() {
            return Recipe::Mutant(
                [(); 2].map(|()| self.given[rng.usize(..self.given.len())].clone()),
                fresh(),
            );
        }
        if usable.is_empty() || rng.bool() {
            return Recipe::Bytes(fresh());
        }
        let parents = [(); 2].map(|()| {
            let oldest = if rng.bool() { 0 } else { usable.len().saturating_sub(RECENT) };
            let rivals =
                (0..=rng.usize(..RIVALS)).map(|_| &usable[rng.usize(oldest..usable.len())].1);
            rivals.min_by_key(|parent| parent.work).expect("there is one").source.clone()
        });
        match &parents {
            [Source::Bytes(parent), other] if !self.edits_programs || rng.u8(..3) > 0 => {
                Recipe::Bytes(mutated(
                    parent,
                    if let Source::Bytes(other) = other { other } else { parent },
                    &mut rng,
                ))
            }
            _ => Recipe::Mutant(parents, fresh()),
        }
    }
}
