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
    /// The left side, then the right one unless it runs alone.
    pub sides: Vec<Side>,
    /// The bounds of one run.
    pub limits: Limits,
    /// Whether to compare final outcomes alone. A `cmd:` side implies it.
    pub outcomes_only: bool,
    /// How to read the outcome of a `cmd:` side.
    pub reading: Reading,
    /// How long one step, or one run of a `cmd:` side, may take.
    pub timeout: Duration,
    /// Whether built-in sides run in child processes, so that an abort or a hang is survived.
    /// The children are this executable's `serve` command.
    pub isolated: bool,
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
            reading: Reading::default(),
            timeout: Self::TIMEOUT,
            isolated: false,
        }
    }

    /// The same, with one side on its own.
    #[must_use]
    pub fn alone(&self, side: &Side) -> Self {
        Self { sides: vec![side.clone()], outcomes_only: false, ..self.clone() }
    }

    /// Whether any side is another process, which reads programs as text.
    pub fn is_external(&self) -> bool {
        self.isolated || self.sides.iter().any(|side| ["exec", "cmd"].contains(&&*side.name))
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
            _ if self.isolated => {
                self.semantics.built_in(side)?;
                Box::new(ExecSide::of_built_in(self, side)?)
            }
            _ => self.semantics.built_in(side)?,
        })
    }

    /// The flags that select this setup, as separate words.
    pub fn flags(&self) -> Vec<String> {
        let built = self.semantics.settings.iter().map(|_| self.semantics.info.name);
        let mut flags: Vec<_> = built.map(|name| format!("--lang={name}")).collect();
        flags.extend(self.semantics.setting_flags());
        for (side, (flag, default)) in self.sides.iter().zip([("left", "naive"), ("right", "fast")])
        {
            if side.to_string() != default {
                flags.extend([format!("--{flag}"), side.to_string()]);
            }
        }
        flags.extend(self.outcomes_only.then(|| "--outcomes-only".to_owned()));
        flags.extend(self.isolated.then(|| "--isolate".to_owned()));
        flags.extend(self.reading.flags());
        if self.timeout != Self::TIMEOUT {
            flags.extend(["--timeout".to_owned(), self.timeout.as_secs_f64().to_string()]);
        }
        flags
    }
}
