//! What a file's `settings` and the user's `--set` say: which relations mean what.

use super::invariants::CHECKS;
use super::template::{STATE, SUBTYPE, TERM, TYPE, Template};
use crate::engine::Engine;
use crate::file::{Alternative, Notes, Site};
use crate::rule_file::RuleFile;
use crate::store::Bounds;
use crate::term::Term;
use crate::term::marks::{FUNCTION, MEMBER, marked};
use std::sync::Arc;
use twinstep_core::{Error, intern};

const KEYS: [&str; 17] = [
    "step",
    "big-step",
    "start",
    "term",
    "type",
    "state-type",
    "subtype",
    "value",
    "outcome",
    "binder",
    "location",
    "extension",
    "comment",
    "skip",
    "size",
    "max-work",
    "max-depth",
];

pub struct Settings {
    /// The goal whose last item is what `$s` steps to.
    pub step: Template,
    /// The word of the step relation. None if one big step does it all.
    pub relation: Option<String>,
    /// The first state of the program `$t`.
    pub start: Template,
    /// The name of the sort of programs, which a typed language need not declare.
    pub sort: String,
    /// The judgement that programs satisfy: their typing, or else their sort.
    pub program: Template,
    pub is_typed: bool,
    pub state_type: Option<Template>,
    pub subtype: Option<Template>,
    /// The sort of the finished terms, or else a judgement on them.
    pub value: Option<Result<String, Template>>,
    /// The goal whose last item is the outcome of the last state, `$s`.
    pub outcome: Option<Template>,
    binders: Vec<Term>,
    locations: Vec<Term>,
    /// Those of files in the concrete syntax.
    pub extension: &'static str,
    pub comment: &'static str,
    pub skipped: Vec<&'static str>,
    /// The most rules in a generated program's derivation, roughly.
    pub size: usize,
    pub bounds: Bounds,
}

/// The settings as text, the file's first.
struct Given<'a> {
    engine: Engine,
    /// Each key and value, and how a message names its place.
    entries: Vec<(&'a str, &'a str, String)>,
}

impl Settings {
    pub fn read(file: &RuleFile, pairs: &[(&str, &str)]) -> Result<Self, Error> {
        let own =
            file.settings.iter().map(|s| (&*s.key, &*s.value, format!("{}: {} = ", s.site, s.key)));
        let set = pairs.iter().map(|(key, value)| (*key, value.trim(), format!("--set {key}=")));
        let mut given = Given {
            engine: Engine::new(file.clone(), Bounds::QUERY),
            entries: own.chain(set).collect(),
        };
        if let Some((key, value, place)) =
            given.entries.iter().find(|(key, ..)| !KEYS.contains(key))
        {
            return Err(Error::usage(format!(
                "{place}{value}: {}",
                Error::unknown("setting", key, KEYS)
            )));
        }
        let (step, relation) = given.step()?;
        let start =
            given.template("start", &[TERM], "$t | ∅")?.unwrap_or(Template(Term::meta(TERM)));
        if start.0.metavariables().any(|name| name != TERM) {
            return Err(given.refuse("start", "a first state has no metavariable but $t"));
        }
        let typing = given.template("type", &[TERM, TYPE], "∅ ⊢ $t : $T")?;
        let state_type = given.template("state-type", &[STATE, TYPE], "⊢ $s : $T")?;
        if state_type.is_some() && typing.is_none() {
            return Err(
                given.refuse("state-type", "it needs the setting `type`, which types programs")
            );
        }
        let value = match given.get("value") {
            Some(sort) if !sort.contains(' ') => Some(Ok(given.sort("value", sort)?)),
            _ => given.template("value", &[TERM], "$t is done")?.map(Err),
        };
        let sort = given.get("term").unwrap_or(TERM);
        let sort = if typing.is_some() {
            sort.trim_start_matches('$').to_owned()
        } else {
            given.sort("term", sort)?
        };
        let membership =
            Template(Term::seq([Term::meta(TERM), Term::word(MEMBER), Term::word(&sort)]));
        let extension = given.get("extension").unwrap_or("txt").trim_start_matches('.');
        if extension.is_empty() || !extension.chars().all(char::is_alphanumeric) {
            return Err(given.refuse("extension", "write letters and digits, such as `js`"));
        }
        Ok(Self {
            step,
            relation,
            start,
            sort,
            is_typed: typing.is_some(),
            program: typing.unwrap_or(membership),
            state_type,
            subtype: given
                .template("subtype", &[SUBTYPE, TYPE], "$S <: $T")?
                .or_else(|| usual_subtype(file)),
            value,
            outcome: given.outcome()?,
            binders: given.all("binder", &["x", TERM], "λ $x : $T . $t")?,
            locations: given.all("location", &[], "loc $n")?,
            extension: intern(extension),
            comment: intern(given.get("comment").unwrap_or("//").trim_matches('"')),
            skipped: given.skipped()?,
            size: given.number("size", 60)?.min(1_000) as usize,
            bounds: Bounds {
                work: given.number("max-work", Bounds::CAMPAIGN.work as u32)?.into(),
                depth: given.number("max-depth", Bounds::CAMPAIGN.depth)?,
            },
        })
    }

    /// Tells a file's grammar of the binders and locations that only the settings name.
    pub fn amend(&self, file: &mut RuleFile) -> Result<(), Error> {
        if self.binders.is_empty() && self.locations.is_empty() {
            return Ok(());
        }
        let set = Arc::get_mut(&mut file.set).filter(|set| set.is_countable).ok_or_else(|| {
            Error::usage("`binder` and `location` need a grammar in which no sort includes itself")
        })?;
        for (at, term) in self.binders.iter().chain(&self.locations).enumerate() {
            let is_binder = at < self.binders.len();
            let binds = Vec::from_iter(is_binder.then(|| ("x".to_owned(), TERM.to_owned())));
            let notes = Arc::new(Notes { binds, ..Notes::default() });
            let written = Alternative { term: term.clone(), notes, site: Site::default() };
            let form = set
                .grammar
                .form(&written, false, &mut set.arena)
                .map_err(|flaw| Error::usage(flaw.1))?;
            if is_binder { &mut set.grammar.binders } else { &mut set.grammar.locations }
                .push(form);
        }
        Ok(())
    }

    /// It does not count parses, which can take exponential time and mostly changes nothing.
    pub fn engine(&self, file: RuleFile) -> Engine {
        let mut engine = Engine::new(file, self.bounds);
        (engine.counts_parses, engine.is_compiled) = (false, true);
        engine
    }
}

impl<'a> Given<'a> {
    fn get(&self, wanted: &str) -> Option<&'a str> {
        self.entries.iter().rfind(|(key, ..)| *key == wanted).map(|entry| entry.1)
    }

    fn refuse(&self, wanted: &str, problem: impl std::fmt::Display) -> Error {
        match self.entries.iter().rfind(|(key, ..)| *key == wanted) {
            Some((_, value, place)) => Error::usage(format!("{place}{value}: {problem}")),
            None => Error::usage(format!("the setting `{wanted}`: {problem}")),
        }
    }

    fn number(&self, key: &str, default: u32) -> Result<u32, Error> {
        match self.get(key).map(str::parse) {
            None => Ok(default),
            Some(Ok(number @ 1..)) => Ok(number),
            Some(_) => Err(self.refuse(key, format!("write a number from 1 to {}", u32::MAX))),
        }
    }

    fn term(
        &mut self,
        key: &str,
        text: &str,
        holes: &[&str],
        example: &str,
    ) -> Result<Term, Error> {
        let term = self.engine.file.parse_term(text).map_err(|rejection| rejection.message);
        let term = term.and_then(|term| {
            self.engine
                .evaluate(&term)
                .map_err(|end| format!("it meets {}", end.obstacle().unwrap_or_default()))
        });
        let term = term.and_then(|term| {
            match holes.iter().find(|hole| term.metavariables().all(|n| n != **hole)) {
                Some(missing) => Err(format!("it has no ${missing}")),
                None => Ok(term),
            }
        });
        term.map_err(|problem| {
            self.refuse(
                key,
                format!("{problem}; write it like `{example}`, and in a shell in single quotes"),
            )
        })
    }

    fn template(
        &mut self,
        key: &str,
        holes: &[&str],
        example: &str,
    ) -> Result<Option<Template>, Error> {
        self.get(key).map(|text| self.term(key, text, holes, example).map(Template)).transpose()
    }

    /// Each value of a setting that may be repeated.
    fn all(&mut self, key: &str, holes: &[&str], example: &str) -> Result<Vec<Term>, Error> {
        let texts: Vec<_> =
            self.entries.iter().filter(|entry| entry.0 == key).map(|entry| entry.1).collect();
        texts.into_iter().map(|text| self.term(key, text, holes, example)).collect()
    }

    fn sort(&self, key: &str, name: &str) -> Result<String, Error> {
        let (name, grammar) =
            (name.strip_prefix('$').unwrap_or(name), &self.engine.file.set.grammar);
        let known = grammar.sorts.iter().map(|sort| sort.name.as_str());
        let found = grammar.sort(name).map(|_| name.to_owned());
        found.ok_or_else(|| self.refuse(key, Error::unknown("sort", name, known)))
    }

    fn step(&mut self) -> Result<(Template, Option<String>), Error> {
        let last = self.entries.iter().rfind(|(key, ..)| key.ends_with("step"));
        if last.is_some_and(|(key, ..)| *key == "big-step")
            && let Some(Template(judgement)) = self.template("big-step", &[TERM], "∅ ⊢ $t ⇓ $v")?
        {
            let goal = judgement.fill(&mut |name| (name == TERM).then(|| Term::meta(STATE)));
            return Ok((Template(self.engine.with_state(&goal)), None));
        }
        let word = step_relation(&self.engine.file, self.get("step"))?;
        let goal = Term::seq([Term::meta(STATE), Term::word(&word), Term::meta("result")]);
        Ok((Template(goal), Some(word)))
    }

    fn outcome(&mut self) -> Result<Option<Template>, Error> {
        let Some(name) = self.get("outcome") else { return Ok(None) };
        let goal = marked(FUNCTION, [Term::word(name), Term::meta(STATE), Term::meta("result")]);
        let (pattern, mut rules) = (self.engine.arena.add_goal(&goal), Vec::new());
        self.engine.file.set.candidates(&self.engine.arena, pattern, &mut Vec::new(), &mut rules);
        if rules.is_empty() {
            return Err(
                self.refuse("outcome", "name a function whose one argument is the whole state")
            );
        }
        Ok(Some(Template(goal)))
    }

    fn skipped(&self) -> Result<Vec<&'static str>, Error> {
        let known =
            || CHECKS.into_iter().chain(self.engine.file.properties.iter().map(|(name, _)| *name));
        let check = |name: &str| {
            let found = known().find(|check| *check == name.trim());
            found.ok_or_else(|| self.refuse("skip", Error::unknown("check", name, known())))
        };
        self.get("skip").into_iter().flat_map(|names| names.split(',')).map(check).collect()
    }
}

/// The judgement `$S <: $T`, after whatever words the file puts before it, if a rule concludes that.
fn usual_subtype(file: &RuleFile) -> Option<Template> {
    let arena = &file.set.arena;
    file.set.rules.iter().filter(|rule| rule.name.is_some()).find_map(|rule| {
        let [before @ .., _, sign, _] = arena.items(rule.conclusion) else { return None };
        let words = before.iter().map(|word| arena.as_word(*word).map(Term::word));
        let ending = [Term::meta(SUBTYPE), Term::word("<:"), Term::meta(TYPE)].map(Some);
        let items: Option<Vec<_>> = words.chain(ending).collect();
        items.filter(|_| arena.as_word(*sign) == Some("<:")).map(|items| Template(Term::seq(items)))
    })
}

pub fn step_relation(file: &RuleFile, word: Option<&str>) -> Result<String, Error> {
    if let Some(word) = word.filter(|word| !file.rules_of(word).is_empty()) {
        return Ok(word.to_owned());
    }
    let written = file.set.rules.iter().filter(|rule| rule.name.is_some());
    let mut known: Vec<_> = written.filter_map(|rule| rule.relation.as_deref()).collect();
    known.sort_unstable();
    known.dedup();
    let problem = match word {
        Some(word) => format!("no rule concludes `STATE {word} STATE`"),
        None if file.is_extended() => {
            "name the step relation, as in `settings { step = -> }`".to_owned()
        }
        None => "name the step relation by its word, as in --set 'step=->'".to_owned(),
    };
    let known = if known.is_empty() { "none".to_owned() } else { known.join("  ") };
    Err(Error::usage(format!(
        "{problem}; the file's binary relations are: {known}\n`twinstep rules --help` lists the settings"
    )))
}
