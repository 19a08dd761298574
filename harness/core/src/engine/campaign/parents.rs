//! The inputs that reached new coverage, and the choice of one to mutate.

use super::Spending;
use super::coverage::Covered;
use super::extent::{Dimension, Peak};
use super::inputs::tail_bytes;
use crate::generate::{TailBytes, power_of};
use fastrand::Rng;
use std::sync::Arc;

/// An edit's parent is the cheapest of this many, since an edit changes little of a large program.
const RIVALS: usize = 3;

/// How often a parent of some sort is drawn for, before none is taken.
const DRAWS: usize = 24;

/// What a program came from.
#[derive(Clone)]
pub(super) enum Source {
    Bytes(Arc<[u8]>),
    Text(Arc<str>),
}

/// An input that reached new coverage.
pub(super) struct Parent {
    pub source: Source,
    /// What its run [cost](Covered::work).
    pub work: u64,
    /// Its [peaks](Covered::peaks).
    pub peaks: Vec<Peak>,
    /// The campaign's, as of this case. Later cases go by it, so it is stored with the input.
    pub spending: Spending,
}

impl Parent {
    pub fn new(source: Source, covered: Covered, spending: Spending) -> Self {
        Self { source, work: covered.work, peaks: covered.peaks, spending }
    }
}

#[derive(Default)]
pub(super) struct Parents {
    /// Each with the number of its case, in order.
    all: Vec<(u64, Parent)>,
    /// Each peak with the positions of the parents that have it, in the order of the first.
    peaks: Vec<(Peak, Vec<usize>)>,
}

impl Parents {
    pub fn add(&mut self, number: u64, parent: Parent) {
        for peak in &parent.peaks {
            match self.peaks.iter_mut().find(|(known, _)| known == peak) {
                Some((_, holders)) => holders.push(self.all.len()),
                None => self.peaks.push((*peak, vec![self.all.len()])),
            }
        }
        self.all.push((number, parent));
    }

    /// Those from the cases before `number`, if there are any.
    pub fn before(&self, number: u64) -> Option<Usable<'_>> {
        let count = self.all.partition_point(|(kept, _)| *kept < number);
        let peaks = self.peaks.partition_point(|(_, holders)| holders[0] < count);
        (count > 0).then(|| Usable { all: &self.all[..count], peaks: &self.peaks[..peaks], number })
    }
}

/// The parents that a case may have.
pub(super) struct Usable<'a> {
    all: &'a [(u64, Parent)],
    peaks: &'a [(Peak, Vec<usize>)],
    /// They are from the cases before this one.
    number: u64,
}

/// An input that pushes some dimension.
pub(super) struct Holder<'a> {
    pub bytes: &'a [u8],
    /// Whether it is from the later half of the campaign so far.
    pub is_recent: bool,
}

impl Usable<'_> {
    pub fn spending(&self) -> &Spending {
        &self.all[self.all.len() - 1].1.spending
    }

    fn one_of(&self, positions: &[usize], rng: &mut Rng) -> &(u64, Parent) {
        let usable = positions.partition_point(|at| *at < self.all.len());
        &self.all[positions[rng.usize(..usable)]]
    }

    /// One that is quick to run. Two in five have a wide integer, and one in five some other peak.
    pub fn cheap(&self, rng: &mut Rng) -> &Parent {
        let wide = self.peaks.iter().filter(|(peak, _)| peak.is_of(Dimension::IntegerBits));
        let peak = match rng.u8(..5) {
            0 | 1 => rng.choice(wide.collect::<Vec<_>>()),
            2 => rng.choice(self.peaks),
            _ => None,
        };
        let rivals = (0..RIVALS).map(|_| match peak {
            Some((_, positions)) => &self.one_of(positions, rng).1,
            None => &self.all[rng.usize(..self.all.len())].1,
        });
        rivals.min_by_key(|parent| parent.work).expect("there is one")
    }

    /// One with a peak that is wanted, whose bytes fall short of this one of the thresholds. Each peak
    /// is as likely as another, so the rare ones gain.
    fn holder(
        &self,
        threshold: usize,
        is_wanted: impl Fn(Peak) -> bool,
        rng: &mut Rng,
    ) -> Option<Holder<'_>> {
        (0..DRAWS).find_map(|_| {
            let (_, positions) = rng.choice(self.peaks).filter(|(peak, _)| is_wanted(*peak))?;
            let (number, Parent { source: Source::Bytes(bytes), .. }) = self.one_of(positions, rng)
            else {
                return None;
            };
            let is_recent = *number >= self.number / 2;
            (tail_bytes(bytes)?.reach()? < threshold).then_some(Holder { bytes, is_recent })
        })
    }

    /// The tails of one that went far.
    pub fn far_tails(&self, rng: &mut Rng) -> Option<TailBytes> {
        tail_bytes(self.holder(usize::MAX, |_| true, rng)?.bytes)
    }

    /// One at or next to the record in a dimension that no input has taken past this one of the thresholds.
    pub fn record_holder(&self, threshold: usize, rng: &mut Rng) -> Option<Holder<'_>> {
        let is_open = |peak: Peak| {
            let rivals = self.peaks.iter().filter(|(other, _)| other.dimension == peak.dimension);
            let record = rivals.fold(peak.power, |record, (other, _)| record.max(other.power));
            record < power_of(threshold) && record <= peak.power + 1
        };
        self.holder(threshold, is_open, rng)
    }
}

#[cfg(test)]
mod tests {
    use super::super::inputs::{blind_input, with_tails};
    use super::*;
    use std::collections::BTreeSet;

    /// The parents of cases 0, 1 and so on, each with the threshold that it asked for and one size.
    fn parents(all: &[(usize, u64, u64)]) -> Parents {
        let mut parents = Parents::default();
        for (&(threshold, dimension, size), number) in all.iter().zip(0..) {
            let mut bytes = with_tails(blind_input(0, number), |tails| tails.reaching(threshold));
            bytes[0] = number as u8;
            let (source, peaks) = (Source::Bytes(bytes.into()), vec![Peak::new(dimension, size)]);
            parents.add(number, Parent { source, work: 1, peaks, spending: Spending::default() });
        }
        parents
    }

    fn record_holders(parents: &Parents, before: u64, threshold: usize) -> BTreeSet<u8> {
        let (usable, mut rng) = (parents.before(before).unwrap(), Rng::with_seed(1));
        (0..100).filter_map(|_| Some(usable.record_holder(threshold, &mut rng)?.bytes[0])).collect()
    }

    #[test]
    fn a_record_is_repeated_at_a_greater_size_until_some_input_has_got_there() {
        let parents = parents(&[(0, 7, 9), (2, 7, 33), (0, 8, 9), (4, 7, 129)]);
        assert_eq!(record_holders(&parents, 3, 4), [1, 2].into());
        assert_eq!(record_holders(&parents, 4, 4), [2].into());
        assert_eq!(record_holders(&parents, 4, 5), [2, 3].into());
        assert_eq!(record_holders(&parents, 4, 0), [].into());
        assert!(parents.before(0).is_none());
    }
}
