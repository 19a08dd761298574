//! The state as a graph.
//!
//! Each part of the state is taken apart without `..`, so that a new field does not compile until it
//! is written here or excused.

use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use twinstep_core::snapshot::IntoValue;
use twinstep_core::{NodeId, Snapshot, Symbol};

use super::memory::Memory;
use super::value::*;
use super::{Frame, Runner, State, Task, Thread};
use crate::observe::{key, write_permission};
use crate::syntax::{Kind, Mode, Node, Parameter};

const THREADS: u8 = 0;
/// All other nodes have consecutive numbers, cells first, which the core indexes quickest.
const OTHERS: u8 = 1;

/// A node that has been pointed to, and is yet to be written.
enum Pending<'a, 'p> {
    Value(&'a Value<'p>),
    Thread(usize),
}

#[derive(Clone, Copy)]
pub(super) enum Key {
    Attribute(Symbol),
    Variable(Symbol),
}

struct Describer<'a, 'p> {
    state: &'a State<'p>,
    out: &'a mut Snapshot,
    /// The finished threads that a future has led to.
    finished: FxHashSet<usize>,
    pending: Vec<(NodeId, Pending<'a, 'p>)>,
    /// The pointers that are yet to be written.
    pointers: Vec<Pointer>,
    /// The address of each cell, in order.
    cells: Vec<Address>,
    others: u64,
}

pub(super) fn describe(state: &State<'_>, out: &mut Snapshot) {
    let State {
        program: _, // Never changes.
        memory,
        threads: _, // Written where `running`, a future or a child leads to them.
        running,
        awake: _,          // Follows from `running` and from who is blocked.
        current_thread: _, // Each move sets it anew.
        ending,
        snapshots,
        reported: _, // It is no part of the run.
    } = state;
    let Memory {
        cells: contents,
        overdrawn,
        as_written: _,   // Never changes.
        limits: _,       // Never change.
        next_address: _, // Any fresh address behaves alike.
        being_freed: _,  // Empty between steps.
        weight: _,       // Follows from the cells.
    } = memory;
    if ending.is_some() {
        out.root().attr(key::ENDED, true);
        return;
    }
    snapshots.set(snapshots.get() + 1);
    let (finished, pending) = (FxHashSet::default(), Vec::with_capacity(32));
    let pointers = Vec::with_capacity(64);
    let cells: Vec<_> = contents.keys().copied().collect();
    let others = cells.len() as u64;
    let mut this = Describer { state, out, finished, pending, pointers, cells, others };
    this.out.root();
    if *overdrawn {
        this.out.latest().attr(key::OVERDRAWN, true);
    }
    for &thread in running {
        let id = this.thread_id(thread);
        this.pending.push((id, Pending::Thread(thread)));
        this.out.latest().attr(key::THREAD, id);
    }
    for (number, (&address, value)) in (0..).zip(contents) {
        this.out.node(NodeId::new(OTHERS, number), key::CELL).age(address);
        this.value(Key::Attribute(key::VALUE), value);
    }
    while let Some((id, pending)) = this.pending.pop() {
        match pending {
            Pending::Value(value) => this.node(id, value),
            Pending::Thread(thread) => this.thread(id, thread),
        }
    }
    while let Some(pointer) = this.pointers.pop() {
        let number = pointer.borrow().described.get().1;
        this.pointer(NodeId::new(OTHERS, number), &pointer);
    }
}

/// Whether this is a call whose body has started.
pub(super) fn has_called(runner: &Runner<'_>) -> bool {
    matches!(runner.ast, Task::Node(Node { kind: Kind::Call, children, .. })
        if runner.state == children.len() + 2)
}

/// The parameters that a runner has bound, and the index of the first one's argument.
#[inline]
pub(super) fn bound_parameters<'p>(runner: &Runner<'p>) -> (&'p [Parameter], usize) {
    match (runner.ast, runner.results.first().map(|result| &result.value)) {
        (Task::Binding(_, parameter, _), _) if runner.state > 1 => {
            (std::slice::from_ref(parameter), 0)
        }
        (Task::Node(Node { kind: Kind::BindIn(parameter), .. }), _) if runner.state > 1 => {
            (std::slice::from_ref(parameter), 0)
        }
        (_, Some(Value::Closure(callee))) if has_called(runner) => {
            (&callee.signature.parameters, 1)
        }
        _ => (&[], 0),
    }
}

/// The positions of the results that a runner adds to its thread's operands.
#[inline]
pub(super) fn unbound_results(runner: &Runner<'_>) -> impl Iterator<Item = usize> {
    let Runner {
        // These follow from the thread's position and from each frame's call.
        ast: _,
        state: _,
        context: _,
        returns_address: _,
        // The environments are made of what the runners have `bound`, which frames list.
        env: _,
        body_env: _,
        bound: _,
        results,
        return_value: _, // Written with the thread.
    } = runner;
    let (parameters, first) = bound_parameters(runner);
    (0..first).chain(first + parameters.len()..results.len())
}

/// What a whole snapshot and a single part write alike.
pub(super) trait Writer<'a, 'p: 'a> {
    const IS_PART: bool;

    fn state(&self) -> &'a State<'p>;
    fn out(&mut self) -> &mut Snapshot;
    /// `None` if the cell has been freed.
    fn cell_id(&self, address: Address) -> Option<NodeId>;
    fn thread_id(&mut self, thread: usize) -> NodeId;
    fn pointer_id(&mut self, pointer: &Pointer) -> NodeId;
    /// Adds a tuple, an offset, a closure or a module.
    fn compound(&mut self, key: Key, value: &'a Value<'p>);

    #[inline]
    fn put(&mut self, key: Key, value: impl IntoValue) {
        match key {
            Key::Attribute(key) => self.out().latest().attr(key, value),
            Key::Variable(name) => self.out().latest().slot(name, value),
        };
    }

    #[inline]
    fn value(&mut self, key: Key, value: &'a Value<'p>) {
        let id = match value {
            Value::Void => return self.put(key, key::VOID),
            Value::Boolean(truth) => return self.put(key, *truth),
            Value::Number(number) => {
                return match number.numer().to_i64().filter(|_| number.is_integer()) {
                    Some(small) => self.put(key, small),
                    None => self.put(key, format_args!("{number}")),
                };
            }
            Value::Pointer(pointer) => self.pointer_id(pointer),
            Value::Future(thread) => self.thread_id(*thread),
            _ => return self.compound(key, value),
        };
        self.put(key, id);
    }

    fn variables(&mut self, members: &'a Members<'p>) {
        members.iter().for_each(|(name, ptr)| self.value(Key::Variable(*name), ptr));
    }

    fn pointer(&mut self, id: NodeId, pointer: &Pointer) {
        let lender = living_lender(pointer).map(|lender| self.pointer_id(&lender));
        let PointerFields {
            address,
            path,
            permission,
            lender: _, // The dead in its chain can never act again.
            kill_when_zero,
            no_give_back,
            described: _, // It is no part of the run.
        } = &*pointer.borrow();
        let cell = address.and_then(|address| self.cell_id(address));
        let mut node = self.out().node(id, key::POINTER);
        match (*address, cell) {
            (_, Some(cell)) => node.attr(key::ADDRESS, cell),
            (Some(freed), None) => node.attr(key::ADDRESS, freed),
            (None, _) => node.attr(key::ADDRESS, key::NULL),
        };
        if *kill_when_zero {
            node.attr(key::BOUND, key::LET);
        }
        if *no_give_back {
            node.attr(key::BOUND, key::VAR);
        }
        if let Some(lender) = lender {
            node.attr(key::LENDER, lender);
        }
        for index in path {
            node.attr(key::PATH, *index);
        }
        match (permission.numer().to_i64(), permission.denom().to_i64()) {
            (Some(parts), Some(per)) => write_permission(&mut node, parts, per, Self::IS_PART),
            _ => {
                node.attr(key::PERMISSION, format_args!("{permission}"));
            }
        }
    }

    /// Adds what even a finished thread has, and returns whether it is still running.
    #[inline]
    fn record(&mut self, number: usize) -> bool {
        let Thread {
            stack: _, // The caller writes it.
            return_value,
            parent,
            num_children,
            blocked: _, // Written for as long as it holds the thread back.
            waiters: _, // The blocked threads whose operand is its future.
        } = &self.state().threads[number];
        if *num_children > 0 {
            self.out().latest().attr(key::CHILDREN, *num_children);
        }
        if let Some(parent @ 1..) = *parent
            && !self.state().is_complete(number)
        {
            let parent = self.thread_id(parent);
            self.out().latest().attr(key::PARENT, parent);
        }
        return_value.iter().for_each(|result| self.value(Key::Attribute(key::RESULT), result));
        return_value.is_none()
    }

    #[inline]
    fn position(&mut self, thread: usize) {
        let (rule, at) = self.state().next_rule(thread);
        self.out().latest().attr(key::LINE, at.line).attr(key::NEXT, Symbol::new(rule));
        self.out().latest().attr(key::NODE, at.node);
    }

    /// What a runner adds to its frame.
    fn bindings(&mut self, runner: &'a Runner<'p>) {
        if let (Task::Node(call), true) = (runner.ast, has_called(runner)) {
            self.out().latest().attr(key::CALL, call.at.node);
        }
        let (parameters, first) = bound_parameters(runner);
        let arguments = parameters.iter().zip(&runner.results[first..]);
        for (position, (parameter, Outcome { value, temporary })) in arguments.enumerate() {
            if parameter.mode == Mode::Inout {
                self.value(Key::Attribute(key::OWED), value);
            }
            // Any other temporary is the variable's own pointer, and dies with it.
            let is_hidden = || parameters[position + 1..].iter().any(|p| p.name == parameter.name);
            if *temporary && is_hidden() {
                self.out().latest().attr(key::TEMPORARY, position);
            }
        }
        self.variables(&runner.bound);
    }

    #[inline]
    fn operand(&mut self, Outcome { value, temporary }: &'a Outcome<'p>) {
        self.value(Key::Attribute(if *temporary { key::TEMPORARY } else { key::ALIAS }), value);
    }
}

impl<'a, 'p> Writer<'a, 'p> for Describer<'a, 'p> {
    const IS_PART: bool = false;

    fn state(&self) -> &'a State<'p> {
        self.state
    }

    #[inline]
    fn out(&mut self) -> &mut Snapshot {
        self.out
    }

    fn cell_id(&self, address: Address) -> Option<NodeId> {
        self.cells.binary_search(&address).ok().map(|number| NodeId::new(OTHERS, number as u64))
    }

    fn thread_id(&mut self, thread: usize) -> NodeId {
        let id = NodeId::new(THREADS, thread as u64);
        if self.state.threads[thread].return_value.is_some() && self.finished.insert(thread) {
            self.pending.push((id, Pending::Thread(thread)));
        }
        id
    }

    #[inline]
    fn pointer_id(&mut self, pointer: &Pointer) -> NodeId {
        let (snapshot, described) = (self.state.snapshots.get(), &pointer.borrow().described);
        if described.get().0 == snapshot {
            return NodeId::new(OTHERS, described.get().1);
        }
        described.set((snapshot, self.others));
        self.pointers.push(pointer.clone());
        self.fresh_id()
    }

    fn compound(&mut self, key: Key, value: &'a Value<'p>) {
        let id = self.fresh_id();
        self.pending.push((id, Pending::Value(value)));
        self.put(key, id);
    }
}

impl<'a, 'p> Describer<'a, 'p> {
    fn fresh_id(&mut self) -> NodeId {
        self.others += 1;
        NodeId::new(OTHERS, self.others - 1)
    }

    fn node(&mut self, id: NodeId, value: &'a Value<'p>) {
        match value {
            Value::Tuple(elements) => {
                self.out.node(id, key::TUPLE);
                elements.0.iter().for_each(|item| self.value(Key::Attribute(key::ITEM), item));
            }
            Value::Offset(base, offsets) => {
                let base = self.pointer_id(base);
                self.out.node(id, key::OFFSET).attr(key::BASE, base);
                offsets.iter().for_each(|offset| self.put(Key::Attribute(key::PATH), *offset));
            }
            Value::Closure(closure) => {
                // The signature is the lambda's.
                let Closure { lambda: Node { at, .. }, signature: _, env } = &**closure;
                self.out.node(id, key::CLOSURE).attr(key::LINE, at.line).attr(key::NODE, at.node);
                self.variables(env);
            }
            Value::Module(module) => {
                // The exports are the listed members.
                let Module { export_list, exports: _, members } = &**module;
                self.out.node(id, key::MODULE);
                export_list.iter().for_each(|name| self.put(Key::Attribute(key::EXPORT), *name));
                self.variables(members);
            }
            Value::Void
            | Value::Number(_)
            | Value::Boolean(_)
            | Value::Pointer(_)
            | Value::Future(_) => {}
        }
    }

    fn thread(&mut self, id: NodeId, number: usize) {
        let stack = &self.state.threads[number].stack;
        let runners = || stack.iter().flat_map(|Frame { todo }| todo);
        // A call keeps its frame here until its parameters are released.
        let mut frames = SmallVec::<[NodeId; 8]>::new();
        for runner in runners() {
            if frames.is_empty() || has_called(runner) {
                frames.push(self.fresh_id());
                self.out.node(frames[frames.len() - 1], key::FRAME);
            }
            self.bindings(runner);
        }
        self.out.node(id, key::THREAD).age(number as u64);
        if !self.record(number) {
            return;
        }
        if self.state.is_blocked(number) {
            self.out.latest().attr(key::BLOCKED, true);
        }
        frames.into_iter().for_each(|frame| self.put(Key::Attribute(key::FRAME), frame));
        self.position(number);
        for runner in runners() {
            let returning = runner.return_value.iter();
            returning.for_each(|value| self.value(Key::Attribute(key::RETURNING), value));
            unbound_results(runner).for_each(|at| self.operand(&runner.results[at]));
        }
    }
}
