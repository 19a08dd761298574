//! `promote`: a finding becomes a case of the corpus.

use super::{stem, write_beside};
use crate::languages::Languages;
use crate::options::{CaseFile, Running};
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use std::path::{Path, PathBuf};
use twinstep_core::engine::{Directives, Lockstep, Record, stale_schedule};
use twinstep_core::{Error, Limits, Side};

/// Put a finding into the corpus, with the outcome that the rules give it
#[derive(Args)]
#[command(
    after_help = "Example:\n  twinstep promote reports/runs/verona/findings/state-drop-object-rc-1a2b3c.vsem --name drop-keeps-count"
)]
pub struct Promote {
    #[command(flatten)]
    case: CaseFile,
    /// The case's name in the corpus [default: the file's own]
    #[arg(long)]
    name: Option<String>,
    /// The folder to put it in [default: corpus/LANG/regressions]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The side whose outcome is expected
    #[arg(long = "impl", value_name = "SIDE", default_value = "naive")]
    side: Side,
    #[command(flatten)]
    running: Running,
}

impl Promote {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let loaded = self.case.load(languages)?;
        let (info, case) = (loaded.semantics.info.clone(), loaded.case);
        let mut alone = Lockstep::new(&self.running.setup(
            loaded.semantics,
            &[&self.side],
            Limits::LOCKSTEP,
        )?)?;
        let record = Record::of(&mut alone, &case, 1);
        let Some(outcome) = &record.outcome else {
            let why = twinstep_core::engine::unmet(&record, &case.directives).unwrap_or_default();
            let (file, side) = (self.case.file.display(), &self.side);
            return Err(Error::usage(format!(
                "{file}: {side} gives no outcome to expect: it {why}"
            )));
        };
        if let Some(stale) =
            stale_schedule(&alone.setup, &case).filter(|_| record.skipped_moves > 0)
        {
            return Err(Error::usage(format!("{}: {stale}", self.case.file.display())));
        }
        let expecting =
            Directives::expecting(case.directives.schedule, outcome, record.outputs.clone());
        let text =
            Directives { check: case.directives.check, ..expecting }.attach(&case.text, &info);
        let out = self
            .out
            .clone()
            .unwrap_or_else(|| Path::new("corpus").join(info.name).join("regressions"));
        let name = self.name.clone().unwrap_or_else(|| stem(&self.case.file));
        let path = write_beside(&out, &name, info.extension, &text)?;
        let data = json!({"path": path.to_string_lossy(), "outcome": outcome});
        console
            .result(&format!("{} expects {outcome}\n", path.display()), &data)
            .map(|()| Status::Clean)
    }
}
