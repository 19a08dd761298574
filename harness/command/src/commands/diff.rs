//! `diff`: one case in lockstep.

use super::{stem, write_beside};
use crate::console::plain;
use crate::languages::Languages;
use crate::options::{CaseReading, RUNS, Sides};
use crate::{Console, Status};
use clap::Args;
use std::path::{Path, PathBuf};
use twinstep_core::engine::campaign::write_atomically;
use twinstep_core::engine::{Panel, Record, Reproduced, unmet, unmet_apart_from_the_run};
use twinstep_core::{Error, Limits};
use twinstep_report::{dot, html, json, printable, terminal};

/// How many states the stepper of `--html` holds.
const HTML_STATES: usize = 500;

/// Run one case in lockstep
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinstep diff case.vsem --right 'exec:./my-runtime'
  twinstep diff case.vsem --html case.html
  twinstep diff fuzz/artifacts/verona/crash-0123abcd")]
pub struct Diff {
    /// A case, or an input that cargo-fuzz saved
    #[arg(required_unless_present = "html")]
    file: Option<PathBuf>,
    #[command(flatten)]
    reading: CaseReading,
    /// Write a page that steps through both heaps [default: beside the other reports]
    #[arg(long, value_name = "FILE", num_args = 0..=1)]
    html: Option<Option<PathBuf>>,
    /// Write the left side's last state as a Graphviz graph
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Where a divergence's reports go [default: reports/runs/diff]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    sides: Sides,
}

impl Diff {
    pub fn run(self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        // In `diff --html CASE` the option has swallowed the case.
        let (given, page) = match (self.file, self.html) {
            (Some(file), page) => (file, page),
            (None, Some(Some(file))) => (file, Some(None)),
            (None, _) => return Err(Error::usage("diff needs a FILE")),
        };
        let loaded = languages.load(&given, self.reading.lang.as_deref(), self.reading.raw)?;
        let extension = loaded.semantics.info.extension;
        let setup = self.sides.setup(loaded.semantics, Limits::LOCKSTEP)?;
        let mut panel = Panel::new(&setup)?;
        let draws_states = page.is_some() || self.dot.is_some();
        panel.pairs.iter_mut().for_each(|pair| pair.is_whole |= draws_states);
        let (mut record, at) = Record::of_panel(
            &mut panel,
            &loaded.case,
            if page.is_some() { HTML_STATES } else { 6 },
        );
        if let Some(found) = record
            .divergence
            .as_ref()
            .filter(|found| !found.is_hang() && panel.pairs[at].setup.is_external())
        {
            let again = Reproduced::count(&mut panel.pairs[at], &loaded.case, found, &|| false);
            record.reproduced = Some(again);
        }
        let out = self.out.unwrap_or_else(|| Path::new(RUNS).join("diff"));
        let named = |extension: &str| out.join(format!("{}.{extension}", stem(&given)));

        let mut file = given.clone();
        if loaded.was_raw {
            file = write_beside(&out, &stem(&given), extension, &record.case)?;
            console.remark(&format!("as text: {}", file.display()));
        } else if let Some(lang) = self.reading.lang.filter(|_| setup.semantics.settings.is_none())
        {
            record.flags.push(format!("--lang={lang}"));
        }
        let (mut text, mut data) = (terminal::record(&record, &file), json::record(&record, &file));
        let missed = record.outcome.as_ref().and_then(|_| {
            unmet(&record, &loaded.case.directives)
                .or_else(|| unmet_apart_from_the_run(&setup, &loaded.case, &record))
        });
        if let Some(missed) = &missed {
            text += &format!("failed expectation: {}\n", printable(missed));
            data["failed_expectation"] = missed.as_str().into();
        }
        if record.divergence.is_some() {
            let saved = write_atomically(&named("txt"), plain(&text).as_bytes()).and_then(|()| {
                write_atomically(&named("report.json"), format!("{data:#}\n").as_bytes())
            });
            console.remark(&match saved {
                Ok(()) => format!("report: {}", named("txt").display()),
                Err(error) => format!("warning: the report was not saved: {error}"),
            });
        }
        if let Some(page) = page.map(|page| page.unwrap_or_else(|| named("html"))) {
            write_atomically(&page, html::case(&record, &file).as_bytes())?;
            console.remark(&format!("page: {}", page.display()));
            data["html"] = page.to_string_lossy().into();
        }
        if let Some((graph, last)) = self.dot.zip(record.trace.last()) {
            write_atomically(&graph, dot::state(&last.left, &record.boxes).as_bytes())?;
        }
        console.result(&text, &data)?;
        Ok(match record.limit {
            Some(_) => Status::Inconclusive,
            None => Status::found_if(record.divergence.is_some() || missed.is_some()),
        })
    }
}
