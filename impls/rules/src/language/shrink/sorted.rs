//! Simpler terms that the grammar allows, made by changing one place at a time.

use super::stock::Stock;
use crate::deep;
use crate::grammar::{Form, Grammar, SortId};
use crate::language::model::Model;
use crate::store::{Arena, Id, Items, word};
use crate::term::Term;
use rustc_hash::{FxHashMap, FxHashSet};
use twinstep_core::Candidates;

/// How many forms below a place its replacement is first looked for.
const REACH: u32 = 2;
/// How many of its sort's smallest terms a place gets before the costlier moves.
const FIRST_STOCK: usize = 3;
/// The costlier moves are many, so only programs of up to this many places get them.
const MOST_PLACES: usize = 90;

/// A place that a sort belongs in.
struct Place<'a> {
    sort: SortId,
    term: Id,
    depth: u32,
    /// The enclosing place, its form and parts, and which of them this is.
    parent: Option<(usize, &'a Form, Items, usize)>,
    /// The places within it come right after it, up to this one.
    end: usize,
}

struct Shrinker<'a, 'b> {
    grammar: &'a Grammar,
    model: &'a mut Model,
    stock: Stock<'a>,
    places: Vec<Place<'a>>,
    /// The forms that the program has. Bringing in another would often trade its bug for a plainer one.
    present: FxHashSet<&'static str>,
    /// Whether the term is a program, so that the candidates have to be.
    was_program: bool,
    candidates: &'a mut Candidates<'b, Term>,
}

/// Whether the program belongs to its sort, without which nothing is offered.
pub fn offer_all(program: &Term, model: &mut Model, candidates: &mut Candidates<'_, Term>) -> bool {
    model.engine.tidy();
    let (set, program) = (model.set.clone(), model.arena().add_goal(program));
    let grammar = &set.grammar;
    let Some(sort) = model.program_sort().filter(|sort| grammar.has(model.arena(), *sort, program))
    else {
        return false;
    };
    let (stock, was_program) =
        (Stock::new(grammar, model.arena()), model.is_program(program).unwrap_or(false));
    let mut shrinker = Shrinker {
        grammar,
        model,
        stock,
        places: Vec::new(),
        present: FxHashSet::default(),
        was_program,
        candidates,
    };
    shrinker.list_places(Place { sort, term: program, depth: 0, parent: None, end: 0 });
    let cheap = [Shrinker::shorten, Shrinker::hoist_near, Shrinker::smallest];
    let costly = [Shrinker::hoist_far, Shrinker::inline, Shrinker::any_form, Shrinker::rename];
    let is_small = shrinker.places.len() <= MOST_PLACES;
    for pass in cheap.into_iter().chain(costly.into_iter().filter(|_| is_small)) {
        for at in 0..shrinker.places.len() {
            if !shrinker.candidates.is_done() {
                pass(&mut shrinker, at);
            }
        }
    }
    true
}

impl<'a> Shrinker<'a, '_> {
    fn arena(&mut self) -> &mut Arena {
        self.model.arena()
    }

    fn list_places(&mut self, place: Place<'a>) {
        let (at, mut sort, term, depth) = (self.places.len(), place.sort, place.term, place.depth);
        self.places.push(place);
        while let Some((form, parts)) = self.grammar.form_of(self.model.arena(), sort, term) {
            if let Some(inner) = form.included() {
                sort = inner;
                continue;
            }
            self.present.insert(form.name);
            // The elements of a list are all equally near.
            let depth = depth + u32::from(self.element_sort(at).is_none());
            for (hole, sort) in
                form.holes.iter().enumerate().filter_map(|(hole, own)| Some((hole, own.sort?)))
            {
                let parent = Some((at, form, parts.clone(), hole));
                deep(|| self.list_places(Place { sort, term: parts[hole], depth, parent, end: 0 }));
            }
            break;
        }
        self.places[at].end = self.places.len();
    }

    fn element_sort(&self, at: usize) -> Option<SortId> {
        self.grammar.sorts[self.places[at].sort as usize].element
    }

    fn within(&self, at: usize) -> std::ops::Range<usize> {
        at + 1..self.places[at].end
    }

    fn fits(&mut self, at: usize, new: Id) -> bool {
        self.grammar.has(self.model.arena(), self.places[at].sort, new)
    }

    /// Offers the program with `new` at a place.
    fn offer(&mut self, at: usize, new: Id) {
        if new == self.places[at].term {
            return;
        }
        let Self { model, places, was_program, candidates, .. } = self;
        candidates.offer(|| {
            let program = rebuilt(model.arena(), places, at, new, 0);
            let is_acceptable = !*was_program || model.is_program(program).unwrap_or(false);
            model.arena().export(program).ok().filter(|_| is_acceptable)
        });
    }

    /// Drops stretches of a list, or of a chain such as `a ; (b ; c)`, the longest first.
    fn shorten(&mut self, at: usize) {
        let Some((elements, link)) = self.chain(at) else { return };
        let widths = std::iter::successors(Some(elements.len()), |width| Some(width / 2));
        for width in widths.take_while(|width| *width > 0) {
            for end in (1..=elements.len()).rev().step_by(width) {
                let kept = [&elements[..end.saturating_sub(width)], &elements[end..]].concat();
                let arena = self.model.arena();
                let new = match link {
                    Some(link) => kept
                        .into_iter()
                        .rev()
                        .reduce(|rest, first| link.build(arena, &[first, rest])),
                    None => Some(arena.list(&kept)),
                };
                new.into_iter().for_each(|new| self.offer(at, new));
            }
        }
    }

    /// The elements of a whole list, or of a whole chain together with the form that links them.
    fn chain(&mut self, at: usize) -> Option<(Items, Option<&'a Form>)> {
        let (Place { sort, term, parent, .. }, arena) = (&self.places[at], self.model.arena());
        let (form, _) = self.grammar.form_of(arena, *sort, *term)?;
        if parent.as_ref().is_some_and(|(outer, link, _, hole)| {
            *hole == 1
                && self.places[*outer].sort == *sort
                && (std::ptr::eq(*link, form) || *term == word::NIL)
        }) {
            return None;
        } else if let Some(elements) = arena.elements(*term) {
            return Some((elements, None));
        }
        let (mut elements, mut rest) = (Items::new(), *term);
        let is_link =
            matches!(&form.holes[..], [a, b] if a.sort == Some(*sort) && b.sort == a.sort);
        while let Some(parts) = form.parts(arena, rest).filter(|_| is_link) {
            elements.push(parts[0]);
            rest = parts[1];
        }
        elements.push(rest);
        (elements.len() > 2).then_some((elements, Some(form)))
    }

    fn hoist_near(&mut self, at: usize) {
        let depth = self.places[at].depth;
        for inner in self.within(at) {
            let (new, is_near) =
                (self.places[inner].term, self.places[inner].depth <= depth + REACH);
            if is_near && self.element_sort(at).is_none() && self.fits(at, new) {
                self.offer(at, new);
            }
        }
    }

    fn stock_for(&mut self, at: usize) -> Vec<Id> {
        let (arena, Place { sort, term, .. }) = (self.model.arena(), &self.places[at]);
        let mut terms = self.stock.one_of_each_form(arena, *sort, Some(&self.present));
        terms.retain(|new| arena.size(*new) <= arena.size(*term));
        terms.sort_by_key(|new| arena.size(*new));
        terms
    }

    fn smallest(&mut self, at: usize) {
        if !self.model.engine.arena.span(self.places[at].term).is_empty()
            && self.element_sort(at).is_none()
        {
            self.stock_for(at).into_iter().take(FIRST_STOCK).for_each(|new| self.offer(at, new));
        }
    }

    /// Lifts any inner term to a place: as it is, in the least that makes it fit, or as more elements.
    fn hoist_far(&mut self, at: usize) {
        let (Place { sort, term, .. }, mut wrappers) = (&self.places[at], FxHashMap::default());
        let (sort, term) = (*sort, *term);
        if let Some(element) = self.element_sort(at) {
            let [word::CONS, _, rest] = *self.arena().items(term) else { return };
            for inner in self.within(at + 1) {
                let (inner_sort, list) = (self.element_sort(inner), self.places[inner].term);
                let (Some(inner_sort), Some(elements)) = (inner_sort, self.arena().elements(list))
                else {
                    continue;
                };
                let arena = self.model.arena();
                let wrapper = wrappers
                    .entry(inner_sort)
                    .or_insert_with(|| self.stock.wrappers(arena, element, inner_sort));
                let wrapped = elements.iter().map(|e| self.stock.wrap(arena, wrapper.first()?, *e));
                if let Some(elements) = wrapped.collect::<Option<Items>>() {
                    let new = arena.prepend(&elements, rest);
                    self.offer(at, new);
                }
            }
            return;
        }
        for inner in self.within(at) {
            let (inner_sort, inner) = (self.places[inner].sort, self.places[inner].term);
            let arena = self.model.arena();
            let own = wrappers
                .entry(inner_sort)
                .or_insert_with(|| self.stock.wrappers(arena, sort, inner_sort));
            let news: Vec<_> =
                own.iter().filter_map(|wrapper| self.stock.wrap(arena, wrapper, inner)).collect();
            for new in news.into_iter().chain([inner]) {
                if self.arena().size(new) <= self.arena().size(term) && self.fits(at, new) {
                    self.offer(at, new);
                }
            }
        }
    }

    /// Drops a list's element, and puts a part of it in place of a word that it shares with a later one.
    fn inline(&mut self, at: usize) {
        let term = self.places[at].term;
        let ([word::CONS, ..], Some(_)) =
            (self.model.engine.arena.items(term), self.element_sort(at))
        else {
            return;
        };
        let (dropped, rest) = (self.within(at + 1), self.places[at + 1].end);
        for used in self.within(rest) {
            let name = self.places[used].term;
            if self.arena().as_word(name).is_none()
                || dropped.clone().all(|own| self.places[own].term != name)
            {
                continue;
            }
            for value in dropped.clone() {
                let value = self.places[value].term;
                if value != name && self.fits(used, value) {
                    let new = rebuilt(self.model.arena(), &self.places, used, value, rest);
                    self.offer(at, new);
                }
            }
        }
    }

    /// Offers every word, the least term of each of the program's forms, and those with the same parts.
    fn any_form(&mut self, at: usize) {
        if self.element_sort(at).is_some() {
            return;
        }
        self.stock_for(at).into_iter().for_each(|new| self.offer(at, new));
        let present = self.present.clone();
        let parts: Vec<_> = self
            .within(at)
            .filter(|inner| self.places[*inner].parent.as_ref().is_some_and(|p| p.0 == at))
            .collect();
        for form in self
            .grammar
            .forms(self.places[at].sort)
            .iter()
            .filter(|form| !form.holes.is_empty() && present.contains(form.name))
        {
            let mut left = parts.iter().map(|part| self.places[*part].term);
            let arena = self.model.arena();
            let fill = |hole: &crate::grammar::Hole| {
                left.find(|part| hole.sort.is_none_or(|sort| self.grammar.has(arena, sort, *part)))
            };
            if let Some(parts) = form.holes.iter().map(fill).collect::<Option<Items>>() {
                let new = form.build(arena, &parts);
                self.offer(at, new);
            }
        }
    }

    /// Replaces a term that is repeated, in all its places at once.
    fn rename(&mut self, at: usize) {
        let old = self.places[at].term;
        let is_same = |place: &Place<'_>| place.term == old;
        if old == word::NIL
            || self.places[..at].iter().any(is_same)
            || !self.places[at + 1..].iter().any(is_same)
        {
            return;
        }
        let (program, mut news) = (self.places[0].term, self.stock_for(at));
        news.truncate(2 * FIRST_STOCK);
        for new in news {
            let renamed = replace_all(self.arena(), program, old, new);
            self.offer(0, renamed);
        }
    }
}

/// The term of the place `top`, with `new` at a place within it.
fn rebuilt(arena: &mut Arena, places: &[Place<'_>], mut at: usize, mut new: Id, top: usize) -> Id {
    while let Some((parent, form, parts, hole)) = places[at].parent.as_ref().filter(|_| at != top) {
        let mut parts = parts.clone();
        parts[*hole] = new;
        (at, new) = (*parent, form.build(arena, &parts));
    }
    new
}

fn replace_all(arena: &mut Arena, term: Id, old: Id, new: Id) -> Id {
    if term == old {
        new
    } else {
        arena.map_items(term, |arena, _, item| replace_all(arena, item, old, new))
    }
}
