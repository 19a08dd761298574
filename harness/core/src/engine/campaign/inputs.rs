//! The bytes of each case: fresh ones, or a mutation of an input that reached new coverage.

use super::steering::Steering;
use crate::engine::policy::POLICY_BYTES;
use crate::engine::{Policy, Program, Semantics, guarded};
use crate::{Error, Features, hash};
use arbitrary::Unstructured;
use fastrand::Rng;
use std::collections::VecDeque;
use std::sync::Arc;

const MAX_INPUT_BYTES: usize = 2048;

/// How far workers may run ahead of the merged results; less far where steering has to wait
/// for them.
const LAG: u64 = 1024;
const LAG_APART: u64 = 192;

/// Mutation favours the newest inputs, whose coverage was the hardest to reach.
const RECENT: usize = 512;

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

/// The inputs kept so far.
pub struct Pool {
    /// Case n depends only on the cases before n − `lag`.
    pub(super) lag: u64,
    /// What was known after each case that changed it, oldest first.
    steerings: VecDeque<(u64, Arc<Steering>)>,
    /// How many cases have been merged.
    pub(super) merged: u64,
    /// Each input with the number of its case, in order.
    pub(super) kept: Vec<(u64, Arc<[u8]>)>,
}

impl Pool {
    pub(super) fn new(is_steered_in_order: bool) -> Self {
        let lag = if is_steered_in_order { LAG_APART } else { LAG };
        Self { lag, steerings: VecDeque::new(), merged: 0, kept: Vec::new() }
    }

    /// Publishes what is known as of the cases merged.
    pub(super) fn learn(&mut self, steering: Steering) {
        if self.steerings.back().is_none_or(|(_, last)| **last != steering) {
            self.steerings.push_back((self.merged, steering.into()));
        }
        while self.steerings.get(1).is_some_and(|(since, _)| since + self.lag <= self.merged) {
            self.steerings.pop_front();
        }
    }

    /// What case `number` may rely on.
    pub(super) fn steering(&self, number: u64) -> Arc<Steering> {
        let usable = self.steerings.iter().rfind(|(since, _)| since + self.lag <= number);
        usable.or(self.steerings.front()).map(|(_, steering)| steering.clone()).unwrap_or_default()
    }

    /// Counts one more case as merged, keeping its input if it reached new coverage.
    pub(crate) fn advance(&mut self, kept: Option<Vec<u8>>) {
        self.kept.extend(kept.map(|bytes| (self.merged, bytes.into())));
        self.merged += 1;
    }

    /// The bytes of this shard's case `number`, which is case `index` of the whole campaign.
    pub(crate) fn input(&self, seed: u64, number: u64, index: u64) -> Vec<u8> {
        let usable = &self.kept[..self.kept.partition_point(|(kept, _)| kept + self.lag < number)];
        let mut rng = Rng::with_seed(hash::mix(!seed, index));
        if usable.is_empty() || rng.bool() {
            return blind_input(seed, index);
        }
        let parent = |rng: &mut Rng| {
            let oldest = if rng.bool() { 0 } else { usable.len().saturating_sub(RECENT) };
            &usable[rng.usize(oldest..usable.len())].1
        };
        let mut bytes = parent(&mut rng).to_vec();
        for _ in 0..rng.usize(1..=4) {
            let other = parent(&mut rng);
            mutate(&mut bytes, other, &mut rng);
        }
        bytes.truncate(MAX_INPUT_BYTES);
        bytes
    }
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
