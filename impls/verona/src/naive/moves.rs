//! Which rules apply now, as moves.

use twinstep_core::{Move, Urgency};

use super::Naive;
use super::returns::Returning;
use super::state::{Thread, ThreadId};
use crate::errata::Erratum;
use crate::observe::MoveKind;

impl Naive<'_> {
    pub(super) fn list_moves(&self, moves: &mut Vec<Move>) {
        for (&id, behavior) in &self.heap.behaviors {
            if self.ready(id, behavior) {
                moves.push(MoveKind::Start.offer(id.0, Urgency::Normal, 0));
            }
        }
        for (&id, thread) in &self.heap.threads {
            self.statement_moves(id, thread, moves);
            if self.may_end(thread) {
                moves.push(MoveKind::End.offer(id.0, Urgency::Normal, 0));
            } else {
                self.finalization_moves(id, thread, moves);
            }
        }
        for (thread, region) in self.collectable_regions() {
            moves.push(MoveKind::Gc.offer(thread.0, Urgency::Optional, region.0));
        }
    }

    /// The premise of line 1317. The finalization rules, as written, need a frame.
    fn may_end(&self, thread: &Thread) -> bool {
        thread.stack.is_empty()
            && (self.as_written(Erratum::ThreadEndsUndrained) || thread.is_drained())
    }

    fn statement_moves(&self, id: ThreadId, thread: &Thread, moves: &mut Vec<Move>) {
        let Some(frame) = thread.stack.last() else { return };
        let mut offer =
            |kind: MoveKind, subject| moves.push(kind.offer(id.0, Urgency::Normal, subject));
        match thread
            .cont
            .first()
            .and_then(|pending| pending.returned())
            .map(|x| self.returning(frame, x))
        {
            Some(Returning::Drop(others)) => {
                (0..others.len() as u32).for_each(|rank| offer(MoveKind::Drop, rank))
            }
            Some(Returning::FinalizeLocal(due)) => {
                due.iter().for_each(|due| offer(MoveKind::FinalizeLocal, due.0))
            }
            Some(Returning::Leave) | None => offer(MoveKind::Step, 0),
        }
    }

    /// The premises on the queues, at lines 1137, 1151, 1159-1160, 1164-1165 and 1170-1171.
    fn finalization_moves(&self, id: ThreadId, thread: &Thread, moves: &mut Vec<Move>) {
        let in_finalizer = thread.in_finalizer();
        let urgency = if in_finalizer { Urgency::Lazy } else { Urgency::Eager };
        let mut offer = |kind: MoveKind, subject| moves.push(kind.offer(id.0, urgency, subject));
        let shared = self.as_written(Erratum::QueuesShared);
        for (_, owner) in self.heap.threads.iter().filter(|&(&owner, _)| owner == id || shared) {
            for &object in &owner.pre_final {
                if self.lacks_finalizer(object) || self.finalizer(object).is_some() {
                    offer(MoveKind::Finalize, object.0);
                }
            }
        }
        if !thread.pre_final.is_empty() {
            return;
        }
        for region in &thread.pre_final_r {
            offer(MoveKind::FinalizeRegion, region.0);
        }
        if !in_finalizer || self.as_written(Erratum::CollectDuringFinalizer) {
            let finalized = (thread.post_final.len() + thread.post_final_r.len()) as u32;
            let choices = if self.as_written(Erratum::CollectPiecemeal) {
                finalized
            } else {
                finalized.min(1)
            };
            moves.extend(
                (0..choices).map(|choice| MoveKind::Collect.offer(id.0, Urgency::Eager, choice)),
            );
        }
    }
}
