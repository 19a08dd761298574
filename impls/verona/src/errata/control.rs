//! The errata of types and control flow.

use twinstep_core::Severity::{Critical, Minor};
use twinstep_core::Symptom::{Fails, Loops, Sticks};

use super::entry::{Entry, Evidence};

pub const THROW_NEVER_TYPECHECKS: Entry = Entry {
    name: "throw-never-typechecks",
    rule: "typetest",
    april: &[(259, 265)],
    march: &[],
    severity: Critical,
    effect: "No function can raise or throw",
    problem: "`typetest` has no case for `Raise` or `Throw`, so it is false of them even where \
         they are declared.",
    repair: "Make both covariant.",
    credit: "",
    evidence: witnessed!("throw-never-typechecks", April08: Fails("BadReturnType")),
};

pub const BAD_TYPE_LOOPS: Entry = Entry {
    name: "bad-type-loops",
    rule: "[return bad-type]",
    april: &[(973, 981)],
    march: &[(684, 690)],
    severity: Critical,
    effect: "An error in a function that does not declare it loops for ever",
    problem: "The error that it throws must pass the same result type. Unless the function \
         declares it, the rule fires again without end.",
    repair: "Let a thrown `Error` pass any result type.",
    credit: "",
    evidence: witnessed!("bad-type-loops", April08: Loops, March31: Loops),
};

pub const TYPETEST_GAPS: Entry = Entry {
    name: "typetest-gaps",
    rule: "typeof, typetest",
    april: &[(244, 265)],
    march: &[(171, 173)],
    severity: Critical,
    effect: "No value passes as `Bool`, and no object as its own type",
    problem: "A type passes a test for itself only if it is listed among its own supertypes, and \
         `Bool` and the other primitive types match nothing. In 04-08 `typeof(None)` is \
         undefined.",
    repair: "Make the test reflexive, map primitive types through `P.primitives`, and add `None`.",
    credit: "",
    evidence: witnessed!("typetest-gaps", April08: Fails("BadReturnType"), March31: Fails("BadReturnType")),
};

pub const RETHROW_UNBOUND: Entry = Entry {
    name: "rethrow-unbound",
    rule: "[rethrow]",
    april: &[(1012, 1025)],
    march: &[],
    severity: Critical,
    effect: "`rethrow` of a call's result never has a rule",
    problem: "All three cases require `x ∉ φ`, though `x` is the result of the call before.",
    repair: "Require `x ∈ φ`, as [reraise] does.",
    credit: "",
    evidence: witnessed!("rethrow-unbound", April08: Sticks),
};

pub const ERRORS_OVERLAP: Entry = Entry {
    name: "errors-overlap",
    rule: "[new … bad-store], [new … bad-type], [store bad-store], [store bad-type]",
    april: &[(675, 684), (701, 714), (725, 735), (820, 835)],
    march: &[],
    severity: Minor,
    effect: "Some failures may throw either of two errors",
    problem: "A value that is both unsafe and of the wrong type matches two rules, so the error is \
         not determined. The switch picks `BadStore`.",
    repair: "Fix an order: target, type, store.",
    credit: "",
    evidence: witnessed!("errors-overlap", April08: Fails("BadStore")),
};

pub const ILL_FORMED_STUCK: Entry = Entry {
    name: "ill-formed-stuck",
    rule: "[call static], [call dynamic] and their failures",
    april: &[(885, 927)],
    march: &[],
    severity: Minor,
    effect: "A call that repeats an argument has no rule",
    problem: "All of them have the premise `once(y*)`. In 03-31 a repeated argument was an error.",
    repair: "Take that premise out of the failures, and let bad-args apply when it is false.",
    credit: "",
    evidence: witnessed!("ill-formed-stuck", April08: Sticks),
};

pub const COND_STUCK: Entry = Entry {
    name: "cond-stuck",
    rule: "[cond true], [cond false]",
    april: &[(858, 864)],
    march: &[(595, 601)],
    severity: Minor,
    effect: "A `cond` on a value that is not a `Bool` has no rule",
    problem: "Every other operand of the wrong kind throws an error. The rules have no static \
         types to exclude this one.",
    repair: "Throw `BadType`.",
    credit: "",
    evidence: Evidence::Argued(
        "Both machines keep the text, and end the run as `stuck`; `cond-non-bool.vsem` in the \
         corpus of 03-31 shows it.",
    ),
};

pub const SCOPES_UNCHECKED: Entry = Entry {
    name: "scopes-unchecked",
    rule: "every rule of a statement",
    april: &[(157, 157), (745, 746), (901, 901)],
    march: &[(123, 123), (512, 513), (636, 636)],
    severity: Minor,
    effect: "A program with a slip in its names has no rule",
    problem: "No rule applies to a variable that is unbound or bound again, to a method call with \
         no receiver, or to a body that ends without `return`, and no predicate excludes \
         them.",
    repair: "Add a predicate on programs.",
    credit: "",
    evidence: Evidence::Argued("Our parser rejects such programs."),
};

pub const RETURN_ERRORS_OVERLAP: Entry = Entry {
    name: "return-errors-overlap",
    rule: "[return bad-loc], [return bad-type]",
    april: &[(967, 981)],
    march: &[],
    severity: Minor,
    effect: "A behaviour's bad result may throw either of two errors",
    problem: "A result that its cown refuses, and that has the wrong type too, matches both rules.",
    repair: "Try bad-loc first.",
    credit: "",
    evidence: Evidence::Argued("Both machines do so, which the text allows."),
};
