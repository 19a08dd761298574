//! Where the drafts are wrong. The findings are model-labelled; each switch has a witness that
//! `twinstep audit` replays. The guards are in `naive`, beside the rules.

/// The symptom in each revision that has the erratum, with the witness from that revision's corpus.
macro_rules! witnessed {
    ($name:literal, $($revision:ident: $symptom:expr),+) => {
        Evidence::Witnessed(&[$((crate::syntax::Revision::$revision, $symptom, witnessed!($revision $name))),+])
    };
    (April08 $name:literal) => {
        include_str!(concat!(env!("WITNESSES"), "/verona/errata/", $name, ".vsem"))
    };
    (March31 $name:literal) => {
        include_str!(concat!(env!("WITNESSES"), "/verona-0331/errata/", $name, ".vsem"))
    };
}

mod allocation;
mod behaviors;
mod control;
mod definitions;
mod entry;
mod finalization;
mod march31;
mod regions;
mod slips;

use twinstep_core::Side;

use self::entry::Entry;
use crate::invariants::AsWritten;
use crate::syntax::Revision;

/// The errata of one revision, those with a switch first.
pub fn table(revision: Revision) -> Vec<twinstep_core::Erratum> {
    Erratum::table()
        .iter()
        .chain(WITHOUT_A_SWITCH)
        .filter_map(|entry| entry.in_revision(revision))
        .collect()
}

/// The two errata that are in a predicate, and so are switched in the checker of this side.
pub fn predicates_as_written(side: &Side) -> AsWritten {
    let switches = side.switches();
    AsWritten {
        racefree: switches.has(Erratum::RacefreeRejectsReaders),
        regionunique: switches.has(Erratum::RegionuniqueMiscounts),
    }
}

twinstep_core::switches! {
    /// The repairs that can be switched off.
    pub enum Erratum: Entry {
        FinalizerRequeues = finalization::FINALIZER_REQUEUES,
        NewUnchecked = allocation::NEW_UNCHECKED,
        NewNoParent = allocation::NEW_NO_PARENT,
        NewSameChildTwice = allocation::NEW_SAME_CHILD_TWICE,
        CountStaysOne = allocation::COUNT_STAYS_ONE,
        FieldsNeverReleased = allocation::FIELDS_NEVER_RELEASED,
        RefErrorLeak = allocation::REF_ERROR_LEAK,
        FrameObjectsLeak = allocation::FRAME_OBJECTS_LEAK,
        RecountMissesHolders = allocation::RECOUNT_MISSES_HOLDERS,
        FinalizerArgUncounted = finalization::FINALIZER_ARG_UNCOUNTED,
        RegionRefinalizes = finalization::REGION_REFINALIZES,
        ChildrenCutEarly = finalization::CHILDREN_CUT_EARLY,
        CollectDuringFinalizer = finalization::COLLECT_DURING_FINALIZER,
        CollectPiecemeal = finalization::COLLECT_PIECEMEAL,
        Resurrection = finalization::RESURRECTION,
        DyingOperand = finalization::DYING_OPERAND,
        QueuesShared = finalization::QUEUES_SHARED,
        FinalizerReturn = finalization::FINALIZER_RETURN,
        FinalizerBindsFinal = finalization::FINALIZER_BINDS_FINAL,
        FinalizerBadSignature = finalization::FINALIZER_BAD_SIGNATURE,
        FinalizerResultType = finalization::FINALIZER_RESULT_TYPE,
        GcNeverRuns = finalization::GC_NEVER_RUNS,
        GcRoots = finalization::GC_ROOTS,
        GcSubset = finalization::GC_SUBSET,
        GcDecEarly = finalization::GC_DEC_EARLY,
        MergeIntoDescendant = regions::MERGE_INTO_DESCENDANT,
        MergeOrphansChildren = regions::MERGE_ORPHANS_CHILDREN,
        MergeAliases = regions::MERGE_ALIASES,
        MergeStaleCounts = regions::MERGE_STALE_COUNTS,
        RecountZeroLeaks = regions::RECOUNT_ZERO_LEAKS,
        ExtractInternalEdges = regions::EXTRACT_INTERNAL_EDGES,
        ExtractMissesEdges = regions::EXTRACT_MISSES_EDGES,
        ExtractLeavesHusk = regions::EXTRACT_LEAVES_HUSK,
        ReadonlyReshaped = regions::READONLY_RESHAPED,
        CownStoreAlwaysFails = behaviors::COWN_STORE_ALWAYS_FAILS,
        ThreadReturnStuck = behaviors::THREAD_RETURN_STUCK,
        WhenStuck = behaviors::WHEN_STUCK,
        CaptureUnparented = behaviors::CAPTURE_UNPARENTED,
        ReadySkipsRoot = behaviors::READY_SKIPS_ROOT,
        ReadyIgnoresDying = behaviors::READY_IGNORES_DYING,
        ReadUncounted = behaviors::READ_UNCOUNTED,
        ReadUnmarksEarly = behaviors::READ_UNMARKS_EARLY,
        CownNamedTwice = behaviors::COWN_NAMED_TWICE,
        CownNeverFreed = behaviors::COWN_NEVER_FREED,
        ThreadEndsUndrained = behaviors::THREAD_ENDS_UNDRAINED,
        ThrowNeverTypechecks = control::THROW_NEVER_TYPECHECKS,
        BadTypeLoops = control::BAD_TYPE_LOOPS,
        TypetestGaps = control::TYPETEST_GAPS,
        RethrowUnbound = control::RETHROW_UNBOUND,
        ErrorsOverlap = control::ERRORS_OVERLAP,
        IllFormedStuck = control::ILL_FORMED_STUCK,
        RacefreeRejectsReaders = definitions::RACEFREE_REJECTS_READERS,
        RegionuniqueMiscounts = definitions::REGIONUNIQUE_MISCOUNTS,
        IncRefDecrements = march31::INC_REF_DECREMENTS,
        AncestorVacuous = march31::ANCESTOR_VACUOUS,
        RemoveParentSwapped = march31::REMOVE_PARENT_SWAPPED,
        NewHeapUncounted = march31::NEW_HEAP_UNCOUNTED,
        ConditionLost = march31::CONDITION_LOST,
        RefTypeFromContent = march31::REF_TYPE_FROM_CONTENT,
        StoreUntyped = march31::STORE_UNTYPED,
        AccessStuck = march31::ACCESS_STUCK,
        NewStuck = march31::NEW_STUCK,
        CallOnRefStuck = march31::CALL_ON_REF_STUCK,
        ReshapeRefStuck = march31::RESHAPE_REF_STUCK,
        FinalizingXor = march31::FINALIZING_XOR,
        FreeBeforeFinalizer = march31::FREE_BEFORE_FINALIZER,
        LastReturnStuck = march31::LAST_RETURN_STUCK,
        FreeIncomplete = march31::FREE_INCOMPLETE,
    }
}

const WITHOUT_A_SWITCH: &[Entry] = &[
    regions::MERGE_PROSE,
    behaviors::COWN_UNINITIALISED,
    definitions::NO_INITIAL_STATE,
    definitions::RESULT_COWN_UNTYPED,
    definitions::NEW_STACK_BAD_STORE_DEAD,
    march31::RETURN_TYPE_UNBOUND,
    march31::NEWOBJECT_ARGS_SWAPPED,
    march31::PRIMITIVES_NOT_IDS,
    march31::ERRORS_UNDEFINED,
    march31::REF_OF_PRIMITIVE,
    control::COND_STUCK,
    control::SCOPES_UNCHECKED,
    control::RETURN_ERRORS_OVERLAP,
    slips::WRONG_VARIABLE,
    slips::WRONG_STATEMENT,
    slips::CONTENT_OR_VALUE,
    slips::MALFORMED_TERMS,
    slips::RETURN_Y_UNCONSTRAINED,
    slips::EMBEDDED_OBJECTS_UNUSED,
];
