//! The name of each case of each rule, and which of them can fire in each revision.

use crate::syntax::Revision;

pub const GLOBAL: &str = "global";
pub const NEW_PRIMITIVE: &str = "new primitive";
pub const NEW_STACK: &str = "new stack";
pub const NEW_STACK_BAD_TYPE: &str = "new stack bad-type";
pub const NEW_STACK_BAD_STORE: &str = "new stack bad-store";
pub const NEW_HEAP: &str = "new heap";
pub const NEW_HEAP_BAD_TARGET: &str = "new heap bad-target";
pub const NEW_HEAP_BAD_TYPE: &str = "new heap bad-type";
pub const NEW_HEAP_BAD_STORE: &str = "new heap bad-store";
pub const NEW_REGION: &str = "new region";
pub const NEW_REGION_BAD_TYPE: &str = "new region bad-type";
pub const NEW_REGION_BAD_STORE: &str = "new region bad-store";
pub const DUP: &str = "dup";
pub const DROP: &str = "drop";
pub const REF: &str = "ref";
pub const REF_BAD_TARGET: &str = "ref bad-target";
pub const REF_BAD_FIELD: &str = "ref bad-field";
pub const LOAD: &str = "load";
pub const LOAD_BAD_TARGET: &str = "load bad-target";
pub const STORE: &str = "store";
pub const STORE_BAD_TARGET: &str = "store bad-target";
pub const STORE_BAD_TYPE: &str = "store bad-type";
pub const STORE_BAD_STORE: &str = "store bad-store";
pub const TYPETEST: &str = "typetest";
pub const COND_TRUE: &str = "cond true";
pub const COND_FALSE: &str = "cond false";
pub const CALL_STATIC: &str = "call static";
pub const CALL_STATIC_BAD_ARGS: &str = "call static bad-args";
pub const CALL_DYNAMIC: &str = "call dynamic";
pub const CALL_DYNAMIC_BAD_TARGET: &str = "call dynamic bad-target";
pub const CALL_DYNAMIC_BAD_METHOD: &str = "call dynamic bad-method";
pub const CALL_DYNAMIC_BAD_ARGS: &str = "call dynamic bad-args";
pub const RETURN: &str = "return";
pub const RETURN_LAST: &str = "return last";
pub const RETURN_FINALIZER: &str = "return finalizer";
pub const RETURN_DROP: &str = "return drop";
pub const RETURN_BAD_LOC: &str = "return bad-loc";
pub const RETURN_BAD_TYPE: &str = "return bad-type";
pub const RAISE: &str = "raise";
pub const THROW: &str = "throw";
pub const CATCH: &str = "catch";
pub const RERAISE_PASS: &str = "reraise pass";
pub const RERAISE_RETURN: &str = "reraise return";
pub const RETHROW_PASS: &str = "rethrow pass";
pub const RETHROW_RAISE: &str = "rethrow raise";
pub const RETHROW_THROW: &str = "rethrow throw";
pub const CHECK_BLOCK: &str = "check block";
pub const CHECK_FUNCTION_RETURN: &str = "check function return";
pub const CHECK_FUNCTION_RAISE: &str = "check function raise";
pub const CHECK_FUNCTION_THROW: &str = "check function throw";
pub const MERGE: &str = "merge";
pub const MERGE_BAD_TARGET: &str = "merge bad-target";
pub const MERGE_CHILD: &str = "merge child";
pub const MERGE_FALSE: &str = "merge false";
pub const FREEZE: &str = "freeze";
pub const FREEZE_BAD_TARGET: &str = "freeze bad-target";
pub const FREEZE_PARENTED: &str = "freeze parented";
pub const FREEZE_FALSE: &str = "freeze false";
pub const EXTRACT: &str = "extract";
pub const EXTRACT_BAD_TARGET: &str = "extract bad-target";
pub const EXTRACT_BLOCKED: &str = "extract blocked";
pub const EXTRACT_FALSE: &str = "extract false";
pub const FINALIZE_TRUE: &str = "finalize true";
pub const FINALIZE_FALSE: &str = "finalize false";
pub const FINALIZE_LOCAL: &str = "finalize local";
pub const FINALIZE_REGION: &str = "finalize region";
pub const COLLECT: &str = "collect";
pub const GC: &str = "gc";
pub const WHEN: &str = "when";
pub const WHEN_BAD_TARGET: &str = "when bad-target";
pub const WHEN_BAD_STORE: &str = "when bad-store";
pub const START_THREAD: &str = "start thread";
pub const RELEASE_COWNS: &str = "release cowns";
pub const END_THREAD: &str = "end thread";
pub const STUCK: &str = "stuck";

const BOTH: &[&str] = &[
    NEW_PRIMITIVE,
    NEW_STACK,
    NEW_STACK_BAD_TYPE,
    NEW_HEAP,
    NEW_HEAP_BAD_TARGET,
    NEW_HEAP_BAD_TYPE,
    NEW_HEAP_BAD_STORE,
    NEW_REGION,
    NEW_REGION_BAD_TYPE,
    NEW_REGION_BAD_STORE,
    DUP,
    DROP,
    REF,
    REF_BAD_TARGET,
    REF_BAD_FIELD,
    LOAD,
    LOAD_BAD_TARGET,
    STORE,
    STORE_BAD_TARGET,
    STORE_BAD_TYPE,
    STORE_BAD_STORE,
    TYPETEST,
    COND_TRUE,
    COND_FALSE,
    CALL_STATIC,
    CALL_STATIC_BAD_ARGS,
    CALL_DYNAMIC,
    CALL_DYNAMIC_BAD_TARGET,
    CALL_DYNAMIC_BAD_METHOD,
    CALL_DYNAMIC_BAD_ARGS,
    RETURN,
    RETURN_LAST,
    RETURN_FINALIZER,
    RETURN_DROP,
    RETURN_BAD_LOC,
    RETURN_BAD_TYPE,
    RAISE,
    THROW,
    CATCH,
    MERGE,
    FREEZE,
    EXTRACT,
    FINALIZE_TRUE,
    FINALIZE_FALSE,
    FINALIZE_LOCAL,
    FINALIZE_REGION,
    COLLECT,
    GC,
    START_THREAD,
    RELEASE_COWNS,
    END_THREAD,
    STUCK,
];

const APRIL_08_ONLY: &[&str] = &[
    GLOBAL,
    RERAISE_PASS,
    RERAISE_RETURN,
    RETHROW_PASS,
    RETHROW_RAISE,
    RETHROW_THROW,
    MERGE_BAD_TARGET,
    FREEZE_BAD_TARGET,
    EXTRACT_BAD_TARGET,
    EXTRACT_BLOCKED,
    WHEN,
    WHEN_BAD_TARGET,
    WHEN_BAD_STORE,
];

const MARCH_31_ONLY: &[&str] = &[
    CHECK_BLOCK,
    CHECK_FUNCTION_RETURN,
    CHECK_FUNCTION_RAISE,
    CHECK_FUNCTION_THROW,
    MERGE_CHILD,
    MERGE_FALSE,
    FREEZE_PARENTED,
    FREEZE_FALSE,
    EXTRACT_FALSE,
];

/// The rules that can fire in a revision.
pub fn all(revision: Revision) -> Vec<&'static str> {
    match revision {
        Revision::April08 => [BOTH, APRIL_08_ONLY].concat(),
        Revision::March31 => [BOTH, MARCH_31_ONLY].concat(),
    }
}
