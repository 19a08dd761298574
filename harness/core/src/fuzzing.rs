//! The bodies of cargo-fuzz targets.
//!
//! ```no_run
//! # fn example(my_language: impl twinstep_core::Language, bytes: &[u8]) {
//! // Inside `libfuzzer_sys::fuzz_target!(|bytes: &[u8]| …)`:
//! twinstep_core::fuzzing::lockstep(my_language, &[], bytes);
//! # }
//! ```
//!
//! The environment selects what the command line would: `TWINSTEP_LEFT` and `TWINSTEP_RIGHT` (the
//! sides), `TWINSTEP_KNOWN` (a file of known findings) and `TWINSTEP_OUT` (where cases are saved;
//! `reports/runs/cargo-fuzz` by default).

use crate::engine::campaign::{Input, Known, filled, finding_file, write_atomically};
use crate::engine::{self, Case, Divergence, Lockstep, Record, Semantics, Setup};
use crate::{Error, Features, Language, Side};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::env;
use std::path::PathBuf;

struct Target {
    lockstep: Lockstep,
    features: Features,
    known: Known,
    /// How often each known finding has come up, by the signature that it has before shrinking.
    counts: BTreeMap<String, u64>,
}

thread_local! {
    static TARGETS: RefCell<BTreeMap<String, Target>> = const { RefCell::new(BTreeMap::new()) };
}

/// Generates a case from `bytes`, with the features `with` put in, and runs it in lockstep.
///
/// # Panics
/// If the sides diverge in a way that is not known, after saving the shrunk case as text.
pub fn lockstep<L: Language>(language: L, with: &[&str], bytes: &[u8]) {
    let result = TARGETS.with_borrow_mut(|targets| {
        let key = format!("{} {with:?}", std::any::type_name::<L>());
        let mut target = match targets.remove(&key) {
            Some(target) => target,
            None => Target::new(Semantics::new(language), with)?,
        };
        let result = target.run(bytes);
        targets.insert(key, target);
        result
    });
    if let Some(message) = result.unwrap_or_else(|error| Some(error.to_string())) {
        panic!("{message}");
    }
}

/// Feeds `bytes` to the language as a case file.
///
/// # Panics
/// If the parser or the checks do, or an accepted program does not survive printing.
pub fn parser<L: Language>(language: L, bytes: &[u8]) {
    let Ok(text) = engine::decode(bytes) else { return };
    let Ok(program) = language.parse(&text) else { return };
    let _ = (language.check(&program), engine::Directives::parse(&text, &language.info()));
    let printed = language.print(&program);
    match language.parse(&printed) {
        Ok(again) => assert_eq!(language.print(&again), printed, "printing is not stable"),
        Err(rejection) => panic!("the printed program is rejected at {rejection}:\n{printed}"),
    }
}

impl Target {
    fn new(semantics: Semantics, with: &[&str]) -> Result<Self, Error> {
        let side = |name, default| env::var(name).map_or(Ok(default), |text| text.parse());
        let (left, right) =
            (side("TWINSTEP_LEFT", Side::naive())?, side("TWINSTEP_RIGHT", Side::fast())?);
        let with: Vec<_> = with.iter().map(|name| (*name).to_owned()).collect();
        let features = semantics.features(&with, &[])?;
        let lockstep = Lockstep::new(
            &Setup { sides: vec![left, right], ..Setup::usual(semantics) }.settled()?,
        )?;
        let known = env::var_os("TWINSTEP_KNOWN").map(|file| Known::read(file.as_ref()));
        let known = known.transpose()?.unwrap_or_default();
        Ok(Self {
            features: lockstep.supported(features)?,
            lockstep,
            known,
            counts: BTreeMap::new(),
        })
    }

    /// The message to fail with, if any.
    fn run(&mut self, bytes: &[u8]) -> Result<Option<String>, Error> {
        let setup = &self.lockstep.setup;
        let Input { program, mut policy, .. } =
            Input::decode(&setup.semantics, &self.features, &filled(bytes), setup.is_external())?;
        let verdict = self.lockstep.run(&program, &mut policy, &mut ());
        let Some(divergence) = verdict.divergence() else { return Ok(None) };
        let sighted = divergence.signature();
        if self.known.line_for(divergence).is_none() && !self.counts.contains_key(&sighted) {
            let schedule = self.lockstep.progress.schedule.clone().trimmed();
            let case = Case::of(&self.lockstep.setup.semantics, &program, &schedule);
            let case = case.map_err(|rejection| Error::usage(rejection.to_string()))?;
            if let Some(message) = self.save_unless_known(&case, divergence)? {
                return Ok(Some(message));
            }
        }
        let count = self.counts.entry(sighted.clone()).or_default();
        *count += 1;
        if count.is_power_of_two() {
            eprintln!("known finding, seen {count} times: {sighted}");
        }
        Ok(None)
    }

    fn save_unless_known(
        &mut self,
        case: &Case,
        seen: &Divergence,
    ) -> Result<Option<String>, Error> {
        let shrunk = engine::shrink_divergence(&mut self.lockstep, case, seen, &|| false);
        let record = Record::of(&mut self.lockstep, &shrunk, 1);
        let divergence = record.divergence.as_ref().unwrap_or(seen);
        let signature = divergence.signature();
        if self.known.excuses(&mut self.lockstep, &shrunk, divergence) {
            return Ok(None);
        }
        let info = &self.lockstep.setup.semantics.info;
        let out = env::var_os("TWINSTEP_OUT").unwrap_or("reports/runs/cargo-fuzz".into());
        let file = PathBuf::from(out).join(finding_file(info.name, &signature, info.extension));
        write_atomically(&file, shrunk.text.as_bytes())?;
        let (words, command) = (&divergence.difference, record.command(&file));
        Ok(Some(format!("{signature}\n{words}\n\n{}\nreproduce: {command}", shrunk.text)))
    }
}
