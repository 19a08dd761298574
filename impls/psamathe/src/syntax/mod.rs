//! The syntax tree, with its parser and printer.

mod declared;
pub mod forms;
mod infer;
mod lex;
mod parse;
mod parse_types;
mod print;
mod spelling;
mod tree;
mod types;
mod walk;

pub use declared::{Declared, Named};
pub use parse::{MAX_NESTING, parse};
pub use spelling::{SUCCESS, Spelling};
pub use tree::*;
pub use twinstep_core::lex::Position;
pub use types::*;
