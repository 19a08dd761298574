//! Parts for generators that reach large programs and boundary values.
//!
//! ```
//! use twinstep_core::{arbitrary::Unstructured, generate::Tails};
//! const FIELDS: usize = 0;
//! const DEPTH: usize = 1;
//!
//! let mut bytes = Unstructured::new(&[255, 0, 0, 0]);
//! let mut tails = Tails::draw(&mut bytes, 2);
//! assert_eq!(tails.count(DEPTH, 3), 3);
//! assert!(tails.count(FIELDS, 3) > 256);
//! assert_eq!(tails.count(FIELDS, 3), 3);
//! ```

use arbitrary::Unstructured;

/// Each threshold that a count may pass, with how many programs in 256 pass it. A large program
/// takes the time of many small ones, so the far ones are rare.
const THRESHOLDS: [(usize, u8); 6] = [(8, 22), (16, 12), (32, 8), (64, 5), (128, 1), (256, 3)];

/// The widths of the integers that runtimes use, with and without a sign or a tag.
const WIDTHS: [u32; 14] = [7, 8, 15, 16, 24, 30, 31, 32, 53, 62, 63, 64, 65, 126];

/// Which of a program's counts, depths, widths and lengths are pushed far.
///
/// A generator numbers its dimensions from 0. Four programs in five push none, the others one, and
/// a quarter of those a second one a little. The rest of such a program stays small.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tails([Option<(usize, usize)>; 2]);

impl Tails {
    /// Reads four bytes. Zeros push nothing.
    pub fn draw(bytes: &mut Unstructured<'_>, dimensions: usize) -> Self {
        let [reach, first, beyond, second]: [u8; 4] = bytes.arbitrary().unwrap_or_default();
        let (mut least, dimensions) = (256, dimensions.max(1));
        let passed = THRESHOLDS.iter().rev().find(|(_, share)| {
            least -= usize::from(*share);
            usize::from(reach) >= least
        });
        let Some((threshold, _)) = passed else { return Self::default() };
        let size = threshold + 1 + usize::from(beyond) % (threshold / 2).min(12);
        let other = (second >= 192)
            .then(|| (usize::from(second) % dimensions, 9 + usize::from(beyond >> 4) % 10));
        Self([Some((usize::from(first) % dimensions, size)), other])
    }

    /// How far a dimension is still to be pushed, if it is.
    pub fn far(&self, dimension: usize) -> Option<usize> {
        self.0.iter().flatten().find(|(pushed, _)| *pushed == dimension).map(|(_, size)| *size)
    }

    /// The same, and from then on `None`, so that a program has one such structure.
    pub fn take(&mut self, dimension: usize) -> Option<usize> {
        let slot =
            self.0.iter_mut().find(|slot| slot.is_some_and(|(pushed, _)| pushed == dimension))?;
        slot.take().map(|(_, size)| size)
    }

    /// [`take`](Self::take), or else `usual`.
    pub fn count(&mut self, dimension: usize, usual: usize) -> usize {
        self.take(dimension).unwrap_or(usual)
    }
}

/// A power of two at which runtimes change representation, or a neighbour of it, below 2 to the
/// power `bits`. Reads two bytes.
pub fn boundary(bytes: &mut Unstructured<'_>, bits: u32) -> u128 {
    let [width, offset]: [u8; 2] = bytes.arbitrary().unwrap_or_default();
    let widths = &WIDTHS[..WIDTHS.partition_point(|width| *width <= bits).max(1)];
    let near = (1u128 << widths[usize::from(width) % widths.len()]) - 2 + u128::from(offset % 4);
    near.min(u128::MAX >> (128 - bits.clamp(1, 128)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn most_programs_stay_small_and_some_pass_every_threshold() {
        let sizes: Vec<_> = (0..=255)
            .filter_map(|reach| Tails::draw(&mut Unstructured::new(&[reach]), 1).far(0))
            .collect();
        assert_eq!(sizes.len(), 51);
        assert!(THRESHOLDS.iter().all(|(threshold, _)| sizes.contains(&(threshold + 1))));
    }

    #[test]
    fn boundaries_fit_their_width_and_reach_its_end() {
        let all = |bits| {
            (0..=u16::MAX)
                .map(move |two| boundary(&mut Unstructured::new(&two.to_le_bytes()), bits))
        };
        assert_eq!(all(64).max(), Some(u64::MAX.into()));
        assert!(
            [255, 256, 1 << 63, (1 << 64) + 1]
                .iter()
                .all(|wanted| all(128).any(|found| found == *wanted))
        );
    }
}
