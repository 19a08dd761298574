//! The errata of finalization and garbage collection.

use twinstep_core::Severity::{Critical, Major, Minor};
use twinstep_core::Symptom::{
    Breaks, Dangles, Differs, FinalizesTwice, Sticks, UsesAfterFree, WrongResult,
};

use super::entry::{Entry, Evidence};
use crate::invariants::{OBJECT_RC, WF_RACEFREE, WF_REGIONUNIQUE};

pub const FINALIZER_ARG_UNCOUNTED: Entry = Entry {
    name: "finalizer-arg-uncounted",
    rule: "[finalize true]",
    april: &[(1144, 1145)],
    march: &[(838, 839)],
    severity: Critical,
    effect: "Running a finalizer can free the live region around its object",
    problem: "The finalizer's argument is bound without being counted, and counted off when it is \
         dropped. That takes a `stack_rc` from another variable, whose region is then freed.",
    repair: "Apply `region_stack_inc` and `inc` to the argument.",
    credit: "",
    evidence: witnessed!("finalizer-arg-uncounted", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const REGION_REFINALIZES: Entry = Entry {
    name: "region-refinalizes",
    rule: "[finalize region]",
    april: &[(1166, 1166)],
    march: &[(860, 860)],
    severity: Major,
    effect: "An object can be finalized twice",
    problem: "It queues every member, including those in `post_final`.",
    repair: "Skip the members that are queued already.",
    credit: "",
    evidence: witnessed!("region-refinalizes", April08: FinalizesTwice, March31: FinalizesTwice),
};

pub const CHILDREN_CUT_EARLY: Entry = Entry {
    name: "children-cut-early",
    rule: "region_fields",
    april: &[(1129, 1135), (1146, 1146), (1154, 1154)],
    march: &[(823, 829), (840, 840), (848, 848)],
    severity: Major,
    effect: "A child region can die before its parent's finalizer runs, or never",
    problem: "It unparents and queues the child regions before the finalizer runs, while the \
         fields still point into them. It misses a child that is held through a reference, \
         which is then never freed.",
    repair: "Delete it. Let collecting an object apply `region_remove_parent` to each field, and \
         queue each region that is left with no parent and a `stack_rc` of 0.",
    credit: "",
    evidence: witnessed!("children-cut-early", April08: Breaks(WF_REGIONUNIQUE), March31: Breaks(WF_REGIONUNIQUE)),
};

pub const COLLECT_DURING_FINALIZER: Entry = Entry {
    name: "collect-during-finalizer",
    rule: "[collect object], [collect region]",
    april: &[(1147, 1147), (1159, 1162), (1170, 1173)],
    march: &[(841, 841), (853, 856), (864, 867)],
    severity: Major,
    effect: "An object can be freed while its finalizer runs",
    problem: "An object is in `post_final` from the start of its finalizer, so it can be collected \
         while that still runs.",
    repair: "Collect only when the thread has no finalizer frame.",
    credit: "",
    evidence: witnessed!("collect-during-finalizer", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const COLLECT_PIECEMEAL: Entry = Entry {
    name: "collect-piecemeal",
    rule: "[collect object], [collect region]",
    april: &[(1159, 1162), (1170, 1173)],
    march: &[(853, 856), (864, 867)],
    severity: Major,
    effect: "A region can be removed before its members",
    problem: "They remove one thing at a time, so a region can go before its members, and one \
         member of a cycle before the others.",
    repair: "Use one step that releases the fields of all of `post_final`, then removes those \
         objects and all of `post_final_r`.",
    credit: "",
    evidence: witnessed!("collect-piecemeal", April08: Dangles, March31: Dangles),
};

pub const RESURRECTION: Entry = Entry {
    name: "resurrection",
    rule: "safe_store, finalizing",
    april: &[(343, 357)],
    march: &[(239, 241)],
    severity: Major,
    effect: "A finalizer can hand on an object that is then freed",
    problem: "A member of a queued region does not count as finalizing, and in 04-08 a cown or \
         behaviour accepts a finalizing immutable object. A finalizer can so hand on an \
         object that is about to be freed.",
    repair: "Let `finalizing` take in the members of queued regions, and test it first for every \
         destination but a frame.",
    credit: "",
    evidence: witnessed!("resurrection", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const DYING_OPERAND: Entry = Entry {
    name: "dying-operand",
    rule: "[new heap], [merge], [freeze], [extract]",
    april: &[(688, 689), (1038, 1041), (1067, 1068), (1089, 1090)],
    march: &[(490, 490), (745, 746), (772, 773), (793, 794)],
    severity: Major,
    effect: "A finalizer can allocate in, or reshape, a region that is then freed",
    problem: "They accept an operand that is being finalized, so objects join or leave a region \
         that is about to be freed.",
    repair: "Treat such an operand as not being in a region.",
    credit: "",
    evidence: witnessed!("dying-operand", April08: Dangles, March31: Dangles),
};

pub const QUEUES_SHARED: Entry = Entry {
    name: "queues-shared",
    rule: "pre_final, post_final, pre_final_r, post_final_r",
    april: &[(123, 126), (1137, 1137)],
    march: &[],
    severity: Major,
    effect: "A thread can finalize an object that another thread is using",
    problem: "The queues belong to the heap, so any thread can run the finalizer of an object in \
         another thread's region.",
    repair: "Give each thread its own queues.",
    credit: "",
    evidence: witnessed!("queues-shared", April08: Breaks(WF_RACEFREE)),
};

pub const FINALIZER_RETURN: Entry = Entry {
    name: "finalizer-return",
    rule: "[finalize true], [return]",
    april: &[(944, 944), (1145, 1145)],
    march: &[(671, 671), (839, 839)],
    severity: Major,
    effect: "A finalizer can turn a throw into a plain return",
    problem: "A finalizer returns like any call, and so overwrites the condition of the frame that \
         it interrupted: a throw becomes a plain return. (In 03-31 this shows once \
         `condition-lost` is repaired.)",
    repair: "Mark finalizer frames, and let their return keep the caller's condition.",
    credit: "",
    evidence: witnessed!("finalizer-return", April08: WrongResult, March31: WrongResult),
};

pub const FINALIZER_BINDS_FINAL: Entry = Entry {
    name: "finalizer-binds-final",
    rule: "[finalize true]",
    april: &[(1145, 1145)],
    march: &[(839, 839)],
    severity: Major,
    effect: "Two finalizers in a row can stick a thread",
    problem: "Every finalizer returns into the variable `final`. If a second runs before the `drop \
         final` of the first, it overwrites that result, and the second `drop final` has \
         nothing to drop.",
    repair: "Drop a finalizer's result as part of its return, and bind nothing.",
    credit: "",
    evidence: witnessed!("finalizer-binds-final", April08: Sticks, March31: Sticks),
};

pub const FINALIZER_BAD_SIGNATURE: Entry = Entry {
    name: "finalizer-bad-signature",
    rule: "[finalize true], [finalize false]",
    april: &[(1139, 1141), (1153, 1153)],
    march: &[(833, 835), (847, 847)],
    severity: Minor,
    effect: "A `final` method of the wrong shape stops all collection",
    problem: "Neither applies if `final` does not take exactly the object. It stays in \
         `pre_final`, which blocks all collection.",
    repair: "Treat such a method as no finalizer.",
    credit: "",
    evidence: witnessed!("finalizer-bad-signature", April08: Sticks, March31: Sticks),
};

pub const GC_NEVER_RUNS: Entry = Entry {
    name: "gc-never-runs",
    rule: "gc",
    april: &[(563, 573)],
    march: &[(399, 406)],
    severity: Major,
    effect: "No garbage is ever collected",
    problem: "No rule uses `gc`, so garbage in a `RegionGC`, or a cycle in a `RegionRC`, stays \
         until its whole region dies.",
    repair: "Add a step that applies `gc` to a writable region, not being finalized, that the \
         thread has a stack holder into.",
    credit: "",
    evidence: witnessed!("gc-never-runs", April08: WrongResult, March31: WrongResult),
};

pub const GC_ROOTS: Entry = Entry {
    name: "gc-roots",
    rule: "gc_roots",
    april: &[(575, 578)],
    march: &[(408, 411)],
    severity: Major,
    effect: "`gc` frees objects that are still held",
    problem: "`calc_stack_rc` sees no reference in a variable and no field of a frame's object, so \
         what only they hold is no root. In 04-08 nor is a cown's content or a capture.",
    repair: "The roots are the members with any holder outside the region.",
    credit: "The authors ask whether behaviours and cowns should be roots, at lines 557 and 558 \
         of 04-08.",
    evidence: witnessed!("gc-roots", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const GC_SUBSET: Entry = Entry {
    name: "gc-subset",
    rule: "gc",
    april: &[(568, 571)],
    march: &[(404, 404)],
    severity: Major,
    effect: "`gc` can leave garbage that points at freed objects",
    problem: "Any subset of the garbage may be chosen, whatever the rest of it points at.",
    repair: "Queue all the unreachable members.",
    credit: "The authors note that choosing a subset does not work with finalization, at line 568 \
         of 04-08.",
    evidence: witnessed!("gc-subset", April08: UsesAfterFree, March31: UsesAfterFree),
};

pub const FINALIZER_REQUEUES: Entry = Entry {
    name: "finalizer-requeues",
    rule: "dec, region_stack_dec, [finalize true]",
    april: &[(490, 494), (547, 547), (1144, 1147)],
    march: &[(351, 355), (386, 386), (838, 841)],
    severity: Critical,
    effect: "Once a finalizer has run, it runs again, for ever",
    problem: "A finalizer drops `self` as it returns. That is the last count, so `dec` puts the \
         object back in `pre_final`, and `region_stack_dec` its region back in `pre_final_r`, \
         from where [finalize region] queues its members again. The repairs of \
         `finalizer-arg-uncounted` and `count-stays-one`, taken together, leave this loop \
         in place.",
    repair: "Let neither queue anything that is in `post_final` or `post_final_r`.",
    credit: "",
    evidence: witnessed!("finalizer-requeues", April08: FinalizesTwice, March31: FinalizesTwice),
};

pub const FINALIZER_RESULT_TYPE: Entry = Entry {
    name: "finalizer-result-type",
    rule: "[finalize true], [return bad-type]",
    april: &[(973, 981), (1145, 1145)],
    march: &[(684, 690), (838, 839)],
    severity: Minor,
    effect: "A finalizer's result is type-checked, though nothing can see it or the error",
    problem: "A finalizer's frame has the type `F.result`, so a result of another type is replaced \
         by a thrown `BadReturnType`, which `drop final` then discards. The throw reaches the \
         interrupted frame only through `finalizer-return`.",
    repair: "Skip the test in a finalizer's frame, as both our machines do. Keeping it is sound \
         too.",
    credit: "",
    evidence: witnessed!("finalizer-result-type", April08: Differs, March31: Differs),
};

pub const GC_DEC_EARLY: Entry = Entry {
    name: "gc-dec-early",
    rule: "gc_dec",
    april: &[(573, 573), (580, 597)],
    march: &[(406, 406), (413, 429)],
    severity: Minor,
    effect: "`gc` counts off fields that a finalizer can still use",
    problem: "It counts the garbage's fields off before any finalizer has run. Once collection \
         counts fields off, as it must for objects that `gc` did not find, it does so a \
         second time.",
    repair: "Delete it, with `gc_dec_fields` and `gc_dec_field`.",
    credit: "",
    evidence: witnessed!("gc-dec-early", April08: Breaks(OBJECT_RC), March31: Breaks(OBJECT_RC)),
};
