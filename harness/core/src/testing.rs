//! Campaigns, corpora and single cases as `#[test]`s.
//!
//! ```no_run
//! # fn example(my_language: impl twinstep_core::Language) {
//! twinstep_core::testing::Twins::new(my_language).assert_agree(1_000);
//! # }
//! ```
//!
//! Everything here panics on bad usage, as a test should.

mod tracking;

use crate::engine::campaign::{Campaign, Input, blind_input, hunt};
use crate::engine::{self, Audit, Case, Lockstep, Record, Semantics, Setup};
use crate::{Ending, Language, Limits, Outcome, read_text};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// Two sides of a language: `naive` and `fast`, unless changed.
#[derive(Clone)]
pub struct Twins(Campaign);

/// What a campaign without findings covered.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coverage {
    /// Steps compared.
    pub steps: u64,
    /// Cases that reached a limit.
    pub inconclusive: u64,
    /// Those of them in which the other side went on.
    pub one_sided: u64,
    /// The rules that never fired.
    pub unfired: Vec<String>,
    /// The forms of syntax that no program had.
    pub ungenerated: Vec<String>,
    /// The most that any state had in each dimension, such as `call depth`.
    pub maxima: std::collections::BTreeMap<String, u64>,
}

/// A shrunk failure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// `kind/rule/field`.
    pub signature: String,
    /// The case text.
    pub case: String,
    /// Its size.
    pub size: usize,
}

#[track_caller]
fn sure<T>(result: Result<T, impl std::fmt::Display>) -> T {
    match result {
        Ok(value) => value,
        Err(cause) => panic!("{cause}"),
    }
}

impl Twins {
    /// `naive` against `fast`, with seed 0.
    pub fn new(language: impl Language) -> Self {
        Self(Campaign::new(Setup::usual(Semantics::new(language)), 0))
    }

    /// Replaces the left side, written as on the command line.
    #[must_use]
    pub fn left(mut self, side: &str) -> Self {
        self.0.setup.sides[0] = sure(side.parse());
        self
    }

    /// Replaces the right side.
    #[must_use]
    pub fn right(mut self, side: &str) -> Self {
        self.0.setup.sides[1] = sure(side.parse());
        self.0.setup = sure(self.0.setup.settled());
        self
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.0.seed = seed;
        self
    }

    /// Sets the limits of generated programs.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.0.setup.limits = limits;
        self
    }

    /// Turns a feature of the generator on or off.
    #[must_use]
    pub fn feature(mut self, name: &str, on: bool) -> Self {
        if on { &mut self.0.with } else { &mut self.0.without }.push(name.to_owned());
        self
    }

    /// Runs a campaign of `cases` programs.
    ///
    /// # Panics
    /// With the shrunk case, if the sides diverge; or if no case was conclusive.
    #[track_caller]
    pub fn assert_agree(&self, cases: u64) -> Coverage {
        let campaign = Campaign { cases: Some(cases), ..self.0.clone() };
        let summary = sure(campaign.run(None, &AtomicBool::new(false), &mut |_| {}));
        if let Some(record) = summary.findings.iter().find_map(|finding| finding.record.as_ref()) {
            panic!(
                "{}\n\n{}",
                engine::unmet(record, &Default::default()).unwrap_or_default(),
                record.case
            );
        }
        assert_eq!(summary.vacuity(), None);
        let unfired = summary.unfired().into_iter().map(str::to_owned).collect();
        let alone = summary.limits.iter().filter(|(limit, _)| limit.ends_with(engine::ONE_SIDED));
        let one_sided = alone.map(|(_, count)| count).sum();
        let ungenerated = summary.ungenerated().into_iter().map(str::to_owned).collect();
        Coverage {
            ungenerated,
            maxima: summary.maxima.clone(),
            one_sided,
            steps: summary.steps,
            inconclusive: summary.inconclusive(),
            unfired,
        }
    }

    /// The first failure within `cases` programs, shrunk.
    pub fn find(&self, cases: u64) -> Option<Found> {
        let campaign = Campaign { cases: Some(cases), ..self.0.clone() };
        let (case, divergence) = sure(hunt(&campaign, Duration::MAX, &mut |_, _, _| true)).found?;
        let mut lockstep = sure(Lockstep::new(&campaign.setup));
        let shrunk = engine::shrink_divergence(&mut lockstep, &case, &divergence, &|| false);
        let signature = Record::of(&mut lockstep, &shrunk, 1).divergence?.signature();
        let size = campaign.setup.semantics.size(&shrunk.program);
        Some(Found { signature, case: shrunk.text, size })
    }

    fn for_one_case(&self) -> Lockstep {
        sure(Lockstep::new(&Setup { limits: Limits::LOCKSTEP, ..self.0.setup.clone() }))
    }

    #[track_caller]
    fn parse(&self, text: &str) -> Case {
        sure(Case::parse(&self.0.setup.semantics, text.to_owned()))
    }

    /// Runs a case text in lockstep.
    ///
    /// # Errors
    /// Says why, if it is rejected, diverges, reaches a limit or misses one of its expectations.
    pub fn diff(&self, text: &str) -> Result<Outcome, String> {
        let case =
            Case::parse(&self.0.setup.semantics, text.to_owned()).map_err(|r| r.to_string())?;
        let record = Record::of(&mut self.for_one_case(), &case, 1);
        let unmet = engine::unmet(&record, &case.directives)
            .or_else(|| engine::unmet_apart_from_the_run(&self.0.setup, &case, &record));
        unmet.map_or(Ok(record.outcome.unwrap_or_default()), Err)
    }

    /// Runs a case text on one side, as `twinstep run` does. Returns the ending and the steps.
    #[track_caller]
    pub fn run(&self, side: &str, text: &str, limits: Limits) -> (Ending, u64) {
        let mut implementation = sure(self.0.setup.build(&sure(side.parse())));
        engine::interpret(&mut *implementation, &self.parse(text), limits, |_, _| {})
    }

    /// Every distinct outcome of a program over all schedules, with the outputs on the way.
    ///
    /// # Panics
    /// If the sides diverge, or the search needs more than `max_states` states.
    #[track_caller]
    pub fn explore(&self, text: &str, max_states: usize) -> Vec<(Outcome, Vec<String>)> {
        let found =
            engine::explore(&mut self.for_one_case(), &self.parse(text).program, max_states);
        assert!(found.complete, "the search is incomplete: {:?}", (found.divergence, found.limit));
        found.outcomes.into_iter().map(|reached| (reached.outcome, reached.outputs)).collect()
    }

    /// Checks that merging equal states loses no outcome, on `programs` generated programs that
    /// offer a choice and whose search takes at most `max_states` states. A snapshot that leaves
    /// state out fails this. Returns how many of them were also searched whole without merging;
    /// the others get random schedules.
    ///
    /// # Panics
    /// If a run that merges nothing ends in a way that the merging search did not list, or the
    /// generator makes too few such programs.
    #[track_caller]
    pub fn assert_merging_is_sound(&self, programs: u64, max_states: usize) -> u64 {
        let (setup, mut lockstep) = (&self.0.setup, sure(Lockstep::new(&self.0.setup)));
        let features = sure(self.0.features(&lockstep));
        let (mut checked, mut whole) = (0, 0);
        for index in 0..programs * 200 {
            let bytes = blind_input(self.0.seed, index);
            // Short inputs make programs that can be searched to the end.
            let bytes = &bytes[..bytes.len().min(24 << (index % 4))];
            let program = sure(Input::decode(&setup.semantics, &features, bytes, true)).program;
            match engine::check_merging(&mut lockstep, &program, max_states) {
                Ok(None) => continue,
                Ok(Some(is_whole)) => (checked, whole) = (checked + 1, whole + u64::from(is_whole)),
                Err(lost) => panic!("{lost}\n\n{}", setup.semantics.print(&program)),
            }
            if checked == programs {
                return whole;
            }
        }
        panic!("only {checked} generated programs offer a choice and can be searched");
    }

    /// The same check on one case text.
    ///
    /// # Panics
    /// If merging loses an outcome, or the program offers no choice or has too many states.
    #[track_caller]
    pub fn assert_merging_is_sound_on(&self, text: &str, max_states: usize) {
        let program = self.parse(text).program;
        let checked = sure(engine::check_merging(&mut self.for_one_case(), &program, max_states));
        assert!(checked.is_some(), "it offers no choice, or has over {max_states} states");
    }

    /// Replays the cases under a folder, and returns the rules that they never fire.
    ///
    /// # Panics
    /// If any fails, or there is none.
    #[track_caller]
    pub fn assert_corpus(&self, folder: impl AsRef<Path>) -> Vec<&'static str> {
        let info = &self.0.setup.semantics.info;
        let is_case = |path: &Path| {
            path.extension().is_some_and(|found| found.eq_ignore_ascii_case(info.extension))
        };
        let files = sure(engine::case_files(folder.as_ref(), &is_case));
        assert!(!files.is_empty(), "{} holds no case", folder.as_ref().display());
        let mut panel = sure(engine::Panel::new(&self.for_one_case().setup));
        let mut fired = Fired(info.rules.clone(), Vec::new());
        let mut failures = Vec::new();
        for file in files {
            let text = sure(read_text(&file));
            if let Err(failure) = engine::replay(&mut panel, &text) {
                failures.push(format!("{}: {}", file.display(), failure.reason));
            } else if let Ok(case) = Case::parse(&self.0.setup.semantics, text) {
                let mut replay = engine::Replay::new(&case.directives.schedule);
                panel.run(&case.program, &mut replay, &mut fired);
            }
        }
        assert!(failures.is_empty(), "{}", failures.join("\n"));
        info.rules.iter().copied().filter(|rule| !fired.1.contains(rule)).collect()
    }

    /// Replays the witness of each erratum, and returns how many there are.
    ///
    /// # Panics
    /// If one does not show its symptom.
    #[track_caller]
    pub fn assert_errata(&self) -> usize {
        let semantics = &self.0.setup.semantics;
        let audits = semantics.info.errata.iter().filter_map(|erratum| {
            Some((erratum.name, sure(sure(Audit::new(semantics, erratum))?.replay()).shortfall))
        });
        let audits: Vec<_> = audits.collect();
        let failed: Vec<_> = audits.iter().filter(|(_, shortfall)| shortfall.is_some()).collect();
        assert!(failed.is_empty(), "{failed:#?}");
        audits.len()
    }
}

/// The language's rules, and those that have fired.
struct Fired(Vec<&'static str>, Vec<&'static str>);

impl engine::Watcher for Fired {
    fn watch(&mut self, progress: &engine::Progress) {
        let Some(step) = &progress.last[0] else { return };
        let premises =
            self.0.iter().take(64).enumerate().filter(|(at, _)| step.premises >> at & 1 == 1);
        self.1.extend(premises.map(|(_, rule)| *rule).chain([step.rule]));
        self.1.extend(progress.uses.iter().map(|used| used.name));
    }
}

/// Says that a test is skipped for want of `what`.
///
/// # Panics
/// If the `CI` variable is set, since a skip there is a failure.
#[doc(hidden)]
#[track_caller]
pub fn skip(what: &str) {
    use std::io::Write;
    assert!(std::env::var_os("CI").is_none(), "this test needs {what}, and CI may not skip");
    let thread = std::thread::current();
    // Written directly, because the test runner hides what `eprintln!` prints in a passing test.
    let _ = writeln!(std::io::stderr(), "SKIPPED {}: needs {what}", thread.name().unwrap_or(""));
}

/// The folder of a spec author's own tests, which are not part of this repository: `name` under
/// `$TWINSTEP_SUITES`, or else under `shared/suites` beside the checkout. Skips if it is absent.
#[doc(hidden)]
#[track_caller]
pub fn shared_suite(name: &str) -> Option<PathBuf> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/suites");
    let suite = std::env::var_os("TWINSTEP_SUITES").map_or_else(beside, PathBuf::from).join(name);
    if !suite.is_dir() {
        skip(&format!("the `{name}` suite; set TWINSTEP_SUITES"));
    }
    suite.is_dir().then_some(suite)
}

/// Runs `work`, and returns its result with the CPU seconds that this thread spent on it.
pub fn cpu_seconds<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = cpu_time::ThreadTime::now();
    (work(), start.elapsed().as_secs_f64())
}
