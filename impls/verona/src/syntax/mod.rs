//! The syntax tree, with its parser and printer.

pub mod forms;
mod lex;
mod parse;
mod print;
mod tree;
mod walk;

use twinstep_core::Rejection;

pub use parse::parse;
pub use tree::*;
pub use twinstep_core::lex::Position;
pub use walk::reachable;

/// How deep blocks, or the parts of a type, may nest. It bounds every recursion over the tree.
pub const NESTING_LIMIT: usize = 100;

/// Says why a text is not a program.
pub fn reject<T>(position: Position, message: impl Into<String>) -> Result<T, Rejection> {
    Err(position.reject("syntax", message))
}
