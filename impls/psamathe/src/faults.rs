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

        // Written without a look at the generator. Each has a witness in the corpus, under `deep`.
        BalanceCheckKeepsLowWord = Fault::unseen(1, "balance-check-keeps-low-word",
            "an amount and a balance are compared in 32 bits"),
        SumThroughADouble = Fault::unseen(1, "sum-through-a-double",
            "a deposit adds in floating point, which is exact up to 53 bits"),
        UndoRingOf64 = Fault::unseen(1, "undo-ring-of-64",
            "a revert undoes only the latest 64 changes"),
        IndexGrowthLosesRow = Fault::unseen(1, "index-growth-loses-row",
            "the row that makes an index outgrow 16, 32, 64 and so on is left out"),
        CopySharesNinthField = Fault::unseen(1, "copy-shares-ninth-field",
            "a copied record shares its fields after the eighth"),
        EqualityStopsAtSixteen = Fault::unseen(1, "equality-stops-at-sixteen",
            "equality looks at the first sixteen members or fields"),
        VerdictMaskOf32 = Fault::unseen(1, "verdict-mask-of-32",
            "a filter's verdicts are bits of a 32-bit mask, so later elements miss"),
        HandlerDepthInFourBits = Fault::unseen(1, "handler-depth-in-four-bits",
            "a `try` knows its call by the low 4 bits of the depth"),
        RecursionSharesLoans = Fault::unseen(1, "recursion-shares-loans",
            "a recursive call's return also settles the loans of its outer activations"),

        IndexKeyIsSigned = Fault::unseen(2, "index-key-is-signed",
            "an index stores a key as a signed 32-bit number, so a larger one is not found"),
        MintKeyOf32Bytes = Fault::unseen(2, "mint-key-of-32-bytes",
            "unique values count as equal if their first 32 bytes of text are"),
        TryMarkPerSite = Fault::unseen(2, "try-mark-per-site",
            "the activations of a `try` share one position in the undo log"),
        LongSelectionKeepsTableOrder = Fault::unseen(2, "long-selection-keeps-table-order",
            "a selection by over eight keys comes in the table's order, not theirs"),
    }
}
