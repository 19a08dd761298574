//! What the generator can leave out or put in.

use twinstep_core::Feature;

use crate::syntax::Revision;

pub const CONCURRENCY: &str = "concurrency";
pub const ALWAYS_CONCURRENT: &str = "always-concurrent";
/// Without it, programs are legal in both revisions.
pub const REVISION_SPECIFIC: &str = "revision-specific";
pub const ERRORS: &str = "errors";
pub const FINALIZERS: &str = "finalizers";
pub const RESHAPING: &str = "reshaping";
pub const MERGING: &str = "merging";
pub const CONDITIONS: &str = "conditions";
pub const WAITING_SENDS: &str = "waiting-sends";
pub const BUSY_FINALIZERS: &str = "busy-finalizers";
pub const FORBIDDEN_CHANGES: &str = "forbidden-changes";
pub const TYPE_ERRORS: &str = "type-errors";
pub const TAILS: &str = "tails";

pub fn features(revision: Revision) -> Vec<Feature> {
    let mut features = vec![
        Feature::on(ERRORS, "statements that fail on purpose"),
        Feature::on(FINALIZERS, "`final` methods"),
        Feature::on(BUSY_FINALIZERS, "among those, finalizers that do more than read"),
        Feature::on(RESHAPING, "`merge`, `freeze` and `extract`"),
        Feature::on(MERGING, "among those, `merge` and `extract`"),
        Feature::on(TYPE_ERRORS, "among the errors, those of types and of numbers of operands"),
        Feature::on(
            FORBIDDEN_CHANGES,
            "among the errors, a reader's changes and a refused `freeze`",
        ),
        Feature::on(REVISION_SPECIFIC, "what the other revision would reject"),
        Feature::on(TAILS, "recursion, and now and then a very large structure"),
    ];
    if revision == Revision::April08 {
        features.push(Feature::on(CONDITIONS, "`raise`, `throw`, and going on after an error"));
        features.push(Feature::on(CONCURRENCY, "cowns and behaviours"));
        features
            .push(Feature::on(WAITING_SENDS, "captures of a region that is held otherwise too"));
        features.push(Feature::off(ALWAYS_CONCURRENT, "a `when` in every program"));
    }
    features
}
