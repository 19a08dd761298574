//! The terms in which both machines are observed: rules, invariants, statuses and snapshot nodes.

pub mod parts;

use crate::syntax::{MAX_TYPE_DEPTH, MAX_TYPE_PARTS};
use parts::Part;
use twinstep_core::snapshot::NodeWriter;
use twinstep_core::{Ending, Limits, NodeId, Outcome, Snapshot, Symbol};

pub mod invariant {
    pub const CONSERVED: &str = "conserved";
    pub const UNIQUE: &str = "unique";
    pub const QUANTITY: &str = "quantity";
    pub const PROGRESS: &str = "progress";
    pub const RESTORED: &str = "restored";
}

pub mod rule {
    macro_rules! rules {
        ($($constant:ident = $name:literal)*) => {
            $(pub const $constant: &str = $name;)*
            pub const ALL: &[&str] = &[$($name),*];
        };
    }

    rules! {
        NAT = "Loc-Nat"
        BOOL = "Loc-Bool"
        ID = "Loc-Id"
        VAR_DEF = "Loc-VarDef"
        FIELD = "Loc-Field"
        LIST = "Loc-List"
        LIST_STORE = "Loc-List-Store"
        MEMBER = "Loc-Record-Member"
        RECORD = "Loc-Record"
        COPY = "Loc-Copy"
        DEMOTE = "Loc-Demote"
        CONSUME = "Loc-Consume"
        VAL = "Loc-Val"
        VAL_FAIL = "Loc-Val-Fail"
        AMOUNT = "Flow-Var"
        AMOUNT_FAIL = "Flow-Var-Fail"
        FILTER_START = "Filter-Start"
        FILTER_KEEP = "Filter-Keep"
        FILTER_SKIP = "Filter-Skip"
        FILTER = "Flow-Filter"
        FILTER_FAIL = "Flow-Filter-Fail"
        FLOW = "Flow-Every"
        FLOW_CONSUME = "Flow-Consume"
        TRANSFORMER = "Flow-Transformer"
        RESULT = "Flow-Result"
        RESULT_CONSUME = "Flow-Result-Consume"
        TRANSFORMER_DONE = "Flow-Transformer-Done"
        CALL = "Call"
        RETURN = "Return"
        NEW = "New"
        NEW_FAIL = "New-Fail"
        TRY_START = "Try-Start"
        TRY_DONE = "Try-Done"
        TRY_REVERT = "Try-Revert"
        REVERT = "Revert"
        REVERT_CALL = "Revert-Call"
        REVERT_HALT = "Revert-Halt"
    }
}

/// Node kinds and keys.
pub mod name {
    use twinstep_core::Symbol;

    macro_rules! names {
        ($($constant:ident = $name:literal)*) => {
            $(pub const $constant: Symbol = Symbol::short($name);)*
        };
    }

    names! {
        AMOUNT = "amount" FLAG = "flag" COLLECTION = "collection" SINGLE = "single"
        FRAME = "frame" PICK = "pick" MAIN = "main" WHOLE = "whole"
        CELL = "cell" FINISHED = "finished" HANDLERS = "handlers" ITEM = "item" LENGTH = "length"
        LOAN = "loan" MANY = "many" MINTED = "minted" NAME = "name" OF = "of" OPERAND = "operand"
        STATUS = "status" TYPE = "type" VALUE = "value"
        BELOW = "below" DEPTH = "depth"
        RUNNING = "running" REVERTING = "reverting" HALTED = "halted"
    }
}

/// How the values of a type are counted and combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// `nat` and its fungible names: values add up.
    Amount,
    /// `bool` and its fungible names: values are or-ed.
    Flag,
    /// Tables and their fungible names: values are appended.
    Collection,
    /// Records and all other names: a cell holds at most one value.
    Single,
}

impl Kind {
    pub fn symbol(self) -> Symbol {
        [name::AMOUNT, name::FLAG, name::COLLECTION, name::SINGLE][self as usize]
    }
}

/// A part of the store, by a machine's own cell numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    Whole(u32),
    Element { cell: u32, list: u32 },
    Amount { cell: u32, amount: u64 },
}

impl Selection {
    pub fn cell(self) -> u32 {
        let (Self::Whole(cell) | Self::Element { cell, .. } | Self::Amount { cell, .. }) = self;
        cell
    }

    /// Every cell that it mentions.
    pub fn cells(self) -> impl Iterator<Item = u32> {
        let list = if let Self::Element { list, .. } = self { Some(list) } else { None };
        [self.cell()].into_iter().chain(list)
    }
}

/// Why a rule did not complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Revert,
    Stuck,
    Limit(Limit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Depth,
    Heap,
    Number,
    Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Running,
    /// A revert from this line is looking for its handler.
    Reverting(u32),
    Halted(Failure, u32),
}

impl Status {
    pub fn symbol(self) -> Symbol {
        match self {
            Self::Running => name::RUNNING,
            Self::Reverting(_) => name::REVERTING,
            Self::Halted(..) => name::HALTED,
        }
    }

    pub fn ending(self, limits: Limits, variables: impl FnOnce() -> String) -> Ending {
        let outcome = match self {
            Self::Running => Outcome::value("done"),
            Self::Reverting(line) | Self::Halted(Failure::Revert, line) => {
                Outcome::error("revert", line)
            }
            Self::Halted(Failure::Stuck, line) => Outcome::error(Outcome::STUCK, line),
            Self::Halted(Failure::Limit(limit), _) => return Ending::Limit(limit.words(limits)),
        };
        Ending::Done(outcome.with_vars(variables()))
    }
}

impl Limit {
    fn words(self, limits: Limits) -> String {
        match self {
            Self::Depth => format!("the limit of {} nested calls (--max-depth)", limits.depth),
            Self::Heap => format!("the limit of {} cells or selections (--max-heap)", limits.heap),
            Self::Number => "the limit of 2^63 - 1 on numbers".to_owned(),
            Self::Type => format!(
                "the limit of {MAX_TYPE_DEPTH} levels and {MAX_TYPE_PARTS} parts on type arguments"
            ),
        }
    }
}

#[inline]
pub fn cell_id(cell: u32) -> NodeId {
    Part::Cell(cell).id()
}

pub fn frame_id(depth: usize) -> NodeId {
    Part::Frame(depth).id()
}

/// Writes the values of locators. A whole cell is an edge to it, and all else is a `pick`.
pub enum Picks<'a> {
    /// Each is a node, and these are yet to be written.
    Nodes(Vec<(bool, &'a [Selection])>),
    /// Each is a list: every cell with what it is of, and then whether they are many.
    InPlace,
}

/// Defines a method that adds a value through the `NodeWriter` method of the same name.
macro_rules! adder {
    ($add:ident) => {
        #[inline]
        pub fn $add(
            &mut self,
            node: &mut NodeWriter<'_>,
            key: Symbol,
            many: bool,
            selections: &'a [Selection],
        ) {
            match (self, many, selections) {
                (_, false, [Selection::Whole(cell)]) => node.$add(key, cell_id(*cell)),
                (Self::Nodes(picks), ..) => {
                    picks.push((many, selections));
                    node.$add(key, NodeId::new(Part::PICKS, picks.len() as u64))
                }
                (Self::InPlace, ..) => {
                    for selection in selections {
                        node.$add(key, cell_id(selection.cell()));
                        match *selection {
                            Selection::Whole(_) => node.$add(key, name::WHOLE),
                            Selection::Element { list, .. } => node.$add(key, cell_id(list)),
                            Selection::Amount { amount, .. } => node.$add(key, amount),
                        };
                    }
                    node.$add(key, many)
                }
            };
        }
    };
}

impl<'a> Picks<'a> {
    adder!(attr);
    adder!(slot);

    pub fn write(self, snapshot: &mut Snapshot) {
        let Self::Nodes(picks) = self else { return };
        for ((many, selections), number) in picks.into_iter().zip(1..) {
            let mut node = snapshot.node(NodeId::new(Part::PICKS, number), name::PICK);
            for selection in selections {
                node.attr(name::CELL, cell_id(selection.cell()));
            }
            node.attr(name::MANY, many);
            for selection in selections {
                match *selection {
                    Selection::Whole(_) => node.attr(name::OF, name::WHOLE),
                    Selection::Element { list, .. } => node.attr(name::OF, cell_id(list)),
                    Selection::Amount { amount, .. } => node.attr(name::OF, amount),
                };
            }
        }
    }
}
