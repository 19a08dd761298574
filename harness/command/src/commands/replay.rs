//! `replay`: the corpus, against its expectations.

use crate::console::plain;
use crate::languages::Languages;
use crate::options::{KnownFile, Sides};
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use std::collections::btree_map::{BTreeMap, Entry};
use std::path::{Path, PathBuf};
use twinstep_core::engine::campaign::{Known, write_atomically};
use twinstep_core::engine::{Case, Failure, Panel, Record, case_files, replay};
use twinstep_core::{Error, Limits, read_text};
use twinstep_report::junit::{self, Check, Standing};
use twinstep_report::{markdown, printable, terminal};

/// Run cases in lockstep, and check their expected outcomes
#[derive(Args)]
#[command(
    after_help = "Examples:\n  twinstep replay\n  twinstep replay corpus/verona --junit junit.xml"
)]
pub struct Replay {
    /// Cases, or folders of them
    #[arg(default_value = "corpus", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The language, if the extension does not give it
    #[arg(long)]
    lang: Option<String>,
    #[command(flatten)]
    known: KnownFile,
    /// Write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write a Markdown summary
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    #[command(flatten)]
    sides: Sides,
}

impl Replay {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let known = self.known.read()?;
        let (mut pairs, mut checks, mut text) = (BTreeMap::new(), Vec::new(), String::new());
        for file in self.files(languages)? {
            let mut check = Check::passed(file.display().to_string());
            if let Err(Failure { reason, record }) = self.replay(&file, languages, &mut pairs)? {
                let diverged = record.filter(|record| record.divergence.is_some());
                let is_known =
                    diverged.as_ref().is_some_and(|record| is_known(&known, record, &mut pairs));
                let detail =
                    diverged.map(|record| terminal::record(&record, &file)).unwrap_or_default();
                if is_known {
                    check.standing = Standing::Known;
                } else {
                    check.standing = Standing::Failed;
                    text += &format!(
                        "FAILED {}\n{detail}\n",
                        printable(&format!("{}: {reason}", check.name))
                    );
                }
                (check.reason, check.detail) = (reason, plain(&detail));
            }
            checks.push(check);
        }
        if let Some(file) = &self.junit {
            write_atomically(file, junit::checks("replay", &checks).as_bytes())?;
        }
        if let Some(file) = &self.markdown {
            write_atomically(file, markdown::replay(&checks).as_bytes())?;
        }
        let having = |standing| checks.iter().filter(move |check| check.standing == standing);
        let [passed, failed, known] =
            [Standing::Passed, Standing::Failed, Standing::Known].map(|s| having(s).count());
        let failures =
            having(Standing::Failed).map(|c| json!({"path": c.name, "reason": c.reason}));
        text += &format!("{passed} passed, {failed} failed");
        text += &if known > 0 { format!(", {known} known\n") } else { "\n".to_owned() };
        let failures: Vec<_> = failures.collect();
        console.result(
            &text,
            &json!({"passed": passed, "failed": failed, "known": known, "failures": failures}),
        )?;
        Ok(Status::found_if(failed > 0))
    }

    fn files(&self, languages: &Languages) -> Result<Vec<PathBuf>, Error> {
        let chosen = self.lang.as_deref().map(|name| languages.named(name)).transpose()?;
        let is_case = |file: &Path| match &chosen {
            Some(chosen) => file
                .extension()
                .is_some_and(|found| found.eq_ignore_ascii_case(chosen.info.extension)),
            None => languages.by_extension(file).next().is_some(),
        };
        let mut files = Vec::new();
        for path in &self.paths {
            let found = case_files(path, &is_case)?;
            if found.is_empty() {
                let hint =
                    if chosen.is_none() { " of a built-in language; try --lang" } else { "" };
                return Err(Error::usage(format!("{} holds no case{hint}", path.display())));
            }
            files.extend(found);
        }
        Ok(files)
    }

    /// One unreadable file fails by itself, and the rest still run.
    fn replay(
        &self,
        file: &Path,
        languages: &Languages,
        pairs: &mut BTreeMap<&'static str, Panel>,
    ) -> Result<Result<(), Failure>, Error> {
        let text = match read_text(file) {
            Ok(text) => text,
            Err(error) => return Ok(Err(Failure { reason: error.to_string(), record: None })),
        };
        let semantics = languages.of_text(file, &text, self.lang.as_deref())?;
        let panel = match pairs.entry(semantics.info.name) {
            Entry::Occupied(pair) => pair.into_mut(),
            Entry::Vacant(pair) => {
                pair.insert(Panel::new(&self.sides.setup(semantics, Limits::LOCKSTEP)?)?)
            }
        };
        Ok(replay(panel, &text))
    }
}

/// Whether a known line names the failure of every side that diverges.
fn is_known(known: &Known, record: &Record, panels: &mut BTreeMap<&'static str, Panel>) -> bool {
    let Some(panel) = panels.get_mut(record.language.as_str()) else { return false };
    let Ok(case) = Case::parse(&panel.pairs[0].setup.semantics, record.case.clone()) else {
        return false;
    };
    let mut diverging = panel
        .pairs
        .iter_mut()
        .filter(|pair| record.sides().contains(&&*pair.setup.sides[1].to_string()));
    diverging.all(|pair| {
        let is_recorded = pair.setup.sides[1].to_string() == record.right;
        let found = if is_recorded {
            record.divergence.clone()
        } else {
            Record::of(pair, &case, 1).divergence
        };
        found.is_none_or(|found| known.excuses(pair, &case, &found))
    })
}
