//! Simpler terms, made without knowing what any of them means.

use crate::deep;
use crate::grammar::Shape;
use crate::language::model::Model;
use crate::term::Term;
use twinstep_core::Candidates;

/// How far below a subterm its replacement is looked for.
const REACH: u32 = 3;
/// How many steps a subterm is run for, in search of a smaller one.
const RUN_AHEAD: usize = 8;
/// How many of the program's own words, such as its variables, are tried in every place.
const OWN_WORDS: usize = 24;
/// The most items, with their own items, of a term that is inlined. The work is cubic in them.
const WIDEST_BINDING: usize = 40;
/// Changes to two places at once are many, so only programs of up to this size get them.
const LARGEST_RETYPED: usize = 80;

pub struct Shrinker<'a, 'b> {
    program: &'a Term,
    /// Small terms to try in every place.
    stock: Vec<Term>,
    /// The first few alternatives of each sort that are single words.
    atoms: Vec<Term>,
    model: &'a mut Model,
    /// Whether the term is a program, so that the candidates have to be.
    was_program: bool,
    candidates: &'a mut Candidates<'b, Term>,
}

fn size(term: &Term) -> usize {
    term.parts().count()
}

impl<'a, 'b> Shrinker<'a, 'b> {
    pub fn new(
        program: &'a Term,
        samples: &[Term],
        model: &'a mut Model,
        candidates: &'a mut Candidates<'b, Term>,
    ) -> Self {
        let atoms = model.set.grammar.sorts.iter().flat_map(|sort| {
            let atoms = sort.forms.iter().filter_map(|form| match form.shape {
                Shape::Atom(atom) => model.set.arena.atom(atom).cloned(),
                _ => None,
            });
            atoms.take(3)
        });
        let atoms: Vec<_> = atoms.collect();
        let mut stock = [&atoms[..], samples].concat();
        let room = stock.len() + OWN_WORDS;
        for word in program.parts().filter(|part| part.items().is_empty()) {
            if stock.len() < room && !stock.contains(word) {
                stock.push(word.clone());
            }
        }
        let was_program = model.accepts(program);
        Self { program, stock, atoms, model, was_program, candidates }
    }

    /// The cheap kinds of candidate come first.
    pub fn offer_all(&mut self) {
        for pass in [Self::cut_down, Self::run_ahead, Self::inline, Self::retype] {
            self.visit(self.program, &mut Vec::new(), pass);
        }
    }

    /// Has `pass` offer replacements for `term`, which lies at `path`, and then for its parts.
    fn visit(&mut self, term: &Term, path: &mut Vec<usize>, pass: fn(&mut Self, &Term, &[usize])) {
        if term.items().is_empty() || self.candidates.is_done() {
            return;
        }
        pass(self, term, path);
        for (at, item) in term.items().iter().enumerate() {
            path.push(at);
            deep(|| self.visit(item, path, pass));
            path.pop();
        }
    }

    fn cut_down(&mut self, term: &Term, path: &[usize]) {
        self.hoist(term, path, if path.is_empty() { u32::MAX } else { REACH });
        let (program, own_size) = (self.program, size(term));
        let smaller: Vec<_> =
            self.stock.iter().filter(|new| size(new) < own_size).cloned().collect();
        for new in &smaller {
            self.offer(|| replace(program, path, new));
        }
        // A type that is written twice has to change in both places at once.
        if program.parts().filter(|part| *part == term).count() > 1 {
            for new in term.items() {
                self.offer(|| replace_all(program, term, new));
            }
        }
    }

    fn hoist(&mut self, term: &Term, path: &[usize], reach: u32) {
        let program = self.program;
        for item in term.items() {
            self.offer(|| replace(program, path, item));
            if reach > 1 {
                deep(|| self.hoist(item, path, reach - 1));
            }
        }
    }

    /// Offers what a subterm becomes when it is run as a program.
    fn run_ahead(&mut self, term: &Term, path: &[usize]) {
        let (program, model, mut reached) = (self.program, &mut *self.model, Vec::new());
        model.engine.tidy();
        let start = model.arena().add_goal(term);
        let mut state = model.first_state(start);
        while let Some(next) = model.successor(state).filter(|_| reached.len() < RUN_AHEAD) {
            state = next;
            let simpler =
                model.term_of(state).filter(|new| (model.arena().size(*new) as usize) < size(term));
            reached.push(simpler.and_then(|new| model.arena().export(new).ok()));
        }
        for new in reached.iter().flatten() {
            self.offer(|| replace(program, path, new));
        }
    }

    /// Treats `term` as a binding: offers a part of it with another part in place of a word.
    fn inline(&mut self, term: &Term, path: &[usize]) {
        let program = self.program;
        let near =
            || term.items().iter().flat_map(|item| std::iter::once(item).chain(item.items()));
        if near().count() > WIDEST_BINDING {
            return;
        }
        for name in near().filter(|part| part.items().is_empty()) {
            let uses = |part: &Term| part.parts().any(|word| word == name);
            for body in near().filter(|part| !part.items().is_empty() && uses(part)) {
                for value in term.items().iter().filter(|item| *item != body && *item != name) {
                    let new = replace_all(body, name, value);
                    if size(&new) < size(term) {
                        self.offer(|| replace(program, path, &new));
                    }
                }
            }
        }
    }

    /// Replaces an item, and a part of another, each by a word: an argument and its annotation.
    fn retype(&mut self, term: &Term, path: &[usize]) {
        if !self.model.settings.is_typed
            || !self.was_program
            || size(self.program) > LARGEST_RETYPED
        {
            return;
        }
        let (program, atoms) = (self.program, self.atoms.clone());
        let compound = |term: &Term| -> Vec<usize> {
            (0..term.items().len()).filter(|at| !term.items()[*at].items().is_empty()).collect()
        };
        for outer in compound(term) {
            for inner in compound(&term.items()[outer]) {
                for other in (0..term.items().len()).filter(|other| *other != outer) {
                    for first in &atoms {
                        let half = replace(program, &[path, &[outer, inner]].concat(), first);
                        for second in &atoms {
                            let new = replace(&half, &[path, &[other]].concat(), second);
                            // Few are well typed, and the rest should not use up the attempts.
                            if !self.candidates.is_done() && self.model.accepts(&new) {
                                self.candidates.offer(|| Some(new));
                            }
                        }
                    }
                }
            }
        }
    }

    fn offer(&mut self, build: impl FnOnce() -> Term) {
        let is_acceptable = |term: &Term| !self.was_program || self.model.accepts(term);
        self.candidates.offer(|| Some(build()).filter(is_acceptable));
    }
}

fn replace(term: &Term, path: &[usize], new: &Term) -> Term {
    let Some((&at, rest)) = path.split_first() else { return new.clone() };
    let mut items = term.items().to_vec();
    items[at] = deep(|| replace(&items[at], rest, new));
    Term::seq(items)
}

fn replace_all(term: &Term, old: &Term, new: &Term) -> Term {
    match term {
        _ if term == old => new.clone(),
        Term::Seq(items) => {
            Term::Seq(deep(|| items.iter().map(|i| replace_all(i, old, new)).collect()))
        }
        _ => term.clone(),
    }
}
