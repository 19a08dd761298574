//! Compares final results alone, for sides that are not stepped together.

use super::legality::{Legality, Wanted};
use super::{Lockstep, Progress, Watcher};
use crate::engine::external::SOME_ERROR;
use crate::engine::{Divergence, Kind, Program, Replay, Scheduler, Setup, Verdict};
use crate::outside::diagnosis;
use crate::snapshot::Mask;
use crate::{Boxed, Outcome, Side};

const NO_WAY_TO_SAY: &str = "a result that the side has no way to show";
const DEADLOCK: &str = "a wait without end, in a program that may deadlock";
const TOO_MANY_SCHEDULES: &str = "too many schedules to rule one out";

/// Two sides that run one after the other.
pub(super) struct Apart {
    /// Each side by itself; then `naive`, if both pick their own schedules.
    pub alone: Vec<Lockstep>,
    /// Whether each side picks its own schedule.
    pub is_free: [bool; 2],
    /// Which of `alone` takes the harness's moves, and runs first.
    pub lead: usize,
}

/// An outcome, and the outputs on the way.
pub(super) type Said = (Outcome, Vec<String>);

impl Apart {
    /// Also returns what is not compared.
    pub fn new(setup: &Setup, built: Vec<Boxed<Program>>) -> (Self, Vec<String>) {
        let mut hidden = Vec::from(["state", "moves", "rule"].map(str::to_owned));
        let parts = built.iter().flat_map(|side| side.hidden()).chain(setup.ignored.clone());
        hidden.extend(parts.filter(|part| ["line", "output", "error"].contains(&part.as_str())));
        hidden.extend(setup.outcomes_only.then(|| "output".to_owned()));
        let is_free = [0, 1].map(|at| built[at].outcomes_only() || setup.sides[at].name == "exec");
        let mut sides: Vec<_> = setup.sides.iter().cloned().zip(built).collect();
        let lead = is_free.iter().position(|is_free| !is_free).unwrap_or_else(|| {
            let naive = setup.semantics.built_in(&Side::naive());
            sides.extend(naive.ok().map(|naive| (Side::naive(), naive)));
            if sides.len() > 2 { 2 } else { 0 }
        });
        let alone =
            sides.into_iter().map(|(side, built)| Lockstep::unchecked(setup.alone(&side), built));
        (Self { alone: alone.collect(), is_free, lead }, hidden)
    }

    /// Whether some schedule gives what `side` has said. The lead has given `expected`.
    fn legality(
        &mut self,
        side: usize,
        said: &Said,
        mask: &Mask,
        program: &Program,
        expected: &Said,
        led: &Progress,
    ) -> Legality {
        let [judge, side] =
            self.alone.get_disjoint_mut([self.lead, side]).expect("the lead is another side");
        Wanted { side: &*side.implementations[0], said, mask }.legality(
            judge,
            program,
            expected,
            led.has_choices,
        )
    }

    fn may_deadlock(
        &mut self,
        side: usize,
        program: &Program,
        expected: &Said,
        led: &Progress,
    ) -> bool {
        let deadlock = (Outcome::error(Outcome::DEADLOCK, 0), Vec::new());
        let mask = Mask::new(&["line", "output"].map(str::to_owned));
        expected.0.error == deadlock.0.error
            || led.has_rivals
                && matches!(
                    self.legality(side, &deadlock, &mask, program, expected, led),
                    Legality::Legal(_) | Legality::Unknown
                )
    }
}

/// Whether two outcomes are the same, in what both tell.
pub(crate) fn alike(ours: &Outcome, theirs: &Outcome, mask: &Mask) -> bool {
    let same_json = |ours: &str, theirs: &str| {
        let read = |text| {
            serde_json::from_str::<serde_json::Value>(text).ok().filter(|json| json.is_object())
        };
        ours == theirs || read(ours).is_some_and(|ours| Some(ours) == read(theirs))
    };
    match (&ours.error, &theirs.error) {
        (None, None) => {
            let same = |a: &Option<String>, b: &Option<String>| {
                same_json(a.as_deref().unwrap_or_default(), b.as_deref().unwrap_or_default())
            };
            same(&ours.value, &theirs.value) && same(&ours.vars, &theirs.vars)
        }
        (Some(our_kind), Some(their_kind)) => {
            let is_unnamed = mask.error || our_kind == SOME_ERROR || their_kind == SOME_ERROR;
            (is_unnamed || our_kind == their_kind) && (mask.line || ours.line == theirs.line)
        }
        _ => false,
    }
}

impl Lockstep {
    /// Runs the side that takes the harness's moves.
    pub(crate) fn lead(
        &mut self,
        program: &Program,
        scheduler: &mut dyn Scheduler,
        watcher: &mut dyn Watcher,
    ) -> Verdict {
        let apart = self.apart.as_mut().expect("only sides that run apart have a lead");
        let lead = &mut apart.alone[apart.lead];
        lead.setup.limits = self.setup.limits;
        let verdict = lead.run_once(program, scheduler, watcher);
        std::mem::swap(&mut self.progress, &mut lead.progress);
        self.progress.transcripts.swap(0, apart.lead % 2);
        blamed(verdict, apart.lead)
    }

    /// Runs the other side, and holds it to what the lead has just given, or to another schedule.
    pub(crate) fn follow(&mut self, program: &Program, led: Verdict) -> Verdict {
        // A run past a limit costs no process.
        let Verdict::Agree(expected) = led else { return led };
        let Self { apart: Some(apart), progress, mask, setup, .. } = self else { unreachable!() };
        let expected = (expected, progress.outputs.clone());
        let mut said = [expected.clone(), expected.clone()];
        let lead = apart.lead;
        for side in (0..2).filter(|side| *side != lead) {
            let alone = &mut apart.alone[side];
            let verdict = alone.run_once(program, &mut Replay::new(&progress.schedule), &mut ());
            progress.transcripts[side] = alone.progress.transcripts[0].take();
            match blamed(verdict, side) {
                Verdict::Agree(outcome) => said[side] = (outcome, alone.progress.outputs.clone()),
                Verdict::Diverge(crash)
                    if crash.is_hang()
                        && apart.may_deadlock(side, program, &expected, progress) =>
                {
                    return Verdict::Inconclusive(DEADLOCK.to_owned());
                }
                Verdict::Diverge(mut crash) => {
                    crash.step = progress.steps;
                    crash.formerly = formerly(setup, progress, side, &expected.0);
                    return Verdict::Diverge(crash);
                }
                limit => return limit,
            }
        }
        let follower = usize::from(lead != 1);
        let fit = if lead < 2 {
            let side = &*apart.alone[follower].implementations[0];
            Wanted { side, said: &said[follower], mask }
                .fits(&expected.0, &expected.1)
                .map(|fits| fits == (true, true))
        } else {
            Some(alike(&said[0].0, &said[1].0, mask) && (mask.output || said[0].1 == said[1].1))
        };
        match fit {
            Some(true) => return Verdict::Agree(said[1 - follower].0.clone()),
            None => return Verdict::Inconclusive(NO_WAY_TO_SAY.to_owned()),
            Some(false) => {}
        }
        let mut excuse = None;
        let is_free = apart.is_free;
        for side in (0..2).filter(|side| is_free[*side] && *side != lead) {
            match apart.legality(side, &said[side], mask, program, &expected, progress) {
                Legality::Legal(outcome) => excuse = excuse.or(Some(outcome)),
                Legality::Illegal => return Verdict::Diverge(progress.results(&said, mask)),
                Legality::Unsayable => return Verdict::Inconclusive(NO_WAY_TO_SAY.to_owned()),
                Legality::Unknown => return Verdict::Inconclusive(TOO_MANY_SCHEDULES.to_owned()),
            }
        }
        excuse.map_or_else(|| Verdict::Diverge(progress.results(&said, mask)), Verdict::Agree)
    }
}

/// The signature that a command's crash had while only signals were crashes.
fn formerly(setup: &Setup, progress: &Progress, side: usize, expected: &Outcome) -> Option<String> {
    let said = progress.transcripts[side].as_ref().filter(|said| said.exit_code.is_some())?;
    let mut both = [expected.clone(), expected.clone()];
    both[side] = setup.reading.outcome(said);
    (setup.sides[side].name == "cmd").then(|| format!("outcome/-/{}", classes(&both[0], &both[1])))
}

/// A side that runs alone takes itself for the left one.
fn blamed(mut verdict: Verdict, side: usize) -> Verdict {
    if let (Verdict::Diverge(crash), 1..) = (&mut verdict, side) {
        let who = if side == 1 { "the right side" } else { "naive" };
        crash.difference = crash.difference.replacen("the left side", who, 1);
    }
    verdict
}

fn classes(left: &Outcome, right: &Outcome) -> String {
    match (left.class(), right.class()) {
        (left, right) if left == right => left.to_owned(),
        (left, right) => format!("{left} or {right}"),
    }
}

impl Progress {
    pub(super) fn outcomes(&self, left: &Outcome, right: &Outcome) -> Box<Divergence> {
        let shown = |outcome: &Outcome| match &outcome.vars {
            Some(vars) if left.vars != right.vars => format!("`{outcome}` with {vars}"),
            _ if outcome.error.as_deref() == Some(SOME_ERROR) => "an error".to_owned(),
            _ => format!("`{outcome}`"),
        };
        let words =
            format!("the outcome is {} on the left, {} on the right", shown(left), shown(right));
        let mut divergence = self.divergence(Kind::Outcome, &classes(left, right), words);
        divergence.answer = Some(right.clone());
        divergence
    }

    fn results(&self, [left, right]: &[Said; 2], mask: &Mask) -> Box<Divergence> {
        let mut divergence = if alike(&left.0, &right.0, mask) && left.1 != right.1 {
            let at =
                left.1.iter().zip(&right.1).take_while(|(ours, theirs)| ours == theirs).count();
            let [ours, theirs] = [left, right].map(|said| {
                said.1.get(at).map_or("missing".to_owned(), |output| format!("`{output}`"))
            });
            let words = format!("output {} is {ours} on the left, {theirs} on the right", at + 1);
            self.divergence(Kind::Output, "output", words)
        } else {
            self.outcomes(&left.0, &right.0)
        };
        // An exception where no error is due is as good as a crash.
        let failed = [left, right].map(|said| said.0.error.is_some());
        let culprit = (failed[0] != failed[1]).then(|| &self.transcripts[usize::from(failed[1])]);
        divergence.cause = culprit.and_then(|said| diagnosis::site(&said.as_ref()?.stderr));
        divergence.rules = Default::default();
        divergence
    }
}
