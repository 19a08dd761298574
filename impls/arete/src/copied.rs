//! A copy of either machine, for `explore`.

use std::cell::Cell;
use std::thread::LocalKey;

use twinstep_core::{Ending, Machine, Move, Snapshot, Step, Use};

/// Each machine limits the tuple elements that exist on its thread. Those of a copy do not count
/// until it moves, so that keeping copies brings no run nearer to the limit.
pub struct Copied<M> {
    machine: M,
    elements: &'static LocalKey<Cell<u64>>,
    uncounted: u64,
}

impl<M> Copied<M> {
    pub fn new(elements: &'static LocalKey<Cell<u64>>, copy: impl FnOnce() -> M) -> Self {
        let before = elements.get();
        let machine = copy();
        Self { machine, elements, uncounted: elements.replace(before) - before }
    }

    fn count(&mut self) {
        self.elements.set(self.elements.get() + std::mem::take(&mut self.uncounted));
    }
}

impl<M> Drop for Copied<M> {
    fn drop(&mut self) {
        self.count();
    }
}

impl<M: Machine> Machine for Copied<M> {
    fn moves(&self, moves: &mut Vec<Move>) {
        self.machine.moves(moves);
    }

    fn next_move(&self, last_actor: u32) -> Option<Move> {
        self.machine.next_move(last_actor)
    }

    fn step(&mut self, chosen: Move) -> Step {
        self.count();
        self.machine.step(chosen)
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        self.machine.snapshot(snapshot);
    }

    fn ending(&self) -> Ending {
        self.machine.ending()
    }

    fn uses(&self, used: &mut Vec<Use>) {
        self.machine.uses(used);
    }

    fn copy<'a>(&self) -> Option<Box<dyn Machine + 'a>>
    where
        Self: 'a,
    {
        self.machine.copy()
    }

    fn is_independent(&self, enabled: Move) -> bool {
        self.machine.is_independent(enabled)
    }
}
