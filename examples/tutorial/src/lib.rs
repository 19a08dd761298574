//! A stack of shared, mutable cells, with one instruction to a line. `fast` has a planted bug.
#![forbid(unsafe_code)]

use std::{cell::Cell, rc::Rc};
use twinstep_core::arbitrary::Unstructured;
use twinstep_core::*;

/// `one` pushes a new cell, `dup` an alias of the top one; `inc` changes the top cell in place;
/// `add` replaces the top two with a new cell. Too short a stack is an error.
const OPS: [&str; 5] = ["one", "dup", "swap", "inc", "add"];

/// Each instruction with its line.
type Program = Vec<(&'static str, u32)>;

/// The language.
pub struct Cells;

impl Language for Cells {
    type Program = Program;

    fn info(&self) -> Info {
        let mut info = Info::new("cells", "cells");
        info.rules = [&OPS[..], &["underflow"]].concat();
        info
    }

    fn parse(&self, text: &str) -> Result<Program, Rejection> {
        let words = text.lines().map(|line| line.split("//").next().unwrap_or("").trim());
        let parse = |(word, line)| match OPS.iter().find(|op| **op == word) {
            Some(op) => Ok((*op, line)),
            None => Err(Rejection::new("syntax", line, 1, format!("unknown instruction `{word}`"))),
        };
        words.zip(1..).filter(|(word, _)| !word.is_empty()).map(parse).collect()
    }

    fn print(&self, program: &Program) -> String {
        program.iter().map(|(op, _)| format!("{op}\n")).collect()
    }

    fn size(&self, program: &Program) -> usize {
        program.len()
    }

    /// One byte makes one instruction, so a small change of bytes is a small change of program.
    fn generate(&self, bytes: &mut Unstructured<'_>, _: &Features) -> Program {
        let chosen = (0..bytes.len().min(20)).map(|_| *bytes.choose(&OPS).unwrap_or(&"one"));
        ["one", "one"].into_iter().chain(chosen).zip(1..).collect()
    }

    fn shrink(&self, program: &Program, candidates: &mut Candidates<'_, Program>) {
        for width in [4, 2, 1] {
            for at in 0..program.len() {
                candidates.offer(|| Some([&program[..at], program.get(at + width..)?].concat()));
            }
        }
    }

    fn implementation(&self, side: &Side) -> Result<Option<Boxed<Program>>, Error> {
        Ok(match side.name.as_str() {
            "naive" => Some(Box::new(Naive::default())),
            "fast" => Some(Box::new(Fast::default())),
            _ => None,
        })
    }
}

/// What the two sides do differently.
trait Memory: Default + 'static {
    /// Applies an instruction, unless the stack is too short.
    fn apply(&mut self, op: &str) -> Option<()>;
    /// The stack from the bottom: each cell's id, in this side's own numbering, and its value.
    fn cells(&self) -> Vec<(u64, i64)>;
}

/// The rules, literally: a heap that only grows, and a stack of addresses.
#[derive(Default)]
struct Naive {
    heap: Vec<i64>,
    stack: Vec<usize>,
}

impl Naive {
    fn push_new(&mut self, value: i64) {
        self.stack.push(self.heap.len());
        self.heap.push(value);
    }
}

impl Memory for Naive {
    fn apply(&mut self, op: &str) -> Option<()> {
        match (op, self.stack.clone().as_slice()) {
            ("one", _) => self.push_new(1),
            ("dup", [.., top]) => self.stack.push(*top),
            ("swap", [rest @ .., under, top]) => self.stack = [rest, &[*top, *under]].concat(),
            ("inc", [.., top]) => self.heap[*top] = self.heap[*top].wrapping_add(1),
            ("add", [rest @ .., under, top]) => {
                self.stack = rest.to_vec();
                self.push_new(self.heap[*under].wrapping_add(self.heap[*top]));
            }
            _ => return None,
        }
        Some(())
    }

    fn cells(&self) -> Vec<(u64, i64)> {
        self.stack.iter().map(|at| (*at as u64, self.heap[*at])).collect()
    }
}

/// Counted pointers, and an `add` that saves an allocation.
#[derive(Default)]
struct Fast(Vec<Rc<Cell<i64>>>);

impl Memory for Fast {
    fn apply(&mut self, op: &str) -> Option<()> {
        let stack = &mut self.0;
        match op {
            "one" => stack.push(Rc::new(Cell::new(1))),
            "dup" => stack.push(stack.last()?.clone()),
            "swap" => stack.last_chunk_mut::<2>()?.reverse(),
            "inc" => stack.last()?.update(|value| value.wrapping_add(1)),
            _ => {
                // The planted bug: `under` may be reused only if nothing else points to it.
                let [under, top] = stack.last_chunk()?;
                under.set(under.get().wrapping_add(top.get()));
                stack.pop();
            }
        }
        Some(())
    }

    fn cells(&self) -> Vec<(u64, i64)> {
        self.0.iter().map(|cell| (Rc::as_ptr(cell).addr() as u64, cell.get())).collect()
    }
}

impl Implementation<Program> for Naive {
    fn start<'a>(&'a mut self, program: &'a Program, _: Limits) -> Box<dyn Machine + 'a> {
        Box::new(Run { memory: Self::default(), rest: program, failed_at: None })
    }
}

impl Implementation<Program> for Fast {
    fn start<'a>(&'a mut self, program: &'a Program, _: Limits) -> Box<dyn Machine + 'a> {
        Box::new(Run { memory: Self::default(), rest: program, failed_at: None })
    }
}

/// The instruction loop. To keep this short both sides use it, so a bug in it would go unseen.
struct Run<'a, M> {
    memory: M,
    rest: &'a [(&'static str, u32)],
    failed_at: Option<u32>,
}

impl<M: Memory> Machine for Run<'_, M> {
    fn moves(&self, moves: &mut Vec<Move>) {
        if !self.rest.is_empty() && self.failed_at.is_none() {
            moves.push(Move::STEP);
        }
    }

    fn step(&mut self, _: Move) -> Step {
        let (op, line) = self.rest[0];
        self.rest = &self.rest[1..];
        self.failed_at = self.memory.apply(op).is_none().then_some(line);
        Step::new(if self.failed_at.is_some() { "underflow" } else { op }, line)
    }

    /// Ids differ between the sides. The harness compares the graphs, aliasing included.
    fn snapshot(&self, snapshot: &mut Snapshot) {
        let mut cells = self.memory.cells();
        let mut root = snapshot.root();
        for (id, _) in &cells {
            root.attr("stack".into(), NodeId::new(0, *id));
        }
        cells.sort_unstable();
        cells.dedup();
        for (id, value) in cells {
            snapshot.node(NodeId::new(0, id), "cell".into()).attr("value".into(), value);
        }
    }

    fn ending(&self) -> Ending {
        Ending::Done(match (self.failed_at, self.memory.cells().last()) {
            (None, Some((_, top))) => Outcome::value(top.to_string()),
            (line, _) => Outcome::error("underflow", line.unwrap_or(0)),
        })
    }
}

/// Once the bug is fixed, drop `should_panic` and this guards against the next one.
#[test]
#[should_panic = "diverges at step"]
fn the_sides_agree() {
    testing::Twins::new(Cells).assert_agree(1_000);
}
