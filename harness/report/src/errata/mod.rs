//! Reports on the errata of a spec, for an author with ten minutes.

mod html;
mod markdown;
mod wording;

pub use html::html;
pub use markdown::markdown;
pub use wording::standing;

use twinstep_core::Erratum;
use twinstep_core::engine::Replayed;

/// An erratum, with the replay of its witness if it has one. Reports take them worst first.
pub type Entry<'a> = (&'a Erratum, Option<&'a Replayed>);

/// Adds the parts of the page that only errata have.
pub(crate) fn add_templates(environment: &mut minijinja::Environment<'_>) {
    for (name, source) in [
        ("errata/notes.html", include_str!("notes.html")),
        ("errata/overview.html", include_str!("overview.html")),
        ("errata/prose.html", include_str!("prose.html")),
    ] {
        environment.add_template(name, source).expect("the built-in templates parse");
    }
}
