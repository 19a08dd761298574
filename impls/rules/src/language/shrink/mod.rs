//! Simpler programs.

mod blind;
mod sorted;
mod stock;

use super::generate::Generator;
use super::model::Model;
use crate::term::Term;
use twinstep_core::Candidates;

pub fn offer_all(
    program: &Term,
    generator: &Generator,
    model: &mut Model,
    candidates: &mut Candidates<'_, Term>,
) {
    let has_sort = sorted::offer_all(program, model, candidates);
    // Typing keeps most single changes out, and the blind moves make several at once.
    if !has_sort || model.settings.is_typed || !model.set.grammar.binders.is_empty() {
        blind::Shrinker::new(program, &generator.samples, model, candidates).offer_all();
    }
}
