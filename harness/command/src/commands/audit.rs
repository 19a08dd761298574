//! `audit`: the errata of a spec, each with its evidence.

use super::list::described;
use crate::languages::Languages;
use crate::options::{Jobs, seconds};
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use std::path::PathBuf;
use std::time::Duration;
use twinstep_core::engine::campaign::write_atomically;
use twinstep_core::engine::{self, Replayed, Semantics};
use twinstep_core::{Erratum, Error, Standing};
use twinstep_report::{errata, terminal};

/// Replay the witness of each erratum
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinstep audit verona --hunt
  twinstep audit verona --markdown errata.md --html errata.html

It exits 1 if a witness does not show its symptom.")]
pub struct Audit {
    /// The language
    lang: String,
    /// Also look for each symptom with the generator alone
    #[arg(long)]
    hunt: bool,
    /// CPU seconds for each hunt
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    time: Duration,
    /// The seed of the hunts
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Audit these errata alone
    #[arg(long, value_name = "ERRATUM", value_delimiter = ',')]
    only: Vec<String>,
    /// Write the errata report as Markdown
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Write the errata report as a page with pictures
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
}

struct Audited {
    replayed: Replayed,
    /// Whether the hunt found it, and the CPU seconds that it took.
    hunted: Option<(bool, f64)>,
}

impl Audit {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let semantics = languages.named(&self.lang)?;
        let names = || semantics.info.errata.iter().map(|erratum| erratum.name);
        if let Some(unknown) = self.only.iter().find(|name| names().all(|known| known != *name)) {
            return Err(Error::unknown("erratum", unknown, names()));
        }
        let mut errata = semantics.info.errata.clone();
        errata.retain(|erratum| {
            self.only.is_empty() || self.only.iter().any(|name| name == erratum.name)
        });
        errata.sort_by_key(|erratum| erratum.severity);
        let audited = self.jobs.map(&errata, |erratum| self.audit(&semantics, erratum))?;

        let replays = audited.iter().map(|audited| audited.as_ref().map(|a| &a.replayed));
        let entries: Vec<_> = errata.iter().zip(replays).collect();
        if let Some(file) = &self.markdown {
            write_atomically(file, errata::markdown(&semantics.info, &entries).as_bytes())?;
        }
        if let Some(file) = &self.html {
            write_atomically(file, errata::html(&semantics.info, &entries).as_bytes())?;
        }
        let (mut rows, mut listed, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for (erratum, audited) in errata.iter().zip(&audited) {
            let (Some(audited), Some((symptom, _))) = (audited, erratum.witness()) else {
                let is_refuted = matches!(erratum.standing, Standing::Refuted(_));
                others.push(described(erratum, json!({"refuted": is_refuted})));
                continue;
            };
            let shortfall = &audited.replayed.shortfall;
            let witness =
                shortfall.as_ref().map_or("reproduced".into(), |why| format!("FAILED: {why}"));
            let hunt = audited.hunted.map(|(found, seconds)| match found {
                true => format!("found in {seconds:.2} s"),
                false => "not found".to_owned(),
            });
            rows.push([
                erratum.name.to_owned(),
                erratum.severity.to_string(),
                symptom.to_string(),
                hunt.unwrap_or("-".into()),
                witness,
            ]);
            let findings = json!({
                "symptom": symptom.to_string(),
                "reproduced": shortfall.is_none(),
                "rediscovered": audited.hunted.map(|(found, _)| found),
                "cpu_seconds": audited.hunted.map(|(_, seconds)| seconds),
            });
            listed.push(described(erratum, findings));
        }
        let count = |key: &str| listed.iter().filter(|erratum| erratum[key] == true).count();
        let hunted = self.hunt.then(|| format!(", {} rediscovered", count("rediscovered")));
        let text = format!(
            "{}\n{} of {} reproduced{}; {} more without a switch, or refuted\n",
            terminal::table(["erratum", "severity", "as written", "hunt", "witness"], &rows),
            count("reproduced"),
            listed.len(),
            hunted.unwrap_or_default(),
            others.len(),
        );
        console.result(&text, &json!({"errata": listed, "without_switch": others}))?;
        Ok(Status::found_if(count("reproduced") < listed.len()))
    }

    fn audit(&self, semantics: &Semantics, erratum: &Erratum) -> Result<Option<Audited>, Error> {
        let Some(mut audit) = engine::Audit::new(semantics, erratum)? else { return Ok(None) };
        let replayed = audit.replay()?;
        let hunted = self.hunt.then(|| audit.hunt(self.seed, self.time)).transpose()?;
        Ok(Some(Audited { replayed, hunted }))
    }
}
