//! The smallest terms of each sort, and the smallest ways to put a term of one sort into another.

use crate::grammar::{Form, Grammar, SortId};
use crate::store::{Arena, Id, Items};
use rustc_hash::FxHashSet;

/// How many forms deep a wrapper may be.
const WRAPPER_DEPTH: u32 = 4;
const WRAPPERS: usize = 3;

/// Forms within each other, the innermost first, each with the hole that takes what is inside.
pub type Wrapper<'a> = Vec<(&'a Form, usize)>;

pub struct Stock<'a> {
    grammar: &'a Grammar,
    smallest: Vec<Option<Id>>,
}

fn usable(forms: &[Form]) -> impl Iterator<Item = &Form> {
    forms.iter().filter(|form| form.notes.weight != Some(0))
}

impl<'a> Stock<'a> {
    pub fn new(grammar: &'a Grammar, arena: &mut Arena) -> Self {
        let mut stock = Self { grammar, smallest: vec![None; grammar.sorts.len()] };
        loop {
            let before = stock.smallest.clone();
            for sort in 0..grammar.sorts.len() {
                let terms = stock.one_of_each_form(arena, sort as SortId, None);
                let terms = stock.smallest[sort].into_iter().chain(terms);
                stock.smallest[sort] = terms.min_by_key(|term| arena.size(*term));
            }
            if before == stock.smallest {
                return stock;
            }
        }
    }

    fn least_parts(&self, arena: &mut Arena, form: &Form) -> Option<Items> {
        let least = |sort: Option<SortId>| {
            sort.map_or_else(|| Some(arena.word("a")), |sort| self.smallest[sort as usize])
        };
        form.holes.iter().map(|hole| hole.sort).map(least).collect()
    }

    /// The smallest term of each form of a sort, or else of each word and each form `among` these
    /// in it and in the sorts that it includes.
    pub fn one_of_each_form(
        &self,
        arena: &mut Arena,
        sort: SortId,
        among: Option<&FxHashSet<&'static str>>,
    ) -> Vec<Id> {
        let (own, mut terms) = (&self.grammar.sorts[sort as usize], Vec::new());
        let has_own_literals = own.recipes.iter().all(|form| form.class().is_none());
        let literals = own.recipes.iter().filter(|form| form.holes.is_empty());
        for form in usable(&own.forms).chain(literals) {
            match (form.class(), form.included()) {
                (Some(_), _) if has_own_literals => {}
                (Some(crate::grammar::Class::Name), _) => {
                    terms.extend(["a", "b"].map(|name| arena.word(name)))
                }
                (Some(class), _) => terms.extend(class.simplest(arena)),
                (_, Some(inner)) if among.is_some() => {
                    terms.extend(self.one_of_each_form(arena, inner, among))
                }
                _ if !form.holes.is_empty()
                    && among.is_some_and(|names| !names.contains(form.name)) => {}
                _ => terms
                    .extend(self.least_parts(arena, form).map(|parts| form.build(arena, &parts))),
            }
        }
        let mut seen = FxHashSet::default();
        terms.retain(|term| seen.insert(*term));
        terms
    }

    /// The few smallest terms of `outer` that have a hole for `inner`.
    pub fn wrappers(&self, arena: &mut Arena, outer: SortId, inner: SortId) -> Vec<Wrapper<'a>> {
        let Some(filler) = self.smallest[inner as usize] else { return Vec::new() };
        let mut best: Vec<Vec<Wrapper<'a>>> = vec![Vec::new(); self.smallest.len()];
        best[inner as usize].push(Vec::new());
        for depth in 0..WRAPPER_DEPTH as usize {
            let shallower = best.clone();
            for (sort, found) in self.grammar.sorts.iter().zip(&mut best) {
                for form in usable(&sort.forms) {
                    for (at, sort) in form
                        .holes
                        .iter()
                        .enumerate()
                        .filter_map(|(at, hole)| Some((at, hole.sort?)))
                    {
                        let below =
                            shallower[sort as usize].iter().filter(|below| below.len() == depth);
                        found.extend(below.map(|below| [&below[..], &[(form, at)]].concat()));
                    }
                }
                found.sort_by_cached_key(|wrapper| {
                    self.wrap(arena, wrapper, filler).map_or(u32::MAX, |term| arena.size(term))
                });
                found.truncate(WRAPPERS);
            }
        }
        best.swap_remove(outer as usize)
    }

    pub fn wrap(&self, arena: &mut Arena, wrapper: &Wrapper<'_>, inner: Id) -> Option<Id> {
        wrapper.iter().try_fold(inner, |inner, (form, at)| {
            let mut parts = self.least_parts(arena, form)?;
            parts[*at] = inner;
            Some(form.build(arena, &parts))
        })
    }
}
