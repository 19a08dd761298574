//! Places where a spec is wrong, and the evidence.

use std::fmt;

/// A suspected defect of a spec, and what became of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Erratum {
    /// The name on the command line.
    pub name: &'static str,
    /// The rule or definition, as the spec names it.
    pub rule: &'static str,
    /// What goes wrong as written.
    pub problem: &'static str,
    /// The smallest repair.
    pub repair: &'static str,
    /// The evidence.
    pub standing: Standing,
}

/// The evidence for or against an erratum.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Standing {
    /// `naive+NAME` gives the rule as written, and shows the symptom on the witness, a case text.
    Witnessed(Symptom, &'static str),
    /// Confirmed, but with no switch, for this reason.
    Documented(&'static str),
    /// Not a defect, for this reason.
    Refuted(&'static str),
}

impl Erratum {
    /// An entry of a language's table.
    pub const fn new(
        name: &'static str,
        rule: &'static str,
        problem: &'static str,
        repair: &'static str,
        standing: Standing,
    ) -> Self {
        Self { name, rule, problem, repair, standing }
    }

    /// The symptom and the witness, if it has a switch.
    pub fn witness(&self) -> Option<(Symptom, &'static str)> {
        match self.standing {
            Standing::Witnessed(symptom, witness) => Some((symptom, witness)),
            _ => None,
        }
    }
}

/// What the rule as written does to its witness, when it runs alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symptom {
    /// Breaks the invariant of this name.
    Breaks(&'static str),
    /// Breaks [`Violation::LEAK`](crate::Violation::LEAK).
    Leaks,
    /// Breaks [`Violation::DANGLING`](crate::Violation::DANGLING).
    UsesAfterFree,
    /// Breaks [`Violation::FINALIZED_TWICE`](crate::Violation::FINALIZED_TWICE).
    FinalizesTwice,
    /// Ends `stuck` or `deadlock` where the repaired rules do not.
    Sticks,
    /// Reaches a limit where the repaired rules end.
    Loops,
    /// Does none of these, and is only different from the repair.
    Differs,
}

impl fmt::Display for Symptom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Breaks(invariant) => write!(f, "breaks {invariant}"),
            Self::Leaks => f.write_str("leaks"),
            Self::UsesAfterFree => f.write_str("uses after free"),
            Self::FinalizesTwice => f.write_str("finalizes twice"),
            Self::Sticks => f.write_str("sticks"),
            Self::Loops => f.write_str("loops"),
            Self::Differs => f.write_str("only differs"),
        }
    }
}
