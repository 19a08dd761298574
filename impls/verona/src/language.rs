//! The two revisions, as languages of the harness.

use arbitrary::Unstructured;
use twinstep_core::{
    Boxed, Candidates, Error, Features, Info, Invariants, Language, Limits, Rejection, Side,
};

use crate::check::check;
use crate::fast::Fast;
use crate::observe::{MoveKind, rule};
use crate::syntax::{self, Program, Revision};
use crate::{bridge, errata, faults, generate, invariants, naive, vir};

/// `verona`: the draft semantics of 2025-04-08, with cowns and behaviours.
#[derive(Clone, Copy, Debug, Default)]
pub struct Verona;

/// `verona-0331`: the draft semantics of 2025-03-31.
#[derive(Clone, Copy, Debug, Default)]
pub struct Verona0331;

const OLDER_NAME: &str = "verona-0331";

fn info(revision: Revision) -> Info {
    let (name, source) = match revision {
        Revision::April08 => ("verona", "microsoft/verona, docs/opsem.md at f63ae3d5"),
        Revision::March31 => (OLDER_NAME, "microsoft/verona, docs/opsem.md at 9060d791"),
    };
    let mut info = Info::new(name, "vsem");
    info.source = source;
    info.allows_edits = true;
    info.draws_tails_first = true;
    info.limits = Limits::LONG_TAILED;
    info.forms = syntax::forms::all(revision);
    info.rules = rule::all(revision);
    if revision == Revision::April08 {
        info.unreachable_rules =
            vec![(rule::NEW_STACK_BAD_STORE, "the top frame may hold whatever its variables hold")];
        info.formats = vec![vir::format()];
        info.sides = vec!["verona-0331:naive", "verona-bc:DIR"];
    }
    info.moves = MoveKind::NAMES.to_vec();
    info.features = generate::features::features(revision);
    info.errata = errata::table(revision);
    info.faults = faults::table(revision);
    info.boxes = vec!["region", "frame"];
    info
}

/// The revision that the header selects, read even from a text that does not parse.
fn declared_revision(text: &str) -> Revision {
    let code = text.lines().filter_map(|line| line.split("//").next());
    let header = code.flat_map(str::split_whitespace).take(2);
    if header.eq(["revision", "2025-03-31"]) { Revision::March31 } else { Revision::April08 }
}

/// Reads a program of `revision`. One written for the other passes if it is legal in both.
fn parse(text: &str, revision: Revision) -> Result<Program, Rejection> {
    let mut program = syntax::parse(text)?;
    check(&program, program.revision)?;
    if program.revision != revision {
        check(&program, revision)?;
        program.revision = revision;
    }
    Ok(program)
}

fn implementation(side: &Side, revision: Revision) -> Result<Option<Boxed<Program>>, Error> {
    Ok(match (side.name.as_str(), side.argument.as_deref(), revision) {
        ("naive", None, _) => Some(Box::new(naive::Rules::new(revision, side.switches()))),
        ("fast", None, _) => Some(Box::new(Fast { revision, faults: side.switches() })),
        (OLDER_NAME, Some("naive"), Revision::April08) => {
            Some(Box::new(bridge::OlderRules::default()))
        }
        (vir::NAME, folder, Revision::April08) => Some(Box::new(vir::VeronaBc::new(folder)?)),
        _ => None,
    })
}

macro_rules! language {
    ($language:ty, $revision:expr) => {
        impl Language for $language {
            type Program = Program;

            fn info(&self) -> Info {
                info($revision)
            }

            fn parse(&self, text: &str) -> Result<Program, Rejection> {
                parse(text, $revision)
            }

            fn claims(&self, text: &str) -> bool {
                declared_revision(text) == $revision
            }

            fn print(&self, program: &Program) -> String {
                program.to_string()
            }

            fn export(&self, program: &Program, format: &str) -> Result<String, String> {
                match (format, $revision) {
                    ("vir", Revision::April08) => vir::print(program).map_err(|it| it.to_string()),
                    _ => Err(format!("there is no format `{format}`")),
                }
            }

            fn forms(&self, program: &Program, forms: &mut Vec<&'static str>) {
                syntax::forms::used(program, forms);
            }

            fn size(&self, program: &Program) -> usize {
                program.statements as usize
            }

            fn generate(&self, bytes: &mut Unstructured<'_>, features: &Features) -> Program {
                generate::generate(bytes, $revision, features)
            }

            fn mutate(&self, program: &Program, bytes: &mut Unstructured<'_>) -> Option<Program> {
                generate::wrap(program, bytes)
            }

            fn shrink(&self, program: &Program, candidates: &mut Candidates<'_, Program>) {
                generate::shrink(program, candidates);
            }

            fn implementation(&self, side: &Side) -> Result<Option<Boxed<Program>>, Error> {
                implementation(side, $revision)
            }

            fn invariants(&self, side: &Side) -> Option<Box<dyn Invariants<Program>>> {
                Some(Box::new(invariants::Checker::new(errata::predicates_as_written(side))))
            }
        }
    };
}

language!(Verona, Revision::April08);
language!(Verona0331, Revision::March31);
