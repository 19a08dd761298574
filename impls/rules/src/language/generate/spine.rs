//! How a language's programs are made of statements, as its grammar shows it.

use crate::grammar::{Form, Grammar, Sampler, Shape, SortId};
use crate::store::{Arena, Id, Items, word};

/// The size of what a recipe for whole programs holds besides its statements.
const OPENING_SIZE: usize = 16;

pub struct Spine<'a> {
    /// The sort that statements are generated from.
    pub statement: SortId,
    /// The statements that the recipe itself starts with.
    pub opening: Items,
    form: &'a Form,
    /// The form's parts, and which of them is the list of statements. None for `$t ; $t`.
    list: Option<(Items, usize)>,
}

impl<'a> Spine<'a> {
    /// That of the form `$t ; $t`, or of a sort whose only recipe ends in a list.
    pub fn of(
        grammar: &'a Grammar,
        sort: SortId,
        sampler: &mut Sampler<'_, '_, '_>,
    ) -> Option<Self> {
        let recipes = &grammar.sorts[sort as usize].recipes;
        if let [recipe] = &recipes[..] {
            return Self::of_list(grammar, sort, recipe, sampler);
        }
        let is_separator = |shape: &Shape| match shape {
            Shape::Atom(word) => matches!(sampler.arena.as_word(*word), Some(";" | "seq")),
            _ => false,
        };
        let form = recipes.iter().find(|form| {
            matches!(&form.shape, Shape::Seq(shapes) if shapes.iter().any(is_separator))
                && matches!(&form.holes[..], [a, b] if a.sort == Some(sort) && b.sort == Some(sort))
        })?;
        Some(Self { statement: sort, opening: Items::new(), form, list: None })
    }

    fn of_list(
        grammar: &'a Grammar,
        sort: SortId,
        recipe: &Form,
        sampler: &mut Sampler<'_, '_, '_>,
    ) -> Option<Self> {
        let last_list = |form: &Form| {
            let element =
                |at: usize| Some((at, grammar.sorts[form.holes[at].sort? as usize].element?));
            (0..form.holes.len()).rev().find_map(element).filter(|_| form.binds.is_empty())
        };
        let (rest, statement) = last_list(recipe)?;
        let mut parts = sampler.parts(recipe, OPENING_SIZE)?;
        parts[rest] = word::NIL;
        let program = recipe.build(sampler.arena, &parts);
        let (form, parts) = grammar.form_of(sampler.arena, sort, program)?;
        let (at, _) = last_list(form)?;
        Some(Self {
            statement,
            opening: sampler.arena.elements(parts[at])?,
            form,
            list: Some((parts, at)),
        })
    }

    /// The form that joins statements, which is then not to be one itself.
    pub fn sequence(&self) -> Option<&'a Form> {
        self.list.is_none().then_some(self.form)
    }

    pub fn join(&self, arena: &mut Arena, statements: &[Id]) -> Option<Id> {
        let Some((mut parts, at)) = self.list.clone() else {
            let statements = statements.iter().rev().copied();
            return statements.reduce(|rest, first| self.form.build(arena, &[first, rest]));
        };
        parts[at] = arena.list(statements);
        Some(self.form.build(arena, &parts))
    }
}
