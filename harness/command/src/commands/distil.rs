//! `distil`: a campaign's coverage as a small corpus.

use crate::languages::Languages;
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use std::collections::BTreeSet;
use std::path::PathBuf;
use twinstep_core::engine::campaign::{Folder, Grain, distil};
use twinstep_core::engine::{Lockstep, Setup};
use twinstep_core::{Error, Side};

/// Boil a campaign down to a small, readable corpus with the same coverage
#[derive(Args)]
#[command(after_help = "Example:\n  twinstep distil reports/runs/verona --out my-corpus")]
pub struct Distil {
    /// A campaign's folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Where to write the cases
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Keep every rule, but not every shape of state that it fired in
    #[arg(long)]
    rules_only: bool,
}

impl Distil {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let summary = Folder::read_summary(&self.folder)?;
        let (grain, goals) = match self.rules_only {
            true => (Grain::Rules, "rules"),
            false => (Grain::Shapes, "pairs of rule and shape"),
        };
        let (mut text, mut paths, mut covered, mut seen) =
            (String::new(), Vec::new(), 0, BTreeSet::new());
        for part in summary.parts.iter().filter(|part| seen.insert(&part.language)) {
            let semantics = languages.named(&part.language)?;
            let extension = semantics.info.extension;
            // Expectations come from the rules, whichever sides the campaign compared.
            let mut lockstep =
                Lockstep::new(&Setup::new(semantics, Side::naive(), Side::fast(), part.limits))?;
            let distilled = distil(&self.folder, &mut lockstep, grain)?;
            for (case, number) in distilled.cases.iter().zip(1..) {
                paths.push(super::write_beside(
                    &self.out,
                    &format!("{number:04}"),
                    extension,
                    case,
                )?);
            }
            covered += distilled.covered;
            text += &format!(
                "{}: {} cases of {} cover {} {goals}; {} more were reached only by cases that \
                 diverge or hit a limit\n",
                part.language,
                distilled.cases.len(),
                distilled.considered,
                distilled.covered,
                distilled.left_out,
            );
        }
        let paths: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
        console.result(&text, &json!({"cases": paths, "covered": covered})).map(|()| Status::Clean)
    }
}
