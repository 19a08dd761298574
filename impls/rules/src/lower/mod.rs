//! Spells out what the extension leaves unsaid, as plain rules that both engines run.

mod contexts;
mod rule;
mod vocabulary;

use crate::file::{Flaw, Module, Site};
use crate::primitives::Primitive;
use crate::term::Term;
use crate::term::marks::{OUTPUT, marked};
pub use contexts::DESCEND;
use rule::Lowering;
use vocabulary::Vocabulary;
pub use vocabulary::share_a_form;

/// Before a property's name and a state that its pattern matches.
pub const APPLIES: &str = "{applies}";
/// Before a property's name and a state that has the property.
pub const HOLDS: &str = "{holds}";

/// A premise with no call, context or implicit state left in it.
pub enum Step {
    Goal(Term),
    Cut,
    /// The term belongs to the sort, if it is known by now.
    Check(Term, String),
    /// The arguments, and then the result.
    Compute(Primitive, Vec<Term>),
    Equal(Term, Term),
    Differ(Term, Term),
    /// If the term belongs to the sort, each pair is equal, the rule is done, and no later one is tried.
    Exit(Term, String, [(Term, Term); 2]),
}

pub struct Lowered {
    /// None for a rule that only serves the lowering.
    pub name: Option<String>,
    pub site: Site,
    pub conclusion: Term,
    pub steps: Vec<Step>,
    pub is_otherwise: bool,
    /// Whether it takes a term apart at an evaluation context.
    pub has_context: bool,
}

/// The rules of a module in the extension, with those that say `otherwise` last.
pub fn lower(module: &Module, warnings: &mut Vec<Flaw>) -> Result<Vec<Lowered>, Flaw> {
    let vocabulary = Vocabulary::of(module)?;
    let mut lowered = Vec::new();
    for rule in module.rules.iter().map(|rule| &rule.written) {
        let rule_name = Some(rule.name.clone());
        lowered.push(Lowering::new(&vocabulary, rule, warnings).relation(rule_name)?);
    }
    for clauses in module.functions.chunk_by(|a, b| a.name == b.name) {
        for (clause, number) in clauses.iter().zip(1..) {
            let is_alone = clauses.len() == 1
                && module.rules.iter().all(|rule| rule.written.name != clause.name);
            let name =
                if is_alone { clause.name.clone() } else { format!("{}.{number}", clause.name) };
            lowered.push(Lowering::new(&vocabulary, clause, warnings).function(name)?);
        }
    }
    for property in &module.properties {
        for mark in [APPLIES, HOLDS] {
            let mut rule = property.clone();
            // The last item of a judgement is its result, so the subject must not be.
            let name = Term::word(&property.name);
            rule.conclusion = marked(mark, [rule.conclusion, name]);
            rule.premises.retain(|_| mark == HOLDS);
            lowered.push(Lowering::new(&vocabulary, &rule, warnings).relation(None)?);
        }
    }
    let output = contexts::hidden(marked(OUTPUT, [Term::meta("_")]), None, Site::default());
    let sides = [Term::meta("_"), Term::word("="), Term::meta("_")];
    let equation = contexts::hidden(Term::seq(sides), None, Site::default());
    for rule in contexts::rules(module, &vocabulary)?.into_iter().chain([output, equation]) {
        let name = Some(rule.name.clone()).filter(|name| !name.is_empty());
        lowered.push(Lowering::new(&vocabulary, &rule, &mut Vec::new()).relation(name)?);
    }
    lowered.sort_by_key(|rule| rule.is_otherwise);
    Ok(lowered)
}
