//! `explore`: every schedule of a program.

use super::{stem, write_beside};
use crate::languages::Languages;
use crate::options::{CaseFile, RUNS, Sides};
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use std::path::Path;
use twinstep_core::engine::{Case, Directives, Lockstep, Reached, Record, explore};
use twinstep_core::{Error, Info, Limits};
use twinstep_report::{json, printable, terminal};

/// Run every schedule in lockstep, and list the distinct outcomes
#[derive(Args)]
#[command(after_help = "Example:\n  twinstep explore race.vsem --max-states 1000000")]
pub struct Explore {
    #[command(flatten)]
    case: CaseFile,
    /// Give up after this many distinct states
    #[arg(long, value_name = "N", default_value_t = 100_000)]
    max_states: usize,
    #[command(flatten)]
    sides: Sides,
}

impl Explore {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let loaded = self.case.load(languages)?;
        let info = loaded.semantics.info.clone();
        let mut lockstep = Lockstep::new(&self.sides.pair(loaded.semantics, Limits::CAMPAIGN)?)?;
        if lockstep.is_apart() {
            return Err(Error::usage("explore needs two sides that can be stepped"));
        }
        let found = explore(&mut lockstep, &loaded.case.program, self.max_states);

        let (mut text, mut outcomes) = (String::new(), Vec::new());
        for same in found.outcomes.chunk_by(|a, b| a.outcome == b.outcome) {
            text += &format!("{}\n", same[0].outcome);
            for reached in same {
                text += &format!("  schedule: {}\n", schedule(reached, &info));
                if !reached.outputs.is_empty() {
                    text += &format!("    outputs: {}\n", reached.outputs.join("; "));
                }
            }
            let ways =
                same.iter().map(|r| json!({"outputs": r.outputs, "schedule": schedule(r, &info)}));
            let (first, ways) = (&same[0], ways.collect::<Vec<_>>());
            outcomes.push(
                json!({"outcome": first.outcome, "schedule": schedule(first, &info), "runs": ways}),
            );
        }
        let mut text = printable(&text);
        let mut data =
            json!({"states": found.states, "complete": found.complete, "outcomes": outcomes});
        let bound = format!("the limit of {} states (--max-states)", self.max_states);
        let (status, extent) = match found.divergence {
            None if found.complete => (Status::Clean, "the search is complete".to_owned()),
            None => (
                Status::Inconclusive,
                format!("incomplete: reached {}", found.limit.unwrap_or(bound)),
            ),
            Some((_, schedule)) => {
                let directives = Directives { schedule, ..Directives::default() };
                let case = Case {
                    text: directives.attach(&loaded.case.text, &info),
                    directives,
                    ..loaded.case
                };
                let out = Path::new(RUNS).join("explore");
                let file = write_beside(&out, &stem(&self.case.file), info.extension, &case.text)?;
                let record = Record::of(&mut lockstep, &case, 6);
                text += &format!("{}\n", terminal::record(&record, &file));
                data["divergence"] = json::record(&record, &file)["divergence"].take();
                (Status::Found, "stopped at a divergence".to_owned())
            }
        };
        text += &format!("outcomes: {}, states: {}; {extent}\n", outcomes.len(), found.states);
        console.result(&text, &data).map(|()| status)
    }
}

fn schedule(reached: &Reached, info: &Info) -> String {
    if reached.schedule.runs.is_empty() {
        "_".to_owned()
    } else {
        reached.schedule.words(info).join(" ")
    }
}
