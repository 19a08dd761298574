//! `run`: one machine as an interpreter.

use crate::languages::Languages;
use crate::options::{CaseFile, Running};
use crate::{Console, Status};
use clap::Args;
use serde_json::{Value, json};
use twinstep_core::engine::{Pick, Setup, interpret, stale_schedule};
use twinstep_core::{Ending, Error, Limits, Side};
use twinstep_report::printable;

/// Text is printed once this much has gathered, so that a long trace takes no memory.
const CHUNK_BYTES: usize = 8 << 10;

/// Run one machine as an interpreter
#[derive(Args)]
#[command(
    after_help = "Examples:\n  twinstep run fib.rte\n  twinstep run case.vsem --impl naive --trace"
)]
pub struct Run {
    #[command(flatten)]
    case: CaseFile,
    /// The side to run
    #[arg(long = "impl", value_name = "SIDE", default_value = "fast")]
    side: Side,
    /// Print each step
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    running: Running,
}

impl Run {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let loaded = self.case.load(languages)?;
        let base = if self.trace { Limits::LOCKSTEP } else { Limits::RUN };
        let setup = self.running.setup(loaded.semantics, &[&self.side], base)?;
        let (mut text, mut outputs, mut trace) = (String::new(), Vec::new(), Vec::new());
        let (mut number, mut printed) = (0, Ok(()));
        let mut implementation = setup.build(&self.side)?;
        let (ending, steps) =
            interpret(&mut *implementation, &loaded.case, setup.limits, |chosen, step| {
                if !self.trace && step.output.is_none() {
                    return;
                }
                number += 1;
                let chosen = Pick::of(chosen).text(&setup.semantics.info);
                if console.json {
                    outputs.extend(step.output.clone());
                    let entry = || json!({"move": chosen, "rule": step.rule, "line": step.line});
                    return trace.extend(self.trace.then(entry));
                }
                if self.trace {
                    text +=
                        &format!("{number:>6}  {chosen:<16} line {:<5} {}\n", step.line, step.rule);
                }
                text.extend(step.output.iter().map(|output| format!("{output}\n")));
                if text.len() > CHUNK_BYTES {
                    printed = console.stream(&printable(&std::mem::take(&mut text)));
                }
            });
        printed?;
        let short = Setup { limits: Limits::CAMPAIGN, ..setup.clone() };
        if let Some(stale) =
            stale_schedule(&short, &loaded.case).filter(|_| steps < short.limits.steps)
        {
            console.remark(&format!("warning: {stale}"));
        }
        let mut data = json!({"outcome": null, "steps": steps, "outputs": outputs});
        if self.trace {
            data["trace"] = trace.into();
        }
        let status = match ending {
            Ending::Done(outcome) => {
                text += &format!("{outcome}\n");
                if let Some(vars) = &outcome.vars {
                    text += &format!("{vars}\n");
                    data["vars"] = serde_json::from_str::<Value>(vars).unwrap_or_default();
                }
                data["outcome"] = json!(outcome);
                Status::Clean
            }
            Ending::Crash(message) => {
                text += &format!("{} crashed at step {steps}: {message}\n", self.side);
                data["crash"] = message.into();
                Status::Found
            }
            Ending::Limit(limit) => {
                text += &format!("inconclusive after {steps} steps: reached {limit}\n");
                data["limit"] = limit.into();
                Status::Inconclusive
            }
            other => return Err(Error::usage(format!("unknown ending {other:?}"))),
        };
        console.result(&printable(&text), &data).map(|()| status)
    }
}
