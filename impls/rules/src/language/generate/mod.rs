//! Programs from a file alone: from its typing rules if it has them, and else from its grammar.

mod derived;
mod grown;
mod spine;
mod trial;

use super::model::Model;
use crate::dice::Dice;
use crate::grammar::Yield;
use crate::store::Id;
use crate::term::Term;
use arbitrary::Unstructured;

/// How many small programs are sought at the start, and how many of them are kept.
const SAMPLES: usize = 100;
const KEPT_SAMPLES: usize = 8;

pub struct Generator {
    pub yields: Yield,
    /// A few small programs, the smallest first. There is at least one.
    pub samples: Vec<Term>,
    /// The samples' types that are single words. A program of such a type has to use its
    /// functions, where one of an arrow type would mostly just be a function.
    base_types: Vec<Term>,
}

impl Generator {
    /// None if no program can be found.
    pub fn new(model: &mut Model) -> Option<Self> {
        let mut generator = Self {
            yields: Yield::of(&model.set.grammar),
            samples: Vec::new(),
            base_types: Vec::new(),
        };
        let mut no_bytes = Unstructured::new(&[]);
        let mut dice = Dice::new(&mut no_bytes);
        for size in (0..5).cycle().take(SAMPLES) {
            let found = match model.program_sort().filter(|_| !model.settings.is_typed) {
                Some(sort) => {
                    generator.sampled(model, sort, size, &mut dice).map(|program| (program, None))
                }
                None => generator.attempt(model, None, size, &mut dice),
            };
            let Some((program, ty)) = found else { continue };
            generator.samples.extend(model.arena().export(program).ok());
            let ty = ty
                .and_then(|ty| model.engine.arena.atom(ty))
                .filter(|ty| !generator.base_types.contains(ty));
            generator.base_types.extend(ty.cloned());
        }
        generator.samples.sort_by_cached_key(|term| (term.words(), term.to_string()));
        generator.samples.dedup();
        generator.samples.truncate(KEPT_SAMPLES);
        (!generator.samples.is_empty()).then_some(generator)
    }

    pub fn program(&self, model: &mut Model, bytes: &mut Unstructured<'_>) -> Term {
        model.engine.tidy();
        let is_blank = bytes.is_empty();
        let dice = &mut Dice::new(bytes);
        let program: Option<Id> = match model.program_sort().filter(|_| !model.settings.is_typed) {
            _ if is_blank => None,
            Some(sort) => self.grown(model, sort, dice),
            None => self.derived(model, dice),
        };
        let program = program.and_then(|program| model.arena().export(program).ok());
        program.unwrap_or_else(|| self.samples[dice.below(self.samples.len())].clone())
    }
}
