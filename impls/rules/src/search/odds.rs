//! Which rule a random derivation tries next.

use crate::dice::Dice;
use crate::grammar::Yield;
use crate::rule_set::{Premise, Role, Rule, RuleSet};
use crate::store::{Arena, Id};
use smallvec::SmallVec;

/// With more size than this to spend, leaves are tried last.
const LARGEST_LEAF: i32 = 8;
/// A derivation scales each written rule's weight by one of these. Favouring a few rules makes
/// them meet, as a write and a read of one cell have to.
const BIASES: [u8; 4] = [1, 2, 4, 12];
/// In place of those, for a rule that the derivation is after.
const STRONG_BIAS: usize = 100;
/// The most variables that a derivation hurries to bind, so that the rest of it can share them.
const EARLY_BINDERS: usize = 3;

/// The size of `A → (B → C)`, or a little more.
const LARGEST_CALLED_TYPE: u32 = 9;
/// The size of `A → B`.
const ONE_ARROW: u32 = 4;

pub struct Derivation<'a, 'b, 'c> {
    pub dice: &'a mut Dice<'b, 'c>,
    pub yields: &'a Yield,
    /// The sorts that the terms of the rules used so far must have. Choosing such a term early
    /// would fix a type before the other premises have had their say.
    pub deferred: Vec<(Id, Id)>,
    /// The recursive rules used so far.
    pub spent: i32,
    /// For each rule, or 0 until it has been a candidate.
    biases: Vec<u8>,
    /// How many variables it still hurries to bind.
    pub early_binders: usize,
    /// Whether variables are kept for compound types. A variable's first use fixes its type.
    pub saves_variables: bool,
    /// Whether it calls the language's own functions, rather than any that it binds.
    favours_constants: bool,
    /// How many variables are in scope.
    pub scopes: usize,
    /// How often a variable has been used at a compound type, in failed attempts too.
    pub compound_uses: usize,
    /// The least size allowed, once the size is spent.
    pub floor: Option<i32>,
    pub is_looking_up: bool,
    /// The sorts that have only words, such as variables.
    pub word_sorts: SmallVec<[Id; 8]>,
}

impl Arena {
    /// Whether a judgement's last item, which is usually a type, is a sequence.
    pub(super) fn ends_in_structure(&self, judgement: Id) -> bool {
        self.items(judgement).last().is_some_and(|last| !self.span(*last).is_empty())
    }
}

impl<'a, 'b, 'c> Derivation<'a, 'b, 'c> {
    pub fn new(set: &RuleSet, yields: &'a Yield, dice: &'a mut Dice<'b, 'c>) -> Self {
        let sorts = set.sort_words.iter().zip(0..);
        let favours_constants = dice.below(4) == 0;
        Self {
            favours_constants,
            early_binders: if favours_constants { 0 } else { dice.below(EARLY_BINDERS + 1) },
            saves_variables: !favours_constants && dice.below(2) == 1,
            word_sorts: sorts
                .filter(|(_, sort)| yields.has_only_atoms(*sort))
                .map(|(word, _)| *word)
                .collect(),
            dice,
            yields,
            deferred: Vec::with_capacity(128),
            spent: 0,
            biases: vec![0; set.rules.len()],
            scopes: 0,
            compound_uses: 0,
            floor: None,
            is_looking_up: false,
        }
    }

    /// The place of a rule: mostly a recursive one while there is size to spend, and then a leaf.
    pub fn choose(&mut self, arena: &Arena, rules: &[&Rule], goal: Id, size: i32) -> Option<usize> {
        let wants_structure = arena.ends_in_structure(goal);
        let type_size = arena.items(goal).last().map_or(0, |last| arena.size(*last));
        let (mut fewest, mut has_recursive, mut has_constant) = (usize::MAX, false, false);
        for rule in rules {
            fewest = fewest.min(rule.recursions);
            has_recursive |= rule.recursions > 0;
            has_constant |= rule.recursions == 0 && rule.role != Role::Lookup;
            if self.biases[rule.number as usize] == 0 {
                self.biases[rule.number as usize] =
                    if rule.is_syntax { 1 } else { self.dice.pick(&BIASES) };
            }
        }
        // A rule that is made for the wanted type, as T-Abs is for an arrow, tends to give redexes.
        let is_made_for_it =
            |rule: &Rule| wants_structure && arena.ends_in_structure(rule.conclusion);
        let has_side_condition = |rule: &Rule| {
            rule.premises.iter().any(|p| matches!(p, Premise::Goal(_) | Premise::Compute(..)))
        };
        let room = size.clamp(0, 12) as usize;
        let plain_weight = |rule: &Rule| match rule.recursions {
            // A variable is the only leaf of most compound types, and the only way to an alias.
            0 if wants_structure && has_side_condition(rule) => 3 + 4 * room,
            // A leaf would throw this much size away.
            0 if size > LARGEST_LEAF && has_recursive => 0,
            // A leaf with a side condition, such as T-Var, applies more rarely than a constant.
            0 if has_side_condition(rule) => 3,
            count if size <= 0 && count == fewest && is_made_for_it(rule) => STRONG_BIAS,
            count if size <= 0 => usize::from(count == fewest),
            0 => 1,
            _ if is_made_for_it(rule) => 6 * room,
            3.. => room / 2 + 1,
            _ => room + 1,
        };
        let bias = |rule: &Rule| match rule.role {
            Role::Lookup if self.saves_variables && wants_structure => STRONG_BIAS,
            Role::Lookup if self.saves_variables && has_constant => 0,
            // Each call asks for a larger type still, and those soon outgrow every function at hand.
            Role::Caller(_) if type_size > LARGEST_CALLED_TYPE => {
                usize::from(size <= 0 || rules.len() <= 2)
            }
            // A constant may take two arguments, so a call has to vie with it for the first.
            Role::Caller(_) if self.favours_constants => {
                if type_size <= ONE_ARROW {
                    24
                } else {
                    1
                }
            }
            Role::Binder(_) if self.favours_constants => 1,
            Role::Other if self.favours_constants && wants_structure && rule.recursions == 0 => {
                if type_size <= ONE_ARROW {
                    6
                } else {
                    STRONG_BIAS
                }
            }
            Role::Binder(_) | Role::Caller(_) if self.early_binders > 0 => STRONG_BIAS,
            // Calls would claim most of the saved variables for functions.
            Role::Caller(_) if self.saves_variables => 1,
            _ => self.biases[rule.number as usize].into(),
        };
        let weights: SmallVec<[_; 24]> =
            rules.iter().map(|rule| plain_weight(rule) * bias(rule)).collect();
        self.dice.weighted(&weights)
    }
}
