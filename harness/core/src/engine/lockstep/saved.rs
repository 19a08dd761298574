//! Ways back to a state that a search has already compared.

use super::{Progress, Session};
use crate::{Machine, Move};

/// A copy of a run in progress, but for its snapshots.
pub(crate) struct Saved<'a> {
    machines: Vec<Box<dyn Machine + 'a>>,
    progress: Progress,
    next: Move,
}

fn copies<'a>(machines: &[Box<dyn Machine + 'a>]) -> Option<Vec<Box<dyn Machine + 'a>>> {
    machines.iter().map(|machine| machine.copy()).collect()
}

impl<'a> Session<'a> {
    fn may_skip_states(&self) -> bool {
        self.invariants.as_ref().is_none_or(|invariants| !invariants.needs_history())
    }

    /// Takes a move whose result has been compared before, with no snapshots where that is safe.
    pub(crate) fn retake(&mut self, chosen: Move) {
        let skips_states = self.skips_states;
        self.skips_states |= self.may_skip_states();
        self.take(chosen);
        self.skips_states = skips_states;
    }

    /// A copy, if the machines can be copied and the run can go on.
    pub(crate) fn save(&self) -> Option<Saved<'a>> {
        let next = self.default_move().filter(|_| self.may_skip_states())?;
        let (machines, mut progress) = (copies(&self.machines)?, Progress::default());
        progress.resume(self.progress);
        Some(Saved { machines, progress, next })
    }

    /// Goes back to a copy, and returns whether it could.
    pub(crate) fn restore(&mut self, saved: &Saved<'a>) -> bool {
        self.machines.clear();
        let Some(machines) = copies(&saved.machines) else { return false };
        (self.machines, self.next) = (machines, Ok(saved.next));
        self.progress.resume(&saved.progress);
        true
    }

    /// A move that need not be interleaved with those of other actors.
    pub(crate) fn independent_move(&self) -> Option<Move> {
        let actors = self.moves().chunk_by(|a, b| a.actor == b.actor);
        let mut sole = actors.filter(|own| own.len() == 1).map(|own| own[0]);
        sole.find(|each| self.machines[0].is_independent(*each))
    }
}
