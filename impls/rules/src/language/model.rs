//! An engine together with the settings: the questions that a language asks of its rules.

use super::settings::Settings;
use super::template::{STATE, TERM};
use crate::engine::{Derivations, Derived, Engine};
use crate::grammar::SortId;
use crate::rule_set::RuleSet;
use crate::store::{Arena, Halt, Id, Searched};
use crate::term::Term;
use std::sync::Arc;
use twinstep_core::{Ending, Limits, Outcome};

/// `--max-heap` counts cells, and with built-in maps each is a record of several items.
const ITEMS_PER_CELL: u64 = 4;

pub struct Model {
    pub engine: Engine,
    pub settings: Arc<Settings>,
    pub set: Arc<RuleSet>,
}

impl Model {
    pub fn arena(&mut self) -> &mut Arena {
        &mut self.engine.arena
    }

    /// The sort of programs, if the grammar alone can tell its members.
    pub fn program_sort(&self) -> Option<SortId> {
        self.set.grammar.sort(&self.settings.sort).filter(|_| self.set.is_countable)
    }

    /// How large a state may grow.
    pub fn most_items(&self, limits: Limits) -> u64 {
        limits.heap.saturating_mul(if self.set.is_extended() { ITEMS_PER_CELL } else { 1 })
    }

    pub fn holds(&mut self, judgement: Id) -> Searched<bool> {
        Ok(!self.engine.derive(judgement, 1).complete()?.is_empty())
    }

    /// Whether a term is well typed or, with no typing, of the sort of programs.
    pub fn is_program(&mut self, term: Id) -> Searched<bool> {
        if let (false, Some(sort)) = (self.settings.is_typed, self.program_sort()) {
            return Ok(self.set.grammar.has(&mut self.engine.arena, sort, term));
        }
        let judgement = self.settings.program.with(&mut self.engine.arena, &[(TERM, term)]);
        self.holds(judgement)
    }

    pub fn accepts(&mut self, term: &Term) -> bool {
        self.engine.tidy();
        let term = self.arena().add_goal(term);
        self.is_program(term).unwrap_or(false)
    }

    pub fn first_state(&mut self, program: Id) -> Id {
        self.settings.start.with(&mut self.engine.arena, &[(TERM, program)])
    }

    /// What stands in a state where the program did.
    pub fn term_of(&self, state: Id) -> Option<Id> {
        self.settings.start.part(&self.engine.arena, TERM, state)
    }

    pub fn step_goal(&mut self, state: Id) -> Id {
        self.settings.step.with(&mut self.engine.arena, &[(STATE, state)])
    }

    /// The first `wanted` steps from a state. All of a step's derivations are finite or none is
    /// of use, so the search is not asked again where the compiled rules give up.
    pub fn steps(&mut self, state: Id, wanted: usize) -> Derivations {
        let goal = self.step_goal(state);
        self.engine.derive_as_asked(goal, wanted, false)
    }

    pub fn result(&self, derived: &Derived) -> Id {
        self.engine.arena.items(derived.judgement).last().copied().unwrap_or(derived.judgement)
    }

    /// The state after one step, by its first derivation.
    pub fn successor(&mut self, state: Id) -> Option<Id> {
        let steps = self.steps(state, 1);
        steps
            .found
            .first()
            .map(|step| self.result(step))
            .filter(|next| self.engine.arena.is_ground(*next))
    }

    /// Whether the term of a state that takes no step is finished.
    pub fn is_finished(&mut self, state: Id) -> Searched<bool> {
        let (settings, arena) = (self.settings.clone(), &mut self.engine.arena);
        let (Some(value), term) = (&settings.value, settings.start.part(arena, TERM, state)) else {
            return Ok(true);
        };
        let Some(term) = term else { return Ok(false) };
        let judgement = match value {
            Ok(sort) if self.set.is_countable => {
                return Ok(self
                    .set
                    .grammar
                    .sort(sort)
                    .is_some_and(|sort| self.set.grammar.has(arena, sort, term)));
            }
            Ok(sort) => {
                let items = [term, self.set.member, arena.word(sort)];
                arena.seq(&items)
            }
            Err(judgement) => judgement.with(arena, &[(TERM, term)]),
        };
        self.holds(judgement)
    }

    /// How a run ends that is finished in `state`, or None if the file's `outcome` has no value there.
    pub fn ending(&mut self, state: Id) -> Searched<Option<Ending>> {
        let Some(outcome) = &self.settings.outcome else {
            let term = self.term_of(state).unwrap_or(state);
            return Ok(Some(Ending::Done(Outcome::value(self.in_words(term, false)?))));
        };
        let goal = outcome.with(&mut self.engine.arena, &[(STATE, state)]);
        let Some(derived) = self.engine.derive_as_asked(goal, 1, false).complete()?.pop() else {
            return Ok(None);
        };
        let outcome = self.result(&derived);
        let arena = &self.engine.arena;
        Ok(Some(match *arena.items(outcome) {
            [head, kind] if arena.as_word(head) == Some("error") => {
                Ending::Done(Outcome::error(self.in_words(kind, true)?, 0))
            }
            [head, why] if arena.as_word(head) == Some("inconclusive") => {
                Ending::Limit(self.in_words(why, true)?)
            }
            _ => Ending::Done(Outcome::value(self.in_words(outcome, true)?)),
        }))
    }

    /// A term as an outcome or an output: in the concrete syntax, and the same whatever its bound
    /// names and its locations are called.
    pub fn in_words(&mut self, term: Id, bares_strings: bool) -> Searched<String> {
        let (sort, grammar, arena) =
            (self.program_sort(), &self.set.grammar, &mut self.engine.arena);
        if let Some(text) = arena.as_text(term).filter(|_| bares_strings) {
            return Ok(text.to_string());
        } else if arena.size(term) > crate::store::MAX_ITEMS {
            return Err(Halt::LargeTerm);
        }
        let term = grammar.with_plain_bound_names(arena, term, self.set.is_extended());
        let term = grammar.with_locations_in_order(arena, term);
        if grammar.has_concrete_syntax() {
            Ok(grammar.concrete(arena, sort, term))
        } else {
            Ok(arena.export(term)?.to_string())
        }
    }

    /// How a run ends whose search has stopped.
    pub fn interrupted(&self, halt: &Halt) -> Ending {
        let cause = halt.describe(self.settings.bounds);
        if halt.is_mistake() { Ending::Crash(cause) } else { Ending::Limit(cause) }
    }
}
