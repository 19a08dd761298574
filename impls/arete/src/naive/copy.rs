//! A copy of the state that shares nothing mutable with it. No rule depends on it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::environment::{Copies, Environment};
use super::memory::Memory;
use super::value::*;
use super::{Frame, Runner, State, Thread};

/// What has been copied, by the original's address, so that what was shared still is.
#[derive(Default)]
struct Copier<'p> {
    pointers: FxHashMap<*const PointerObject, Pointer>,
    compounds: FxHashMap<*const (), Value<'p>>,
    environments: Copies<'p>,
}

pub(super) fn copy<'p>(state: &State<'p>) -> State<'p> {
    let mut copier = Copier::default();
    let mut memory = Memory {
        cells: Default::default(),
        being_freed: state.memory.being_freed.clone(),
        ..state.memory
    };
    for (address, value) in &state.memory.cells {
        memory.cells.insert(*address, copier.value(value));
    }
    let threads: Vec<_> = state.threads.iter().map(|thread| copier.thread(thread)).collect();
    State {
        memory,
        threads: threads.into(),
        running: state.running.clone(),
        awake: state.awake.clone(),
        ending: state.ending.clone(),
        snapshots: Default::default(),
        reported: Default::default(),
        ..*state
    }
}

impl<'p> Copier<'p> {
    fn thread(&mut self, thread: &Thread<'p>) -> Thread<'p> {
        let mut frame = |Frame { todo }: &Frame<'p>| Frame {
            todo: todo.iter().map(|runner| self.runner(runner)).collect::<Vec<_>>().into(),
        };
        Thread {
            stack: thread.stack.iter().map(&mut frame).collect::<Vec<_>>().into(),
            return_value: thread.return_value.as_ref().map(|value| self.value(value)),
            waiters: thread.waiters.clone(),
            ..*thread
        }
    }

    fn runner(&mut self, runner: &Runner<'p>) -> Runner<'p> {
        let results = runner.results.iter();
        Runner {
            results: results.map(|it| Outcome { value: self.value(&it.value), ..*it }).collect(),
            return_value: runner.return_value.as_ref().map(|value| self.value(value)),
            env: self.environment(&runner.env),
            body_env: self.environment(&runner.body_env),
            bound: self.members(&runner.bound),
            ..*runner
        }
    }

    /// It maps variables to pointers and offsets, and those hold no other environment.
    fn environment(&mut self, env: &Environment<'p>) -> Environment<'p> {
        let mut copies = std::mem::take(&mut self.environments);
        let copy = env.copy(&mut copies, &mut |value| self.value(value));
        self.environments = copies;
        copy
    }

    fn members(&mut self, members: &Members<'p>) -> Members<'p> {
        members.iter().map(|(name, value)| (*name, self.value(value))).collect()
    }

    fn pointer(&mut self, original: &Pointer) -> Pointer {
        if let Some(copy) = self.pointers.get(&Rc::as_ptr(original)) {
            return copy.clone();
        }
        let fields = original.borrow();
        let PointerFields {
            address,
            path,
            permission,
            lender,
            kill_when_zero,
            no_give_back,
            described: _,
        } = &*fields;
        let lender = lender.as_ref().map(|lender| crate::with_stack(|| self.pointer(lender)));
        let copy = pointer(*address, path.clone(), permission.clone(), lender);
        copy.borrow_mut().kill_when_zero = *kill_when_zero;
        copy.borrow_mut().no_give_back = *no_give_back;
        self.pointers.insert(Rc::as_ptr(original), copy.clone());
        copy
    }

    fn once<T>(
        &mut self,
        original: &Rc<T>,
        copy: impl FnOnce(&mut Self) -> Value<'p>,
    ) -> Value<'p> {
        let address = Rc::as_ptr(original).cast();
        if let Some(copy) = self.compounds.get(&address) {
            return copy.clone();
        }
        let copy = crate::with_stack(|| copy(self));
        self.compounds.insert(address, copy.clone());
        copy
    }

    fn value(&mut self, value: &Value<'p>) -> Value<'p> {
        match value {
            Value::Void | Value::Number(_) | Value::Boolean(_) | Value::Future(_) => value.clone(),
            Value::Pointer(pointer) => Value::Pointer(self.pointer(pointer)),
            Value::Offset(base, offsets) => Value::Offset(self.pointer(base), offsets.clone()),
            Value::Tuple(elements) => self.once(elements, |this| {
                Value::tuple(elements.0.iter().map(|element| this.value(element)).collect())
            }),
            Value::Closure(closure) => self.once(closure, |this| {
                Value::Closure(Rc::new(Closure { env: this.members(&closure.env), ..**closure }))
            }),
            Value::Module(module) => self.once(module, |this| {
                let (exports, members) =
                    (this.environment(&module.exports), this.members(&module.members));
                Value::Module(Rc::new(Module { exports, members, ..**module }))
            }),
        }
    }
}
