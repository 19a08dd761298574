//! The tree, its text form and the static checks.

mod tree;

pub use tree::*;
