//! Where the draft is wrong. Switching a typing erratum on changes which programs count as well
//! typed, and so which of them the invariants hold to account.

use crate::observe::invariant::{CONSERVED, PROGRESS, QUANTITY, UNIQUE};
use twinstep_core::Symptom::{Breaks, Differs, Leaks, Loops, Sticks};
use twinstep_core::{Erratum, Standing};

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
        ),
        DestinationEmptied = witnessed!(
            "destination-emptied", Breaks(QUANTITY), "Var, Ok-Flow-Every",
            "Var empties a variable in destination position too. After an empty flow into a full \
             variable, it is typed empty and its asset may be dropped.",
            "Type a destination without emptying it.",
        ),
        UpdateOnlyVariables = witnessed!(
            "update-only-variables", Breaks(QUANTITY), "update",
            "`update` changes nothing unless its locator is a variable. What flows into \
             `var x : T` or into a field is never credited, and may be dropped.",
            "Define `update` on `var` and on field paths. Below a selection, require the new \
             quantity to fit the declared one.",
        ),
        LiteralDestination = witnessed!(
            "literal-destination", Breaks(QUANTITY), "Ok-Flow-Every",
            "Any locator may be a destination. After `[t] → [u]` both variables are typed empty, \
             and `u` holds everything.",
            "Allow only variables, `var`, fields and `consume` as destinations.",
        ),
        Redeclaration = witnessed!(
            "redeclaration", Breaks(CONSERVED), "VarDef",
            "A variable may be declared again while it holds an asset, which nothing names then.",
            "Add the premise ¬isAsset(Γ(x)).",
        ),
        SelectForgetsRest = witnessed!(
            "select-forgets-rest", Breaks(QUANTITY), "Select",
            "Var has typed the source empty before `select`, which is never defined, sees the \
             environment. So what the selection leaves behind is forgotten.",
            "Locate the source without emptying it, and give it Q ⊖ R when the selection moves.",
        ),
        AssetNotUnfolded = witnessed!(
            "asset-not-unfolded", Leaks, "isAsset",
            "A named type is an asset only by its modifiers. A named record with an asset field \
             may be dropped.",
            "Add the case: T is `type t is M T'` and T' is an asset. Let 𝒞 cover lists and maps.",
        ),
        TypeArgumentsUnchecked = witnessed!(
            "type-arguments-unchecked", Breaks(CONSERVED), "Ok-Flow-Transformer, typeof",
            "Nothing compares a type argument with the modifiers of its parameter. A transformer \
             that drops an α may be called with an asset for α.",
            "An asset may stand only for an `asset` parameter, and an argument must have each \
             other modifier of its parameter.",
        ),
        TryDropsVariables = witnessed!(
            "try-drops-variables", Leaks, "Ok-Try",
            "The join is undefined for a variable that one branch declares. Leaving it out, the \
             only reading that accepts such programs, drops what it holds.",
            "Leave the variable out, with the premise that it is not an asset.",
        ),
        FieldNotEmptied = witnessed!(
            "field-not-emptied", Breaks(QUANTITY), "Field",
            "The rule returns its input environment, so a field can be moved twice, and both \
             destinations are typed full.",
            "Track the quantity of each field, and require a record to fit its declared type \
             whenever it is used whole.",
        ),
        ArgumentsDemoted = witnessed!(
            "arguments-demoted", Breaks(CONSERVED), "Ok-Flow-Transformer, Call",
            "Arguments are typed as demoted but passed by reference. The callee sees tokens as a \
             `nat`, and may drain them or add to them.",
            "Type arguments as they are. The callee hands them back at their declared types.",
        ),
        DemoteAliases = witnessed!(
            "demote-aliases", Breaks(CONSERVED), "Demote",
            "`demote` is meant to alias its operand read-only, but no rule makes it read-only. \
             `5 → demote(t)` mints tokens, and `demote(t) → n` turns them into a number.",
            "Refuse it as a destination, and let it yield a copy.",
        ),
        CopyForgetsMoves = witnessed!(
            "copy-forgets-moves", Breaks(CONSERVED), "Copy, Demote",
            "Both rules throw away the environment of their operand, but a record literal in it \
             really moves its members, into a value that is then dropped.",
            "Keep the moves of the operand, and refuse an operand that is a temporary asset.",
        ),
        ConsumeAsSource = witnessed!(
            "consume-as-source", Breaks(PROGRESS), "Consume",
            "`consume` has every consumable type in source position too. The types then credit \
             assets that come from nowhere, and no step can produce them.",
            "Type `consume` only as a destination.",
        ),
        ResultQuantityIgnored = witnessed!(
            "result-quantity-ignored", Breaks(QUANTITY), "Ok-Flow-Transformer",
            "The destination is credited with the source's quantity, and the result's is unused. \
             The source `0` is typed empty, yet it is one element and yields a result.",
            "Credit the number of elements times the result's quantity.",
        ),
        SinglesCombine = witnessed!(
            "singles-combine", Breaks(PROGRESS), "⊕, Ok-Flow-Every",
            "`! ⊕ !` is defined at every type, but two records, or two values of a name that is not \
             fungible, cannot be combined.",
            "At such types, require an empty destination and at most one value.",
        ),
        SelectSkips = witnessed!(
            "select-skips", Breaks(QUANTITY), "select, Select",
            "Evaluation skips a key that matches nothing, while the type claims as many values as \
             there are keys.",
            "Revert on any miss, as the K semantics does.",
        ),
        SourceReevaluated = witnessed!(
            "source-reevaluated", Loops, "Flow-Transformer",
            "Each round starts the statement again. A literal source is then full again, for ever.",
            "List the source's elements once, as the K semantics does.",
        ),
        DestinationReevaluated = witnessed!(
            "destination-reevaluated", Breaks(CONSERVED), "Flow-Transformer",
            "Each round evaluates the destination again. A `var` is declared afresh, and the \
             earlier results are lost.",
            "Evaluate the destination once.",
        ),
        SelectorNeverAdvances = witnessed!(
            "selector-never-advances", Loops, "Loc-Val-Sel-Congr",
            "The conclusion keeps the selector ℒ' where its premise has stepped to ℒ''. The same \
             step is then taken for ever, so no selection is ever made.",
            "Conclude with ℓ[ℒ''].",
        ),
        RevertStopsAtCall = witnessed!(
            "revert-stops-at-call", Sticks, "Flow-Transformer, Flow-Filter",
            "The premises need the call to reach a location. No rule applies if it reverts.",
            "Let a revert leave calls and locators, up to the nearest `try`.",
        ),
        DemoteKeepsQuantity = witnessed!(
            "demote-keeps-quantity", Breaks(QUANTITY), "demote",
            "demote(Q T) keeps Q, but the quantity of a `nat` is its value. One ticket with the \
             number 7 demotes to `! nat`, and one with the number 0 does too.",
            "Demote a name that is not fungible, over `nat` or a collection, to the quantity `any`.",
        ),
        Aliasing = witnessed!(
            "aliasing", Breaks(QUANTITY), "Ok-Flow-Transformer, Call",
            "One variable may be passed twice. The callee types its parameters apart, and moving \
             one empties the other.",
            "Within a statement, what is moved or changed may overlap no other pending use.",
        ),
        UniqueUnchecked = witnessed!(
            "unique-unchecked", Breaks(UNIQUE), "the modifier unique",
            "No rule looks at `unique`, so equal values can be made twice.",
            "Log every unique value and revert on a repeat, as the K semantics does.",
        ),
        CatchRestoresLog = witnessed!(
            "catch-restores-log", Differs, "Try-Revert",
            "The draft restores the whole environment. The K semantics keeps its log of unique \
             values, so one that a reverted body made can never be made again.",
            "Say which is meant. Twinstep keeps the log.",
        ),
        ElementRemovedFirst = witnessed!(
            "element-removed-first", Differs, "Flow-Transformer",
            "The draft removes each element before the call. In the K semantics it stays unless \
             the body moves it.",
            "Pass the element in place, and type the source by what the body does to it.",
        ),
        SourceFirst = witnessed!(
            "source-first", Differs, "Flow-Every",
            "The draft resolves the source first. The recorded runs of the K semantics evaluate \
             the destination first.",
            "Evaluate the destination first, and type it first.",
        ),
        FilterForgetsEffects = witnessed!(
            "filter-forgets-effects", Differs, "Flow-Filter",
            "The conclusion goes on from Σ', so a predicate's effects vanish. In the K semantics \
             they persist.",
            "Thread the environment through the calls.",
        ),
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
             have no steps. Filters, `new`, type declarations and sequences have no typing rules.",
            "Take the steps from the K semantics, and the typing from docs/languages/psamathe.md.",
            Standing::Documented("as written no program that holds a value can run"),
        ),
        Erratum::new(
            "immutable-unusable",
            "Var, Field",
            "A variable of an immutable type has no type at all, so it cannot even be moved.",
            "Allow reading it and moving it whole. Refuse changes to its parts.",
            ONLY_REJECTS,
        ),
        Erratum::new(
            "no-subsumption",
            "Record, List, Ok-Flow-Transformer",
            "Types must be equal, so `2`, a `nonempty nat`, does not fit `any nat`.",
            "Compare quantities with ⊑.",
            ONLY_REJECTS,
        ),
        Erratum::new(
            "result-unbound",
            "Ok-Transformer",
            "The result variable is not in the body's environment, and a parameter may not end \
             holding an asset, although it is the caller's storage.",
            "Bind the result as empty. Require locals to hold no assets, and parameters to fit \
             their types.",
            ONLY_REJECTS,
        ),
        Erratum::new(
            "k-list-subtraction",
            "subtraction from a list, in the K semantics at 34720b6",
            "It compares a wrapped element with bare ones and removes nothing. The recorded \
             outputs of flow-var, sel-quant and voting show moved values in two places.",
            "Remove the selected elements, as earlier revisions did.",
            Standing::Documented("it is not in the draft; the fault element-stays reproduces it"),
        ),
    ];
    AsWritten::table().into_iter().chain(without_switch).collect()
}
