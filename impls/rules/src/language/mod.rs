//! Any rule file as a language of the harness.

mod invariants;
mod machine;
mod settings;
mod shrink;

use crate::engine::Engine;
use crate::file::RuleFile;
use crate::search::Dice;
use crate::term::Term;
use arbitrary::Unstructured;
use machine::Relation;
use settings::{Settings, TERM};
use shrink::Shrinker;
use std::path::Path;
use std::sync::Arc;
use twinstep_core::{
    Boxed, Candidates, Error, Features, Info, Invariants, Language, Rejection, Side, intern,
};

/// The random derivations that are tried for one program, each smaller than the last.
const ATTEMPTS: usize = 12;
/// How many small programs are sought at the start, and how many of them are kept.
const SAMPLES: usize = 100;
const KEPT_SAMPLES: usize = 8;

/// The language that a rule file defines. Its programs come from the file's syntax or typing
/// rules, and its invariants are determinism, progress and preservation.
///
/// ```no_run
/// # fn main() -> Result<(), twinstep_core::Error> {
/// let settings = [("step", "->"), ("type", "$t : $T"), ("value", "v")];
/// let language = twinstep_rules::RuleLanguage::new("maybe.md", &settings)?;
/// twinstep_core::testing::Twins::new(language).assert_agree(1_000);
/// # Ok(()) }
/// ```
pub struct RuleLanguage {
    name: &'static str,
    file: RuleFile,
    settings: Arc<Settings>,
    /// A few small programs, the smallest first. There is at least one.
    samples: Vec<Term>,
}

fn words(term: &Term) -> usize {
    term.parts().filter(|part| part.items().is_empty()).count()
}

impl RuleLanguage {
    /// Reads a rule file. The settings are those of `--set`, which `docs/rule-files.md` lists.
    ///
    /// # Errors
    /// If the file or a setting is bad, or no program can be generated.
    pub fn new(path: &str, settings: &[(&str, &str)]) -> Result<Self, Error> {
        let file = RuleFile::load(Path::new(path))?.warned();
        let settings = Arc::new(Settings::read(&file, settings)?);
        let mut language =
            Self { name: intern(&format!("rules:{path}")), file, settings, samples: Vec::new() };
        let (mut engine, mut no_bytes) = (language.engine(), Unstructured::new(&[]));
        let mut dice = Dice::new(&mut no_bytes);
        let mut samples: Vec<_> =
            (0..SAMPLES).filter_map(|n| language.attempt(&mut engine, n % 5, &mut dice)).collect();
        samples.sort_by_cached_key(|term| (words(term), term.to_string()));
        samples.dedup();
        samples.truncate(KEPT_SAMPLES);
        if samples.is_empty() {
            return Err(Error::usage(format!(
                "{path}: found no term $t for which `{}` can be derived; check --set type or --set term",
                language.settings.program.0
            )));
        }
        language.samples = samples;
        Ok(language)
    }

    fn engine(&self) -> Engine {
        self.engine_for(self.file.clone())
    }

    /// It does not count parses, which can take exponential time and mostly changes nothing.
    fn engine_for(&self, file: RuleFile) -> Engine {
        let mut engine = Engine::new(file, self.settings.bounds);
        engine.counts_parses = false;
        engine
    }

    /// Whether a term is well typed or, with no typing, of the sort of programs.
    fn is_program(&self, engine: &mut Engine, term: &Term) -> bool {
        !engine.first(&self.settings.program.with(&[(TERM, term)]), 1).solutions.is_empty()
    }

    fn attempt(&self, engine: &mut Engine, size: usize, dice: &mut Dice<'_, '_>) -> Option<Term> {
        let judgement = engine.propose(&self.settings.program.0, size as i32, dice)?;
        let term = self.settings.program.part(TERM, &judgement)?;
        self.is_program(engine, term).then(|| term.clone())
    }
}

impl Language for RuleLanguage {
    type Program = Term;

    fn info(&self) -> Info {
        let mut info = Info::new(self.name, "term");
        info.comment = "#";
        info.size_unit = "words";
        info.rules = self.file.rules_of(&self.settings.step);
        info
    }

    fn parse(&self, text: &str) -> Result<Term, Rejection> {
        let term: Term = text.parse()?;
        if let Some(name) = term.metavariables().next() {
            let offset = text.find(&format!("${name}")).unwrap_or(0);
            return Err(Rejection::at("syntax", text, offset, "a program has no metavariables"));
        }
        Ok(term)
    }

    fn check(&self, program: &Term) -> Result<(), Rejection> {
        let judgement = self.settings.program.with(&[(TERM, program)]);
        let answers = self.engine().first(&judgement, 1);
        let kind = if self.settings.is_typed { "type" } else { "syntax" };
        match answers.end.obstacle() {
            _ if !answers.solutions.is_empty() => Ok(()),
            Some(obstacle) => {
                Err(Rejection::new("unknown", 1, 1, format!("the search met {obstacle}")))
            }
            None => Err(Rejection::new(kind, 1, 1, format!("`{judgement}` has no derivation"))),
        }
    }

    fn print(&self, program: &Term) -> String {
        format!("{program}\n")
    }

    fn size(&self, program: &Term) -> usize {
        words(program)
    }

    fn generate(&self, bytes: &mut Unstructured<'_>, _features: &Features) -> Term {
        let (mut engine, mut dice) = (self.engine(), Dice::new(bytes));
        let size = 1 + dice.below(self.settings.size);
        let mut sizes = (1..=ATTEMPTS).rev().map(|left| size * left / ATTEMPTS);
        let found = sizes.find_map(|size| self.attempt(&mut engine, size, &mut dice));
        found.unwrap_or_else(|| self.samples[dice.below(self.samples.len())].clone())
    }

    fn shrink(&self, program: &Term, candidates: &mut Candidates<'_, Term>) {
        let mut engine = self.engine();
        let was_program = self.is_program(&mut engine, program);
        let is_acceptable = &mut |term: &Term| !was_program || self.is_program(&mut engine, term);
        let stock = &[&self.file.set.atoms[..], &self.samples].concat();
        Shrinker { program, stock, is_acceptable, candidates }.visit(program, &mut Vec::new());
    }

    fn implementation(&self, side: &Side) -> Result<Option<Boxed<Term>>, Error> {
        let (file, is_own) = match (side.name.as_str(), &side.argument) {
            ("naive" | "fast", None) => (self.file.clone(), true),
            ("rules", Some(path)) => (RuleFile::load(Path::new(path))?.warned(), false),
            _ => return Ok(None),
        };
        let settings = self.settings.clone();
        settings::step_relation(&file, Some(&settings.step))
            .map_err(|cause| Error::usage(format!("{side}: {cause}")))?;
        let rules = file.rules_of(&settings.step);
        Ok(Some(Box::new(Relation { engine: self.engine_for(file), settings, rules, is_own })))
    }

    fn invariants(&self, _side: &Side) -> Option<Box<dyn Invariants<Term>>> {
        Some(Box::new(invariants::Checker { skipped: self.settings.skipped.clone() }))
    }
}
