//! The bugs that can be switched on in `fast`.

use twinstep_core::{Fault, switches};

switches! {
    pub enum Bug: Fault {
        OutermostBinder = Fault::new("outermost-binder", "a shadowed name resolves to its outermost λ"),
        ScopeLeaks = Fault::new("scope-leaks", "the compiler does not leave a λ's scope"),
        TwoBitIndex = Fault::deep("two-bit-index", "a de Bruijn index is packed into two bits"),
        DynamicScope = Fault::new("dynamic-scope", "a call extends the caller's environment"),
        ArgumentEnvLost = Fault::new("argument-env-lost", "an argument runs in the environment that the function's code left"),
        ContentEnvLost = Fault::deep("content-env-lost", "the right of `:=` runs in the environment that the left one left"),
        SequelEnvLost = Fault::new("sequel-env-lost", "`;` does not restore the environment"),
        BranchEnvLost = Fault::new("branch-env-lost", "`if` does not restore the environment"),
        ClosurePerSite = Fault::deep("closure-per-site", "each λ makes its closure only once"),
        StaticParameter = Fault::new("static-parameter", "a parameter keeps the argument of the first call"),
        CallCopiesCell = Fault::new("call-copies-cell", "passing a reference copies its cell"),
        CellPerSite = Fault::deep("cell-per-site", "each `ref` returns the cell that it made first"),
        EqualCellsShared = Fault::new("equal-cells-shared", "`ref n` reuses the newest cell if that holds n"),
        RefFlattens = Fault::new("ref-flattens", "`ref` of a location returns that location"),
        StaleLoad = Fault::new("stale-load", "loads are cached, and `:=` does not clear the cache"),
        AssignReturnsValue = Fault::new("assign-returns-value", "`:=` gives the value, as in C"),
        AssignHitsNewest = Fault::new("assign-hits-newest", "`:=` writes the newest cell"),
        AssignWritesThrough = Fault::deep("assign-writes-through", "storing a location copies one inner cell to the other"),
        StoreKeepsEnv = Fault::deep("store-keeps-env", "overwriting a closure replaces its code alone"),
        PredWraps = Fault::new("pred-wraps", "`pred 0` wraps around"),
        ByteNaturals = Fault::deep("byte-naturals", "`succ` wraps at 256"),

        // Written without a look at the generator. Each has a witness in the corpus, under `deep`.
        DisplayOfSixteen = Fault::unseen(1, "display-of-sixteen",
            "a variable more than 16 binders out reads the 16th"),
        LoadAddressIsAByte = Fault::unseen(1, "load-address-is-a-byte",
            "`!` keeps 8 bits of a location"),
        IszeroTestsLowWord = Fault::unseen(1, "iszero-tests-low-word",
            "`iszero` looks at the low 32 bits"),
        SequelEnvPerSite = Fault::unseen(1, "sequel-env-per-site",
            "the activations of a `;` share one saved environment"),
        TargetPerSite = Fault::unseen(1, "target-per-site",
            "the activations of a `:=` share one saved target"),
        SuccRunSaturates = Fault::unseen(1, "succ-run-saturates",
            "at most 32 pending `succ` are applied to one result"),
        StackGrowthDropsEnv = Fault::unseen(1, "stack-growth-drops-env",
            "the frame that makes the stack outgrow 128 loses its environment"),

        PredLosesBorrow = Fault::unseen(2, "pred-loses-borrow",
            "`pred` does not borrow from beyond the low 16 bits"),
        OldCellMissesBarrier = Fault::unseen(2, "old-cell-misses-barrier",
            "a closure stored in a cell that 32 others have followed loses its environment"),
        HotCallDropsGuard = Fault::unseen(2, "hot-call-drops-guard",
            "an application that has called one λ twelve times running calls it ever after"),
        ChainedAssignSharesTarget = Fault::unseen(2, "chained-assign-shares-target",
            "in `a := b := c`, the inner target replaces the outer"),
    }
}
