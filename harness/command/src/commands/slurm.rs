//! `slurm`: a campaign as a job array, with a dependent merge.

use super::fuzz::Fuzz;
use crate::languages::Languages;
use crate::{Console, Status};
use clap::{Args, Parser};
use serde_json::json;
use std::path::{Path, PathBuf};
use std::process::Command;
use twinstep_core::Error;
use twinstep_core::engine::campaign::write_atomically;
use twinstep_core::engine::{shell_words, streams};

/// Submit a campaign to Slurm: a job array of shards, then a merge
#[derive(Args)]
#[command(after_help = "\
Example:
  twinstep slurm --shards 16 --out night --sbatch=--time=9:00:00 -- verona --time 28800 --seed 7

The executable, the working folder and --out must have the same paths on every node.
Shard K goes into DIR/shard-K and the merge into DIR/merged. A requeued shard resumes.")]
pub struct Slurm {
    /// How many shards
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    shards: u32,
    /// The folder for shards, scripts and logs
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// An option for sbatch, such as --sbatch=--partition=short; the merge gets all but --array and --dependency
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Write the scripts, but submit nothing
    #[arg(long)]
    dry_run: bool,
    /// The arguments of `fuzz`, without --shard and --out
    #[arg(last = true, required = true)]
    fuzz: Vec<String>,
}

#[derive(Parser)]
struct ShardArguments {
    #[command(flatten)]
    fuzz: Fuzz,
    #[arg(long)]
    set: Vec<String>,
    #[arg(long)]
    json: bool,
}

impl Slurm {
    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        // A mistake should show now, not on every node after a night in the queue.
        let given = || self.fuzz.iter().map(String::as_str);
        let trial = ["fuzz"].into_iter().chain(given()).chain(["--shard=0/1", "--out=."]);
        let parsed = ShardArguments::try_parse_from(trial).map_err(|refusal| {
            let refusal = refusal.to_string();
            Error::usage(
                refusal.lines().next().unwrap_or_default().replacen("error", "after --", 1),
            )
        })?;
        let settings = [languages.settings.clone(), parsed.set].concat();
        parsed.fuzz.campaign(&Languages { settings, ..languages.clone() })?.try_sides()?;
        if let Some((stream, _)) = streams().first() {
            return Err(Error::usage(format!(
                "{}: the shards cannot read a stream; give a file",
                stream.display()
            )));
        }

        let out = std::path::absolute(&self.out).map_err(Error::io(&self.out))?;
        let own = std::env::current_exe().map_err(Error::io("this executable".as_ref()))?;
        let quoted = |path: &Path| shell_words([&*path.to_string_lossy()]);
        let (own, folder, count) = (quoted(&own), quoted(&out), self.shards);
        let settings: Vec<_> =
            languages.settings.iter().map(|pair| format!("--set={pair}")).collect();
        let arguments = shell_words(given().chain(settings.iter().map(String::as_str)));
        let has_jobs = given().any(|word| word == "--jobs" || word.starts_with("--jobs="));
        let jobs = if has_jobs { "" } else { " --jobs \"${SLURM_CPUS_PER_TASK:-1}\"" };
        let task = "\"$SLURM_ARRAY_TASK_ID\"";
        let shard = format!(
            "{own} fuzz {arguments}{jobs} --shard {task}/{count} --out {folder}/shard-{task}"
        );
        let sources: String = (0..count).map(|index| format!(" {folder}/shard-{index}")).collect();
        let merge = format!("{own} merge{sources} --strict --out {folder}/merged");
        let (shard_script, merge_script) = (out.join("shard.sh"), out.join("merge.sh"));
        for (script, command) in [(&shard_script, shard), (&merge_script, merge)] {
            write_atomically(script, format!("#!/bin/sh\nexec {command}\n").as_bytes())?;
        }
        let mut data = json!({"merged": out.join("merged").to_string_lossy()});
        if self.dry_run {
            let text = format!("wrote {} and {}\n", shard_script.display(), merge_script.display());
            return console.result(&text, &data).map(|()| Status::Clean);
        }

        // Slurm expands % in the name of a log.
        let logs = out.to_string_lossy().replace('%', "%%");
        let array = [format!("--array=0-{}", count - 1), format!("--output={logs}/shard-%a.log")];
        let array = submit(&shard_script, &array, &self.sbatch)?;
        // `afterany`, since a shard with findings exits 1.
        let after =
            [format!("--dependency=afterany:{array}"), format!("--output={logs}/merge.log")];
        let merge =
            submit(&merge_script, &after, &for_the_merge(&self.sbatch)).map_err(|error| {
                Error::usage(format!(
                    "the shards are job {array}, but the merge was refused: {error}"
                ))
            })?;
        let text = format!(
            "job {array} runs {count} shards; job {merge} merges them into {}/merged\n",
            out.display()
        );
        (data["array_job"], data["merge_job"]) = (array.into(), merge.into());
        console.result(&text, &data).map(|()| Status::Clean)
    }
}

/// The options that do not say which tasks run, or when.
fn for_the_merge(options: &[String]) -> Vec<String> {
    let (mut kept, mut options) = (Vec::new(), options.iter());
    while let Some(option) = options.next() {
        let (name, value) = option
            .split_once(['=', ' '])
            .map_or((option.as_str(), None), |(name, value)| (name, Some(value)));
        // `sbatch` takes any start of a long option that is not ambiguous.
        let is_long = [("--ar", "--array"), ("--dep", "--dependency")]
            .iter()
            .any(|(least, whole)| name.starts_with(least) && whole.starts_with(name));
        let is_short = name.starts_with("-a") || name.starts_with("-d");
        if !is_long && !is_short {
            kept.push(option.clone());
        } else if value.is_none() && (is_long || name.len() == 2) {
            options.next();
        }
    }
    kept
}

fn submit(script: &Path, options: &[String], users: &[String]) -> Result<String, Error> {
    let mut sbatch = Command::new("sbatch");
    sbatch.args(["--parsable", "--requeue", "--open-mode=append", "--job-name=twinstep"]);
    let output =
        sbatch.args(options).args(users).arg(script).env_remove("SBATCH_ARRAY_INX").output();
    let output = output.map_err(Error::io("sbatch".as_ref()))?;
    if !output.status.success() {
        return Err(Error::usage(String::from_utf8_lossy(&output.stderr).trim()));
    }
    let answer = String::from_utf8_lossy(&output.stdout);
    Ok(answer.trim().split(';').next().unwrap_or_default().to_owned())
}
