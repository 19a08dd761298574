//! `fuzz`: a campaign.

use super::{report, supervisor};
use crate::console::Progress;
use crate::languages::Languages;
use crate::options::{FeatureChoice, Jobs, KnownFile, RUNS, Sides, seconds};
use crate::{Console, Status};
use clap::Args;
use std::path::{Path, PathBuf};
use std::time::Duration;
use twinstep_core::engine::campaign::{Campaign, Folder, Identity, Shard};
use twinstep_core::engine::{Case, Directives, Semantics, case_files};
use twinstep_core::{Error, Limits, read_text};
use twinstep_report::terminal;

const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// Generate programs and compare two sides on each, after every step
#[derive(Args)]
#[command(after_help = "\
Examples:
  twinstep fuzz verona
  twinstep fuzz verona --cases 200000 --seed 1 --shard 0/4 --out shard-0
  twinstep fuzz lambda-ref --right 'exec:python3 interp.py' --right 'cmd:./interp {}'
  twinstep fuzz arete --right 'cmd:./arete {}' --outcome exit-code --error-pattern 'failure'

An unfinished campaign resumes when the same command is run again.")]
pub struct Fuzz {
    /// The language
    lang: String,
    /// Stop after this long [default: 10, unless --cases is given]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// Stop after this many programs, counted over all shards
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..1 << 48))]
    cases: Option<u64>,
    /// Stop at the first finding that is not known
    #[arg(long)]
    first: bool,
    /// The seed [default: a random one, or 0 with --shard]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    jobs: Jobs,
    /// Run the Kth of N shares, counting from 0
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// The campaign's folder [default: one under reports/runs]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    known: KnownFile,
    /// Programs of your own, or folders of them, to run first and then mutate
    #[arg(long, value_name = "PATH")]
    corpus: Vec<PathBuf>,
    /// Generate every program afresh, with no feedback from coverage
    #[arg(long)]
    blind: bool,
    #[command(flatten)]
    features: FeatureChoice,
    #[command(flatten)]
    sides: Sides,
}

impl Fuzz {
    pub fn campaign(&self, languages: &Languages) -> Result<Campaign, Error> {
        let semantics = languages.named(&self.lang)?;
        let setup = self.sides.setup(semantics.clone(), semantics.info.limits)?;
        setup.semantics.features(&self.features.with, &self.features.without)?;
        Ok(Campaign {
            with: self.features.with.clone(),
            without: self.features.without.clone(),
            corpus: self.read_corpus(&semantics)?,
            shard: self.shard.unwrap_or(Shard::WHOLE),
            feedback: !self.blind,
            cases: self.cases,
            time: self.time.or(self.cases.is_none().then_some(DEFAULT_TIME)),
            stops_at_first: self.first,
            jobs: self.jobs.count(),
            known: self.known.read()?,
            supervised: true,
            ..Campaign::new(setup, self.seed.unwrap_or(0))
        })
    }

    fn read_corpus(&self, semantics: &Semantics) -> Result<Vec<Case>, Error> {
        let is_case = |file: &Path| {
            file.extension()
                .is_some_and(|found| found.eq_ignore_ascii_case(semantics.info.extension))
        };
        let mut cases = Vec::new();
        for path in &self.corpus {
            let before = cases.len();
            for file in case_files(path, &is_case)? {
                let text = read_text(&file)?;
                let expects_refusal = || {
                    let directives = Directives::parse(&text, &semantics.info).unwrap_or_default();
                    directives
                        .expect
                        .or(directives.check.flatten())
                        .is_some_and(|outcome| outcome.error.is_some())
                };
                match Case::parse(semantics, text.clone()) {
                    Ok(case) => cases.push(case),
                    Err(_) if expects_refusal() => {}
                    Err(rejection) => return Err(Error::rejected(&file, &text, rejection)),
                }
            }
            if cases.len() == before {
                return Err(Error::usage(format!(
                    "{} holds no .{} program that can run",
                    path.display(),
                    semantics.info.extension
                )));
            }
        }
        Ok(cases)
    }

    pub fn run(&self, languages: &Languages, console: &Console) -> Result<Status, Error> {
        let as_worker = supervisor::as_worker()?;
        let mut campaign = self.campaign(languages)?;
        let path = self.out.clone().unwrap_or_else(|| self.default_folder(&campaign));
        let Some(interrupted) = as_worker else {
            return supervisor::supervise(&path);
        };
        let folder = Folder::lock(&path)?;
        self.prepare(&mut campaign, &folder, console)?;
        let mut progress = Progress::new();
        let mut show = |summary: &_| progress.show(|| terminal::progress(summary));
        let summary = campaign.run(Some(&folder), &interrupted, &mut show)?;
        drop(progress);
        report::present(&summary, &path, console)
    }

    /// One folder for each set of settings, so that the same command finds its campaign again.
    fn default_folder(&self, campaign: &Campaign) -> PathBuf {
        // The default limits are no part of the name, whatever they are in this release.
        let is_default = campaign.setup.limits == campaign.setup.semantics.info.limits;
        let limits = if is_default { Limits::CAMPAIGN } else { campaign.setup.limits };
        let identity = Identity { limits, ..campaign.identity() };
        let plain = Identity { limits, ..Campaign::new(campaign.setup.clone(), 0).identity() };
        let language = identity.language.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
        let is_plain = self.seed.is_none() && identity.flags.is_empty() && identity == plain;
        let mark = if is_plain { String::new() } else { format!("-{}", identity.mark()) };
        Path::new(RUNS).join(language + &mark)
    }

    /// Resumes an unfinished campaign. A finished one is set aside rather than shown again,
    /// because the implementations may have changed since.
    fn prepare(
        &self,
        campaign: &mut Campaign,
        folder: &Folder,
        console: &Console,
    ) -> Result<(), Error> {
        let path = folder.path();
        let is_seed_free = self.seed.is_none() && self.shard.is_none();
        if Folder::holds_campaign(path) {
            let stored = Folder::read_summary(path)?;
            let seed = if is_seed_free { stored.parts[0].seed } else { campaign.seed };
            // An earlier release had these limits for every language.
            let is_default = campaign.setup.limits == campaign.setup.semantics.info.limits;
            let limits = Some(stored.parts[0].limits)
                .filter(|old| is_default && *old == Limits::CAMPAIGN)
                .unwrap_or(campaign.setup.limits);
            if !stored.finished
                && stored.parts == [Identity { seed, limits, ..campaign.identity() }]
            {
                (campaign.seed, campaign.setup.limits) = (seed, limits);
                console.remark(&format!("resuming {} at case {}", path.display(), stored.programs));
                return Ok(());
            }
            if !stored.finished && stored.programs > 0 {
                return Err(Error::usage(format!(
                    "{} holds an unfinished campaign with other settings ({}); repeat its command \
                     to resume it, or choose another --out",
                    path.display(),
                    stored.parts[0]
                )));
            }
        }
        if Folder::holds_remains(path) {
            console.remark(&format!(
                "the last campaign here is now in {}",
                folder.archive()?.display()
            ));
        }
        if is_seed_free {
            campaign.seed = fastrand::u32(..).into();
        }
        Ok(())
    }
}
