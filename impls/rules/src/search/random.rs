//! A random derivation of a goal, which fills in its variables.
//!
//! It ignores cuts and keeps the first derivation of each premise, so its result is a proposal
//! that the ordinary search has to confirm.

use super::arena::{Id, Node};
use super::role::Role;
use super::rule_set::{Premise, Rule};
use super::{Search, Searched};
use crate::deep;
use crate::term::Term;
use arbitrary::Unstructured;

/// How far a derivation may go on after its size is spent. The short ways to end it are tried
/// first, because a wrong turn costs time that is exponential in this.
const OVERDRAFTS: [i32; 6] = [1, 2, 3, 3, 5, 8];
/// How much further a lookup may go, to reach an old variable.
const LOOKUP_DEPTH: i32 = 12;
/// With more size than this to spend, leaves are tried last.
const LARGEST_LEAF: i32 = 8;
/// The size of a term that nothing but its sort constrains, such as an annotation.
const FILLER_SIZE: usize = 3;
/// How often a derivation's open parts are filled in. One choice of names may capture a variable.
const FILLINGS: usize = 4;
/// A derivation scales each written rule's weight by one of these. Favouring a few rules makes
/// them meet, as a write and a read of one cell have to.
const BIASES: [usize; 4] = [1, 2, 4, 12];
/// In place of those, for a rule that the derivation is after.
const STRONG_BIAS: usize = 100;
/// How often a small part is derived anew, for want of a use of a saved variable.
const RETRIES: usize = 8;
const LARGEST_RETRIED: i32 = 3;
/// The most variables that a derivation hurries to bind, so that the rest of it can share them.
const EARLY_BINDERS: usize = 3;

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
    /// For each rule, once it has been a candidate.
    biases: Vec<Option<usize>>,
    /// How many variables it still hurries to bind.
    early_binders: usize,
    /// Whether variables are kept for compound types. A variable's first use fixes its type.
    saves_variables: bool,
    /// How many variables are in scope.
    scopes: usize,
    /// How often a variable has been used at a compound type, in failed attempts too.
    compound_uses: usize,
    /// The least size allowed, once the size is spent.
    floor: Option<i32>,
    is_looking_up: bool,
    /// The sorts that have only words, such as variables.
    word_sorts: Vec<Id>,
}

impl Search<'_> {
    /// Tries to derive `goal` with about `size` rules, and gives a few ground instances of it.
    pub fn derive_at_random(
        &mut self,
        goal: Id,
        size: i32,
        dice: &mut Dice<'_, '_>,
    ) -> Searched<Vec<Term>> {
        self.has_occurs_check = true;
        let biases = vec![None; self.set.rules.len()];
        let (early_binders, saves_variables) = (dice.below(EARLY_BINDERS + 1), dice.below(2) == 1);
        let mut derivation = Derivation {
            dice,
            deferred: Vec::new(),
            spent: 0,
            biases,
            early_binders,
            saves_variables,
            scopes: 0,
            compound_uses: 0,
            floor: None,
            is_looking_up: false,
            word_sorts: self.word_sorts(),
        };
        let mut instances = Vec::new();
        if !self.derive(goal, size, &mut derivation)? {
            return Ok(instances);
        }
        let (state, deferred) = (self.bindings.present, derivation.deferred.len());
        for _ in 0..FILLINGS {
            if self.fill_in(goal, &mut derivation)? {
                instances.push(self.export(goal)?);
            }
            self.switch_to(state)?;
            derivation.deferred.truncate(deferred);
        }
        instances.dedup();
        Ok(instances)
    }

    /// Chooses what the derivation has left open.
    fn fill_in(&mut self, goal: Id, derivation: &mut Derivation) -> Searched<bool> {
        let mut next = 0;
        while let Some(&(term, sort)) = derivation.deferred.get(next) {
            let size = derivation.dice.below(FILLER_SIZE + 1) as i32;
            if !self.derive_membership(term, sort, size, derivation)? {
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

    /// Prefers a small derivation that uses a saved variable, as `!r` does, to one that does not.
    fn derive_using_variables(
        &mut self,
        goal: Id,
        size: i32,
        so_far: &mut Derivation,
    ) -> Searched<bool> {
        let (state, deferred, spent) = (self.bindings.present, so_far.deferred.len(), so_far.spent);
        for _ in 0..RETRIES {
            let uses = so_far.compound_uses;
            let holds = self.derive(goal, size, so_far)?;
            if !holds || so_far.compound_uses > uses {
                return Ok(holds);
            }
            self.switch_to(state)?;
            so_far.deferred.truncate(deferred);
            so_far.spent = spent;
        }
        self.derive(goal, size, so_far)
    }

    /// Whether a judgement's last item, which is usually a type, is a sequence.
    fn ends_in_structure(&self, judgement: Id) -> bool {
        let last = self.arena.span(judgement).next_back();
        last.is_some_and(|at| !self.arena.span(self.arena.item(at)).is_empty())
    }

    fn derive(&mut self, goal: Id, size: i32, so_far: &mut Derivation) -> Searched<bool> {
        match so_far.floor {
            Some(floor) if size < floor - LOOKUP_DEPTH * i32::from(so_far.is_looking_up) => {
                Ok(false)
            }
            None if size <= 0 => {
                let mut holds = false;
                for overdraft in OVERDRAFTS {
                    so_far.floor = Some(size - overdraft);
                    holds = holds || self.try_rules(goal, size, so_far)?;
                }
                so_far.floor = None;
                Ok(holds)
            }
            _ => self.try_rules(goal, size, so_far),
        }
    }

    fn word_sorts(&self) -> Vec<Id> {
        let is_word = |rule: &Rule| {
            rule.premises.is_empty() && rule.slots.is_empty() && {
                let alternative = self.arena.item(self.arena.span(rule.conclusion).start);
                self.arena.span(alternative).is_empty()
            }
        };
        let sorts = self.set.sorts.iter();
        let only_words =
            sorts.filter(|(_, rules)| self.set.rules[(*rules).clone()].iter().all(is_word));
        only_words.map(|(sort, _)| *sort).collect()
    }

    /// Whether each open name can still be a word. Looking up a location may have claimed one.
    fn are_names_intact(&mut self, so_far: &Derivation) -> Searched<bool> {
        for (name, _) in so_far.deferred.iter().filter(|(_, sort)| so_far.word_sorts.contains(sort))
        {
            let name = self.resolve(*name)?;
            if !self.arena.span(name).is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn try_rules(&mut self, goal: Id, size: i32, so_far: &mut Derivation) -> Searched<bool> {
        let (set, listed) = (self.set, self.candidates_for(goal));
        let with_bias = |at: u32| {
            let rule = &set.rules[at as usize];
            let draw =
                || if rule.name.is_some() { BIASES[so_far.dice.below(BIASES.len())] } else { 1 };
            (rule, *so_far.biases[at as usize].get_or_insert_with(draw))
        };
        let mut rules: Vec<_> = self.candidates.drain(listed).map(with_bias).collect();
        let (state, deferred, spent) = (self.bindings.present, so_far.deferred.len(), so_far.spent);
        while let Some(rule) = self.choose(&mut rules, goal, size, so_far) {
            let Some(frame) = self.enter(rule, goal)? else {
                self.switch_to(state)?;
                continue;
            };
            let was_looking_up = so_far.is_looking_up;
            so_far.is_looking_up |= rule.role == Role::Lookup;
            let holds = deep(|| self.derive_premises(rule, frame, size, so_far))?;
            so_far.is_looking_up = was_looking_up;
            if holds && (rule.role != Role::Lookup || self.are_names_intact(so_far)?) {
                so_far.compound_uses +=
                    usize::from(rule.role == Role::Lookup && self.ends_in_structure(goal));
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
        // The scope of an early variable comes first, and gets most of the size.
        let scope = rule.role.scope().filter(|_| so_far.early_binders > 0);
        if let Some(scope) = scope {
            premises.clone_from(&rule.premises);
            premises[..=scope].rotate_right(1);
            so_far.early_binders -= usize::from(rule.role == Role::Binder(scope));
        }
        for (at, &premise) in premises.iter().enumerate() {
            // What one premise leaves unspent goes to the next.
            let sharers = premises[at..].iter().filter(is_sized).count().max(1) as i32;
            let share = ((budget - so_far.spent).max(0) + sharers - 1) / sharers;
            let share = if scope.is_some() && at == 0 { share.max(size * 7 / 8) } else { share };
            let share = share.min(size - 1);
            let holds = match premise {
                Premise::Cut => true,
                Premise::Goal(pattern) => {
                    let goal = self.instantiate(rule, pattern, frame)?;
                    let binds =
                        matches!(rule.role, Role::Binder(scope) if rule.premises[scope] == premise);
                    so_far.scopes += usize::from(binds);
                    let is_retried = so_far.saves_variables
                        && so_far.scopes > 0
                        && rule.recursions > 0
                        && size > LARGEST_RETRIED
                        && (1..=LARGEST_RETRIED).contains(&share);
                    let holds = match is_retried {
                        true => self.derive_using_variables(goal, share, so_far)?,
                        false => self.derive(goal, share, so_far)?,
                    };
                    so_far.scopes -= usize::from(binds);
                    holds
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
        rules: &mut Vec<(&'r Rule, usize)>,
        goal: Id,
        size: i32,
        so_far: &mut Derivation,
    ) -> Option<&'r Rule> {
        let fewest = rules.iter().map(|(rule, _)| rule.recursions).min()?;
        let has_recursive = rules.iter().any(|(rule, _)| rule.recursions > 0);
        // A rule that is made for the wanted type, as T-Abs is for an arrow, tends to give redexes.
        let ends_in_structure = |term| self.ends_in_structure(term);
        let has_side_condition =
            |rule: &Rule| rule.premises.iter().any(|premise| matches!(premise, Premise::Goal(_)));
        let plain_weight = |at: usize, rule: &Rule| match rule.recursions {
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
            count
                if size <= 0
                    && count == fewest
                    && ends_in_structure(goal)
                    && ends_in_structure(rule.conclusion) =>
            {
                STRONG_BIAS
            }
            count if size <= 0 => usize::from(count == fewest),
            0 => 1,
            _ if ends_in_structure(goal) && ends_in_structure(rule.conclusion) => {
                6 * size.min(12) as usize
            }
            3.. => size.min(12) as usize / 2 + 1,
            _ => size.min(12) as usize + 1,
        };
        let has_constant =
            rules.iter().any(|(rule, _)| rule.recursions == 0 && rule.role != Role::Lookup);
        let (saves_variables, is_hurried) = (so_far.saves_variables, so_far.early_binders > 0);
        let weight = |(at, &(rule, bias)): (usize, &(&Rule, usize))| {
            plain_weight(at, rule)
                * match rule.role {
                    Role::Lookup if saves_variables && ends_in_structure(goal) => STRONG_BIAS,
                    Role::Lookup if saves_variables && has_constant => 0,
                    Role::Binder(_) | Role::Caller(_) if is_hurried => STRONG_BIAS,
                    // Calls would claim most of the saved variables for functions.
                    Role::Caller(_) if saves_variables => 1,
                    _ => bias,
                }
        };
        let mut roll = so_far.dice.below(rules.iter().enumerate().map(weight).sum());
        let at = rules.iter().enumerate().map(weight).position(|weight| {
            let is_hit = roll < weight;
            roll = roll.saturating_sub(weight);
            is_hit
        })?;
        Some(rules.remove(at).0)
    }
}
