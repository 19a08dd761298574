//! Holds runs that compare [changes](crate::track) to runs that compare whole states.

use super::{Twins, cpu_seconds, sure};
use crate::engine::campaign::{Input, blind_input};
use crate::engine::{self, Case, Lockstep, Program, Record, Replay, Scheduler, Setup};
use crate::{Limits, Side, read_text};
use std::path::Path;

/// Each timing is the least of this many.
const ROUNDS: usize = 3;

/// Whether the sides diverge.
#[track_caller]
fn check<S: Scheduler>(lockstep: &mut Lockstep, program: &Program, new: impl Fn() -> S) -> bool {
    let false_alarms = lockstep.false_alarms;
    let [tracked, whole] = [false, true].map(|is_whole| {
        lockstep.is_whole = is_whole;
        let verdict = lockstep.run(program, &mut new(), &mut ());
        (format!("{verdict:?} after {} steps", lockstep.progress.steps), verdict)
    });
    let problem = if tracked.0 != whole.0 {
        format!("changes give {}", tracked.0)
    } else if lockstep.false_alarms > false_alarms {
        "the changes looked wrong at another step".to_owned()
    } else {
        return whole.1.divergence().is_some();
    };
    let Setup { sides, semantics, .. } = &lockstep.setup;
    let schedule = lockstep.progress.schedule.words(&semantics.info).join(" ");
    panic!(
        "{} against {}: whole states give {}, and {problem}\n\nschedule: {schedule}\n{}",
        sides[0],
        sides[1],
        whole.0,
        semantics.print(program)
    )
}

impl Twins {
    /// Checks that comparing what each step [changed](crate::track) stops where comparing whole
    /// states does, on the cases under `corpus` and on `programs` generated ones. Returns on how
    /// many the sides diverge.
    ///
    /// # Panics
    /// If the verdicts differ, or the changes look wrong at any other step than the diverging one.
    #[track_caller]
    pub fn assert_tracking_is_exact(&self, corpus: impl AsRef<Path>, programs: u64) -> usize {
        let cases = self.cases_under(corpus.as_ref());
        let cases = cases.iter().map(|(_, case)| case);
        self.check_until(&self.0.setup, cases, programs, usize::MAX)
    }

    /// The same with each fault and each erratum on, until `wanted` cases have diverged. It tries
    /// the witness, the cases that are named after the switch, and `programs` each of the others
    /// and of generated ones. Returns the sides with which none diverged.
    ///
    /// # Panics
    /// As [`assert_tracking_is_exact`](Self::assert_tracking_is_exact).
    #[track_caller]
    pub fn assert_tracking_sees_switches(
        &self,
        corpus: impl AsRef<Path>,
        programs: u64,
        wanted: usize,
    ) -> Vec<String> {
        let (info, cases) = (&self.0.setup.semantics.info, self.cases_under(corpus.as_ref()));
        let faults = info.faults.iter().map(|fault| (1, Side::fast(), fault.name, None));
        let errata = info.errata.iter().filter_map(|erratum| {
            Some((0, Side::naive(), erratum.name, Some(self.parse(erratum.witness()?.1))))
        });
        let mut unseen = Vec::new();
        for (at, side, name, witness) in faults.chain(errata) {
            let mut setup = self.0.setup.clone();
            setup.sides[at] = side.with(name);
            let named = cases.iter().filter(|(stem, _)| stem == name);
            let others = cases.iter().filter(|(stem, _)| stem != name).take(programs as usize);
            let given = witness.iter().chain(named.chain(others).map(|(_, case)| case));
            if self.check_until(&setup, given, programs, wanted) == 0 {
                unseen.push(setup.sides[at].to_string());
            }
        }
        unseen
    }

    /// Those that parse, shortest first, each with the stem of its file.
    fn cases_under(&self, folder: &Path) -> Vec<(String, Case)> {
        let semantics = &self.0.setup.semantics;
        let is_case =
            |path: &Path| path.extension().is_some_and(|it| it == semantics.info.extension);
        let read = |file: &Path| {
            let case = Case::parse(semantics, sure(read_text(file))).ok()?;
            Some((file.file_stem()?.to_string_lossy().into_owned(), case))
        };
        let files = sure(engine::case_files(folder, &is_case));
        let mut cases: Vec<_> = files.iter().filter_map(|file| read(file)).collect();
        assert!(!cases.is_empty(), "{} holds no case", folder.display());
        cases.sort_by_key(|(_, case)| case.text.len());
        cases
    }

    #[track_caller]
    fn check_until<'a>(
        &self,
        setup: &Setup,
        mut given: impl Iterator<Item = &'a Case>,
        programs: u64,
        wanted: usize,
    ) -> usize {
        let mut lockstep = sure(Lockstep::new(setup));
        let (features, mut generated) = (sure(self.0.features(&lockstep)), 0..programs);
        let mut diverged = 0;
        while diverged < wanted {
            diverged += usize::from(if let Some(case) = given.next() {
                check(&mut lockstep, &case.program, || Replay::new(&case.directives.schedule))
            } else if let Some(index) = generated.next() {
                let bytes = blind_input(self.0.seed, index);
                let input = sure(Input::decode(&setup.semantics, &features, &bytes, false));
                check(&mut lockstep, &input.program, || input.policy.clone())
            } else {
                break;
            });
        }
        diverged
    }

    /// The steps of a case, and the CPU seconds of `diff` and of each side alone.
    #[track_caller]
    fn timings(&self, text: &str) -> (u64, [f64; 3]) {
        let setup = Setup { limits: Limits::RUN, ..self.0.setup.clone() };
        let (case, mut lockstep) = (self.parse(text), sure(Lockstep::new(&setup)));
        let mut least = [f64::MAX; 3];
        for _ in 0..ROUNDS {
            let (record, together) = cpu_seconds(|| Record::of(&mut lockstep, &case, 6));
            assert_eq!((record.verdict.as_str(), lockstep.false_alarms), ("agree", 0));
            least[0] = least[0].min(together);
            for (side, least) in setup.sides.iter().zip(&mut least[1..]) {
                let mut side = sure(setup.build(side));
                let run = || engine::interpret(&mut *side, &case, setup.limits, |_, _| {});
                *least = least.min(cpu_seconds(run).1);
            }
            // A long run is not noisy.
            if together > 3.0 {
                break;
            }
        }
        (lockstep.progress.steps, least)
    }

    /// For benchmarks: prints how long `diff` takes beside `naive` alone, and returns whether that
    /// meets the target.
    #[doc(hidden)]
    #[track_caller]
    pub fn report_diff(&self, what: &str, text: &str) -> bool {
        let (steps, [together, naive, _]) = self.timings(text);
        let what =
            format!("{what}: {steps} steps, diff {together:.3} s against naive {naive:.3} s");
        report(&what, together / naive, 5.0)
    }

    /// For benchmarks: prints how the harness's time for a step grows from a small heap to one ten
    /// times as large. Each is given as a short run and a long one, whose difference leaves out
    /// the building. Both sides are `fast`, since `naive` would drown the harness.
    #[doc(hidden)]
    #[track_caller]
    pub fn report_growth(&self, what: &str, heaps: [[String; 2]; 2]) -> bool {
        let twins = self.clone().left("fast");
        let [small, large] = heaps.map(|runs| {
            let [short, long] = runs.map(|text| {
                let (steps, [together, left, right]) = twins.timings(&text);
                (steps as f64, together - left - right)
            });
            1e9 * (long.1 - short.1) / (long.0 - short.0)
        });
        let what = format!("{what}: the harness takes {large:.0} ns a step against {small:.0} ns");
        report(&what, large / small, 1.5)
    }

    /// For benchmarks: runs both checks of exactness at length, and prints what they covered.
    #[doc(hidden)]
    #[track_caller]
    pub fn report_exactness(&self, corpus: &str, programs: u64) {
        let name = self.0.setup.semantics.info.name;
        let diverged = self.assert_tracking_is_exact(corpus, programs);
        println!(
            "{name}: both modes agree on the corpus and {programs} programs; {diverged} diverge"
        );
        let unseen = self.assert_tracking_sees_switches(corpus, programs, 5);
        println!("{name}: both modes agree with each switch on; never diverged: {unseen:?}");
    }
}

fn report(what: &str, ratio: f64, most: f64) -> bool {
    let verdict = if ratio <= most { "met" } else { "MISSED" };
    println!("{what}: {ratio:.2} times (target: at most {most}) {verdict}");
    ratio <= most
}
