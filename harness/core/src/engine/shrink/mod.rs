//! Minimizes a program and its schedule while the same failure stays.

mod anchors;
mod same_failure;

pub use same_failure::{Shrinking, Stray, shrink_divergence};

use super::guard::guarded;
use super::{Case, Directives, Pick, Policy, Program, Replay, Schedule, Scheduler, Semantics};
use crate::{Candidates, hash};
use anchors::{Anchored, Lines, Tracing, Trail};
use rustc_hash::FxHashSet;

/// Decides whether a candidate still shows what is being shrunk.
pub trait Oracle {
    /// The moves that were taken, if the run shows it.
    fn holds(&mut self, program: &Program, scheduler: &mut dyn Scheduler) -> Option<Schedule>;

    /// Whether to settle for what has been reached.
    fn is_spent(&self) -> bool;
}

/// Styles of [`Policy`] to retry a candidate with when its written schedule no longer fits.
const RETRY_STYLES: [u8; 2] = [0b11_10_11, 0b10_01_01];

/// Random schedules seldom hit in a larger program, and cost more there.
const MAX_SIZE_FOR_RETRIES: usize = 40;

const MAX_PRINTED_BYTES: usize = 12 << 20;

struct Shrinker<'a> {
    semantics: &'a Semantics,
    oracle: &'a mut dyn Oracle,
    program: Program,
    /// What candidates must be less than: size, length of the text, and the text.
    measure: (usize, usize, String),
    schedule: Schedule,
    trail: Trail,
    retries: u64,
    /// Hashes of the texts tried, which later sweeps offer again.
    tried: FxHashSet<u64>,
    /// The bytes of candidates printed, which cost time even if they never run.
    printed: usize,
}

/// Shrinks a case for which the oracle holds. The result is canonical text, with no comments.
pub fn shrink(semantics: &Semantics, case: &Case, oracle: &mut dyn Oracle) -> Case {
    let text = semantics.print(&case.program);
    let Ok(program) = semantics.parse(&text) else { return case.clone() };
    let mut shrinker = Shrinker {
        measure: (semantics.size(&program), text.len(), text),
        schedule: Schedule::default(),
        trail: Trail::new(),
        retries: 0,
        tried: FxHashSet::default(),
        printed: 0,
        program,
        semantics,
        oracle,
    };
    if !shrinker.attempt_schedule(&Schedule::default())
        && !shrinker.attempt_schedule(&case.directives.schedule)
    {
        return case.clone();
    }
    while shrinker.sweep_program() | shrinker.sweep_schedule() {}
    let directives = Directives { schedule: shrinker.schedule, ..Directives::default() };
    let shrunk = Case::parse(semantics, directives.attach(&shrinker.measure.2, &semantics.info));
    shrunk.unwrap_or_else(|_| case.clone())
}

impl Shrinker<'_> {
    fn is_spent(&self) -> bool {
        self.printed > MAX_PRINTED_BYTES.max(self.measure.1 * 200) || self.oracle.is_spent()
    }

    /// One pass over the language's candidates. After a success it goes on from the same position
    /// in the new program's list, so as not to retry what has just failed.
    fn sweep_program(&mut self) -> bool {
        let (mut position, mut improved) = (0, false);
        while !self.is_spent() {
            let (semantics, program) = (self.semantics, self.program.clone());
            let (skip, mut accepted) = (position, false);
            let mut attempt = |candidate: Option<Program>| {
                accepted = candidate.is_some_and(|candidate| self.attempt_program(&candidate));
                position += usize::from(!accepted);
                accepted || self.is_spent()
            };
            // A shrinker that panics must not cost the finding.
            let _ =
                guarded(|| semantics.shrink(&program, &mut Candidates::new(skip, &mut attempt)));
            if !accepted {
                break;
            }
            improved = true;
        }
        improved
    }

    fn attempt_program(&mut self, candidate: &Program) -> bool {
        let text = self.semantics.print(candidate);
        self.printed += text.len();
        if !self.tried.insert(hash::text(&text)) {
            return false;
        }
        let Ok(program) = self.semantics.parse(&text) else { return false };
        let measure = (self.semantics.size(&program), text.len(), text);
        if measure >= self.measure {
            return false;
        }
        let lines = Lines::of(&measure.2);
        let Some((taken, trail)) = self.find_schedule(&program, &lines, measure.0) else {
            return false;
        };
        (self.program, self.measure, self.schedule, self.trail) = (program, measure, taken, trail);
        true
    }

    fn run(
        &mut self,
        program: &Program,
        lines: &Lines,
        inner: &mut dyn Scheduler,
    ) -> Option<(Schedule, Trail)> {
        let mut tracing = Tracing { inner, lines, trail: Trail::new() };
        let taken = self.oracle.holds(program, &mut tracing)?;
        Some((taken.trimmed(), tracing.trail))
    }

    fn find_schedule(
        &mut self,
        program: &Program,
        lines: &Lines,
        size: usize,
    ) -> Option<(Schedule, Trail)> {
        let written = self.schedule.clone();
        if written.runs.is_empty() {
            return self.run(program, lines, &mut Replay::new(&written));
        }
        let anchored = self.run(program, lines, &mut Anchored::new(&self.trail, lines));
        // A renaming changes the text of lines, but no step.
        let found = anchored.or_else(|| self.run(program, lines, &mut Replay::new(&written)));
        found.or_else(|| {
            RETRY_STYLES.iter().filter(|_| size <= MAX_SIZE_FOR_RETRIES).find_map(|style| {
                self.retries += 1;
                self.run(program, lines, &mut Policy::new(*style, self.retries))
            })
        })
    }

    /// Drops stretches of the schedule, or hands them to the default, halving their length.
    fn sweep_schedule(&mut self) -> bool {
        let before = self.schedule.deviations();
        let mut width = self.schedule.runs.len();
        while width > 0 && !self.is_spent() {
            let mut start = 0;
            while start < self.schedule.runs.len() && !self.is_spent() {
                let end = self.schedule.runs.len().min(start + width);
                let steps = self.schedule.runs[start..end].iter().map(|(_, count)| count).sum();
                let is_simpler = [0, steps].into_iter().any(|defaults| {
                    let mut simpler = self.schedule.clone();
                    let filler = (defaults > 0).then_some((Pick::Default, defaults));
                    simpler.runs.splice(start..end, filler);
                    simpler.deviations() < self.schedule.deviations()
                        && self.attempt_schedule(&simpler)
                });
                start += if is_simpler { 0 } else { width };
            }
            width /= 2;
        }
        self.schedule.deviations() < before
    }

    fn attempt_schedule(&mut self, schedule: &Schedule) -> bool {
        let (program, lines) = (self.program.clone(), Lines::of(&self.measure.2));
        let found = self.run(&program, &lines, &mut Replay::new(schedule));
        found.map(|found| (self.schedule, self.trail) = found).is_some()
    }
}
