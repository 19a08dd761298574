//! Boils a campaign's kept inputs down to a small corpus with the same coverage.

use super::Folder;
use super::coverage::Coverage;
use crate::Error;
use crate::engine::{
    Case, Directives, Lockstep, Oracle, Program, Record, Replay, Schedule, Scheduler, Verdict,
    shrink,
};
use std::collections::{BTreeSet, BinaryHeap};
use std::path::Path;

/// How many steps may go into shrinking one case.
const STEPS_PER_CASE: u64 = 30_000;

/// Which coverage a distilled corpus keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grain {
    /// Every rule that fired.
    Rules,
    /// Every pair of rule and shape of state.
    Shapes,
}

/// The result of distilling.
pub struct Distilled {
    /// The case texts, with their expected outcomes.
    pub cases: Vec<String>,
    /// How many cases were considered.
    pub considered: usize,
    /// How many rules or pairs they cover.
    pub covered: usize,
    /// How many the campaign reached only in cases that diverge or reach a limit.
    pub left_out: usize,
}

struct Covers<'a> {
    lockstep: &'a mut Lockstep,
    coverage: Coverage,
    grain: Grain,
    needed: BTreeSet<usize>,
    steps: u64,
}

impl Covers<'_> {
    /// What a run covers, and whether it agrees.
    fn measure(&mut self, program: &Program, moves: &mut dyn Scheduler) -> (BTreeSet<usize>, bool) {
        let verdict = self.lockstep.run(program, moves, &mut self.coverage);
        self.steps += self.lockstep.progress.steps + 5;
        let covered = self.coverage.take_whole();
        let goals = match self.grain {
            Grain::Rules => covered.rules.iter().map(|(rule, _)| *rule).collect(),
            Grain::Shapes => covered.points.iter().map(|point| usize::from(*point)).collect(),
        };
        (goals, matches!(verdict, Verdict::Agree(_)))
    }

    fn measure_case(&mut self, case: &Case) -> (BTreeSet<usize>, bool) {
        self.measure(&case.program, &mut Replay::new(&case.directives.schedule))
    }
}

impl Oracle for Covers<'_> {
    fn holds(&mut self, program: &Program, scheduler: &mut dyn Scheduler) -> Option<Schedule> {
        let (goals, agrees) = self.measure(program, scheduler);
        (agrees && goals.is_superset(&self.needed)).then(|| self.lockstep.progress.schedule.clone())
    }

    fn is_spent(&self) -> bool {
        self.steps >= STEPS_PER_CASE
    }
}

/// Picks kept cases greedily, and shrinks each while it still covers what it was picked for.
///
/// # Errors
/// If the folder cannot be read.
pub fn distil(folder: &Path, lockstep: &mut Lockstep, grain: Grain) -> Result<Distilled, Error> {
    let semantics = lockstep.setup.semantics.clone();
    let coverage = Coverage::new(&semantics.info);
    let mut covers = Covers { lockstep, coverage, grain, needed: BTreeSet::new(), steps: 0 };
    let (mut pool, mut reached) = (Vec::new(), BTreeSet::new());
    Folder::each_kept(folder, &Folder::read_summary(folder)?, |kept| {
        if kept.language == semantics.info.name
            && let Ok(case) = Case::parse(&semantics, kept.case)
        {
            let (goals, agrees) = covers.measure_case(&case);
            reached.extend(goals.iter().copied());
            pool.extend(agrees.then_some((case.text, Vec::from_iter(goals))));
        }
    })?;

    let mut best: BinaryHeap<_> = pool.iter().map(|(_, goals)| goals.len()).zip(0..).collect();
    let (mut covered, mut cases) = (BTreeSet::new(), Vec::new());
    while let Some((promised, at)) = best.pop() {
        let (text, goals) = &pool[at];
        covers.needed = goals.iter().copied().filter(|goal| !covered.contains(goal)).collect();
        // Gains only fall, so a case that still gains what it promised is the best one left.
        if covers.needed.len() < promised {
            best.push((covers.needed.len(), at));
        } else if let (1.., Ok(case)) = (promised, Case::parse(&semantics, text.clone())) {
            covers.steps = 0;
            let case = shrink(&semantics, &case, &mut covers);
            covered.extend(covers.measure_case(&case).0);
            let Record { outcome, outputs, .. } = Record::of(covers.lockstep, &case, 1);
            let outcome = outcome.unwrap_or_default();
            let directives = Directives::expecting(case.directives.schedule, &outcome, outputs);
            cases.push(directives.attach(&case.text, &semantics.info));
        }
    }
    let left_out = reached.difference(&covered).count();
    Ok(Distilled { cases, considered: pool.len(), covered: covered.len(), left_out })
}
