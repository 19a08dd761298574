//! Takes one failure from its sighting to a record: runs it again, shrinks it, and checks the result.

use super::known::needs_of;
use crate::engine::cause::Needs;
use crate::engine::lockstep::HANG_FACTOR;
use crate::engine::repeat::{failing_after, fails_like, history};
use crate::engine::{Case, Divergence, Lockstep, Program, Record, Reproduced, Shrinking, Stray};
use std::time::{Duration, Instant};

/// How many states a finding's record keeps, for the stepper.
const RECORDED_STATES: usize = 60;

/// How long a signal to the whole job may take to reach this process after it has reached a child.
const SIGNAL_LAG: Duration = Duration::from_millis(300);

/// How many new processes must get a case right before its failure is put down to earlier programs.
const FRESH_STARTS: usize = 3;

/// A failure that has not been looked into.
pub(super) struct Sighting {
    pub number: u64,
    /// Which of the right sides failed.
    pub side: usize,
    pub program: Program,
    pub schedule: crate::engine::Schedule,
    pub divergence: Divergence,
    /// Empty unless the sides run apart.
    pub needs: Needs,
    /// The last programs that the same process ran, oldest first.
    pub earlier: Vec<Program>,
}

/// How reliably a failure shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Steadiness {
    Steady,
    Flaky,
    Once,
    AfterOthers,
}

impl Steadiness {
    /// The end of its signature, which keeps it apart from a steady failure.
    pub fn mark(self) -> &'static str {
        ["", " [flaky]", " [once]", " [after other programs]"][self as usize]
    }
}

/// Why a sighting is no finding.
pub(super) enum Dismissal {
    /// It is inconclusive, for this reason.
    Because(&'static str),
    /// The side was slow, and no more.
    Slow,
    /// The campaign was told to stop, perhaps by what killed the child.
    Interrupted,
}

/// The bounds of an inquest.
pub(super) struct Terms<'a> {
    pub is_interrupted: &'a dyn Fn() -> bool,
    /// When the campaign's time is up.
    pub deadline: Option<Instant>,
    /// What a run may take before it is a likely hang.
    pub patience: Duration,
    /// The same for a smaller program.
    pub patience_in_shrinking: Duration,
}

pub(super) struct Inquest<'a> {
    pub pair: &'a mut Lockstep,
    pub sighting: &'a Sighting,
    pub terms: Terms<'a>,
    pub case: Case,
    /// How `case` fails.
    pub found: Divergence,
    pub reproduced: Reproduced,
    /// The programs that the failure needs before it.
    history: Vec<Program>,
    /// The case as it was sighted.
    original: Case,
}

impl Terms<'_> {
    fn is_over(&self) -> bool {
        (self.is_interrupted)() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

impl<'a> Inquest<'a> {
    /// Runs the case again as it was sighted.
    pub fn open(
        pair: &'a mut Lockstep,
        sighting: &'a Sighting,
        case: Case,
        terms: Terms<'a>,
    ) -> Result<Self, Dismissal> {
        let (like, timeout) = (&sighting.divergence, pair.setup.timeout);
        if like.is_hang() && terms.is_over() {
            return Err(Dismissal::Because(UNCONFIRMED));
        }
        if like.is_hang() {
            pair.set_timeout(timeout.min(terms.patience * 2));
        }
        let reproduced = Reproduced::count(pair, &case, like, &|| terms.is_over());
        pair.set_timeout(timeout);
        let mut inquest = Self {
            found: like.clone(),
            original: case.clone(),
            history: Vec::new(),
            pair,
            sighting,
            terms,
            case,
            reproduced,
        };
        if reproduced.times == 0 && like.is_hang() {
            return Err(Dismissal::Slow);
        }
        if !reproduced.is_steady() && inquest.has_memory() {
            inquest.seek_history();
        }
        if inquest.pair.setup.is_external()
            && (!reproduced.is_steady() || is_killed_from_outside(like))
        {
            std::thread::sleep(SIGNAL_LAG);
            if (inquest.terms.is_interrupted)() {
                return Err(Dismissal::Interrupted);
            }
            let is_doubtful = is_killed_from_outside(like) && inquest.history.is_empty();
            if is_doubtful && !fails_like(inquest.pair, &inquest.case, like) {
                return Err(Dismissal::Because("a child that was killed from outside"));
            }
        }
        Ok(inquest)
    }

    /// Whether a side stays up from one program to the next.
    fn has_memory(&self) -> bool {
        self.pair.setup.sides.iter().any(|side| side.name == "exec")
    }

    fn seek_history(&mut self) {
        let (setup, like, stop) = (&self.pair.setup, &self.found, || self.terms.is_over());
        let fails_by_itself = (0..FRESH_STARTS)
            .any(|_| stop() || failing_after(setup, &[], &self.case, like).is_some());
        if !fails_by_itself
            && let Some((programs, mut process)) =
                history(setup, &self.sighting.earlier, &self.case, like, &stop)
        {
            process.share_pulse(&self.pair.pulse);
            (self.history, *self.pair) = (programs, process);
        }
    }

    pub fn steadiness(&self) -> Steadiness {
        match self.reproduced {
            _ if !self.history.is_empty() => Steadiness::AfterOthers,
            Reproduced { times: 0, .. } => Steadiness::Once,
            count if count.is_steady() => Steadiness::Steady,
            _ => Steadiness::Flaky,
        }
    }

    /// Shrinks the case. Returns the needs of the candidates that passed, and other failures met.
    pub fn shrink(
        &mut self,
        avoided: Vec<Needs>,
        stop: &dyn Fn() -> bool,
    ) -> (Vec<Needs>, Vec<Stray>) {
        let steadiness = self.steadiness();
        if steadiness == Steadiness::Once {
            return Default::default();
        }
        let mut shrinking = Shrinking::new(self.pair, &self.found, stop);
        (shrinking.avoided, shrinking.timeout) = (avoided, self.terms.patience_in_shrinking);
        if steadiness == Steadiness::Flaky {
            shrinking = shrinking.allowing_for(self.reproduced);
        }
        self.case = shrinking.shrink(&self.case);
        // What a flaky side gets right by chance is no evidence.
        let near_misses =
            shrinking.near_misses.into_iter().filter(|_| steadiness == Steadiness::Steady);
        (near_misses.collect(), shrinking.strays)
    }

    /// Shrinks a wrong answer on, now keeping its cause rather than its symptom. What only served
    /// to show the symptom goes, so that one bug comes down to one program.
    pub fn shrink_by_cause(
        &mut self,
        cause: Needs,
        avoided: Vec<Needs>,
        allows: &dyn Fn(&Divergence) -> bool,
        stop: &dyn Fn() -> bool,
    ) {
        if self.steadiness() == Steadiness::Steady
            && self.found.is_wrong_answer()
            && allows(&self.found)
            && !cause.is_empty()
        {
            let mut shrinking = Shrinking::new(self.pair, &self.found, stop);
            (shrinking.avoided, shrinking.timeout) = (avoided, self.terms.patience_in_shrinking);
            shrinking.by_cause = Some((cause, allows));
            self.case = shrinking.shrink(&self.case);
            self.found = shrinking.latest.unwrap_or(self.found.clone());
        }
    }

    fn go_back(&mut self) {
        (self.case, self.found) = (self.original.clone(), self.sighting.divergence.clone());
    }

    /// What the case needs, if that can tell its cause.
    pub fn needs(&mut self) -> Needs {
        let is_telling = self.pair.is_apart()
            && matches!(self.steadiness(), Steadiness::Steady | Steadiness::Flaky);
        if is_telling { needs_of(self.pair, &self.case) } else { Needs::default() }
    }

    /// Runs the shrunk case again, first in a new process if the side has a memory and the
    /// case is like no other. Starting one may cost as much as shrinking did.
    pub fn confirm(&mut self, is_novel: bool) {
        let like = &self.found.clone();
        if self.steadiness() == Steadiness::Once || like.is_hang() {
            return;
        }
        let has_history = !std::mem::take(&mut self.history).is_empty();
        if self.has_memory() && (has_history || is_novel && !self.terms.is_over()) {
            self.seek_history();
        }
        if !self.history.is_empty() {
            // Two new processes failed after the history, and the others did not without it.
            self.reproduced = Reproduced { times: 2, of: 2 };
            return;
        }
        let after = Reproduced::count(self.pair, &self.case, like, &|| self.terms.is_over());
        if after.times == 0 {
            // Chance led the shrinker astray.
            self.go_back();
        } else {
            self.reproduced = self.reproduced + after;
        }
    }

    /// The run that the report shows. For a hang this is its confirmation, with a longer timeout.
    pub fn record(&mut self) -> Result<Record, Dismissal> {
        let (like, timeout) = (&self.found.clone(), self.pair.setup.timeout);
        if like.is_hang() {
            // The campaign may run over by one timeout.
            let is_short = |deadline| Instant::now() + timeout * (HANG_FACTOR - 1) > deadline;
            if (self.terms.is_interrupted)() || self.terms.deadline.is_some_and(is_short) {
                return Err(Dismissal::Because(UNCONFIRMED));
            }
            self.pair.set_timeout(timeout * HANG_FACTOR);
        }
        let shows_it =
            |record: &Record| record.divergence.as_ref().is_some_and(|found| found.is_like(like));
        let tries = if self.steadiness() == Steadiness::Flaky { 16 } else { 1 };
        let mut records =
            (0..tries).map(|_| Record::of_one_run(self.pair, &self.case, RECORDED_STATES));
        let first = records.next().expect("it runs at least once");
        let mut record =
            if shows_it(&first) { first } else { records.find(shows_it).unwrap_or(first) };
        self.pair.set_timeout(timeout);
        if like.is_hang() {
            if !shows_it(&record) {
                return Err(Dismissal::Slow);
            }
            self.reproduced = self.reproduced + Reproduced { times: 1, of: 1 };
        } else if !shows_it(&record) {
            (record.verdict, record.divergence) =
                ("diverge".into(), Some(self.sighting.divergence.clone()));
            (record.case, record.outcome, record.limit) = (self.original.text.clone(), None, None);
            (record.trace, record.transcripts, record.exported) = Default::default();
            self.go_back();
        }
        let semantics = &self.pair.setup.semantics;
        record.earlier = self.history.iter().map(|program| semantics.print(program)).collect();
        record.reproduced = Some(self.reproduced);
        Ok(record)
    }
}

const UNCONFIRMED: &str = "a likely hang that there was no time to confirm";

/// Whether the child ended as it would if the job were cancelled, or memory ran out.
fn is_killed_from_outside(found: &Divergence) -> bool {
    let ways = [1, 2, 9, 15].map(|signal| {
        [format!("killed by signal {signal}"), format!("exit code {}", 128 + signal)]
    });
    ways.as_flattened().contains(&found.field)
}
