//! The compiled machine: a stack machine over flat code.

mod calls;
mod cells;
mod code;
mod compile;
mod copy;
mod describe;
mod execute;
mod heap;
mod number;
mod parts;
mod primitives;
mod share;
mod threads;
mod value;

use twinstep_core::track::Parts;
use twinstep_core::{
    Ending, Implementation, Limits, Machine, Move, Outcome, Snapshot, Step, Urgency,
};

use crate::check::Program;
use crate::copied::Copied;
use crate::faults::Bugs;
use crate::observe::rule;
use code::Code;
use heap::Heap;
use threads::{Thread, Threads};

/// The compiler and its machine, with some faults switched on.
pub struct Fast {
    bugs: Bugs,
    code: Code,
}

impl Fast {
    pub fn new(bugs: Bugs) -> Self {
        Self { bugs, code: Code::default() }
    }
}

struct Vm<'c> {
    code: &'c Code,
    heap: Heap,
    /// The thread that moved last, held here to save an indirection.
    thread: Thread,
    threads: Threads,
    ending: Option<Ending>,
    scratch: describe::Scratch,
    reported: parts::Reported,
}

/// Whether an instruction ran, or its thread must wait and try again.
enum Flow {
    Ran,
    Blocked,
}

impl Implementation<Program> for Fast {
    fn start<'a>(&'a mut self, program: &'a Program, limits: Limits) -> Box<dyn Machine + 'a> {
        self.code = compile::compile(program, self.bugs);
        Box::new(Vm {
            code: &self.code,
            heap: Heap::new(self.bugs, limits),
            thread: Thread::main(),
            threads: Threads::new(),
            ending: None,
            scratch: describe::Scratch::default(),
            reported: parts::Reported::default(),
        })
    }
}

fn step_of(thread: u32) -> Move {
    Move::new(thread, Urgency::Normal, 0, 0)
}

impl Machine for Vm<'_> {
    fn moves(&self, moves: &mut Vec<Move>) {
        moves.extend(self.threads.runnable().map(step_of));
    }

    fn next_move(&self, last_actor: u32) -> Option<Move> {
        self.threads.runnable_after(last_actor).map(step_of)
    }

    fn step(&mut self, chosen: Move) -> Step {
        if chosen.actor != self.thread.number {
            self.threads.switch(&mut self.thread, chosen.actor);
        }
        let instruction = &self.code.instructions[self.thread.pc as usize];
        let is_leaving = matches!(instruction.op, code::Op::Leave);
        let uncounted = u32::from(is_leaving) + u32::from(chosen.actor == 0);
        let depth = (self.thread.callers.len() as u32).saturating_sub(uncounted);
        let mut rule = instruction.rule;
        match self.execute(instruction) {
            Ok(Flow::Ran) => {}
            Ok(Flow::Blocked) => rule = rule::BLOCK,
            Err(halt) => self.end(halt.ending(instruction.at.line, self.heap.limits)),
        }
        Step::new(rule, instruction.at.line).at_depth(depth)
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        describe::write(self, snapshot);
    }

    fn parts(&mut self) -> Option<&mut dyn Parts> {
        Some(self)
    }

    fn copy<'a>(&self) -> Option<Box<dyn Machine + 'a>>
    where
        Self: 'a,
    {
        Some(Box::new(Copied::new(&value::ITEMS, || copy::copy(self))))
    }

    fn ending(&self) -> Ending {
        self.ending.clone().unwrap_or_else(|| Ending::Done(Outcome::error(Outcome::DEADLOCK, 0)))
    }
}

impl Vm<'_> {
    #[cold]
    fn end(&mut self, ending: Ending) {
        self.ending = Some(ending);
        self.threads.stop_all();
    }
}
