//! What a language says about itself.

use crate::{Erratum, Limits};
use serde::Serialize;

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
    /// The forms of syntax, as [`Language::forms`](crate::Language::forms) names them. Campaigns
    /// report those that no program had.
    pub forms: Vec<&'static str>,
    /// The bounds of one generated program's run.
    pub limits: Limits,
    /// Whether every program that passes [`Language::check`](crate::Language::check) is a fair
    /// test, so that campaigns may edit generated ones as text.
    pub allows_edits: bool,
    /// Whether the generator draws its [`Tails`](crate::generate::Tails) from its first bytes, so that
    /// a campaign's feedback may choose them.
    pub draws_tails_first: bool,
    /// The other syntaxes that [`Language::export`](crate::Language::export) prints.
    pub formats: Vec<Format>,
    /// The language's own sides beyond `naive` and `fast`, as they are written: `rules:FILE`.
    pub sides: Vec<&'static str>,
    /// Whether `naive` and `fast` are one machine, which a pair of them then runs only once.
    pub has_one_machine: bool,
    /// Where rules are written, as `FILE:LINE`, to show beside those that never fire.
    pub rule_sites: Vec<(&'static str, String)>,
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
            forms: Vec::new(),
            limits: Limits::CAMPAIGN,
            allows_edits: false,
            draws_tails_first: false,
            formats: Vec::new(),
            sides: Vec::new(),
            has_one_machine: false,
            rule_sites: Vec::new(),
        }
    }
}

/// A syntax that programs can be printed in, but not read from.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Format {
    /// The name that `--format` takes.
    pub name: &'static str,
    /// The extension of its files, without the dot.
    pub extension: &'static str,
    /// Whether `cmd:` and `exec:` sides get programs in it. Reports then show it too.
    pub for_outside: bool,
    /// What starts a line comment; `//` unless changed.
    pub comment: &'static str,
    /// The generator features that it cannot express, which `gen` leaves out.
    pub unsupported_features: &'static [&'static str],
}

impl Format {
    /// A format that is printed on request.
    pub const fn new(name: &'static str, extension: &'static str) -> Self {
        Self { name, extension, for_outside: false, comment: "//", unsupported_features: &[] }
    }

    /// Makes it the format that `cmd:` and `exec:` sides get.
    #[must_use]
    pub const fn for_outside(self) -> Self {
        Self { for_outside: true, ..self }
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
    /// For one that was written without a look at the generator: the batch that it is of, from 1.
    pub unseen_batch: Option<u8>,
}

impl Fault {
    /// An ordinary fault.
    pub const fn new(name: &'static str, about: &'static str) -> Self {
        Self { name, about, deep: false, unseen_batch: None }
    }

    /// A fault that is hard to reach.
    pub const fn deep(name: &'static str, about: &'static str) -> Self {
        Self { deep: true, ..Self::new(name, about) }
    }

    /// A deep fault that was written without a look at the generator, to measure that fairly.
    pub const fn unseen(batch: u8, name: &'static str, about: &'static str) -> Self {
        Self { unseen_batch: Some(batch), ..Self::deep(name, about) }
    }
}
