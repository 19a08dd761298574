//! Schedules drawn from a fuzzer's bytes.

use super::Scheduler;
use crate::{Move, Urgency, hash};

/// How many bytes at the start of an input choose its schedule.
pub const POLICY_BYTES: usize = 4;

/// Random policies may starve a thread, so they yield to the fair default after this many steps.
const UNFAIR_STEPS: u32 = 1_000;

/// PCT's estimate of a run's length, over which it spreads its priority changes.
const EXPECTED_STEPS: u32 = 120;

#[derive(Clone, Copy, Debug)]
enum Actors {
    RoundRobin,
    Uniform,
    /// Probabilistic concurrency testing: the highest priority runs, and the running actor drops
    /// to the lowest at this many points, on average.
    Priorities(u32),
}

#[derive(Clone, Copy, Debug)]
enum Within {
    MostUrgent,
    Uniform,
    /// Puts eager work off, so that queues grow long.
    Reluctant,
}

/// A randomized scheduler. Zero bytes give the default schedule.
#[derive(Clone, Debug)]
pub struct Policy {
    actors: Actors,
    within: Within,
    /// One step in this many takes an optional move, if there is one; 0 for never.
    optional_odds: u32,
    seed: u64,
    // Not a library's generator: cargo-fuzz corpora would shift with its version.
    draws: u64,
    steps: u32,
    demoted: Vec<u32>,
}

impl Policy {
    /// Splits an input into its policy and the bytes that make its program.
    pub fn split(input: &[u8]) -> (Self, &[u8]) {
        let (header, program) = input.split_at(input.len().min(POLICY_BYTES));
        let seed = header.iter().fold(0, |seed, byte| hash::mix(seed, (*byte).into()));
        (Self::new(header.first().copied().unwrap_or(0), seed), program)
    }

    /// The policy that `style` selects.
    pub fn new(style: u8, seed: u64) -> Self {
        use Actors::{Priorities, RoundRobin};
        use Within::{MostUrgent, Reluctant};
        let part = |shift: u8| usize::from(style >> shift & 3);
        Self {
            actors: [RoundRobin, Actors::Uniform, Priorities(1), Priorities(4)][part(0)],
            within: [MostUrgent, Within::Uniform, Reluctant, MostUrgent][part(2)],
            optional_odds: [0, 40, 16, 6][part(4)],
            seed,
            draws: 0,
            steps: 0,
            demoted: Vec::new(),
        }
    }

    fn below(&mut self, bound: u32) -> u32 {
        self.draws += 1;
        (((hash::mix(self.seed, self.draws) >> 32) * u64::from(bound)) >> 32) as u32
    }

    fn any(&mut self, mut moves: impl Iterator<Item = Move> + Clone) -> Option<Move> {
        let count = moves.clone().count();
        moves.nth(if count > 1 { self.below(count as u32) as usize } else { 0 })
    }

    fn actor(&mut self, moves: &[Move], default: Move) -> u32 {
        // An actor's least move comes first, and is optional only if all of them are.
        let leading = moves.chunk_by(|a, b| a.actor == b.actor).map(|own| own[0]);
        let able = leading.filter(|least| least.urgency != Urgency::Optional);
        let chosen = match self.actors {
            Actors::RoundRobin => None,
            Actors::Uniform => self.any(able),
            Actors::Priorities(changes) => {
                let highest = able.min_by_key(|least| {
                    let demotion = self.demoted.iter().rposition(|actor| *actor == least.actor);
                    (demotion, hash::mix(!self.seed, least.actor.into()))
                });
                if self.below(EXPECTED_STEPS) < changes {
                    self.demoted.extend(highest.map(|least| least.actor));
                }
                highest
            }
        };
        chosen.unwrap_or(default).actor
    }
}

impl Scheduler for Policy {
    fn choose(&mut self, moves: &[Move], default: Move) -> Move {
        self.steps = self.steps.saturating_add(1);
        if moves.len() == 1 || self.steps > UNFAIR_STEPS {
            return default;
        }
        let is_optional = |m: &Move| m.urgency == Urgency::Optional;
        if self.optional_odds > 0
            && self.below(self.optional_odds) == 0
            && let Some(optional) = self.any(moves.iter().copied().filter(is_optional))
        {
            return optional;
        }
        let actor = self.actor(moves, default);
        let mut own = moves.iter().copied().filter(move |m| m.actor == actor && !is_optional(m));
        let within = self.within;
        let chosen = match within {
            Within::MostUrgent => own.next(),
            Within::Reluctant if self.below(12) > 0 => {
                own.clone().find(|m| m.urgency == Urgency::Normal).or_else(|| self.any(own))
            }
            Within::Uniform | Within::Reluctant => self.any(own),
        };
        chosen.unwrap_or(default)
    }
}
