//! Simpler terms, made without knowing what any of them means.

use crate::deep;
use crate::term::Term;
use twinstep_core::Candidates;

/// How far below a subterm its replacement is looked for.
const REACH: u32 = 3;

pub struct Shrinker<'a, 'b> {
    pub program: &'a Term,
    /// Small terms to try in every place.
    pub stock: &'a [Term],
    pub is_acceptable: &'a mut dyn FnMut(&Term) -> bool,
    pub candidates: &'a mut Candidates<'b, Term>,
}

impl Shrinker<'_, '_> {
    /// Offers replacements for `term`, which lies at `path`, and then for its parts.
    pub fn visit(&mut self, term: &Term, path: &mut Vec<usize>) {
        if term.items().is_empty() || self.candidates.is_done() {
            return;
        }
        self.hoist(term, path, if path.is_empty() { u32::MAX } else { REACH });
        let (program, size) = (self.program, term.parts().count());
        for new in self.stock.iter().filter(|new| new.parts().count() < size) {
            self.offer(|| replace(program, path, new));
        }
        // A type that is written twice has to change in both places at once.
        if program.parts().filter(|part| *part == term).count() > 1 {
            for new in term.items() {
                self.offer(|| replace_all(program, term, new));
            }
        }
        for (at, item) in term.items().iter().enumerate() {
            path.push(at);
            deep(|| self.visit(item, path));
            path.pop();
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

    fn offer(&mut self, build: impl FnOnce() -> Term) {
        self.candidates.offer(|| Some(build()).filter(|term| (self.is_acceptable)(term)));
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
