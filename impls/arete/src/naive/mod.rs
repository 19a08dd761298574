//! The specification's machine: threads, frames, node runners and copied environments.

mod copy;
mod definitions;
mod describe;
mod environment;
mod expressions;
mod fraction;
mod independence;
mod memory;
mod parts;
mod primitives;
mod schedule;
mod statements;
mod uses;
mod value;

use std::cell::Cell;
use std::collections::BTreeSet;

use twinstep_core::track::{Parts, Stack, Table};
use twinstep_core::{
    Ending, Implementation, Limits, Machine, Move, Snapshot, Step, Switches, Urgency, Use,
};

use crate::check::Program;
use crate::copied::Copied;
use crate::errata::AsWritten;
use crate::syntax::{Kind, Node, Parameter, Position};
use environment::Environment;
use memory::Memory;
use value::{Fallible, Members, Outcome, Value};

/// The repaired rules, but for the errata that are switched on.
pub struct Naive(pub Switches<AsWritten>);

struct State<'p> {
    program: &'p Program,
    memory: Memory<'p>,
    /// Every thread, by birth. The main thread is the first.
    threads: Table<Thread<'p>>,
    running: BTreeSet<usize>,
    /// The running threads that are nobody's `waiters`. It spares `next_move` a long search.
    awake: BTreeSet<usize>,
    current_thread: usize,
    ending: Option<Ending>,
    /// How many snapshots have been taken.
    snapshots: Cell<u64>,
    reported: parts::Reported,
}

struct Thread<'p> {
    stack: Stack<Frame<'p>>,
    return_value: Option<Value<'p>>,
    parent: Option<usize>,
    /// The threads spawned by this one that are running, or have a descendant that is.
    num_children: usize,
    /// Whether it has found that it must wait.
    blocked: bool,
    /// The threads that have blocked on its future.
    waiters: Vec<usize>,
}

struct Frame<'p> {
    todo: Stack<Runner<'p>>,
}

struct Runner<'p> {
    ast: Task<'p>,
    state: usize,
    results: Vec<Outcome<'p>>,
    context: Context,
    return_value: Option<Value<'p>>,
    returns_address: bool,
    env: Environment<'p>,
    body_env: Environment<'p>,
    /// The variables that this runner has put in `body_env`, in order.
    bound: Members<'p>,
}

#[derive(Clone, Copy)]
enum Task<'p> {
    Node(&'p Node),
    Statements(&'p [Node]),
    /// A binding statement, and the statements that follow it.
    Binding(&'p Node, &'p Parameter, &'p [Node]),
    /// A spawned thread's `spawn`.
    Spawned(&'p Node),
    /// An initializer with no percentage, where the prose takes 50%.
    Halved(&'p Node),
}

#[derive(Clone, Copy)]
struct Context {
    address: bool,
    duplicate: bool,
}

impl Context {
    const VALUE: Self = Self { address: false, duplicate: true };
    const ADDRESS: Self = Self { address: true, duplicate: true };
    const VALUE_ITSELF: Self = Self { address: false, duplicate: false };
}

impl<'p> Runner<'p> {
    fn new(ast: Task<'p>, env: Environment<'p>, context: Context, returns_address: bool) -> Self {
        let (results, bound, body_env) = (Vec::new(), Vec::new(), env.clone());
        Self {
            ast,
            state: 0,
            results,
            context,
            return_value: None,
            returns_address,
            env,
            body_env,
            bound,
        }
    }
}

impl<'p> Thread<'p> {
    fn new(runner: Runner<'p>, parent: Option<usize>) -> Self {
        let stack = vec![Frame { todo: vec![runner].into() }].into();
        Self {
            stack,
            return_value: None,
            parent,
            num_children: 0,
            blocked: false,
            waiters: Vec::new(),
        }
    }

    fn runner(&self) -> &Runner<'p> {
        self.stack.last().and_then(|frame| frame.todo.last()).expect("the thread is running")
    }
}

impl Implementation<Program> for Naive {
    fn start<'a>(&'a mut self, program: &'a Program, limits: Limits) -> Box<dyn Machine + 'a> {
        let runner =
            Runner::new(Task::Node(&program.folded), Environment::default(), Context::VALUE, false);
        Box::new(State {
            program,
            memory: Memory::new(self.0, limits),
            threads: vec![Thread::new(runner, None)].into(),
            running: BTreeSet::from([0]),
            awake: BTreeSet::from([0]),
            current_thread: 0,
            ending: None,
            snapshots: Cell::new(0),
            reported: parts::Reported::default(),
        })
    }
}

fn move_of(thread: usize) -> Move {
    Move::new(thread as u32, Urgency::Normal, 0, 0)
}

impl Machine for State<'_> {
    fn moves(&self, moves: &mut Vec<Move>) {
        if self.ending.is_none() {
            let threads = self.running.iter().filter(|&&thread| !self.is_blocked(thread));
            moves.extend(threads.map(|&thread| move_of(thread)));
        }
    }

    fn next_move(&self, last_actor: u32) -> Option<Move> {
        let later = self.awake.range(last_actor.wrapping_add(1) as usize..);
        let next = later.chain(&self.awake).find(|&&thread| !self.is_blocked(thread));
        next.filter(|_| self.ending.is_none()).map(|&thread| move_of(thread))
    }

    fn step(&mut self, chosen: Move) -> Step {
        self.current_thread = chosen.actor as usize;
        let (rule, at) = self.next_rule(self.current_thread);
        // The body of `main` is level with the definitions, so that stepping over does not skip it.
        let outermost = if chosen.actor == 0 { 2 } else { 1 };
        let depth = (self.thread().stack.len() as u32).saturating_sub(outermost);
        self.thread().blocked = self.must_wait(self.current_thread);
        if self.thread().blocked {
            if let Some(awaited) = self.awaited(self.current_thread) {
                self.awake.remove(&self.current_thread);
                self.threads[awaited].waiters.push(self.current_thread);
            }
            return Step::new(crate::observe::rule::BLOCK, at.line).at_depth(depth);
        }
        match self.step_runner().and_then(|()| self.memory.check_elements()) {
            Ok(()) => self.schedule_children(),
            Err(halt) => self.ending = Some(halt.ending(at.line, self.memory.limits)),
        }
        Step::new(rule, at.line).at_depth(depth)
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        describe::describe(self, snapshot);
    }

    fn parts(&mut self) -> Option<&mut dyn Parts> {
        Some(self)
    }

    fn is_independent(&self, enabled: Move) -> bool {
        self.is_private(enabled.actor as usize)
    }

    fn uses(&self, used: &mut Vec<Use>) {
        self.note_uses(used);
    }

    fn copy<'a>(&self) -> Option<Box<dyn Machine + 'a>>
    where
        Self: 'a,
    {
        Some(Box::new(Copied::new(&value::ELEMENTS, || copy::copy(self))))
    }

    fn ending(&self) -> Ending {
        let deadlock = || twinstep_core::Outcome::error(twinstep_core::Outcome::DEADLOCK, 0);
        self.ending.clone().unwrap_or_else(|| Ending::Done(deadlock()))
    }
}

/// The machine operations.
impl<'p> State<'p> {
    fn thread(&mut self) -> &mut Thread<'p> {
        &mut self.threads[self.current_thread]
    }

    fn todo(&mut self) -> &mut Stack<Runner<'p>> {
        &mut self.thread().stack.last_mut().expect("the thread is running").todo
    }

    fn runner(&mut self) -> &mut Runner<'p> {
        self.todo().last_mut().expect("a frame has a runner")
    }

    fn main_position(&self) -> Position {
        self.program.entry.as_ref().map(|call| call.at).unwrap_or_default()
    }

    fn step_runner(&mut self) -> Fallible {
        let runner = self.runner();
        let (state, results) = (runner.state, runner.results.clone());
        runner.state += 1;
        match runner.ast {
            Task::Binding(_, parameter, rest) if state == 1 => {
                self.bind(parameter, &results[0], Task::Statements(rest))
            }
            Task::Binding(_, parameter, _) => {
                self.release(parameter, &results[0])?;
                self.finish_statement()
            }
            Task::Spawned(_) => {
                self.finish_thread(results[0].value.clone());
                Ok(())
            }
            Task::Halved(_) => {
                let half = self.memory.duplicate(&results[0].value, &value::half())?;
                self.finish_expression(value::temporary(half))
            }
            Task::Node(node) if node.is_expression() => self.step_expression(node, state, &results),
            Task::Node(node) if node.is_statement() => self.step_statement(node, &results),
            Task::Node(node) => self.step_definition(node, state, &results),
            Task::Statements(_) => unreachable!("a sequence only schedules"),
        }
    }

    fn schedule(&mut self, ast: Task<'p>, context: Context) {
        let ast = match ast {
            Task::Node(Node { kind: Kind::Block, children, .. }) => Task::Statements(children),
            _ => ast,
        };
        let current = self.runner();
        let runner = Runner::new(ast, current.body_env.clone(), context, current.returns_address);
        self.todo().push(runner);
    }

    fn kill_temporaries(&mut self) -> Fallible {
        let results = std::mem::take(&mut self.runner().results);
        let mut temporaries = results.iter().filter(|result| result.temporary);
        temporaries.try_for_each(|result| self.memory.kill(&result.value))
    }

    fn finish_expression(&mut self, result: Outcome<'p>) -> Fallible {
        self.kill_temporaries()?;
        self.todo().pop();
        self.runner().results.push(result);
        Ok(())
    }

    fn finish_statement(&mut self) -> Fallible {
        self.kill_temporaries()?;
        self.pop_statement();
        Ok(())
    }

    fn pop_statement(&mut self) {
        let val = self.runner().return_value.take();
        self.todo().pop();
        if self.todo().is_empty() {
            self.thread().stack.pop();
        }
        self.runner().return_value = val;
    }

    fn finish_thread(&mut self, value: Value<'p>) {
        self.running.remove(&self.current_thread);
        self.awake.remove(&self.current_thread);
        self.thread().stack = Stack::default();
        self.thread().return_value = Some(value);
        let mut thread = self.current_thread;
        self.wake_waiters(thread);
        while let Some(parent) = self.threads[thread].parent.filter(|_| self.is_complete(thread)) {
            self.threads[parent].num_children -= 1;
            thread = parent;
            self.wake_waiters(thread);
        }
    }

    fn wake_waiters(&mut self, thread: usize) {
        if self.is_over(thread) {
            self.awake.extend(std::mem::take(&mut self.threads[thread].waiters));
        }
    }

    fn is_complete(&self, thread: usize) -> bool {
        self.threads[thread].return_value.is_some() && self.threads[thread].num_children == 0
    }

    fn is_blocked(&self, thread: usize) -> bool {
        self.threads[thread].blocked && self.must_wait(thread)
    }

    /// Whether a `wait` for the thread may go ahead.
    fn is_over(&self, thread: usize) -> bool {
        if self.memory.repairs(AsWritten::WaitDescendants) {
            self.is_complete(thread)
        } else {
            !self.running.contains(&thread)
        }
    }

    /// The thread whose future this one's next step waits on.
    fn awaited(&self, thread: usize) -> Option<usize> {
        let runner = self.threads[thread].runner();
        match (runner.ast, runner.results.first().map(|result| &result.value)) {
            (Task::Node(Node { kind: Kind::Wait, .. }), Some(&Value::Future(awaited))) => {
                Some(awaited)
            }
            _ => None,
        }
    }

    /// Whether the thread's next step needs another thread to finish first.
    fn must_wait(&self, thread: usize) -> bool {
        match self.threads[thread].runner().ast {
            Task::Node(Node { kind: Kind::Program, .. }) => self.running.len() > 1,
            _ => self.awaited(thread).is_some_and(|awaited| !self.is_over(awaited)),
        }
    }
}
