//! Programs as random derivations of the judgement that programs satisfy.

use super::settings::{Settings, TERM, TYPE};
use super::words;
use crate::engine::Engine;
use crate::search::Dice;
use crate::term::Term;
use arbitrary::Unstructured;
use std::sync::Arc;

/// The random derivations that are tried for one program, each smaller than the last.
const ATTEMPTS: usize = 12;
/// How many small programs are sought at the start, and how many of them are kept.
const SAMPLES: usize = 100;
const KEPT_SAMPLES: usize = 8;
/// One program in so many is left to chance: it has any type, and may take no step.
const UNGUIDED: usize = 5;

pub struct Generator {
    settings: Arc<Settings>,
    /// A few small programs, the smallest first. There is at least one.
    pub samples: Vec<Term>,
    /// The samples' types that are single words. A program of such a type has to use its
    /// functions, where one of an arrow type would mostly just be a function.
    base_types: Vec<Term>,
}

impl Generator {
    /// None if no program can be derived.
    pub fn new(engine: &mut Engine, settings: Arc<Settings>) -> Option<Self> {
        let mut no_bytes = Unstructured::new(&[]);
        let mut dice = Dice::new(&mut no_bytes);
        let (mut samples, mut base_types) = (Vec::new(), Vec::new());
        for size in (0..5).cycle().take(SAMPLES) {
            let found = attempt(&settings, engine, &settings.program.0, size, &mut dice);
            let Some((program, ty)) = found else { continue };
            samples.push(program);
            base_types.extend(ty.filter(|ty| ty.items().is_empty() && !base_types.contains(ty)));
        }
        samples.sort_by_cached_key(|term| (words(term), term.to_string()));
        samples.dedup();
        samples.truncate(KEPT_SAMPLES);
        (!samples.is_empty()).then_some(Self { settings, samples, base_types })
    }

    pub fn program(&self, engine: &mut Engine, dice: &mut Dice<'_, '_>) -> Term {
        let settings = &*self.settings;
        let size = 1 + dice.below(settings.size).max(dice.below(settings.size));
        let is_guided = dice.below(UNGUIDED) > 0;
        let mut idle = None;
        for left in (1..=ATTEMPTS).rev() {
            let ty = self.base_types.get(dice.below(self.base_types.len())).filter(|_| is_guided);
            let goal = settings.program.with(ty.map(|ty| (TYPE, ty)).as_slice());
            // Large derivations often fail, so the last attempts are small at any size.
            let size = (size * left / ATTEMPTS).min(7 * left * left);
            let found = attempt(settings, engine, &goal, size, dice);
            let Some((program, _)) = found else { continue };
            let start = settings.start.with(&[(TERM, &program)]);
            if !is_guided || settings.successor(engine, &start).is_some() {
                return program;
            }
            idle.get_or_insert(program);
        }
        idle.unwrap_or_else(|| self.samples[dice.below(self.samples.len())].clone())
    }
}

/// A program that satisfies `goal`, with the type that it was derived at.
fn attempt(
    settings: &Settings,
    engine: &mut Engine,
    goal: &Term,
    size: usize,
    dice: &mut Dice<'_, '_>,
) -> Option<(Term, Option<Term>)> {
    engine.propose(goal, size as i32, dice).iter().find_map(|judgement| {
        let [program, ty] = [TERM, TYPE].map(|hole| settings.program.part(hole, judgement));
        let program = program.filter(|program| settings.is_program(engine, program))?;
        Some((program.clone(), ty.cloned()))
    })
}
