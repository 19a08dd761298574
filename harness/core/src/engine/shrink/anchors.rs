//! Carries a schedule over to an edited program.
//!
//! Removing a statement shifts every later step and renumbers later objects, so a written schedule
//! stops fitting. Here moves are tied to the text of the source line that ran before them.

use crate::engine::{Pick, Scheduler};
use crate::{Move, hash};
use rustc_hash::{FxHashMap, FxHashSet};

/// A hash of each line's text.
pub(super) struct Lines(Vec<u64>);

impl Lines {
    pub fn of(text: &str) -> Self {
        Self(text.lines().map(|line| hash::text(line.trim())).collect())
    }

    fn get(&self, line: u32) -> Option<u64> {
        self.0.get((line as usize).checked_sub(1)?).copied()
    }
}

/// Each move of a run, with the line of its step.
pub(super) type Trail = Vec<(Pick, Option<u64>)>;

/// Notes the trail of another scheduler.
pub(super) struct Tracing<'a> {
    pub inner: &'a mut dyn Scheduler,
    pub lines: &'a Lines,
    pub trail: Trail,
}

impl Scheduler for Tracing<'_> {
    fn choose(&mut self, moves: &[Move], default: Move) -> Move {
        let chosen = self.inner.choose(moves, default);
        self.trail.push((if chosen == default { Pick::Default } else { Pick::of(chosen) }, None));
        chosen
    }

    fn stepped(&mut self, line: u32) {
        self.inner.stepped(line);
        if let Some((_, text)) = self.trail.last_mut() {
            *text = self.lines.get(line);
        }
    }
}

/// Follows an old trail through a new program.
pub(super) struct Anchored<'a> {
    lines: &'a Lines,
    /// The picks that followed the nth step on each line.
    after: FxHashMap<(u64, u32), Vec<Pick>>,
    visits: FxHashMap<u64, u32>,
    pending: std::vec::IntoIter<Pick>,
}

impl<'a> Anchored<'a> {
    pub fn new(trail: &Trail, lines: &'a Lines) -> Self {
        let surviving: FxHashSet<_> = lines.0.iter().collect();
        let (mut after, mut visits) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
        let mut anchor = START;
        for (pick, line) in trail.iter().filter(|(_, l)| l.is_none_or(|l| surviving.contains(&l))) {
            after.entry(anchor).or_default().push(*pick);
            anchor = line.map_or(anchor, |line| visit(&mut visits, line));
        }
        visits.clear();
        Self { pending: after.remove(&START).unwrap_or_default().into_iter(), lines, after, visits }
    }
}

const START: (u64, u32) = (0, 0);

fn visit(visits: &mut FxHashMap<u64, u32>, line: u64) -> (u64, u32) {
    (line, *visits.entry(line).and_modify(|count| *count += 1).or_insert(1))
}

impl Scheduler for Anchored<'_> {
    fn choose(&mut self, moves: &[Move], default: Move) -> Move {
        let nearest = |pick| {
            let Pick::Exact(actor, kind, subject) = pick else { return Some(default) };
            // Ordinals only fall when something older is removed.
            let alike =
                moves.iter().filter(|m| m.kind == kind && m.actor <= actor && m.subject <= subject);
            alike.max_by_key(|m| (m.actor, m.subject)).copied()
        };
        self.pending.find_map(nearest).unwrap_or(default)
    }

    fn stepped(&mut self, line: u32) {
        let anchor = self.lines.get(line).map(|line| visit(&mut self.visits, line));
        if let Some(picks) = anchor.and_then(|anchor| self.after.remove(&anchor)) {
            self.pending = picks.into_iter();
        }
    }
}
