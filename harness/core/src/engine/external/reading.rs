//! How the result of a `cmd:` side is read from what it printed.

use crate::outside::{Transcript, diagnosis};
use crate::{Ending, Error, Outcome};
use regex_lite::{Captures, Regex};
use std::str::FromStr;

/// The kind of an error that a side does not name. It fits any error.
pub(crate) const SOME_ERROR: &str = "error";

/// A regular expression from the command line, in which `^` and `$` match at every line.
#[derive(Clone, Debug)]
pub struct Pattern(Regex);

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Regex::new(&format!("(?m){text}")).map(Self).map_err(|why| Error::usage(why.to_string()))
    }
}

impl Pattern {
    fn find<'a>(&self, said: &'a Transcript) -> Option<Captures<'a>> {
        self.0.captures(&said.stdout).or_else(|| self.0.captures(&said.stderr))
    }

    /// Of each match, the first group, or else all of it.
    fn parts<'a>(&self, text: &'a str) -> impl Iterator<Item = &'a str> {
        let parts = self.0.captures_iter(text).filter_map(|found| found.get(1).or(found.get(0)));
        parts.map(|part| part.as_str().trim())
    }
}

/// How to read a command's result.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// Whether the value is the exit code, modulo 256, rather than the last line of output.
    pub exit_code: bool,
    /// Output that means an error. A group named `kind` gives the error's kind.
    pub error_pattern: Option<Pattern>,
    /// Its last match in standard output is the value.
    pub value_pattern: Option<Pattern>,
    /// Output that means a crash.
    pub crash_pattern: Option<Pattern>,
    /// Output that makes the case inconclusive.
    pub skip_pattern: Option<Pattern>,
    /// Each match in standard output is one output, and outputs are compared.
    pub output_pattern: Option<Pattern>,
}

impl Reading {
    pub(crate) fn flags(&self) -> Vec<String> {
        let patterns = [
            ("error", &self.error_pattern),
            ("value", &self.value_pattern),
            ("crash", &self.crash_pattern),
            ("skip", &self.skip_pattern),
            ("output", &self.output_pattern),
        ];
        let patterns = patterns.into_iter().filter_map(|(name, pattern)| {
            Some(format!("--{name}-pattern={}", &pattern.as_ref()?.0.as_str()["(?m)".len()..]))
        });
        patterns.chain(self.exit_code.then(|| "--outcome=exit-code".to_owned())).collect()
    }

    /// A known outcome as the command would give it; `None` if it has no way to.
    pub(crate) fn would_say(&self, known: &Outcome) -> Option<Outcome> {
        Some(match (&known.value, &known.vars) {
            (Some(value), _) if self.exit_code => {
                // No system call takes a wider integer, so what a runtime does with one is its own.
                Outcome::value((value.parse::<i64>().ok()? as u8).to_string())
            }
            (Some(_), Some(vars)) => Outcome::value(vars),
            _ => Outcome { vars: None, ..known.clone() },
        })
    }

    pub(crate) fn ending(&self, said: &Transcript) -> Ending {
        let matched = |pattern: &Option<Pattern>| {
            Some(diagnosis::masked(pattern.as_ref()?.find(said)?.get(0)?.as_str()))
        };
        if let Some(why) = matched(&self.skip_pattern) {
            return Ending::Limit(format!("`{why}` (--skip-pattern)"));
        }
        let declared = || Some(said.failure(&matched(&self.crash_pattern)?, ""));
        said.crash()
            .or_else(declared)
            .map_or_else(|| Ending::Done(self.outcome(said)), Ending::Crash)
    }

    pub(crate) fn outcome(&self, said: &Transcript) -> Outcome {
        let error = self.error_pattern.as_ref().and_then(|pattern| pattern.find(said));
        let value = match &self.value_pattern {
            Some(pattern) => pattern.parts(&said.stdout).last(),
            None => said.stdout.trim_end().lines().last(),
        };
        match (error, said.exit_code.unwrap_or(0)) {
            (Some(error), _) => {
                Outcome::error(error.name("kind").map_or(SOME_ERROR, |kind| kind.as_str()), 0)
            }
            (None, code) if self.exit_code => Outcome::value((code & 255).to_string()),
            (None, 0) => Outcome::value(value.unwrap_or_default().trim()),
            (None, _) => Outcome::error(SOME_ERROR, 0),
        }
    }

    pub(crate) fn outputs(&self, said: &Transcript) -> Vec<String> {
        let parts = self.output_pattern.iter().flat_map(|pattern| pattern.parts(&said.stdout));
        parts.map(str::to_owned).collect()
    }
}
