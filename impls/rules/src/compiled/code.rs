//! What rules are compiled to.

use crate::grammar::SortId;
use crate::primitives::Primitive;
use crate::store::Id;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// What a call says about one item of its goal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    /// It is always this word.
    Fixed(Id),
    Given,
    /// It is a variable that occurs nowhere else.
    Wanted,
    /// It is partly known. The caller checks that, so no cut may depend on it.
    Partial,
}

pub type Modes = SmallVec<[Mode; 12]>;

pub enum Pattern {
    Constant(Id),
    /// The first occurrence of a metavariable.
    Bind(u32),
    /// A metavariable that has its value.
    Slot(u32),
    Seq(Box<[Pattern]>),
}

pub enum Op {
    /// Builds the first and matches it against the second.
    Match(Pattern, Pattern),
    Mismatch(Pattern, Pattern),
    Check(Pattern, SortId),
    Compute(Primitive, Box<[Pattern]>, Pattern),
    Call(Call),
    /// A last call, whose answers are the clause's own. They are not copied from level to level.
    Relay(Call),
    Cut,
    /// If the term belongs to the sort, goes on with these instead, and tries no later rule.
    Exit {
        term: Pattern,
        sort: SortId,
        then: Vec<Op>,
    },
    /// Gives the wanted items.
    Answer(Box<[Pattern]>),
    NeedsSearch,
}

pub struct Call {
    pub procedure: usize,
    pub given: Box<[Pattern]>,
    pub wanted: Box<[Pattern]>,
    /// Whether a cut would keep one of its answers, in an order that only the search has.
    pub must_be_unique: bool,
}

/// One rule, in one procedure.
pub struct Clause {
    pub rule: u32,
    pub is_otherwise: bool,
    /// The bits that the signature of the procedure's key must have.
    pub signature: u64,
    pub head: Box<[Pattern]>,
    pub ops: Vec<Op>,
}

#[derive(Default)]
pub struct Procedure {
    pub clauses: Vec<Clause>,
    /// How many items are wanted.
    pub width: usize,
    /// The most slots that a clause has.
    pub slots: usize,
    /// The given item, or the item of that, which best tells the clauses apart.
    pub key: Option<(usize, Option<usize>)>,
    /// Whether its answers are worth keeping.
    pub is_tabled: bool,
    /// Whether it has reached a limit on a goal that the search, being lazy, then solved.
    pub is_endless: bool,
}

/// The procedures that have been asked for.
#[derive(Default)]
pub struct Program {
    pub procedures: Vec<Procedure>,
    pub(super) numbers: FxHashMap<Modes, usize>,
}
