//! Psamathe as a language of the harness.

use crate::errata::{self, AsWritten};
use crate::faults::Bug;
use crate::syntax::{self, Program};
use crate::{check, fast, generate, invariants, naive, observe};
use arbitrary::Unstructured;
use twinstep_core::{
    Boxed, Candidates, Error, Features, Info, Invariants, Language, Limits, Rejection, Side,
    Switches,
};

/// `psamathe`: flows of assets between locators, with a type system that keeps them from being lost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Psamathe;

impl Language for Psamathe {
    type Program = Program;

    fn info(&self) -> Info {
        let mut info = Info::new("psamathe", "flow");
        info.source = "ReedOei/Psamathe, formalization/pure-flow.tex at 377f2ce";
        info.rules = observe::rule::ALL.to_vec();
        info.features = generate::FEATURES.to_vec();
        info.errata = errata::table();
        info.faults = Bug::table();
        info.allows_edits = true;
        info.draws_tails_first = true;
        info.forms = syntax::forms::all();
        // A step costs as much as the state is large, so a program that never ends must stop early.
        info.limits = Limits::LONG_TAILED;
        (info.limits.steps, info.limits.depth, info.limits.heap) = (8_000, 320, 5_000);
        info
    }

    fn parse(&self, text: &str) -> Result<Program, Rejection> {
        syntax::parse(text)
    }

    fn check(&self, program: &Program) -> Result<(), Rejection> {
        check::program(program, Switches::NONE)
    }

    fn print(&self, program: &Program) -> String {
        program.to_string()
    }

    fn forms(&self, program: &Program, forms: &mut Vec<&'static str>) {
        syntax::forms::used(program, forms);
    }

    fn size(&self, program: &Program) -> usize {
        program.statement_count()
    }

    fn generate(&self, bytes: &mut Unstructured<'_>, features: &Features) -> Program {
        generate::program(bytes, features)
    }

    fn mutate(&self, program: &Program, bytes: &mut Unstructured<'_>) -> Option<Program> {
        generate::wrap(program, bytes)
    }

    fn shrink(&self, program: &Program, candidates: &mut Candidates<'_, Program>) {
        generate::shrink(program, candidates);
    }

    fn implementation(&self, side: &Side) -> Result<Option<Boxed<Program>>, Error> {
        Ok(match (side.name.as_str(), &side.argument) {
            ("naive", None) => Some(Box::new(naive::Rules(side.switches()))),
            ("fast", None) => Some(Box::new(fast::Fast(side.switches()))),
            _ => None,
        })
    }

    fn invariants(&self, side: &Side) -> Option<Box<dyn Invariants<Program>>> {
        Some(Box::new(invariants::Checker::new(side.switches::<AsWritten>())))
    }
}
