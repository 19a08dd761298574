//! Where a run stands, and the divergences that are worded from it.

use crate::engine::external::{CLOSED, MALFORMED};
use crate::engine::{Divergence, Kind, Schedule, Verdict};
use crate::outside::{FLOOD, HANG, Transcript, diagnosis};
use crate::{Ending, Move, Snapshot, Step, Symbol, Use, Violation};

/// Where a run stands. It outlives a panic in either side.
#[derive(Default)]
pub struct Progress {
    /// The steps taken.
    pub steps: u64,
    /// The moves taken.
    pub schedule: Schedule,
    /// The last move.
    pub chosen: Option<Move>,
    /// Each side's last step.
    pub last: [Option<Step>; 2],
    /// What the left side's last step used.
    pub uses: Vec<Use>,
    /// The left side's outputs so far.
    pub outputs: Vec<String>,
    /// Each side's state, normalized. Where changes are compared, it may be an earlier one.
    pub states: [Snapshot; 2],
    /// Whether the left one of them is of this step.
    pub is_fresh: bool,
    /// The moves that each side offers, sorted.
    pub moves: [Vec<Move>; 2],
    /// Whether any state so far offered more than one move.
    pub has_choices: bool,
    /// Whether any offered moves of more than one actor.
    pub has_rivals: bool,
    /// The invariants broken so far, each with the first step that broke it.
    pub broken: Vec<(u64, Violation)>,
    /// The language's summary of the state.
    pub shape: Option<u64>,
    /// Where changes are compared, if the step changed many nodes: the kind of each, unless it has gone.
    pub changed: Vec<Option<Symbol>>,
    /// Once the run has ended: what each side that is another process has said.
    pub transcripts: [Option<Transcript>; 2],
    /// Whose code is running: a side, or else the invariants.
    pub(super) running: Option<usize>,
    /// The whole state of the exposed side, when the compared ones are masked.
    pub(super) unmasked: Snapshot,
}

impl Progress {
    pub(super) fn reset(&mut self) {
        (self.steps, self.chosen, self.last, self.running) = (0, None, [None, None], None);
        (self.has_choices, self.has_rivals, self.transcripts) = (false, false, [None, None]);
        self.schedule.runs.clear();
        self.broken.clear();
        self.uses.clear();
        self.changed.clear();
        self.outputs.clear();
        self.states.iter_mut().for_each(Snapshot::clear);
    }

    /// Stands where another run has ended, but for its states.
    pub(super) fn take_over(&mut self, other: &Self) {
        self.reset();
        (self.steps, self.has_choices, self.has_rivals) =
            (other.steps, other.has_choices, other.has_rivals);
        self.schedule.clone_from(&other.schedule);
        self.outputs.clone_from(&other.outputs);
        self.last.clone_from(&other.last);
    }

    /// The same, for a run that goes on.
    pub(super) fn resume(&mut self, other: &Self) {
        self.take_over(other);
        self.chosen = other.chosen;
        self.moves.clone_from(&other.moves);
    }

    pub(super) fn divergence(
        &self,
        kind: Kind,
        field: &str,
        difference: String,
    ) -> Box<Divergence> {
        let rule = |step: &Option<Step>| step.as_ref().map_or("", |step| step.rule).to_owned();
        Box::new(Divergence {
            kind,
            step: self.steps,
            rules: self.last.each_ref().map(rule),
            line: self.last.iter().flatten().next().map_or(0, |step| step.line),
            field: field.to_owned(),
            difference,
            nodes: [None, None],
            cause: None,
            formerly: None,
            answer: None,
        })
    }

    /// The first line of `message` says how it crashed.
    pub(super) fn crash(&self, side: Option<usize>, message: &str) -> Box<Divergence> {
        let who =
            side.map_or("the invariant checker", |at| ["the left side", "the right side"][at]);
        let way = message.lines().next().unwrap_or_default();
        let words = format!("{who} crashed: {message}").trim_end().to_owned();
        let said = side.and_then(|side| self.transcripts[side].as_ref());
        let cause = said.and_then(|said| cause_of_crash(way, message, said));
        Box::new(Divergence { cause, ..*self.divergence(Kind::Crash, way, words) })
    }

    /// The verdict that an ending forces whatever the other side does.
    pub(super) fn interruption(&self, side: usize, ending: &Ending) -> Option<Verdict> {
        match ending {
            Ending::Done(_) => None,
            Ending::Limit(limit) => Some(Verdict::Inconclusive(limit.clone())),
            Ending::Crash(message) => Some(Verdict::Diverge(self.crash(Some(side), message))),
        }
    }
}

/// What a process says of its crash, where that is more than `way`.
fn cause_of_crash(way: &str, message: &str, said: &Transcript) -> Option<String> {
    if [HANG, FLOOD, MALFORMED].contains(&way) || way.starts_with("panic at ") {
        None
    } else if way == CLOSED || said.fate().is_some_and(|fate| fate == way) {
        diagnosis::cause(&said.stderr).or_else(|| diagnosis::site(&said.stdout))
    } else {
        let site = diagnosis::site(message).or_else(|| diagnosis::site(&said.stderr));
        Some(site.unwrap_or_else(|| diagnosis::masked(way)))
    }
}
