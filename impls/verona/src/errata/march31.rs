//! The errata of the revision of 03-31 alone.

use twinstep_core::Severity::{Critical, Editorial, Major, Minor};
use twinstep_core::Symptom::{Breaks, Fails, Leaks, Sticks, UsesAfterFree, WrongResult};

use super::entry::{Entry, Evidence};
use crate::invariants::{OBJECT_RC, WF_REGIONUNIQUE};

pub const INC_REF_DECREMENTS: Entry = Entry {
    name: "inc-ref-decrements",
    rule: "inc",
    april: &[],
    march: &[(376, 376)],
    severity: Critical,
    effect: "Duplicating a reference frees its target",
    problem: "`inc` of a reference calls `dec`.",
    repair: "Call `inc` (done upstream in f0982ff4).",
    credit: "",
    evidence: witnessed!("inc-ref-decrements", March31: UsesAfterFree),
};

pub const ANCESTOR_VACUOUS: Entry = Entry {
    name: "ancestor-vacuous",
    rule: "is_ancestor",
    april: &[],
    march: &[(216, 218)],
    severity: Critical,
    effect: "No region can be stored in another or merged, and a freeze takes them all",
    problem: "The ∀ holds of a region with no parents, so the test is always true.",
    repair: "Use ∃ (done upstream in 7fd2b164).",
    credit: "",
    evidence: witnessed!("ancestor-vacuous", March31: Fails("BadStore")),
};

pub const REMOVE_PARENT_SWAPPED: Entry = Entry {
    name: "remove-parent-swapped",
    rule: "region_remove_parent",
    april: &[],
    march: &[(369, 371)],
    severity: Major,
    effect: "A region that is swapped out of a field keeps its parent",
    problem: "It takes the child out of the holder's parents, so a region that is swapped out of a \
         field keeps its parent.",
    repair: "Swap `ρ` and `ρ′` (done upstream in 243405fb).",
    credit: "",
    evidence: witnessed!("remove-parent-swapped", March31: Breaks(WF_REGIONUNIQUE)),
};

pub const NEW_HEAP_UNCOUNTED: Entry = Entry {
    name: "new-heap-uncounted",
    rule: "[new heap]",
    april: &[],
    march: &[(146, 146), (488, 494)],
    severity: Critical,
    effect: "Dropping an object can free the live region around it",
    problem: "The new variable is not added to `stack_rc`, so dropping it frees the region under \
         its other variables.",
    repair: "Add 1 to `stack_rc` (done upstream in 8ec1b92e).",
    credit: "",
    evidence: witnessed!("new-heap-uncounted", March31: UsesAfterFree),
};

pub const CONDITION_LOST: Entry = Entry {
    name: "condition-lost",
    rule: "[return]",
    april: &[],
    march: &[(666, 671)],
    severity: Critical,
    effect: "No caller ever sees a raise or a throw",
    problem: "The callee's condition is not passed to the caller, so `checkblock` and `checkfunc` \
         never see a raise or a throw.",
    repair: "Copy it (done upstream in b441b5ed).",
    credit: "",
    evidence: witnessed!("condition-lost", March31: WrongResult),
};

pub const RETURN_TYPE_UNBOUND: Entry = Entry {
    name: "return-type-unbound",
    rule: "[return], [return bad-type]",
    april: &[],
    march: &[(669, 669), (687, 687)],
    severity: Editorial,
    effect: "The rules of `return` use a name that they do not bind",
    problem: "`F` is not in scope.",
    repair: "Keep the result type in the frame (done upstream in 8ec1b92e and f0982ff4).",
    credit: "",
    evidence: Evidence::Argued("As written no function can return."),
};

pub const NEWOBJECT_ARGS_SWAPPED: Entry = Entry {
    name: "newobject-args-swapped",
    rule: "newobject",
    april: &[],
    march: &[(475, 475)],
    severity: Editorial,
    effect: "Two arguments are swapped",
    problem: "`typetest` is given the type in place of the value, and the value in place of the \
         type.",
    repair: "Swap them (done upstream in f0982ff4).",
    credit: "",
    evidence: Evidence::Argued(
        "As written the premise has no meaning, so no object with a field can be made.",
    ),
};

pub const PRIMITIVES_NOT_IDS: Entry = Entry {
    name: "primitives-not-ids",
    rule: "typeof",
    april: &[],
    march: &[(72, 72), (163, 166), (173, 173)],
    severity: Editorial,
    effect: "A descriptor stands where an id is needed",
    problem: "For a primitive it gives a descriptor, which `typetest` and dynamic calls then look \
         up as an id.",
    repair: "Let `P.primitives` give ids (done upstream in 8ec1b92e).",
    credit: "",
    evidence: Evidence::Argued("As written no test of a primitive has a value."),
};

pub const REF_TYPE_FROM_CONTENT: Entry = Entry {
    name: "ref-type-from-content",
    rule: "typeof",
    april: &[],
    march: &[(168, 168)],
    severity: Major,
    effect: "A store changes the type of a reference",
    problem: "A reference's type follows the value now in the field, so it changes with each \
         store, and has no value for a field that refers to itself.",
    repair: "Use the declared type of the field (done upstream in 8ec1b92e).",
    credit: "",
    evidence: witnessed!("ref-type-from-content", March31: WrongResult),
};

pub const STORE_UNTYPED: Entry = Entry {
    name: "store-untyped",
    rule: "[store]",
    april: &[],
    march: &[(561, 572)],
    severity: Major,
    effect: "A field can hold a value of any type",
    problem: "The value is not tested against the type of the field.",
    repair: "Test it, and fail with `BadType` (done upstream in c29ba6ba).",
    credit: "",
    evidence: witnessed!("store-untyped", March31: WrongResult),
};

pub const ERRORS_UNDEFINED: Entry = Entry {
    name: "errors-undefined",
    rule: "every failure rule",
    april: &[],
    march: &[(542, 542), (549, 549), (631, 631), (646, 646), (654, 654), (680, 680), (688, 688)],
    severity: Minor,
    effect: "Failures have no value to throw",
    problem: "Each binds a `v` that is left open.",
    repair: "Add the values of 04-08 (done upstream in b441b5ed).",
    credit: "The authors mark each of these as still to do.",
    evidence: Evidence::Argued("As written a failure rule has no value to bind."),
};

pub const ACCESS_STUCK: Entry = Entry {
    name: "access-stuck",
    rule: "[load], [store], [extract true]",
    april: &[],
    march: &[(553, 572), (797, 798), (810, 813)],
    severity: Major,
    effect: "A bad `load`, `store` or `extract` has no rule",
    problem: "No rule applies to a load or store through a non-reference, to an unsafe store, or \
         to a blocked extract.",
    repair: "Fail with `BadTarget` or `BadStore` (done upstream in b441b5ed), and let the extract \
         give false.",
    credit: "",
    evidence: witnessed!("access-stuck", March31: Sticks),
};

pub const NEW_STUCK: Entry = Entry {
    name: "new-stuck",
    rule: "[new stack], [new heap], [new region]",
    april: &[],
    march: &[(470, 502)],
    severity: Major,
    effect: "A bad `new` has no rule",
    problem: "No rule applies if the target is not in a region, or a field is missing or of the \
         wrong type.",
    repair: "Fail with `BadTarget` or `BadType` (done upstream in 8ec1b92e).",
    credit: "",
    evidence: witnessed!("new-stuck", March31: Sticks),
};

pub const CALL_ON_REF_STUCK: Entry = Entry {
    name: "call-on-ref-stuck",
    rule: "[call dynamic]",
    april: &[],
    march: &[(636, 637)],
    severity: Minor,
    effect: "A method call on a reference has no rule",
    problem: "A reference has no type id to look a method up in, so no rule applies.",
    repair: "Fail with `BadTarget` (done upstream in f0982ff4).",
    credit: "",
    evidence: witnessed!("call-on-ref-stuck", March31: Sticks),
};

pub const RESHAPE_REF_STUCK: Entry = Entry {
    name: "reshape-ref-stuck",
    rule: "[freeze true], [freeze false], [extract true], [extract false]",
    april: &[],
    march: &[(772, 772), (782, 782), (793, 793), (811, 811)],
    severity: Minor,
    effect: "`freeze` and `extract` of a reference have no rule",
    problem: "For a reference into a region the true rules need an object, and the false rules a \
         value outside any region.",
    repair: "Give false for anything but an object in a region.",
    credit: "",
    evidence: witnessed!("reshape-ref-stuck", March31: Sticks),
};

pub const FINALIZING_XOR: Entry = Entry {
    name: "finalizing-xor",
    rule: "safe_store",
    april: &[],
    march: &[(16, 17), (229, 229)],
    severity: Major,
    effect: "A finalizer cannot clear its own fields",
    problem: "The exclusive or refuses even a primitive stored into a finalizing object, and \
         allows one finalizing object to be stored into another, which the text forbids.",
    repair: "Refuse a finalizing value, except in a frame object (done upstream in 8ec1b92e).",
    credit: "",
    evidence: witnessed!("finalizing-xor", March31: WrongResult),
};

pub const FREE_BEFORE_FINALIZER: Entry = Entry {
    name: "free-before-finalizer",
    rule: "dec, free",
    april: &[],
    march: &[(386, 386), (437, 460)],
    severity: Major,
    effect: "A finalizer can use fields that are counted off already",
    problem: "`free` counts an object's fields off before its finalizer runs, while the finalizer \
         can still load them or swap them out.",
    repair: "Queue the one object, and release its fields when it is collected (upstream stopped \
         calling `free` in 8ec1b92e).",
    credit: "The authors note it at line 605 of 04-08.",
    evidence: witnessed!("free-before-finalizer", March31: Breaks(OBJECT_RC)),
};

pub const LAST_RETURN_STUCK: Entry = Entry {
    name: "last-return-stuck",
    rule: "[return], [return bad-loc], [return bad-type]",
    april: &[],
    march: &[(671, 671), (682, 682), (690, 690)],
    severity: Critical,
    effect: "No program can finish",
    problem: "Each needs a caller, so the bottom frame can neither return nor fail to.",
    repair: "Take the rules of 04-08 for the last frame (added upstream in 8ec1b92e; but see \
         `thread-return-stuck` there). They throw `BadReturnLoc` for a result whose region \
         has a parent.",
    credit: "",
    evidence: witnessed!("last-return-stuck", March31: Sticks),
};

pub const FREE_INCOMPLETE: Entry = Entry {
    name: "free-incomplete",
    rule: "free, [finalize region]",
    april: &[],
    march: &[(451, 460), (860, 860)],
    severity: Major,
    effect: "What a dying region held is never freed",
    problem: "`free` does not count off the entry object of a child region, and the teardown of a \
         region counts off no field, so immutable objects that it held stay.",
    repair: "Release every field of every collected object.",
    credit: "",
    evidence: witnessed!("free-incomplete", March31: Leaks),
};

pub const REF_OF_PRIMITIVE: Entry = Entry {
    name: "ref-of-primitive",
    rule: "Type, typeof",
    april: &[],
    march: &[(54, 54), (168, 168)],
    severity: Minor,
    effect: "A reference to a primitive field has a type that cannot be written",
    problem: "The grammar has only `Ref TypeId`, but a field may have a primitive type, and \
         `typeof` then gives a `Ref` of that.",
    repair: "Allow `Ref` of a primitive type (done upstream in 04-08, as `Ref Type`).",
    credit: "",
    evidence: Evidence::Argued(
        "Our parser accepts `Ref i64` in this revision; `ref-primitive.vsem` in its corpus \
         shows it.",
    ),
};
