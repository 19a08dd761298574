//! Groups of options that several commands share.

use crate::languages::{Languages, Loaded};
use clap::{Args, ValueEnum};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;
use twinstep_core::engine::campaign::Known;
use twinstep_core::engine::{Pattern, Reading, Semantics, Setup};
use twinstep_core::{Error, Limits, Side};

/// Where results go unless `--out` says otherwise.
pub const RUNS: &str = "reports/runs";

const MAX_JOBS: usize = 1024;

pub fn seconds(text: &str) -> Result<Duration, String> {
    let parsed = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let sane = parsed.filter(|time| !time.is_zero() && time.as_secs() < u64::from(u32::MAX));
    sane.ok_or_else(|| "expected a positive number of seconds".to_owned())
}

#[derive(Args)]
pub struct CaseFile {
    /// A case, or an input that cargo-fuzz saved
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: CaseReading,
}

#[derive(Args)]
pub struct CaseReading {
    /// The language, if the extension does not give it
    #[arg(long)]
    pub lang: Option<String>,
    /// Read the file as a fuzzer's bytes, whatever its name
    #[arg(long)]
    pub raw: bool,
}

impl CaseFile {
    pub fn load(&self, languages: &Languages) -> Result<Loaded, Error> {
        languages.load(&self.file, self.reading.lang.as_deref(), self.reading.raw)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum OutcomeSource {
    /// The last line of standard output; a failing exit code is an error
    Stdout,
    /// The exit code, as the value modulo 256
    ExitCode,
}

/// How any one side runs.
#[derive(Args)]
#[command(next_help_heading = "Limits and other processes")]
pub struct Running {
    /// Give up after this many steps
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Give up at this many nested calls
    #[arg(long, value_name = "N")]
    max_depth: Option<u32>,
    /// Give up at this many live objects or cells
    #[arg(long, value_name = "N")]
    max_heap: Option<u64>,
    /// How long one step, or one run of a cmd: side, may take before it is a hang
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    timeout: Duration,
    /// Where a cmd: side gives its value
    #[arg(long, value_enum, value_name = "SOURCE", default_value = "stdout")]
    outcome: OutcomeSource,
    /// Output of a cmd: side that means an error; a group (?<kind>…) gives the kind
    #[arg(long, value_name = "REGEX")]
    error_pattern: Option<Pattern>,
    /// Its last match in a cmd: side's standard output is the value: the first group, or else all
    #[arg(long, value_name = "REGEX", conflicts_with = "outcome")]
    value_pattern: Option<Pattern>,
    /// Each match in a cmd: side's standard output is one output, and outputs are compared
    #[arg(long, value_name = "REGEX")]
    output_pattern: Option<Pattern>,
    /// Output of a cmd: side that means a crash; each distinct match is a finding
    #[arg(long, value_name = "REGEX")]
    crash_pattern: Option<Pattern>,
    /// Output of a cmd: side that makes the case inconclusive, such as "out of fuel"
    #[arg(long, value_name = "REGEX")]
    skip_pattern: Option<Pattern>,
    /// Run built-in sides in child processes, to survive an abort or a hang
    #[arg(long)]
    isolate: bool,
}

impl Running {
    pub fn setup(
        &self,
        semantics: Semantics,
        sides: &[&Side],
        base: Limits,
    ) -> Result<Setup, Error> {
        let mut limits = base;
        limits.steps = self.max_steps.unwrap_or(base.steps);
        limits.depth = self.max_depth.unwrap_or(base.depth);
        limits.heap = self.max_heap.unwrap_or(base.heap);
        let reading = Reading {
            exit_code: self.outcome == OutcomeSource::ExitCode,
            error_pattern: self.error_pattern.clone(),
            value_pattern: self.value_pattern.clone(),
            output_pattern: self.output_pattern.clone(),
            crash_pattern: self.crash_pattern.clone(),
            skip_pattern: self.skip_pattern.clone(),
        };
        let setup = Setup {
            sides: sides.iter().copied().cloned().collect(),
            timeout: self.timeout,
            isolated: self.isolate,
            reading,
            ..Setup::new(semantics, Side::naive(), Side::fast(), limits)
        };
        setup.settled()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Sides")]
pub struct Sides {
    /// naive, fast, naive+ERRATUM, fast+FAULT, LANG:naive, rules:FILE, exec:COMMAND or cmd:COMMAND
    #[arg(long, value_name = "SIDE", default_value = "naive")]
    pub left: Side,
    /// The side to compare it with; repeat it for several
    #[arg(long, value_name = "SIDE", default_value = "fast")]
    pub right: Vec<Side>,
    /// Leave this out of the comparison: KIND.KEY, a node KIND, state, rule, line, output or error
    #[arg(long, value_name = "PART", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Compare final outcomes alone
    #[arg(long)]
    outcomes_only: bool,
    /// Compare whole states after every step, and not just what the step changed
    #[arg(long)]
    whole_state: bool,
    #[command(flatten)]
    pub running: Running,
}

impl Sides {
    pub fn setup(&self, semantics: Semantics, base: Limits) -> Result<Setup, Error> {
        if let Some((_, twice)) =
            self.right.iter().enumerate().find(|(at, side)| self.right[..*at].contains(side))
        {
            return Err(Error::usage(format!("--right `{twice}` is given twice")));
        }
        let sides: Vec<_> = std::iter::once(&self.left).chain(&self.right).collect();
        let setup = self.running.setup(semantics, &sides, base)?;
        let Self { outcomes_only, whole_state, .. } = *self;
        Ok(Setup { outcomes_only, whole_state, ignored: self.ignore.clone(), ..setup })
    }

    /// For a command that steps one pair.
    pub fn pair(&self, semantics: Semantics, base: Limits) -> Result<Setup, Error> {
        if self.right.len() > 1 {
            return Err(Error::usage("this command takes one --right"));
        }
        self.setup(semantics, base)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Generator")]
pub struct FeatureChoice {
    /// Features to put in; `list LANG` names them
    #[arg(long, value_name = "FEATURE", value_delimiter = ',')]
    pub with: Vec<String>,
    /// Features to leave out
    #[arg(long, value_name = "FEATURE", value_delimiter = ',')]
    pub without: Vec<String>,
}

#[derive(Args)]
pub struct KnownFile {
    /// Signatures that are counted but fail nothing, one to a line
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
}

impl KnownFile {
    pub fn read(&self) -> Result<Known, Error> {
        self.known.as_deref().map_or_else(|| Ok(Known::default()), Known::read)
    }
}

#[derive(Args)]
pub struct Jobs {
    /// Worker threads [default: one per core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Jobs {
    pub fn count(&self) -> usize {
        let jobs = self.jobs.or_else(|| std::thread::available_parallelism().ok());
        jobs.map_or(1, NonZeroUsize::get).min(MAX_JOBS)
    }

    /// Applies `work` to each item on that many threads, keeping the order.
    pub fn map<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> Result<R, Error> + Sync,
    ) -> Result<Vec<R>, Error> {
        use rayon::prelude::*;
        let pool = rayon::ThreadPoolBuilder::new().stack_size(twinstep_core::engine::STACK_BYTES);
        let pool = pool.num_threads(self.count()).build();
        let pool = pool.map_err(|cause| Error::usage(format!("--jobs: {cause}")))?;
        pool.install(|| items.par_iter().with_max_len(1).map(&work).collect())
    }
}
