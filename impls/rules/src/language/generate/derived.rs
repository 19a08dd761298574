//! Programs as random derivations of the judgement that programs satisfy.

use super::Generator;
use crate::dice::Dice;
use crate::language::model::Model;
use crate::language::template::{TERM, TYPE};
use crate::store::{Bounds, Id};
use crate::term::Term;

/// The random derivations that are tried for one program, each smaller than the last.
const ATTEMPTS: usize = 12;
/// The work of one attempt, for each rule of its size and twenty more.
const ATTEMPT_WORK: u64 = 300;
/// One program in so many is left to chance: it has any type, and may take no step.
const UNGUIDED: usize = 5;

impl Generator {
    pub(super) fn derived(&self, model: &mut Model, dice: &mut Dice<'_, '_>) -> Option<Id> {
        let size = 1 + dice.below(model.settings.size).max(dice.below(model.settings.size));
        let is_guided = dice.below(UNGUIDED) > 0;
        let mut idle = None;
        for left in (1..=ATTEMPTS).rev() {
            let ty = self.base_types.get(dice.below(self.base_types.len())).filter(|_| is_guided);
            // Large derivations often fail, so the last attempts are small at any size.
            let size = (size * left / ATTEMPTS).min(7 * left * left);
            let Some((program, _)) = self.attempt(model, ty, size, dice) else { continue };
            let start = model.first_state(program);
            if !is_guided || model.successor(start).is_some() {
                return Some(program);
            }
            idle.get_or_insert(program);
        }
        idle
    }

    /// A program, with the type that it was derived at.
    pub(super) fn attempt(
        &self,
        model: &mut Model,
        ty: Option<&Term>,
        size: usize,
        dice: &mut Dice<'_, '_>,
    ) -> Option<(Id, Option<Id>)> {
        let settings = model.settings.clone();
        let ty = ty.map(|ty| (TYPE, model.arena().add_goal(ty)));
        let goal = settings.program.with(model.arena(), ty.as_slice());
        let bounds = Bounds { work: ATTEMPT_WORK * (20 + size as u64), depth: 0 };
        let proposed = model.engine.search(bounds, |search| {
            search.derive_at_random(goal, size as i32, &self.yields, dice)
        });
        proposed.ok()?.into_iter().find_map(|judgement| {
            let [program, ty] =
                [TERM, TYPE].map(|hole| settings.program.part(model.arena(), hole, judgement));
            Some((program.filter(|program| model.is_program(*program).unwrap_or(false))?, ty))
        })
    }
}
