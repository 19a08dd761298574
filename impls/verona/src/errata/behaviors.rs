//! The errata of cowns and behaviours.

use twinstep_core::Severity::{Critical, Major, Minor};
use twinstep_core::Symptom::{Breaks, Leaks, Sticks, UsesAfterFree, WrongResult};

use super::entry::{Entry, Evidence};
use crate::invariants::{STACK_RC, WF_RACEFREE};

pub const COWN_STORE_ALWAYS_FAILS: Entry = Entry {
    name: "cown-store-always-fails",
    rule: "[store]",
    april: &[(300, 300), (801, 801), (823, 823)],
    march: &[],
    severity: Critical,
    effect: "Every store to a cown fails",
    problem: "`loc(χ, 𝕣.target)` of a cown is `Immutable`, which `safe_store` refuses.",
    repair: "Use `loc(χ, 𝕣)`.",
    credit: "",
    evidence: witnessed!("cown-store-always-fails", April08: WrongResult),
};

pub const THREAD_RETURN_STUCK: Entry = Entry {
    name: "thread-return-stuck",
    rule: "[start thread], [return]",
    april: &[(948, 955), (963, 965), (1299, 1299)],
    march: &[],
    severity: Critical,
    effect: "No behaviour can finish",
    problem: "A thread's last [return] needs `final` to be bound, and `x` to be the only variable, \
         so `final` is dropped first.",
    repair: "Do not bind `final`; use `Θ.result`.",
    credit: "",
    evidence: witnessed!("thread-return-stuck", April08: Sticks),
};

pub const COWN_UNINITIALISED: Entry = Entry {
    name: "cown-uninitialised",
    rule: "[when]",
    april: &[(1276, 1276)],
    march: &[],
    severity: Critical,
    effect: "No behaviour can start",
    problem: "The new cown has no `read`, `write` or `rc`.",
    repair: "Start them at 0, 0 and 2: one count for `x` and one for the behaviour.",
    credit: "",
    evidence: Evidence::Argued("`ready` reads these fields, so there is no run to show."),
};

pub const WHEN_STUCK: Entry = Entry {
    name: "when-stuck",
    rule: "[when]",
    april: &[(1270, 1273)],
    march: &[],
    severity: Major,
    effect: "A `when` with a bad operand has no rule",
    problem: "No rule applies if a name is repeated, a `read` or `write` is not a cown, or a \
         capture is unsafe.",
    repair: "Fail with `BadTarget` in the first two cases, and `BadStore` in the third.",
    credit: "",
    evidence: witnessed!("when-stuck", April08: Sticks),
};

pub const CAPTURE_UNPARENTED: Entry = Entry {
    name: "capture-unparented",
    rule: "[when]",
    april: &[(1264, 1284), (1294, 1294)],
    march: &[],
    severity: Major,
    effect: "One region can be sent to two behaviours, and two threads then share it",
    problem: "A captured region gets no parent, so `safe_store` lets it be captured again. The \
         first behaviour can then put it in a cown while the second still has it.",
    repair: "For each capture set the parent to `𝛽` and apply `region_stack_dec`. [start thread] \
         undoes both.",
    credit: "The authors note that these regions need a parent, at line 1264.",
    evidence: witnessed!("capture-unparented", April08: Breaks(WF_RACEFREE)),
};

pub const READY_SKIPS_ROOT: Entry = Entry {
    name: "ready-skips-root",
    rule: "ready",
    april: &[(1184, 1188)],
    march: &[],
    severity: Critical,
    effect: "A behaviour can start while its sender still uses the captured region",
    problem: "It checks the strict descendants of the captured regions only, and ignores captured \
         references.",
    repair: "Also require that no variable, and no field of a frame's object, points into a \
         captured region or below it.",
    credit: "",
    evidence: witnessed!("ready-skips-root", April08: Breaks(WF_RACEFREE)),
};

pub const READY_IGNORES_DYING: Entry = Entry {
    name: "ready-ignores-dying",
    rule: "ready",
    april: &[(1181, 1188)],
    march: &[],
    severity: Major,
    effect: "A behaviour can race with a finalizer in its sender",
    problem: "A behaviour can start while an object of a captured region waits in the sender's \
         queue. Its finalizer then runs beside the behaviour.",
    repair: "Also require that those regions have no finalizing member.",
    credit: "",
    evidence: witnessed!("ready-ignores-dying", April08: Breaks(WF_RACEFREE)),
};

pub const READ_UNCOUNTED: Entry = Entry {
    name: "read-uncounted",
    rule: "read-acquire",
    april: &[(1248, 1254)],
    march: &[],
    severity: Critical,
    effect: "Every read of a cown that holds a region corrupts its counts",
    problem: "It binds the cown's content without counting it, so dropping the variable takes \
         `stack_rc` below 0.",
    repair: "Apply `region_stack_inc` and `inc`, after marking the regions readonly.",
    credit: "",
    evidence: witnessed!("read-uncounted", April08: Breaks(STACK_RC)),
};

pub const READ_UNMARKS_EARLY: Entry = Entry {
    name: "read-unmarks-early",
    rule: "read-dec",
    april: &[(1236, 1239)],
    march: &[],
    severity: Major,
    effect: "When one of two readers ends, the other can free the cown's content",
    problem: "The first reader to end clears `readonly`. Another reader can then write, and its \
         drops lower counts that were never raised, which frees the cown's content.",
    repair: "Clear it only when `read` reaches 0.",
    credit: "",
    evidence: witnessed!("read-unmarks-early", April08: UsesAfterFree),
};

pub const COWN_NAMED_TWICE: Entry = Entry {
    name: "cown-named-twice",
    rule: "[when], [end thread]",
    april: &[(1274, 1278), (1318, 1319)],
    march: &[],
    severity: Minor,
    effect: "A cown that one `when` names twice is never freed",
    problem: "A behaviour that names one cown twice takes two counts, and its thread gives one \
         back.",
    repair: "Let [when] count off each further name of a cown.",
    credit: "",
    evidence: witnessed!("cown-named-twice", April08: Leaks),
};

pub const COWN_NEVER_FREED: Entry = Entry {
    name: "cown-never-freed",
    rule: "dec, read-dec, write-dec",
    april: &[(541, 541), (1237, 1237), (1246, 1246)],
    march: &[],
    severity: Major,
    effect: "No cown is ever freed",
    problem: "Nothing happens when a cown's count reaches 0.",
    repair: "Let all three use `dec`, which at 0 removes the cown and releases its content.",
    credit: "The authors mark it as still to do, at each of these lines.",
    evidence: witnessed!("cown-never-freed", April08: Leaks),
};

pub const THREAD_ENDS_UNDRAINED: Entry = Entry {
    name: "thread-ends-undrained",
    rule: "[end thread]",
    april: &[(1149, 1149), (1316, 1321)],
    march: &[],
    severity: Major,
    effect: "What a behaviour frees as it ends is never finalized",
    problem: "The finalization rules need a frame, so what a thread frees as it returns or lets go \
         of its cowns is not finalized by it.",
    repair: "Allow finalization on an empty stack. Drain the queues, release the cowns, drain \
         again, and only then remove the thread.",
    credit: "",
    evidence: witnessed!("thread-ends-undrained", April08: Leaks),
};
