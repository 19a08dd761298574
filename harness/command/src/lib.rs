//! The whole Twinstep command line, for any set of languages.
//!
//! ```no_run
//! # fn example(my_language: impl twinstep_core::Language) -> std::process::ExitCode {
//! twinstep_command::Tool::new("my-twinstep").language(my_language).main()
//! # }
//! ```

mod arguments;
mod commands;
mod console;
mod languages;
mod options;

#[doc(hidden)]
pub use console::{Console, Status};
#[doc(hidden)]
pub use languages::Family;

use arguments::Arguments;
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use languages::Languages;
use std::process::ExitCode;
use twinstep_core::engine::{self, Semantics};
use twinstep_core::{Error, Language};

/// What a further subcommand runs.
#[doc(hidden)]
pub type Handler = fn(&ArgMatches, &Console) -> Result<Status, Error>;

/// A command line: `fuzz`, `diff`, `replay`, `shrink` and the rest.
pub struct Tool {
    name: &'static str,
    languages: Languages,
    extras: Vec<(clap::Command, Handler)>,
}

impl Tool {
    /// A command line with no language yet. Help and printed commands call it `name`.
    pub fn new(name: &'static str) -> Self {
        Self { name, languages: Languages::default(), extras: Vec::new() }
    }

    /// Adds a language.
    #[must_use]
    pub fn language(mut self, language: impl Language) -> Self {
        self.languages.fixed.push(Semantics::new(language));
        self
    }

    /// Adds the languages `PREFIX:ARGUMENT`, each built from its argument and `--set` settings.
    #[doc(hidden)]
    #[must_use]
    pub fn family(mut self, prefix: &'static str, build: Family) -> Self {
        self.languages.families.push((prefix, build));
        self
    }

    /// Adds a subcommand.
    #[doc(hidden)]
    #[must_use]
    pub fn command(mut self, command: clap::Command, handler: Handler) -> Self {
        self.extras.push((command, handler));
        self
    }

    /// Runs the process's arguments. Call it from `main` and do nothing else there: campaigns
    /// start the executable again, in order to outlive a crash.
    pub fn main(self) -> ExitCode {
        engine::set_program_name(self.name);
        let thread = std::thread::Builder::new().stack_size(engine::STACK_BYTES);
        match thread.spawn(move || self.dispatch()).map(|thread| thread.join()) {
            Ok(Ok(status)) => ExitCode::from(status as u8),
            Ok(Err(panic)) => std::panic::resume_unwind(panic),
            Err(cause) => {
                eprintln!("error: cannot start a thread: {cause}");
                ExitCode::from(Status::Refused as u8)
            }
        }
    }

    fn definition(&self) -> clap::Command {
        let extras = self.extras.iter().map(|(command, _)| command.clone());
        Arguments::command().name(self.name).bin_name(self.name).subcommands(extras)
    }

    fn dispatch(&self) -> Status {
        let matches = self.definition().get_matches();
        let console = Console::new(matches.get_flag("json"));
        let extra = self.extras.iter().find_map(|(command, handler)| {
            Some((handler, matches.subcommand_matches(command.get_name())?))
        });
        let result = match extra {
            Some((handler, matches)) => handler(matches, &console),
            None => {
                let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|e| e.exit());
                arguments.run(self, &console)
            }
        };
        result.unwrap_or_else(|error| console.refuse(&error))
    }
}
