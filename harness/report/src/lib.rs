//! Renders Twinstep's results for terminals, CI systems and browsers. It knows no language.
//!
//! This crate serves `twinstep-command`. Its functions are not a public API; what they print is.

pub mod dot;
pub mod errata;
pub mod html;
pub mod json;
pub mod junit;
pub mod markdown;
pub mod terminal;
mod words;

pub use words::printable;
