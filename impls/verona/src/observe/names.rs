//! The names in the snapshot layout.

/// The kinds of node.
pub mod kind {
    use twinstep_core::Symbol;

    pub const THREAD: Symbol = Symbol::short("thread");
    pub const FRAME: Symbol = Symbol::short("frame");
    pub const OBJECT: Symbol = Symbol::short("object");
    pub const REGION: Symbol = Symbol::short("region");
    pub const COWN: Symbol = Symbol::short("cown");
    pub const BEHAVIOR: Symbol = Symbol::short("behavior");
    pub const REF: Symbol = Symbol::short("ref");
}

/// The keys of attributes, lists and sets.
pub mod key {
    use twinstep_core::Symbol;

    pub const BEHAVIORS: Symbol = Symbol::short("behaviors");
    pub const BELOW: Symbol = Symbol::short("below");
    pub const CONDITION: Symbol = Symbol::short("condition");
    pub const CONTENT: Symbol = Symbol::short("content");
    pub const DEPTH: Symbol = Symbol::short("depth");
    pub const DROP: Symbol = Symbol::short("drop");
    pub const FIELD: Symbol = Symbol::short("field");
    pub const FINALIZED: Symbol = Symbol::short("finalized");
    pub const FINALIZER: Symbol = Symbol::short("finalizer");
    pub const FINAL_DROPS: Symbol = Symbol::short("final_drops");
    pub const FREED: Symbol = Symbol::short("freed");
    pub const FUNCTION: Symbol = Symbol::short("function");
    pub const LINE: Symbol = Symbol::short("line");
    pub const LOCATION: Symbol = Symbol::short("location");
    pub const NEXT: Symbol = Symbol::short("next");
    pub const NUMBER: Symbol = Symbol::short("number");
    pub const PARENT: Symbol = Symbol::short("parent");
    pub const POST_FINAL: Symbol = Symbol::short("post_final");
    pub const POST_FINAL_R: Symbol = Symbol::short("post_final_r");
    pub const PRE_FINAL: Symbol = Symbol::short("pre_final");
    pub const PRE_FINAL_R: Symbol = Symbol::short("pre_final_r");
    pub const QUEUE: Symbol = Symbol::short("queue");
    pub const RC: Symbol = Symbol::short("rc");
    pub const READ: Symbol = Symbol::short("read");
    pub const READONLY: Symbol = Symbol::short("readonly");
    pub const RESULT: Symbol = Symbol::short("result");
    pub const RET: Symbol = Symbol::short("ret");
    pub const RETURN: Symbol = Symbol::short("return");
    pub const SITE: Symbol = Symbol::short("site");
    pub const STACK: Symbol = Symbol::short("stack");
    pub const STACK_RC: Symbol = Symbol::short("stack_rc");
    pub const STUCK: Symbol = Symbol::short("stuck");
    pub const TARGET: Symbol = Symbol::short("target");
    pub const THREADS: Symbol = Symbol::short("threads");
    pub const THROW: Symbol = Symbol::short("throw");
    pub const TYPE: Symbol = Symbol::short("type");
    pub const WRITE: Symbol = Symbol::short("write");
}
