//! The vocabulary in which both machines are observed: rules, endings and snapshot keys.

mod parts;

pub use parts::{Part, Root};

use twinstep_core::snapshot::NodeWriter;
use twinstep_core::{Ending, Limits, Outcome};

/// The names of steps. Each primitive has one too.
pub mod rule {
    use crate::syntax::{Mode, Primitive};

    macro_rules! rules {
        ($($constant:ident $name:literal)*) => {
            $(pub const $constant: &str = $name;)*
            const NAMED: &[&str] = &[$($name),*];
        };
    }

    rules! {
        DECLARE "declare" FUNCTION "define function" GLOBAL "define global" IMPORT "import"
        MODULE "module" START "start main" TEARDOWN "teardown" LEAK_CHECK "leak check"
        LITERAL "literal" VARIABLE "variable" LAMBDA "lambda" TUPLE "tuple" ARRAY "array"
        INDEX "index" MEMBER "member" DEREFERENCE "dereference" ADDRESS_OF "address of" OF "of"
        CALLEE "callee" CALL "call" LEAVE "leave" CHOOSE "choose" CONDITIONAL "conditional"
        RELEASE "release" SPAWN "spawn" WAIT "wait" BLOCK "block" EXIT "exit"
        ASSERT "assert" DELETE "delete" DISCARD "discard" IF "if" WHILE "while" RETURN "return"
        TRANSFER "transfer" WRITE "write"
    }

    pub fn bind(mode: Mode) -> &'static str {
        ["bind let", "bind var", "bind inout", "bind ref"][mode as usize]
    }

    pub fn all() -> Vec<&'static str> {
        let primitives = Primitive::ALL.iter().map(|primitive| primitive.rule());
        NAMED.iter().copied().chain(Mode::ALL.map(bind)).chain(primitives).collect()
    }
}

/// Node kinds, keys and atoms of a snapshot.
pub mod key {
    use twinstep_core::Symbol;

    macro_rules! symbols {
        ($($constant:ident $name:literal)*) => {$(pub const $constant: Symbol = Symbol::short($name);)*};
    }

    symbols! {
        THREAD "thread" FRAME "frame" CELL "cell" POINTER "pointer" OFFSET "offset" TUPLE "tuple"
        CLOSURE "lambda" MODULE "module"
        ENDED "ended" OVERDRAWN "overdrawn" LINE "line" NODE "node" NEXT "next"
        BLOCKED "blocked" CALL "call" CHILDREN "children" PARENT "parent"
        TEMPORARY "temporary" ALIAS "alias" RETURNING "returning" RESULT "result" OWED "owed"
        VALUE "value" ADDRESS "address" PATH "path" PERMISSION "permission"
        LENDER "lender" BOUND "bound" BASE "base" ITEM "item" EXPORT "export"
        OPERAND "operand" BELOW "below" NUMBER "number"
        VOID "void" NULL "null" LET "let" VAR "var"
    }
}

/// Adds the permission `parts / per`, which is in lowest terms. Literal text is much the quickest,
/// and a [`Part`], which no one reads, has the two numbers instead.
#[inline]
pub fn write_permission(node: &mut NodeWriter<'_>, parts: i64, per: i64, is_part: bool) {
    match (parts, per) {
        _ if is_part => node.attr(key::PERMISSION, parts).attr(key::PERMISSION, per),
        (_, 1) => node.attr(key::PERMISSION, parts),
        (1, 2) => node.attr(key::PERMISSION, format_args!("1/2")),
        (1, 4) => node.attr(key::PERMISSION, format_args!("1/4")),
        (1, 8) => node.attr(key::PERMISSION, format_args!("1/8")),
        (1, 16) => node.attr(key::PERMISSION, format_args!("1/16")),
        _ => node.attr(key::PERMISSION, format_args!("{parts}/{per}")),
    };
}

/// Why a step did not complete: an error of the program, or a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Undefined,
    BadOperand,
    BadIndex,
    DivisionByZero,
    Assertion,
    NoReadPermission,
    NoWritePermission,
    BadAddress,
    BindNeedsFullPermission,
    InoutNotRestored,
    TransferMismatch,
    Leak,
    Stuck,
    TooDeep,
    TooManyValues,
    TooManyElements,
    TooManyThreads,
    NumberTooLong,
    PermissionTooLong,
}

impl Halt {
    pub fn ending(self, line: u32, limits: Limits) -> Ending {
        let limit = |bound: u64, what: &str| Ending::Limit(format!("the limit of {bound} {what}"));
        let kind = match self {
            Self::Undefined => "undefined",
            Self::BadOperand => "bad-operand",
            Self::BadIndex => "bad-index",
            Self::DivisionByZero => "division-by-zero",
            Self::Assertion => "assertion",
            Self::NoReadPermission => "no-read-permission",
            Self::NoWritePermission => "no-write-permission",
            Self::BadAddress => "bad-address",
            Self::BindNeedsFullPermission => "bind-needs-full-permission",
            Self::InoutNotRestored => "inout-not-restored",
            Self::TransferMismatch => "transfer-mismatch",
            Self::Leak => "leak",
            Self::Stuck => Outcome::STUCK,
            Self::TooDeep => return limit(limits.depth.into(), "nested calls (--max-depth)"),
            Self::TooManyValues => return limit(limits.heap, "cells and elements (--max-heap)"),
            Self::TooManyElements => {
                let what = "elements, temporaries included (three times --max-heap)";
                return limit(max_elements(limits), what);
            }
            Self::TooManyThreads => {
                return limit(max_threads(limits), "threads (a tenth of --max-heap)");
            }
            Self::NumberTooLong => {
                return limit(max_number_bits(limits), "bits in a number (grows with --max-heap)");
            }
            Self::PermissionTooLong => {
                let what = "bits in a permission, to which each unfinished call or borrow adds one \
                    (grows with --max-heap)";
                return limit(max_permission_bits(limits), what);
            }
        };
        Ending::Done(Outcome::error(kind, line))
    }
}

pub fn max_elements(limits: Limits) -> u64 {
    limits.heap.saturating_mul(3)
}

pub fn max_threads(limits: Limits) -> u64 {
    (limits.heap / 10).min(u64::from(u32::MAX - 1))
}

pub fn max_number_bits(limits: Limits) -> u64 {
    8192 + limits.heap / 64
}

pub fn max_permission_bits(limits: Limits) -> u64 {
    8192 + limits.heap / 512
}
