//! The syntax tree, with its parser and printer.

mod comments;
mod forms;
mod lex;
mod parse;
mod print;
mod tree;

pub use comments::Comments;
pub use forms::all_forms;
pub use parse::parse;
pub use print::print;
pub use tree::*;
