//! What every side is observed in: rule names, outcomes and the snapshot layout.

use crate::deep;
use crate::syntax::Type;
use std::sync::LazyLock;
use twinstep_core::snapshot::NodeWriter;
use twinstep_core::{Ending, Limits, NodeId, Outcome, Snapshot, Symbol};

macro_rules! rules {
    ($($rule:ident $name:literal)*) => {
        /// An evaluation rule. The axioms come first.
        #[derive(Clone, Copy)]
        pub enum Rule { $($rule),* }
        pub const RULES: &[&str] = &[$($name),*];
    };
}

rules! {
    AppAbs "E-AppAbs" SeqNext "E-SeqNext" RefV "E-RefV" DerefLoc "E-DerefLoc" Assign "E-Assign"
    IfTrue "E-IfTrue" IfFalse "E-IfFalse" PredZero "E-PredZero" PredSucc "E-PredSucc"
    IszeroZero "E-IszeroZero" IszeroSucc "E-IszeroSucc"
    App1 "E-App1" App2 "E-App2" Seq "E-Seq" Ref "E-Ref" Deref "E-Deref" Assign1 "E-Assign1"
    Assign2 "E-Assign2" If "E-If" Succ "E-Succ" Pred "E-Pred" IsZero "E-IsZero"
}

impl Rule {
    pub fn name(self) -> &'static str {
        RULES[self as usize]
    }

    /// Its bit in a step's premises.
    pub fn bit(self) -> u64 {
        1 << self as u32
    }
}

macro_rules! symbols {
    ($module:ident: $($name:ident $text:literal)*) => {
        pub mod $module {
            use twinstep_core::Symbol;
            $(pub const $name: Symbol = Symbol::short($text);)*
        }
    };
}

symbols!(kind: ABS "abs" APP "app" SEQ "seq" REF "ref" DEREF "deref" ASSIGN "assign" IF "if"
    SUCC "succ" PRED "pred" ISZERO "iszero" CELL "cell" INERT "inert");
symbols!(key: TERM "term" OF "of" TYPE "type" VALUE "value");
symbols!(name: UNIT "unit" TRUE "true" FALSE "false");
symbols!(type_name: UNIT "Unit" BOOL "Bool" NAT "Nat" REF "Ref" FUN "Fun");

/// The names of the de Bruijn indices that a program can reach.
pub static VARIABLES: LazyLock<Vec<Symbol>> =
    LazyLock::new(|| (0..=1_000).map(|index| Symbol::new(&format!("v{index}"))).collect());

/// A subterm as its parent holds it: a leaf in place, anything else by an edge.
#[derive(Clone, Copy)]
pub enum Shown {
    Name(Symbol),
    Nat(u64),
    Edge(NodeId),
}

impl Shown {
    pub const UNIT: Self = Self::Name(name::UNIT);

    pub fn bool(truth: bool) -> Self {
        Self::Name(if truth { name::TRUE } else { name::FALSE })
    }

    pub fn variable(index: usize) -> Self {
        let known = VARIABLES.get(index).copied();
        Self::Name(known.unwrap_or_else(|| Symbol::new(&format!("v{index}"))))
    }

    pub fn location(cell: usize) -> Self {
        Self::Edge(NodeId::new(1, cell as u64))
    }

    #[inline]
    fn put(self, key: Symbol, node: &mut NodeWriter<'_>) {
        match self {
            Self::Name(name) => node.attr(key, name),
            Self::Nat(n) => node.attr(key, n),
            Self::Edge(id) => node.attr(key, id),
        };
    }
}

/// Writes a term and a store, subterms first.
pub struct Observer<'a> {
    snapshot: &'a mut Snapshot,
    /// The term nodes written so far.
    pub nodes: u64,
}

impl<'a> Observer<'a> {
    pub fn new(snapshot: &'a mut Snapshot) -> Self {
        Self { snapshot, nodes: 0 }
    }

    #[inline]
    pub fn node<const N: usize>(&mut self, kind: Symbol, subterms: [Shown; N]) -> Shown {
        self.nodes += 1;
        let id = NodeId::new(0, self.nodes);
        let mut node = self.snapshot.node(id, kind);
        subterms.into_iter().for_each(|subterm| subterm.put(key::OF, &mut node));
        Shown::Edge(id)
    }

    pub fn abstraction(&mut self, parameter: &Type, body: Shown) -> Shown {
        let shown = self.node(kind::ABS, [body]);
        write_type(parameter, &mut self.snapshot.latest());
        shown
    }

    /// The cell that was allocated `age`th.
    pub fn cell(&mut self, age: usize, value: Shown) {
        let mut node = self.snapshot.node(NodeId::new(1, age as u64), kind::CELL);
        value.put(key::VALUE, node.age(age as u64));
    }

    pub fn root(&mut self, term: Shown) {
        term.put(key::TERM, &mut self.snapshot.root());
    }
}

fn write_type(mut ty: &Type, node: &mut NodeWriter<'_>) {
    let last = loop {
        match ty {
            Type::Unit => break type_name::UNIT,
            Type::Bool => break type_name::BOOL,
            Type::Nat => break type_name::NAT,
            Type::Ref(content) => {
                node.attr(key::TYPE, type_name::REF);
                ty = content;
            }
            Type::Fun(parts) => {
                node.attr(key::TYPE, type_name::FUN);
                deep(|| write_type(&parts.0, node));
                ty = &parts.1;
            }
        }
    };
    node.attr(key::TYPE, last);
}

/// How a function is printed as an outcome.
pub const FUNCTION: &str = "<fun>";
/// How a location is printed as an outcome.
pub const LOCATION: &str = "<loc>";

pub fn value(text: impl ToString) -> Ending {
    Ending::Done(Outcome::value(text.to_string()))
}

pub fn stuck() -> Ending {
    Ending::Done(Outcome::error(Outcome::STUCK, 0))
}

pub fn too_deep(limits: Limits) -> Ending {
    Ending::Limit(format!("the limit of {} terms around the redex (--max-depth)", limits.depth))
}

pub fn too_large(limits: Limits) -> Ending {
    Ending::Limit(format!("the limit of {} term nodes and cells (--max-heap)", limits.heap))
}
