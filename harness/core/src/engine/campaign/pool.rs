//! What each case is made from: fresh bytes, a given program, or an input that reached new coverage.

use super::Campaign;
use super::inputs::{blind_input, mutated, with_tails};
use super::parents::{Holder, Parent, Parents, Source, Usable};
use super::spending::{Shares, Way};
use super::steering::Steering;
use crate::generate::{REACHES, TailBytes};
use crate::hash;
use fastrand::Rng;
use std::collections::VecDeque;
use std::sync::Arc;

/// How far workers may run ahead of the merged results; less far where steering has to wait
/// for them.
const LAG: u64 = 1024;
const LAG_APART: u64 = 192;

/// Where a campaign [ramps up](Pool::ramps_up), so many cases push no dimension far. Most bugs show
/// in those, and sooner.
const SMALL_CASES: u64 = 64;

/// Its first cases may run ahead only this far, and a quarter of their number. It is more than a
/// worker claims at once.
const FIRST_LAG: u64 = 64;

/// Making an edit costs about as much again as its work says.
const SHARES: Shares = Shares { fresh: 0.35, edit: 0.12, far: 0.53 };

/// A large program takes another process long to run, and far longer to shrink.
const SHARES_OUTSIDE: Shares = Shares { fresh: 0.45, edit: 0.45, far: 0.1 };

const SHARES_WITHOUT_TAILS: Shares = Shares { fresh: 0.5, edit: 0.5, far: 0.0 };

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
    /// The most that a case lies beyond its [horizon](Self::horizon).
    lag: u64,
    /// How many cases have been merged.
    pub merged: u64,
    pub parents: Parents,
    shares: Shares,
    /// Whether it starts with small programs, and turns to large ones as soon as it has parents.
    ramps_up: bool,
    given: Vec<Source>,
    /// Whether generated programs may be edited as text.
    edits_programs: bool,
    /// What was known after each case that changed it, oldest first.
    steerings: VecDeque<(u64, Arc<Steering>)>,
}

impl Pool {
    pub fn new(campaign: &Campaign, is_apart: bool) -> Self {
        let semantics = &campaign.setup.semantics;
        let (has_tails, is_outside) =
            (semantics.info.draws_tails_first, campaign.setup.has_outside_side());
        Self {
            lag: if is_apart && campaign.time.is_none() { LAG_APART } else { LAG },
            merged: 0,
            parents: Parents::default(),
            shares: match (has_tails, is_outside) {
                (true, false) => SHARES,
                (true, true) => SHARES_OUTSIDE,
                (false, _) => SHARES_WITHOUT_TAILS,
            },
            ramps_up: campaign.feedback && has_tails && !is_outside,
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
        kept.into_iter().for_each(|parent| self.parents.add(self.merged, parent));
        self.merged += 1;
    }

    /// Case `number` depends only on the cases before this one.
    pub fn horizon(&self, number: u64) -> u64 {
        let most = if self.ramps_up { FIRST_LAG + number / 4 } else { u64::MAX };
        number.saturating_sub(self.lag.min(most))
    }

    /// This shard's case `number`, which is case `index` of the whole campaign.
    pub fn recipe(&self, seed: u64, number: u64, index: u64) -> (Way, Recipe) {
        if index < self.given.len() as u64 {
            return (Way::Fresh, Recipe::Given(index as usize));
        }
        let (mut rng, fresh) = (Rng::with_seed(hash::mix(!seed, index)), blind_input(seed, index));
        if !self.given.is_empty() && rng.bool() {
            let parents = [(); 2].map(|()| self.given[rng.usize(..self.given.len())].clone());
            return (Way::Fresh, Recipe::Mutant(parents, fresh));
        }
        if self.ramps_up && index < SMALL_CASES {
            return (Way::Fresh, Recipe::Bytes(with_tails(fresh, TailBytes::pushing_nothing)));
        }
        let Some(usable) = self.parents.before(self.horizon(number)) else {
            return (Way::Fresh, Recipe::Bytes(fresh));
        };
        let way = usable.spending().draw(self.shares, &mut rng);
        let recipe = match way {
            Way::Fresh => Recipe::Bytes(fresh),
            Way::Edit => self.edit(&usable, fresh, &mut rng),
            Way::Far(threshold) => Recipe::Bytes(far_input(&usable, threshold, fresh, &mut rng)),
        };
        (way, recipe)
    }

    fn edit(&self, usable: &Usable<'_>, fresh: Vec<u8>, rng: &mut Rng) -> Recipe {
        let parents = [(); 2].map(|()| usable.cheap(rng).source.clone());
        match &parents {
            [Source::Bytes(bytes), other] if !self.edits_programs => {
                let other = if let Source::Bytes(other) = other { other } else { bytes };
                Recipe::Bytes(mutated(bytes, other, rng))
            }
            _ => Recipe::Mutant(parents, fresh),
        }
    }
}

/// Bytes that pass this one of the thresholds: those that hold a record at a lesser size, or fresh
/// ones, in a dimension that has reached something or in any.
fn far_input(usable: &Usable<'_>, threshold: usize, fresh: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    // Few cases can be run at the far thresholds, so chance has least to offer there.
    let repeats = rng.u8(..5) < if threshold < REACHES / 2 { 1 } else { 3 };
    let bytes = match repeats.then(|| usable.record_holder(threshold, rng)).flatten() {
        Some(Holder { bytes, is_recent: true }) => bytes.to_vec(),
        // It has been tried as it is.
        Some(Holder { bytes, .. }) => mutated(bytes, bytes, rng),
        None => match usable.far_tails(rng).filter(|_| rng.bool()) {
            Some(tails) => with_tails(fresh, |_| tails),
            None => fresh,
        },
    };
    with_tails(bytes, |tails| tails.reaching(threshold))
}
