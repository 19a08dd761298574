//! The bytes of each case: fresh ones, or a mutation of others.

use crate::engine::policy::POLICY_BYTES;
use crate::engine::{Policy, Program, Semantics, guarded};
use crate::generate::TailBytes;
use crate::{Error, Features, hash};
use arbitrary::Unstructured;
use fastrand::Rng;

const MAX_INPUT_BYTES: usize = 2048;

/// A program with the policy that schedules it, as bytes make them.
pub struct Input {
    /// The program.
    pub program: Program,
    /// Its scheduler.
    pub policy: Policy,
    /// How many of the bytes were read.
    pub used: usize,
}

impl Input {
    /// Decodes a fuzzer's bytes. With `as_text`, the program is printed and read back.
    ///
    /// # Errors
    /// If the generator panics, or prints what the parser refuses. Both are its own bugs.
    pub fn decode(
        semantics: &Semantics,
        features: &Features,
        bytes: &[u8],
        as_text: bool,
    ) -> Result<Self, Error> {
        let (policy, rest) = Policy::split(bytes);
        let mut rest = Unstructured::new(rest);
        let made = guarded(|| {
            let program = semantics.generate(&mut rest, features);
            if !as_text {
                return Ok(program);
            }
            let text = semantics.print(&program);
            semantics.parse(&text).map_err(|rejection| format!("{rejection}, in:\n{text}"))
        });
        let program = made.flatten().map_err(|cause| {
            let name = semantics.info.name;
            Error::usage(format!("the {name} generator failed on {}: {cause}", to_hex(bytes)))
        })?;
        Ok(Self { program, policy, used: bytes.len() - rest.len() })
    }
}

pub(super) fn to_hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

pub(super) fn from_hex(text: &str) -> Vec<u8> {
    let digits: Vec<_> = text.chars().filter_map(|c| c.to_digit(16)).collect();
    digits.chunks_exact(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect()
}

/// The bytes of case `index` of a campaign without feedback.
pub fn blind_input(seed: u64, index: u64) -> Vec<u8> {
    fresh(&mut Rng::with_seed(hash::mix(seed, index)))
}

/// An input of cargo-fuzz, filled up to the length of a campaign's.
///
/// libFuzzer starts from a few bytes and grows them slowly, which would keep programs trivial. The
/// filling depends on the policy bytes alone, so a change elsewhere is still a small one.
pub fn filled(input: &[u8]) -> Vec<u8> {
    let header = input.iter().take(POLICY_BYTES).fold(0, |word, byte| word << 8 | u64::from(*byte));
    let filling = if header == 0 { Vec::new() } else { blind_input(header, 0) };
    [input, filling.get(input.len()..).unwrap_or_default()].concat()
}

fn fresh(rng: &mut Rng) -> Vec<u8> {
    let longest = [128, 256, 512, 1024][rng.usize(..4)];
    let mut bytes = vec![0; POLICY_BYTES + rng.usize(longest / 2..=longest)];
    rng.fill(&mut bytes);
    bytes
}

pub(super) fn tail_bytes(input: &[u8]) -> Option<TailBytes> {
    input.get(POLICY_BYTES..)?.first_chunk().copied().map(TailBytes)
}

pub(super) fn with_tails(
    mut input: Vec<u8>,
    change: impl FnOnce(TailBytes) -> TailBytes,
) -> Vec<u8> {
    if let Some(TailBytes(new)) = tail_bytes(&input).map(change) {
        input[POLICY_BYTES..][..new.len()].copy_from_slice(&new);
    }
    input
}

/// `parent` with a few changes, some of them from `other`.
pub(super) fn mutated(parent: &[u8], other: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = parent.to_vec();
    (0..rng.usize(1..=4)).for_each(|_| mutate(&mut bytes, other, rng));
    bytes.truncate(MAX_INPUT_BYTES);
    bytes
}

fn mutate(bytes: &mut Vec<u8>, other: &[u8], rng: &mut Rng) {
    bytes.resize(bytes.len().max(POLICY_BYTES + 1), 0);
    let at = rng.usize(POLICY_BYTES..bytes.len());
    let end = bytes.len().min(at + rng.usize(1..=24));
    match rng.u8(..7) {
        0 => rng.fill(&mut bytes[..POLICY_BYTES]),
        1 => bytes[at] = rng.u8(..),
        2 => rng.fill(&mut bytes[at..end]),
        3 => drop(bytes.drain(at..end)),
        4 => {
            let repeated = bytes[at..end].repeat(rng.usize(1..=4));
            bytes.splice(at..at, repeated);
        }
        5 => drop(bytes.splice(at.., other[rng.usize(..=other.len())..].iter().copied())),
        _ => rng.fill(&mut bytes[at..]),
    }
}
