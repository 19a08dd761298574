//! The errata of cowns and behaviours.

use twinstep_core::Symptom::{Breaks, Differs, Leaks, Sticks, UsesAfterFree};

use super::{Entry, Evidence};
use crate::invariants::{STACK_RC, WF_RACEFREE};
use crate::syntax::Revision::April08;

pub const COWN_STORE_ALWAYS_FAILS: Entry = Entry {
    name: "cown-store-always-fails",
    rule: "[store]",
    problem: "`loc(χ, 𝕣.target)` of a cown is `Immutable`, so every store to a cown is a \
         `BadStore`.",
    repair: "Use `loc(χ, 𝕣)`.",
    evidence: witnessed!("cown-store-always-fails", April08: Differs),
};

pub const THREAD_RETURN_STUCK: Entry = Entry {
    name: "thread-return-stuck",
    rule: "[start thread], [return]",
    problem: "A thread's last [return] needs `final` to be bound, and `x` to be the only \
         variable. `final` is dropped first, so no thread can finish.",
    repair: "Do not bind `final`; use `Θ.result`.",
    evidence: witnessed!("thread-return-stuck", April08: Sticks),
};

pub const COWN_UNINITIALISED: Entry = Entry {
    name: "cown-uninitialised",
    rule: "[when]",
    problem: "The new cown has no `read`, `write` or `rc`.",
    repair: "Start them at 0, 0 and 2: one count for `x` and one for the behaviour.",
    evidence: Evidence::Argued(
        &[April08],
        "`ready` reads these fields, so as written no behaviour can start.",
    ),
};

pub const WHEN_STUCK: Entry = Entry {
    name: "when-stuck",
    rule: "[when]",
    problem: "No rule applies if a name is repeated, a `read` or `write` is not a cown, or a \
         capture is unsafe.",
    repair: "Fail with `BadTarget` in the first two cases, and `BadStore` in the third.",
    evidence: witnessed!("when-stuck", April08: Sticks),
};

pub const CAPTURE_UNPARENTED: Entry = Entry {
    name: "capture-unparented",
    rule: "[when]",
    problem: "A captured region gets no parent, so it can be captured again, and two threads then \
         share it.",
    repair: "For each capture set the parent to `𝛽` and apply `region_stack_dec`. [start thread] \
         undoes both.",
    evidence: witnessed!("capture-unparented", April08: Breaks(WF_RACEFREE)),
};

pub const READY_SKIPS_ROOT: Entry = Entry {
    name: "ready-skips-root",
    rule: "ready",
    problem: "It checks the strict descendants of the captured regions only, and ignores captured \
         references. The behaviour can start while the sender still uses the region.",
    repair: "Check the captured regions too, however they are held.",
    evidence: witnessed!("ready-skips-root", April08: Breaks(WF_RACEFREE)),
};

pub const READY_IGNORES_DYING: Entry = Entry {
    name: "ready-ignores-dying",
    rule: "ready",
    problem: "A behaviour can start while an object of a captured region waits in the sender's \
         queue. Its finalizer then runs beside the behaviour.",
    repair: "Also require that those regions have no finalizing member.",
    evidence: witnessed!("ready-ignores-dying", April08: Breaks(WF_RACEFREE)),
};

pub const READ_UNCOUNTED: Entry = Entry {
    name: "read-uncounted",
    rule: "read-acquire",
    problem: "It binds the cown's content without counting it, so dropping the variable takes \
         `stack_rc` below 0.",
    repair: "Apply `region_stack_inc` and `inc`, after marking the regions readonly.",
    evidence: witnessed!("read-uncounted", April08: Breaks(STACK_RC)),
};

pub const READ_UNMARKS_EARLY: Entry = Entry {
    name: "read-unmarks-early",
    rule: "read-dec",
    problem: "The first reader to end clears `readonly`. Another reader can then write, and its \
         drops lower counts that were never raised, which frees the cown's content.",
    repair: "Clear it only when `read` reaches 0.",
    evidence: witnessed!("read-unmarks-early", April08: UsesAfterFree),
};

pub const COWN_NAMED_TWICE: Entry = Entry {
    name: "cown-named-twice",
    rule: "[when], [end thread]",
    problem: "A behaviour that names one cown twice takes two counts, and its thread gives one \
         back.",
    repair: "Let [when] count off each further name of a cown.",
    evidence: witnessed!("cown-named-twice", April08: Leaks),
};

pub const COWN_NEVER_FREED: Entry = Entry {
    name: "cown-never-freed",
    rule: "dec, read-dec, write-dec",
    problem: "A cown whose count reaches 0 stays, with its content.",
    repair: "Let all three use `dec`, which at 0 removes the cown and releases its content.",
    evidence: witnessed!("cown-never-freed", April08: Leaks),
};

pub const THREAD_ENDS_UNDRAINED: Entry = Entry {
    name: "thread-ends-undrained",
    rule: "[end thread]",
    problem: "The finalization rules need a frame, so what a thread frees as it returns or lets \
         go of its cowns is not finalized by it.",
    repair: "Allow finalization on an empty stack. Drain the queues, release the cowns, drain \
         again, and only then remove the thread.",
    evidence: witnessed!("thread-ends-undrained", April08: Leaks),
};
