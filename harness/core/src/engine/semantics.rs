//! A language with its program type erased, so that the harness is compiled once.

use crate::error::resembles;
use crate::track::Follower;
use crate::{
    Boxed, Candidates, Error, Features, Format, Implementation, Info, Invariants, Language, Limits,
    Machine, Observation, Outcome, Rejection, Side, Violation,
};
use arbitrary::Unstructured;
use std::any::Any;
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

/// A program of some language.
#[derive(Clone)]
pub struct Program {
    tree: Arc<dyn Any + Send + Sync>,
    /// The text that it was parsed from, unless it was generated.
    source: Option<Arc<str>>,
}

impl Program {
    fn of(tree: impl Any + Send + Sync) -> Self {
        Self { tree: Arc::new(tree), source: None }
    }
}

/// A shared handle on a language.
#[derive(Clone)]
pub struct Semantics {
    language: Arc<dyn Language<Program = Program>>,
    /// The language's tables.
    pub info: Arc<Info>,
    /// For a language that is built from a file: the `KEY=VALUE` settings that it was built with.
    pub settings: Option<Vec<String>>,
}

impl Semantics {
    /// Erases a language.
    pub fn new<L: Language>(language: L) -> Self {
        Self {
            settings: None,
            info: Arc::new(language.info()),
            language: Arc::new(Erased(language)),
        }
    }

    /// Builds a side that the language itself provides.
    ///
    /// # Errors
    /// If the side, or one of its errata or faults, is unknown.
    pub fn built_in(&self, side: &Side) -> Result<Boxed<Program>, Error> {
        let info = &self.info;
        for name in &side.switches {
            let switchable = info.errata.iter().filter(|erratum| erratum.witness().is_some());
            let (what, known): (_, Vec<_>) = match side.name.as_str() {
                "naive" => ("switchable erratum", switchable.map(|e| e.name).collect()),
                "fast" => ("fault", info.faults.iter().map(|fault| fault.name).collect()),
                _ => return Err(Error::usage(format!("`{side}`: only naive and fast take +NAME"))),
            };
            if !known.contains(&name.as_str()) {
                return Err(Error::unknown(&format!("{} {what}", info.name), name, known));
            }
        }
        let is_plain = side.argument.is_none() || !["naive", "fast"].contains(&&*side.name);
        let built = if is_plain { self.implementation(side)? } else { None };
        built.ok_or_else(|| {
            let usual =
                ["naive", "fast", "naive+ERRATUM", "fast+FAULT", "exec:COMMAND", "cmd:COMMAND"];
            let all: Vec<_> = usual.into_iter().chain(info.sides.iter().copied()).collect();
            let heads =
                all.iter().map(|written| (written.split(':').next().unwrap_or(written), written));
            let closest = heads
                .filter(|(head, _)| resembles(&side.name, head))
                .map(|(_, written)| written)
                .next();
            let hint =
                closest.map(|written| format!(" did you mean `{written}`?")).unwrap_or_default();
            Error::usage(format!(
                "{} has no side `{side}`;{hint} the sides are {}",
                info.name,
                all.join(", ")
            ))
        })
    }

    /// The format that `--format` names.
    ///
    /// # Errors
    /// If the language has none such.
    pub fn format(&self, name: &str) -> Result<&Format, Error> {
        let formats = || self.info.formats.iter();
        let unknown = || Error::unknown("format", name, formats().map(|format| format.name));
        formats().find(|format| format.name == name).ok_or_else(unknown)
    }

    /// The format in which `cmd:` and `exec:` sides get programs, if it is not the language's own.
    pub fn outside_format(&self) -> Option<&Format> {
        self.info.formats.iter().find(|format| format.for_outside)
    }

    /// The `--set` flags that build this language again.
    pub fn setting_flags(&self) -> impl Iterator<Item = String> {
        self.settings.iter().flatten().map(|setting| format!("--set={setting}"))
    }

    /// The text to hand to a user's process.
    ///
    /// # Errors
    /// Says what its format cannot express.
    pub fn outside_source(&self, program: &Program) -> Result<String, String> {
        match self.outside_format() {
            Some(format) => self.export(program, format.name),
            None => Ok(self.source(program)),
        }
    }

    /// The program's own text, so that lines agree.
    pub fn source(&self, program: &Program) -> String {
        program.source.as_deref().map_or_else(|| self.print(program), str::to_owned)
    }

    /// The default features, with some put in and some left out.
    ///
    /// # Errors
    /// If a name is unknown.
    pub fn features(&self, with: &[String], without: &[String]) -> Result<Features, Error> {
        let known = || self.info.features.iter().map(|feature| feature.name);
        let mut changes = with.iter().map(|n| (n, true)).chain(without.iter().map(|n| (n, false)));
        changes.try_fold(Features::defaults(&self.info), |features, (name, on)| {
            let found = known().find(|known| known == name);
            Ok(features.set(found.ok_or_else(|| Error::unknown("feature", name, known()))?, on))
        })
    }
}

impl Deref for Semantics {
    type Target = dyn Language<Program = Program>;

    fn deref(&self) -> &Self::Target {
        &*self.language
    }
}

struct Erased<T>(T);

fn typed<P: 'static>(program: &Program) -> &P {
    program.tree.downcast_ref().expect("a program is only handed back to its own language")
}

impl<L: Language> Language for Erased<L> {
    type Program = Program;

    fn info(&self) -> Info {
        self.0.info()
    }

    fn parse(&self, text: &str) -> Result<Program, Rejection> {
        Ok(Program { source: Some(text.into()), ..Program::of(self.0.parse(text)?) })
    }

    fn check(&self, program: &Program) -> Result<(), Rejection> {
        self.0.check(typed(program))
    }

    fn claims(&self, text: &str) -> bool {
        self.0.claims(text)
    }

    fn print(&self, program: &Program) -> String {
        self.0.print(typed(program))
    }

    fn export(&self, program: &Program, format: &str) -> Result<String, String> {
        self.0.export(typed(program), format)
    }

    fn forms(&self, program: &Program, forms: &mut Vec<&'static str>) {
        self.0.forms(typed(program), forms);
    }

    fn size(&self, program: &Program) -> usize {
        self.0.size(typed(program))
    }

    fn generate(&self, bytes: &mut Unstructured<'_>, features: &Features) -> Program {
        Program::of(self.0.generate(bytes, features))
    }

    fn mutate(&self, program: &Program, bytes: &mut Unstructured<'_>) -> Option<Program> {
        self.0.mutate(typed(program), bytes).map(Program::of)
    }

    fn shrink(&self, program: &Program, candidates: &mut Candidates<'_, Program>) {
        let skip = candidates.take_skip();
        let mut forward = |candidate: Option<L::Program>| {
            candidates.offer(|| candidate.map(Program::of));
            candidates.is_done()
        };
        self.0.shrink(typed(program), &mut Candidates::new(skip, &mut forward));
    }

    fn implementation(&self, side: &Side) -> Result<Option<Boxed<Program>>, Error> {
        Ok(self.0.implementation(side)?.map(|built| Box::new(Erased(built)) as _))
    }

    fn invariants(&self, side: &Side) -> Option<Box<dyn Invariants<Program>>> {
        self.0.invariants(side).map(|checker| Box::new(Erased(checker)) as _)
    }
}

impl<P: 'static> Implementation<Program> for Erased<Boxed<P>> {
    fn start<'a>(&'a mut self, program: &'a Program, limits: Limits) -> Box<dyn Machine + 'a> {
        self.0.start(typed(program), limits)
    }

    fn hidden(&self) -> Vec<String> {
        self.0.hidden()
    }

    fn unsupported_features(&self) -> Vec<String> {
        self.0.unsupported_features()
    }

    fn outcomes_only(&self) -> bool {
        self.0.outcomes_only()
    }

    fn would_say(&self, outcome: &Outcome, outputs: &[String]) -> Option<(Outcome, Vec<String>)> {
        self.0.would_say(outcome, outputs)
    }

    fn set_timeout(&mut self, timeout: Duration) {
        self.0.set_timeout(timeout);
    }
}

impl<P: 'static> Invariants<Program> for Erased<Box<dyn Invariants<P>>> {
    fn start(&mut self, program: &Program) {
        self.0.start(typed(program));
    }

    fn check(&mut self, seen: &Observation<'_>, broken: &mut Vec<Violation>) {
        self.0.check(seen, broken);
    }

    fn shape(&self) -> Option<u64> {
        self.0.shape()
    }

    fn follower(&mut self) -> Option<&mut dyn Follower> {
        self.0.follower()
    }

    fn needs_history(&self) -> bool {
        self.0.needs_history()
    }
}
