//! The premises that need no rule: sorts, primitives and equations.

use super::Search;
use crate::primitives::Primitive;
use crate::rule_set::{Premise, Rule};
use crate::store::{Halt, Id, Items, Searched};

impl Search<'_> {
    /// Whether such a premise holds in the present state, to which it may add bindings.
    pub(super) fn condition(
        &mut self,
        rule: &Rule,
        premise: Premise,
        frame: usize,
    ) -> Searched<bool> {
        match premise {
            Premise::Check(pattern, sort) => {
                let term = self.instantiate(rule, pattern, frame)?;
                Ok(!self.arena.is_ground(term) || self.set.grammar.has(self.arena, sort, term))
            }
            Premise::Compute(primitive, pattern) => {
                let terms = self.instantiate(rule, pattern, frame)?;
                self.compute(rule, primitive, terms)
            }
            Premise::Equal(a, b) => self.equate(rule, [a, b], frame),
            Premise::Differ(a, b) => {
                let state = self.bindings.present;
                let are_equal = self.equate(rule, [a, b], frame)?;
                self.switch_to(state).map(|()| !are_equal)
            }
            Premise::Goal(_) | Premise::Member(..) | Premise::Cut | Premise::Exit(..) => {
                unreachable!("it has a stream of its own")
            }
        }
    }

    pub(super) fn equate(&mut self, rule: &Rule, [a, b]: [Id; 2], frame: usize) -> Searched<bool> {
        let (a, b) = (self.instantiate(rule, a, frame)?, self.instantiate(rule, b, frame)?);
        self.unify_terms(a, b)
    }

    fn compute(&mut self, rule: &Rule, primitive: Primitive, terms: Id) -> Searched<bool> {
        let mut given = Items::from_slice(self.arena.items(terms));
        let wanted = given.pop().expect("a primitive has a result");
        if let Some(open) = given.iter().find(|term| !self.arena.is_ground(**term)) {
            let (name, open) = (primitive.name(), self.arena.show(*open));
            let words =
                format!("a mistake at {}: `{name}` needs `{open}`, which is still open", rule.site);
            return Err(Halt::Open(words.into()));
        }
        self.work(primitive.cost(self.arena, &given))?;
        match primitive.apply(&self.set.grammar, self.arena, &given)? {
            Some(result) => self.unify_terms(wanted, result),
            None => Ok(false),
        }
    }
}
