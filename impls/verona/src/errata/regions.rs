//! The errata of merge, freeze and extract.

use twinstep_core::Severity::{Critical, Editorial, Major, Minor};
use twinstep_core::Symptom::{Breaks, Dangles, Fails, Leaks, UsesAfterFree, WrongResult};

use super::entry::{Entry, Evidence};
use crate::invariants::{OBJECT_RC, WF_REGIONTREE, WF_REGIONUNIQUE};

pub const MERGE_INTO_DESCENDANT: Entry = Entry {
    name: "merge-into-descendant",
    rule: "[merge]",
    april: &[(1042, 1042)],
    march: &[],
    severity: Major,
    effect: "A region can become its own ancestor",
    problem: "A region can be merged into one of its own descendants, which makes the parents a \
         cycle. 03-31 had the premise that forbids it.",
    repair: "Require `¬is_ancestor(χ, ρ₁, ρ₀)`.",
    credit: "",
    evidence: witnessed!("merge-into-descendant", April08: Breaks(WF_REGIONTREE)),
};

pub const MERGE_ORPHANS_CHILDREN: Entry = Entry {
    name: "merge-orphans-children",
    rule: "[merge]",
    april: &[(1043, 1047)],
    march: &[(748, 752)],
    severity: Major,
    effect: "The children of a merged region keep a parent that is gone",
    problem: "The children of `ρ₁` keep it as their parent after it is removed.",
    repair: "Make `ρ₀` their parent.",
    credit: "",
    evidence: witnessed!("merge-orphans-children", April08: Dangles, March31: Dangles),
};

pub const MERGE_ALIASES: Entry = Entry {
    name: "merge-aliases",
    rule: "[merge]",
    april: &[(1047, 1047)],
    march: &[],
    severity: Critical,
    effect: "Every merge leaves two variables with one count, so dropping one can free the other's object",
    problem: "It binds `x` to the value of `y` and keeps `y`, without `inc` or `region_stack_inc`.",
    repair: "Consume `y`, as [freeze true] and [extract] do.",
    credit: "",
    evidence: witnessed!("merge-aliases", April08: UsesAfterFree),
};

pub const MERGE_STALE_COUNTS: Entry = Entry {
    name: "merge-stale-counts",
    rule: "[merge]",
    april: &[(1043, 1045)],
    march: &[(748, 750)],
    severity: Major,
    effect: "Merging an uncounted region into a counted one can free a live object",
    problem: "Objects of an uncounted region enter a `RegionRC` with the count that they were born \
         with.",
    repair: "Recount them, as freezing does.",
    credit: "",
    evidence: witnessed!("merge-stale-counts", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const RECOUNT_ZERO_LEAKS: Entry = Entry {
    name: "recount-zero-leaks",
    rule: "calc_rc",
    april: &[(442, 443)],
    march: &[(307, 308)],
    severity: Minor,
    effect: "Garbage that is frozen is never freed",
    problem: "Garbage in an uncounted region gets the count 0 when it is frozen, and is never \
         queued.",
    repair: "Queue each object that is recounted to 0.",
    credit: "",
    evidence: witnessed!("recount-zero-leaks", April08: Leaks, March31: Leaks),
};

pub const EXTRACT_INTERNAL_EDGES: Entry = Entry {
    name: "extract-internal-edges",
    rule: "[extract]",
    april: &[(1093, 1094), (1116, 1117)],
    march: &[(797, 798)],
    severity: Major,
    effect: "An object that points at another of its region cannot be extracted",
    problem: "The blocking edges are sought among all members, those of `ιs` too, so only an \
         object with no field into its own region can be extracted.",
    repair: "Only a holder outside `ιs` blocks.",
    credit: "",
    evidence: witnessed!("extract-internal-edges", April08: Fails("BadTarget"), March31: WrongResult),
};

pub const EXTRACT_MISSES_EDGES: Entry = Entry {
    name: "extract-misses-edges",
    rule: "[extract]",
    april: &[(1093, 1097)],
    march: &[(797, 801)],
    severity: Major,
    effect: "An extracted region can be held from outside and have no parent",
    problem: "It overlooks the parent's edge and every reference (in 04-08, a cown's or a \
         capture's edge too). They then point into a region that is not their child.",
    repair: "Any holder outside `ιs` that is not on the stack blocks. Reparent the children that \
         are held through references too.",
    credit: "",
    evidence: witnessed!("extract-misses-edges", April08: Breaks(WF_REGIONUNIQUE), March31: Breaks(WF_REGIONUNIQUE)),
};

pub const EXTRACT_LEAVES_HUSK: Entry = Entry {
    name: "extract-leaves-husk",
    rule: "[extract]",
    april: &[(1099, 1099)],
    march: &[(803, 803)],
    severity: Minor,
    effect: "The region that `extract` leaves behind may never be freed",
    problem: "If all the stack holders move to the new region, the old one has no parent and a \
         `stack_rc` of 0, and is never queued.",
    repair: "Queue it.",
    credit: "",
    evidence: witnessed!("extract-leaves-husk", April08: Leaks, March31: Leaks),
};

pub const READONLY_RESHAPED: Entry = Entry {
    name: "readonly-reshaped",
    rule: "[new heap], [merge], [extract]",
    april: &[(688, 689), (1038, 1041), (1089, 1090)],
    march: &[],
    severity: Major,
    effect: "A reader can change a region that other readers share",
    problem: "None checks `readonly`, so a reader can allocate in, merge into or extract from a \
         region that other readers share, while its counts are not kept.",
    repair: "Fail with `BadTarget` on a readonly operand.",
    credit: "",
    evidence: witnessed!("readonly-reshaped", April08: Breaks(OBJECT_RC)),
};

pub const MERGE_PROSE: Entry = Entry {
    name: "merge-prose",
    rule: "Merge",
    april: &[(1031, 1031), (1042, 1042)],
    march: &[],
    severity: Editorial,
    effect: "The text and the rule disagree on merging a child",
    problem: "The text says that a child can be merged into its parent, as in 03-31. The rule \
         requires `parent(χ, ρ₁) = None`.",
    repair: "Change the text, or restore the premise of 03-31.",
    credit: "",
    evidence: Evidence::Argued(
        "The machines follow the rule. `--right verona-0331:naive` shows the difference.",
    ),
};
