//! `cmd:`: any program, run once per case and judged by what it prints and how it ends.

use crate::engine::{Program, Setup};
use crate::outside::{self, Answer, child};
use crate::{Ending, Error, Implementation, Limits, Machine, Outcome};
use std::path::Path;
use std::time::Duration;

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
    fn run(&self, program: &Program) -> Result<Answer, String> {
        let Setup { semantics, reading, timeout, .. } = &self.setup;
        let extension =
            semantics.outside_format().map_or(semantics.info.extension, |f| f.extension);
        let file = self.folder.path().join(format!("case.{extension}"));
        let words: Vec<_> =
            self.words.iter().map(|word| word.replace("{}", &file.to_string_lossy())).collect();
        let said = std::fs::write(&file, semantics.outside_source(program)?)
            .and_then(|()| outside::run(&words, *timeout))
            .map_err(|cause| format!("`{}` could not be run: {cause}", self.words[0]))?;
        Ok(Answer::new(reading.ending(&said))
            .with_outputs(reading.outputs(&said))
            .with_transcript(said))
    }
}

impl Implementation<Program> for CmdSide {
    fn start<'a>(&'a mut self, program: &'a Program, _: Limits) -> Box<dyn Machine + 'a> {
        Box::new(self.run(program).unwrap_or_else(|why| Answer::new(Ending::Limit(why))))
    }

    fn hidden(&self) -> Vec<String> {
        let output = self.setup.reading.output_pattern.is_none().then_some("output");
        output.into_iter().chain(["line"]).map(str::to_owned).collect()
    }

    fn outcomes_only(&self) -> bool {
        true
    }

    fn would_say(&self, outcome: &Outcome, outputs: &[String]) -> Option<(Outcome, Vec<String>)> {
        Some((self.setup.reading.would_say(outcome)?, outputs.to_vec()))
    }

    fn set_timeout(&mut self, timeout: Duration) {
        self.setup.timeout = timeout;
    }
}
