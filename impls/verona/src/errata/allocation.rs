//! The errata of allocation and counting.

use twinstep_core::Symptom::{Breaks, Leaks, UsesAfterFree};

use super::{Entry, Evidence};
use crate::invariants::{OBJECT_RC, WF_REGIONUNIQUE, WF_STACKLOCAL};

pub const NEW_UNCHECKED: Entry = Entry {
    name: "new-unchecked",
    rule: "[new heap], [new region]",
    problem: "Neither rule has a `safe_store` premise, so a region can be given a frame object, \
         or a region that has a parent already.",
    repair: "Require `safe_store` of every field, as [new stack] does in 04-08; for a fresh \
         region, in `χ[ρ↦R]`.",
    evidence: witnessed!("new-unchecked", April08: Breaks(WF_STACKLOCAL), March31: Breaks(WF_STACKLOCAL)),
};

pub const NEW_NO_PARENT: Entry = Entry {
    name: "new-no-parent",
    rule: "[new heap], [new region]",
    problem: "A field that points into another region does not make that region a child, and \
         stays in its `stack_rc`.",
    repair: "After allocating, apply `region_add_parent` and then `region_stack_dec` to each \
         field.",
    evidence: witnessed!("new-no-parent", April08: Breaks(WF_REGIONUNIQUE), March31: Breaks(WF_REGIONUNIQUE)),
};

pub const NEW_SAME_CHILD_TWICE: Entry = Entry {
    name: "new-same-child-twice",
    rule: "[new heap], [new region]",
    problem: "Each field is safe to store on its own, so two fields can point into one child \
         region.",
    repair: "Fail with `BadStore` if two fields point into the same other region.",
    evidence: witnessed!("new-same-child-twice", April08: Breaks(WF_REGIONUNIQUE), March31: Breaks(WF_REGIONUNIQUE)),
};

pub const COUNT_STAYS_ONE: Entry = Entry {
    name: "count-stays-one",
    rule: "dec, region_stack_dec",
    problem: "The last decrement queues the object or region but leaves its count at 1, with no \
         holder.",
    repair: "Always subtract, and queue at 0.",
    evidence: witnessed!("count-stays-one", April08: Breaks(OBJECT_RC), March31: Breaks(OBJECT_RC)),
};

pub const FIELDS_NEVER_RELEASED: Entry = Entry {
    name: "fields-never-released",
    rule: "free, [collect object]",
    problem: "Nothing calls `free`, so what a collected object held is never counted off.",
    repair: "Delete `free`. Collecting an object applies `region_remove_parent` and `dec` to \
         each field, and queues a region left with no holder.",
    evidence: witnessed!("fields-never-released", April08: Leaks),
};

pub const REF_ERROR_LEAK: Entry = Entry {
    name: "ref-error-leak",
    rule: "[ref bad-target], [ref bad-field]",
    problem: "Both remove `y` from the frame without counting it off.",
    repair: "Keep `y`; the `return` that follows drops it.",
    evidence: witnessed!("ref-error-leak", April08: Leaks, March31: Leaks),
};

pub const FRAME_OBJECTS_LEAK: Entry = Entry {
    name: "frame-objects-leak",
    rule: "[return]",
    problem: "Popping a frame leaves its objects in the heap, unfinalized, with all that they \
         hold. A later frame with the same id adopts them.",
    repair: "Before popping, run their finalizers; then release their fields and remove them.",
    evidence: witnessed!("frame-objects-leak", April08: Leaks, March31: Leaks),
};

pub const RECOUNT_MISSES_HOLDERS: Entry = Entry {
    name: "recount-misses-holders",
    rule: "calc_stack_rc, calc_heap_rc",
    problem: "The recount sees no reference in a variable and no field of a frame object (in \
         04-08, no cown or capture either), so it comes out too low.",
    repair: "Count every holder.",
    evidence: witnessed!("recount-misses-holders", April08: UsesAfterFree, March31: UsesAfterFree),
};
