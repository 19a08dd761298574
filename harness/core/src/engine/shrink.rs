//! Minimizes a program and its schedule while the same failure stays.

use super::guard::guarded;
use super::{Case, Directives, Pick, Policy, Program, Replay, Schedule, Scheduler, Semantics};
use crate::{Candidates, hash};
use rustc_hash::FxHashSet;

/// Decides whether a candidate still shows what is being shrunk.
pub trait Oracle {
    /// The moves that were taken, if the run shows it.
    fn holds(&mut self, program: &Program, scheduler: &mut dyn Scheduler) -> Option<Schedule>;

    /// Whether to settle for what has been reached.
    fn is_spent(&self) -> bool;
}

/// Styles of [`Policy`] to retry a candidate with when its written schedule no longer fits.
const RETRY_STYLES: [u8; 6] =
    [0b11_10_10, 0b11_00_11, 0b00_01_01, 0b00_10_11, 0b11_01_01, 0b00_00_10];

const MAX_PRINTED_BYTES: usize = 12 << 20;

struct Shrinker<'a> {
    semantics: &'a Semantics,
    oracle: &'a mut dyn Oracle,
    program: Program,
    /// What candidates must be less than: size, length of the text, and the text.
    measure: (usize, usize, String),
    schedule: Schedule,
    retries: u64,
    /// Hashes of the texts tried, which later sweeps offer again.
    tried: FxHashSet<u64>,
    /// The bytes of candidates printed, which cost time even if they never run.
    printed: usize,
}

/// Shrinks a case for which the oracle holds. The result is canonical text, with no comments.
pub fn shrink(semantics: &Semantics, case: &Case, oracle: &mut dyn Oracle) -> Case {
    let text = semantics.print(&case.program);
    let mut shrinker = Shrinker {
        measure: (semantics.size(&case.program), text.len(), text),
        program: case.program.clone(),
        schedule: case.directives.schedule.clone(),
        retries: 0,
        tried: FxHashSet::default(),
        printed: 0,
        semantics,
        oracle,
    };
    shrinker.attempt_schedule(&Schedule::default());
    while shrinker.sweep_program() | shrinker.sweep_schedule() {}
    let directives = Directives { schedule: shrinker.schedule.clone(), ..Directives::default() };
    let shrunk = Case::parse(semantics, directives.attach(&shrinker.measure.2, &semantics.info));
    let holds = |shrunk: &Case| {
        shrinker.oracle.holds(&shrunk.program, &mut Replay::new(&shrinker.schedule)).is_some()
    };
    shrunk.ok().filter(holds).unwrap_or_else(|| case.clone())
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
        let Some(taken) = self.find_schedule(&program, self.measure.0 - measure.0) else {
            return false;
        };
        (self.program, self.measure, self.schedule) = (program, measure, taken.trimmed());
        true
    }

    fn find_schedule(&mut self, program: &Program, removed: usize) -> Option<Schedule> {
        let written = self.oracle.holds(program, &mut Replay::new(&self.schedule));
        if written.is_some() || self.schedule.runs.is_empty() {
            return written;
        }
        // Fewer statements mean fewer steps before the first move that matters.
        let mut earlier = self.schedule.clone();
        if let Some((Pick::Default, count)) = earlier.runs.first_mut() {
            *count = count.saturating_sub(removed as u64).max(1);
        }
        let shifted = (earlier != self.schedule).then_some(earlier);
        let mut written = shifted.into_iter().chain([Schedule::default()]);
        written.find_map(|other| self.oracle.holds(program, &mut Replay::new(&other))).or_else(
            || {
                RETRY_STYLES.iter().find_map(|style| {
                    self.retries += 1;
                    self.oracle.holds(program, &mut Policy::new(*style, self.retries))
                })
            },
        )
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
                    self.attempt_schedule(&simpler)
                });
                start += if is_simpler { 0 } else { width };
            }
            width /= 2;
        }
        self.schedule.deviations() < before
    }

    fn attempt_schedule(&mut self, simpler: &Schedule) -> bool {
        if simpler.deviations() >= self.schedule.deviations() {
            return false;
        }
        let taken = self.oracle.holds(&self.program, &mut Replay::new(simpler));
        taken.map(|taken| self.schedule = taken.trimmed()).is_some()
    }
}
