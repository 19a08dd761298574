//! The search for derivations: the rules run literally, by unification.

mod conditions;
mod explain;
mod odds;
mod random;
mod streams;
mod unify;

pub use streams::{Answer, Stream};

use crate::deep;
use crate::rule_set::{Premise, RuleSet};
use crate::store::{Arena, Bounds, Halt, Id, MAX_ITEMS, Searched};
use std::ops::Range;

/// One search.
pub struct Search<'a> {
    set: &'a RuleSet,
    pub arena: &'a mut Arena,
    work_left: u64,
    max_depth: u32,
    /// Whether written rules check the sorts of their metavariables.
    pub checks_syntax: bool,
    /// Whether a ground term that belongs to a sort in several ways multiplies the answers.
    pub counts_parses: bool,
    /// Whether that would have made a difference.
    pub has_merged_parses: bool,
    has_occurs_check: bool,
    bindings: unify::Bindings,
    /// The values of the slots of every rule that has been entered.
    frames: Vec<Option<Id>>,
    /// The rules that each goal has to try.
    candidates: Vec<u32>,
    links: Vec<streams::Link>,
    bitmap: Vec<u64>,
    /// The items of the sequences being built.
    pending: Vec<Id>,
}

impl<'a> Search<'a> {
    pub fn new(set: &'a RuleSet, arena: &'a mut Arena, bounds: Bounds) -> Self {
        Self {
            set,
            arena,
            work_left: bounds.work,
            max_depth: bounds.depth,
            checks_syntax: true,
            counts_parses: true,
            has_merged_parses: false,
            has_occurs_check: false,
            bindings: unify::Bindings::new(),
            frames: Vec::new(),
            candidates: Vec::new(),
            links: Vec::new(),
            bitmap: Vec::new(),
            pending: Vec::new(),
        }
    }

    #[inline]
    fn work(&mut self, units: usize) -> Searched<()> {
        self.work_left = self.work_left.checked_sub(units as u64).ok_or(Halt::Work)?;
        Ok(())
    }

    /// Lists the rules that may conclude a resolved goal, and gives their place in `candidates`.
    fn candidates_for(&mut self, goal: Id) -> Range<usize> {
        let start = self.candidates.len();
        self.set.candidates(self.arena, goal, &mut self.bitmap, &mut self.candidates);
        start..self.candidates.len()
    }

    /// In how many ways a resolved term belongs to a sort, if that takes no search.
    fn known_memberships(&mut self, term: Id, sort: Id) -> Searched<Option<u32>> {
        if !self.set.is_countable || !self.arena.is_ground(term) {
            return Ok(None);
        }
        if self.set.is_extended() {
            let sort = self.set.sort_words.iter().position(|word| *word == sort);
            return Ok(sort.map(|sort| self.set.grammar.has(self.arena, sort as u32, term).into()));
        }
        self.memberships(term, sort).map(Some)
    }

    fn memberships(&mut self, term: Id, sort: Id) -> Searched<u32> {
        if let Some(count) = self.arena.memberships.get(&(term, sort)) {
            return Ok(*count);
        }
        let (set, frame, mut count) = (self.set, self.frames.len(), 0u32);
        for rule in &set.rules[set.sorts[&sort].clone()] {
            let alternative = self.arena.item(self.arena.span(rule.conclusion).start);
            self.frames.resize(frame + rule.slots.len(), None);
            let mut ways = u32::from(self.match_pattern(rule, alternative, term, frame)?);
            for premise in &rule.premises {
                if let (Premise::Member(slot, inner), 1..) = (*premise, ways)
                    && let Some(part) = self.frames[frame + slot as usize]
                {
                    ways = ways.saturating_mul(deep(|| self.memberships(part, inner))?);
                }
            }
            self.frames.truncate(frame);
            count = count.saturating_add(ways);
        }
        self.arena.memberships.insert((term, sort), count);
        Ok(count)
    }

    /// Resolves terms for display, until they grow huge. It takes none of the search's work.
    pub fn resolve_aside<'t>(&mut self, terms: impl Iterator<Item = &'t mut Id>) -> Searched<()> {
        let work_left = std::mem::replace(&mut self.work_left, 4 * u64::from(MAX_ITEMS));
        let resolved =
            { terms }.try_for_each(|term| self.resolve(*term).map(|resolved| *term = resolved));
        self.work_left = work_left;
        self.pending.clear();
        resolved.or_else(|halt| if halt.is_mistake() { Err(halt) } else { Ok(()) })
    }

    /// Unbinds every variable, so that open terms serve the next search too. Gives the work left.
    pub fn finish(mut self) -> u64 {
        let work_left = self.work_left;
        // Only the charge for it can fail.
        let _ = self.switch_to(0);
        work_left
    }
}
