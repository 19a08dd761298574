//! Random choices, drawn from a fuzzer's bytes.

use arbitrary::Unstructured;

/// The fuzzer's bytes, and then a fixed sequence.
pub struct Dice<'a, 'b> {
    bytes: &'a mut Unstructured<'b>,
    state: u64,
}

impl<'a, 'b> Dice<'a, 'b> {
    pub fn new(bytes: &'a mut Unstructured<'b>) -> Self {
        Self { bytes, state: 0 }
    }

    /// How many of the fuzzer's bytes are left.
    pub fn bytes_left(&self) -> usize {
        self.bytes.len()
    }

    pub fn below(&mut self, bound: usize) -> usize {
        let byte = self.bytes.bytes(1).ok().map(|byte| u64::from(byte[0]));
        let roll = byte.map_or(self.state >> 32, |byte| byte << 24 | self.state >> 40);
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(byte.unwrap_or(0) * 2 + 1);
        ((roll * bound as u64) >> 32) as usize
    }

    /// The position of one of `weights`, by its share of their sum.
    pub fn weighted(&mut self, weights: &[usize]) -> Option<usize> {
        let mut roll = self.below(weights.iter().sum());
        weights.iter().position(|weight| {
            let is_hit = roll < *weight;
            roll = roll.saturating_sub(*weight);
            is_hit
        })
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
