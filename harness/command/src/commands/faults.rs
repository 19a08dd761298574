//! `faults`: how quickly a campaign finds each planted bug.

use crate::languages::Languages;
use crate::options::{FeatureChoice, Jobs, KnownFile, seconds};
use crate::{Console, Status};
use clap::Args;
use serde::Serialize;
use serde_json::json;
use std::time::Duration;
use twinstep_core::engine::campaign::{Campaign, hunt};
use twinstep_core::engine::{Lockstep, Replay, Semantics, Setup, shrink_divergence};
use twinstep_core::testing::cpu_seconds;
use twinstep_core::{Error, Fault, Side};
use twinstep_report::terminal;

/// Hunt each planted fault with the ordinary campaign and no corpus
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinstep faults verona
  twinstep faults verona --outcomes-only --time 2

It exits 1 if a fault is not found.")]
pub struct Faults {
    /// The language
    lang: String,
    /// CPU seconds for each fault
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    time: Duration,
    /// The seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Hunt these faults alone
    #[arg(long, value_name = "FAULT", value_delimiter = ',')]
    only: Vec<String>,
    /// Hunt only this batch of the faults that were written without a look at the generator; 0 for the others
    #[arg(long, value_name = "N")]
    batch: Option<u8>,
    #[command(flatten)]
    known: KnownFile,
    /// Keep these faults on throughout, so that --known can name their findings
    #[arg(long, value_name = "FAULT", value_delimiter = ',')]
    beside: Vec<String>,
    /// Generate every program afresh, with no feedback from coverage
    #[arg(long)]
    blind: bool,
    /// Compare final outcomes alone
    #[arg(long)]
    outcomes_only: bool,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    features: FeatureChoice,
}

#[derive(Serialize)]
struct Hunted {
    name: &'static str,
    found: bool,
    cpu_seconds: f64,
    size: Option<usize>,
    deep: bool,
    unseen_batch: Option<u8>,
    programs: u64,
    shrink_seconds: Option<f64>,
    signature: Option<String>,
    case: Option<String>,
}

impl Faults {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let semantics = languages.named(&self.lang)?;
        for name in self.only.iter().chain(&self.beside) {
            semantics.built_in(&Side::fast().with(name))?;
        }
        let mut faults = semantics.info.faults.clone();
        faults.retain(|fault| {
            self.only.is_empty() || self.only.iter().any(|name| name == fault.name)
        });
        faults.retain(|fault| {
            self.batch.is_none_or(|batch| batch == fault.unseen_batch.unwrap_or(0))
        });
        if faults.is_empty() {
            return Err(Error::usage(format!("{} has no faults", self.lang)));
        }
        let hunted = self.jobs.map(&faults, |fault| self.hunt(&semantics, fault))?;

        let rows = hunted.iter().map(|fault| {
            [
                format!("{}{}", fault.name, if fault.deep { " (deep)" } else { "" }),
                if fault.found {
                    format!("{:.3}", fault.cpu_seconds)
                } else {
                    "NOT FOUND".to_owned()
                },
                fault.programs.to_string(),
                fault.size.map(|size| size.to_string()).unwrap_or_default(),
                fault.shrink_seconds.map(|seconds| format!("{seconds:.2}")).unwrap_or_default(),
                fault.signature.clone().unwrap_or_default(),
            ]
        });
        let heading = ["fault", "CPU s", "programs", "size", "shrink s", "signature"];
        let found = hunted.iter().filter(|fault| fault.found).count();
        let times = spread(hunted.iter().map(|fault| fault.cpu_seconds));
        let sizes = spread(hunted.iter().filter_map(|fault| Some(fault.size? as f64)));
        let shrinks = spread(hunted.iter().filter_map(|fault| fault.shrink_seconds));
        let text = format!(
            "{}\nfound {found} of {}; CPU seconds: median {:.3}, most {:.2}; size: median {}, most {}; \
             longest shrink {:.2} s\n",
            terminal::table(heading, &rows.collect::<Vec<_>>()),
            hunted.len(),
            times.0,
            times.1,
            sizes.0,
            sizes.1,
            shrinks.1,
        );
        console.result(
            &text,
            &json!({"faults": hunted, "found": found, "median_cpu_seconds": times.0}),
        )?;
        Ok(Status::found_if(found < hunted.len()))
    }

    fn hunt(&self, semantics: &Semantics, fault: &Fault) -> Result<Hunted, Error> {
        let mut setup = Setup::usual(semantics.clone());
        setup.outcomes_only = self.outcomes_only;
        setup.sides[1].switches.clone_from(&self.beside);
        let mut sound = Lockstep::new(&setup)?;
        setup.sides[1].switches.push(fault.name.to_owned());
        let campaign = Campaign {
            with: self.features.with.clone(),
            without: self.features.without.clone(),
            feedback: !self.blind,
            known: self.known.read()?,
            ..Campaign::new(setup, self.seed)
        };
        // A divergence that is there by then without the fault is not the fault.
        let catch = hunt(&campaign, self.time, &mut |program, schedule, found| {
            let without = sound.run(program, &mut Replay::new(schedule), &mut ());
            without.divergence().is_none_or(|other| other.step > found.step)
        })?;
        let mut lockstep = Lockstep::new(&campaign.setup)?;
        let shrunk = catch.found.as_ref().map(|(case, divergence)| {
            cpu_seconds(|| shrink_divergence(&mut lockstep, case, divergence, &|| false))
        });
        Ok(Hunted {
            name: fault.name,
            found: catch.found.is_some(),
            cpu_seconds: catch.cpu_seconds,
            size: shrunk.as_ref().map(|(case, _)| semantics.size(&case.program)),
            deep: fault.deep,
            unseen_batch: fault.unseen_batch,
            programs: catch.programs,
            shrink_seconds: shrunk.as_ref().map(|(_, seconds)| *seconds),
            signature: catch.found.map(|(_, divergence)| divergence.signature()),
            case: shrunk.map(|(case, _)| case.text),
        })
    }
}

/// The median and the maximum.
fn spread(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    (values.get(values.len() / 2).copied().unwrap_or(0.0), values.last().copied().unwrap_or(0.0))
}
