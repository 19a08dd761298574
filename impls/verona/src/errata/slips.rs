//! The slips of notation, which both machines mend as they read.

use twinstep_core::Severity::Editorial;

use super::entry::{Entry, Evidence};

pub const WRONG_VARIABLE: Entry = Entry {
    name: "wrong-variable",
    rule: "several rules and helpers",
    april: &[
        (197, 197),
        (509, 509),
        (525, 525),
        (564, 571),
        (584, 584),
        (590, 590),
        (809, 809),
        (823, 823),
        (833, 833),
        (943, 943),
        (950, 951),
        (976, 976),
        (1144, 1144),
        (1218, 1218),
    ],
    march: &[
        (138, 138),
        (400, 404),
        (417, 417),
        (423, 423),
        (717, 717),
        (774, 774),
        (798, 798),
        (838, 838),
    ],
    severity: Editorial,
    effect: "A name is used that is not in scope",
    problem: "In 04-08: `ι` for `π` (509, 525); `χ₃` for `χ₂` (809); `v₁` and `v₀` for `v`, and an \
         unbound `Π` (823, 833); `φ` for `φ₁` (943) and `φ₁` for `φ` (951, 976); `𝛽;𝛽` for \
         `𝛽;𝛽*` (1218). In 03-31: `condition` for `φ.condition` (717); `\\ios` for `ιs` \
         (798). In both: `φ` for `𝔽` in the definition of `𝔽 ∈ χ`, `F.paramsᵢ` for the one \
         parameter, and stray subscripts on `χ`.",
    repair: "Use the name that is in scope.",
    credit: "",
    evidence: Evidence::Argued("It has no meaning as written. Both machines read it as repaired."),
};

pub const WRONG_STATEMENT: Entry = Entry {
    name: "wrong-statement",
    rule: "[new heap bad-store], [call static bad-args]",
    april: &[(706, 706), (728, 728), (897, 897)],
    march: &[(633, 633)],
    severity: Editorial,
    effect: "A rule matches another rule's statement, or has its label",
    problem: "[call static bad-args] matches `call w` for `call 𝕗`. In 04-08 the first [new heap \
         bad-store] matches `new τ` for `new w τ`, and the second is the rule for `new R τ`.",
    repair: "Match the statement of the premises, and call the last [new region bad-store].",
    credit: "",
    evidence: Evidence::Argued("It has no meaning as written. Both machines read it as repaired."),
};

pub const CONTENT_OR_VALUE: Entry = Entry {
    name: "content-or-value",
    rule: "Cown",
    april: &[(132, 132), (408, 409), (787, 787), (805, 805), (957, 957), (1276, 1276)],
    march: &[],
    severity: Editorial,
    effect: "A cown's field has two names",
    problem: "It is declared as `content`, and used as `value`.",
    repair: "Choose one.",
    credit: "",
    evidence: Evidence::Argued("It has no meaning as written. Both machines read it as repaired."),
};

pub const MALFORMED_TERMS: Entry = Entry {
    name: "malformed-terms",
    rule: "several helpers",
    april: &[
        (256, 256),
        (262, 262),
        (408, 408),
        (466, 466),
        (594, 594),
        (617, 617),
        (631, 631),
        (673, 673),
        (1165, 1165),
        (1171, 1171),
        (1191, 1191),
        (1201, 1201),
        (1284, 1284),
    ],
    march: &[
        (229, 229),
        (330, 330),
        (426, 426),
        (447, 447),
        (460, 460),
        (474, 474),
        (859, 859),
        (865, 865),
    ],
    severity: Editorial,
    effect: "A term has the wrong shape",
    problem: "In both: `calc_heap_rc` needs its disjunction inside the conjunction; `gc_dec_field` \
         loses `ιs₁`; `free_field` is given a name for a value, and its last case gives three \
         results; `{ρ} ∪ {ρs}` is `{ρ} ∪ ρs`; `loc`, `is_ancestor` or `finalizing` lacks `χ` \
         in places. In 04-08 also: the type of a reference (256); `CownId T` for `Cown T` \
         (262); an undefined `zs` (673); a `∪𝔽` that belongs in [start thread] (1284). In \
         03-31 `newobject` lacks `φ` (474).",
    repair: "Write each as described.",
    credit: "",
    evidence: Evidence::Argued("It has no meaning as written. Both machines read it as repaired."),
};

pub const RETURN_Y_UNCONSTRAINED: Entry = Entry {
    name: "return-y-unconstrained",
    rule: "[return], [return bad-loc], [return bad-type]",
    april: &[(963, 965), (971, 971), (981, 981)],
    march: &[(673, 675), (682, 682), (690, 690)],
    severity: Editorial,
    effect: "The `y` of the rules of `return` may be `x`",
    problem: "The rule that drops `y` can then drop the result, and a failure can bind its error \
         over the result without counting that off.",
    repair: "Require `y ≠ x`.",
    credit: "",
    evidence: Evidence::Argued("Both machines require it."),
};

pub const EMBEDDED_OBJECTS_UNUSED: Entry = Entry {
    name: "embedded-objects-unused",
    rule: "Location, loc, inc, dec, free_field",
    april: &[(104, 106), (305, 305), (536, 536), (546, 546), (630, 630)],
    march: &[(103, 107), (205, 205), (378, 378), (385, 385), (459, 459)],
    severity: Editorial,
    effect: "Five definitions handle embedded objects, which no rule creates",
    problem: "No rule gives an object another object as its location.",
    repair: "Add a rule that does, or delete the cases.",
    credit: "The authors list embedded fields as still to do, in the draft's opening.",
    evidence: Evidence::Argued("Neither machine has them."),
};
