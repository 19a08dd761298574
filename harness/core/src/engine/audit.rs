//! Checks that an erratum does what its entry says.

use super::campaign::{Campaign, hunt};
use super::{Aftermath, Case, Lockstep, Program, Record, Schedule, Semantics, Setup};
use crate::{Erratum, Error, Limits, Outcome, Side, Symptom, Violation};
use std::time::Duration;

/// How many states a witness's record keeps.
const RECORDED_STATES: usize = 40;

/// The rules as written against the repaired ones, and each of the two alone.
pub struct Audit {
    setup: Setup,
    symptom: Symptom,
    witness: &'static str,
    as_written: Lockstep,
    repaired: Lockstep,
}

/// The replay of a witness.
pub struct Replayed {
    /// The rule as written against `fast`.
    pub record: Record,
    /// The witness on the repaired rules alone.
    pub repaired: Aftermath,
    /// Why the witness does not show the symptom, if it does not.
    pub shortfall: Option<String>,
}

impl Audit {
    /// Prepares the sides, unless the erratum has no switch.
    ///
    /// # Errors
    /// If the language lacks `naive`.
    pub fn new(semantics: &Semantics, erratum: &Erratum) -> Result<Option<Self>, Error> {
        let Some((symptom, witness)) = erratum.witness() else { return Ok(None) };
        let written = Side::naive().with(erratum.name);
        let setup = Setup::new(semantics.clone(), written.clone(), Side::fast(), Limits::CAMPAIGN);
        let as_written = Lockstep::new(&setup.alone(&written))?;
        let repaired = Lockstep::new(&setup.alone(&Side::naive()))?;
        Ok(Some(Self { setup, symptom, witness, as_written, repaired }))
    }

    /// Replays the witness.
    ///
    /// # Errors
    /// If the witness does not parse.
    pub fn replay(&mut self) -> Result<Replayed, Error> {
        let name = format!("the witness of {}", self.setup.sides[0]);
        let case = Case::parse(&self.setup.semantics, self.witness.to_owned())
            .map_err(|rejection| Error::rejected(name.as_ref(), self.witness, rejection))?;
        let record = Record::of(&mut Lockstep::new(&self.setup)?, &case, RECORDED_STATES);
        let shortfall = match record.divergence {
            None => Some("the rule as written does not part from the repair".to_owned()),
            Some(_) => self.shortfall(&case.program, &case.directives.schedule),
        };
        let repaired = Aftermath::of(&mut self.repaired, &case.program, &case.directives.schedule);
        Ok(Replayed { record, repaired, shortfall })
    }

    /// Looks for the symptom with the generator alone, sharing `budget` between its default mix
    /// and each feature that is off by default. Returns success and the CPU seconds taken.
    ///
    /// # Errors
    /// If the generator fails.
    pub fn hunt(&mut self, seed: u64, budget: Duration) -> Result<(bool, f64), Error> {
        let optional = self.setup.semantics.info.features.iter().filter(|f| !f.default);
        let mixes: Vec<_> =
            [vec![]].into_iter().chain(optional.map(|f| vec![f.name.into()])).collect();
        let (share, mut seconds) = (budget / mixes.len() as u32, 0.0);
        for with in mixes {
            let campaign = Campaign { with, ..Campaign::new(self.setup.clone(), seed) };
            let catch = hunt(&campaign, share, &mut |program, moves, _| {
                self.shortfall(program, moves).is_none()
            })?;
            seconds += catch.cpu_seconds;
            if catch.found.is_some() {
                return Ok((true, seconds));
            }
        }
        Ok((false, seconds))
    }

    fn shortfall(&mut self, program: &Program, schedule: &Schedule) -> Option<String> {
        let written = Aftermath::of(&mut self.as_written, program, schedule);
        if !shows(self.symptom, &written) {
            return Some(format!("as written it {}, which is not `{}`", written, self.symptom));
        }
        // The repaired rules must be sound here, or the symptom is the program's own.
        let repaired = Aftermath::of(&mut self.repaired, program, schedule);
        let is_sound = repaired.broken.is_empty() && repaired.crash.is_none();
        let is_clean = match self.symptom {
            Symptom::Differs => is_sound,
            Symptom::Fails(_) => is_sound && !shows(self.symptom, &repaired),
            Symptom::WrongResult => is_sound && repaired.outcome != written.outcome,
            // A program that the repaired statics reject may still stick when it is run.
            Symptom::Breaks(_) if self.setup.semantics.check(program).is_err() => is_sound,
            _ => shows(Symptom::Differs, &repaired),
        };
        (!is_clean).then(|| format!("with the repair it {repaired}"))
    }
}

fn shows(symptom: Symptom, run: &Aftermath) -> bool {
    let breaks = |name: &str| run.broken.iter().any(|broken| broken.invariant == name);
    let error = run.outcome.as_ref().and_then(|outcome| outcome.error.as_deref());
    let sticks = matches!(error, Some(Outcome::STUCK | Outcome::DEADLOCK));
    run.crash.is_none()
        && match symptom {
            Symptom::Breaks(invariant) => breaks(invariant),
            Symptom::Leaks => breaks(Violation::LEAK),
            Symptom::UsesAfterFree | Symptom::Dangles => breaks(Violation::DANGLING),
            Symptom::FinalizesTwice => breaks(Violation::FINALIZED_TWICE),
            Symptom::Sticks => sticks,
            Symptom::Fails(kind) => error == Some(kind),
            Symptom::WrongResult => run.outcome.is_some() && !sticks,
            Symptom::Loops => run.limit.is_some(),
            Symptom::Differs => run.broken.is_empty() && !sticks && run.limit.is_none(),
        }
}
