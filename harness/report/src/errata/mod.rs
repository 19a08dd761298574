//! Reports on the errata of a spec, for its author.

mod html;
mod markdown;
mod wording;

pub use html::html;
pub use markdown::markdown;
pub use wording::standing;
