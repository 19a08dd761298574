//! The defects of `13-1-references.txt` and the two files that it extends.

use crate::invariants::{PRESERVATION, PROGRESS, STORE_TYPING};
use twinstep_core::Severity::{Critical, Editorial, Major, Minor};
use twinstep_core::{Erratum, Standing, Symptom, switches};

const REFERENCES: &str = "https://github.com/jcoglan/infer/blob/8fcace0/tapl/13-1-references.txt";
const UNIT: &str = "https://github.com/jcoglan/infer/blob/8fcace0/tapl/11-2-unit-type.txt";
const PURE: &str =
    "https://github.com/jcoglan/infer/blob/8fcace0/tapl/9-1-pure-simply-typed-lambda-calculus.txt";

const GLOSSARY: &[(&str, &str)] = &[
    (PRESERVATION, "the term keeps the program's type at every step"),
    (STORE_TYPING, "each cell keeps the type of its first content"),
    (PROGRESS, "a well-typed program ends only at a value"),
];

macro_rules! witnessed {
    ($name:literal, $rule:literal, $symptom:expr, $problem:literal, $repair:literal) => {{
        let witness =
            include_str!(concat!(env!("WITNESSES"), "/lambda-ref/errata/", $name, ".lam"));
        Erratum::new($name, $rule, $problem, $repair, Standing::Witnessed($symptom, witness))
    }};
}

switches! {
    pub enum Defect: Erratum {
        InertSubstitution = witnessed!(
            "inert-substitution", "E-AppAbs", Symptom::Sticks,
            "The rule's result is the text `[x ↦ v] t`, which no rule evaluates or types. \
             It is not a term either, so a call inside any other \
             construct cannot step at all.",
            "Define substitution as a judgement, and make it a premise of E-AppAbs."
        )
        .rated(Critical, "No call of a function can be evaluated.")
        .at(REFERENCES, &[(48, 54)])
        .credited("The author's comment above the rule says that the substitution is not carried out."),
        UnsoundShadowing = witnessed!(
            "unsound-shadowing", "T-Ctx2", Symptom::Breaks(PRESERVATION),
            "Lookup goes on past a binding of the same name, so a variable also has the types of \
             the bindings that it shadows. The cut in the Markdown version stops this only where \
             the wanted type is still unknown.",
            "Look up by name alone, stop at the first binding, and then compare the types."
        )
        .rated(Major, "A shadowed variable has several types, so a well-typed program can go wrong.")
        .at(PURE, &[(71, 75)]),
        SequenceWithoutStore = witnessed!(
            "sequence-without-store", "E-Seq, E-SeqNext, T-Seq", Symptom::Sticks,
            "These rules are inherited in their storeless form, so a sequence beside a store \
             neither steps nor has a type. `;` is not in the grammar of terms, so it cannot nest.",
            "Add `$t ; $t` to `$t`, and restate the three rules with μ and Σ."
        )
        .rated(Critical, "`r := v; !r` neither steps nor has a type.")
        .at(UNIT, &[(25, 39)]),
        SequenceCaptures = witnessed!(
            "sequence-captures", "D-Unit", Symptom::Breaks(PRESERVATION),
            "The expansion of `t1 ; t2` binds the literal name `x`, and the condition that `x` is \
             not free in `t2` is only a comment.",
            "Bind a name that is outside `$x`, or drop the rule in favour of E-Seq and E-SeqNext."
        )
        .rated(Major, "`t1 ; t2` captures a free `x` of `t2`.")
        .at(UNIT, &[(18, 20)])
        .credited("The author's comment on the rule states the condition."),
    }
}

const EMPTY_START: Standing = Standing::Documented(
    "It needs a store that is written by hand, and programs start from the empty one. \
     reports/lambda-ref-rule-file.md has a witness for the rule engine.",
);
const NOTATION: Standing = Standing::Documented(
    "It lies in the file's notation, which a syntax tree does not have. \
     reports/lambda-ref-rule-file.md has a witness for the rule engine.",
);

pub fn table() -> Vec<Erratum> {
    let mut table = Defect::table();
    table.extend([
        Erratum::new(
            "ambiguous-locations",
            "syntax of $l",
            "The location `l ε` is also the variable `l` applied to `ε`. A step whose term holds \
             the second location has two derivations, and evaluation aborts as ambiguous.",
            "Build locations with a word that is not a variable.",
            NOTATION,
        )
        .rated(Major, "A program with two cells aborts as ambiguous.")
        .at(REFERENCES, &[(7, 8)]),
        Erratum::new(
            "lookup-falls-through",
            "E-Ref-Get2, E-Ref-Set2, T-Ref-Get2",
            "Nothing says that the skipped location differs from the wanted one. Where a location \
             is bound twice, reading, writing and typing it each have two answers.",
            "Require the locations to differ, or cut after a match.",
            EMPTY_START,
        )
        .rated(Minor, "A store that binds a location twice gives two answers.")
        .at(REFERENCES, &[(123, 127), (140, 144), (232, 236)]),
        Erratum::new(
            "colliding-locations",
            "E-Ref-Bind2",
            "The fresh location is the successor of the last entry's, which is already in use if \
             the entries are out of order.",
            "Take a location above every one in the store.",
            EMPTY_START,
        )
        .rated(Minor, "A store that is out of order gets a location that it already has.")
        .at(REFERENCES, &[(162, 164)]),
        Erratum::new(
            "narrow-notation",
            "syntax of $x and $T",
            "Variables are single letters and compound types need parentheses. A term that \
             ignores either has no type, and nothing says why.",
            "State both conventions in the file.",
            NOTATION,
        )
        .rated(Editorial, "A longer name or an unparenthesized type is silently untypable.")
        .at(PURE, &[(6, 17)]),
    ]);
    table.into_iter().map(|erratum| erratum.explaining(GLOSSARY)).collect()
}
