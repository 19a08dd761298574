//! Verona's real interpreter, sylvanc/verona-bc at 0cc66f8b: its input language VIR, and the side
//! `verona-bc:DIR`. `docs/languages/verona-bc.md` describes the mapping.

mod answer;
mod body;
mod differences;
mod names;
mod print;
mod side;

pub use print::print;
pub use side::{NAME, VeronaBc};

use twinstep_core::Format;

use crate::generate::features::{
    BUSY_FINALIZERS, CONDITIONS, FORBIDDEN_CHANGES, MERGING, TYPE_ERRORS, WAITING_SENDS,
};

/// The generator features that VIR cannot express, or that verona-bc treats otherwise on purpose.
const LEFT_OUT: &[&str] =
    &[BUSY_FINALIZERS, CONDITIONS, FORBIDDEN_CHANGES, MERGING, TYPE_ERRORS, WAITING_SENDS];

/// What the program prints on the line before the result of `main`.
const RESULT_MARK: &str = "7777777777";

pub fn format() -> Format {
    let mut format = Format::new("vir", "vir");
    format.unsupported_features = LEFT_OUT;
    format
}
