//! Finds the language of a name or a file, and loads cases.

use std::path::Path;
use twinstep_core::engine::campaign::{Input, filled};
use twinstep_core::engine::{self, Case, Lockstep, Semantics, Setup};
use twinstep_core::{Error, Features, Side};

/// Builds a language from its argument and its `KEY=VALUE` settings.
pub type Family = fn(&str, &[(&str, &str)]) -> Result<Semantics, Error>;

/// How libFuzzer begins the names of the inputs that it saves.
const ARTIFACT_PREFIXES: [&str; 6] =
    ["crash-", "timeout-", "oom-", "leak-", "slow-unit-", "minimized-from-"];

#[derive(Clone, Default)]
pub(crate) struct Languages {
    pub fixed: Vec<Semantics>,
    pub families: Vec<(&'static str, Family)>,
    pub settings: Vec<String>,
}

/// A case, and where it came from.
pub(crate) struct Loaded {
    pub semantics: Semantics,
    pub case: Case,
    /// Whether the file held a fuzzer's bytes rather than text.
    pub was_raw: bool,
}

impl Languages {
    pub fn named(&self, name: &str) -> Result<Semantics, Error> {
        let (prefix, argument) = name.split_once(':').unwrap_or(("", name));
        if let Some((_, build)) = self.families.iter().find(|(known, _)| *known == prefix) {
            let pairs = self.settings.iter().map(|setting| {
                let malformed = || Error::usage(format!("--set {setting}: write KEY=VALUE"));
                setting.split_once('=').ok_or_else(malformed)
            });
            let mut semantics = build(argument, &pairs.collect::<Result<Vec<_>, _>>()?)?;
            semantics.settings = Some(self.settings.clone());
            return Ok(semantics);
        }
        let found = self.fixed.iter().find(|semantics| semantics.info.name == name);
        match found {
            None => Err(Error::unknown("language", name, self.fixed.iter().map(|s| s.info.name))),
            Some(_) if !self.settings.is_empty() => {
                Err(Error::usage(format!("{name} takes no --set")))
            }
            Some(found) => Ok(found.clone()),
        }
    }

    /// The languages that have the extension of `file`.
    pub fn by_extension<'a>(
        &'a self,
        file: &'a Path,
    ) -> impl Iterator<Item = &'a Semantics> + Clone {
        let extension = file.extension().unwrap_or_default();
        self.fixed.iter().filter(move |s| extension.eq_ignore_ascii_case(s.info.extension))
    }

    pub fn of_text(&self, file: &Path, text: &str, lang: Option<&str>) -> Result<Semantics, Error> {
        if let Some(name) = lang {
            return self.named(name);
        }
        let mut candidates = self.by_extension(file);
        let claimant = candidates.clone().find(|semantics| semantics.claims(text));
        claimant.or_else(|| candidates.next()).cloned().ok_or_else(|| unknown_language(file))
    }

    /// Reads a case file, or an input that cargo-fuzz saved.
    pub fn load(&self, file: &Path, lang: Option<&str>, is_raw: bool) -> Result<Loaded, Error> {
        let bytes = engine::read_bytes(file)?;
        let decoded = engine::decode(&bytes);
        if is_raw || is_artifact(file, decoded.as_deref().ok()) {
            return self.load_raw(file, &bytes, lang);
        }
        let text = decoded.map_err(|rejection| Error::rejected(file, "", rejection))?;
        let semantics = self.of_text(file, &text, lang)?;
        let case = Case::parse(&semantics, text.clone());
        let case = case.map_err(|rejection| Error::rejected(file, &text, rejection))?;
        Ok(Loaded { semantics, case, was_raw: false })
    }

    /// An artifact's folder is named after its target: the language, then perhaps a feature.
    fn load_raw(&self, file: &Path, bytes: &[u8], lang: Option<&str>) -> Result<Loaded, Error> {
        let target = folder_name(file);
        let named = self.fixed.iter().filter(|semantics| target.starts_with(semantics.info.name));
        let sole = || self.fixed.first().filter(|_| self.fixed.len() == 1);
        let semantics = match (lang, named.max_by_key(|s| s.info.name.len()).or_else(sole)) {
            (Some(name), _) => self.named(name)?,
            (None, Some(semantics)) => semantics.clone(),
            (None, None) => return Err(unknown_language(file)),
        };
        let info = &semantics.info;
        let put_in = info.features.iter().filter(|f| target == format!("{}-{}", info.name, f.name));
        let features =
            put_in.fold(Features::defaults(info), |all, feature| all.set(feature.name, true));
        let Input { program, mut policy, .. } =
            Input::decode(&semantics, &features, &filled(bytes), false)?;
        // The bytes choose moves as the run goes, so the schedule is written down from a run.
        let setup = Setup::usual(semantics.clone());
        let mut reference = Lockstep::new(&setup.alone(&Side::naive()))?;
        reference.tolerant = true;
        reference.run(&program, &mut policy, &mut ());
        let case = Case::of(&semantics, &program, &reference.progress.schedule.clone().trimmed());
        let case = case.map_err(|rejection| Error::rejected(file, "", rejection))?;
        Ok(Loaded { semantics, case, was_raw: true })
    }
}

fn folder_name(file: &Path) -> String {
    let file = std::path::absolute(file).unwrap_or_default();
    file.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy().into_owned()
}

fn is_artifact(file: &Path, text: Option<&str>) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let is_hash = name.len() == 40 && name.chars().all(|c| c.is_ascii_hexdigit());
    let is_binary = text.is_none_or(|text| text.contains('\0'));
    let is_saved = is_hash || ARTIFACT_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    // What a parser target saves is text, however broken.
    file.extension().is_none() && (is_saved || is_binary) && !folder_name(file).starts_with("parse")
}

fn unknown_language(file: &Path) -> Error {
    Error::usage(format!("{}: its name does not tell its language; give --lang", file.display()))
}
