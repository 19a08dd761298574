//! The search for derivations.

mod arena;
mod index;
mod random;
mod role;
mod rule_set;
mod streams;
mod unify;

pub use arena::{Arena, Id};
pub use random::Dice;
pub use rule_set::{MEMBER, RuleSet};
pub use streams::{Answer, Stream};

use crate::deep;
use crate::term::{MAX_NESTING, Term};
use arena::Node;
use rule_set::Premise;
use std::ops::Range;
use std::sync::Arc;

/// The most items that a derived term may have.
const MAX_ITEMS: u32 = 1_000_000;

/// Where one search gives up.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Bounds {
    /// Units of work: a rule tried, a stream's turn, or a node visited.
    pub work: u64,
    /// Nested goals.
    pub depth: u32,
}

impl Bounds {
    /// For a query that a person asks.
    pub const QUERY: Self = Self { work: 20_000_000, depth: 10_000 };
    /// For each of a campaign's many searches.
    pub const CAMPAIGN: Self = Self { work: 2_000_000, depth: 2_000 };
}

/// Why a search cannot go on.
pub enum Halt {
    Work,
    Depth,
    LargeTerm,
    /// This variable is bound to a term that holds it.
    Cyclic(Arc<str>),
}

pub type Searched<T> = Result<T, Halt>;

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
        let (start, count) = (self.candidates.len(), self.set.rules.len());
        self.bitmap.clear();
        self.bitmap.resize(count / 64, u64::MAX);
        self.bitmap.push((1 << (count % 64)) - 1);
        self.set.index.narrow(self.arena, goal, &mut self.bitmap);
        for (mut bits, base) in self.bitmap.iter().copied().zip((0..).step_by(64)) {
            while bits != 0 {
                self.candidates.push(base + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        start..self.candidates.len()
    }

    /// In how many ways a resolved term belongs to a sort, if that takes no search.
    fn known_memberships(&mut self, term: Id, sort: Id) -> Searched<Option<u32>> {
        if !self.set.is_countable || !self.arena.is_ground(term) {
            return Ok(None);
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

    /// A term as it stands in the present state.
    pub fn export(&mut self, term: Id) -> Searched<Term> {
        let resolved = self.resolve(term)?;
        self.export_resolved(resolved, 0, &mut { MAX_ITEMS })
    }

    /// As [`export`](Self::export), for display: it takes none of the search's work.
    pub fn export_aside(&mut self, term: Id) -> Searched<Term> {
        let work_left = std::mem::replace(&mut self.work_left, MAX_ITEMS.into());
        let exported = self.export(term);
        self.work_left = work_left;
        self.pending.clear();
        exported
    }

    fn export_resolved(&self, term: Id, depth: u32, room: &mut u32) -> Searched<Term> {
        *room = room.checked_sub(1).ok_or(Halt::LargeTerm)?;
        match self.arena.node(term) {
            Node::Seq { .. } if depth > MAX_NESTING => Err(Halt::LargeTerm),
            Node::Seq { start, end, .. } => {
                let mut items = Vec::with_capacity((end - start) as usize);
                for at in start..end {
                    items
                        .push(deep(|| self.export_resolved(self.arena.item(at), depth + 1, room))?);
                }
                Ok(Term::seq(items))
            }
            Node::Word(_) => Ok(Term::Word(self.arena.text(term))),
            Node::Var { .. } | Node::Slot(_) => Ok(Term::Meta(self.arena.text(term), term)),
        }
    }
}

impl Halt {
    /// The cause, as the end of a sentence about the search.
    pub fn describe(&self, bounds: Bounds) -> String {
        match self {
            Self::Work => format!("the limit of {} units of work (max-work)", bounds.work),
            Self::Depth => format!("the limit of {} nested goals (max-depth)", bounds.depth),
            Self::LargeTerm => {
                format!("the limit of {MAX_ITEMS} items, or {MAX_NESTING} levels, in one term")
            }
            Self::Cyclic(name) => {
                format!("a cyclic binding: ${name} would have to equal a term that contains it")
            }
        }
    }
}
