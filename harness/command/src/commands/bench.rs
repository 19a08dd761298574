//! `bench`: where a campaign's time goes.

use crate::languages::Languages;
use crate::options::{FeatureChoice, seconds};
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use std::time::Duration;
use twinstep_core::Error;
use twinstep_core::engine::{Setup, profile};
use twinstep_report::terminal::table;

/// Measure compared steps per CPU second, and the share of each part
#[derive(Args)]
#[command(after_help = "Example:\n  twinstep bench verona arete")]
pub struct Bench {
    /// The languages [default: all]
    langs: Vec<String>,
    /// CPU seconds of lockstep for each language; the parts take about three times as long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "2")]
    time: Duration,
    /// Compare whole states after every step, and not just what the step changed
    #[arg(long)]
    whole_state: bool,
    #[command(flatten)]
    features: FeatureChoice,
}

impl Bench {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let named =
            self.langs.iter().map(|name| languages.named(name)).collect::<Result<Vec<_>, _>>()?;
        let (mut rows, mut listed) = (Vec::new(), Vec::new());
        for semantics in if named.is_empty() { &languages.fixed } else { &named } {
            let features = semantics.features(&self.features.with, &self.features.without)?;
            let setup = Setup { whole_state: self.whole_state, ..Setup::usual(semantics.clone()) };
            let costs = profile(&setup, &features, self.time)?;
            let total = costs.generation + costs.lockstep;
            let parts = costs.naive + costs.fast + costs.snapshots + costs.invariants;
            let share = |seconds: f64| format!("{:.0}%", 100.0 * seconds.max(0.0) / total);
            rows.push([
                semantics.info.name.to_owned(),
                format!("{:.0}", costs.steps as f64 / total),
                share(costs.generation),
                share(costs.naive),
                share(costs.fast),
                share(costs.snapshots),
                share(costs.invariants),
                share(costs.lockstep - parts),
                format!("{:.1}", costs.naive / costs.fast),
            ]);
            listed.push(json!({"language": semantics.info.name, "cpu_seconds": costs}));
        }
        let heading = [
            "language",
            "steps/CPU s",
            "generation",
            "naive",
            "fast",
            "snapshots",
            "invariants",
            "comparison",
            "naive/fast",
        ];
        console
            .result(&table(heading, &rows), &json!({"languages": listed}))
            .map(|()| Status::Clean)
    }
}
