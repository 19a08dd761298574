//! How values read in outputs and outcomes.

use std::fmt;

use twinstep_core::snapshot::Node;
use twinstep_core::{Outcome, Snapshot, Symbol};

use super::{key, kind};
use crate::syntax::{Condition, ErrorValue, Primitive};

/// As much of a value as its text shows.
#[derive(Clone, Copy, Debug)]
pub enum Shown {
    Primitive(Primitive),
    /// An error, and the line of the statement that made it.
    Error(ErrorValue, u32),
    /// An object of this type.
    Object(Symbol),
    /// A reference to this field.
    Reference(Symbol),
    Cown,
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Primitive(primitive) => write!(f, "{primitive}"),
            Self::Error(error, _) => f.write_str(error.text()),
            Self::Object(type_id) => write!(f, "{type_id}"),
            Self::Reference(field) => write!(f, "ref {field}"),
            Self::Cown => f.write_str("cown"),
        }
    }
}

fn prefix(condition: Condition) -> &'static str {
    match condition {
        Condition::Return => "",
        Condition::Raise => "raise ",
        Condition::Throw => "throw ",
    }
}

/// The output of the step in which `main` returns.
pub fn result_output(condition: Condition, value: Shown) -> String {
    format!("result {}{value}", prefix(condition))
}

/// The output of the step that starts the finalizer of the object with this number.
pub fn finalizer_output(type_id: Symbol, number: u32) -> String {
    format!("final {type_id}#{number}")
}

/// The outcome of a complete run. `content` is given if `value` is a cown, and is what that holds.
pub fn outcome(condition: Condition, value: Shown, content: Option<Shown>) -> Outcome {
    match (condition, value, content) {
        (Condition::Throw, Shown::Error(error, line), _) => Outcome::error(error.text(), line),
        (_, _, Some(content)) => Outcome::value(format!("{}cown({content})", prefix(condition))),
        (_, _, None) => Outcome::value(format!("{}{value}", prefix(condition))),
    }
}

/// Appends the numbers that [`finalizer_output`] may yet show: those of the objects of the types
/// that have a `final` method, and the next. They are not compared.
pub fn numbers_to_show(state: &Snapshot, types: &[Symbol], next: u32, words: &mut Vec<u64>) {
    let is_due = |node: &Node<'_>| {
        node.kind() == kind::OBJECT
            && node.attr(key::FINALIZED).is_none()
            && node.symbol(key::TYPE).is_some_and(|name| types.contains(&name))
    };
    if !types.is_empty() {
        words.extend(state.nodes().filter(is_due).filter_map(Node::age).chain([next.into()]));
    }
}
