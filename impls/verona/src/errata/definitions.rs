//! The errata of the start of a run and the well-formedness predicates.

use twinstep_core::Severity::{Editorial, Major, Minor};
use twinstep_core::Symptom::Breaks;

use super::entry::{Entry, Evidence};
use crate::invariants::{WF_RACEFREE, WF_REGIONUNIQUE};

pub const NO_INITIAL_STATE: Entry = Entry {
    name: "no-initial-state",
    rule: "Shape",
    april: &[(157, 157)],
    march: &[(123, 123)],
    severity: Minor,
    effect: "No state is given to start from",
    problem: "The step relation is given, but not the heap, stack and statements of a program's \
         start.",
    repair: "Start from an empty heap and one waiting behaviour that runs `main`, whose result \
         cown is held from outside.",
    credit: "",
    evidence: Evidence::Argued("As written nothing can run."),
};

pub const RACEFREE_REJECTS_READERS: Entry = Entry {
    name: "racefree-rejects-readers",
    rule: "wf_racefree",
    april: &[(376, 379)],
    march: &[],
    severity: Major,
    effect: "`wf_racefree` is false of legal states",
    problem: "It is false as soon as two readers of one cown run together, which `ready` allows.",
    repair: "Exempt the objects of readonly regions.",
    credit: "",
    evidence: witnessed!("racefree-rejects-readers", April08: Breaks(WF_RACEFREE)),
};

pub const REGIONUNIQUE_MISCOUNTS: Entry = Entry {
    name: "regionunique-miscounts",
    rule: "wf_regionunique",
    april: &[(389, 398)],
    march: &[(269, 275)],
    severity: Minor,
    effect: "`wf_regionunique` passes some illegal states and fails some legal ones",
    problem: "It counts objects rather than fields, so two fields of one object pass. It also \
         ignores references, so it is false of a child that is held through one.",
    repair: "Count the holders.",
    credit: "",
    evidence: witnessed!("regionunique-miscounts", April08: Breaks(WF_REGIONUNIQUE), March31: Breaks(WF_REGIONUNIQUE)),
};

pub const RESULT_COWN_UNTYPED: Entry = Entry {
    name: "result-cown-untyped",
    rule: "[when]",
    april: &[(957, 957), (1276, 1276)],
    march: &[],
    severity: Minor,
    effect: "A `Cown T` can hold a value that is not a `T`",
    problem: "The result cown has type `T` but starts with `None`, and a behaviour that fails \
         leaves an `Error` in it. A later reader gets a value that is not a `T`.",
    repair: "Type the content as `T` or `Error`.",
    credit: "",
    evidence: Evidence::Argued(
        "No predicate speaks of the types of contents, and the machines keep this behaviour: \
         see `corpus/verona/failed-behavior-leaves-its-error.vsem`.",
    ),
};

pub const NEW_STACK_BAD_STORE_DEAD: Entry = Entry {
    name: "new-stack-bad-store-dead",
    rule: "[new stack bad-store]",
    april: &[(675, 678)],
    march: &[],
    severity: Editorial,
    effect: "One rule can never fire",
    problem: "It can never fire: a variable never holds an object of a younger frame, and a frame \
         accepts everything else.",
    repair: "Delete it.",
    credit: "",
    evidence: Evidence::Argued("It changes no run."),
};
