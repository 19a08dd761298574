//! `gen`: generated programs, as text.

use crate::languages::Languages;
use crate::options::FeatureChoice;
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use std::path::PathBuf;
use twinstep_core::Error;
use twinstep_core::engine::campaign::{Input, blind_input};

/// Print or write generated programs
#[derive(Args)]
#[command(
    after_help = "Examples:\n  twinstep gen verona --seed 7\n  twinstep gen arete --cases 100 --out programs"
)]
pub struct Gen {
    /// The language
    lang: String,
    /// The seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many programs
    #[arg(long, value_name = "N", default_value_t = 1)]
    cases: u64,
    /// Write them into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    features: FeatureChoice,
}

impl Gen {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let semantics = languages.named(&self.lang)?;
        let features = semantics.features(&self.features.with, &self.features.without)?;
        let (info, mut listed) = (&semantics.info, Vec::new());
        for index in 0..self.cases {
            let input =
                Input::decode(&semantics, &features, &blind_input(self.seed, index), false)?;
            let (text, size) = (semantics.print(&input.program), semantics.size(&input.program));
            if let Some(out) = &self.out {
                let stem = format!("seed-{}-case-{index:04}", self.seed);
                let path = super::write_beside(out, &stem, info.extension, &text)?;
                listed.push(json!({"path": path.to_string_lossy(), "size": size}));
            } else if console.json {
                listed.push(json!({"text": text, "size": size}));
            } else if self.cases == 1 {
                console.print(&text)?;
            } else {
                console.print(&format!(
                    "{} case {index}\n{}\n\n",
                    info.comment,
                    text.trim_end()
                ))?;
            }
        }
        let wrote = self
            .out
            .iter()
            .map(|out| format!("wrote {} programs to {}\n", self.cases, out.display()));
        console
            .result(&wrote.collect::<String>(), &json!({"programs": listed}))
            .map(|()| Status::Clean)
    }
}
