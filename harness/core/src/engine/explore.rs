//! Runs every schedule, merging equal states.

use super::lockstep::Saved;
use super::{Divergence, Lockstep, Program, Schedule, Session, Verdict};
use crate::{Move, Outcome, hash};
use rustc_hash::FxHashMap;
use std::rc::Rc;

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

/// How many nodes all copies of machines may hold together.
const COPIED_NODES: usize = 200_000;

/// A copy of the machines, from which the states beyond it can be reached.
struct Base<'a> {
    /// The step of the trail that led to it.
    step: usize,
    saved: Saved<'a>,
    /// Counts the bases that are alive.
    _counted: Rc<()>,
}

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
    /// The state that the next run starts from.
    from: usize,
    /// Each state's normal form with the outputs so far, in full: a hash could merge wrongly.
    seen: FxHashMap<Box<[u8]>, usize>,
    states: Vec<Visited>,
    /// Every step taken, with the one before it.
    trail: Vec<(usize, Move)>,
}

/// Visits at most `max_states` states.
///
/// Each run starts from the oldest state that has an untried move, and goes on through known states
/// while they have one. It gets there from a copy of the machines, or else from the start.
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
        from: 0,
        seen,
        states,
        trail,
    };
    while search.states.is_empty() || search.goes_on() {
        if let Err(crash) = lockstep.drive(program, |session| search.use_up(session)) {
            search.found.divergence = Some((crash, lockstep.progress.schedule.clone().trimmed()));
        }
        if search.states.is_empty() {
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

/// A side that does not repeat itself may no longer offer a move.
fn offers(session: &Session<'_>, chosen: Move) -> bool {
    session.default_move().is_some() && session.moves().contains(&chosen)
}

impl Search<'_> {
    /// Whether there is another run to make. It starts at `from`.
    fn goes_on(&mut self) -> bool {
        let is_open = |state: &usize| !self.states[*state].untried.is_empty();
        let Some(from) = (self.from..self.states.len()).find(is_open) else { return false };
        self.from = from;
        let is_over = self.has_reached_goal
            || self.found.divergence.is_some()
            || self.states.len() >= self.max_states;
        self.found.complete &= !is_over;
        !is_over
    }

    /// Makes one run with a session that has just started, or all of them if it can be copied.
    fn use_up(&mut self, session: &mut Session<'_>) {
        if self.states.is_empty() && self.arrive(session, START).is_none() {
            return;
        }
        let Some(saved) = session.save() else {
            if self.reach(session, self.way_back(&[START]).1) {
                self.run(session);
            }
            return;
        };
        let (count, mut nodes) = (Rc::new(()), 1);
        let mut latest = Rc::new(Base { step: START, saved, _counted: count.clone() });
        // For each state that is still to be left: a base on the way to it.
        let mut bases = vec![Some(latest.clone()); self.states.len()];
        let mut passed = 0;
        while self.goes_on() {
            bases[passed..self.from].fill(None);
            passed = self.from;
            let Some(mut base) = bases[self.from].clone() else { return };
            let (nearest, prefix) = self.way_back(&[latest.step, base.step]);
            let nearest = if nearest == latest.step { &latest } else { &base };
            if !session.restore(&nearest.saved) {
                return self.abandon();
            }
            if self.reach(session, prefix) {
                let step = self.states[self.from].step;
                if step != latest.step
                    && let Some(saved) = session.save()
                {
                    latest = Rc::new(Base { step, saved, _counted: count.clone() });
                }
                if step == latest.step && Rc::strong_count(&count) * nodes < COPIED_NODES {
                    base = latest.clone();
                }
                self.run(session);
                nodes = nodes.max(session.progress().states[0].node_count());
            }
            bases.resize(self.states.len(), Some(base));
        }
    }

    /// The moves to the state `from`, last first, from the nearest of these steps on the way.
    fn way_back(&self, stops: &[usize]) -> (usize, Vec<Move>) {
        let (mut step, mut moves) = (self.states[self.from].step, Vec::new());
        while !stops.contains(&step) {
            moves.push(self.trail[step].1);
            step = self.trail[step].0;
        }
        (step, moves)
    }

    /// Replays the way to the state `from`, and returns whether it got there.
    fn reach(&mut self, session: &mut Session<'_>, way_back: Vec<Move>) -> bool {
        for chosen in way_back.into_iter().rev() {
            if !offers(session, chosen) {
                self.abandon();
                return false;
            }
            session.retake(chosen);
        }
        true
    }

    /// Gives up the state `from`.
    fn abandon(&mut self) {
        self.states[self.from].untried.clear();
        self.found.complete = false;
    }

    /// Takes untried moves from the state `from` on, for as long as there are any.
    fn run(&mut self, session: &mut Session<'_>) {
        let (mut state, mut step) = (Some(self.from), self.states[self.from].step);
        while let Some(chosen) = state.and_then(|state| self.states[state].untried.pop()) {
            if !offers(session, chosen) {
                return self.found.complete = false;
            }
            session.take(chosen);
            self.trail.push((step, chosen));
            step = self.trail.len() - 1;
            state = self.arrive(session, step);
        }
    }

    /// Enters the session's state, and returns it if the run may go on from it.
    fn arrive(&mut self, session: &Session<'_>, step: usize) -> Option<usize> {
        let (progress, outputs) = (session.progress(), &session.progress().outputs);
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
            self.found.has_choices |= session.moves().len() > 1;
            match session.independent_move() {
                Some(independent) => untried.push(independent),
                None => {
                    untried.extend(session.moves().iter().filter(|other| **other != default));
                    untried.push(default);
                }
            }
        }
        self.seen.insert(key, self.states.len());
        self.states.push(Visited { step, history, untried });
        Some(self.states.len() - 1)
    }

    fn key(&self, session: &Session<'_>, outputs: &[String]) -> Box<[u8]> {
        let outputs = if self.heeds_outputs { outputs } else { &[] };
        let mut words = Vec::with_capacity(16 * session.progress().states[0].node_count());
        words.push(outputs.len() as u64);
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
    let mut bytes = Vec::with_capacity(6 * words.len());
    for word in words.iter().map(|word| word.to_le_bytes()) {
        bytes.push(word.iter().fold(0, |mask, byte| mask << 1 | u8::from(*byte != 0)));
        bytes.extend(word.iter().filter(|byte| **byte != 0));
    }
    bytes.into()
}
