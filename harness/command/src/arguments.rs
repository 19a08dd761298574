//! The list of commands.

use crate::commands::*;
use crate::languages::Languages;
use crate::{Console, Status, Tool};
use clap::{Parser, Subcommand};
use twinstep_core::Error;

const EXAMPLES: &str = "\
Examples:
  twinstep fuzz verona                           a ten-second campaign
  twinstep fuzz arete --time 3600 --out night    an hour, resumable
  twinstep diff case.vsem --html                 one case, with pictures
  twinstep replay corpus --junit junit.xml       the corpus, for CI
  twinstep list verona                           rules, errata, faults and features

Exit codes: 0 nothing found; 1 a divergence or a failed expectation;
2 bad usage or a rejected input; 3 a single case was inconclusive.";

/// Runs two implementations of a semantics side by side, and compares them after every step
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Arguments {
    /// Print the result as JSON
    #[arg(long, global = true, help_heading = "Output")]
    json: bool,
    /// A setting of a language that is built from a file, such as rules:FILE
    #[arg(
        long,
        global = true,
        value_name = "KEY=VALUE",
        help_heading = "Language",
        hide_short_help = true
    )]
    set: Vec<String>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Fuzz(fuzz::Fuzz),
    Diff(diff::Diff),
    Replay(replay::Replay),
    Run(run::Run),
    Check(check::Check),
    Gen(generate::Gen),
    Print(print::Print),
    Shrink(shrink::Shrink),
    Explore(explore::Explore),
    Debug(debug::Debug),
    Faults(faults::Faults),
    Audit(audit::Audit),
    Report(report::Report),
    Merge(report::Merge),
    #[command(alias = "distill")]
    Distil(distil::Distil),
    Promote(promote::Promote),
    Slurm(slurm::Slurm),
    Bench(bench::Bench),
    Serve(serve::Serve),
    List(list::List),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  twinstep completions bash > ~/.local/share/bash-completion/completions/twinstep"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Arguments {
    pub fn run(self, tool: &Tool, console: &Console) -> Result<Status, Error> {
        let languages = &Languages { settings: self.set, ..tool.languages.clone() };
        if !matches!(self.command, Command::Fuzz(_)) {
            supervisor::end_children_on_signal()?;
        }
        match self.command {
            Command::Fuzz(command) => command.run(languages, console),
            Command::Diff(command) => command.run(languages, console),
            Command::Replay(command) => command.run(languages, console),
            Command::Run(command) => command.run(languages, console),
            Command::Check(command) => command.run(languages, console),
            Command::Gen(command) => command.run(languages, console),
            Command::Print(command) => command.run(languages, console),
            Command::Shrink(command) => command.run(languages, console),
            Command::Explore(command) => command.run(languages, console),
            Command::Debug(command) => command.run(languages, console),
            Command::Faults(command) => command.run(languages, console),
            Command::Audit(command) => command.run(languages, console),
            Command::Report(command) => command.run(console),
            Command::Merge(command) => command.run(console),
            Command::Distil(command) => command.run(languages, console),
            Command::Promote(command) => command.run(languages, console),
            Command::Slurm(command) => command.run(languages, console),
            Command::Bench(command) => command.run(languages, console),
            Command::Serve(command) => command.run(languages),
            Command::List(command) => command.run(languages, console),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut tool.definition(), tool.name, &mut script);
                console.print(&String::from_utf8_lossy(&script)).map(|()| Status::Clean)
            }
        }
    }
}
