//! `report` and `merge`, and the presentation of any campaign.

use crate::console::plain;
use crate::{Console, Status};
use clap::Args;
use serde_json::json;
use std::path::{Path, PathBuf};
use twinstep_core::Error;
use twinstep_core::engine::campaign::{Folder, Summary, merge, write_atomically};
use twinstep_report::{html, json, junit, markdown, terminal};

/// Render campaigns into their folders: report.html, junit.xml and summary.md
#[derive(Args)]
#[command(after_help = "Example:\n  twinstep report reports/runs/verona")]
pub struct Report {
    /// Campaign folders
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
}

/// Combine the findings, coverage and kept inputs of campaigns
#[derive(Args)]
#[command(after_help = "Example:\n  twinstep merge shard-* --out all")]
pub struct Merge {
    /// Campaign folders
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// The combined folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Exit 1 if a shard is missing, unfinished, damaged or short, or overlaps another
    #[arg(long)]
    strict: bool,
}

impl Report {
    pub fn run(&self, console: &Console) -> Result<Status, Error> {
        if let [folder] = &self.folders[..] {
            return present(&Folder::read(folder)?, folder, console);
        }
        let (mut texts, mut each, mut summaries) = (Vec::new(), Vec::new(), Vec::new());
        for folder in &self.folders {
            let summary = Folder::read(folder)?;
            render(&summary, folder)?;
            texts.push(terminal::summary(&summary, folder));
            each.push(json::summary(&summary, folder));
            summaries.push(summary);
        }
        let has_vacuous =
            summaries.iter().any(|summary| summary.programs > 0 && summary.vacuity().is_some());
        let total = Summary::total(summaries);
        let mut all = json::summary(&total, Path::new(""));
        let findings = each.iter().filter_map(|one| one["findings"].as_array()).flatten();
        (all["findings"], all["campaigns"]) = (findings.cloned().collect(), json!(each));
        console.result(&texts.join("\n"), &all)?;
        Ok(if has_vacuous && total.new_findings() == 0 {
            Status::Inconclusive
        } else {
            Status::found_if(total.new_findings() > 0)
        })
    }
}

impl Merge {
    pub fn run(&self, console: &Console) -> Result<Status, Error> {
        let folder = Folder::lock(&self.out)?;
        let summary = merge(&self.folders, &folder)?;
        let status = present(&summary, &self.out, console)?;
        Ok(if self.strict && !summary.gaps.is_empty() { Status::Found } else { status })
    }
}

fn render(summary: &Summary, folder: &Path) -> Result<(), Error> {
    let write = |file: PathBuf, text: String| write_atomically(&file, text.as_bytes());
    for finding in &summary.findings {
        let file = folder.join(&finding.file);
        if let Some(record) = &finding.record {
            write(file.with_extension("txt"), plain(&terminal::record(record, &file)))?;
        }
    }
    write(folder.join("report.html"), html::campaign(summary, folder))?;
    write(folder.join("junit.xml"), junit::campaign(summary, folder))?;
    write(folder.join("summary.md"), markdown::campaign(summary, folder))
}

/// Renders a campaign into its folder and prints its summary.
pub fn present(summary: &Summary, folder: &Path, console: &Console) -> Result<Status, Error> {
    render(summary, folder)?;
    console.result(&terminal::summary(summary, folder), &json::summary(summary, folder))?;
    Ok(match summary.new_findings() {
        0 if (summary.programs > 0 || summary.finished) && summary.vacuity().is_some() => {
            Status::Inconclusive
        }
        count => Status::found_if(count > 0),
    })
}
