//! What a language says about itself.

use serde::Serialize;
use std::fmt;

/// A language's name and tables. Start from [`Info::new`] and set the fields that apply.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Info {
    /// The name on the command line.
    pub name: &'static str,
    /// The extension of its files, without the dot.
    pub extension: &'static str,
    /// What starts a line comment. Case directives are comments.
    pub comment: &'static str,
    /// The spec, by its public source.
    pub source: &'static str,
    /// What [`Language::size`](crate::Language::size) counts.
    pub size_unit: &'static str,
    /// The rules that can fire. Coverage is measured against them.
    pub rules: Vec<&'static str>,
    /// The rules that no program can reach, each with the reason.
    pub unreachable_rules: Vec<(&'static str, &'static str)>,
    /// One word for each kind of move, as written in schedules.
    pub moves: Vec<&'static str>,
    /// What the generator can leave out or put in.
    pub features: Vec<Feature>,
    /// Where the spec is wrong, or was suspected to be.
    pub errata: Vec<Erratum>,
    /// The bugs that can be switched on in `fast`.
    pub faults: Vec<Fault>,
    /// Node kinds that reports draw as boxes. A node goes inside the box that its `location`
    /// edge points to.
    pub boxes: Vec<&'static str>,
}

impl Info {
    /// A language with `//` comments, one kind of move and empty tables.
    pub fn new(name: &'static str, extension: &'static str) -> Self {
        Self {
            name,
            extension,
            comment: "//",
            source: "",
            size_unit: "statements",
            rules: Vec::new(),
            unreachable_rules: Vec::new(),
            moves: vec!["step"],
            features: Vec::new(),
            errata: Vec::new(),
            faults: Vec::new(),
            boxes: Vec::new(),
        }
    }
}

/// A part of the language that `--without` leaves out or `--with` puts in.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Feature {
    /// The name on the command line.
    pub name: &'static str,
    /// One line on what it generates.
    pub about: &'static str,
    /// Whether it is on unless left out.
    pub default: bool,
}

impl Feature {
    /// A feature that is on by default.
    pub const fn on(name: &'static str, about: &'static str) -> Self {
        Self { name, about, default: true }
    }

    /// A feature that is off by default.
    pub const fn off(name: &'static str, about: &'static str) -> Self {
        Self { name, about, default: false }
    }
}

/// The features that the generator may use.
#[derive(Clone, Debug, Default)]
pub struct Features(Vec<&'static str>);

impl Features {
    /// The language's defaults.
    pub fn defaults(info: &Info) -> Self {
        Self(info.features.iter().filter(|f| f.default).map(|f| f.name).collect())
    }

    /// Whether a feature is on. Ask once per program, not once per node.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains(&name)
    }

    /// Turns a feature on or off.
    #[must_use]
    pub fn set(mut self, name: &'static str, on: bool) -> Self {
        self.0.retain(|other| *other != name);
        self.0.extend(on.then_some(name));
        self
    }
}

/// A realistic bug that `fast+NAME` switches on.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fault {
    /// The name on the command line.
    pub name: &'static str,
    /// The mistake, and its source if it happened in a real implementation.
    pub about: &'static str,
    /// Whether it needs several features together, a threshold or a particular schedule.
    pub deep: bool,
}

impl Fault {
    /// An ordinary fault.
    pub const fn new(name: &'static str, about: &'static str) -> Self {
        Self { name, about, deep: false }
    }

    /// A fault that is hard to reach.
    pub const fn deep(name: &'static str, about: &'static str) -> Self {
        Self { name, about, deep: true }
    }
}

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
