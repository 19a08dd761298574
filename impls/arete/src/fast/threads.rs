//! Threads, and which of them can move.

use std::collections::BTreeSet;
use std::mem;
use std::rc::Rc;

use twinstep_core::Symbol;
use twinstep_core::track::{Stack, Table, Watched};

use super::code::{CALLER, Place};
use super::value::{Closure, Operand, Run, Value};
use crate::faults::{Bug, Bugs};
use crate::observe::Halt;

pub struct Thread {
    pub number: u32,
    pub pc: u32,
    pub frame: Watched<Frame>,
    pub callers: Stack<Frame>,
    pub locals: Stack<Local>,
    pub operands: Stack<Operand>,
    /// The value on its way out of a function, while bindings are released.
    pub returning: Option<Value>,
}

pub struct Frame {
    pub closure: Rc<Closure>,
    /// The index of its first local.
    pub base: usize,
    /// The caller's `Leave`.
    pub resume: u32,
}

pub struct Local {
    pub name: Symbol,
    pub place: Value,
    /// Whether it was bound to a temporary.
    pub owned: bool,
    /// For `inout`, the pointer that must be repaid.
    pub owed: Option<Value>,
}

impl Thread {
    pub fn new(number: u32, pc: u32, closure: Closure) -> Self {
        let frame = Frame { closure: Rc::new(closure), base: 0, resume: CALLER }.into();
        let (callers, locals, operands) = Default::default();
        Self { number, pc, frame, callers, locals, operands, returning: None }
    }

    pub fn main() -> Self {
        Self::new(0, 0, Closure { function: 0, captured: Default::default() })
    }

    /// The outermost frame has depth 0.
    pub fn frame_at(&self, depth: usize) -> &Frame {
        self.callers.get(depth).unwrap_or(&self.frame)
    }

    #[inline]
    pub fn goto(&mut self, target: u32) {
        self.pc = if target == CALLER { self.frame.resume } else { target };
    }

    #[inline]
    pub fn variable(&self, place: Place) -> &Value {
        match place {
            Place::Local(slot) => &self.locals[self.frame.base + slot as usize].place,
            Place::Captured(index) => &self.frame.closure.captured[index as usize],
        }
    }

    #[inline]
    pub fn push(&mut self, value: Value, owned: bool) {
        // With room made first, the operand is written in place and not copied from the stack.
        self.operands.reserve(1);
        self.operands.push(Operand { value, owned });
    }

    #[inline]
    pub fn pop_truth(&mut self) -> Run<bool> {
        let Some(&Operand { value: Value::Bool(truth), .. }) = self.operands.last() else {
            return Err(Halt::BadOperand);
        };
        mem::forget(self.operands.pop());
        Ok(truth == 1)
    }

    #[inline]
    pub fn pop(&mut self) -> Operand {
        self.operands.pop().expect("compiled code balances the stack")
    }
}

/// What is kept of every thread that was ever spawned.
#[derive(Default)]
pub struct Record {
    /// Its stacks, while it is unfinished and another thread has the machine.
    pub parked: Option<Box<Thread>>,
    pub result: Option<Value>,
    /// The children that are unfinished or have an unfinished descendant.
    pub children: u32,
    pub parent: u32,
    pub waiters: Vec<u32>,
}

pub struct Threads {
    pub records: Table<Record>,
    pub runnable: BTreeSet<u32>,
    /// The one runnable thread, if there is just one.
    pub sole: Option<u32>,
    /// Whether the main thread waits for all the others.
    pub is_joining: bool,
}

impl Threads {
    pub fn new() -> Self {
        let records = vec![Record::default()].into();
        Self { records, runnable: BTreeSet::from([0]), sole: Some(0), is_joining: false }
    }

    pub fn runnable(&self) -> impl Iterator<Item = u32> {
        self.runnable.iter().copied()
    }

    #[inline]
    pub fn runnable_after(&self, last: u32) -> Option<u32> {
        self.sole.or_else(|| {
            self.runnable.range(last.wrapping_add(1)..).next().or(self.runnable.first()).copied()
        })
    }

    pub fn is_runnable(&self, thread: u32) -> bool {
        self.runnable.contains(&thread)
    }

    fn set_runnable(&mut self, thread: u32, runnable: bool) {
        if runnable {
            self.runnable.insert(thread);
        } else {
            self.runnable.remove(&thread);
        }
        self.sole = self.runnable.first().copied().filter(|_| self.runnable.len() == 1);
    }

    pub fn stop_all(&mut self) {
        self.runnable.clear();
        self.sole = None;
    }

    /// Parks `current`, and puts the thread `number` in its place.
    pub fn switch(&mut self, current: &mut Thread, number: u32) {
        let mut other = self.records[number as usize].parked.take().expect("the move was offered");
        mem::swap(current, &mut other);
        let record = &mut self.records[other.number as usize];
        record.parked = record.result.is_none().then_some(other);
    }

    pub fn spawn(&mut self, parent: u32, child: Thread) {
        self.set_runnable(child.number, true);
        self.records[parent as usize].children += 1;
        self.records.push(Record { parked: Some(Box::new(child)), parent, ..Record::default() });
    }

    /// The result of `awaited`, or else `None`, and `waiter` sleeps until there is one.
    pub fn wait(&mut self, waiter: u32, awaited: u32, bugs: Bugs) -> Option<Value> {
        let record = &mut self.records[awaited as usize];
        if record.result.is_some() && (record.children == 0 || bugs.has(Bug::WaitIgnoresChildren)) {
            return record.result.clone();
        }
        if bugs.has(Bug::OneWaiter) {
            record.waiters.clear();
        }
        if !(bugs.has(Bug::SixteenWaiters) && record.waiters.len() == 16) {
            record.waiters.push(waiter);
        }
        self.set_runnable(waiter, false);
        None
    }

    /// Whether the main thread is alone. If not, it sleeps until it is.
    pub fn join_all(&mut self) -> bool {
        self.is_joining = self.records[0].children > 0;
        if self.is_joining {
            self.set_runnable(0, false);
        }
        !self.is_joining
    }

    pub fn finish(&mut self, mut thread: u32, result: Value, bugs: Bugs) {
        self.set_runnable(thread, false);
        self.records[thread as usize].result = Some(result);
        let mut settled = 0;
        while let Record { result: Some(_), children: 0, parent, waiters, .. } =
            &mut self.records[thread as usize]
        {
            if bugs.has(Bug::FinishClimbsSix) && settled == 6 {
                break;
            }
            settled += 1;
            thread = *parent;
            mem::take(waiters).into_iter().for_each(|waiter| self.set_runnable(waiter, true));
            self.records[thread as usize].children -= 1;
        }
        if self.is_joining && self.records[0].children == 0 {
            self.set_runnable(0, true);
        }
    }
}
