//! The tree, its text form and the static checks.

mod check;
mod lex;
mod parse;
mod print;
mod tree;
mod walk;

pub use check::check;
pub use tree::*;

/// How deep blocks, or the parts of a type, may nest. It bounds every recursion over the tree.
pub const NESTING_LIMIT: usize = 100;

/// Why a text is not a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub position: Position,
    pub message: String,
}

fn reject<T>(position: Position, message: impl Into<String>) -> Result<T, SyntaxError> {
    Err(SyntaxError { position, message: message.into() })
}

/// Reads a program, and checks it under the revision that its header selects.
///
/// # Errors
/// The first thing that keeps the machines from running it.
pub fn parse(source: &str) -> Result<Program, SyntaxError> {
    let program = parse::program(source)?;
    check(&program, program.revision)?;
    Ok(program)
}
