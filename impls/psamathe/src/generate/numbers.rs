//! The numbers of a program. It keeps to a few, so that amounts suffice and keys are found.

use super::Builder;
use arbitrary::Unstructured;
use twinstep_core::Symbol;
use twinstep_core::generate::boundary;

/// Numbers this far apart are equal to whatever keeps too few of their bits.
const STRIDES: [u64; 5] = [1 << 8, 1 << 16, 1 << 31, 1 << 32, 1 << 53];
/// A series that starts here or lower stays within the limit.
const MAX_START: u64 = 1 << 62;

impl Builder<'_> {
    /// Makes the program one about numbers at which representations change.
    pub(super) fn favour_boundaries(&mut self) {
        // Sums of the very largest are inconclusive.
        let bits = if self.percent(30) { 63 } else { 54 };
        let [first, second] = [(); 2].map(|()| {
            boundary(&mut Unstructured::new(&[self.rng.u8(..), self.rng.u8(..)]), bits) as u64
        });
        let (small, stride) = (self.rng.u64(1..3), self.any_stride());
        self.numbers = vec![first, first, first - 1, second, small, small + stride];
        if self.rng.bool() {
            (self.serial, self.stride) = (small, stride.min(1 << 32));
        } else {
            self.serial = first.min(MAX_START) - 1;
        }
    }

    pub(super) fn any_stride(&mut self) -> u64 {
        if self.allowed.long_tails { STRIDES[self.rng.usize(..STRIDES.len())] } else { 1 }
    }

    /// One of the program's own numbers, so many times in a hundred, if it has any.
    pub(super) fn favourite(&mut self, chance: u32) -> Option<u64> {
        (!self.numbers.is_empty() && self.percent(chance)).then_some(())?;
        self.rng.choice(&self.numbers).copied()
    }

    /// A number to select by.
    pub(super) fn sought(&mut self) -> u64 {
        self.favourite(85).unwrap_or_else(|| self.rng.u64(..3))
    }

    /// A number that no value of this type has yet. Those of other types may.
    pub(super) fn next_serial(&mut self, ty: Symbol) -> u64 {
        let made = self.minted.entry(ty).or_default();
        *made += 1;
        self.serial + (*made - 1) * self.stride
    }

    /// Keys for a table: dense or far apart, in some order, and now and then with repeats.
    pub(super) fn series(&mut self, length: usize) -> Vec<u64> {
        let start = self.favourite(30).unwrap_or_else(|| self.rng.u64(..3)).min(MAX_START);
        let (stride, style) = (self.any_stride(), self.rng.u8(..8));
        let number = |at: u64| match style {
            0 => start + at * stride,
            1 => start + at / 2 + at % 2 * stride,
            2 => start + at * 7,
            _ => start + at,
        };
        let mut series: Vec<_> = (0..length as u64).map(number).collect();
        match self.rng.u8(..4) {
            0 => series.reverse(),
            1 => self.rng.shuffle(&mut series),
            _ => {}
        }
        if self.percent(25) {
            for _ in 0..=length / 8 {
                series[self.position_among(length)] = series[self.position_among(length)];
            }
        }
        self.favour_some_of(&series);
        series
    }

    pub(super) fn favour_some_of(&mut self, series: &[u64]) {
        let last = series.len() - 1;
        let positions = [0, last, last, self.position_among(last + 1), self.rng.usize(..=last)];
        self.numbers = positions.map(|at| series[at]).to_vec();
    }

    /// Any position among a few. Among many, mostly one near an end.
    pub(super) fn position_among(&mut self, count: usize) -> usize {
        match self.rng.u8(..if count > 8 { 4 } else { 1 }) {
            0 => self.rng.usize(..count),
            1 => self.rng.usize(..3),
            _ => count - 1 - self.rng.usize(..4),
        }
    }
}
