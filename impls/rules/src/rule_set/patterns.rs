//! The terms of a rule as patterns, whose metavariables are numbered slots.

use super::{Premise, Role, Rule};
use crate::grammar::{Form, Grammar, Shape};
use crate::lower::Step;
use crate::store::{Arena, Id, Node};
use crate::term::Term;
use crate::term::marks::MEMBER;
use rustc_hash::FxHashMap;

pub struct Patterns<'a> {
    arena: &'a mut Arena,
    /// The name of each slot.
    pub slots: Vec<Id>,
    numbers: FxHashMap<Id, u32>,
}

fn slot(slots: &mut Vec<Id>, numbers: &mut FxHashMap<Id, u32>, name: Id) -> u32 {
    *numbers.entry(name).or_insert_with(|| {
        slots.push(name);
        slots.len() as u32 - 1
    })
}

impl<'a> Patterns<'a> {
    pub fn new(arena: &'a mut Arena) -> Self {
        Self { arena, slots: Vec::new(), numbers: FxHashMap::default() }
    }

    pub fn of(&mut self, term: &Term) -> Id {
        self.arena.add_term(term, &mut |arena, name, _| {
            let number = slot(&mut self.slots, &mut self.numbers, arena.word(name));
            arena.add(Node::Slot(number))
        })
    }

    pub fn member(&mut self, name: &str, sort: &str) -> Premise {
        let slot = slot(&mut self.slots, &mut self.numbers, self.arena.word(name));
        Premise::Member(slot, self.arena.word(sort))
    }

    pub fn premise(&mut self, step: &Step, grammar: &Grammar) -> Premise {
        let sort = |name| grammar.sort(name).expect("only declared sorts are checked");
        match step {
            Step::Goal(goal) => Premise::Goal(self.of(goal)),
            Step::Cut => Premise::Cut,
            Step::Check(term, name) => Premise::Check(self.of(term), sort(name)),
            Step::Compute(primitive, terms) => {
                Premise::Compute(*primitive, self.of(&Term::seq(&terms[..])))
            }
            Step::Equal(a, b) => Premise::Equal(self.of(a), self.of(b)),
            Step::Differ(a, b) => Premise::Differ(self.of(a), self.of(b)),
            Step::Exit(term, name, pairs) => {
                let pairs = pairs.clone().map(|(a, b)| self.of(&Term::seq([a, b])));
                Premise::Exit(self.of(term), sort(name), pairs)
            }
        }
    }
}

/// The hidden rule that a form belongs to the sort that the word `sort` names.
pub fn syntax_rule(arena: &mut Arena, form: &Form, sort: Id, sort_words: &[Id]) -> Rule {
    let holes: Vec<_> = (0..form.holes.len() as u32).map(|at| arena.add(Node::Slot(at))).collect();
    let items = [form.build(arena, &holes), arena.word(MEMBER), sort];
    let sorts = form.holes.iter().zip(0..).filter_map(|(hole, slot)| Some((slot, hole.sort?)));
    let premises: Vec<_> =
        sorts.map(|(slot, sort)| Premise::Member(slot, sort_words[sort as usize])).collect();
    Rule {
        number: 0,
        name: None,
        site: form.site.clone(),
        is_syntax: true,
        is_otherwise: false,
        has_context: false,
        is_output: false,
        relation: None,
        conclusion: arena.seq(&items),
        recursions: if let Shape::Seq(_) = form.shape { premises.len() } else { 0 },
        premises,
        role: Role::Other,
        slots: form.holes.iter().map(|hole| arena.word(&hole.name)).collect(),
    }
}
