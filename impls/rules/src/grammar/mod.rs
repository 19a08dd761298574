//! The sorts of a file, and which terms belong to them.

mod binders;
mod class;
mod concrete;
mod literals;
mod sample;

pub use class::Class;
pub use sample::{Sampler, Yield};

use crate::deep;
use crate::file::{Alternative, Flaw, Module, Notes, Site};
use crate::store::{Arena, Id, Items};
use crate::term::marks::{CONS, NIL, marked};
use crate::term::{Term, is_list, is_numbered, sort_of};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use twinstep_core::intern;

/// An index into [`Grammar::sorts`].
pub type SortId = u32;

/// How many sorts have their bits beside each term.
const CACHED_SORTS: SortId = 64;

#[derive(Clone)]
pub enum Shape {
    Atom(Id),
    /// The form's nth hole.
    Hole(usize),
    Class(Class),
    Seq(Vec<Shape>),
}

#[derive(Clone)]
pub struct Hole {
    pub name: Arc<str>,
    /// None if any term fills it.
    pub sort: Option<SortId>,
}

/// One alternative of a sort.
#[derive(Clone)]
pub struct Form {
    /// As it is written.
    pub name: &'static str,
    pub shape: Shape,
    /// The bits that the signature of each term of this form has.
    signature: u64,
    pub holes: Vec<Hole>,
    /// Each hole that binds a name, with one that is in its scope.
    pub binds: Vec<(usize, usize)>,
    pub notes: Arc<Notes>,
    pub site: Site,
}

pub struct Sort {
    pub name: String,
    pub forms: Vec<Form>,
    /// The forms that programs are generated from.
    pub recipes: Vec<Form>,
    /// For a sort of lists, that of their elements.
    pub element: Option<SortId>,
}

#[derive(Default)]
pub struct Grammar {
    pub sorts: Vec<Sort>,
    numbers: FxHashMap<String, SortId>,
    /// The words of the forms, which are no `<name>`s.
    keywords: FxHashSet<Id>,
    /// The forms that bind names.
    pub binders: Vec<Form>,
    /// The forms that stand for locations, in a file that has no built-in ones.
    pub locations: Vec<Form>,
}

impl Form {
    /// What fills each hole, if the term has this form's words. The holes' sorts are not checked.
    #[inline]
    pub fn parts(&self, arena: &Arena, term: Id) -> Option<Items> {
        fn fit(shape: &Shape, arena: &Arena, term: Id, parts: &mut Items) -> bool {
            match shape {
                Shape::Atom(atom) => *atom == term,
                Shape::Class(class) => class.has(arena, term),
                Shape::Hole(at) if *at < parts.len() => parts[*at] == term,
                Shape::Hole(_) => {
                    parts.push(term);
                    true
                }
                Shape::Seq(shapes) => {
                    let items = arena.items(term);
                    items.len() == shapes.len()
                        && shapes.iter().zip(items).all(|(shape, item)| match shape {
                            Shape::Seq(_) => deep(|| fit(shape, arena, *item, parts)),
                            _ => fit(shape, arena, *item, parts),
                        })
                }
            }
        }
        if matches!(&self.shape, Shape::Seq(shapes) if shapes.len() != arena.span(term).len()) {
            return None;
        }
        let mut parts = Items::new();
        fit(&self.shape, arena, term, &mut parts).then_some(parts)
    }

    /// The term of this form with these parts. A class has no such term.
    pub fn build(&self, arena: &mut Arena, parts: &[Id]) -> Id {
        fn build(shape: &Shape, arena: &mut Arena, parts: &[Id]) -> Id {
            match shape {
                Shape::Atom(atom) => *atom,
                Shape::Hole(at) => parts[*at],
                Shape::Class(_) => unreachable!("a class is a whole form, and has no holes"),
                Shape::Seq(shapes) => {
                    let items: Items =
                        shapes.iter().map(|s| deep(|| build(s, arena, parts))).collect();
                    arena.seq(&items)
                }
            }
        }
        build(&self.shape, arena, parts)
    }

    /// The sort that this form includes whole, if it is just a metavariable.
    pub fn included(&self) -> Option<SortId> {
        if let Shape::Hole(_) = self.shape { self.holes[0].sort } else { None }
    }

    pub fn class(&self) -> Option<Class> {
        if let Shape::Class(class) = self.shape { Some(class) } else { None }
    }
}

impl Grammar {
    /// With `has_classes`, a word such as `<integer>` is a built-in sort.
    pub fn new(module: &Module, has_classes: bool, arena: &mut Arena) -> Result<Self, Flaw> {
        let mut grammar = Self::default();
        let clauses = || module.grammar.iter().chain(&module.recipes);
        module.grammar.iter().for_each(|clause| _ = grammar.declare(&clause.sort));
        let alternatives = clauses().flat_map(|clause| &clause.alternatives);
        let rules = module.rules.iter().map(|rule| &rule.written);
        let rules = rules.chain(&module.functions).chain(&module.properties);
        let terms = alternatives.map(|a| &a.term).chain(rules.flat_map(|rule| rule.judgements()));
        module.recipes.iter().for_each(|clause| _ = grammar.declare(&clause.sort));
        for name in terms.flat_map(Term::metavariables).filter(|name| is_list(name)) {
            grammar.declare_list(&sort_of(name), arena)?;
        }
        for (clause, at) in clauses().zip(0..) {
            let forms = clause.alternatives.iter().map(|a| grammar.form(a, has_classes, arena));
            let forms = forms.collect::<Result<Vec<_>, _>>()?;
            let sort = grammar.declare(&clause.sort);
            let sort = &mut grammar.sorts[sort as usize];
            if at < module.grammar.len() || !module.declares(&clause.sort) {
                sort.forms.clone_from(&forms);
            }
            sort.recipes.retain(|_| clause.appends);
            sort.recipes.extend(forms);
        }
        for alternative in module.grammar.iter().flat_map(|clause| &clause.alternatives) {
            let words = alternative.term.parts().filter_map(Term::as_word);
            grammar.keywords.extend(words.map(|word| arena.word(word)));
        }
        let forms = grammar.sorts.iter().flat_map(|sort| &sort.forms);
        grammar.binders = forms.filter(|form| !form.binds.is_empty()).cloned().collect();
        Ok(grammar)
    }

    fn declare(&mut self, name: &str) -> SortId {
        *self.numbers.entry(name.to_owned()).or_insert_with(|| {
            let name = name.to_owned();
            self.sorts.push(Sort { name, forms: Vec::new(), recipes: Vec::new(), element: None });
            self.sorts.len() as SortId - 1
        })
    }

    fn declare_list(&mut self, name: &str, arena: &mut Arena) -> Result<(), Flaw> {
        let element = &name[..name.len() - 1];
        if let (None, Some(element_sort)) = (self.sort(name), self.sort(element)) {
            let sort = self.declare(name) as usize;
            self.sorts[sort].element = Some(element_sort);
            for term in [Term::word(NIL), marked(CONS, [Term::meta(element), Term::meta(name)])] {
                let alternative =
                    Alternative { term, notes: Arc::default(), site: Site::default() };
                let form = self.form(&alternative, false, arena)?;
                self.sorts[sort].forms.push(form);
            }
        }
        Ok(())
    }

    pub fn form(
        &self,
        written: &Alternative,
        has_classes: bool,
        arena: &mut Arena,
    ) -> Result<Form, Flaw> {
        let Alternative { term, notes, site } = written;
        let mut holes = Vec::new();
        let shape = match term.as_word().filter(|word| has_classes && Class::is_meant(word)) {
            Some(word) => Shape::Class(Class::named(word).map_err(|why| Flaw(site.clone(), why))?),
            None => self.shape(term, &mut holes, arena),
        };
        let mut words = term.items().iter().flat_map(Term::parts).filter_map(Term::as_word);
        if let Some(class) = words.find(|word| has_classes && Class::is_meant(word)) {
            let words = format!("give {class} a sort of its own, as in `$n ::= {class}`");
            return Err(Flaw(site.clone(), words));
        }
        let hole = |name: &str| holes.iter().position(|hole| *hole.name == *name);
        let binds = notes.binds.iter().filter_map(|(name, scope)| hole(name).zip(hole(scope)));
        let pattern = arena.add_goal(term);
        let signature = if let Shape::Class(_) = shape { 0 } else { arena.signature(pattern) };
        let form = Form {
            name: intern(&term.to_string()),
            signature,
            binds: binds.collect(),
            shape,
            holes,
            notes: notes.clone(),
            site: site.clone(),
        };
        concrete::check_template(&form).map(|()| form)
    }

    fn shape(&self, term: &Term, holes: &mut Vec<Hole>, arena: &mut Arena) -> Shape {
        match term {
            Term::Meta(name, _) => {
                let same = holes.iter().position(|hole| hole.name == *name && is_numbered(name));
                Shape::Hole(same.unwrap_or_else(|| {
                    holes.push(Hole { name: name.clone(), sort: self.sort(&sort_of(name)) });
                    holes.len() - 1
                }))
            }
            Term::Seq(items) => Shape::Seq(
                items.iter().map(|item| deep(|| self.shape(item, holes, arena))).collect(),
            ),
            _ => Shape::Atom(arena.add_goal(term)),
        }
    }

    pub fn sort(&self, name: &str) -> Option<SortId> {
        self.numbers.get(name).copied()
    }

    pub fn forms(&self, sort: SortId) -> &[Form] {
        &self.sorts[sort as usize].forms
    }

    /// Whether a ground term belongs to a sort.
    #[inline]
    pub fn has(&self, arena: &mut Arena, sort: SortId, term: Id) -> bool {
        self.parses(arena, sort, term) > 0
    }

    /// In how many ways a ground term belongs to a sort: 0, 1, or 2 for several.
    #[inline]
    pub fn parses(&self, arena: &mut Arena, sort: SortId, term: Id) -> u8 {
        let bits = arena.sort_bits.get(term as usize).filter(|_| sort < CACHED_SORTS);
        match bits.map_or(0, |bits| (bits >> (2 * sort)) as u8 & 3) {
            0 => self.count_parses(arena, sort, term),
            known => known - 1,
        }
    }

    fn count_parses(&self, arena: &mut Arena, sort: SortId, term: Id) -> u8 {
        // A key that the search never uses, since no word has so high a number.
        let key = (term, Id::MAX - sort);
        if let Some(known) = (sort >= CACHED_SORTS).then(|| arena.memberships.get(&key)).flatten() {
            return *known as u8;
        }
        let bits = arena.signature(term);
        let forms = self.forms(sort).iter().filter(|form| form.signature & !bits == 0);
        let ways = forms.map(|form| u32::from(self.ways(arena, form, term)));
        let count = ways.sum::<u32>().min(2);
        if sort < CACHED_SORTS {
            if arena.sort_bits.len() <= term as usize {
                arena.sort_bits.resize(arena.nodes.len(), 0);
            }
            arena.sort_bits[term as usize] |= u128::from(count + 1) << (2 * sort);
        } else {
            arena.memberships.insert(key, count);
        }
        count as u8
    }

    fn ways(&self, arena: &mut Arena, form: &Form, term: Id) -> u8 {
        let Some(parts) = form.parts(arena, term) else { return 0 };
        if form.class() == Some(Class::Name) && self.keywords.contains(&term) {
            return 0;
        }
        let mut ways = 1;
        for (hole, part) in form.holes.iter().zip(parts) {
            if let (Some(sort), 1..) = (hole.sort, ways) {
                ways = (ways * deep(|| self.parses(arena, sort, part))).min(2);
            }
        }
        ways
    }

    /// The first form of a sort that a ground term has, and its parts.
    pub fn form_of(&self, arena: &mut Arena, sort: SortId, term: Id) -> Option<(&Form, Items)> {
        let bits = arena.signature(term);
        let mut forms = self.forms(sort).iter().filter(|form| form.signature & !bits == 0);
        let form = forms.find(|form| self.ways(arena, form, term) > 0)?;
        Some((form, form.parts(arena, term)?))
    }

    /// Appends each form with parts that a term of a sort is written in, and each literal.
    pub fn forms_in(
        &self,
        arena: &mut Arena,
        sort: SortId,
        term: Id,
        names: &mut Vec<&'static str>,
    ) {
        let mut pending = vec![(sort, term)];
        while let Some((sort, term)) = pending.pop() {
            if arena.span(term).is_empty() {
                names.extend(arena.as_literal(term).map(|literal| intern(&literal.to_string())));
            } else if let Some((form, parts)) = self.form_of(arena, sort, term) {
                let is_list = self.sorts[sort as usize].element.is_some();
                names
                    .extend((matches!(form.shape, Shape::Seq(_)) && !is_list).then_some(form.name));
                pending.extend(
                    form.holes
                        .iter()
                        .zip(parts)
                        .filter_map(|(hole, part)| Some((hole.sort?, part))),
                );
            }
        }
    }

    /// The smallest part of a term that keeps it out of a sort, and the sort that it should have.
    pub fn misfit(&self, arena: &mut Arena, sort: SortId, term: Id) -> Option<(Id, SortId)> {
        if self.has(arena, sort, term) {
            return None;
        }
        let mut nearest: Option<Vec<(Id, SortId)>> = None;
        for form in self.forms(sort).iter().filter(|form| matches!(form.shape, Shape::Seq(_))) {
            let Some(parts) = form.parts(arena, term) else { continue };
            let sorted =
                parts.into_iter().zip(&form.holes).filter_map(|(p, hole)| Some((p, hole.sort?)));
            let wrong: Vec<_> =
                sorted.filter(|(part, sort)| !self.has(arena, *sort, *part)).collect();
            if nearest.as_ref().is_none_or(|nearest| wrong.len() < nearest.len()) {
                nearest = Some(wrong);
            }
        }
        match nearest.as_deref() {
            Some([(part, inner), ..]) => deep(|| self.misfit(arena, *inner, *part)),
            _ => Some((term, sort)),
        }
    }

    /// A sort that includes itself through bare metavariables, as in `$a ::= $b` and `$b ::= $a`.
    pub fn circular_form(&self) -> Option<&Form> {
        let mut is_open = vec![true; self.sorts.len()];
        let open_form = |sort: usize, is_open: &[bool]| {
            let is_open =
                |form: &&Form| form.included().is_some_and(|inner| is_open[inner as usize]);
            self.sorts[sort].forms.iter().find(is_open)
        };
        while let Some(closed) =
            (0..is_open.len()).find(|sort| is_open[*sort] && open_form(*sort, &is_open).is_none())
        {
            is_open[closed] = false;
        }
        (0..is_open.len()).find_map(|sort| open_form(sort, &is_open))
    }
}
