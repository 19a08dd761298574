//! The bugs that can be switched on in `fast`.

use twinstep_core::Fault;

twinstep_core::switches! {
    pub enum Bug: Fault {
        DrainedIsEmpty = Fault::new("drained-is-empty", "a drained number becomes empty, not 0"),
        FlagOverwrites = Fault::new("flag-overwrites", "a boolean replaces the one that is there"),
        ExactAmountFails = Fault::new("exact-amount-fails", "selecting a whole balance reverts"),
        ZeroIsAbsent = Fault::new("zero-is-absent", "0 is not an element, as `#(0) = empty` suggests"),
        ElementStays = Fault::new(
            "element-stays",
            "a moved element stays in its list, as in the K semantics of ReedOei/Psamathe at 34720b6",
        ),
        SwapRemove = Fault::new("swap-remove", "the last element fills the gap of a removed one"),
        CopyKeepsNames = Fault::new("copy-keeps-names", "`copy` leaves type names on, and so mints"),
        CopySharesFields = Fault::new("copy-shares-fields", "a copied record shares its fields"),
        SelectReuses = Fault::new("select-reuses", "a repeated key picks one element twice"),
        OneMeansSome = Fault::new("one-means-some", "a filter for `one` accepts several matches"),
        EveryMeansSome = Fault::new("every-means-some", "a filter for `every` accepts a part"),
        LoanKept = Fault::new("loan-kept", "what a callee leaves of an amount is not given back"),
        BindingSurvives = Fault::new("binding-survives", "a revert keeps the body's `var`s"),
        UndoForwards = Fault::new("undo-forwards", "the undo log is replayed oldest first"),
        OperandsSurvive = Fault::new("operands-survive", "a revert leaves operands on the stack"),
        UniqueRollsBack = Fault::new("unique-rolls-back", "a revert frees unique values for reuse"),
        UniqueAcrossTypes = Fault::deep(
            "unique-across-types",
            "equal values of two unique types count as a repeat",
        ),
        UndoAppends = Fault::deep("undo-appends", "a revert puts a removed element back at the end"),
        InnerCommitForgets = Fault::deep(
            "inner-commit-forgets",
            "an inner `try` that succeeds drops its part of the undo log",
        ),
        RefillStaysOut = Fault::deep(
            "refill-stays-out",
            "an element that a callee moves out and back is missing from its list",
        ),
        IndexPrefersLast = Fault::deep("index-prefers-last", "the last of two equal keys wins"),
        IndexMissesAppend = Fault::deep("index-misses-append", "rows added later are not indexed"),
        IndexKeepsRemoved = Fault::deep("index-keeps-removed", "a row that left is still indexed"),
        IndexMissesUndo = Fault::deep("index-misses-undo", "a row that a revert restores is not indexed"),
        IndexMissesRekey = Fault::deep("index-misses-rekey", "a write to a key leaves the index stale"),
        SweepsUndoLog = Fault::deep(
            "sweeps-undo-log",
            "the collector frees cells that only the undo log holds",
        ),
        SweepsOperands = Fault::deep("sweeps-operands", "the collector frees evaluated locators"),
        OneInstance = Fault::deep(
            "one-instance",
            "a generic transformer keeps the type arguments of its first call",
        ),
    }
}
