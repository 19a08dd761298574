//! The bugs that can be switched on in `fast`.

use twinstep_core::{Fault, Switches};

pub type Bugs = Switches<Bug>;

twinstep_core::switches! {
    pub enum Bug: Fault {
        // After the run-time bugs of jsiek/arete at db10b26.
        MulLeftTwice = Fault::new("mul-left-twice", "`a * b` squares `a`, as in the author's interpreter"),
        OrRaw = Fault::new("or-raw", "`or` gives something that is not a Boolean, as in the author's interpreter"),
        DivNonconstant = Fault::new("div-nonconstant", "only constants can be divided, as in the author's interpreter"),
        ReturnInWhile = Fault::new("return-in-while", "a loop goes on after a `return` in it, as in the author's interpreter"),
        VoidDuplicate = Fault::new("void-duplicate", "void cannot be stored or returned, as in the author's interpreter"),
        ArrayLast = Fault::new("array-last", "an array ends with its operand, not a duplicate, as in the author's interpreter"),
        OffsetAbsolute = Fault::new("offset-absolute", "a duplicate of an offset gets the percentage as its permission, as in the author's interpreter"),
        OffsetCrashes = Fault::new("offset-crashes", "`inout` refuses an element, as in the author's interpreter"),
        UnownedDuplicate = Fault::new("unowned-duplicate", "`p of x` is not a temporary, and is never killed, as in the author's interpreter"),
        NegativeIndex = Fault::new("negative-index", "a negative index counts from the end, as in the author's interpreter"),
        MixedEquality = Fault::new("mixed-equality", "1 equals `true`, as in the author's interpreter"),
        ImportPointer = Fault::new("import-pointer", "an import never kills the duplicate that it read, as in the author's interpreter"),
        TeardownOrder = Fault::new("teardown-order", "globals are swept before closures give up their captures, as in the author's interpreter"),
        SelfResult = Fault::new("self-result", "a future cannot pass through a conditional, as in the author's interpreter"),

        AddWraps = Fault::deep("add-wraps", "a sum of two words wraps round instead of growing"),
        FloorTruncates = Fault::new("floor-truncates", "`%` rounds towards zero"),
        IndexRoundsDown = Fault::deep("index-rounds-down", "a negative fraction used as an index rounds down"),
        ThirdsAreHalves = Fault::new("thirds-are-halves", "a permission that is not over a power of two becomes a half"),
        FineShareLost = Fault::deep("fine-share-lost", "a repayment is dropped if the sum needs more than 63 bits"),

        ReadUnchecked = Fault::new("read-unchecked", "a pointer with no permission can read"),
        LoadTakesAll = Fault::new("load-takes-all", "a read through a shared pointer takes all of the value's permission"),
        WriteKeepsOld = Fault::new("write-keeps-old", "a write does not kill the value that it replaces"),
        InnerCensusStale = Fault::deep("inner-census-stale", "a nested tuple still counts as free of pointers after one is written into it"),
        PathReversed = Fault::new("path-reversed", "a second index goes before the first"),
        MovesSharedPointer = Fault::deep("moves-shared-pointer", "a temporary is moved, not duplicated, although something else refers to it"),
        FlagInherited = Fault::new("flag-inherited", "a duplicate inherits `kill_when_zero`"),
        DeadLenderEndsChain = Fault::new("dead-lender-ends-chain", "the search for a living lender stops at the first dead one"),
        FractionVanishes = Fault::new("fraction-vanishes", "killing a part with no lender is not a leak"),
        DeleteUnchecked = Fault::new("delete-unchecked", "`delete` takes any permission"),
        TransferUnchecked = Fault::new("transfer-unchecked", "permission moves between different cells"),
        SelfTransferMints = Fault::deep("self-transfer-mints", "a transfer reads both permissions before it writes either"),
        TransferNeverFades = Fault::deep("transfer-never-fades", "a `let` pointer survives a transfer that empties it"),
        SweepsOnce = Fault::deep("sweeps-once", "teardown passes over the globals only once"),

        VarKeepsSource = Fault::new("var-keeps-source", "`var` leaves its source alive"),
        VarRepays = Fault::deep("var-repays", "a `var` pointer repays its living lender"),
        RefTakesHalf = Fault::new("ref-takes-half", "`ref` borrows like `let`"),
        InoutUnchecked = Fault::new("inout-unchecked", "`inout` may end with less than it took"),
        ReturnSkipsRelease = Fault::new("return-skips-release", "`return` does not release the bindings around it"),
        AddressReturnShares = Fault::deep("address-return-shares", "a value returned by address is not duplicated"),
        ClosureTakesAll = Fault::new("closure-takes-all", "a duplicate of a closure takes the percentage asked for, not half"),
        ElseForgetsContext = Fault::deep("else-forgets-context", "the second branch of a conditional always duplicates"),
        TupleSparesAliases = Fault::deep("tuple-spares-aliases", "a tuple kills only its temporary operands"),
        PrivateMember = Fault::new("private-member", "`.` reaches a member that is not exported"),

        JoinAllocates = Fault::new("join-allocates", "`join` allocates in an address context, like the other primitives"),
        SplitHalvesTwice = Fault::new("split-halves-twice", "`split` gives its second pointer half of the rest"),
        UpgradeDrainsChain = Fault::deep("upgrade-drains-chain", "`upgrade` also takes from its lender's lender"),
        EqualIgnoresPath = Fault::deep("equal-ignores-path", "pointers to different elements of a cell are equal"),
        ReusedSlotIsEqual = Fault::deep("reused-slot-is-equal", "a pointer to a freed cell equals one to the cell that took its slot"),

        SpawnBorrows = Fault::new("spawn-borrows", "`spawn` borrows its free variables, like a lambda"),
        WaitIgnoresChildren = Fault::deep("wait-ignores-children", "`wait` passes a finished thread whose children still run"),
        OneWaiter = Fault::deep("one-waiter", "a future remembers only its latest waiter"),

        // Written without a look at the generator. Each has a witness in the corpus, under `deep`.
        FloorDivideNegates = Fault::unseen(1, "floor-divide-negates",
            "`% -1` negates in a word, which wraps for the least one"),
        HalfWordsMultiplyUnchecked = Fault::unseen(1, "half-words-multiply-unchecked",
            "a product of two unsigned 32-bit numbers is taken to fit a signed word"),
        IndexKeepsLowWord = Fault::unseen(1, "index-keeps-low-word",
            "an index is cut to 32 bits before its bounds are checked"),
        NinthCaptureLeaks = Fault::unseen(1, "ninth-capture-leaks",
            "killing a closure releases only eight captures"),
        ParameterMaskOfSixteen = Fault::unseen(1, "parameter-mask-of-sixteen",
            "a return releases only sixteen parameters"),
        PathOfEight = Fault::unseen(1, "path-of-eight",
            "the ninth index of a path replaces the eighth"),
        SixteenWaiters = Fault::unseen(1, "sixteen-waiters",
            "a future has room for sixteen waiters, and forgets the rest"),
        FrameBaseIsAByte = Fault::unseen(1, "frame-base-is-a-byte",
            "the position of a frame's locals is kept in 8 bits"),
        KillListOverflows = Fault::unseen(1, "kill-list-overflows",
            "a kill drops what does not fit in a work list of 128"),
        ConditionalTargetIsAValue = Fault::unseen(1, "conditional-target-is-a-value",
            "a conditional on the left of `=` is compiled for its value"),
        MutualRecursionSharesReturn = Fault::unseen(1, "mutual-recursion-shares-return",
            "a function that is re-entered through another has one return address"),
    }
}
