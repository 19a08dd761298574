//! The syntax tree, with its parser and printer.

mod infer;
mod lex;
mod parse;
mod parse_types;
mod print;
mod tree;
mod types;
mod walk;

pub use parse::parse;
pub use tree::*;
pub use types::*;

impl Position {
    pub fn reject(self, kind: &str, message: impl Into<String>) -> twinstep_core::Rejection {
        twinstep_core::Rejection::new(kind, self.line, self.column, message)
    }
}
