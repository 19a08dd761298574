//! The errata of finalization and garbage collection.

use twinstep_core::Symptom::{Breaks, Differs, FinalizesTwice, Sticks, UsesAfterFree};

use super::{Entry, Evidence};
use crate::invariants::{WF_RACEFREE, WF_REGIONUNIQUE};

pub const FINALIZER_ARG_UNCOUNTED: Entry = Entry {
    name: "finalizer-arg-uncounted",
    rule: "[finalize true]",
    problem: "The finalizer's argument is bound without being counted, and counted off when it is \
         dropped. That takes a `stack_rc` from another variable, whose region is then freed.",
    repair: "Apply `region_stack_inc` and `inc` to the argument.",
    evidence: witnessed!("finalizer-arg-uncounted", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const REGION_REFINALIZES: Entry = Entry {
    name: "region-refinalizes",
    rule: "[finalize region]",
    problem: "It queues every member, including those in `post_final`.",
    repair: "Skip the members that are queued already.",
    evidence: witnessed!("region-refinalizes", April08: FinalizesTwice, March31: FinalizesTwice),
};

pub const CHILDREN_CUT_EARLY: Entry = Entry {
    name: "children-cut-early",
    rule: "region_fields",
    problem: "It unparents and queues the child regions before the finalizer runs, while the \
         fields still point into them. It also misses a child that is held through a \
         reference.",
    repair: "Delete it; unparent children when the fields are released.",
    evidence: witnessed!("children-cut-early", April08: Breaks(WF_REGIONUNIQUE), March31: Breaks(WF_REGIONUNIQUE)),
};

pub const COLLECT_DURING_FINALIZER: Entry = Entry {
    name: "collect-during-finalizer",
    rule: "[collect object], [collect region]",
    problem: "An object is in `post_final` from the start of its finalizer, so it can be \
         collected while that still runs.",
    repair: "Collect only when the thread has no finalizer frame.",
    evidence: witnessed!("collect-during-finalizer", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const COLLECT_PIECEMEAL: Entry = Entry {
    name: "collect-piecemeal",
    rule: "[collect object], [collect region]",
    problem: "They remove one thing at a time, so a region can go before its members, and one \
         member of a cycle before the others.",
    repair: "Use one step that releases the fields of all of `post_final`, then removes those \
         objects and all of `post_final_r`.",
    evidence: witnessed!("collect-piecemeal", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const RESURRECTION: Entry = Entry {
    name: "resurrection",
    rule: "safe_store, finalizing",
    problem: "A member of a queued region does not count as finalizing, and in 04-08 a cown or \
         behaviour accepts a finalizing immutable object. A finalizer can so hand on an \
         object that is about to be freed.",
    repair: "Let `finalizing` take in the members of queued regions, and test it first for every \
         destination but a frame.",
    evidence: witnessed!("resurrection", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const DYING_OPERAND: Entry = Entry {
    name: "dying-operand",
    rule: "[new heap], [merge], [freeze], [extract]",
    problem: "They accept an operand that is being finalized, so objects join or leave a region \
         that is about to be freed.",
    repair: "Treat such an operand as not being in a region.",
    evidence: witnessed!("dying-operand", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const QUEUES_SHARED: Entry = Entry {
    name: "queues-shared",
    rule: "pre_final, post_final, pre_final_r, post_final_r",
    problem: "The queues belong to the heap, so any thread can run the finalizer of an object in \
         another thread's region.",
    repair: "Give each thread its own queues.",
    evidence: witnessed!("queues-shared", April08: Breaks(WF_RACEFREE)),
};

pub const FINALIZER_RETURN: Entry = Entry {
    name: "finalizer-return",
    rule: "[finalize true], [return]",
    problem: "A finalizer returns like any call, and so overwrites the condition of the frame \
         that it interrupted: a throw becomes a plain return. (In 03-31 this shows once \
         `condition-lost` is repaired.)",
    repair: "Mark finalizer frames, and let their return keep the caller's condition.",
    evidence: witnessed!("finalizer-return", April08: Differs, March31: Differs),
};

pub const FINALIZER_BINDS_FINAL: Entry = Entry {
    name: "finalizer-binds-final",
    rule: "[finalize true]",
    problem: "Every finalizer returns into the variable `final`. If a second runs before the \
         `drop final` of the first, it overwrites that result, and the second `drop final` \
         has nothing to drop.",
    repair: "Drop a finalizer's result as part of its return, and bind nothing.",
    evidence: witnessed!("finalizer-binds-final", April08: Sticks, March31: Sticks),
};

pub const FINALIZER_BAD_SIGNATURE: Entry = Entry {
    name: "finalizer-bad-signature",
    rule: "[finalize true], [finalize false]",
    problem: "Neither applies if `final` does not take exactly the object. It stays in \
         `pre_final`, which blocks all collection.",
    repair: "Treat such a method as no finalizer.",
    evidence: witnessed!("finalizer-bad-signature", April08: Sticks, March31: Sticks),
};

pub const GC_NEVER_RUNS: Entry = Entry {
    name: "gc-never-runs",
    rule: "gc",
    problem: "No rule uses `gc`, so garbage in a `RegionGC`, or a cycle in a `RegionRC`, stays \
         until its whole region dies.",
    repair: "Add a step that applies `gc` to a writable region, not being finalized, that the \
         thread has a stack holder into.",
    evidence: witnessed!("gc-never-runs", April08: Differs, March31: Differs),
};

pub const GC_ROOTS: Entry = Entry {
    name: "gc-roots",
    rule: "gc_roots",
    problem: "The content of a cown and the captures of a behaviour are not roots, so `gc` frees \
         the entry object of their region.",
    repair: "The roots are the members with any holder outside the region.",
    evidence: witnessed!("gc-roots", April08: UsesAfterFree),
};

pub const GC_SUBSET: Entry = Entry {
    name: "gc-subset",
    rule: "gc, gc_dec",
    problem: "Any subset of the garbage may be chosen, so garbage that stays can point at garbage \
         that went. `gc_dec` would also count fields off a second time.",
    repair: "Queue all the unreachable members, and delete `gc_dec`.",
    evidence: witnessed!("gc-subset", April08: UsesAfterFree, March31: UsesAfterFree),
};
