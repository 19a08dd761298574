//! The moves of one ready behaviour or thread.

use smallvec::SmallVec;
use twinstep_core::{Move, Urgency};

use super::FastMachine;
use super::code::{Continuation, Exit};
use super::slab::Id;
use super::thread::Thread;
use crate::faults::Fault;
use crate::observe::MoveKind;

/// What a thread's pending statement offers.
enum Pending {
    Step,
    /// A `return` with this many other variables to drop.
    Drops(u32),
    /// A `return` with frame objects to finalize, of which this is the oldest.
    Locals(u32),
}

impl FastMachine {
    fn pending(&self, thread: &Thread) -> Pending {
        let Continuation::Exit(Exit { drop: None, throw: false, result, .. }) = thread.next else {
            return Pending::Step;
        };
        if thread.frame().bound > 1 {
            return Pending::Drops(thread.frame().bound - 1);
        }
        match thread.unfinalized_births().next() {
            Some(oldest) if !self.heap.is_in_frame(thread.get(result), thread.frames.len() - 1) => {
                Pending::Locals(oldest)
            }
            _ => Pending::Step,
        }
    }

    /// The move that the default schedule takes, found without listing the others.
    pub(super) fn least_move(&self, actor: Id) -> Move {
        let behaviour = &self.heap.behaviours[actor];
        let normal =
            |kind: MoveKind, subject| kind.offer(behaviour.birth, Urgency::Normal, subject);
        let eager = |kind: MoveKind, subject| kind.offer(behaviour.birth, Urgency::Eager, subject);
        if !behaviour.started {
            return normal(MoveKind::Start, 0);
        }
        let (thread, queues) = (&self.threads[actor as usize], &behaviour.queues);
        if thread.finalizers == 0 && !queues.is_drained() {
            return match (queues.objects.first_key_value(), queues.regions.first_key_value()) {
                (Some((&object, _)), _) => eager(MoveKind::Finalize, object),
                (None, Some((&region, _))) => eager(MoveKind::FinalizeRegion, region),
                (None, None) => eager(MoveKind::Collect, 0),
            };
        }
        if thread.frames.is_empty() {
            return normal(MoveKind::End, 0);
        }
        match self.pending(thread) {
            Pending::Step => normal(MoveKind::Step, 0),
            Pending::Drops(_) => normal(MoveKind::Drop, 0),
            Pending::Locals(oldest) => normal(MoveKind::FinalizeLocal, oldest),
        }
    }

    pub(super) fn list_moves(&self, actor: Id, moves: &mut Vec<Move>) {
        let behaviour = &self.heap.behaviours[actor];
        let mut offer = |kind: MoveKind, urgency, subject| {
            moves.push(kind.offer(behaviour.birth, urgency, subject))
        };
        if !behaviour.started {
            return offer(MoveKind::Start, Urgency::Normal, 0);
        }
        let (thread, queues) = (&self.threads[actor as usize], &behaviour.queues);
        if !thread.frames.is_empty() {
            match self.pending(thread) {
                Pending::Step => offer(MoveKind::Step, Urgency::Normal, 0),
                Pending::Drops(count) => {
                    (0..count).for_each(|rank| offer(MoveKind::Drop, Urgency::Normal, rank))
                }
                Pending::Locals(_) => thread
                    .unfinalized_births()
                    .for_each(|object| offer(MoveKind::FinalizeLocal, Urgency::Normal, object)),
            }
        } else if queues.is_drained() {
            offer(MoveKind::End, Urgency::Normal, 0);
        }

        let urgency = if thread.finalizers == 0 { Urgency::Eager } else { Urgency::Lazy };
        queues.objects.keys().for_each(|&object| offer(MoveKind::Finalize, urgency, object));
        if queues.objects.is_empty() {
            queues
                .regions
                .keys()
                .for_each(|&region| offer(MoveKind::FinalizeRegion, urgency, region));
            let safe =
                thread.finalizers == 0 || self.heap.faults.has(Fault::CollectDuringFinalizer);
            if safe && queues.has_finalized() {
                offer(MoveKind::Collect, Urgency::Eager, 0);
            }
        }
        self.traceable(thread)
            .into_iter()
            .for_each(|region| offer(MoveKind::Gc, Urgency::Optional, region));
    }

    /// The births of the regions that the thread may gc.
    fn traceable(&self, thread: &Thread) -> SmallVec<[u32; 32]> {
        let locals = if self.heap.faults.has(Fault::GcOverlooksFrameObjects) {
            &[]
        } else {
            &thread.locals[..]
        };
        let fields = locals.iter().flat_map(|&local| &self.heap.objects[local].fields);
        let mut births: SmallVec<[u32; 32]> = (thread.slots.iter().flatten().chain(fields))
            .filter_map(|&value| self.heap.region_of(value))
            .filter(|&region| self.heap.can_gc(region))
            .map(|region| self.heap.regions[region].birth)
            .collect();
        births.sort_unstable();
        births.dedup();
        births
    }
}
