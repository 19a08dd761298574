//! A file's rules in the form that the engines use, with its syntax as hidden rules.

mod index;
mod patterns;
mod role;

pub use role::Role;

use crate::file::{Dialect, Flaw, Module, Site};
use crate::grammar::{Grammar, SortId};
use crate::lower::{Lowered, Step, lower};
use crate::primitives::Primitive;
use crate::store::{Arena, Id};
use crate::term::marks::{MEMBER, OUTPUT, is_mark};
use crate::term::{Term, sort_of};
use index::Index;
use patterns::{Patterns, syntax_rule};
use role::have_one_form;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;
use twinstep_core::intern;

/// Each `Id` is a pattern, but for the word that names a [`Member`](Self::Member)'s sort.
#[derive(Clone, Copy, PartialEq)]
pub enum Premise {
    Goal(Id),
    /// The value of a slot belongs to a sort, which is enumerated if the slot is open.
    Member(u32, Id),
    Cut,
    /// The term belongs to the sort, or is still open.
    Check(Id, SortId),
    /// A sequence of the arguments and the result.
    Compute(Primitive, Id),
    Equal(Id, Id),
    Differ(Id, Id),
    /// If the term belongs to the sort, the two pairs are equal, and that ends rule and goal.
    Exit(Id, SortId, [Id; 2]),
}

#[derive(Clone)]
pub struct Rule {
    /// Its place in the set.
    pub number: u32,
    /// None for a rule that nobody wrote.
    pub name: Option<&'static str>,
    pub site: Site,
    /// Whether it is an alternative of the syntax.
    pub is_syntax: bool,
    pub is_otherwise: bool,
    /// Whether it takes a term apart at an evaluation context.
    pub has_context: bool,
    /// Whether it is the rule that each `output` premise uses.
    pub is_output: bool,
    /// The middle word, if the conclusion has three items.
    pub relation: Option<Arc<str>>,
    pub conclusion: Id,
    pub premises: Vec<Premise>,
    /// How many premises are judgements of the conclusion's own form.
    pub recursions: usize,
    pub role: Role,
    /// The name of each metavariable.
    pub slots: Vec<Id>,
}

pub struct RuleSet {
    pub dialect: Dialect,
    /// Holds the patterns. Each engine goes on from a copy.
    pub arena: Arena,
    pub grammar: Grammar,
    pub rules: Vec<Rule>,
    pub index: Index,
    /// The hidden rules of each sort, by the word that names it.
    pub sorts: FxHashMap<Id, Range<usize>>,
    /// The word that names each sort of the grammar.
    pub sort_words: Vec<Id>,
    pub member: Id,
    /// Whether the memberships of a ground term can be counted from the grammar alone.
    pub is_countable: bool,
    /// The forms of judgement that have effects.
    pub effectful: Vec<Term>,
}

impl RuleSet {
    pub fn compile(
        module: &Module,
        dialect: Dialect,
        warnings: &mut Vec<Flaw>,
    ) -> Result<Self, Flaw> {
        let is_extended = dialect == Dialect::Extended;
        let mut arena = Arena::default();
        let member = arena.word(MEMBER);
        let grammar = Grammar::new(module, is_extended, &mut arena)?;
        let is_countable = match grammar.circular_form() {
            Some(form) if is_extended => {
                let words = format!("through ${}, a sort includes itself", form.holes[0].name);
                return Err(Flaw(form.site.clone(), words));
            }
            None if is_extended => true,
            circle => {
                let mut conclusions = module.rules.iter().map(|rule| &rule.written.conclusion);
                circle.is_none() && !conclusions.any(may_conclude_membership)
            }
        };
        let sort_words: Vec<_> = grammar.sorts.iter().map(|sort| arena.word(&sort.name)).collect();
        let (mut rules, mut sorts) = (Vec::new(), FxHashMap::default());
        for (sort, word) in grammar.sorts.iter().zip(&sort_words) {
            let first = rules.len();
            let forms = sort.forms.iter().filter(|form| form.class().is_none());
            rules.extend(forms.map(|form| syntax_rule(&mut arena, form, *word, &sort_words)));
            sorts.insert(*word, first..rules.len());
        }
        let lowered = if is_extended { lower(module, warnings)? } else { as_written(module) };
        let outlines: Vec<_> = lowered.iter().map(outline).collect();
        let shapes: Vec<_> =
            outlines.iter().zip(&lowered).map(|(o, r)| (&o[..], &r.conclusion)).collect();
        for (at, (written, role)) in lowered.iter().zip(Role::of_all(&shapes)).enumerate() {
            let constrained = if is_extended { &[] } else { &module.rules[at].constrained[..] };
            rules.push(Rule { role, ..written_rule(&mut arena, &grammar, written, constrained) });
        }
        let mut index = Index::default();
        for (rule, number) in rules.iter_mut().zip(0..) {
            rule.number = number;
            index.insert(&arena, rule.conclusion, number, 0);
        }
        let effectful = module.effects.iter().flat_map(|e| e.judgements.clone()).collect();
        Ok(Self {
            effectful,
            dialect,
            arena,
            grammar,
            rules,
            index,
            sorts,
            sort_words,
            member,
            is_countable,
        })
    }

    pub fn is_extended(&self) -> bool {
        self.dialect == Dialect::Extended
    }

    /// The rules that may conclude a goal or a pattern, by the words and lengths in it.
    pub fn candidates(&self, arena: &Arena, goal: Id, bitmap: &mut Vec<u64>, found: &mut Vec<u32>) {
        bitmap.clear();
        bitmap.resize(self.rules.len() / 64, u64::MAX);
        bitmap.push((1 << (self.rules.len() % 64)) - 1);
        self.index.narrow(arena, goal, bitmap);
        for (mut bits, base) in bitmap.iter().copied().zip((0..).step_by(64)) {
            while bits != 0 {
                found.push(base + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
    }

    /// Whether each rule may take part in a derivation by one of `roots`.
    pub fn reached_from(&self, roots: impl Iterator<Item = u32>) -> Vec<bool> {
        let (mut is_reached, mut pending) = (vec![false; self.rules.len()], Vec::from_iter(roots));
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut is_reached[next as usize], true) {
                for premise in &self.rules[next as usize].premises {
                    if let Premise::Goal(goal) = premise {
                        self.candidates(&self.arena, *goal, &mut Vec::new(), &mut pending);
                    }
                }
            }
        }
        is_reached
    }
}

/// The rules of a file that has nothing to lower.
fn as_written(module: &Module) -> Vec<Lowered> {
    let rules = module.rules.iter().map(|rule| &rule.written).map(|rule| Lowered {
        name: Some(rule.name.clone()),
        site: rule.site.clone(),
        conclusion: rule.conclusion.clone(),
        steps: rule.premises.iter().map(|p| p.clone().map_or(Step::Cut, Step::Goal)).collect(),
        is_otherwise: false,
        has_context: false,
    });
    rules.collect()
}

/// A rule's premises as a file with no built-in maps would have them, to guess its role from.
fn outline(rule: &Lowered) -> Vec<Option<Term>> {
    let mut update = |name: &str| {
        rule.steps.iter().find_map(|step| match step {
            Step::Compute(Primitive::Update, terms) if terms[3].as_meta() == Some(name) => {
                Some(Term::seq(&terms[..3]))
            }
            _ => None,
        })
    };
    let outlines = rule.steps.iter().map(|step| match step {
        Step::Goal(goal) => Some(goal.fill(&mut update)),
        Step::Compute(Primitive::Lookup, terms) => Some(Term::seq(&terms[..])),
        _ => None,
    });
    outlines.collect()
}

fn written_rule(
    arena: &mut Arena,
    grammar: &Grammar,
    rule: &Lowered,
    constrained: &[String],
) -> Rule {
    let mut patterns = Patterns::new(arena);
    let conclusion = patterns.of(&rule.conclusion);
    let mut premises: Vec<_> =
        rule.steps.iter().map(|step| patterns.premise(step, grammar)).collect();
    premises.extend(constrained.iter().map(|name| patterns.member(name, &sort_of(name))));
    let relation = match rule.conclusion.items() {
        [first, Term::Word(word), _] if !first.as_word().is_some_and(is_mark) => Some(word.clone()),
        _ => None,
    };
    let recurs =
        |step: &&Step| matches!(step, Step::Goal(goal) if have_one_form(goal, &rule.conclusion));
    Rule {
        number: 0,
        name: rule.name.as_deref().map(intern),
        site: rule.site.clone(),
        is_syntax: false,
        is_otherwise: rule.is_otherwise,
        has_context: rule.has_context,
        is_output: rule.conclusion.after(OUTPUT).is_some(),
        relation,
        conclusion,
        premises,
        recursions: rule.steps.iter().filter(recurs).count(),
        role: Role::Other,
        slots: patterns.slots,
    }
}

fn may_conclude_membership(conclusion: &Term) -> bool {
    match conclusion.items() {
        [_, Term::Meta(..), _] => true,
        [_, middle, _] => middle.as_word() == Some(MEMBER),
        _ => matches!(conclusion, Term::Meta(..)),
    }
}
