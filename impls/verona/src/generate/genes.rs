//! Cuts the input into genes, one for each action.

use super::dice::scramble;

const SHORTEST: usize = 3;

/// Genes end at marker bytes rather than at fixed offsets, so that those after an insertion or a
/// deletion soon line up again.
#[derive(Clone, Copy, Default)]
pub struct Genes<'a> {
    rest: &'a [u8],
    /// The mean length of a gene.
    stride: usize,
}

/// The choices of one action.
#[derive(Clone, Copy)]
pub struct Gene {
    /// Which action: a change to any but the first two bytes gives the same one on other operands.
    pub action: u16,
    pub details: u64,
}

impl<'a> Genes<'a> {
    /// Cuts `input` into `wanted` genes or up to twice as many, if it is long enough. All of a long
    /// input counts, so no change to it is wasted.
    pub fn new(input: &'a [u8], wanted: usize) -> Self {
        Self { rest: input, stride: 1 << (input.len() / wanted).clamp(4, 128).ilog2() }
    }
}

impl Iterator for Genes<'_> {
    type Item = Gene;

    fn next(&mut self) -> Option<Gene> {
        let tail = self.rest.get(SHORTEST - 1..).filter(|tail| !tail.is_empty())?;
        let tail = &tail[..tail.len().min(4 * self.stride)];
        let is_marker = |byte: &u8| usize::from(*byte) * (self.stride - 2) < 256;
        let (gene, rest) = self
            .rest
            .split_at(SHORTEST + tail.iter().position(is_marker).unwrap_or(tail.len() - 1));
        self.rest = rest;
        let details = gene.iter().fold(0, |hash, &byte| scramble(hash + u64::from(byte) + 1) >> 1);
        Some(Gene { action: u16::from_be_bytes([gene[0], gene[1]]), details })
    }
}
