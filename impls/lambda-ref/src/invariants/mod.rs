//! Progress and preservation, with store typing (theorems 13.5.7 and 13.5.3 of the book).
//! They say nothing of a program that has no type.

mod types;
mod typing;

use crate::check::{type_of, types_as_written};
use crate::observe::{key, kind};
use crate::syntax::Tree;
use twinstep_core::snapshot::{Node, Value};
use twinstep_core::{Ending, Invariants, Observation, Snapshot, Violation};
use types::{Id, Shape};
use typing::{Typed, Typing};

pub const PROGRESS: &str = "progress";
pub const PRESERVATION: &str = "preservation";
pub const STORE_TYPING: &str = "store_typing";

pub struct Checker {
    /// Whether programs are typed with the spec file's unsound lookup.
    sees_shadowed_bindings: bool,
    typing: Typing,
    program_type: Option<Id>,
    /// The types that the unsound lookup gives the program. Snapshots have no names to shadow, so
    /// these are held against the result alone.
    promised: Vec<Id>,
    shape: u64,
}

impl Checker {
    pub fn new(sees_shadowed_bindings: bool) -> Self {
        let typing = Typing::new();
        Self { sees_shadowed_bindings, typing, program_type: None, promised: Vec::new(), shape: 0 }
    }

    /// What is wrong, unless `found` is `wanted`.
    fn mismatch(&self, state: &Snapshot, found: Typed, wanted: Id) -> Option<String> {
        let text = |id| self.typing.types.tree(id);
        match found {
            Ok(found) if found == wanted => None,
            Ok(found) => Some(format!("has the type {}, not {}", text(found), text(wanted))),
            Err(node) => Some(untyped(state, node)),
        }
    }

    /// Extends Σ by the new cells, and checks Σ ⊢ μ.
    fn check_store(&mut self, state: &Snapshot) -> Option<String> {
        let known = self.typing.sigma.len();
        let (mut kept, mut new) = (0, None);
        let cells = (0..state.node_count()).map(|at| state.at(at));
        for cell in cells.filter(|node| node.kind() == kind::CELL) {
            if self.typing.content_type(cell).is_some() {
                kept += 1;
            } else if new.replace(cell).is_some() {
                return Some("one step made two cells".to_owned());
            }
        }
        if kept != known {
            return Some(format!("Σ has {known} locations, and the store has {kept} of them"));
        }
        if let Some(cell) = new {
            let is_newest = |age: &u64| self.typing.sigma.last().is_none_or(|(last, _)| last < age);
            let Some(age) = cell.age().filter(is_newest) else {
                return Some(format!("the new {} needs an age above the others", cell.name()));
            };
            match self.typing.closed(state, cell, cell.attr(key::VALUE)) {
                Ok(content) => self.typing.sigma.push((age, content)),
                Err(node) => return Some(format!("{} {}", cell.name(), untyped(state, node))),
            }
        }
        let cells = (0..state.node_count()).map(|at| state.at(at));
        cells.filter(|node| node.kind() == kind::CELL).find_map(|cell| {
            let found = self.typing.closed(state, cell, cell.attr(key::VALUE));
            let problem = self.mismatch(state, found, self.typing.content_type(cell)?)?;
            Some(format!("the content of {} {problem}", cell.name()))
        })
    }
}

fn untyped(state: &Snapshot, node: usize) -> String {
    format!("has no type: no rule types {}", state.at(node).name())
}

fn is_value(state: &Snapshot, root: Node<'_>) -> bool {
    match root.attr(key::TERM) {
        Some(Value::Node(index)) => matches!(state.at(index).kind(), kind::ABS | kind::CELL),
        leaf => leaf.is_some(),
    }
}

impl Invariants<Tree> for Checker {
    fn start(&mut self, program: &Tree) {
        let types = &mut self.typing.types;
        types.clear();
        self.typing.sigma.clear();
        self.program_type = type_of(&mut Vec::new(), program).ok().map(|ty| types.of(&ty));
        if self.sees_shadowed_bindings {
            let promised = types_as_written(&mut Vec::new(), program);
            self.promised = promised.iter().map(|ty| types.of(ty)).collect();
        }
    }

    fn check(&mut self, seen: &Observation<'_>, broken: &mut Vec<Violation>) {
        let (state, root) = (seen.state, seen.state.root_node());
        let mut report = |invariant, problem: Option<String>| {
            broken.extend(problem.map(|detail| Violation::new(invariant, detail)));
        };
        let is_over = matches!(seen.ending, Some(Ending::Done(_)));
        let depth = seen.step.map_or(0, |step| step.depth.min(7));
        self.shape = u64::from(depth) << 8 | self.typing.sigma.len().min(5) as u64;
        if let Some(wanted) = self.program_type {
            report(STORE_TYPING, self.check_store(state));
            let found = self.typing.closed(state, root, root.attr(key::TERM));
            let mut problem = self.mismatch(state, found, wanted);
            if is_over && self.typing.types.shape(wanted) == Shape::Base {
                let mut promised = self.promised.iter();
                problem =
                    problem.or_else(|| promised.find_map(|ty| self.mismatch(state, found, *ty)));
            }
            report(PRESERVATION, problem.map(|problem| format!("the term {problem}")));
        }
        let is_typed = self.program_type.is_some() || !self.promised.is_empty();
        if is_typed && is_over && !is_value(state, root) {
            report(PROGRESS, Some("the term is no value, and no rule applies".to_owned()));
        }
    }

    fn shape(&self) -> Option<u64> {
        Some(self.shape)
    }
}
