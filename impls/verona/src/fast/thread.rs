//! A thread's stack: the slots and the objects of all its frames, end to end.

use std::collections::BTreeMap;

use twinstep_core::track::Stack;

use super::code::{Continuation, Slot};
use super::slab::Id;
use super::value::Value;
use crate::syntax::Condition;

/// What made a frame, and so where its result goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Caller {
    /// To the result cown.
    Scheduler,
    /// To this slot of the frame below.
    Call(Slot),
    /// Nowhere.
    Finalization,
}

#[derive(Clone, Copy)]
pub struct Frame {
    pub body: u32,
    pub caller: Caller,
    pub condition: Condition,
    /// What the frame below goes on with.
    pub resume: Continuation,
    /// Where its part of [`Thread::slots`] starts.
    pub first_slot: usize,
    /// Where its part of [`Thread::locals`] starts.
    pub first_local: usize,
    /// Its objects are those of the thread born since.
    pub first_birth: u32,
    /// How many of its slots are bound.
    pub bound: u32,
    /// No slot below this is left for `return` to drop.
    pub swept: Slot,
}

#[derive(Clone, Default)]
pub struct Thread {
    pub frames: Stack<Frame>,
    pub slots: Stack<Option<Value>>,
    /// The frame objects.
    pub locals: Vec<Id>,
    /// The frame objects with a finalizer yet to run, by birth.
    pub unfinalized: BTreeMap<u32, Id>,
    pub next: Continuation,
    /// How many of the frames are finalizers'.
    pub finalizers: u32,
    pub released_cowns: bool,
}

impl Thread {
    pub fn frame(&self) -> &Frame {
        self.frames.last().expect("a statement runs in a frame")
    }

    pub fn frame_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a statement runs in a frame")
    }

    pub fn get(&self, slot: Slot) -> Value {
        self.slots[self.frame().first_slot + slot as usize]
            .expect("a checked program reads bound variables")
    }

    pub fn take(&mut self, slot: Slot) -> Value {
        let frame = self.frame_mut();
        frame.bound -= 1;
        let position = frame.first_slot + slot as usize;
        self.slots[position].take().expect("a checked program consumes bound variables")
    }

    pub fn bind(&mut self, slot: Slot, value: Value) {
        let frame = self.frame_mut();
        frame.bound += 1;
        frame.swept = 0;
        let position = frame.first_slot + slot as usize;
        self.slots[position] = Some(value);
    }

    /// The bound slot of this rank, not counting `kept`.
    pub fn droppable(&mut self, rank: u32, kept: Slot) -> Slot {
        let frame = self.frame();
        let slots = (frame.swept..).zip(&self.slots[frame.first_slot + frame.swept as usize..]);
        let mut bound = slots.filter(|&(slot, value)| value.is_some() && slot != kept);
        let (slot, _) = bound.nth(rank as usize).expect("the move names a bound variable");
        if rank == 0 {
            self.frame_mut().swept = slot;
        }
        slot
    }

    /// The births of the top frame's objects with a finalizer yet to run, in order.
    pub fn unfinalized_births(&self) -> impl Iterator<Item = u32> {
        self.unfinalized.range(self.frame().first_birth..).map(|(&birth, _)| birth)
    }
}
