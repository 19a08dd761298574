//! A campaign's folder. `campaign.json` is replaced atomically, and written after all that it
//! refers to, so the folder is whole at every moment.

use super::atomic::sync_folder;
use super::vigil::{IN_FLIGHT, SUSPECTS};
use super::{CAMPAIGN_FORMAT, Finding, Summary, write_atomically};
use crate::engine::{RECORD_FORMAT, Record, program_name, shell_words};
use crate::{Error, Rejection, hash};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fs::{self, File, TryLockError};
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, Instant};

const STATE: &str = "campaign.json";
const KEPT: &str = "kept.jsonl";
const FINDINGS: &str = "findings";

/// An input that reached new coverage: one line of `kept.jsonl`.
#[derive(Serialize, Deserialize)]
pub(super) struct Kept {
    pub language: String,
    pub number: u64,
    /// For mutation; empty if the program was not made from bytes. The case text is what outlives a change of generator.
    pub bytes: String,
    pub case: String,
    pub points: Vec<u16>,
    /// What its run cost, which decides how often it is mutated.
    #[serde(default)]
    pub work: u64,
    /// Its [peaks](super::coverage::Covered::peaks).
    #[serde(default)]
    pub peaks: Vec<super::extent::Peak>,
    /// The campaign's, as of this case.
    #[serde(default)]
    pub spending: super::Spending,
}

/// A folder that this process alone may write.
pub struct Folder {
    path: PathBuf,
    _lock: File,
}

impl Folder {
    /// Creates the folder if need be, and locks it. `None` if another process keeps it locked for
    /// longer than `patience`.
    ///
    /// # Errors
    /// If it cannot be created.
    pub fn try_lock(path: &Path, patience: Duration) -> Result<Option<Self>, Error> {
        fs::create_dir_all(path).map_err(Error::io(path))?;
        let file = path.join("lock");
        let lock =
            File::options().append(true).create(true).open(&file).map_err(Error::io(&file))?;
        let start = Instant::now();
        loop {
            match lock.try_lock() {
                Ok(()) => return Ok(Some(Self { path: path.to_owned(), _lock: lock })),
                Err(TryLockError::Error(cause)) => return Err(Error::io(&file)(cause)),
                Err(TryLockError::WouldBlock) if start.elapsed() >= patience => return Ok(None),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
            }
        }
    }

    /// Locks the folder, waiting briefly for a campaign that has just been killed.
    ///
    /// # Errors
    /// If it cannot be created, or is in use.
    pub fn lock(path: &Path) -> Result<Self, Error> {
        Self::try_lock(path, Duration::from_secs(1))?.ok_or_else(|| {
            let path = path.display();
            Error::usage(format!("{path} is in use by another campaign; give each its own --out"))
        })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether a folder holds a campaign.
    pub fn holds_campaign(path: &Path) -> bool {
        path.join(STATE).exists()
    }

    /// Whether it holds one, or what is left of one.
    pub fn holds_remains(path: &Path) -> bool {
        [STATE, FINDINGS, KEPT].iter().any(|name| path.join(name).exists())
    }

    pub(super) fn refuse_if_newer(path: &Path) -> Result<(), Error> {
        match read_json::<serde::de::IgnoredAny>(&path.join(STATE), CAMPAIGN_FORMAT) {
            Err(newer @ Error::Usage(_)) => Err(newer),
            _ => Ok(()),
        }
    }

    /// Adds to an error what can still be done with a folder that has lost a file.
    pub(super) fn with_advice(path: &Path, error: Error) -> Error {
        let (program, folder) = (program_name(), shell_words([&*path.to_string_lossy()]));
        Error::usage(format!(
            "{error}\n`{program} merge {folder} --out NEW` recovers what is left; delete the folder, or \
             choose another --out, to start again"
        ))
    }

    /// Reads a campaign without its findings' records. That is safe while it runs.
    ///
    /// # Errors
    /// If there is none, it is damaged, or its format is newer than this release.
    pub fn read_summary(path: &Path) -> Result<Summary, Error> {
        if !Self::holds_campaign(path) {
            let findings = path.join(FINDINGS);
            let advice = findings.is_dir().then(|| {
                let (program, findings) = (program_name(), shell_words([&*findings.to_string_lossy()]));
                format!(". Its cases remain: `{program} replay {findings}` runs them, given the campaign's sides")
            });
            return Err(Error::usage(format!(
                "{} holds no {STATE}{}",
                path.display(),
                advice.unwrap_or_default()
            )));
        }
        let summary: Summary = read_json(&path.join(STATE), CAMPAIGN_FORMAT)?;
        let is_inside = |finding: &Finding| {
            Path::new(&finding.file).components().all(|part| matches!(part, Component::Normal(_)))
        };
        if summary.parts.is_empty() || !summary.findings.iter().all(is_inside) {
            let cause = "it has no settings, or names a file outside its folder";
            return Err(Error::usage(format!(
                "{} is damaged: {cause}",
                path.join(STATE).display()
            )));
        }
        Ok(summary)
    }

    /// Reads a campaign and its findings' records.
    ///
    /// # Errors
    /// As [`read_summary`](Self::read_summary).
    pub fn read(path: &Path) -> Result<Summary, Error> {
        let mut summary = Self::read_summary(path)?;
        for finding in &mut summary.findings {
            Self::read_record(path, finding).map_err(|error| Self::with_advice(path, error))?;
        }
        Ok(summary)
    }

    pub(super) fn read_record(path: &Path, finding: &mut Finding) -> Result<(), Error> {
        let file = path.join(&finding.file).with_extension("json");
        if !finding.is_bare {
            finding.record = Some(read_json(&file, RECORD_FORMAT)?);
        }
        Ok(())
    }

    /// Moves the campaign into `earlier/N`, to make room for a new one.
    ///
    /// # Errors
    /// If a file cannot be moved.
    pub fn archive(&self) -> Result<PathBuf, Error> {
        let mut places = (1..).map(|n| self.path.join("earlier").join(n.to_string()));
        let is_taken = |place: &PathBuf| {
            let clashes = |name: &&str| place.join(name).exists() && self.path.join(name).exists();
            Self::holds_campaign(place) || [FINDINGS, KEPT].iter().any(clashes)
        };
        let place = places.find(|place| !is_taken(place)).unwrap_or_default();
        fs::create_dir_all(&place).map_err(Error::io(&place))?;
        // The state goes last, so that an interrupted move is taken up again.
        for name in [FINDINGS, KEPT, SUSPECTS, "report.html", "junit.xml", "summary.md", STATE] {
            let from = self.path.join(name);
            if from.exists() {
                fs::rename(&from, place.join(name)).map_err(Error::io(&from))?;
            }
        }
        [&place, &self.path].into_iter().for_each(|folder| sync_folder(folder));
        Ok(place)
    }

    pub(super) fn write_summary(&self, summary: &Summary) -> Result<(), Error> {
        write_atomically(&self.path.join(STATE), serde_json::json!(summary).to_string().as_bytes())
    }

    /// Removes what only a running campaign needs, drafts that a killed one left, and the
    /// old files of `renamed` findings.
    pub(super) fn tidy(&self, renamed: &[String]) {
        for file in renamed.iter().map(|file| self.path.join(file)) {
            let _ =
                ["json", "txt"].map(|extension| fs::remove_file(file.with_extension(extension)));
            let _ = fs::remove_file(file);
        }
        let _ = fs::remove_file(self.path.join(IN_FLIGHT));
        let folders = [self.path.clone(), self.path.join(FINDINGS)];
        for entry in folders.iter().filter_map(|f| f.read_dir().ok()).flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with('.') && name.ends_with(".part") {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    pub(super) fn write_finding(&self, file: &str, record: &Record) -> Result<(), Error> {
        let file = self.path.join(file);
        let json = serde_json::json!(record).to_string();
        write_atomically(&file.with_extension("json"), json.as_bytes())?;
        for (program, path) in record.earlier.iter().zip(record.earlier_files(&file)) {
            write_atomically(&path, program.as_bytes())?;
        }
        write_atomically(&file, record.case.as_bytes())
    }

    /// Writes `lines` after the first `length` bytes of the kept inputs, dropping what a killed
    /// campaign wrote beyond its last state. Returns the new length.
    pub(super) fn append_kept(&self, length: u64, lines: &str) -> Result<u64, Error> {
        let path = self.path.join(KEPT);
        let written = File::options().write(true).create(true).truncate(false).open(&path);
        let written = written.and_then(|mut file| {
            file.set_len(length)?;
            file.seek(SeekFrom::End(0))?;
            file.write_all(lines.as_bytes())?;
            file.sync_all()
        });
        written.map_err(Error::io(&path)).map(|()| length + lines.len() as u64)
    }

    pub(super) fn each_kept(
        folder: &Path,
        summary: &Summary,
        mut each: impl FnMut(Kept),
    ) -> Result<(), Error> {
        if summary.kept_bytes == 0 {
            return Ok(());
        }
        let path = folder.join(KEPT);
        let file = File::open(&path).map_err(Error::io(&path))?;
        let is_short = file.metadata().is_ok_and(|file| file.len() < summary.kept_bytes);
        for (line, number) in BufReader::new(file.take(summary.kept_bytes)).lines().zip(1..) {
            let line = line.map_err(Error::io(&path))?;
            each(serde_json::from_str(&line).map_err(|cause| damaged(&path, number, &cause))?);
        }
        if is_short {
            return Err(Error::usage(format!("{} is damaged: it was cut short", path.display())));
        }
        Ok(())
    }
}

/// A readable file name, made unique by a hash of the whole signature.
pub(crate) fn finding_file(language: &str, signature: &str, extension: &str) -> String {
    let words = signature.split(|c: char| !c.is_ascii_alphanumeric()).filter(|w| !w.is_empty());
    let mut name = words.collect::<Vec<_>>().join("-").to_lowercase();
    name.truncate(60);
    let mark = hash::mix(hash::text(language), hash::text(signature)) >> 40;
    format!("{FINDINGS}/{name}-{mark:06x}.{extension}")
}

fn damaged(path: &Path, line: u32, cause: &serde_json::Error) -> Error {
    let message = format!("the file is damaged: {cause}");
    Error::rejected(path, "", Rejection::new("syntax", line, cause.column() as u32, message))
}

fn read_json<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<T, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let bytes = fs::read(path).map_err(Error::io(path))?;
    let bad = |cause: serde_json::Error| damaged(path, cause.line() as u32, &cause);
    let Versioned { format } = serde_json::from_slice(&bytes).map_err(bad)?;
    if format > newest {
        let path = path.display();
        return Err(Error::usage(format!(
            "{path} has format {format}, which needs a newer Twinstep"
        )));
    }
    serde_json::from_slice(&bytes).map_err(bad)
}
