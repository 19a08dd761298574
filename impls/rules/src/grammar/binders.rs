//! What the `binds` notes imply: free names, substitution, and sameness up to bound names.

use super::literals::NAMES;
use super::{Class, Form, Grammar, Shape, SortId};
use crate::deep;
use crate::store::{Arena, Id, Items};
use crate::term::Literal;
use rustc_hash::{FxHashMap, FxHashSet};

/// The names that fill a binding hole: one, or a list of them.
fn names_in(arena: &Arena, part: Id) -> Items {
    arena.elements(part).unwrap_or_else(|| Items::from_slice(&[part]))
}

impl Form {
    fn is_binding(&self, hole: usize) -> bool {
        self.binds.iter().any(|(binding, _)| *binding == hole)
    }

    /// The names that are bound in one hole.
    pub fn bound_in(&self, arena: &Arena, parts: &[Id], hole: usize) -> Items {
        let binding = self.binds.iter().filter(|(_, scope)| *scope == hole);
        binding.flat_map(|(binding, _)| names_in(arena, parts[*binding])).collect()
    }
}

impl Grammar {
    fn as_binder(&self, arena: &mut Arena, term: Id) -> Option<(&Form, Items)> {
        self.binders.iter().find_map(|form| {
            let parts = form.parts(arena, term)?;
            let is_name = |(hole, _): &(usize, usize)| {
                form.holes[*hole].sort.is_none_or(|sort| self.has(arena, sort, parts[*hole]))
            };
            form.binds.iter().all(is_name).then_some((form, parts))
        })
    }

    /// The sorts of the names that binders bind.
    pub fn name_sorts(&self) -> impl Iterator<Item = SortId> {
        let holes = self.binders.iter().flat_map(|f| f.binds.iter().map(|(at, _)| &f.holes[*at]));
        holes
            .filter_map(|hole| hole.sort)
            .map(|sort| self.sorts[sort as usize].element.unwrap_or(sort))
    }

    fn is_name(&self, arena: &mut Arena, term: Id) -> bool {
        self.name_sorts().any(|sort| self.has(arena, sort, term))
    }

    fn includes(&self, outer: SortId, inner: SortId) -> bool {
        let mut included = self.forms(outer).iter().filter_map(Form::included);
        outer == inner || included.any(|sort| self.includes(sort, inner))
    }

    /// Whether a name that is an item of a term is a variable there. A label is none.
    fn is_use(&self, arena: &mut Arena, term: Id, at: usize) -> bool {
        let bits = arena.signature(term);
        let forms = self.sorts.iter().filter(|sort| sort.element.is_none()).flat_map(|s| &s.forms);
        let mut forms = forms.filter(|form| form.signature & !bits == 0);
        let own = forms.find_map(|form| match &form.shape {
            Shape::Seq(shapes) if self.ways(arena, form, term) > 0 => Some((form, &shapes[at])),
            _ => None,
        });
        match own {
            Some((form, Shape::Hole(hole))) => form.holes[*hole].sort.is_none_or(|sort| {
                self.binders.is_empty() || self.name_sorts().any(|names| self.includes(sort, names))
            }),
            Some(_) => false,
            None => true,
        }
    }

    /// The free names of a term, in order of appearance.
    pub fn free_names(&self, arena: &mut Arena, term: Id) -> Vec<Id> {
        let mut free = Vec::new();
        self.visit_free(arena, term, &mut Vec::new(), &mut free);
        free
    }

    fn visit_free(&self, arena: &mut Arena, term: Id, bound: &mut Vec<Id>, free: &mut Vec<Id>) {
        if self.is_name(arena, term) {
            free.extend((!bound.contains(&term) && !free.contains(&term)).then_some(term));
        } else if let Some((form, parts)) = self.as_binder(arena, term) {
            for hole in (0..parts.len()).filter(|hole| !form.is_binding(*hole)) {
                let outer = bound.len();
                bound.extend(form.bound_in(arena, &parts, hole));
                deep(|| self.visit_free(arena, parts[hole], bound, free));
                bound.truncate(outer);
            }
        } else {
            for (at, item) in Items::from_slice(arena.items(term)).into_iter().enumerate() {
                if !self.is_name(arena, item) || self.is_use(arena, term, at) {
                    deep(|| self.visit_free(arena, item, bound, free));
                }
            }
        }
    }

    /// A name of the sort of `like` that is none of `taken`, if the sort has one.
    pub fn fresh_name(&self, arena: &mut Arena, like: Id, taken: &FxHashSet<Id>) -> Option<Id> {
        let has_like = |sort: &SortId| self.has(arena, *sort, like);
        let forms = self.name_sorts().find(has_like).map(|sort| self.forms(sort));
        if let Some(forms) =
            forms.filter(|f| f.iter().all(|form| form.class() != Some(Class::Name)))
        {
            return forms.iter().find_map(|form| match form.shape {
                Shape::Atom(name) if !taken.contains(&name) => Some(name),
                _ => None,
            });
        }
        let stem = arena.as_word(like)?.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
        let mut numbered = (1..).map(|number| arena.word(&format!("{stem}{number}")));
        numbered.find(|name| !taken.contains(name) && !self.keywords.contains(name))
    }

    /// `term[name := value]`, which renames a binder that would capture. None if names run out.
    pub fn substitute(&self, arena: &mut Arena, term: Id, name: Id, value: Id) -> Option<Id> {
        let mut substitution =
            Substitution { grammar: self, name, value, free: None, is_stuck: false };
        let result = substitution.apply(arena, term);
        (!substitution.is_stuck).then_some(result)
    }

    /// A term with each bound name replaced by one that depends only on its binder's depth.
    pub fn without_bound_names(&self, arena: &mut Arena, term: Id) -> Id {
        if self.binders.is_empty() { term } else { self.rename_bound(arena, term, &mut Vec::new()) }
    }

    fn rename_bound(&self, arena: &mut Arena, term: Id, bound: &mut Vec<Id>) -> Id {
        if let Some(depth) = bound.iter().rposition(|name| *name == term) {
            return canonical(arena, depth);
        } else if arena.span(term).is_empty() {
            return term;
        } else if let Some(known) = arena.nameless.get(&term).filter(|_| bound.is_empty()) {
            return *known;
        }
        let renamed = self.rename_within(arena, term, bound);
        if bound.is_empty() {
            arena.nameless.insert(term, renamed);
        }
        renamed
    }

    fn rename_within(&self, arena: &mut Arena, term: Id, bound: &mut Vec<Id>) -> Id {
        let Some((form, parts)) = self.as_binder(arena, term) else {
            return arena.map_items(term, |arena, at, item| {
                let is_label = bound.contains(&item) && !self.is_use(arena, term, at);
                if is_label { item } else { self.rename_bound(arena, item, bound) }
            });
        };
        let outer = bound.len();
        let renamed: Items = (0..parts.len())
            .map(|hole| {
                // A name has one place whichever holes it is bound in, and hides in the others.
                for binding in (0..parts.len()).filter(|binding| form.is_binding(*binding)) {
                    let is_seen = binding == hole || form.binds.contains(&(binding, hole));
                    let names = names_in(arena, parts[binding]).into_iter();
                    bound.extend(names.map(|name| if is_seen { name } else { Id::MAX }));
                }
                let part = deep(|| self.rename_bound(arena, parts[hole], bound));
                bound.truncate(outer);
                part
            })
            .collect();
        form.build(arena, &renamed)
    }

    /// A term whose bound names are the first letters, or with `keeps_sort` the first of their sort.
    pub fn with_plain_bound_names(&self, arena: &mut Arena, term: Id, keeps_sort: bool) -> Id {
        let Some(sort) = self.name_sorts().next() else { return term };
        let own = self.forms(sort).iter().filter(|_| keeps_sort);
        let mut names: Vec<_> = own
            .filter_map(|f| if let Shape::Atom(name) = f.shape { Some(name) } else { None })
            .collect();
        if names.is_empty() {
            names.extend(
                NAMES
                    .map(|name| arena.word(name))
                    .into_iter()
                    .filter(|n| !keeps_sort || !self.keywords.contains(n)),
            );
        }
        let nameless = self.without_bound_names(arena, term);
        let taken: FxHashSet<_> = arena.parts(nameless).collect();
        names.retain(|name| !taken.contains(name));
        let plain = names
            .into_iter()
            .enumerate()
            .map(|(depth, name)| (canonical(arena, depth), name))
            .collect();
        replaced(arena, nameless, &plain)
    }

    /// A term with its locations numbered in order of appearance.
    pub fn with_locations_in_order(&self, arena: &mut Arena, term: Id) -> Id {
        let (mut numbered, mut pending) = (FxHashMap::default(), vec![term]);
        while let Some(part) = pending.pop() {
            if Class::Location.has(arena, part)
                || self.locations.iter().any(|form| self.ways(arena, form, part) > 0)
            {
                let next = Literal::Location(numbered.len() as u32);
                numbered.entry(part).or_insert_with(|| arena.literal(next));
            } else {
                pending.extend(arena.items(part).iter().rev());
            }
        }
        if numbered.is_empty() { term } else { replaced(arena, term, &numbered) }
    }
}

fn replaced(arena: &mut Arena, term: Id, news: &FxHashMap<Id, Id>) -> Id {
    news.get(&term)
        .copied()
        .unwrap_or_else(|| arena.map_items(term, |arena, _, item| replaced(arena, item, news)))
}

/// What stands for the name of a binder within so many others.
fn canonical(arena: &mut Arena, depth: usize) -> Id {
    match CANONICAL.get(depth) {
        Some(name) => arena.word(name),
        None => arena.word(&format!("%{depth}")),
    }
}

const CANONICAL: [&str; 8] = ["%0", "%1", "%2", "%3", "%4", "%5", "%6", "%7"];

struct Substitution<'a> {
    grammar: &'a Grammar,
    name: Id,
    value: Id,
    /// The free names of the value, once a binder has needed them.
    free: Option<Vec<Id>>,
    is_stuck: bool,
}

impl Substitution<'_> {
    fn apply(&mut self, arena: &mut Arena, term: Id) -> Id {
        let grammar = self.grammar;
        if term == self.name {
            return self.value;
        } else if arena.span(term).is_empty() {
            return term;
        }
        let Some((form, mut parts)) = grammar.as_binder(arena, term) else {
            return arena.map_items(term, |arena, at, item| {
                let is_label = item == self.name && !grammar.is_use(arena, term, at);
                if is_label { item } else { self.apply(arena, item) }
            });
        };
        for hole in (0..parts.len()).filter(|hole| !form.is_binding(*hole)) {
            let bound = form.bound_in(arena, &parts, hole);
            if bound.contains(&self.name) {
                continue;
            }
            let mut new = deep(|| self.apply(arena, parts[hole]));
            if new != parts[hole] && !bound.is_empty() {
                let free = self.free.get_or_insert_with(|| grammar.free_names(arena, self.value));
                let capturing: Items =
                    bound.into_iter().filter(|name| free.contains(name)).collect();
                if !capturing.is_empty() {
                    capturing.into_iter().for_each(|old| self.rename(arena, form, &mut parts, old));
                    new = deep(|| self.apply(arena, parts[hole]));
                }
            }
            parts[hole] = new;
        }
        form.build(arena, &parts)
    }

    /// Gives a binder's name `old` a new one, which neither the binder nor the value has.
    fn rename(&mut self, arena: &mut Arena, form: &Form, parts: &mut [Id], old: Id) {
        let terms = parts.iter().chain([&self.value, &self.name]);
        let taken = terms.flat_map(|term| arena.parts(*term)).collect();
        let Some(new) = self.grammar.fresh_name(arena, old, &taken) else {
            self.is_stuck = true;
            return;
        };
        let binds_old = |hole: &usize| {
            form.bound_in(arena, parts, *hole).contains(&old)
                || form.is_binding(*hole) && names_in(arena, parts[*hole]).contains(&old)
        };
        for hole in (0..parts.len()).filter(binds_old).collect::<Vec<_>>() {
            parts[hole] =
                self.grammar.substitute(arena, parts[hole], old, new).unwrap_or(parts[hole]);
        }
    }
}
