//! Where the draft is wrong. Switching a typing erratum on changes which programs count as well
//! typed, and so which of them the invariants hold to account.

use crate::observe::invariant::{CONSERVED, PROGRESS, QUANTITY, UNIQUE};
use twinstep_core::Severity::{Critical, Editorial, Major, Minor};
use twinstep_core::Symptom::{Breaks, Leaks, Loops, Sticks, WrongResult};
use twinstep_core::{Erratum, Standing, Violation};

const SPEC: &str = "https://github.com/ReedOei/Psamathe/blob/377f2ce/formalization/pure-flow.tex";
const K: &str = "https://github.com/ReedOei/Psamathe/blob/34720b6/pure-flow.k";

const GLOSSARY: &[(&str, &str)] = &[
    (
        CONSERVED,
        "the total of an asset rises only by `new`, and falls only by `consume` or a revert",
    ),
    (UNIQUE, "no value of a `unique` type is made twice"),
    (QUANTITY, "each variable holds as much as its type says"),
    (PROGRESS, "a well-typed program does not get stuck"),
    (Violation::LEAK, "a program that runs to its end holds no asset"),
];

macro_rules! witnessed {
    ($name:literal, $symptom:expr, $rule:literal, $problem:literal, $repair:literal $(,)?) => {
        Erratum::new(
            $name,
            $rule,
            $problem,
            $repair,
            Standing::Witnessed(
                $symptom,
                include_str!(concat!(env!("WITNESSES"), "/psamathe/errata/", $name, ".flow")),
            ),
        )
    };
}

twinstep_core::switches! {
    pub enum AsWritten: Erratum {
        ConsumeAnything = witnessed!(
            "consume-anything", Breaks(CONSERVED), "Consume, Ok-Flow-Every",
            "The destination's quantity is free, and `empty T` is consumable for every T. So any \
             asset may flow to `consume`.",
            "Require the type of the source to be consumable.",
        )
        .rated(Critical, "Any asset can be destroyed.")
        .at(SPEC, &[(136, 138), (162, 166)]),
        DestinationEmptied = witnessed!(
            "destination-emptied", Breaks(QUANTITY), "Var, Ok-Flow-Every",
            "Var empties a variable in destination position too. After an empty flow into a full \
             variable, it is typed empty and its asset may be dropped.",
            "Type a destination without emptying it.",
        )
        .rated(Major, "A flow into a variable forgets what it held, so an asset can be dropped.")
        .at(SPEC, &[(104, 106), (162, 166)]),
        UpdateOnlyVariables = witnessed!(
            "update-only-variables", Breaks(QUANTITY), "update",
            "`update` changes nothing unless its locator is a variable. What flows into \
             `var x : T` or into a field is never credited, and may be dropped.",
            "Define `update` on `var` and on field paths. Below a selection, require the new \
             quantity to fit the declared one.",
        )
        .rated(Critical, "What flows into `var x : T` is typed empty, so an asset can be dropped.")
        .at(SPEC, &[(519, 526)]),
        LiteralDestination = witnessed!(
            "literal-destination", Breaks(QUANTITY), "Ok-Flow-Every",
            "Any locator may be a destination. After `[t] → [u]` both variables are typed empty, \
             and `u` holds everything.",
            "Allow only variables, `var`, fields and `consume` as destinations.",
        )
        .rated(Major, "An asset sent to a list literal is no longer tracked.")
        .at(SPEC, &[(162, 166)]),
        Redeclaration = witnessed!(
            "redeclaration", Breaks(CONSERVED), "VarDef",
            "A variable may be declared again while it holds an asset, which nothing names then.",
            "Add the premise ¬isAsset(Γ(x)).",
        )
        .rated(Major, "Declaring a variable again loses its asset.")
        .at(SPEC, &[(133, 134)]),
        SelectForgetsRest = witnessed!(
            "select-forgets-rest", Breaks(QUANTITY), "Select",
            "Var has typed the source empty before `select`, which is never defined, sees the \
             environment. So what the selection leaves behind is forgotten.",
            "Locate the source without emptying it, and give it Q ⊖ R when the selection moves.",
        )
        .rated(Critical, "What a selection leaves behind is typed empty, so it can be dropped.")
        .at(SPEC, &[(142, 146)]),
        AssetNotUnfolded = witnessed!(
            "asset-not-unfolded", Leaks, "isAsset",
            "A named type is an asset only by its modifiers. A named record with an asset field \
             may be dropped.",
            "Add the case: T is `type t is M T'` and T' is an asset. Let 𝒞 cover lists and maps.",
        )
        .rated(Major, "A named record that holds an asset can be dropped.")
        .at(SPEC, &[(392, 398)])
        .credited("The K semantics refuses such a declaration."),
        TypeArgumentsUnchecked = witnessed!(
            "type-arguments-unchecked", Breaks(CONSERVED), "Ok-Flow-Transformer, typeof",
            "Nothing compares a type argument with the modifiers of its parameter. A transformer \
             that drops an α may be called with an asset for α.",
            "An asset may stand only for an `asset` parameter, and an argument must have each \
             other modifier of its parameter.",
        )
        .rated(Major, "A generic transformer can drop an asset.")
        .at(SPEC, &[(168, 177)]),
        TryDropsVariables = witnessed!(
            "try-drops-variables", Leaks, "Ok-Try",
            "The draft does not say what ⊥ is in the join, so a variable that one branch declares has \
             two readings. If the join leaves it out, what it holds is dropped, as the switch shows. \
             If ⊥ is least, it stays in scope, and using it after the other branch is stuck.",
            "Leave the variable out, with the premise that it is not an asset.",
        )
        .rated(Major, "A variable that one branch of a `try` declares is either lost or unbound.")
        .at(SPEC, &[(179, 183), (444, 472)]),
        FieldNotEmptied = witnessed!(
            "field-not-emptied", Breaks(QUANTITY), "Field",
            "The rule returns its input environment, so a field can be moved twice, and both \
             destinations are typed full.",
            "Track the quantity of each field, and require a record to fit its declared type \
             whenever it is used whole.",
        )
        .rated(Critical, "A field can be moved twice.")
        .at(SPEC, &[(108, 116)])
        .credited("The author has a TODO for this at line 101."),
        ArgumentsDemoted = witnessed!(
            "arguments-demoted", Breaks(CONSERVED), "Ok-Flow-Transformer, Call",
            "Arguments are typed as demoted but passed by reference. The callee sees tokens as a \
             `nat`, and may drain them or add to them.",
            "Type arguments as they are. The callee hands them back at their declared types.",
        )
        .rated(Critical, "A callee can mint or drain the tokens that it is passed.")
        .at(SPEC, &[(168, 177), (358, 364)]),
        DemoteAliases = witnessed!(
            "demote-aliases", Breaks(CONSERVED), "Demote",
            "`demote` is meant to alias its operand read-only, but no rule makes it read-only. \
             `5 → demote(t)` mints tokens, and `demote(t) → n` turns them into a number.",
            "Refuse it as a destination, and let it yield a copy.",
        )
        .rated(Major, "A flow into `demote(t)` mints tokens.")
        .at(SPEC, &[(92, 94)])
        .credited("The author says at line 88 that it is meant to be read-only."),
        CopyForgetsMoves = witnessed!(
            "copy-forgets-moves", Breaks(CONSERVED), "Copy, Demote",
            "Both rules throw away the environment of their operand, but a record literal in it \
             really moves its members, into a value that is then dropped.",
            "Keep the moves of the operand, and refuse an operand that is a temporary asset.",
        )
        .rated(Major, "Copying a record literal loses its members.")
        .at(SPEC, &[(92, 98)])
        .credited("The author drops the environment on purpose (line 89), to leave references alone."),
        ConsumeAsSource = witnessed!(
            "consume-as-source", Breaks(PROGRESS), "Consume",
            "`consume` has every consumable type in source position too. The types then credit \
             assets that come from nowhere, and no step can produce them.",
            "Type `consume` only as a destination.",
        )
        .rated(Major, "`consume` as a source is well typed, and stuck.")
        .at(SPEC, &[(136, 138)]),
        ResultQuantityIgnored = witnessed!(
            "result-quantity-ignored", Breaks(QUANTITY), "Ok-Flow-Transformer",
            "The destination is credited with the source's quantity, and the result's is unused. \
             The source `0` is typed empty, yet it is one element and yields a result.",
            "Credit the number of elements times the result's quantity.",
        )
        .rated(Critical, "The destination of a transformer is typed by the source, whatever the result.")
        .at(SPEC, &[(168, 177)])
        .credited("The author noted this in ddbb156."),
        SinglesCombine = witnessed!(
            "singles-combine", Breaks(PROGRESS), "combine, in the K semantics at 34720b6",
            "The draft's storage is a list of values, so `! ⊕ !` is sound there. K keeps that typing, \
             but cannot combine two records, or two values of a name that is not fungible.",
            "At such types, require an empty destination and at most one value.",
        )
        .rated(Major, "In K, a well-typed flow of a second record into a variable is stuck.")
        .at(K, &[(368, 373)]),
        SelectSkips = witnessed!(
            "select-skips", Breaks(QUANTITY), "select, Select",
            "Evaluation skips a key that matches nothing, while the type claims as many values as \
             there are keys.",
            "Revert on any miss, as the K semantics does.",
        )
        .rated(Major, "A selection can yield fewer values than its type says.")
        .at(SPEC, &[(142, 146), (278, 287)]),
        SourceReevaluated = witnessed!(
            "source-reevaluated", Loops, "Flow-Transformer",
            "Each round starts the statement again. A literal source is then full again, for ever.",
            "List the source's elements once, as the K semantics does.",
        )
        .rated(Critical, "A flow from a literal through a transformer never ends.")
        .at(SPEC, &[(340, 346)]),
        DestinationReevaluated = witnessed!(
            "destination-reevaluated", Breaks(CONSERVED), "Flow-Transformer",
            "Each round evaluates the destination again. A `var` is declared afresh, and the \
             earlier results are lost.",
            "Evaluate the destination once.",
        )
        .rated(Critical, "A flow through a transformer into `var x : T` keeps only the last result.")
        .at(SPEC, &[(340, 346)]),
        SelectorNeverAdvances = witnessed!(
            "selector-never-advances", Loops, "Loc-Val-Sel-Congr",
            "The conclusion keeps the selector ℒ' where its premise has stepped to ℒ''. The same \
             step is then taken for ever, so no selection is ever made.",
            "Conclude with ℓ[ℒ''].",
        )
        .rated(Editorial, "No selector is ever evaluated to the end.")
        .at(SPEC, &[(264, 266)]),
        RevertStopsAtCall = witnessed!(
            "revert-stops-at-call", Sticks, "Flow-Transformer",
            "The premise needs the call to reach a location. No rule applies if it reverts.",
            "Let a revert leave calls and locators, up to the nearest `try`.",
        )
        .rated(Critical, "A revert inside a transformer is stuck.")
        .at(SPEC, &[(340, 346)]),
        DemoteKeepsQuantity = witnessed!(
            "demote-keeps-quantity", Breaks(QUANTITY), "demote",
            "demote(Q T) keeps Q, but the quantity of a `nat` is its value. One ticket with the \
             number 7 demotes to `! nat`, and one with the number 0 does too.",
            "Demote a name that is not fungible, over `nat` or a collection, to the quantity `any`.",
        )
        .rated(Major, "A copy of one ticket is typed as the number 1.")
        .at(SPEC, &[(501, 507)]),
        Aliasing = witnessed!(
            "aliasing", Breaks(QUANTITY), "Ok-Flow-Transformer, Call",
            "One variable may be passed twice. The callee types its parameters apart, and moving \
             one empties the other.",
            "Within a statement, what is moved or changed may overlap no other pending use.",
        )
        .rated(Major, "A variable that is passed twice is typed full when it is empty.")
        .at(SPEC, &[(168, 177), (358, 364)]),
        UniqueUnchecked = witnessed!(
            "unique-unchecked", Breaks(UNIQUE), "the modifier unique",
            "No rule looks at `unique`, so equal values can be made twice.",
            "Log every unique value and revert on a repeat, as the K semantics does.",
        )
        .rated(Major, "A unique value can be made twice.")
        .at(SPEC, &[(48, 48)])
        .credited("The author has a TODO for this at line 384."),
        CatchRestoresLog = witnessed!(
            "catch-restores-log", WrongResult, "Try-Revert",
            "The draft restores the whole environment. The K semantics keeps its log of unique \
             values, so one that a reverted body made can never be made again.",
            "Say which is meant. Twinstep keeps the log.",
        )
        .rated(Minor, "The draft and K differ on whether a reverted unique value can be made again.")
        .at(SPEC, &[(377, 378)])
        .credited("The author has a TODO on uniqueness here, at line 384."),
        ElementRemovedFirst = witnessed!(
            "element-removed-first", WrongResult, "Flow-Transformer",
            "The draft removes each element before the call. In the K semantics it stays unless \
             the body moves it.",
            "Pass the element in place, and type the source by what the body does to it.",
        )
        .rated(Minor, "The draft and K differ on whether a transformer empties its source.")
        .at(SPEC, &[(340, 346)]),
        SourceFirst = witnessed!(
            "source-first", WrongResult, "Flow-Every",
            "The draft resolves the source first. The recorded runs of the K semantics evaluate \
             the destination first.",
            "Evaluate the destination first.",
        )
        .rated(Minor, "The draft and K evaluate the ends of a flow in opposite orders.")
        .at(SPEC, &[(296, 298)]),
        FilterForgetsEffects = witnessed!(
            "filter-forgets-effects", WrongResult, "Flow-Filter",
            "The conclusion goes on from Σ', so a predicate's effects vanish. In the K semantics \
             they persist.",
            "Thread the environment through the calls.",
        )
        .rated(Minor, "The draft and K differ on whether a predicate's effects last.")
        .at(SPEC, &[(320, 328)]),
    }
}

const ONLY_REJECTS: Standing =
    Standing::Documented("as written it only rejects sound programs, so no run can show it");

pub fn table() -> Vec<Erratum> {
    let without_switch = [
        Erratum::new(
            "missing-steps",
            "Locators",
            "Scalar and record literals, `copy`, `demote`, `consume`, the filter locator and `new` \
             have no steps, and `put` and `resolve` no definition. \
             Filters, `new`, type declarations and sequences have no typing rules.",
            "Take the steps from the K semantics, and the typing from docs/languages/psamathe.md.",
            Standing::Documented("as written no program that holds a value can run"),
        )
        .rated(Critical, "No program that holds a value can run.")
        .at(SPEC, &[(232, 298)])
        .credited("The author has a TODO for finishing these rules at line 289."),
        Erratum::new(
            "immutable-unusable",
            "Var, Field",
            "A variable of an immutable type has no type at all, so it cannot even be moved.",
            "Allow reading it and moving it whole. Refuse changes to its parts.",
            ONLY_REJECTS,
        )
        .rated(Major, "An immutable value cannot be used at all.")
        .at(SPEC, &[(104, 116)])
        .credited("The author has a TODO for selectors at line 102."),
        Erratum::new(
            "no-subsumption",
            "Record, List, Ok-Flow-Transformer",
            "Types must be equal, so `2`, a `nonempty nat`, does not fit `any nat`.",
            "Compare quantities with ⊑.",
            ONLY_REJECTS,
        )
        .rated(Major, "`2` does not fit `any nat`.")
        .at(SPEC, &[(120, 129), (168, 177)]),
        Erratum::new(
            "result-unbound",
            "Ok-Transformer",
            "The result variable is not in the body's environment, and a parameter may not end \
             holding an asset, although it is the caller's storage.",
            "Bind the result as empty. Require locals to hold no assets, and parameters to fit \
             their types.",
            ONLY_REJECTS,
        )
        .rated(Critical, "No transformer can fill its result or keep an asset that it is passed.")
        .at(SPEC, &[(188, 192)]),
        Erratum::new(
            "filter-swallows-revert",
            "Flow-Filter",
            "A predicate that reverts never reaches `true`, so its element is left out and the flow \
             goes on. In the K semantics the revert reaches the nearest `try`.",
            "Say which is meant. Twinstep follows K.",
            Standing::Documented("the filter has no step at which the draft could resume"),
        )
        .rated(Minor, "The draft and K differ on a predicate that reverts.")
        .at(SPEC, &[(320, 338)]),
        Erratum::new(
            "arguments-only-variables",
            "Ok-Flow-Transformer, Call",
            "The grammar allows any locator as an argument, but these rules take only variables. The \
             K semantics evaluates each argument anew for every element.",
            "Do as K does. Unless there is exactly one element, let no argument move or declare a \
             variable, or rely on a quantity that a round changes.",
            ONLY_REJECTS,
        )
        .rated(Minor, "A literal cannot be an argument.")
        .at(SPEC, &[(58, 58), (168, 177), (358, 364)]),
        Erratum::new(
            "field-needs-one",
            "Field, Loc-Field",
            "Loc-Field gives the field of every record in a storage, but Field types only `! T`, \
             and a list has no fields.",
            "Type a field of a table as that field of each row.",
            ONLY_REJECTS,
        )
        .rated(Minor, "A field of a list of records has a step but no type.")
        .at(SPEC, &[(108, 116), (246, 250)]),
        Erratum::new(
            "slips",
            "Loc-Field, Flow-Transformer-Done, Call, the auxiliaries",
            "Loc-Field ends in a Σ' that nothing binds, and Flow-Transformer-Done drops its own. Call \
             never restores μ. isAsset ends in `or`, and `consumable` binds τ but tests σ. demote has \
             no case for lists or maps, and `fields` calls both a name and its base T. The grammar \
             lacks `list` and the labelled arrows.",
            "Write Σ and Σ' respectively, restore μ on return, test τ, and demote elementwise.",
            Standing::Documented("the intent is plain"),
        )
        .rated(Editorial, "Several slips of notation.")
        .at(SPEC, &[(246, 250), (348, 364), (392, 407), (501, 517)]),
        Erratum::new(
            "k-list-subtraction",
            "subtraction from a list, in the K semantics at 34720b6",
            "It compares a wrapped element with bare ones and removes nothing. The recorded \
             outputs of flow-var, sel-quant and voting show moved values in two places.",
            "Remove the selected elements, as earlier revisions did.",
            Standing::Documented("it is not in the draft; the fault element-stays reproduces it"),
        )
        .rated(Critical, "In K, an element that is moved out of a list also stays in it.")
        .at(K, &[(394, 394)]),
    ];
    let all = AsWritten::table().into_iter().chain(without_switch);
    all.map(|erratum| erratum.explaining(GLOSSARY)).collect()
}
