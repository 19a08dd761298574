//! An erratum of either revision or of both, and its form in one of them.

use twinstep_core::{Erratum, Severity, Standing, Symptom};

use crate::invariants::GLOSSARY;
use crate::syntax::Revision;

const APRIL_08: &str = "https://github.com/microsoft/verona/blob/f63ae3d5/docs/opsem.md?plain=1";
const MARCH_31: &str = "https://github.com/microsoft/verona/blob/9060d791/docs/opsem.md?plain=1";

pub struct Entry {
    pub name: &'static str,
    pub rule: &'static str,
    /// Its lines in each revision; none if that does not have it.
    pub april: &'static [(u32, u32)],
    pub march: &'static [(u32, u32)],
    pub severity: Severity,
    pub effect: &'static str,
    pub problem: &'static str,
    pub repair: &'static str,
    pub credit: &'static str,
    pub evidence: Evidence,
}

pub enum Evidence {
    Witnessed(&'static [(Revision, Symptom, &'static str)]),
    /// Why it has no switch.
    Argued(&'static str),
}

impl Entry {
    pub fn in_revision(&self, revision: Revision) -> Option<Erratum> {
        let (url, lines) = match revision {
            Revision::April08 => (APRIL_08, self.april),
            Revision::March31 => (MARCH_31, self.march),
        };
        let standing = match self.evidence {
            Evidence::Witnessed(witnesses) => {
                let &(_, symptom, witness) = witnesses.iter().find(|(of, ..)| *of == revision)?;
                Standing::Witnessed(symptom, witness)
            }
            Evidence::Argued(_) if lines.is_empty() => return None,
            Evidence::Argued(why) => Standing::Documented(why),
        };
        let erratum = Erratum::new(self.name, self.rule, self.problem, self.repair, standing);
        let erratum = erratum.rated(self.severity, self.effect).at(url, lines);
        Some(erratum.credited(self.credit).explaining(GLOSSARY))
    }
}
