//! `shrink`: minimizes a failing case.

use super::{stem, supervisor, write_beside};
use crate::languages::Languages;
use crate::options::{CaseFile, RUNS, Sides};
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use twinstep_core::engine::campaign::write_atomically;
use twinstep_core::engine::{Lockstep, Record, Reproduced, Shrinking, Stray, shrink_divergence};
use twinstep_core::{Error, Limits};
use twinstep_report::{json, printable, terminal};

/// How many other failures that shrinking meets are shrunk in turn.
const MAX_OTHERS: usize = 4;

/// Minimize a case on which the sides diverge
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinstep shrink big.vsem --right 'exec:./my-runtime' --out small.vsem
  twinstep shrink fuzz/artifacts/verona/crash-0123abcd

It exits 1, as the shrunk case diverges; or 2 if there is nothing to shrink.")]
pub struct Shrink {
    #[command(flatten)]
    case: CaseFile,
    /// The file or folder to write to [default: reports/runs/shrunk]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    #[command(flatten)]
    sides: Sides,
}

impl Shrink {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let loaded = self.case.load(languages)?;
        let (semantics, file) = (loaded.semantics, &self.case.file);
        let mut lockstep = Lockstep::new(&self.sides.pair(semantics.clone(), Limits::LOCKSTEP)?)?;
        let Some(divergence) = Record::of(&mut lockstep, &loaded.case, 1).divergence else {
            let (file, left, right) = (file.display(), &self.sides.left, &self.sides.right[0]);
            return Err(Error::usage(format!("{file}: {left} and {right} do not diverge on it")));
        };
        let reproduced = Reproduced::count(&mut lockstep, &loaded.case, &divergence, &|| false);
        let interrupted = supervisor::finish_on_signal();
        let stop = || interrupted.load(Ordering::Relaxed);
        let mut shrinking =
            Shrinking::new(&mut lockstep, &divergence, &stop).allowing_for(reproduced);
        let shrunk = shrinking.shrink(&loaded.case);
        let strays = shrinking.strays;
        let extension = semantics.info.extension;
        let path = match self.out.clone().unwrap_or_else(|| Path::new(RUNS).join("shrunk")) {
            out if out.is_dir() || out.extension().is_none() => {
                write_beside(&out, &stem(file), extension, &shrunk.text)?
            }
            out => write_atomically(&out, shrunk.text.as_bytes()).map(|()| out)?,
        };
        let mut record = Record::of(&mut lockstep, &shrunk, 6);
        if lockstep.setup.is_external() && !divergence.is_hang() {
            record.reproduced =
                Some(reproduced + Reproduced::count(&mut lockstep, &shrunk, &divergence, &stop));
        }
        let (mut others, mut also) = (Vec::new(), String::new());
        for Stray { case, divergence } in strays.into_iter().take(MAX_OTHERS) {
            if Reproduced::count(&mut lockstep, &case, &divergence, &stop).times > 0 {
                let case = shrink_divergence(&mut lockstep, &case, &divergence, &stop);
                let folder = path.parent().unwrap_or(Path::new(""));
                let other =
                    write_beside(folder, &format!("{}-other", stem(&path)), extension, &case.text)?;
                also += &printable(&format!(
                    "on the way it met another failure: {}\n",
                    other.display()
                ));
                others.push(
                    json!({"path": other.to_string_lossy(), "size": semantics.size(&case.program)}),
                );
            }
        }
        let (before, size) =
            (semantics.size(&loaded.case.program), semantics.size(&shrunk.program));
        let (shown, unit) = (terminal::record(&record, &path), semantics.info.size_unit);
        let text =
            format!("{shown}\nshrunk from {before} to {size} {unit}: {}\n{also}", path.display());
        let data = json!({
            "path": path.to_string_lossy(),
            "size": size,
            "others": others,
            "original_size": before,
            "divergence": json::record(&record, &path)["divergence"],
        });
        console.result(&text, &data).map(|()| Status::Found)
    }
}
