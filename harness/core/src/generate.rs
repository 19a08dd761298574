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
///
/// Draw it from the first bytes, and [say so](crate::Info::draws_tails_first). A campaign then starts
/// with small programs, and writes one that reached something new again at a greater size.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tails {
    /// Dimensions with their sizes.
    pushed: [Option<(usize, usize)>; 2],
    is_asked_for: bool,
}

impl Tails {
    /// Reads four bytes. Zeros push nothing.
    pub fn draw(bytes: &mut Unstructured<'_>, dimensions: usize) -> Self {
        let read @ [_, first, beyond, second] = bytes.arbitrary().unwrap_or_default();
        let Some(passed) = TailBytes(read).reach() else { return Self::default() };
        let dimensions = dimensions.max(1);
        let (threshold, _) = THRESHOLDS[passed];
        let size = threshold + 1 + usize::from(beyond) % (threshold / 2).min(12);
        let other = (second >= 192)
            .then(|| (usize::from(second) % dimensions, 9 + usize::from(beyond >> 4) % 10));
        let pushed = [Some((usize::from(first) % dimensions, size)), other];
        Self { pushed, is_asked_for: second == ASKED_FOR }
    }

    /// Whether a campaign's feedback chose the size. It keeps count of the cost, so a generator that
    /// makes large programs rarer still should let this one be.
    pub fn is_asked_for(&self) -> bool {
        self.is_asked_for
    }

    /// How far a dimension is still to be pushed, if it is.
    pub fn far(&self, dimension: usize) -> Option<usize> {
        self.pushed.iter().flatten().find(|(pushed, _)| *pushed == dimension).map(|(_, size)| *size)
    }

    /// The same, and from then on `None`, so that a program has one such structure.
    pub fn take(&mut self, dimension: usize) -> Option<usize> {
        let slot = self
            .pushed
            .iter_mut()
            .find(|slot| slot.is_some_and(|(pushed, _)| pushed == dimension))?;
        slot.take().map(|(_, size)| size)
    }

    /// [`take`](Self::take), or else `usual`.
    pub fn count(&mut self, dimension: usize, usual: usize) -> usize {
        self.take(dimension).unwrap_or(usual)
    }
}

/// How many thresholds there are.
pub(crate) const REACHES: usize = THRESHOLDS.len();

/// The last of the four bytes, where feedback has written them.
const ASKED_FOR: u8 = 1;

/// The power of two that this one of the thresholds is.
pub(crate) fn power_of(threshold: usize) -> u32 {
    THRESHOLDS[threshold].0.ilog2()
}

/// The least first byte that passes this one of the thresholds.
fn byte_to_reach(threshold: usize) -> u8 {
    THRESHOLDS[threshold..].iter().fold(0, |byte, (_, share)| byte.wrapping_sub(*share))
}

/// The bytes from which [`Tails`] are drawn, as a campaign reads and writes them.
#[derive(Clone, Copy)]
pub(crate) struct TailBytes(pub [u8; 4]);

impl TailBytes {
    /// The last of the thresholds that they pass.
    pub fn reach(self) -> Option<usize> {
        (0..REACHES).rfind(|at| self.0[0] >= byte_to_reach(*at))
    }

    pub fn pushing_nothing(self) -> Self {
        let [reach, dimension, beyond, second] = self.0;
        Self([reach % byte_to_reach(0), dimension, beyond, second])
    }

    /// The same dimension, pushed past this one of the thresholds.
    pub fn reaching(self, threshold: usize) -> Self {
        let [_, dimension, beyond, _] = self.0;
        Self([byte_to_reach(threshold), dimension, beyond, ASKED_FOR])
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
    fn a_campaign_can_ask_for_any_size_in_the_same_dimension_or_for_none() {
        let draw = |TailBytes(bytes)| Tails::draw(&mut Unstructured::new(&bytes), 10);
        for bytes in (0..=255).map(|byte| TailBytes([byte, 3, !byte, 200])) {
            assert!(
                (0..10).all(|dimension| draw(bytes.pushing_nothing()).far(dimension).is_none())
            );
            assert!(!draw(bytes).is_asked_for());
            for (at, (threshold, _)) in THRESHOLDS.into_iter().enumerate() {
                let tails = draw(bytes.reaching(at));
                assert!(tails.is_asked_for());
                assert!((threshold + 1..2 * threshold).contains(&tails.far(3).unwrap()));
            }
        }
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
