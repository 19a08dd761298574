//! The optimized machine: compiled code, slots, a slab of cells, an undo log and indexed tables.

mod calls;
mod compile;
mod describe;
mod fields;
mod heap;
mod index;
mod run;
mod transfer;
mod types;

use crate::faults::Bug;
use crate::observe::{Failure, Limit, Selection, Status};
use crate::syntax::Program;
use compile::{Code, Op};
use heap::Heap;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};
use std::cell::RefCell;
use twinstep_core::track::{Parts, Stack};
use twinstep_core::{Ending, Implementation, Limits, Machine, Move, Snapshot, Step, Switches};

pub struct Fast(pub Switches<Bug>);

impl Implementation<Program> for Fast {
    fn start<'a>(&'a mut self, program: &'a Program, limits: Limits) -> Box<dyn Machine + 'a> {
        let (mut code, mut heap) = (Code::new(program, self.0), Heap::new(self.0));
        let next = code.entry(0, &mut heap.types);
        Box::new(Vm {
            slots: vec![None; code.instances[0].names.len()].into(),
            code,
            heap,
            bugs: self.0,
            limits,
            next,
            status: Status::Running,
            finished: None,
            stack: Vec::with_capacity(16).into(),
            frames: vec![Frame::default()].into(),
            loans: Stack::default(),
            handlers: Vec::new(),
            minted: Stack::default(),
            minted_set: FxHashSet::default(),
            scratch: RefCell::default(),
        })
    }
}

type Selections = SmallVec<[Selection; 1]>;

/// The value of a locator.
#[derive(Clone)]
struct Operand {
    many: bool,
    /// How many of the selections a loop has finished with.
    cursor: u32,
    selections: Selections,
}

impl Operand {
    #[inline]
    fn new(many: bool, selections: Selections) -> Self {
        Self { many, cursor: 0, selections }
    }

    #[inline]
    fn of(selection: Selection) -> Self {
        Self::new(false, smallvec![selection])
    }

    #[inline]
    fn whole(cell: u32) -> Self {
        Self::of(Selection::Whole(cell))
    }

    /// The selection of an operand that is one value.
    #[inline]
    fn only(&self) -> Option<Selection> {
        if self.many { None } else { self.selections.first().copied() }
    }

    #[inline]
    fn rest(&self) -> &[Selection] {
        &self.selections[self.cursor as usize..]
    }

    fn cells(&self) -> impl Iterator<Item = u32> {
        self.rest().iter().flat_map(|selection| selection.cells())
    }
}

#[derive(Clone, Copy, Default)]
struct Frame {
    instance: u32,
    return_to: u32,
    first_slot: usize,
    first_loan: usize,
    /// How many selections this call and its callers were passed.
    passed: u64,
}

/// An open `try`, with the heights to go back to.
struct Handler {
    code: u32,
    frames: usize,
    stack: usize,
    log: usize,
    minted: usize,
}

struct Vm<'a> {
    code: Code<'a>,
    heap: Heap,
    bugs: Switches<Bug>,
    limits: Limits,
    next: u32,
    status: Status,
    finished: Option<u32>,
    stack: Stack<Operand>,
    slots: Stack<Option<Operand>>,
    frames: Stack<Frame>,
    /// Lender and borrowed cell.
    loans: Stack<[u32; 2]>,
    handlers: Vec<Handler>,
    minted: Stack<String>,
    minted_set: FxHashSet<String>,
    scratch: RefCell<describe::Scratch>,
}

impl Vm<'_> {
    #[inline]
    fn can_move(&self) -> bool {
        match self.status {
            Status::Running => !matches!(self.code.ops[self.next as usize].0, Op::Halt),
            Status::Reverting(_) => true,
            Status::Halted(..) => false,
        }
    }

    fn add_roots(&self, stack: &[Operand], roots: &mut Vec<u32>) {
        for operand in self.slots.iter().flatten().chain(stack) {
            operand.cells().for_each(|cell| roots.push(cell));
        }
        roots.extend(self.loans.as_flattened());
    }

    #[cold]
    fn collect(&mut self, line: u32) {
        let mut roots = Vec::with_capacity(32);
        let stack = if self.bugs.has(Bug::SweepsOperands) { &[] } else { &self.stack[..] };
        self.add_roots(stack, &mut roots);
        if self.heap.collect(roots) as u64 > self.limits.heap {
            self.status = Status::Halted(Failure::Limit(Limit::Heap), line);
        }
    }
}

impl Machine for Vm<'_> {
    fn moves(&self, moves: &mut Vec<Move>) {
        moves.extend(self.can_move().then_some(Move::STEP));
    }

    fn next_move(&self, _: u32) -> Option<Move> {
        self.can_move().then_some(Move::STEP)
    }

    fn step(&mut self, _: Move) -> Step {
        let depth = self.frames.len() as u32 - 1;
        self.finished = None;
        let ((rule, result), line) = if let Status::Reverting(line) = self.status {
            (self.unwind(line), line)
        } else {
            let (op, line) = self.code.ops[self.next as usize];
            self.next += 1;
            (self.execute(op), line)
        };
        match result {
            Ok(()) if self.heap.wants_collection() => self.collect(line),
            Ok(()) => {}
            Err(Failure::Revert) => self.status = Status::Reverting(line),
            Err(failure) => self.status = Status::Halted(failure, line),
        }
        Step::new(rule, line).at_depth(depth)
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        self.describe_all(snapshot);
    }

    fn parts(&mut self) -> Option<&mut dyn Parts> {
        Some(self)
    }

    fn ending(&self) -> Ending {
        self.status.ending(self.limits, || self.final_variables())
    }
}
