//! `cmd:`: any program, run once per case and judged by its final outcome.

use super::HANG;
use super::child::{self, Child, MAX_LINE_BYTES, Silence};
use crate::engine::{Program, Setup};
use crate::{Ending, Error, Implementation, Limits, Machine, Move, Outcome, Snapshot, Step};
use regex_lite::Regex;
use std::path::Path;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

/// The kind of an error that a command does not name. It fits any error.
const SOME_ERROR: &str = "error";

/// How to read a command's outcome.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// Whether the value is the exit code, modulo 256, rather than the last line of output.
    pub exit_code: bool,
    /// Output that means an error. A group named `kind` gives the error's kind.
    pub error_pattern: Option<Regex>,
}

impl Reading {
    /// From the command line's options.
    ///
    /// # Errors
    /// If the pattern is not a regular expression.
    pub fn new(exit_code: bool, error_pattern: Option<&str>) -> Result<Self, Error> {
        let pattern =
            error_pattern.map(|pattern| Regex::new(&format!("(?m){pattern}"))).transpose();
        let bad = |cause| Error::usage(format!("--error-pattern: {cause}"));
        Ok(Self { exit_code, error_pattern: pattern.map_err(bad)? })
    }

    pub(crate) fn flags(&self) -> Vec<String> {
        let pattern = self.error_pattern.iter().map(|p| p.as_str().trim_start_matches("(?m)"));
        let mut flags: Vec<_> = pattern.map(|p| format!("--error-pattern={p}")).collect();
        flags.extend(self.exit_code.then(|| "--outcome=exit-code".to_owned()));
        flags
    }

    /// Whether a command's outcome is the known one; `None` if the command has no way to say it.
    pub(crate) fn fits(&self, known: &Outcome, got: &Outcome) -> Option<bool> {
        match (&known.value, &got.value) {
            (Some(known), _) if self.exit_code => {
                Some(Some(modulo_256(known)?.to_string()) == got.value)
            }
            (Some(_), Some(value)) => {
                let json = |text| serde_json::from_str::<serde_json::Value>(text).ok();
                Some(match &known.vars {
                    Some(vars) => json(vars) == json(value),
                    None => known.value == got.value,
                })
            }
            (None, None) => {
                Some(got.error.as_deref() == Some(SOME_ERROR) || got.error == known.error)
            }
            _ => Some(false),
        }
    }

    fn outcome(&self, status: ExitStatus, stdout: &str, stderr: &str) -> Outcome {
        let error = self.error_pattern.as_ref().and_then(|pattern| {
            let found = pattern.captures(stdout).or_else(|| pattern.captures(stderr))?;
            Some(found.name("kind").map_or(SOME_ERROR, |kind| kind.as_str()))
        });
        match error {
            Some(kind) => Outcome::error(kind, 0),
            None if self.exit_code => {
                Outcome::value((status.code().unwrap_or(0) & 255).to_string())
            }
            None if !status.success() => Outcome::error(SOME_ERROR, 0),
            None => Outcome::value(stdout.trim_end().lines().last().unwrap_or_default().trim()),
        }
    }
}

/// Integers may be of any length.
fn modulo_256(integer: &str) -> Option<u8> {
    let digits = integer.strip_prefix('-').unwrap_or(integer);
    let append = |sum: u8, c: char| Some(sum.wrapping_mul(10).wrapping_add(c.to_digit(10)? as u8));
    let magnitude = digits.chars().try_fold(0, append).filter(|_| !digits.is_empty())?;
    Some(if digits.len() < integer.len() { magnitude.wrapping_neg() } else { magnitude })
}

/// A command with `{}` for the case file.
pub struct CmdSide {
    setup: Setup,
    words: Vec<String>,
    folder: tempfile::TempDir,
}

impl CmdSide {
    /// Prepares a command. With no `{}`, the file is its last argument.
    ///
    /// # Errors
    /// If the command is malformed or its program does not exist.
    pub fn new(setup: &Setup, command: &str) -> Result<Self, Error> {
        let mut words = child::split(command)?;
        if !words.iter().any(|word| word.contains("{}")) {
            words.push("{}".to_owned());
        }
        let search_path = std::env::var_os("PATH").unwrap_or_default();
        let program = Path::new(&words[0]);
        let mut places = std::env::split_paths(&search_path).map(|folder| folder.join(program));
        if cfg!(unix) && !program.is_file() && !places.any(|place| place.is_file()) {
            return Err(Error::usage(format!("cmd: there is no program `{}`", words[0])));
        }
        let folder = tempfile::tempdir().map_err(Error::io(&std::env::temp_dir()))?;
        Ok(Self { setup: setup.clone(), words, folder })
    }

    /// A failure of ours, such as a full disk, is no evidence against the command.
    fn run(&self, program: &Program) -> std::io::Result<Ending> {
        let semantics = &self.setup.semantics;
        let file = self.folder.path().join(format!("case.{}", semantics.info.extension));
        std::fs::write(&file, semantics.source(program))?;
        let words: Vec<_> =
            self.words.iter().map(|word| word.replace("{}", &file.to_string_lossy())).collect();
        let mut child = Child::spawn(&words)?;
        child.close_input();
        Ok(match self.collect(&mut child) {
            Err(way) => Ending::Crash(child.failure(way, "")),
            Ok((status, _)) if status.code().is_none() => {
                Ending::Crash(child.failure(&child::describe(status), ""))
            }
            Ok((status, stdout)) => {
                let stdout = String::from_utf8_lossy(&stdout);
                Ending::Done(self.setup.reading.outcome(status, &stdout, &child.finish()))
            }
        })
    }

    fn collect(&self, child: &mut Child) -> Result<(ExitStatus, Vec<u8>), &'static str> {
        let (start, mut stdout) = (Instant::now(), Vec::new());
        loop {
            let left = self.setup.timeout.checked_sub(start.elapsed()).ok_or(HANG)?;
            match child.line(left.min(Duration::from_millis(50))) {
                Ok(line) if stdout.len() + line.len() <= MAX_LINE_BYTES => stdout.extend(line),
                Ok(_) | Err(Silence::Flood) => return Err("flood of output"),
                Err(Silence::Closed) => return Ok((child.exit(left).ok_or(HANG)?, stdout)),
                // It may have exited and left a process of its own holding the pipe open.
                Err(Silence::TimedOut) if child.exit(Duration::ZERO).is_some() => {
                    child.finish();
                }
                Err(Silence::TimedOut) => {}
            }
        }
    }
}

impl Implementation<Program> for CmdSide {
    fn start<'a>(&'a mut self, program: &'a Program, _: Limits) -> Box<dyn Machine + 'a> {
        let unable =
            |cause| Ending::Limit(format!("`{}` could not be run: {cause}", self.words[0]));
        Box::new(Finished(self.run(program).unwrap_or_else(unable)))
    }

    fn hidden(&self) -> Vec<String> {
        vec!["state".to_owned()]
    }
}

/// A machine that is born at its end.
struct Finished(Ending);

impl Machine for Finished {
    fn moves(&self, _: &mut Vec<Move>) {}

    fn step(&mut self, _: Move) -> Step {
        unreachable!("it offers no move")
    }

    fn snapshot(&self, _: &mut Snapshot) {}

    fn ending(&self) -> Ending {
        self.0.clone()
    }
}
