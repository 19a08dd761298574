//! The optimized machine, for both revisions.
//!
//! A program is compiled to slots and run over slabs. No step, and no choice of the default move,
//! looks at more than the frames, objects and regions that it concerns.

mod code;
mod compile;
mod describe;
mod heap;
mod moves;
mod run;
mod slab;
mod thread;
mod types;
mod value;

use std::rc::Rc;

use twinstep_core::track::{Parts, Table};
use twinstep_core::{Ending, Implementation, Limits, Machine, Move, Outcome, Snapshot, Step};

use self::code::Code;
use self::heap::Heap;
use self::run::{InlineCache, Run};
use self::slab::Id;
use self::thread::Thread;
use self::value::Value;
use crate::faults::Faults;
use crate::observe::{self, MoveKind};
use crate::syntax::{Condition, Program, Revision};

/// A frame has a slot for every variable of its body, bound or not, so depth alone bounds no memory.
const MAX_STACK_SLOTS: usize = 1 << 25;

pub struct Fast {
    pub revision: Revision,
    pub faults: Faults,
}

impl Implementation<Program> for Fast {
    fn start<'a>(&'a mut self, program: &'a Program, limits: Limits) -> Box<dyn Machine + 'a> {
        let code = compile::compile(program, self.revision, self.faults);
        let mut heap = Heap::new(self.faults);
        // The count that a `when` would hand to a variable is the harness's.
        let result = heap.schedule(code.main, &[], (0, 0));
        let caches = vec![InlineCache::default(); code.instructions.len()];
        let status = Status { main_condition: Condition::Return, halt: None };
        let (code, threads, reported) = (Rc::new(code), Table::default(), None);
        Box::new(FastMachine { code, heap, threads, caches, result, status, limits, reported })
    }
}

/// Why no thread may move, though some have not ended.
#[derive(Clone, Copy)]
enum Halt {
    Stuck { line: u32 },
    Limit(&'static str),
}

#[derive(Clone)]
struct Status {
    main_condition: Condition,
    halt: Option<Halt>,
}

#[derive(Clone)]
struct FastMachine {
    code: Rc<Code>,
    heap: Heap,
    /// By the id of the behaviour. An entry outlives its thread, to lend the next its buffers.
    threads: Table<Thread>,
    /// By statement id.
    caches: Vec<InlineCache>,
    /// The result cown of `main`.
    result: Id,
    status: Status,
    limits: Limits,
    /// The root, as lockstep last heard of it.
    reported: Option<observe::Root>,
}

impl Machine for FastMachine {
    fn moves(&self, moves: &mut Vec<Move>) {
        if self.status.halt.is_none() {
            self.heap.runnable.values().for_each(|&actor| self.list_moves(actor, moves));
        }
    }

    fn next_move(&self, last_actor: u32) -> Option<Move> {
        let runnable = &self.heap.runnable;
        let later = runnable.range(last_actor.wrapping_add(1)..).next();
        let (_, &actor) = later.or_else(|| runnable.first_key_value())?;
        self.status.halt.is_none().then(|| self.least_move(actor))
    }

    fn step(&mut self, chosen: Move) -> Step {
        let actor = self.heap.runnable[&chosen.actor];
        self.heap.actor = actor;
        while self.threads.len() <= actor as usize {
            self.threads.push(Thread::default());
        }
        let thread = &mut self.threads[actor as usize];
        let mut step = Step::new("", 0).at_depth(thread.frames.len() as u32);
        let mut run = Run {
            code: &self.code,
            faults: self.heap.faults,
            heap: &mut self.heap,
            thread,
            caches: &mut self.caches,
            status: &mut self.status,
            step: &mut step,
        };
        step.rule = run.take(MoveKind::of(chosen), chosen.subject);
        if thread.frames.len() > self.limits.depth as usize {
            self.status.halt = Some(Halt::Limit(observe::CALL_DEPTH));
        } else if self.heap.objects.len() as u64 > self.limits.heap {
            self.status.halt = Some(Halt::Limit(observe::LIVE_OBJECTS));
        } else if self.heap.behaviours.len() as u64 > self.limits.heap / 10 {
            self.status.halt = Some(Halt::Limit(observe::LIVE_BEHAVIORS));
        } else if thread.slots.len() > MAX_STACK_SLOTS {
            self.status.halt = Some(Halt::Limit("stack slots"));
        }
        step
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        self.describe_all(snapshot);
    }

    fn parts(&mut self) -> Option<&mut dyn Parts> {
        Some(self)
    }

    fn copy<'a>(&self) -> Option<Box<dyn Machine + 'a>>
    where
        Self: 'a,
    {
        Some(Box::new(self.clone()))
    }

    fn unseen(&self, state: &Snapshot, words: &mut Vec<u64>) {
        let classes = self.code.types.classes.iter().filter(|class| class.finalizer.is_some());
        let types: Vec<_> = classes.map(|class| class.name).collect();
        observe::numbers_to_show(state, &types, self.heap.next_birth(), words);
    }

    fn ending(&self) -> Ending {
        Ending::Done(match self.status.halt {
            Some(Halt::Limit(limit)) => return Ending::Limit(limit.to_owned()),
            Some(Halt::Stuck { line }) => Outcome::error(Outcome::STUCK, line),
            None if self.heap.behaviours.len() > 0 => Outcome::error(Outcome::DEADLOCK, 0),
            None => {
                let shown = |value| describe::shown(&self.code, &self.heap, value);
                let value = self.heap.cowns[self.result].value;
                let content = match value {
                    Value::Cown(cown) => Some(shown(self.heap.cowns[cown].value)),
                    _ => None,
                };
                observe::outcome(self.status.main_condition, shown(value), content)
            }
        })
    }
}
