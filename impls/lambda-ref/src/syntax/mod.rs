//! The syntax tree, with its parser and printer.

pub mod forms;
mod lex;
mod parse;
mod print;
mod spelling;
mod tree;

pub use parse::parse;
pub use print::print;
pub use spelling::Spelling;
pub use tree::{Form, Term, Tree, Type};
