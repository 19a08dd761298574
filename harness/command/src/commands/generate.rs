//! `gen`: generated programs, as text.

use crate::languages::Languages;
use crate::options::FeatureChoice;
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use std::path::PathBuf;
use twinstep_core::Error;
use twinstep_core::engine::campaign::{Input, blind_input};

/// How many programs in a row a format may fail to express.
const MAX_MISSES: u32 = 1_000;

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
    /// Print them in this other syntax of the language, leaving out those that it cannot express
    #[arg(long)]
    format: Option<String>,
    #[command(flatten)]
    features: FeatureChoice,
}

impl Gen {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let semantics = languages.named(&self.lang)?;
        let format = self.format.as_deref().map(|name| semantics.format(name)).transpose()?;
        let unsupported = format.iter().flat_map(|format| format.unsupported_features);
        let without =
            unsupported.map(|name| (*name).to_owned()).chain(self.features.without.clone());
        let features = semantics.features(&self.features.with, &without.collect::<Vec<_>>())?;
        let (info, mut listed) = (&semantics.info, Vec::new());
        let extension = format.map_or(info.extension, |format| format.extension);
        let (mut indices, mut misses) = (0.., 0);
        let mut next = || loop {
            let index: u64 = indices.next().unwrap_or_default();
            let bytes = blind_input(self.seed, index);
            let program = Input::decode(&semantics, &features, &bytes, format.is_some())?.program;
            let exported = format.map(|format| semantics.export(&program, format.name));
            match exported.unwrap_or_else(|| Ok(semantics.print(&program))) {
                Ok(text) => {
                    misses = 0;
                    return Ok((index, text, semantics.size(&program)));
                }
                Err(why) if misses == MAX_MISSES => {
                    return Err(Error::usage(format!(
                        "no generated program fits the format: {why}"
                    )));
                }
                Err(_) => misses += 1,
            }
        };
        for _ in 0..self.cases {
            let (index, text, size) = next()?;
            if let Some(out) = &self.out {
                let stem = format!("seed-{}-case-{index:04}", self.seed);
                let path = super::write_beside(out, &stem, extension, &text)?;
                listed.push(json!({"path": path.to_string_lossy(), "size": size}));
            } else if console.json {
                listed.push(json!({"text": text, "size": size}));
            } else if self.cases == 1 {
                console.print(&text)?;
            } else {
                console.stream(&format!(
                    "{} case {index}\n{}\n\n",
                    format.map_or(info.comment, |format| format.comment),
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
