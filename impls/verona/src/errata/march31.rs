//! The errata of the revision of 03-31 alone.

use twinstep_core::Symptom::{Breaks, Differs, Leaks, Sticks, UsesAfterFree};

use super::{Entry, Evidence};
use crate::invariants::{OBJECT_RC, WF_REGIONUNIQUE};
use crate::syntax::Revision::March31;

pub const INC_REF_DECREMENTS: Entry = Entry {
    name: "inc-ref-decrements",
    rule: "inc",
    problem: "`inc` of a reference calls `dec`, so duplicating a reference frees its target.",
    repair: "Call `inc` (done upstream in f0982ff4).",
    evidence: witnessed!("inc-ref-decrements", March31: UsesAfterFree),
};

pub const ANCESTOR_VACUOUS: Entry = Entry {
    name: "ancestor-vacuous",
    rule: "is_ancestor",
    problem: "The ∀ holds of a region with no parents, so the test is always true. No region can \
         be stored in another, every merge fails, and a freeze takes every region, even one \
         that is queued, whose id then dangles.",
    repair: "Use ∃ (done upstream in 7fd2b164).",
    evidence: witnessed!("ancestor-vacuous", March31: UsesAfterFree),
};

pub const REMOVE_PARENT_SWAPPED: Entry = Entry {
    name: "remove-parent-swapped",
    rule: "region_remove_parent",
    problem: "It takes the child out of the holder's parents, so a region that is swapped out of \
         a field keeps its parent.",
    repair: "Swap `ρ` and `ρ′` (done upstream in 243405fb).",
    evidence: witnessed!("remove-parent-swapped", March31: Breaks(WF_REGIONUNIQUE)),
};

pub const NEW_HEAP_UNCOUNTED: Entry = Entry {
    name: "new-heap-uncounted",
    rule: "[new heap]",
    problem: "The new variable is not added to `stack_rc`, so dropping it frees the region under \
         its other variables.",
    repair: "Add 1 to `stack_rc` (done upstream in 8ec1b92e).",
    evidence: witnessed!("new-heap-uncounted", March31: UsesAfterFree),
};

pub const CONDITION_LOST: Entry = Entry {
    name: "condition-lost",
    rule: "[return]",
    problem: "The callee's condition is not passed to the caller, so `checkblock` and `checkfunc` \
         never see a raise or a throw.",
    repair: "Copy it (done upstream in b441b5ed).",
    evidence: witnessed!("condition-lost", March31: Differs),
};

pub const RETURN_TYPE_UNBOUND: Entry = Entry {
    name: "return-type-unbound",
    rule: "[return], [return bad-type]",
    problem: "`F` is not in scope.",
    repair: "Keep the result type in the frame (done upstream in 8ec1b92e and f0982ff4).",
    evidence: Evidence::Argued(&[March31], "As written no function can return."),
};

pub const NEWOBJECT_ARGS_SWAPPED: Entry = Entry {
    name: "newobject-args-swapped",
    rule: "newobject",
    problem: "`typetest` is given the type in place of the value, and the value in place of the \
         type.",
    repair: "Swap them (done upstream in f0982ff4).",
    evidence: Evidence::Argued(
        &[March31],
        "As written the premise has no meaning, so no object with a field can be made.",
    ),
};

pub const PRIMITIVES_NOT_IDS: Entry = Entry {
    name: "primitives-not-ids",
    rule: "typeof",
    problem: "For a primitive it gives a descriptor, which `typetest` and dynamic calls then look \
         up as an id.",
    repair: "Let `P.primitives` give ids (done upstream in 8ec1b92e).",
    evidence: Evidence::Argued(&[March31], "As written no test of a primitive has a value."),
};

pub const REF_TYPE_FROM_CONTENT: Entry = Entry {
    name: "ref-type-from-content",
    rule: "typeof",
    problem: "A reference's type follows the value now in the field, so it changes with each \
         store, and has no value for a field that refers to itself.",
    repair: "Use the declared type of the field (done upstream in 8ec1b92e).",
    evidence: witnessed!("ref-type-from-content", March31: Differs),
};

pub const STORE_UNTYPED: Entry = Entry {
    name: "store-untyped",
    rule: "[store]",
    problem: "The value is not tested against the type of the field.",
    repair: "Test it, and fail with `BadType` (done upstream in c29ba6ba).",
    evidence: witnessed!("store-untyped", March31: Differs),
};

pub const ERRORS_UNDEFINED: Entry = Entry {
    name: "errors-undefined",
    rule: "every failure rule",
    problem: "The error values are left to do.",
    repair: "Add the values of 04-08 (done upstream in b441b5ed).",
    evidence: Evidence::Argued(&[March31], "As written a failure rule has no value to bind."),
};

pub const ACCESS_STUCK: Entry = Entry {
    name: "access-stuck",
    rule: "[load], [store], [extract true]",
    problem: "No rule applies to a load or store through a non-reference, to an unsafe store, or \
         to a blocked extract.",
    repair: "Fail with `BadTarget` or `BadStore` (done upstream in b441b5ed), and let the \
         extract give false.",
    evidence: witnessed!("access-stuck", March31: Sticks),
};

pub const NEW_STUCK: Entry = Entry {
    name: "new-stuck",
    rule: "[new stack], [new heap], [new region]",
    problem: "No rule applies if the target is not in a region, or a field is missing or of the \
         wrong type.",
    repair: "Fail with `BadTarget` or `BadType` (done upstream in 8ec1b92e).",
    evidence: witnessed!("new-stuck", March31: Sticks),
};

pub const CALL_ON_REF_STUCK: Entry = Entry {
    name: "call-on-ref-stuck",
    rule: "[call dynamic]",
    problem: "A reference has no type id to look a method up in, so no rule applies.",
    repair: "Fail with `BadTarget` (done upstream in f0982ff4).",
    evidence: witnessed!("call-on-ref-stuck", March31: Sticks),
};

pub const RESHAPE_REF_STUCK: Entry = Entry {
    name: "reshape-ref-stuck",
    rule: "[freeze true], [freeze false], [extract true], [extract false]",
    problem: "For a reference into a region the true rules need an object, and the false rules a \
         value outside any region.",
    repair: "Give false for anything but an object in a region.",
    evidence: witnessed!("reshape-ref-stuck", March31: Sticks),
};

pub const FINALIZING_XOR: Entry = Entry {
    name: "finalizing-xor",
    rule: "safe_store",
    problem: "The exclusive or refuses even a primitive stored into a finalizing object, and \
         allows one finalizing object to be stored into another, which the text forbids.",
    repair: "Refuse a finalizing value, except in a frame object (done upstream in 8ec1b92e).",
    evidence: witnessed!("finalizing-xor", March31: Differs),
};

pub const FREE_BEFORE_FINALIZER: Entry = Entry {
    name: "free-before-finalizer",
    rule: "dec, free",
    problem: "`free` counts an object's fields off before its finalizer runs, while the finalizer \
         can still load them or swap them out.",
    repair: "Queue the one object, and release its fields when it is collected (upstream stopped \
         calling `free` in 8ec1b92e).",
    evidence: witnessed!("free-before-finalizer", March31: Breaks(OBJECT_RC)),
};

pub const LAST_RETURN_STUCK: Entry = Entry {
    name: "last-return-stuck",
    rule: "[return]",
    problem: "It needs a caller, so the bottom frame cannot return.",
    repair: "Add a rule for the last frame (done upstream in 8ec1b92e; but see \
         `thread-return-stuck` of 04-08).",
    evidence: witnessed!("last-return-stuck", March31: Sticks),
};

pub const FREE_INCOMPLETE: Entry = Entry {
    name: "free-incomplete",
    rule: "free, [finalize region]",
    problem: "`free` does not count off the entry object of a child region, and the teardown of a \
         region counts off no field, so immutable objects that it held stay.",
    repair: "Release every field of every collected object.",
    evidence: witnessed!("free-incomplete", March31: Leaks),
};
