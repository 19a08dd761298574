//! Runs every schedule, merging equal states.

use super::{Divergence, Lockstep, Program, Schedule, Session, Verdict};
use crate::{Move, Outcome, hash};
use rustc_hash::FxHashMap;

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

/// The place of the initial state in [`Search::trail`], which has no step for it.
const START: usize = usize::MAX;

/// A state, as it was first reached.
struct Visited {
    /// The step of the trail that led to it.
    step: usize,
    /// Its [`history`].
    history: u64,
    /// The moves still to take from it, the default last.
    untried: Vec<Move>,
}

/// Accepts a result that ends the search.
type Goal<'a> = &'a dyn Fn(&Outcome, &[String]) -> bool;

struct Search<'a> {
    goal: Goal<'a>,
    has_reached_goal: bool,
    /// Whether runs that differ in their outputs alone are told apart.
    heeds_outputs: bool,
    found: Exploration,
    max_states: usize,
    /// Each state's normal form with the outputs so far, in full: a hash could merge wrongly.
    seen: FxHashMap<Box<[u8]>, usize>,
    states: Vec<Visited>,
    /// Every step taken, with the one before it.
    trail: Vec<(usize, Move)>,
}

/// Visits at most `max_states` states.
///
/// Machines cannot be copied, so each run replays a prefix. To need few runs, each starts from the
/// oldest state that has an untried move, and goes on through known states while they have one.
pub fn explore(lockstep: &mut Lockstep, program: &Program, max_states: usize) -> Exploration {
    search_for(lockstep, program, max_states, true, &|_, _| false)
}

/// Explores until a result meets `goal`.
pub(crate) fn search_for(
    lockstep: &mut Lockstep,
    program: &Program,
    max_states: usize,
    heeds_outputs: bool,
    goal: Goal<'_>,
) -> Exploration {
    let found = Exploration { complete: true, ..Exploration::default() };
    let (seen, states, trail) = Default::default();
    let mut search = Search {
        goal,
        has_reached_goal: false,
        heeds_outputs,
        found,
        max_states,
        seen,
        states,
        trail,
    };
    let mut from = None;
    loop {
        if let Err(crash) = lockstep.drive(program, |session| search.run(session, from)) {
            search.found.divergence = Some((crash, lockstep.progress.schedule.clone().trimmed()));
        }
        let is_open = |state: &usize| !search.states[*state].untried.is_empty();
        from = (from.unwrap_or(0)..search.states.len()).find(is_open);
        if from.is_none() {
            break;
        }
        if search.has_reached_goal
            || search.found.divergence.is_some()
            || search.states.len() >= max_states
        {
            search.found.complete = false;
            break;
        }
    }
    let mut found = search.found;
    found.complete &= found.divergence.is_none();
    found.outcomes.sort_by(|a, b| (&a.outcome, &a.outputs).cmp(&(&b.outcome, &b.outputs)));
    Exploration { states: search.states.len(), ..found }
}

/// A hash of what equal states may differ in, and must not if one is to take the other's moves: the
/// depth, and which nodes the moves name, since they do so by age.
fn history(session: &Session<'_>) -> u64 {
    let named = session.moves().iter().flat_map(|each| [each.actor, each.subject]).map(u64::from);
    let ages = session.progress().states[0].nodes().map(|node| node.age());
    let places = ages.map(|age| age.filter(|age| named.clone().any(|name| name == *age)));
    let words = places.map(|age| age.unwrap_or(u64::MAX)).chain(named.clone());
    words.fold(session.progress().steps, hash::mix)
}

/// Takes a move. A side that does not repeat itself may no longer offer it.
fn advance(session: &mut Session<'_>, chosen: Move, outputs: &mut Vec<String>) -> bool {
    let is_enabled = session.default_move().is_some() && session.moves().contains(&chosen);
    if is_enabled {
        session.take(chosen);
        outputs.extend(session.progress().last[0].iter().filter_map(|step| step.output.clone()));
    }
    is_enabled
}

impl Search<'_> {
    /// Replays the way to the state `from`, and takes untried moves for as long as there are any.
    fn run(&mut self, session: &mut Session<'_>, from: Option<usize>) {
        let mut outputs = Vec::new();
        let mut step = from.map_or(START, |state| self.states[state].step);
        let mut state = from.or_else(|| self.arrive(session, START, &outputs));
        let mut prefix = self.way_back(step);
        while let Some(chosen) = state.and_then(|state| self.states[state].untried.pop()) {
            let mut moves = prefix.drain(..).rev().chain([chosen]);
            if !moves.all(|each| advance(session, each, &mut outputs)) {
                return self.found.complete = false;
            }
            self.trail.push((step, chosen));
            step = self.trail.len() - 1;
            state = self.arrive(session, step, &outputs);
        }
    }

    fn way_back(&self, step: usize) -> Vec<Move> {
        let steps =
            std::iter::successors(self.trail.get(step), |(before, _)| self.trail.get(*before));
        steps.map(|(_, chosen)| *chosen).collect()
    }

    /// Enters the session's state, and returns it if the run may go on from it.
    fn arrive(&mut self, session: &Session<'_>, step: usize, outputs: &[String]) -> Option<usize> {
        let progress = session.progress();
        if let Some(verdict) = session.verdict() {
            self.record(verdict, progress.schedule.clone(), outputs.to_vec());
        }
        let (key, history) = (self.key(session, outputs), history(session));
        if let Some(&known) = self.seen.get(&key) {
            let is_running = session.default_move().is_some();
            return (is_running && self.states[known].history == history).then_some(known);
        }
        if self.states.len() >= self.max_states {
            self.found.complete = false;
            return None;
        }
        let mut untried = Vec::new();
        if let Some(default) = session.default_move() {
            untried.extend(session.moves().iter().filter(|other| **other != default));
            untried.push(default);
        }
        self.found.has_choices |= untried.len() > 1;
        self.seen.insert(key, self.states.len());
        self.states.push(Visited { step, history, untried });
        Some(self.states.len() - 1)
    }

    fn key(&self, session: &Session<'_>, outputs: &[String]) -> Box<[u8]> {
        let outputs = if self.heeds_outputs { outputs } else { &[] };
        let mut words = vec![outputs.len() as u64];
        for output in outputs {
            words.push(output.len() as u64);
            let packed = |bytes: &[u8]| bytes.iter().fold(0, |word, b| word << 8 | u64::from(*b));
            words.extend(output.as_bytes().chunks(8).map(packed));
        }
        if session.compares_whole_state() {
            session.progress().states[0].encode(&mut words);
            if self.heeds_outputs {
                session.unseen(&mut words);
            }
        } else {
            // States that look alike may differ in what is hidden, so none are merged.
            words.push(self.states.len() as u64);
        }
        compact(&words)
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
                self.has_reached_goal |= (self.goal)(&outcome, &outputs);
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
