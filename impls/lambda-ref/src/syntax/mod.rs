//! The syntax tree, with its parser and printer.

mod forms;
mod lex;
mod parse;
mod print;
mod tree;

pub use parse::parse;
pub use print::print;
pub use tree::{Form, Term, Tree, Type};
