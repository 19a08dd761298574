//! Terms and types: their trees, their text and the typing rules.

mod lex;
mod parse;
mod print;
mod tree;
pub mod typing;

pub use parse::parse;
pub use print::print;
pub use tree::{Form, Term, Tree, Type};
