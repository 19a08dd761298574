//! Compares what each step changed, and decides when whole states are due.

use super::Session;
use crate::Ending;
use crate::snapshot::mirror::Mirror;
use crate::track::{Changes, Judgement};

/// Whole states are compared after this many steps for each unit of their [`Mirror::size`], which
/// keeps them to about a twentieth of the time.
const STEPS_PER_UNIT: u64 = 4;

/// A watcher is not told of a step that changes at most this many nodes.
const FEW_CHANGES: usize = 8;

/// What is kept from step to step by a run that compares changes.
#[derive(Default)]
pub(super) struct Following {
    mirror: Mirror,
    /// The step from which on whole states are compared instead; 0 if they are throughout.
    pub until: u64,
    /// Whether a watcher measures the state as it grows.
    pub is_measured: bool,
    /// The last step at which whole states were found sound.
    pub checked: u64,
    /// The sum of the sizes so far, which is what a replay with whole states would cost.
    pub work: u64,
    /// The size, and the length of a node, beyond which the watcher gets a new state.
    measured: (usize, usize),
}

impl Following {
    pub fn start(&mut self) {
        self.mirror.reset();
        (self.checked, self.work, self.measured) = (0, 0, (0, 0));
    }

    /// Whether the state is an eighth larger than it has been before.
    fn has_grown(&mut self) -> bool {
        let (size, widest) = (self.mirror.size(), self.mirror.widest());
        let has_grown = size > self.measured.0 || widest > self.measured.1;
        if has_grown {
            let beyond = |now: usize, bound: usize| (now + (now / 8).max(20)).max(bound);
            self.measured = (beyond(size, self.measured.0), beyond(widest, self.measured.1));
        }
        has_grown
    }
}

impl Session<'_> {
    /// Whether this step's changes are compared, rather than its whole states.
    pub(super) fn is_following(&self) -> bool {
        self.progress.steps < self.following.until
    }

    /// Whether everything that looks at states can look at changes.
    pub(super) fn can_follow(&mut self) -> bool {
        self.machines.len() == 2
            && self.machines.iter_mut().all(|machine| machine.parts().is_some())
            && self.invariants.as_mut().is_none_or(|invariants| invariants.follower().is_some())
    }

    /// Whether whole states are due, or `None` if the changes look wrong.
    pub(super) fn follow(&mut self, ending: Option<&Ending>) -> Option<bool> {
        let (following, steps) = (&mut *self.following, self.progress.steps);
        let [left, right] = &mut self.machines[..] else { return None };
        let sides = [left.parts()?, right.parts()?];
        following.mirror.advance(sides).ok()?;
        let size = following.mirror.size() as u64;
        following.work += size;
        let mut is_due = ending.is_some()
            || steps == self.setup.limits.steps
            || steps - following.checked >= STEPS_PER_UNIT * size.max(16);
        self.progress.shape = None;
        let step = self.progress.last[0].as_ref();
        let changes = Changes { mirror: &following.mirror, step, ending };
        if following.is_measured && changes.changed().nth(FEW_CHANGES).is_some() {
            let kinds = changes.changed().map(|at| changes.get(at).map(|node| node.kind()));
            self.progress.changed.extend(kinds);
        }
        if let Some(follower) = self.invariants.as_mut().and_then(|checker| checker.follower()) {
            match follower.follow(&changes) {
                Judgement::Holds => {}
                Judgement::NeedsWhole => is_due |= changes.is_small(),
                Judgement::Suspect => return None,
            }
            self.progress.shape = following.is_measured.then(|| follower.shape());
        }
        if following.is_measured && following.has_grown() && !is_due {
            self.describe(0);
        }
        Some(is_due)
    }
}
