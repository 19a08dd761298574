//! The language, as the harness sees it.

use crate::errata::{self, Defect};
use crate::fast::Fast;
use crate::faults::Bug;
use crate::invariants::Checker;
use crate::naive::Naive;
use crate::rule_file::RuleSide;
use crate::syntax::{self, Tree};
use crate::{check, generate, observe};
use arbitrary::Unstructured;
use twinstep_core::{
    Boxed, Candidates, Error, Features, Info, Invariants, Language, Limits, Rejection, Side,
};

/// The language `lambda-ref`.
#[derive(Clone, Copy, Debug, Default)]
pub struct LambdaRef;

impl Language for LambdaRef {
    type Program = Tree;

    fn info(&self) -> Info {
        let mut info = Info::new("lambda-ref", "lam");
        info.comment = "#";
        info.source = "James Coglan, jcoglan/infer, tapl/13-1-references.txt at 8fcace0; figure \
                       13-1 of Pierce's Types and Programming Languages";
        info.size_unit = "nodes";
        info.rules = observe::RULES.to_vec();
        info.features = generate::FEATURES.to_vec();
        info.errata = errata::table();
        info.faults = Bug::table();
        info.allows_edits = true;
        info.draws_tails_first = true;
        info.forms = syntax::forms::all();
        // A step costs as much as the term is large, so a program that never ends must stop early.
        info.limits = Limits::LONG_TAILED;
        (info.limits.steps, info.limits.heap) = (5_000, 4_000);
        info
    }

    fn parse(&self, text: &str) -> Result<Tree, Rejection> {
        syntax::parse(text)
    }

    fn check(&self, program: &Tree) -> Result<(), Rejection> {
        check::type_of(&mut Vec::new(), program).map(drop)
    }

    fn print(&self, program: &Tree) -> String {
        syntax::print(program)
    }

    fn forms(&self, program: &Tree, forms: &mut Vec<&'static str>) {
        program.forms(forms);
    }

    fn size(&self, program: &Tree) -> usize {
        program.size as usize
    }

    fn generate(&self, bytes: &mut Unstructured<'_>, features: &Features) -> Tree {
        generate::generate(bytes, features)
    }

    fn mutate(&self, program: &Tree, bytes: &mut Unstructured<'_>) -> Option<Tree> {
        generate::wrap(program, bytes)
    }

    fn shrink(&self, program: &Tree, candidates: &mut Candidates<'_, Tree>) {
        generate::shrink(program, candidates);
    }

    fn implementation(&self, side: &Side) -> Result<Option<Boxed<Tree>>, Error> {
        Ok(match (side.name.as_str(), side.argument.as_deref()) {
            ("naive", None) => Some(Box::new(Naive(side.switches()))),
            ("fast", None) => Some(Box::new(Fast(side.switches()))),
            ("rules", Some(path)) => Some(Box::new(RuleSide::load(path)?)),
            _ => None,
        })
    }

    fn invariants(&self, side: &Side) -> Option<Box<dyn Invariants<Tree>>> {
        Some(Box::new(Checker::new(side.switches().has(Defect::UnsoundShadowing))))
    }
}
