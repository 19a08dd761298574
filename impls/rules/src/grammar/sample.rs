//! Random terms of a sort, from the grammar alone.

use super::literals::NAMES;
use super::{Class, Form, Grammar, Hole, Shape, SortId};
use crate::deep;
use crate::dice::Dice;
use crate::store::{Arena, Id, Items};
use smallvec::SmallVec;

/// The size of a form that no program can have, such as a location.
const NEVER: usize = usize::MAX / 4;
/// A program scales each form's weight by one of these. Favouring a few forms makes them meet, and
/// all but leaving some out keeps their bugs from hiding others.
const BIASES: [u8; 5] = [1, 1, 16, 32, 96];
/// How many names a sort of `<name>`s uses. With few, they are reused and shadowed.
const NAMES_IN_USE: usize = 4;
const LONGEST_LIST: usize = 4;
/// How much of a list's size an element takes at least.
const ELEMENT_SIZE: usize = 2;

/// What the recipes of each sort can yield.
pub struct Yield {
    /// The size of each sort's smallest term.
    least: Vec<usize>,
    /// For each recipe of each sort: the size that it needs, and its place among all recipes.
    recipes: Vec<Vec<(usize, usize)>>,
    has_only_atoms: Vec<bool>,
    is_bound: Vec<bool>,
}

impl Yield {
    pub fn of(grammar: &Grammar) -> Self {
        let mut least: Vec<_> =
            grammar.sorts.iter().map(|s| if s.element.is_some() { 0 } else { NEVER }).collect();
        let size = |form: &Form, least: &[usize]| {
            let parts =
                form.holes.iter().map(|hole| hole.sort.map_or(1, |sort| least[sort as usize]));
            match form.class() == Some(Class::Location) || form.notes.weight == Some(0) {
                true => NEVER,
                false => parts.fold(usize::from(form.included().is_none()), |sum, part| {
                    NEVER.min(sum + part)
                }),
            }
        };
        let mut has_only_atoms = vec![false; least.len()];
        loop {
            let before = (least.clone(), has_only_atoms.clone());
            for (at, sort) in grammar.sorts.iter().enumerate() {
                least[at] =
                    sort.recipes.iter().map(|form| size(form, &least)).fold(least[at], usize::min);
                has_only_atoms[at] = sort.element.is_none()
                    && sort.recipes.iter().all(|form| match form.shape {
                        Shape::Seq(_) => false,
                        _ => form.included().is_none_or(|inner| has_only_atoms[inner as usize]),
                    });
            }
            if before.0 == least && before.1 == has_only_atoms {
                break;
            }
        }
        let mut places = 0..;
        // A form with a list is chosen only where there is room for something in it.
        let is_list = |hole: &&Hole| {
            let element = hole.sort.and_then(|sort| grammar.sorts[sort as usize].element);
            element.is_some_and(|element| !has_only_atoms[element as usize])
        };
        let room = |form: &Form| {
            size(form, &least) + ELEMENT_SIZE * form.holes.iter().filter(is_list).count()
        };
        let sizes = |forms: &[Form]| forms.iter().map(room).zip(&mut places).collect();
        let recipes = grammar.sorts.iter().map(|sort| &sort.recipes[..]).map(sizes).collect();
        let mut is_bound = vec![false; least.len()];
        grammar.name_sorts().for_each(|sort| is_bound[sort as usize] = true);
        Self { least, recipes, has_only_atoms, is_bound }
    }

    pub fn has_only_atoms(&self, sort: SortId) -> bool {
        self.has_only_atoms[sort as usize]
    }

    /// Whether a sort has any term that a program may hold.
    pub fn has_any(&self, sort: SortId) -> bool {
        self.least[sort as usize] < NEVER
    }
}

/// Makes the terms of one program.
pub struct Sampler<'a, 'b, 'c> {
    grammar: &'a Grammar,
    yields: &'a Yield,
    pub arena: &'a mut Arena,
    pub dice: &'a mut Dice<'b, 'c>,
    /// For each recipe that has been a candidate, its bias. Empty where all are alike.
    biases: Vec<u8>,
    /// The names that are bound here, each with its sort.
    scope: Vec<(SortId, Id)>,
    /// Whether names are used only where they are bound.
    is_closed: bool,
}

impl<'a, 'b, 'c> Sampler<'a, 'b, 'c> {
    pub fn new(
        grammar: &'a Grammar,
        yields: &'a Yield,
        arena: &'a mut Arena,
        dice: &'a mut Dice<'b, 'c>,
    ) -> Self {
        Self {
            grammar,
            yields,
            arena,
            dice,
            biases: Vec::new(),
            scope: Vec::new(),
            is_closed: false,
        }
    }

    /// Keeps variables in scope, and favours some forms over others: those that `biases` does,
    /// if the program has been begun.
    pub fn for_program(self, mut biases: Vec<u8>) -> Self {
        biases.resize(self.yields.recipes.iter().map(Vec::len).sum(), 0);
        Self { biases, is_closed: true, ..self }
    }

    pub fn into_biases(self) -> Vec<u8> {
        self.biases
    }

    /// The nth word of a sort that has only words, going round.
    pub fn nth_name(&mut self, sort: SortId, nth: usize) -> Option<Id> {
        let forms = &self.grammar.sorts[sort as usize].recipes;
        match forms
            .get(nth % forms.len().max(1))
            .filter(|_| self.yields.has_only_atoms(sort))?
            .shape
        {
            Shape::Atom(word) => Some(word),
            Shape::Class(Class::Name) => self.name(nth),
            _ => None,
        }
    }

    fn name(&mut self, nth: usize) -> Option<Id> {
        let names = (0..NAMES.len()).map(|at| NAMES[(nth + at) % NAMES.len()]);
        names.map(|name| self.arena.word(name)).find(|name| !self.grammar.keywords.contains(name))
    }

    /// A term of about `size` forms, if the sort has any.
    pub fn term(&mut self, sort: SortId, size: usize) -> Option<Id> {
        if let Some(element) = self.grammar.sorts[sort as usize].element {
            let length = self.length(element, size);
            let elements: Option<Items> =
                (0..length).map(|_| self.term(element, size / length)).collect();
            return Some(self.arena.list(&elements?));
        }
        let visible: Items =
            self.scope.iter().filter(|(own, _)| *own == sort).map(|b| b.1).collect();
        if !visible.is_empty() {
            // The innermost variables are the likeliest.
            let nth = self.dice.below(visible.len()).max(self.dice.below(visible.len()));
            return Some(visible[nth]);
        }
        self.fresh_term(sort, size)
    }

    fn length(&mut self, element: SortId, size: usize) -> usize {
        let most = size / self.yields.least[element as usize].max(ELEMENT_SIZE);
        let most = if self.yields.has_only_atoms(element) { 3 } else { most.min(LONGEST_LIST) };
        if self.yields.has_any(element) {
            self.dice.below(most + 1).max(self.dice.below(most + 1))
        } else {
            0
        }
    }

    fn fresh_term(&mut self, sort: SortId, size: usize) -> Option<Id> {
        let form = self.recipe(sort, size, None)?;
        deep(|| self.fill(form, size))
    }

    /// Chooses a form of a sort, but not the one that is `spared`.
    pub fn recipe(&mut self, sort: SortId, size: usize, spared: Option<&Form>) -> Option<&'a Form> {
        let (forms, sizes) =
            (&self.grammar.sorts[sort as usize].recipes, &self.yields.recipes[sort as usize]);
        let size = size.max(self.yields.least[sort as usize]).min(NEVER - 1);
        let mut weights = SmallVec::<[usize; 64]>::new();
        for (form, &(least, place)) in forms.iter().zip(sizes) {
            let is_allowed =
                least <= size && !spared.is_some_and(|spared| std::ptr::eq(form, spared));
            weights.push(if is_allowed {
                self.weight(form, size) * self.bias(form, place)
            } else {
                0
            });
        }
        match self.dice.weighted(&weights) {
            Some(at) => Some(&forms[at]),
            // Only a variable is so small, and none is in scope.
            None => {
                let usable = (0..forms.len()).filter(|at| sizes[*at].0 < NEVER);
                let best =
                    usable.min_by_key(|at| (self.weight(&forms[*at], size) == 0, sizes[*at].0));
                best.map(|at| &forms[at])
            }
        }
    }

    fn weight(&self, form: &Form, size: usize) -> usize {
        let is_unbound = |sort: SortId| {
            self.is_closed
                && self.yields.is_bound[sort as usize]
                && self.scope.iter().all(|b| b.0 != sort)
        };
        let is_leaf =
            form.holes.iter().all(|hole| hole.sort.is_none_or(|s| self.yields.has_only_atoms(s)));
        let weight = form.notes.weight.unwrap_or(1) as usize;
        match form.included() {
            Some(names) if is_unbound(names) => 0,
            Some(names) if self.yields.is_bound[names as usize] && size <= 3 => 12 * weight,
            _ if is_leaf && size > 3 => weight,
            _ => 3 * weight,
        }
    }

    fn bias(&mut self, form: &Form, place: usize) -> usize {
        let Some(bias) = self.biases.get_mut(place) else { return 1 };
        if *bias == 0 {
            // What the file has given weight to is never left out.
            let is_weighty = form.notes.weight.is_some_and(|weight| weight > 2);
            *bias = self.dice.pick(&BIASES[if is_weighty { 2 } else { 0 }..]);
        }
        (*bias).into()
    }

    /// A term of a form.
    pub fn fill(&mut self, form: &Form, size: usize) -> Option<Id> {
        match form.class() {
            Some(Class::Name) => {
                let nth = self.dice.below(NAMES_IN_USE);
                self.name(nth)
            }
            Some(Class::Map) => Class::Map.simplest(self.arena).pop(),
            Some(class) => class.literal(self.dice).map(|literal| self.arena.literal(literal)),
            None => self.parts(form, size).map(|parts| form.build(self.arena, &parts)),
        }
    }

    /// What fills a form's holes, which share the size at random.
    pub fn parts(&mut self, form: &Form, size: usize) -> Option<Items> {
        let least =
            |at: usize| form.holes[at].sort.map_or(1, |sort| self.yields.least[sort as usize]);
        let mut sizes: SmallVec<[usize; 8]> = (0..form.holes.len()).map(least).collect();
        let spare = size
            .saturating_sub(usize::from(form.included().is_none()) + sizes.iter().sum::<usize>());
        let grows =
            |at: &usize| form.holes[*at].sort.is_some_and(|sort| !self.yields.has_only_atoms(sort));
        let growing: SmallVec<[_; 8]> = (0..sizes.len()).filter(grows).collect();
        let shares: SmallVec<[_; 8]> = growing.iter().map(|_| 1 + self.dice.below(4)).collect();
        let total: usize = shares.iter().sum();
        for (at, share) in growing.into_iter().zip(shares) {
            sizes[at] += (spare * share + total / 2) / total;
        }
        let mut parts = Items::from_elem(0, sizes.len());
        let is_binding = |at: &usize| form.binds.iter().any(|(binding, _)| binding == at);
        let outer = std::mem::take(&mut self.scope);
        for at in (0..sizes.len()).filter(is_binding) {
            parts[at] = self.part(form, at, sizes[at])?;
        }
        self.scope = outer;
        for at in (0..sizes.len()).filter(|at| !is_binding(at)) {
            let outer = self.scope.len();
            for (binding, _) in form.binds.iter().filter(|(_, scope)| *scope == at) {
                let Some(sort) = form.holes[*binding].sort else { continue };
                let sort = self.grammar.sorts[sort as usize].element.unwrap_or(sort);
                let names = self
                    .arena
                    .elements(parts[*binding])
                    .unwrap_or(parts[*binding..=*binding].into());
                self.scope.extend(names.into_iter().map(|name| (sort, name)));
            }
            parts[at] = self.part(form, at, sizes[at])?;
            self.scope.truncate(outer);
        }
        Some(parts)
    }

    fn part(&mut self, form: &Form, at: usize, size: usize) -> Option<Id> {
        match form.holes[at].sort {
            Some(sort) => self.term(sort, size),
            None => {
                let nth = self.dice.below(3);
                self.name(nth)
            }
        }
    }
}
