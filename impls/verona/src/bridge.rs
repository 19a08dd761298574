//! The side `verona-0331:naive`: a program of 04-08 under the rules of 03-31.
//!
//! The revisions share their moves, their snapshot layout and the names of the rules that they have
//! in common, so the two sides part exactly where the edit changed what a statement does.

use twinstep_core::{Ending, Implementation, Limits, Machine, Move, Snapshot, Step, Switches};

use crate::generate::features::REVISION_SPECIFIC;
use crate::naive::Rules;
use crate::syntax::{Expression, Program, Revision, StatementKind};

pub struct OlderRules(Rules);

impl Default for OlderRules {
    fn default() -> Self {
        Self(Rules::new(Revision::March31, Switches::NONE))
    }
}

impl Implementation<Program> for OlderRules {
    fn start<'a>(&'a mut self, program: &'a Program, limits: Limits) -> Box<dyn Machine + 'a> {
        match first_newer_statement(program) {
            Some(line) => Box::new(Refusal(line)),
            None => self.0.start(program, limits),
        }
    }

    fn unsupported_features(&self) -> Vec<String> {
        vec![REVISION_SPECIFIC.to_owned()]
    }
}

/// The first line with a statement that 03-31 has no rule for.
fn first_newer_statement(program: &Program) -> Option<u32> {
    let mut lines = Vec::new();
    program.for_each_block(|block| {
        let newer = block.iter().filter(|statement| {
            matches!(
                statement.kind,
                StatementKind::Reraise(_)
                    | StatementKind::Rethrow(_)
                    | StatementKind::Bind(_, Expression::Global(_) | Expression::When(_))
            )
        });
        lines.extend(newer.map(|statement| statement.position.line));
    });
    lines.into_iter().min()
}

/// Ends at once at a limit, so that such a program is inconclusive rather than a finding.
struct Refusal(u32);

impl Machine for Refusal {
    fn moves(&self, _: &mut Vec<Move>) {}

    fn step(&mut self, _: Move) -> Step {
        unreachable!("it offers no move")
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        snapshot.root();
    }

    fn ending(&self) -> Ending {
        Ending::Limit(format!("line {} has a statement that the revision of 03-31 lacks", self.0))
    }
}
