//! The errata of merge, freeze and extract.

use twinstep_core::Symptom::{Breaks, Differs, Leaks, UsesAfterFree};

use super::{Entry, Evidence};
use crate::invariants::{OBJECT_RC, WF_REGIONTREE, WF_REGIONUNIQUE};
use crate::syntax::Revision::April08;

pub const MERGE_INTO_DESCENDANT: Entry = Entry {
    name: "merge-into-descendant",
    rule: "[merge]",
    problem: "A region can be merged into one of its own descendants, which makes the parents a \
         cycle. 03-31 had the premise that forbids it.",
    repair: "Require `¬is_ancestor(χ, ρ₁, ρ₀)`.",
    evidence: witnessed!("merge-into-descendant", April08: Breaks(WF_REGIONTREE)),
};

pub const MERGE_ORPHANS_CHILDREN: Entry = Entry {
    name: "merge-orphans-children",
    rule: "[merge]",
    problem: "The children of `ρ₁` keep it as their parent after it is removed.",
    repair: "Make `ρ₀` their parent.",
    evidence: witnessed!("merge-orphans-children", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const MERGE_ALIASES: Entry = Entry {
    name: "merge-aliases",
    rule: "[merge]",
    problem: "It binds `x` to the value of `y` and keeps `y`: two variables share one count.",
    repair: "Consume `y`, as [freeze true] and [extract] do.",
    evidence: witnessed!("merge-aliases", April08: UsesAfterFree),
};

pub const MERGE_STALE_COUNTS: Entry = Entry {
    name: "merge-stale-counts",
    rule: "[merge]",
    problem: "Objects of an uncounted region enter a `RegionRC` with the count that they were \
         born with.",
    repair: "Recount them, as freezing does.",
    evidence: witnessed!("merge-stale-counts", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const RECOUNT_ZERO_LEAKS: Entry = Entry {
    name: "recount-zero-leaks",
    rule: "calc_rc",
    problem: "Garbage in an uncounted region gets the count 0 when it is frozen, and is never \
         queued.",
    repair: "Queue each object that is recounted to 0.",
    evidence: witnessed!("recount-zero-leaks", April08: Leaks, March31: Leaks),
};

pub const EXTRACT_INTERNAL_EDGES: Entry = Entry {
    name: "extract-internal-edges",
    rule: "[extract]",
    problem: "The blocking edges are sought among all members, those of `ιs` too, so only an \
         object with no field into its own region can be extracted.",
    repair: "Only a holder outside `ιs` blocks.",
    evidence: witnessed!("extract-internal-edges", April08: Differs, March31: Differs),
};

pub const EXTRACT_MISSES_EDGES: Entry = Entry {
    name: "extract-misses-edges",
    rule: "[extract]",
    problem: "It overlooks the parent's edge and every reference (in 04-08, a cown's or a \
         capture's edge too). They then point into a region that is not their child.",
    repair: "Any holder outside `ιs` that is not on the stack blocks. Reparent the children that \
         are held through references too.",
    evidence: witnessed!("extract-misses-edges", April08: Breaks(WF_REGIONUNIQUE), March31: Breaks(WF_REGIONUNIQUE)),
};

pub const EXTRACT_LEAVES_HUSK: Entry = Entry {
    name: "extract-leaves-husk",
    rule: "[extract]",
    problem: "If all the stack holders move to the new region, the old one has no parent and a \
         `stack_rc` of 0, and is never queued.",
    repair: "Queue it.",
    evidence: witnessed!("extract-leaves-husk", April08: Leaks, March31: Leaks),
};

pub const READONLY_RESHAPED: Entry = Entry {
    name: "readonly-reshaped",
    rule: "[new heap], [merge], [extract]",
    problem: "None checks `readonly`, so a reader can allocate in, merge into or extract from a \
         region that other readers share, while its counts are not kept.",
    repair: "Fail with `BadTarget` on a readonly operand.",
    evidence: witnessed!("readonly-reshaped", April08: Breaks(OBJECT_RC)),
};

pub const MERGE_PROSE: Entry = Entry {
    name: "merge-prose",
    rule: "Merge",
    problem: "The text says that a child can be merged into its parent, as in 03-31. The rule \
         requires `parent(χ, ρ₁) = None`.",
    repair: "Change the text, or restore the premise of 03-31.",
    evidence: Evidence::Argued(
        &[April08],
        "The machines follow the rule. `--right verona-0331:naive` shows the difference.",
    ),
};
