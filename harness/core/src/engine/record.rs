//! Everything that a report says about one case.

use super::lockstep::alike;
use super::{
    Case, Divergence, Kind, Lockstep, Panel, Pick, Progress, Replay, Reproduced, Schedule, Setup,
    Verdict, Watcher,
};
use crate::outside::Transcript;
use crate::snapshot::{Mask, StateView};
use crate::{Move, Outcome, Snapshot, Step};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// The newest version of a stored record.
pub const RECORD_FORMAT: u32 = 2;

/// A case, its verdict and its last steps. Reports are made from this alone, so rendering one
/// never runs a command.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    /// The version of this format.
    pub format: u32,
    /// The language.
    pub language: String,
    /// The left side.
    pub left: String,
    /// The right side.
    pub right: String,
    /// The flags that reproduce the comparison.
    pub flags: Vec<String>,
    /// The case text.
    pub case: String,
    /// `agree`, `diverge` or `inconclusive`.
    pub verdict: String,
    /// The steps taken.
    pub steps: u64,
    /// The agreed outcome.
    pub outcome: Option<Outcome>,
    /// The outputs of the left side.
    pub outputs: Vec<String>,
    /// The limit that was reached.
    pub limit: Option<String>,
    /// Where the sides parted.
    pub divergence: Option<Divergence>,
    /// What a side with an erratum on goes on to do by itself, after the divergence.
    pub aftermath: Vec<Aftermath>,
    /// What was not compared.
    pub not_compared: Vec<String>,
    /// How many entries of the schedule were not enabled.
    pub skipped_moves: usize,
    /// The node kinds that are drawn as boxes.
    pub boxes: Vec<String>,
    /// The last states, oldest first. A run that compared changes has them only if it diverged.
    pub trace: Vec<Moment>,
    /// What each side that is another process said.
    #[serde(default)]
    pub transcripts: [Option<Transcript>; 2],
    /// The program as those processes got it, if that is in another syntax.
    #[serde(default)]
    pub exported: Option<String>,
    /// How often the failure came again.
    #[serde(default)]
    pub reproduced: Option<Reproduced>,
    /// The programs that a process must have run before, if it passes the case by itself.
    #[serde(default)]
    pub earlier: Vec<String>,
    /// Where there are several right sides: how each fares on the case.
    #[serde(default)]
    pub verdicts: Vec<SideVerdict>,
    /// Whether all of those agree with one another, against the left side.
    #[serde(default)]
    pub rules_are_suspect: bool,
}

/// How one of several right sides fares on a case.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SideVerdict {
    /// The side, as it was written.
    pub side: String,
    /// `agree`, `diverge` or `inconclusive`.
    pub verdict: String,
    /// The first line of the difference, or the limit.
    pub detail: String,
}

/// A state of both sides, and the step that led to it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Moment {
    /// The step's number; 0 for the initial state.
    pub step: u64,
    /// The move, as written in a schedule.
    #[serde(rename = "move")]
    pub chosen: String,
    /// Each side's rule.
    pub rules: [String; 2],
    /// The source line, or 0.
    pub line: u32,
    /// The left side's output.
    pub output: Option<String>,
    /// The left state.
    pub left: StateView,
    /// The right state, where it differs.
    pub right: Option<StateView>,
}

/// How one side fares alone, going on past broken invariants.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Aftermath {
    /// The side.
    pub side: String,
    /// Its outcome, if it reached one.
    pub outcome: Option<Outcome>,
    /// The limit that it reached.
    pub limit: Option<String>,
    /// How it crashed.
    pub crash: Option<String>,
    /// The invariants that it broke.
    pub broken: Vec<Broken>,
}

/// An invariant, and where it first broke.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Broken {
    /// Its name.
    pub invariant: String,
    /// The step.
    pub step: u64,
    /// What was wrong.
    pub detail: String,
}

impl Aftermath {
    /// Runs a case on a lockstep of one side.
    pub fn of(alone: &mut Lockstep, program: &super::Program, schedule: &Schedule) -> Self {
        alone.tolerant = true;
        let verdict = alone.run(program, &mut Replay::new(schedule), &mut ());
        let broken = alone.progress.broken.iter().map(|(step, violation)| Broken {
            invariant: violation.invariant.to_owned(),
            step: *step,
            detail: violation.detail.clone(),
        });
        let (outcome, limit, crash) = parts(verdict);
        Self {
            side: alone.setup.sides[0].to_string(),
            crash: crash.map(|crash| crash.field),
            broken: broken.collect(),
            outcome,
            limit,
        }
    }
}

fn parts(verdict: Verdict) -> (Option<Outcome>, Option<String>, Option<Divergence>) {
    match verdict {
        Verdict::Agree(outcome) => (Some(outcome), None, None),
        Verdict::Inconclusive(limit) => (None, Some(limit), None),
        Verdict::Diverge(divergence) => (None, None, Some(*divergence)),
    }
}

/// A state as it was seen, kept raw because most never reach a report.
#[derive(Default)]
struct Kept {
    step: u64,
    chosen: Option<Move>,
    last: [Option<Step>; 2],
    states: [Snapshot; 2],
}

struct Recorder {
    window: usize,
    kept: VecDeque<Kept>,
}

/// The window narrows once it holds this many nodes, so that a large heap stays affordable.
const WINDOW_NODES: usize = 40_000;

impl Watcher for Recorder {
    fn wants_uses(&self) -> bool {
        false
    }

    fn lookback(&self) -> usize {
        self.window.max(1)
    }

    fn watch(&mut self, progress: &Progress) {
        if self.kept.back().is_some_and(|last| last.step + 1 != progress.steps) {
            self.kept.clear();
        }
        let room = (WINDOW_NODES / progress.states[0].node_count().max(1)).max(6).min(self.window);
        let mut kept = Kept::default();
        while self.kept.len() >= room.max(1) {
            kept = self.kept.pop_front().unwrap_or_default();
        }
        (kept.step, kept.chosen) = (progress.steps, progress.chosen);
        kept.last.clone_from(&progress.last);
        kept.states.clone_from(&progress.states);
        self.kept.push_back(kept);
    }
}

impl Kept {
    fn moment(&self, lockstep: &Lockstep) -> Moment {
        let [left, right] = &self.states;
        let differs = !lockstep.is_apart() && right.node_count() > 0 && !left.same_as(right);
        let info = &lockstep.setup.semantics.info;
        Moment {
            step: self.step,
            chosen: self.chosen.map(|chosen| Pick::of(chosen).text(info)).unwrap_or_default(),
            rules: self.last.each_ref().map(|s| s.as_ref().map_or("", |s| s.rule).to_owned()),
            line: self.last[0].as_ref().map_or(0, |step| step.line),
            output: self.last[0].as_ref().and_then(|step| step.output.clone()),
            left: left.view(),
            right: differs.then(|| right.view()),
        }
    }
}

impl Record {
    /// The shell command that runs the case at `file` again.
    pub fn command(&self, file: &Path) -> String {
        let word = |file: &Path| match file.to_string_lossy() {
            file if file.starts_with('-') => format!("./{file}"),
            file => file.into_owned(),
        };
        // `replay` gives its files to one process, in order.
        let files: Vec<_> = self
            .earlier_files(file)
            .take(1)
            .filter_map(|first| first.parent().map(word))
            .chain([word(file)])
            .collect();
        let verb = if self.earlier.is_empty() { "diff" } else { "replay" };
        let words = [verb].into_iter().chain(files.iter().chain(&self.flags).map(String::as_str));
        format!("{} {}", super::program_name(), super::shell_words(words))
    }

    /// Where the [`earlier`](Self::earlier) programs of the case at `file` are kept.
    pub fn earlier_files(&self, file: &Path) -> impl Iterator<Item = PathBuf> {
        let folder = file.with_extension(format!("after-{}", self.earlier.len()));
        let extension = file.extension().unwrap_or_default().to_owned();
        (1..=self.earlier.len())
            .map(move |number| folder.join(format!("{number:03}")).with_extension(&extension))
    }

    /// Whether the sides ran step by step together, rather than one after the other.
    pub fn was_stepped(&self) -> bool {
        self.not_compared.iter().all(|part| part != "moves")
    }

    /// The right sides that diverge, as they were written.
    pub fn sides(&self) -> Vec<&str> {
        match &self.verdicts[..] {
            [] => self.divergence.iter().map(|_| self.right.as_str()).collect(),
            all => all
                .iter()
                .filter(|side| side.verdict == "diverge")
                .map(|side| side.side.as_str())
                .collect(),
        }
    }

    /// Runs the case on the panel's other sides too. This record is of the pair `own`.
    pub fn poll(&mut self, panel: &mut Panel, own: usize, case: &Case) {
        let run = |(at, pair): (usize, &mut Lockstep)| match &self.divergence {
            Some(found) if at == own => Verdict::Diverge(Box::new(found.clone())),
            _ => pair.run(&case.program, &mut Replay::new(&case.directives.schedule), &mut ()),
        };
        if panel.pairs.len() > 1 {
            let verdicts: Vec<_> = panel.pairs.iter_mut().enumerate().map(run).collect();
            self.note_verdicts(panel, &verdicts);
        }
    }

    /// Runs a case on every side. The record is of the first that diverges, or else reaches a limit.
    pub fn of_panel(panel: &mut Panel, case: &Case, window: usize) -> (Self, usize) {
        if let [pair] = &mut panel.pairs[..] {
            return (Self::of(pair, case, window), 0);
        }
        let mut replay = Replay::new(&case.directives.schedule);
        let mut verdicts = panel.run(&case.program, &mut replay, &mut ());
        for (pair, verdict) in panel.pairs.iter_mut().zip(&mut verdicts) {
            *verdict =
                pair.confirmed(verdict.clone(), &case.program, &case.directives.schedule, &mut ());
        }
        let gravity = |verdict: &Verdict| {
            ["diverge", "inconclusive", "agree"].iter().position(|name| *name == verdict.name())
        };
        let at = (0..verdicts.len()).min_by_key(|at| gravity(&verdicts[*at])).unwrap_or(0);
        let pair = &mut panel.pairs[at];
        // A picture of the steps takes a run of its own.
        let mut record = match &verdicts[at] {
            Verdict::Diverge(_) if !pair.is_apart() => Self::of_one_run(pair, case, window),
            verdict => Self::after(
                pair,
                case,
                verdict.clone(),
                &VecDeque::new(),
                replay.skipped + replay.unused(),
            ),
        };
        record.note_verdicts(panel, &verdicts);
        (record, at)
    }

    fn note_verdicts(&mut self, panel: &Panel, verdicts: &[Verdict]) {
        let described = panel.pairs.iter().zip(verdicts).map(|(pair, verdict)| SideVerdict {
            side: pair.setup.sides[1].to_string(),
            verdict: verdict.name().to_owned(),
            detail: match verdict {
                Verdict::Agree(_) => String::new(),
                Verdict::Diverge(found) => {
                    found.difference.lines().next().unwrap_or_default().to_owned()
                }
                Verdict::Inconclusive(limit) => limit.clone(),
            },
        });
        self.verdicts = described.collect();
        let mask = Mask::new(&panel.hidden());
        let agree = |ours: &Divergence, theirs: &Divergence| match (&ours.answer, &theirs.answer) {
            (Some(ours), Some(theirs)) => alike(ours, theirs, &mask),
            _ => {
                ours.kind != Kind::Crash
                    && (ours.step, &ours.difference) == (theirs.step, &theirs.difference)
            }
        };
        let all: Option<Vec<_>> = verdicts.iter().map(Verdict::divergence).collect();
        self.rules_are_suspect = all
            .is_some_and(|all| all.iter().all(|ours| all.iter().all(|theirs| agree(ours, theirs))));
    }

    /// Runs a case, keeping its last `window` states.
    pub fn of(lockstep: &mut Lockstep, case: &Case, window: usize) -> Self {
        Self::recorded(lockstep, case, window, Lockstep::run)
    }

    /// The same, taking a hang at its word.
    pub(crate) fn of_one_run(lockstep: &mut Lockstep, case: &Case, window: usize) -> Self {
        Self::recorded(lockstep, case, window, Lockstep::run_once)
    }

    fn recorded(
        lockstep: &mut Lockstep,
        case: &Case,
        window: usize,
        run: fn(
            &mut Lockstep,
            &super::Program,
            &mut dyn super::Scheduler,
            &mut dyn Watcher,
        ) -> Verdict,
    ) -> Self {
        let mut recorder = Recorder { window, kept: VecDeque::new() };
        let mut replay = Replay::new(&case.directives.schedule);
        let verdict = run(lockstep, &case.program, &mut replay, &mut recorder);
        // Past a divergence or a limit the rest of the schedule had no chance.
        let unused = if matches!(verdict, Verdict::Agree(_)) { replay.unused() } else { 0 };
        Self::after(lockstep, case, verdict, &recorder.kept, replay.skipped + unused)
    }

    fn after(
        lockstep: &Lockstep,
        case: &Case,
        verdict: Verdict,
        kept: &VecDeque<Kept>,
        skipped_moves: usize,
    ) -> Self {
        let setup = &lockstep.setup;
        let name = verdict.name().to_owned();
        let (outcome, limit, divergence) = parts(verdict);
        let has_parted = divergence.as_ref().is_some_and(|d| d.kind != Kind::Crash);
        let side = |at: usize| setup.sides.get(at).map(ToString::to_string).unwrap_or_default();
        Self {
            format: RECORD_FORMAT,
            language: setup.semantics.info.name.to_owned(),
            left: side(0),
            right: side(1),
            flags: setup.flags(),
            case: case.text.clone(),
            verdict: name,
            steps: lockstep.progress.steps,
            aftermath: if has_parted {
                aftermath(setup, case, lockstep.progress.steps)
            } else {
                vec![]
            },
            not_compared: lockstep.hidden.clone(),
            skipped_moves,
            boxes: setup.semantics.info.boxes.iter().map(|kind| (*kind).to_owned()).collect(),
            trace: kept.iter().map(|kept| kept.moment(lockstep)).collect(),
            outputs: lockstep.progress.outputs.clone(),
            transcripts: lockstep
                .progress
                .transcripts
                .each_ref()
                .map(|said| said.as_ref().map(Transcript::for_report)),
            exported: setup
                .semantics
                .outside_format()
                .filter(|_| setup.is_external())
                .and_then(|format| setup.semantics.export(&case.program, format.name).ok()),
            reproduced: None,
            earlier: Vec::new(),
            verdicts: Vec::new(),
            rules_are_suspect: false,
            outcome,
            limit,
            divergence,
        }
    }
}

/// Only for rules as written: a buggy implementation, run on, might abort or hang the process.
fn aftermath(setup: &Setup, case: &Case, steps: u64) -> Vec<Aftermath> {
    let run = |side| {
        let mut setup = setup.alone(side);
        setup.limits.steps = setup.limits.steps.min(steps + crate::Limits::CAMPAIGN.steps);
        let mut alone = Lockstep::new(&setup).ok()?;
        Some(Aftermath::of(&mut alone, &case.program, &case.directives.schedule))
    };
    let as_written = setup.sides.iter().filter(|s| s.name == "naive" && !s.switches.is_empty());
    as_written.filter_map(run).collect()
}

impl std::fmt::Display for Aftermath {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for broken in &self.broken {
            write!(f, "breaks {} at step {}, ", broken.invariant, broken.step)?;
        }
        f.write_str(if self.broken.is_empty() { "" } else { "then " })?;
        match (&self.outcome, &self.limit) {
            (Some(outcome), _) => write!(f, "ends with {outcome}"),
            (_, Some(limit)) => write!(f, "reaches {limit}"),
            _ => write!(f, "crashes: {}", self.crash.as_deref().unwrap_or_default()),
        }
    }
}
