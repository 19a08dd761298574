//! Any rule file as a language of the harness.

mod generate;
mod invariants;
mod machine;
mod settings;
mod shrink;

use crate::engine::Engine;
use crate::rule_file::RuleFile;
use crate::search::Dice;
use crate::term::Term;
use arbitrary::Unstructured;
use generate::Generator;
use machine::Relation;
use settings::{Settings, TERM};
use shrink::Shrinker;
use std::path::Path;
use std::sync::Arc;
use twinstep_core::{
    Boxed, Candidates, Error, Features, Info, Invariants, Language, Rejection, Side, intern,
};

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
    generator: Generator,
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
        let generator = Generator::new(&mut settings.engine(file.clone()), settings.clone());
        let generator = generator.ok_or_else(|| {
            Error::usage(format!(
                "{path}: found no term $t for which `{}` can be derived; check --set type or --set term, and that each sort has an alternative that is not recursive",
                settings.program.0
            ))
        })?;
        Ok(Self { name: intern(&format!("rules:{path}")), file, settings, generator })
    }

    fn engine(&self) -> Engine {
        self.settings.engine(self.file.clone())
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
        self.generator.program(&mut self.engine(), &mut Dice::new(bytes))
    }

    fn shrink(&self, program: &Term, candidates: &mut Candidates<'_, Term>) {
        let stock = [&self.file.set.atoms[..], &self.generator.samples].concat();
        Shrinker::new(program, stock, &self.settings, self.engine(), candidates).offer_all();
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
        Ok(Some(Box::new(Relation { engine: settings.engine(file), settings, rules, is_own })))
    }

    fn invariants(&self, _side: &Side) -> Option<Box<dyn Invariants<Term>>> {
        Some(Box::new(invariants::Checker { skipped: self.settings.skipped.clone() }))
    }
}
