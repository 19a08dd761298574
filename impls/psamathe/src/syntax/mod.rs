//! The syntax tree, with its parser and printer.

mod declared;
mod infer;
mod lex;
mod parse;
mod parse_types;
mod print;
mod tree;
mod types;
mod walk;

pub use declared::{Declared, Named};
pub use parse::parse;
pub use tree::*;
pub use twinstep_core::lex::Position;
pub use types::*;
