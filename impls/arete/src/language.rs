//! Arete as a language of the harness.

use arbitrary::Unstructured;
use twinstep_core::{
    Boxed, Candidates, Error, Features, Info, Invariants, Language, Rejection, Side,
};

use crate::check::Program;
use crate::{errata, fast, faults, generate, invariants, naive, observe, syntax};

/// `arete`: Jeremy Siek's language of dynamically tracked fractional permissions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arete;

impl Language for Arete {
    type Program = Program;

    fn info(&self) -> Info {
        let mut info = Info::new("arete", "rte");
        info.source = "jsiek/arete, README.md at db10b26";
        info.rules = observe::rule::all();
        info.features = generate::features();
        info.errata = errata::table();
        info.faults = faults::Bug::table();
        info.allows_edits = true;
        info.draws_tails_first = true;
        info.forms = syntax::all_forms();
        // Room for a recursion past 256, and little more: a step costs as much as the state is large.
        (info.limits.steps, info.limits.depth) = (8_000, 300);
        info
    }

    fn parse(&self, text: &str) -> Result<Program, Rejection> {
        Program::parse(text)
    }

    fn print(&self, program: &Program) -> String {
        syntax::print(&program.written, &program.comments)
    }

    fn forms(&self, program: &Program, forms: &mut Vec<&'static str>) {
        program.written.forms(forms);
        program.comments.forms(forms);
    }

    fn size(&self, program: &Program) -> usize {
        program.written.size()
    }

    fn generate(&self, bytes: &mut Unstructured<'_>, features: &Features) -> Program {
        generate::generate(bytes, features)
    }

    fn mutate(&self, program: &Program, bytes: &mut Unstructured<'_>) -> Option<Program> {
        generate::wrap(program, bytes)
    }

    fn shrink(&self, program: &Program, candidates: &mut Candidates<'_, Program>) {
        generate::shrink(program, candidates);
    }

    fn implementation(&self, side: &Side) -> Result<Option<Boxed<Program>>, Error> {
        Ok(match side.name.as_str() {
            "naive" => Some(Box::new(naive::Naive(side.switches()))),
            "fast" => Some(Box::new(fast::Fast::new(side.switches()))),
            _ => None,
        })
    }

    fn invariants(&self, _side: &Side) -> Option<Box<dyn Invariants<Program>>> {
        Some(Box::new(invariants::Checker::default()))
    }
}
