//! Any rule file as a language of the harness.

mod checks;
mod describe;
mod generate;
mod invariants;
mod machine;
mod model;
mod settings;
mod shrink;
mod template;

use crate::lint::outside_grammar;
use crate::rule_file::{RuleFile, warn};
use crate::rule_set::Rule;
use crate::term::Term;
use crate::term::marks::{CALL, INDEX};
use arbitrary::Unstructured;
use generate::Generator;
use machine::Relation;
use model::Model;
use settings::Settings;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use template::TERM;
use twinstep_core::{
    Boxed, Candidates, Error, Features, Format, Info, Invariants, Language, Rejection, Side, intern,
};

/// The name of the format that a file's templates print.
const CONCRETE: &str = "concrete";
/// The most items of an ill-typed program that is told which premise fails.
const LARGEST_EXPLAINED: u32 = 40;

/// The language that a rule file defines. Its programs come from the file's syntax or typing
/// rules, and its invariants are determinism, progress, preservation and its own properties.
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
    /// Engines that no thread is using, with what they have compiled.
    idle: Mutex<Vec<Model>>,
    /// Mutants of a corpus can leave the grammar by the thousand, and one warning is enough.
    has_warned_of_misfit: AtomicBool,
}

fn model_of(file: &RuleFile, settings: &Arc<Settings>) -> Model {
    Model {
        engine: settings.engine(file.clone()),
        settings: settings.clone(),
        set: file.set.clone(),
    }
}

impl RuleLanguage {
    /// Reads a rule file. The settings are those of `--set`, and come after the file's own.
    ///
    /// # Errors
    /// If the file or a setting is bad, or no program can be generated.
    pub fn new(path: &str, settings: &[(&str, &str)]) -> Result<Self, Error> {
        let mut file = RuleFile::load(Path::new(path))?.warned();
        let settings = Arc::new(Settings::read(&file, settings)?);
        settings.amend(&mut file)?;
        let mut model = model_of(&file, &settings);
        warn_of_steps_outside_grammar(&mut model);
        let generator = Generator::new(&mut model).ok_or_else(|| {
            Error::usage(format!(
                "{path}: found no term $t for which `{}` can be derived; check the settings `type` and `term`, and that each sort has an alternative that is not recursive",
                settings.program.0
            ))
        })?;
        let name = intern(&format!("rules:{path}"));
        Ok(Self {
            name,
            file,
            settings,
            generator,
            idle: Mutex::new(vec![model]),
            has_warned_of_misfit: AtomicBool::new(false),
        })
    }

    fn with_model<T>(&self, act: impl FnOnce(&mut Model) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let taken = idle().pop();
        let mut model = taken.unwrap_or_else(|| model_of(&self.file, &self.settings));
        model.engine.tidy();
        let result = act(&mut model);
        idle().push(model);
        result
    }

    /// Where a program leaves the grammar. A well-typed one counts as inside it.
    fn misfit(&self, program: &Term, text: &str) -> Option<Rejection> {
        self.with_model(|model| {
            let (sort, term, grammar) =
                (model.program_sort()?, model.arena().add_goal(program), &self.file.set.grammar);
            let (part, sort) = grammar.misfit(model.arena(), sort, term)?;
            if model.is_program(term).unwrap_or(true) {
                return None;
            }
            let (part, sort) = (model.arena().show(part), &grammar.sorts[sort as usize].name);
            let words = format!("`{part}` is outside the grammar, which has a ${sort} there");
            Some(Rejection::at("syntax", text, text.rfind(&part).unwrap_or(0), words))
        })
    }
}

/// The rules that may conclude a step.
fn step_rules(model: &mut Model) -> Vec<u32> {
    let (goal, mut rules) = (model.settings.step.with(&mut model.engine.arena, &[]), Vec::new());
    model.set.candidates(&model.engine.arena, goal, &mut Vec::new(), &mut rules);
    rules.retain(|rule| model.set.rules[*rule as usize].name.is_some());
    rules
}

fn warn_of_steps_outside_grammar(model: &mut Model) {
    let (set, start) = (model.set.clone(), model.settings.clone());
    for rule in step_rules(model).into_iter().map(|rule| &set.rules[rule as usize]) {
        let (&[before, _, after], Some(_)) =
            (set.arena.items(rule.conclusion), model.program_sort().and(start.relation.as_ref()))
        else {
            continue;
        };
        for (state, effect) in
            [(before, ", so no program can use"), (after, ", and is the result of")]
        {
            let term = start.start.part(&set.arena, TERM, state);
            let flaw = term.and_then(|term| outside_grammar(&set, rule, term, effect));
            flaw.into_iter().for_each(|flaw| warn(&flaw.to_string()));
        }
    }
}

impl Language for RuleLanguage {
    type Program = Term;

    fn info(&self) -> Info {
        let (mut info, set) = (Info::new(self.name, "term"), &self.file.set);
        (info.comment, info.size_unit, info.has_one_machine) = ("#", "words", true);
        // Edits by lines and brackets mostly leave the grammar, or nest a term hundreds deep.
        info.allows_edits = false;
        info.sides = vec!["search", "rules:FILE"];
        let is_reached = set.reached_from(self.with_model(step_rules).into_iter());
        let site = |rule: &Rule| {
            Some((rule.name.filter(|_| is_reached[rule.number as usize])?, rule.site.to_string()))
        };
        info.rule_sites = set.rules.iter().filter_map(site).collect();
        info.rules = info.rule_sites.iter().map(|(name, _)| *name).collect();
        if set.grammar.has_concrete_syntax() {
            let mut format = Format::new(CONCRETE, self.settings.extension).for_outside();
            format.comment = self.settings.comment;
            info.formats.push(format);
        }
        info
    }

    fn parse(&self, text: &str) -> Result<Term, Rejection> {
        let term = self.file.parse_term(text)?;
        if let Some(name) = term.metavariables().next() {
            let offset = text.find(&format!("${name}")).unwrap_or(0);
            return Err(Rejection::at("syntax", text, offset, "a program has no metavariables"));
        } else if let Some(call) =
            term.parts().find(|part| part.after(CALL).or(part.after(INDEX)).is_some())
        {
            let words = format!(
                "a program computes nothing, and `{call}` would; put a space before its bracket"
            );
            return Err(Rejection::new("syntax", 1, 1, words));
        }
        match self.misfit(&term, text) {
            Some(rejection) if self.file.is_extended() => return Err(rejection),
            // Cases that earlier releases stored may lie outside the grammar.
            Some(misfit) if !self.has_warned_of_misfit.swap(true, Ordering::Relaxed) => {
                warn(&format!("line {} of the program: {}", misfit.line, misfit.message))
            }
            _ => {}
        }
        Ok(term)
    }

    fn check(&self, program: &Term) -> Result<(), Rejection> {
        self.with_model(|model| {
            let program = model.arena().add_goal(program);
            let is_program = model.is_program(program).map_err(|halt| {
                let words = format!("the search met {}", halt.describe(self.settings.bounds));
                Rejection::new("unknown", 1, 1, words)
            })?;
            if is_program {
                return Ok(());
            }
            let judgement = self.settings.program.with(model.arena(), &[(TERM, program)]);
            let mut words = format!("`{}` has no derivation", model.arena().show(judgement));
            // Campaigns ask this of many large mutants, whose reasons nobody reads.
            if self.settings.is_typed && model.arena().size(program) <= LARGEST_EXPLAINED {
                words += &format!(": {}", model.engine.explain(judgement));
            }
            Err(Rejection::new(if self.settings.is_typed { "type" } else { "syntax" }, 1, 1, words))
        })
    }

    fn print(&self, program: &Term) -> String {
        format!("{program}\n")
    }

    fn export(&self, program: &Term, format: &str) -> Result<String, String> {
        let grammar = &self.file.set.grammar;
        if format != CONCRETE || !grammar.has_concrete_syntax() {
            return Err(format!("there is no format `{format}`"));
        }
        self.with_model(|model| {
            let (sort, program) = (model.program_sort(), model.arena().add_goal(program));
            Ok(grammar.concrete(model.arena(), sort, program) + "\n")
        })
    }

    fn forms(&self, program: &Term, forms: &mut Vec<&'static str>) {
        self.with_model(|model| {
            if let Some(sort) = model.program_sort() {
                let program = model.arena().add_goal(program);
                self.file.set.grammar.forms_in(model.arena(), sort, program, forms);
            }
        });
    }

    fn size(&self, program: &Term) -> usize {
        program.words()
    }

    fn generate(&self, bytes: &mut Unstructured<'_>, _features: &Features) -> Term {
        self.with_model(|model| self.generator.program(model, bytes))
    }

    fn shrink(&self, program: &Term, candidates: &mut Candidates<'_, Term>) {
        self.with_model(|model| shrink::offer_all(program, &self.generator, model, candidates));
    }

    fn implementation(&self, side: &Side) -> Result<Option<Boxed<Term>>, Error> {
        let (file, is_own) = match (side.name.as_str(), &side.argument) {
            ("naive" | "fast" | "search", None) => (self.file.clone(), true),
            ("rules", Some(path)) => {
                let mut file = RuleFile::load(Path::new(path))?.warned();
                self.settings.amend(&mut file)?;
                (file, false)
            }
            _ => return Ok(None),
        };
        if file.is_extended() != self.file.is_extended() {
            return Err(Error::usage(format!(
                "{side}: only one of the two files says `dialect twinstep 1`"
            )));
        } else if let Some(relation) = &self.settings.relation {
            settings::step_relation(&file, Some(relation))
                .map_err(|cause| Error::usage(format!("{side}: {cause}")))?;
        }
        let mut model = model_of(&file, &self.settings);
        model.engine.is_compiled = side.name != "search";
        Ok(Some(Box::new(Relation { model, is_own })))
    }

    fn invariants(&self, _side: &Side) -> Option<Box<dyn Invariants<Term>>> {
        let own = self.file.properties.iter().map(|(name, _)| *name);
        Some(Box::new(invariants::Checker { checks: own.chain(invariants::CHECKS).collect() }))
    }
}
