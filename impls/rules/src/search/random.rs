//! A random derivation of a goal, which fills in its variables.
//!
//! It ignores cuts and keeps the first derivation of each premise, so its result is a proposal
//! that the ordinary search has to confirm.

use super::arena::{Id, Node};
use super::rule_set::{Premise, Rule};
use super::{Search, Searched};
use crate::deep;
use arbitrary::Unstructured;

/// How far a derivation may go on after its size is spent.
const OVERDRAFT: i32 = 8;
/// With more size than this to spend, leaves are tried last.
const LARGEST_LEAF: i32 = 8;
/// The size of a term that nothing but its sort constrains, such as an annotation.
const FILLER_SIZE: usize = 3;

/// The fuzzer's bytes, and then a fixed sequence.
pub struct Dice<'a, 'b> {
    bytes: &'a mut Unstructured<'b>,
    state: u64,
}

impl<'a, 'b> Dice<'a, 'b> {
    pub fn new(bytes: &'a mut Unstructured<'b>) -> Self {
        Self { bytes, state: 0 }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        let byte = self.bytes.bytes(1).ok().map(|byte| u64::from(byte[0]));
        let roll = byte.map_or(self.state >> 32, |byte| byte << 24 | self.state >> 40);
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(byte.unwrap_or(0) * 2 + 1);
        ((roll * bound as u64) >> 32) as usize
    }
}

struct Derivation<'a, 'b, 'c> {
    dice: &'a mut Dice<'b, 'c>,
    /// The hidden premises of the written rules used so far. Solving one early would fix a type
    /// before the other premises have had their say.
    deferred: Vec<(Id, Id)>,
    /// The recursive rules used so far.
    spent: i32,
}

impl Search<'_> {
    /// Tries to derive `goal` with about `size` rules.
    pub fn derive_at_random(
        &mut self,
        goal: Id,
        size: i32,
        dice: &mut Dice<'_, '_>,
    ) -> Searched<bool> {
        self.has_occurs_check = true;
        let mut derivation = Derivation { dice, deferred: Vec::new(), spent: 0 };
        if !self.derive(goal, size, &mut derivation)? {
            return Ok(false);
        }
        let mut next = 0;
        while let Some(&(term, sort)) = derivation.deferred.get(next) {
            let size = derivation.dice.below(FILLER_SIZE + 1) as i32;
            if !self.derive_membership(term, sort, size, &mut derivation)? {
                return Ok(false);
            }
            next += 1;
        }
        self.name_leftovers(goal, derivation.dice)?;
        Ok(true)
    }

    fn derive_membership(
        &mut self,
        term: Id,
        sort: Id,
        size: i32,
        so_far: &mut Derivation,
    ) -> Searched<bool> {
        let term = self.resolve(term)?;
        if let Some(ways) = self.known_memberships(term, sort)? {
            return Ok(ways > 0);
        }
        // Checking the part that is already there spends nothing.
        let size = if self.arena.span(term).is_empty() { size } else { size.max(1) };
        let goal = self.arena.seq(&[term, self.set.member, sort]);
        self.derive(goal, size, so_far)
    }

    fn derive(&mut self, goal: Id, size: i32, so_far: &mut Derivation) -> Searched<bool> {
        if size < -OVERDRAFT {
            return Ok(false);
        }
        let (set, listed) = (self.set, self.candidates_for(goal));
        let mut rules: Vec<_> =
            self.candidates.drain(listed).map(|at| &set.rules[at as usize]).collect();
        let (state, deferred, spent) = (self.bindings.present, so_far.deferred.len(), so_far.spent);
        while let Some(rule) = self.choose(&mut rules, goal, size, so_far.dice) {
            if let Some(frame) = self.enter(rule, goal)?
                && deep(|| self.derive_premises(rule, frame, size, so_far))?
            {
                return Ok(true);
            }
            self.switch_to(state)?;
            so_far.deferred.truncate(deferred);
            so_far.spent = spent;
        }
        Ok(false)
    }

    fn derive_premises(
        &mut self,
        rule: &Rule,
        frame: usize,
        size: i32,
        so_far: &mut Derivation,
    ) -> Searched<bool> {
        let budget = so_far.spent + size;
        so_far.spent += i32::from(rule.recursions > 0);
        let is_sized =
            |premise: &&Premise| matches!(premise, Premise::Goal(_)) || rule.name.is_none();
        // A side condition that comes last, such as a record having a field, rarely holds by chance.
        let mut premises = rule.premises.clone();
        let written = premises.iter().take_while(|p| !matches!(p, Premise::Member(..))).count();
        if written > rule.recursions && rule.recursions > 0 && so_far.dice.below(2) == 1 {
            premises[..written].reverse();
        }
        for (at, &premise) in premises.iter().enumerate() {
            // What one premise leaves unspent goes to the next.
            let sharers = premises[at..].iter().filter(is_sized).count().max(1) as i32;
            let share = ((budget - so_far.spent).max(0) + sharers - 1) / sharers;
            let share = share.min(size - 1);
            let holds = match premise {
                Premise::Cut => true,
                Premise::Goal(pattern) => {
                    let goal = self.instantiate(rule, pattern, frame)?;
                    self.derive(goal, share, so_far)?
                }
                Premise::Member(slot, sort) => {
                    let term = self.slot(rule, slot, frame)?;
                    if rule.name.is_some() && !self.arena.is_ground(term) {
                        so_far.deferred.push((term, sort));
                        continue;
                    }
                    self.derive_membership(term, sort, share, so_far)?
                }
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Binds to words the variables that have no syntax, such as labels.
    fn name_leftovers(&mut self, term: Id, dice: &mut Dice<'_, '_>) -> Searched<()> {
        let term = self.resolve(term)?;
        if let Node::Var { .. } = self.arena.node(term) {
            let word = self.arena.word(["a", "b", "c"][dice.below(3)]);
            self.bind(term, word)?;
        } else if !self.arena.is_ground(term) {
            for at in self.arena.span(term) {
                deep(|| self.name_leftovers(self.arena.item(at), dice))?;
            }
        }
        Ok(())
    }

    /// Takes a rule out: mostly a recursive one while there is size to spend, and then a leaf.
    fn choose<'r>(
        &self,
        rules: &mut Vec<&'r Rule>,
        goal: Id,
        size: i32,
        dice: &mut Dice<'_, '_>,
    ) -> Option<&'r Rule> {
        let fewest = rules.iter().map(|rule| rule.recursions).min()?;
        let has_recursive = rules.iter().any(|rule| rule.recursions > 0);
        // A rule that is made for the wanted type, as T-Abs is for an arrow, tends to give redexes.
        let ends_in_structure = |term| {
            let last = self.arena.span(term).next_back();
            last.is_some_and(|at| !self.arena.span(self.arena.item(at)).is_empty())
        };
        let has_side_condition =
            |rule: &Rule| rule.premises.iter().any(|premise| matches!(premise, Premise::Goal(_)));
        let weight = |(at, rule): (usize, &&Rule)| match rule.recursions {
            // A variable is the only leaf of most compound types, and the only way to an alias.
            0 if has_side_condition(rule) && ends_in_structure(goal) => {
                3 + 4 * size.clamp(0, 12) as usize
            }
            // A leaf would throw this much size away.
            0 if size > LARGEST_LEAF && has_recursive => 0,
            // Of a long list of words, such as variables, favour a few so that they meet.
            0 if rule.name.is_none() && rules.len() > 12 && at < 3 => 16,
            // A leaf with a side condition, such as T-Var, applies more rarely than a constant.
            0 if has_side_condition(rule) => 3,
            count if size <= 0 => usize::from(count == fewest),
            0 => 1,
            _ if ends_in_structure(goal) && ends_in_structure(rule.conclusion) => {
                6 * size.min(12) as usize
            }
            3.. => size.min(12) as usize / 2 + 1,
            _ => size.min(12) as usize + 1,
        };
        let mut roll = dice.below(rules.iter().enumerate().map(weight).sum());
        let at = rules.iter().enumerate().map(weight).position(|weight| {
            let is_hit = roll < weight;
            roll = roll.saturating_sub(weight);
            is_hit
        })?;
        Some(rules.remove(at))
    }
}
