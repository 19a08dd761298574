//! A file's rules in the form that the search uses, with its syntax as hidden rules.

use super::arena::{Arena, Id, Node};
use super::index::Index;
use super::role::{Role, have_one_form};
use crate::file::{Dialect, Module};
use crate::term::{Term, sort_of};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;
use twinstep_core::intern;

/// The word of the judgement `term ← sort`.
pub const MEMBER: &str = "←";

#[derive(Clone, Copy, PartialEq)]
pub enum Premise {
    Goal(Id),
    /// The value of a slot belongs to a sort.
    Member(u32, Id),
    Cut,
}

pub struct Rule {
    /// None for an alternative of the syntax.
    pub name: Option<&'static str>,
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
    pub rules: Vec<Rule>,
    pub index: Index,
    /// The hidden rules of each sort.
    pub sorts: FxHashMap<Id, Range<usize>>,
    pub member: Id,
    /// Whether the memberships of a ground term can be counted from the grammar alone.
    pub is_countable: bool,
    /// The sorts, in order.
    pub sort_names: Vec<String>,
    /// The first few alternatives of each sort that are single words.
    pub atoms: Vec<Term>,
}

/// The metavariables of one rule.
#[derive(Default)]
struct Slots {
    names: Vec<Id>,
    numbers: FxHashMap<Id, u32>,
}

impl Slots {
    fn number(&mut self, name: Id, is_shared: bool) -> u32 {
        let new = self.names.len() as u32;
        let number = if is_shared { *self.numbers.entry(name).or_insert(new) } else { new };
        self.names.extend((number == new).then_some(name));
        number
    }

    fn pattern(&mut self, arena: &mut Arena, term: &Term, is_shared: fn(&str) -> bool) -> Id {
        arena.add_term(term, &mut |arena, name, _| {
            let number = self.number(arena.word(name), is_shared(name));
            arena.add(Node::Slot(number))
        })
    }
}

impl RuleSet {
    pub fn compile(module: &Module, dialect: Dialect) -> Self {
        let mut arena = Arena::default();
        let member = arena.word(MEMBER);
        let (mut rules, mut sorts, mut atoms) = (Vec::new(), FxHashMap::default(), Vec::new());
        for clause in &module.grammar {
            let (sort, first) = (arena.word(&clause.sort), rules.len());
            for alternative in &clause.alternatives {
                rules.push(hidden_rule(&mut arena, module, alternative, sort));
            }
            sorts.insert(sort, first..rules.len());
            let words = clause.alternatives.iter().filter(|term| term.as_word().is_some());
            atoms.extend(words.take(3).cloned());
        }
        let shapes: Vec<_> =
            module.rules.iter().map(|r| (&r.written.premises[..], &r.written.conclusion)).collect();
        for (rule, role) in module.rules.iter().zip(Role::of_all(&shapes)) {
            let (written, mut slots) = (&rule.written, Slots::default());
            let mut pattern = |term| slots.pattern(&mut arena, term, |_| true);
            let conclusion = pattern(&written.conclusion);
            let premises = written.premises.iter().map(Option::as_ref);
            let mut premises: Vec<_> = premises
                .map(|term| term.map_or(Premise::Cut, |t| Premise::Goal(pattern(t))))
                .collect();
            premises.extend(rule.constrained.iter().map(|name| {
                Premise::Member(slots.number(arena.word(name), true), arena.word(sort_of(name)))
            }));
            let relation = match written.conclusion.items() {
                [_, Term::Word(word), _] => Some(word.clone()),
                _ => None,
            };
            let name = Some(intern(&written.name));
            let premises_written = written.premises.iter().flatten();
            let recursions =
                premises_written.filter(|p| have_one_form(p, &written.conclusion)).count();
            rules.push(Rule {
                name,
                relation,
                conclusion,
                premises,
                recursions,
                role,
                slots: slots.names,
            });
        }
        let mut index = Index::default();
        for (rule, number) in rules.iter().zip(0..) {
            index.insert(&arena, rule.conclusion, number, 0);
        }
        let is_countable = !has_cycle_of_sorts(module)
            && !module.rules.iter().any(|rule| may_conclude_membership(&rule.written.conclusion));
        let sort_names = module.grammar.iter().map(|clause| clause.sort.clone()).collect();
        Self { dialect, arena, rules, index, sorts, member, is_countable, sort_names, atoms }
    }
}

fn hidden_rule(arena: &mut Arena, module: &Module, alternative: &Term, sort: Id) -> Rule {
    let mut slots = Slots::default();
    let is_numbered =
        |name: &str| name[sort_of(name).len()..].starts_with(|c: char| c.is_ascii_digit());
    let items = [slots.pattern(arena, alternative, is_numbered), arena.word(MEMBER), sort];
    let premises = slots.names.iter().zip(0..).filter_map(|(name, slot)| {
        let name = arena.text(*name);
        module.declares(sort_of(&name)).then(|| Premise::Member(slot, arena.word(sort_of(&name))))
    });
    let premises: Vec<_> = premises.collect();
    let recursions = if alternative.items().is_empty() { 0 } else { premises.len() };
    Rule {
        name: None,
        relation: None,
        conclusion: arena.seq(&items),
        premises,
        recursions,
        role: Role::Other,
        slots: slots.names,
    }
}

fn may_conclude_membership(conclusion: &Term) -> bool {
    match conclusion.items() {
        [_, Term::Meta(..), _] => true,
        [_, middle, _] => middle.as_word() == Some(MEMBER),
        _ => matches!(conclusion, Term::Meta(..)),
    }
}

/// Whether a sort includes itself through bare metavariables, as in `$a ::= $b` and `$b ::= $a`.
fn has_cycle_of_sorts(module: &Module) -> bool {
    let mut open: FxHashMap<_, _> =
        module.grammar.iter().map(|c| (&*c.sort, &c.alternatives)).collect();
    loop {
        let before = open.clone();
        let is_open =
            |term: &Term| matches!(term, Term::Meta(name, _) if before.contains_key(sort_of(name)));
        open.retain(|_, alternatives| alternatives.iter().any(is_open));
        if open.len() == before.len() {
            return !open.is_empty();
        }
    }
}
