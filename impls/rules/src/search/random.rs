//! A random derivation of a goal, which fills in its variables.
//!
//! It ignores cuts and keeps the first derivation of each premise, so its result is a proposal
//! that the ordinary search has to confirm.

use super::Search;
use super::odds::Derivation;
use crate::deep;
use crate::dice::Dice;
use crate::grammar::{Sampler, Yield};
use crate::primitives::Primitive;
use crate::rule_set::{Premise, Role, Rule};
use crate::store::{Id, Items, Node, Searched};
use smallvec::SmallVec;

/// How far a derivation may go on after its size is spent. The short ways to end it are tried
/// first, because a wrong turn costs time that is exponential in this.
const OVERDRAFTS: [i32; 6] = [1, 2, 3, 3, 5, 8];
/// How much further a lookup may go, to reach an old variable.
const LOOKUP_DEPTH: i32 = 12;
/// The size of a term that nothing but its sort constrains, such as an annotation.
const FILLER_SIZE: usize = 3;
/// How often a small part is derived anew, for want of a use of a saved variable.
const RETRIES: usize = 8;
const LARGEST_RETRIED: i32 = 3;
/// Before a map, a key and a value, where a derivation has to update a map that is still open.
const UPDATED: &str = "{updated}";

impl Search<'_> {
    /// Tries to derive `goal` with about `size` rules, and gives ground instances of it: one with
    /// names chosen at random, which may capture a variable, and one with names that differ.
    pub fn derive_at_random(
        &mut self,
        goal: Id,
        size: i32,
        yields: &Yield,
        dice: &mut Dice<'_, '_>,
    ) -> Searched<Items> {
        self.has_occurs_check = true;
        let (mut derivation, mut instances) =
            (Derivation::new(self.set, yields, dice), Items::new());
        if !self.derive(goal, size, &mut derivation)? {
            return Ok(instances);
        }
        let (state, deferred) = (self.bindings.present, derivation.deferred.len());
        for has_distinct_names in [false, true] {
            instances.extend(self.fill_in(goal, has_distinct_names, &mut derivation)?);
            self.switch_to(state)?;
            derivation.deferred.truncate(deferred);
        }
        instances.dedup();
        Ok(instances)
    }

    /// Chooses what the derivation has left open.
    fn fill_in(
        &mut self,
        goal: Id,
        has_distinct_names: bool,
        so_far: &mut Derivation,
    ) -> Searched<Option<Id>> {
        let mut names = 0;
        for at in 0..so_far.deferred.len() {
            let (term, sort) = so_far.deferred[at];
            let term = self.top(term)?;
            if let Node::Var { .. } = self.arena.node(term) {
                let sort = self.sort_number(sort);
                let size = 1 + so_far.dice.below(FILLER_SIZE);
                let mut sampler =
                    Sampler::new(&self.set.grammar, so_far.yields, self.arena, so_far.dice);
                let name = has_distinct_names.then(|| sampler.nth_name(sort, names)).flatten();
                names += usize::from(name.is_some());
                if let Some(filling) = name.or_else(|| sampler.term(sort, size)) {
                    self.bind(term, filling)?;
                }
            }
        }
        // That seldom leaves anything open, and then it is inside a term that has a sort.
        let (mut instance, mut next) = (self.resolve(goal)?, 0);
        if !self.arena.is_ground(instance) {
            while let Some(&(term, sort)) = so_far.deferred.get(next) {
                let size = so_far.dice.below(FILLER_SIZE + 1) as i32;
                if !self.derive_membership(term, sort, size, so_far)? {
                    return Ok(None);
                }
                next += 1;
            }
            self.name_leftovers(goal, so_far.dice)?;
            instance = self.resolve(goal)?;
        }
        Ok(Some(instance))
    }

    fn sort_number(&self, word: Id) -> u32 {
        self.set.sort_words.iter().position(|own| *own == word).unwrap_or_default() as u32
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
        if let Node::Var { .. } = self.arena.node(term) {
            let sort = self.sort_number(sort);
            let mut sampler =
                Sampler::new(&self.set.grammar, so_far.yields, self.arena, so_far.dice);
            let filling = sampler.term(sort, 1 + size.max(0) as usize);
            return filling.map_or(Ok(false), |filling| self.bind(term, filling));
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

    /// Whether each open name can still be a word. Looking up a location may have claimed one.
    fn are_names_intact(&mut self, so_far: &Derivation) -> Searched<bool> {
        for (name, _) in so_far.deferred.iter().filter(|(_, sort)| so_far.word_sorts.contains(sort))
        {
            let name = self.top(*name)?;
            if !self.arena.span(name).is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn try_rules(&mut self, goal: Id, size: i32, so_far: &mut Derivation) -> Searched<bool> {
        let (set, listed) = (self.set, self.candidates_for(goal));
        let rules = self.candidates.drain(listed).map(|at| &set.rules[at as usize]);
        let mut rules: SmallVec<[_; 24]> = rules.collect();
        let (state, deferred, spent) = (self.bindings.present, so_far.deferred.len(), so_far.spent);
        let wants_structure = self.arena.ends_in_structure(goal);
        while let Some(at) = so_far.choose(self.arena, &rules, goal, size) {
            let rule = rules.remove(at);
            let Some(frame) = self.enter(rule, goal)? else { continue };
            let was_looking_up = so_far.is_looking_up;
            so_far.is_looking_up |= rule.role == Role::Lookup;
            let holds = deep(|| self.derive_premises(rule, frame, size, so_far))?;
            so_far.is_looking_up = was_looking_up;
            if holds && (rule.role != Role::Lookup || self.are_names_intact(so_far)?) {
                so_far.compound_uses += usize::from(rule.role == Role::Lookup && wants_structure);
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
        // Contexts are extended first, so that the judgements can come in any order.
        let is_early = |premise: &&Premise| {
            matches!(premise, Premise::Equal(..) | Premise::Compute(Primitive::Update, _))
        };
        for &premise in rule.premises.iter().filter(is_early) {
            if !self.assume(rule, premise, frame, size, so_far)? {
                return Ok(false);
            }
        }
        if !self.derive_judgements(rule, frame, size, so_far)? {
            return Ok(false);
        }
        for &premise in rule.premises.iter().filter(|premise| !is_early(premise)) {
            if !self.assume(rule, premise, frame, size, so_far)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn derive_judgements(
        &mut self,
        rule: &Rule,
        frame: usize,
        size: i32,
        so_far: &mut Derivation,
    ) -> Searched<bool> {
        let budget = so_far.spent + size;
        so_far.spent += i32::from(rule.recursions > 0);
        let goal_of = |(at, premise): (usize, &Premise)| {
            if let Premise::Goal(pattern) = *premise { Some((at, pattern)) } else { None }
        };
        let mut goals: SmallVec<[_; 4]> =
            rule.premises.iter().enumerate().filter_map(goal_of).collect();
        let scope = rule.role.scope().filter(|_| so_far.early_binders > 0);
        if let Some(scope) = scope {
            // The scope of an early variable comes first, and gets most of the size.
            goals.sort_by_key(|(at, _)| *at != scope);
            so_far.early_binders -= usize::from(rule.role == Role::Binder(scope));
        } else if goals.len() > rule.recursions && rule.recursions > 0 && so_far.dice.below(2) == 1
        {
            // A side condition that comes last, such as a record having a field, rarely holds by chance.
            goals.reverse();
        }
        for (done, &(at, pattern)) in goals.iter().enumerate() {
            // What one premise leaves unspent goes to the next.
            let sharers = (goals.len() - done) as i32;
            let share = ((budget - so_far.spent).max(0) + sharers - 1) / sharers;
            let share =
                if scope == Some(at) { share.max(size * 7 / 8) } else { share }.min(size - 1);
            let goal = self.instantiate(rule, pattern, frame)?;
            let binds = usize::from(rule.role == Role::Binder(at));
            so_far.scopes += binds;
            let is_retried = so_far.saves_variables
                && so_far.scopes > 0
                && rule.recursions > 0
                && size > LARGEST_RETRIED
                && (1..=LARGEST_RETRIED).contains(&share);
            let holds = match is_retried {
                true => self.derive_using_variables(goal, share, so_far)?,
                false => self.derive(goal, share, so_far)?,
            };
            so_far.scopes -= binds;
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Takes a premise that is no judgement for granted, unless it is known to fail.
    fn assume(
        &mut self,
        rule: &Rule,
        premise: Premise,
        frame: usize,
        size: i32,
        so_far: &mut Derivation,
    ) -> Searched<bool> {
        let (term, sort) = match premise {
            Premise::Goal(_) | Premise::Cut | Premise::Exit(..) => return Ok(true),
            Premise::Equal(..) => return self.condition(rule, premise, frame),
            Premise::Differ(a, b) => {
                return Ok(self.instantiate(rule, a, frame)? != self.instantiate(rule, b, frame)?);
            }
            Premise::Compute(primitive, terms) => {
                let terms = self.instantiate(rule, terms, frame)?;
                return match (primitive, self.arena.items(terms)) {
                    (Primitive::Update, &[map, key, value, result]) => {
                        let items = [self.arena.word(UPDATED), map, key, value];
                        let updated = self.arena.seq(&items);
                        self.unify_terms(result, updated)
                    }
                    (Primitive::Lookup, &[map, key, value]) => {
                        self.choose_entry(map, [key, value], so_far.dice)
                    }
                    (_, [given @ .., _])
                        if given.iter().all(|term| self.arena.is_ground(*term)) =>
                    {
                        self.condition(rule, premise, frame)
                    }
                    _ => Ok(true),
                };
            }
            Premise::Member(slot, sort) => (self.slot_as_it_is(rule, slot, frame), sort),
            Premise::Check(pattern, sort) => match self.arena.node(pattern) {
                Node::Slot(slot) => {
                    (self.slot_as_it_is(rule, slot, frame), self.set.sort_words[sort as usize])
                }
                _ => return self.condition(rule, premise, frame),
            },
        };
        let term = self.top(term)?;
        if rule.is_syntax || self.arena.is_ground(term) {
            return self.derive_membership(term, sort, size - 1, so_far);
        }
        so_far.deferred.push((term, sort));
        Ok(true)
    }

    /// Unifies a key and a value with those of any one entry of a map.
    fn choose_entry(
        &mut self,
        mut map: Id,
        wanted: [Id; 2],
        dice: &mut Dice<'_, '_>,
    ) -> Searched<bool> {
        let (updated, mut entries) = (self.arena.word(UPDATED), SmallVec::<[_; 8]>::new());
        while let &[mark, older, key, value] = self.arena.items(map)
            && mark == updated
        {
            entries.push([key, value]);
            map = older;
        }
        entries.extend_from_slice(self.arena.entries(map).unwrap_or_default());
        let state = self.bindings.present;
        while !entries.is_empty() {
            let [key, value] = entries.swap_remove(dice.below(entries.len()));
            if self.unify_terms(wanted[1], value)? && self.unify_terms(wanted[0], key)? {
                return Ok(true);
            }
            self.switch_to(state)?;
        }
        Ok(false)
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
}
