//! `serve`: a built-in side as a client of the protocol.

use crate::Status;
use crate::languages::Languages;
use clap::Args;
use std::io;
use twinstep_core::engine::serve;
use twinstep_core::{Error, Side};

/// Speak the exec: protocol for a built-in side, on standard input and output
#[derive(Args)]
#[command(
    after_help = "Examples:\n  twinstep serve verona --impl naive\n  twinstep fuzz verona --right 'exec:./older-twinstep serve verona'"
)]
pub struct Serve {
    /// The language
    lang: String,
    /// The side to serve
    #[arg(long = "impl", value_name = "SIDE", default_value = "fast")]
    side: Side,
    /// Run each program to its end, and give only its outcome and outputs
    #[arg(long)]
    outcomes_only: bool,
}

impl Serve {
    pub fn run(&self, languages: &Languages) -> Result<Status, Error> {
        let semantics = languages.named(&self.lang)?;
        serve(&semantics, &self.side, self.outcomes_only, io::stdin().lock(), io::stdout().lock())
            .map(|()| Status::Clean)
    }
}
