//! One run in progress, and the comparison after each of its steps.

use super::{Following, Lockstep, ONE_SIDED, Progress, step_limit};
use crate::engine::{Divergence, Kind, Pick, Program, Setup, Verdict};
use crate::snapshot::{Difference, Mask};
use crate::{Ending, Invariants, Machine, Move, Observation, Outcome, Step, Urgency};
use std::sync::atomic::{AtomicU64, Ordering};

/// Running machines, between two steps.
pub struct Session<'a> {
    pub(super) machines: Vec<Box<dyn Machine + 'a>>,
    pub(super) invariants: Option<&'a mut (dyn Invariants<Program> + 'static)>,
    pub(super) progress: &'a mut Progress,
    pub(super) following: &'a mut Following,
    pub(super) setup: &'a Setup,
    mask: &'a Mask,
    pulse: &'a AtomicU64,
    exposed: Option<usize>,
    tolerant: bool,
    pub(super) skips_states: bool,
    skips_uses: bool,
    /// The move that the default schedule takes, or how the run ended.
    pub(super) next: Result<Move, Verdict>,
}

impl<'a> Session<'a> {
    /// `stand_in` takes the place of the left side's machine.
    pub(super) fn start(
        lockstep: &'a mut Lockstep,
        program: &'a Program,
        stand_in: Option<Box<dyn Machine + 'a>>,
    ) -> Self {
        let Lockstep { implementations, invariants, progress, setup, mask, .. } = lockstep;
        progress.reset();
        if let Some(invariants) = invariants {
            invariants.start(program);
        }
        let own = implementations.iter_mut().enumerate().skip(stand_in.iter().len());
        let started = own.map(|(side, implementation)| {
            progress.running = Some(side);
            implementation.start(program, setup.limits)
        });
        let mut session = Self {
            machines: stand_in.into_iter().chain(started).collect(),
            invariants: invariants.as_deref_mut(),
            pulse: &lockstep.pulse,
            exposed: lockstep.exposed,
            tolerant: lockstep.tolerant,
            skips_states: lockstep.skips_states,
            skips_uses: lockstep.skips_uses,
            following: &mut lockstep.following,
            next: Ok(Move::STEP),
            progress,
            setup,
            mask,
        };
        if session.is_following() && session.can_follow() {
            session.following.start();
        } else {
            session.following.until = 0;
        }
        session.settle();
        session
    }

    /// Where the run stands.
    pub fn progress(&self) -> &Progress {
        self.progress
    }

    /// The enabled moves, sorted.
    pub fn moves(&self) -> &[Move] {
        &self.progress.moves[0]
    }

    /// The default schedule's move, unless the run has ended.
    pub fn default_move(&self) -> Option<Move> {
        self.next.as_ref().ok().copied()
    }

    /// The verdict, if the run has ended.
    pub fn verdict(&self) -> Option<Verdict> {
        self.next.as_ref().err().cloned()
    }

    pub(super) fn has_diverged(&self) -> bool {
        matches!(self.next, Err(Verdict::Diverge(_)))
    }

    /// Whether equal snapshots mean equal states.
    pub fn compares_whole_state(&self) -> bool {
        !self.mask.hides_state()
    }

    /// Appends each side's [`Machine::unseen`].
    pub fn unseen(&self, words: &mut Vec<u64>) {
        self.machines.iter().for_each(|machine| machine.unseen(&self.progress.states[0], words));
    }

    /// Gives an enabled move to each side, and compares them.
    pub fn take(&mut self, chosen: Move) {
        let pick =
            if self.default_move() == Some(chosen) { Pick::Default } else { Pick::of(chosen) };
        let progress = &mut *self.progress;
        progress.schedule.push(pick, 1);
        progress.steps += 1;
        (progress.chosen, progress.last) = (Some(chosen), [None, None]);
        self.pulse.store(self.pulse.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
        for (side, machine) in self.machines.iter_mut().enumerate() {
            progress.running = Some(side);
            progress.last[side] = Some(machine.step(chosen));
        }
        if let Some(Step { output: Some(output), .. }) = &progress.last[0] {
            progress.outputs.push(output.clone());
        }
        progress.running = Some(0);
        progress.uses.clear();
        progress.changed.clear();
        if !self.skips_uses {
            self.machines[0].uses(&mut progress.uses);
        }
        self.settle();
    }

    fn settle(&mut self) {
        self.next = self.compare();
        if self.next.is_err() {
            self.hear();
        }
    }

    fn hear(&mut self) {
        for (said, machine) in self.progress.transcripts.iter_mut().zip(&self.machines) {
            *said = said.take().or_else(|| machine.transcript());
        }
    }

    fn compare(&mut self) -> Result<Move, Verdict> {
        let endings = self.observe();
        if endings.iter().any(Option::is_some) {
            self.hear();
            self.interruption(&endings).map_or(Ok(()), Err)?;
        }
        let last_actor = self.progress.chosen.map_or(Move::NO_ACTOR, |chosen| chosen.actor);
        let default = match self.moves() {
            [only] if only.urgency != Urgency::Optional => Some(*only),
            moves => Move::default_among(moves, last_actor),
        };
        let is_whole = self.has_whole_states(endings[0].as_ref()).map_err(Verdict::Diverge)?;
        if self.machines.len() == 2 {
            self.compare_steps()
                .and_then(|()| if is_whole { self.compare_states() } else { Ok(()) })
                .and_then(|()| self.compare_endings(&endings))
                .and_then(|()| self.compare_moves())
                .and_then(|()| self.compare_default(last_actor, default))
                .map_err(Verdict::Diverge)?;
        }
        if is_whole {
            self.check_invariants(endings[0].as_ref()).map_err(Verdict::Diverge)?;
            self.following.checked = self.progress.steps;
        }
        match (default, endings) {
            (_, [Some(Ending::Done(outcome)), _]) => Err(Verdict::Agree(outcome)),
            (Some(default), _) if self.progress.steps < self.setup.limits.steps => Ok(default),
            _ => Err(Verdict::Inconclusive(step_limit(self.setup.limits.steps))),
        }
    }

    /// Whether this step has whole states to compare. In place of those it compares the changes.
    fn has_whole_states(&mut self, ending: Option<&Ending>) -> Result<bool, Box<Divergence>> {
        if !self.is_following() {
            return Ok(!self.skips_states);
        }
        let Some(is_due) = self.follow(ending) else {
            // A replay words it, if there is anything to it.
            return Err(self.progress.divergence(Kind::State, "", String::new()));
        };
        if is_due {
            (0..2).for_each(|side| self.describe(side));
        }
        Ok(is_due)
    }

    #[cold]
    fn interruption(&self, endings: &[Option<Ending>; 2]) -> Option<Verdict> {
        // A side that stopped halfway through a step has no state worth comparing.
        let ended = endings.iter().enumerate().filter_map(|(side, e)| Some((side, e.as_ref()?)));
        let mut interruptions: Vec<_> = ended
            .filter_map(|(side, e)| Some((side, self.progress.interruption(side, e)?)))
            .collect();
        // A side that gives up early would hide its bugs, so the count says which one it was.
        if let ([(side, Verdict::Inconclusive(limit))], 2) =
            (&mut interruptions[..], self.machines.len())
        {
            *limit += &format!(", on the {} {ONE_SIDED}", ["left", "right"][*side]);
        }
        let verdicts = interruptions.into_iter().map(|(_, verdict)| verdict);
        verdicts.min_by_key(|verdict| verdict.divergence().is_none())
    }

    fn observe(&mut self) -> [Option<Ending>; 2] {
        let mut endings = [None, None];
        self.progress.is_fresh = false;
        for (side, ending) in endings.iter_mut().enumerate().take(self.machines.len()) {
            let (progress, machine) = (&mut *self.progress, &self.machines[side]);
            progress.running = Some(side);
            let moves = &mut progress.moves[side];
            moves.clear();
            machine.moves(moves);
            moves.sort_unstable();
            if moves.iter().all(|enabled| enabled.urgency == Urgency::Optional) {
                *ending = Some(machine.ending());
            }
            progress.has_choices |= moves.len() > 1;
            progress.has_rivals |= moves.first().map(|m| m.actor) != moves.last().map(|m| m.actor);
            if !self.skips_states && !self.is_following() {
                self.describe(side);
            }
        }
        endings
    }

    /// Takes a whole snapshot.
    pub(super) fn describe(&mut self, side: usize) {
        let progress = &mut *self.progress;
        let state = &mut progress.states[side];
        state.clear();
        self.machines[side].snapshot(state);
        if self.mask.hides_state() {
            if self.exposed == Some(side) {
                progress.unmasked.clone_from(state);
                progress.unmasked.normalize();
            }
            self.mask.apply(state);
        }
        state.normalize();
        progress.is_fresh = true;
    }

    fn differ(&self, kind: Kind, field: &str, what: &str, both: [String; 2]) -> Comparison {
        let [left, right] = both;
        let words = format!("{what} is {left} on the left, {right} on the right");
        Err(self.progress.divergence(kind, field, words))
    }

    fn compare_steps(&self) -> Comparison {
        let [Some(left), Some(right)] = &self.progress.last else { return Ok(()) };
        let both = [left, right];
        if !std::ptr::eq(left.rule, right.rule) && left.rule != right.rule && !self.mask.rule {
            let rules = both.map(|step| format!("[{}]", step.rule));
            return self.differ(Kind::State, "rule", "the rule applied", rules);
        }
        if left.output != right.output && !self.mask.output {
            let shown = |output: &String| format!("`{output}`");
            let outputs = both.map(|step| step.output.as_ref().map_or("nothing".into(), shown));
            return self.differ(Kind::Output, "output", "the output", outputs);
        }
        if left.line != right.line && !self.mask.line {
            let lines = both.map(|step| step.line.to_string());
            return self.differ(Kind::State, "line", "the step's line", lines);
        }
        Ok(())
    }

    fn compare_states(&self) -> Comparison {
        let [left, right] = &self.progress.states;
        if left.same_as(right) {
            return Ok(());
        }
        let Difference { field, words, nodes } = Difference::between(&left.view(), &right.view());
        Err(Box::new(Divergence { nodes, ..*self.progress.divergence(Kind::State, &field, words) }))
    }

    fn compare_endings(&self, endings: &[Option<Ending>; 2]) -> Comparison {
        let [Some(Ending::Done(left)), Some(Ending::Done(right))] = endings else { return Ok(()) };
        let seen = |outcome: &Outcome| Outcome {
            line: outcome.line.filter(|_| !self.mask.line),
            error: outcome
                .error
                .clone()
                .map(|kind| if self.mask.error { String::new() } else { kind }),
            ..outcome.clone()
        };
        if seen(left) == seen(right) { Ok(()) } else { Err(self.progress.outcomes(left, right)) }
    }

    fn compare_moves(&self) -> Comparison {
        let moves = &self.progress.moves;
        if moves[0] == moves[1] {
            return Ok(());
        }
        let count = |side: usize, wanted| moves[side].iter().filter(|m| **m == wanted).count();
        let mut all = moves.iter().flatten().copied();
        let odd = all.find(|m| count(0, *m) != count(1, *m)).unwrap_or(Move::STEP);
        let offers = moves.each_ref().map(|own| {
            let namesakes = own.iter().filter(|m| Pick::of(**m) == Pick::of(odd));
            let urgencies: Vec<_> = namesakes.map(|m| format!("{:?}", m.urgency)).collect();
            match urgencies.join(", ").to_lowercase() {
                none if none.is_empty() => "not enabled".to_owned(),
                urgencies => format!("enabled ({urgencies})"),
            }
        });
        let info = &self.setup.semantics.info;
        let kind = info.moves.get(usize::from(odd.kind)).unwrap_or(&"?");
        self.differ(Kind::Moves, kind, &format!("the move {}", Pick::of(odd).text(info)), offers)
    }

    /// `run` trusts `next_move`, so the shortcut is held to the listed moves. `naive` is left out,
    /// since asking it would list its moves a second time.
    fn compare_default(&mut self, last_actor: u32, default: Option<Move>) -> Comparison {
        for side in (0..2).filter(|side| self.setup.sides[*side].name != "naive") {
            self.progress.running = Some(side);
            let own = self.machines[side].next_move(last_actor);
            if own != default {
                let info = &self.setup.semantics.info;
                let text = |m: Option<Move>| m.map_or("none".into(), |m| Pick::of(m).text(info));
                let mut both = [text(default), text(default)];
                both[side] = text(own);
                return self.differ(Kind::Moves, "default", "the default move", both);
            }
        }
        Ok(())
    }

    fn check_invariants(&mut self, ending: Option<&Ending>) -> Comparison {
        let (is_following, has_history) = (self.is_following(), self.following.until == 0);
        let progress = &mut *self.progress;
        let (Some(invariants), Some(side)) = (&mut self.invariants, self.exposed) else {
            progress.shape = None;
            return Ok(());
        };
        let state =
            if self.mask.hides_state() { &progress.unmasked } else { &progress.states[side] };
        let mut broken = Vec::new();
        progress.running = None;
        let step = progress.last[side].as_ref().filter(|_| has_history);
        invariants.check(&Observation::new(state, step, ending), &mut broken);
        if !is_following {
            progress.shape = invariants.shape();
        }
        for violation in broken {
            if progress.broken.iter().all(|(_, seen)| seen.invariant != violation.invariant) {
                progress.broken.push((progress.steps, violation));
            }
        }
        match progress.broken.first() {
            Some((_, first)) if !self.tolerant => {
                let words = format!("{} is broken: {}", first.invariant, first.detail);
                Err(progress.divergence(Kind::Invariant, first.invariant, words))
            }
            _ => Ok(()),
        }
    }
}

type Comparison = Result<(), Box<Divergence>>;
