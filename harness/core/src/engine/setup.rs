//! What to compare, and how.

use super::Semantics;
use super::external::{CmdSide, ExecSide, Reading};
use super::semantics::Program;
use crate::{Boxed, Error, Limits, Side};
use std::time::Duration;

/// Everything needed to build a pair of sides, on any thread.
#[derive(Clone)]
pub struct Setup {
    /// The language.
    pub semantics: Semantics,
    /// The left side, then the right ones unless it runs alone.
    pub sides: Vec<Side>,
    /// The bounds of one run.
    pub limits: Limits,
    /// Whether to compare final outcomes alone. A `cmd:` side implies it.
    pub outcomes_only: bool,
    /// Whether whole states are compared after every step, even where changes could be.
    pub whole_state: bool,
    /// What is not compared, whatever the sides expose.
    pub ignored: Vec<String>,
    /// How to read the outcome of a `cmd:` side.
    pub reading: Reading,
    /// How long one step, or one run of a `cmd:` side, may take.
    pub timeout: Duration,
    /// Whether built-in sides run in child processes, so that an abort or a hang is survived.
    /// The children are this executable's `serve` command.
    pub isolated: bool,
    /// Whether a side of the language's own runs other processes. [`settled`](Self::settled) finds out.
    pub has_processes: bool,
}

impl Setup {
    /// The default of `--timeout`.
    pub const TIMEOUT: Duration = Duration::from_secs(10);

    /// Two sides, compared after every step.
    pub fn new(semantics: Semantics, left: Side, right: Side, limits: Limits) -> Self {
        Self {
            semantics,
            sides: vec![left, right],
            limits,
            outcomes_only: false,
            whole_state: false,
            ignored: Vec::new(),
            reading: Reading::default(),
            timeout: Self::TIMEOUT,
            isolated: false,
            has_processes: false,
        }
    }

    /// `naive` against `fast`, within the limits of generated programs.
    pub fn usual(semantics: Semantics) -> Self {
        let limits = semantics.info.limits;
        Self::new(semantics, Side::naive(), Side::fast(), limits)
    }

    /// The same, with one side on its own.
    #[must_use]
    pub fn alone(&self, side: &Side) -> Self {
        Self { sides: vec![side.clone()], outcomes_only: false, ..self.clone() }
    }

    /// Checks the language's own sides, and notes whether one of them runs other processes.
    ///
    /// # Errors
    /// If one is unknown.
    pub fn settled(mut self) -> Result<Self, Error> {
        for side in self.sides.iter().filter(|side| !side.is_command()) {
            self.has_processes |= self.semantics.built_in(side)?.outcomes_only();
        }
        Ok(self)
    }

    /// The sides that are compared with the left one.
    pub fn rights(&self) -> &[Side] {
        &self.sides[1..]
    }

    /// The same, with only that one of the right sides.
    #[must_use]
    pub fn pair(&self, right: usize) -> Self {
        let sides = self.sides[..1].iter().chain(self.rights().get(right)).cloned().collect();
        Self { sides, ..self.clone() }
    }

    /// Whether any side is another process, which reads programs as text.
    pub fn is_external(&self) -> bool {
        self.isolated || self.has_outside_side()
    }

    /// Whether a side is another process even without isolation.
    pub(crate) fn has_outside_side(&self) -> bool {
        self.has_processes || self.sides.iter().any(Side::is_command)
    }

    /// Builds one side.
    ///
    /// # Errors
    /// If it is unknown or does not start.
    pub fn build(&self, side: &Side) -> Result<Boxed<Program>, Error> {
        let command = side.argument.as_deref().filter(|_| side.switches.is_empty());
        Ok(match (side.name.as_str(), command) {
            ("exec", Some(command)) => Box::new(ExecSide::of_command(self, command)?),
            ("cmd", Some(command)) => Box::new(CmdSide::new(self, command)?),
            _ => match self.semantics.built_in(side)? {
                built if self.isolated && !built.outcomes_only() => {
                    Box::new(ExecSide::of_built_in(self, side)?)
                }
                mut built => {
                    built.set_timeout(self.timeout);
                    built
                }
            },
        })
    }

    /// The flags that select this setup, as separate words.
    pub fn flags(&self) -> Vec<String> {
        let built = self.semantics.settings.iter().map(|_| self.semantics.info.name);
        let mut flags: Vec<_> = built.map(|name| format!("--lang={name}")).collect();
        flags.extend(self.semantics.setting_flags());
        for (at, side) in self.sides.iter().enumerate() {
            let (flag, default) =
                if at == 0 { ("--left", Side::naive()) } else { ("--right", Side::fast()) };
            if *side != default || at > 0 && self.rights().len() > 1 {
                flags.extend([flag.to_owned(), side.to_string()]);
            }
        }
        flags.extend(self.ignored.iter().map(|part| format!("--ignore={part}")));
        flags.extend(self.outcomes_only.then(|| "--outcomes-only".to_owned()));
        flags.extend(self.whole_state.then(|| "--whole-state".to_owned()));
        flags.extend(self.isolated.then(|| "--isolate".to_owned()));
        flags.extend(self.reading.flags());
        if self.timeout != Self::TIMEOUT {
            flags.extend(["--timeout".to_owned(), self.timeout.as_secs_f64().to_string()]);
        }
        flags
    }
}
