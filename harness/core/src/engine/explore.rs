//! Runs every schedule, merging equal states.

use super::{Divergence, Lockstep, Program, Schedule, Session, Verdict};
use crate::{Move, Outcome};
use rustc_hash::FxHashSet;

/// What a search over schedules found.
#[derive(Clone, Debug, Default)]
pub struct Exploration {
    /// The distinct states visited.
    pub states: usize,
    /// Whether every schedule was followed to its end, or to a state already seen.
    pub complete: bool,
    /// Whether any state offered more than one move.
    pub has_choices: bool,
    /// Each distinct outcome.
    pub outcomes: Vec<Reached>,
    /// The first limit that cut a schedule short.
    pub limit: Option<String>,
    /// A divergence ends the search.
    pub divergence: Option<(Box<Divergence>, Schedule)>,
}

/// An outcome and the outputs on the way, with one schedule that gives them.
#[derive(Clone, Debug)]
pub struct Reached {
    /// The outcome.
    pub outcome: Outcome,
    /// The outputs, in order.
    pub outputs: Vec<String>,
    /// The schedule.
    pub schedule: Schedule,
}

struct Search {
    found: Exploration,
    max_states: usize,
    /// Each state's normal form with the outputs so far, in full: a hash could merge wrongly.
    seen: FxHashSet<Box<[u8]>>,
    /// The current path: the move taken at each depth, and those still to try there.
    path: Vec<(Move, Vec<Move>)>,
}

/// Searches depth first, visiting at most `max_states` states. Machines cannot be copied, so each
/// branch replays its prefix.
pub fn explore(lockstep: &mut Lockstep, program: &Program, max_states: usize) -> Exploration {
    let found = Exploration { complete: true, ..Exploration::default() };
    let mut search = Search { found, max_states, seen: FxHashSet::default(), path: Vec::new() };
    loop {
        if let Err(crash) = lockstep.drive(program, |session| search.descend(session)) {
            search.found.divergence = Some((crash, lockstep.progress.schedule.clone().trimmed()));
        }
        if !search.backtrack() {
            break;
        }
        if search.found.divergence.is_some() || search.seen.len() >= max_states {
            search.found.complete = false;
            break;
        }
    }
    let mut found = search.found;
    found.complete &= found.divergence.is_none();
    found.outcomes.sort_by(|a, b| (&a.outcome, &a.outputs).cmp(&(&b.outcome, &b.outputs)));
    Exploration { states: search.seen.len(), ..found }
}

impl Search {
    fn backtrack(&mut self) -> bool {
        while let Some((taken, untried)) = self.path.last_mut() {
            if let Some(next) = untried.pop() {
                *taken = next;
                return true;
            }
            self.path.pop();
        }
        false
    }

    fn descend(&mut self, session: &mut Session<'_>) {
        let mut outputs = Vec::new();
        for depth in 0.. {
            if let Some(verdict) = session.verdict() {
                self.is_new(session, &outputs);
                return self.record(verdict, session.progress().schedule.clone(), outputs);
            }
            if depth == self.path.len() {
                if self.seen.len() >= self.max_states {
                    return self.found.complete = false;
                }
                let Some(default) =
                    session.default_move().filter(|_| self.is_new(session, &outputs))
                else {
                    return;
                };
                let others: Vec<_> =
                    session.moves().iter().copied().filter(|other| *other != default).collect();
                self.found.has_choices |= !others.is_empty();
                self.path.push((default, others));
            }
            // A side that does not repeat itself may no longer offer the recorded move.
            if !session.moves().contains(&self.path[depth].0) {
                return self.found.complete = false;
            }
            session.take(self.path[depth].0);
            outputs
                .extend(session.progress().last[0].iter().filter_map(|step| step.output.clone()));
        }
    }

    fn is_new(&mut self, session: &Session<'_>, outputs: &[String]) -> bool {
        let progress = session.progress();
        let mut words = vec![outputs.len() as u64];
        for output in outputs {
            words.push(output.len() as u64);
            let packed = |bytes: &[u8]| bytes.iter().fold(0, |word, b| word << 8 | u64::from(*b));
            words.extend(output.as_bytes().chunks(8).map(packed));
        }
        if session.compares_whole_state() {
            progress.states[0].encode(&mut words);
        } else {
            // States that look alike may differ in what is hidden, so none are merged.
            words.push(self.seen.len() as u64);
        }
        self.seen.insert(compact(&words))
    }

    fn record(&mut self, verdict: Verdict, schedule: Schedule, outputs: Vec<String>) {
        let (found, schedule) = (&mut self.found, schedule.trimmed());
        match verdict {
            Verdict::Diverge(divergence) => found.divergence = Some((divergence, schedule)),
            Verdict::Inconclusive(limit) => {
                found.complete = false;
                found.limit.get_or_insert(limit);
            }
            Verdict::Agree(outcome) => {
                if !found.outcomes.iter().any(|r| r.outcome == outcome && r.outputs == outputs) {
                    found.outcomes.push(Reached { outcome, outputs, schedule });
                }
            }
        }
    }
}

/// Each word as a mask of its non-zero bytes, then those bytes.
fn compact(words: &[u64]) -> Box<[u8]> {
    let mut bytes = Vec::new();
    for word in words.iter().map(|word| word.to_le_bytes()) {
        bytes.push(word.iter().fold(0, |mask, byte| mask << 1 | u8::from(*byte != 0)));
        bytes.extend(word.iter().filter(|byte| **byte != 0));
    }
    bytes.into()
}
