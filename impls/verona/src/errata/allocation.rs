//! The errata of allocation and counting.

use twinstep_core::Severity::{Critical, Major, Minor};
use twinstep_core::Symptom::{Breaks, Leaks, UsesAfterFree};

use super::entry::{Entry, Evidence};
use crate::invariants::{OBJECT_RC, WF_REGIONUNIQUE, WF_STACKLOCAL};

pub const NEW_UNCHECKED: Entry = Entry {
    name: "new-unchecked",
    rule: "[new heap], [new region]",
    april: &[(686, 694), (716, 723)],
    march: &[(488, 502)],
    severity: Major,
    effect: "A region can hold a frame's object, or another region's child",
    problem: "Neither rule has a `safe_store` premise, so a region can be given a frame object, or \
         a region that has a parent already.",
    repair: "Require `safe_store` of every field, as [new stack] does in 04-08; for a fresh \
         region, in `χ[ρ↦R]`.",
    credit: "",
    evidence: witnessed!("new-unchecked", April08: Breaks(WF_STACKLOCAL), March31: Breaks(WF_STACKLOCAL)),
};

pub const NEW_NO_PARENT: Entry = Entry {
    name: "new-no-parent",
    rule: "[new heap], [new region]",
    april: &[(686, 694), (716, 723)],
    march: &[(488, 502)],
    severity: Critical,
    effect: "A region that is given to `new` never becomes a child, and is never freed",
    problem: "A field that points into another region does not make that region a child, and stays \
         in its `stack_rc`.",
    repair: "After allocating, apply `region_add_parent` and then `region_stack_dec` to each \
         field.",
    credit: "",
    evidence: witnessed!("new-no-parent", April08: Breaks(WF_REGIONUNIQUE), March31: Breaks(WF_REGIONUNIQUE)),
};

pub const NEW_SAME_CHILD_TWICE: Entry = Entry {
    name: "new-same-child-twice",
    rule: "[new heap], [new region]",
    april: &[(701, 706), (725, 729)],
    march: &[(488, 502)],
    severity: Major,
    effect: "One `new` can make two edges into one region",
    problem: "Each field is safe to store on its own, so two fields can point into one child \
         region.",
    repair: "Fail with `BadStore` if two fields point into the same other region.",
    credit: "",
    evidence: witnessed!("new-same-child-twice", April08: Breaks(WF_REGIONUNIQUE), March31: Breaks(WF_REGIONUNIQUE)),
};

pub const COUNT_STAYS_ONE: Entry = Entry {
    name: "count-stays-one",
    rule: "dec, region_stack_dec",
    april: &[(490, 495), (547, 547)],
    march: &[(351, 356), (386, 386)],
    severity: Minor,
    effect: "A count stays at 1 after its last holder has gone",
    problem: "The last decrement queues the object or region, and leaves its count at 1 with no \
         holder. By itself that harms no program; the harm is `finalizer-requeues`.",
    repair: "Always subtract, and queue at 0.",
    credit: "",
    evidence: witnessed!("count-stays-one", April08: Breaks(OBJECT_RC), March31: Breaks(OBJECT_RC)),
};

pub const FIELDS_NEVER_RELEASED: Entry = Entry {
    name: "fields-never-released",
    rule: "free, [collect object]",
    april: &[(605, 610), (1159, 1162)],
    march: &[],
    severity: Critical,
    effect: "Whatever a freed object held is never freed",
    problem: "Nothing calls `free`, so what a collected object held is never counted off.",
    repair: "Delete `free`, and let collecting an object apply `dec` to each field.",
    credit: "The authors plan to call `free_fields` after finalizing, at line 605.",
    evidence: witnessed!("fields-never-released", April08: Leaks),
};

pub const REF_ERROR_LEAK: Entry = Entry {
    name: "ref-error-leak",
    rule: "[ref bad-target], [ref bad-field]",
    april: &[(773, 782)],
    march: &[(540, 551)],
    severity: Minor,
    effect: "A failed `ref` leaks its operand",
    problem: "Both remove `y` from the frame without counting it off.",
    repair: "Keep `y`; the `return` that follows drops it.",
    credit: "",
    evidence: witnessed!("ref-error-leak", April08: Leaks, March31: Leaks),
};

pub const FRAME_OBJECTS_LEAK: Entry = Entry {
    name: "frame-objects-leak",
    rule: "[return]",
    april: &[(946, 946), (961, 961)],
    march: &[(671, 671)],
    severity: Major,
    effect: "A frame's objects are never finalized or freed",
    problem: "Popping a frame leaves its objects in the heap, unfinalized, with all that they \
         hold. A later frame with the same id adopts them.",
    repair: "Before popping, run their finalizers; then release their fields and remove them.",
    credit: "",
    evidence: witnessed!("frame-objects-leak", April08: Leaks, March31: Leaks),
};

pub const RECOUNT_MISSES_HOLDERS: Entry = Entry {
    name: "recount-misses-holders",
    rule: "calc_stack_rc, calc_heap_rc",
    april: &[(436, 466), (1098, 1098)],
    march: &[(307, 330), (802, 802)],
    severity: Major,
    effect: "Freezing an uncounted region can free an object that is still held",
    problem: "The recount sees no reference in a variable and no field of a frame object (in \
         04-08, no cown or capture either), so it comes out too low.",
    repair: "Let `calc_rc` count every holder, and [extract] every variable and field of a \
         frame's object.",
    credit: "",
    evidence: witnessed!("recount-misses-holders", April08: UsesAfterFree, March31: UsesAfterFree),
};
