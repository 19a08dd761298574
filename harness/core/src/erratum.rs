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
    /// How bad it is. Unless it is [`rated`](Self::rated), this follows from the evidence.
    pub severity: Severity,
    /// What goes wrong, in one line that stands alone; empty if it is not rated.
    pub effect: &'static str,
    /// The address of the text that has it; empty if it has none.
    pub url: &'static str,
    /// The first and last line of each passage of that text.
    pub lines: &'static [(u32, u32)],
    /// A sentence on who noted it first; empty if we know of nobody.
    pub credit: &'static str,
    /// The names of the language's invariants, each with what it demands.
    pub glossary: &'static [(&'static str, &'static str)],
}

/// How much an erratum matters to the spec's author. The worst sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// Ordinary programs go wrong, or cannot run.
    Critical,
    /// Some programs lose a guarantee, stick or loop.
    Major,
    /// A leak, a corner or an open choice.
    Minor,
    /// A slip whose intent is plain.
    Editorial,
    /// It was suspected, and is no defect.
    Refuted,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Critical => "critical",
            Self::Major => "major",
            Self::Minor => "minor",
            Self::Editorial => "editorial",
            Self::Refuted => "refuted",
        })
    }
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
        let severity = match standing {
            Standing::Refuted(_) => Severity::Refuted,
            Standing::Documented(_) | Standing::Witnessed(Symptom::Leaks | Symptom::Differs, _) => {
                Severity::Minor
            }
            Standing::Witnessed(..) => Severity::Major,
        };
        let (effect, url, credit, lines, glossary) = ("", "", "", &[], &[]);
        Self {
            name,
            rule,
            problem,
            repair,
            standing,
            severity,
            effect,
            url,
            lines,
            credit,
            glossary,
        }
    }

    /// Sets how bad it is, and its effect in one line.
    #[must_use]
    pub const fn rated(self, severity: Severity, effect: &'static str) -> Self {
        Self { severity, effect, ..self }
    }

    /// Sets where it is. A link to a passage is `url` with `#L491-L494` after it, as on GitHub.
    #[must_use]
    pub const fn at(self, url: &'static str, lines: &'static [(u32, u32)]) -> Self {
        Self { url, lines, ..self }
    }

    /// Says, in a sentence, who noted it first.
    #[must_use]
    pub const fn credited(self, credit: &'static str) -> Self {
        Self { credit, ..self }
    }

    /// Sets the glossary. A report explains, once, those of its names that it uses.
    #[must_use]
    pub const fn explaining(self, glossary: &'static [(&'static str, &'static str)]) -> Self {
        Self { glossary, ..self }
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
    /// Breaks [`Violation::DANGLING`](crate::Violation::DANGLING), and a rule needs what is gone.
    UsesAfterFree,
    /// Breaks [`Violation::FINALIZED_TWICE`](crate::Violation::FINALIZED_TWICE).
    FinalizesTwice,
    /// Ends `stuck` or `deadlock` where the repaired rules do not.
    Sticks,
    /// Reaches a limit where the repaired rules end.
    Loops,
    /// Does none of these, and is only different from the repair.
    Differs,
    /// Breaks [`Violation::DANGLING`](crate::Violation::DANGLING), though no rule follows the id.
    Dangles,
    /// Ends with the error of this kind, where the repaired rules do not.
    Fails(&'static str),
    /// Ends with another outcome than the repaired rules do.
    WrongResult,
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
            Self::Dangles => f.write_str("leaves an id dangling"),
            Self::Fails(error) => write!(f, "fails with {error}"),
            Self::WrongResult => f.write_str("gives a wrong result"),
        }
    }
}
