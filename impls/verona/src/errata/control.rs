//! The errata of types and control flow.

use twinstep_core::Symptom::{Differs, Loops, Sticks};

use super::{Entry, Evidence};

pub const THROW_NEVER_TYPECHECKS: Entry = Entry {
    name: "throw-never-typechecks",
    rule: "typetest, [return bad-type]",
    problem: "`typetest` is false of every `Raise` and `Throw` type. Any such return fails, and \
         so does the return of that error, without end.",
    repair: "Make both covariant, and see `bad-type-loops`.",
    evidence: witnessed!("throw-never-typechecks", April08: Loops),
};

pub const BAD_TYPE_LOOPS: Entry = Entry {
    name: "bad-type-loops",
    rule: "[return bad-type]",
    problem: "The error that it throws must pass the same result type. Unless the function \
         declares it, the rule fires again without end.",
    repair: "Let a thrown `Error` pass any result type.",
    evidence: witnessed!("bad-type-loops", April08: Loops, March31: Loops),
};

pub const TYPETEST_GAPS: Entry = Entry {
    name: "typetest-gaps",
    rule: "typeof, typetest",
    problem: "A type passes a test for itself only if it is listed among its own supertypes, and \
         `Bool` and the other primitive types match nothing. In 04-08 `typeof(None)` is \
         undefined.",
    repair: "Make the test reflexive, map primitive types through `P.primitives`, and add \
         `None`.",
    evidence: witnessed!("typetest-gaps", April08: Differs, March31: Differs),
};

pub const RETHROW_UNBOUND: Entry = Entry {
    name: "rethrow-unbound",
    rule: "[rethrow]",
    problem: "All three cases require `x ∉ φ`, though `x` is the result of the call before.",
    repair: "Require `x ∈ φ`, as [reraise] does.",
    evidence: witnessed!("rethrow-unbound", April08: Sticks),
};

pub const ERRORS_OVERLAP: Entry = Entry {
    name: "errors-overlap",
    rule: "[new … bad-store], [new … bad-type], [store bad-store], [store bad-type]",
    problem: "A value that is both unsafe and of the wrong type matches two rules, so the error \
         is not determined. The switch picks `BadStore`.",
    repair: "Fix an order: target, type, store.",
    evidence: witnessed!("errors-overlap", April08: Differs),
};

pub const ILL_FORMED_STUCK: Entry = Entry {
    name: "ill-formed-stuck",
    rule: "[call static], [call dynamic]",
    problem: "No rule applies to a call that repeats an argument; in 03-31 that was an error. Nor \
         does any to a `cond` on a non-Bool, an unbound or rebound name, a dynamic call with \
         no receiver, or a body with no `return`.",
    repair: "Fail with `BadArgs` on a repeated argument. Reject the others before running, or \
         report them as stuck.",
    evidence: witnessed!("ill-formed-stuck", April08: Sticks),
};
