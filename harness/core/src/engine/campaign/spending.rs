//! Shares a campaign's work among the ways of making a case.

use crate::generate::REACHES;
use fastrand::Rng;
use serde::{Deserialize, Serialize};

/// How a case was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    /// With no feedback.
    Fresh,
    /// By a change to an input that was cheap to run.
    Edit,
    /// After an input that went far in some dimension, to pass this one of the
    /// [thresholds](crate::generate::Tails).
    Far(usize),
}

const WAYS: usize = 2 + REACHES;

impl Way {
    fn all() -> impl Iterator<Item = Self> {
        [Self::Fresh, Self::Edit].into_iter().chain((0..REACHES).map(Self::Far))
    }

    fn index(self) -> usize {
        match self {
            Self::Fresh => 0,
            Self::Edit => 1,
            Self::Far(threshold) => 2 + threshold,
        }
    }

    /// How many times a fresh case's cost it is taken to have, until it has been tried.
    fn presumed_cost(self) -> f64 {
        if let Self::Far(threshold) = self { f64::from(2 << threshold) } else { 1.0 }
    }
}

/// How the work of the far cases is divided. The last threshold gets most, since a case that passes
/// it passes all.
const FAR_SHARES: [f64; REACHES] = [0.05, 0.17, 0.17, 0.17, 0.09, 0.35];

/// The parts of the work that go to each way.
#[derive(Clone, Copy)]
pub(super) struct Shares {
    pub fresh: f64,
    pub edit: f64,
    pub far: f64,
}

impl Shares {
    fn of(self, way: Way) -> f64 {
        match way {
            Way::Fresh => self.fresh,
            Way::Edit => self.edit,
            Way::Far(threshold) => self.far * FAR_SHARES[threshold],
        }
    }
}

/// For each way of making a case, the cases so far and what they cost.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Spending {
    cases: [u64; WAYS],
    work: [u64; WAYS],
}

impl Spending {
    pub(super) fn note(&mut self, way: Way, work: u64) {
        let at = way.index();
        self.cases[at] = self.cases[at].saturating_add(1);
        self.work[at] = self.work[at].saturating_add(work);
    }

    /// Draws a way so that each gets its share of the work, however costly its cases are.
    pub(super) fn draw(&self, shares: Shares, rng: &mut Rng) -> Way {
        let (cases, work) = (self.cases.map(|n| n as f64), self.work.map(|n| n as f64));
        let usual = (work[0] + 1.0) / (cases[0] + 1.0);
        let weight = |way: Way| {
            let at = way.index();
            shares.of(way) * (cases[at] + 1.0) / (work[at] + usual * way.presumed_cost())
        };
        let mut roll = rng.f64() * Way::all().map(weight).sum::<f64>();
        let is_hit = |way: &Way| {
            roll -= weight(*way);
            roll < 0.0
        };
        Way::all().find(is_hit).unwrap_or(Way::Fresh)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_gets_its_share_of_the_work_whatever_its_cases_cost() {
        let (mut spending, mut rng) = (Spending::default(), Rng::with_seed(1));
        let shares = Shares { fresh: 0.3, edit: 0.2, far: 0.5 };
        let costs = [100, 10, 150, 100, 900, 2_000, 2_000, 5_000];
        for _ in 0..200_000 {
            let way = spending.draw(shares, &mut rng);
            spending.note(way, costs[way.index()]);
        }
        let total = spending.work.iter().sum::<u64>() as f64;
        for way in Way::all() {
            let share = spending.work[way.index()] as f64 / total;
            assert!((share / shares.of(way) - 1.0).abs() < 0.25, "{way:?}: {spending:?}");
        }
    }
}
