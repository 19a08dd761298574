//! What the user says about a rule file: which relations mean what.

use super::invariants::CHECKS;
use crate::engine::Engine;
use crate::rule_file::RuleFile;
use crate::search::{Bounds, MEMBER};
use crate::term::Term;
use twinstep_core::Error;

const KEYS: [&str; 10] = [
    "step",
    "start",
    "term",
    "type",
    "state-type",
    "value",
    "skip",
    "size",
    "max-work",
    "max-depth",
];

/// The metavariables of the settings: the term, its type and the whole state.
pub const TERM: &str = "t";
pub const TYPE: &str = "T";
pub const STATE: &str = "s";

/// A term with named holes.
#[derive(Clone)]
pub struct Template(pub Term);

impl Template {
    pub fn with(&self, values: &[(&str, &Term)]) -> Term {
        self.0.fill(&mut |name| values.iter().find(|(hole, _)| *hole == name).map(|v| v.1.clone()))
    }

    /// What stands in `instance` where the template has `hole`.
    pub fn part<'a>(&self, hole: &str, instance: &'a Term) -> Option<&'a Term> {
        let mut pending = vec![(&self.0, instance)];
        while let Some((own, other)) = pending.pop() {
            match own {
                Term::Meta(name, _) if **name == *hole => return Some(other),
                _ if own.items().len() != other.items().len() => {}
                _ => pending.extend(own.items().iter().zip(other.items())),
            }
        }
        None
    }
}

pub struct Settings {
    /// The word of the step relation.
    pub step: String,
    /// The first state of the program `$t`.
    pub start: Template,
    /// The judgement that programs satisfy: their typing, or else their sort.
    pub program: Template,
    pub is_typed: bool,
    pub state_type: Option<Template>,
    pub value: Option<Template>,
    pub skipped: Vec<&'static str>,
    /// The most rules in a generated program's derivation, roughly.
    pub size: usize,
    pub bounds: Bounds,
}

impl Settings {
    pub fn read(file: &RuleFile, pairs: &[(&str, &str)]) -> Result<Self, Error> {
        if let Some((key, _)) = pairs.iter().find(|(key, _)| !KEYS.contains(key)) {
            return Err(Error::unknown("setting", key, KEYS));
        }
        let get = |wanted| pairs.iter().rfind(|(key, _)| *key == wanted).map(|pair| pair.1.trim());
        let number = |key, default: u32| match get(key).map(str::parse) {
            None => Ok(default),
            Some(Ok(number @ 1..)) => Ok(number),
            Some(_) => {
                Err(Error::usage(format!("--set {key}: write a number from 1 to {}", u32::MAX)))
            }
        };
        let pattern = |key, holes, example| {
            get(key).map(|text| template(key, text, holes, example)).transpose()
        };
        let step = step_relation(file, get("step"))?;
        let start = pattern("start", &[TERM], "$t | ∅")?.unwrap_or(Template(hole(TERM)));
        if start.0.metavariables().any(|name| name != TERM) {
            return Err(Error::usage("--set start: a first state has no metavariable but $t"));
        }
        let typing = pattern("type", &[TERM, TYPE], "∅ ⊢ $t : $T")?;
        let state_type = pattern("state-type", &[STATE, TYPE], "⊢ $s : $T")?;
        if state_type.is_some() && typing.is_none() {
            return Err(Error::usage("--set state-type needs --set type, which types programs"));
        }
        let value = match get("value") {
            Some(sort) if !sort.contains(' ') => Some(membership(file, "value", sort)?),
            _ => pattern("value", &[TERM], "$t is done")?,
        };
        let skipped = get("skip").into_iter().flat_map(|names| names.split(',')).map(|name| {
            let known = CHECKS.into_iter().find(|check| *check == name.trim());
            known.ok_or_else(|| Error::unknown("check", name, CHECKS))
        });
        Ok(Self {
            step,
            start,
            is_typed: typing.is_some(),
            program: typing
                .map_or_else(|| membership(file, "term", get("term").unwrap_or(TERM)), Ok)?,
            state_type,
            value,
            skipped: skipped.collect::<Result<_, _>>()?,
            size: number("size", 60)?.min(1_000) as usize,
            bounds: Bounds {
                work: number("max-work", Bounds::CAMPAIGN.work as u32)?.into(),
                depth: number("max-depth", Bounds::CAMPAIGN.depth)?,
            },
        })
    }

    /// It does not count parses, which can take exponential time and mostly changes nothing.
    pub fn engine(&self, file: RuleFile) -> Engine {
        let mut engine = Engine::new(file, self.bounds);
        engine.counts_parses = false;
        engine
    }

    /// Whether a term is well typed or, with no typing, of the sort of programs.
    pub fn is_program(&self, engine: &mut Engine, term: &Term) -> bool {
        !engine.first(&self.program.with(&[(TERM, term)]), 1).solutions.is_empty()
    }

    /// The state after one step, by its first derivation.
    pub fn successor(&self, engine: &mut Engine, state: &Term) -> Option<Term> {
        engine.steps(state, &self.step, 1).solutions.first().map(|step| step.result().clone())
    }
}

fn hole(name: &str) -> Term {
    Term::Meta(name.into(), 0)
}

pub fn step_relation(file: &RuleFile, word: Option<&str>) -> Result<String, Error> {
    if let Some(word) = word.filter(|word| !file.rules_of(word).is_empty()) {
        return Ok(word.to_owned());
    }
    let mut known: Vec<_> =
        file.set.rules.iter().filter_map(|rule| rule.relation.as_deref()).collect();
    known.sort_unstable();
    known.dedup();
    let problem = word
        .map_or("name the step relation by its word, as in --set 'step=->'".to_owned(), |word| {
            format!("no rule concludes `STATE {word} STATE`")
        });
    let known = if known.is_empty() { "none".to_owned() } else { known.join("  ") };
    Err(Error::usage(format!(
        "{problem}; the file's binary relations are: {known}\n`twinstep rules --help` lists the settings"
    )))
}

fn template(key: &str, text: &str, holes: &[&str], example: &str) -> Result<Template, Error> {
    let refuse = |problem: String| {
        Error::usage(format!(
            "--set {key}={text}: {problem}; write it like '{key}={example}', in single quotes"
        ))
    };
    let term = text.parse::<Term>().map_err(|rejection| refuse(rejection.message))?;
    match holes.iter().find(|hole| term.metavariables().all(|name| name != **hole)) {
        Some(missing) => Err(refuse(format!("it has no ${missing}"))),
        None => Ok(Template(term)),
    }
}

/// The judgement that `$t` belongs to a sort.
fn membership(file: &RuleFile, key: &str, sort: &str) -> Result<Template, Error> {
    let (sort, sorts) = (sort.strip_prefix('$').unwrap_or(sort), &file.set.sort_names);
    if !sorts.iter().any(|known| known == sort) {
        let unknown = Error::unknown("sort", sort, sorts.iter().map(String::as_str));
        return Err(Error::usage(format!("--set {key}=SORT: {unknown}")));
    }
    Ok(Template(Term::seq([hole(TERM), Term::word(MEMBER), Term::word(sort)])))
}
