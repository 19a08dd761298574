//! Programs from the grammar, tried out as they grow so that they run for long and then end.

use super::Generator;
use super::spine::Spine;
use super::trial::{Allowance, Trial};
use crate::dice::Dice;
use crate::grammar::{Sampler, SortId};
use crate::language::model::Model;
use crate::language::template::TERM;
use crate::store::Id;

/// How many statements are tried for one place, or programs for one case.
const TRIES: usize = 6;
const STATEMENT_SIZES: [usize; 8] = [3, 4, 6, 8, 10, 13, 17, 24];
/// Fewer bytes than this give a shorter program, which a campaign asks for to avoid known bugs.
const FULL_LENGTH_BYTES: usize = 160;
/// One in so many statements that change nothing is kept.
const IDLE_ODDS: usize = 10;
/// One in so many statements that end the program early is kept.
const EARLY_END_ODDS: usize = 8;
/// One program in so many may end in a statement that is inconclusive, so that such rules run too.
const GIVE_UP_ODDS: usize = 16;

/// A program that is being made.
struct Growth<'a, 'b, 'c> {
    generator: &'a Generator,
    model: &'a mut Model,
    dice: &'a mut Dice<'b, 'c>,
    biases: Vec<u8>,
}

impl Generator {
    /// Any term of a sort.
    pub(super) fn sampled(
        &self,
        model: &mut Model,
        sort: SortId,
        size: usize,
        dice: &mut Dice<'_, '_>,
    ) -> Option<Id> {
        let mut growth = Growth { generator: self, model, dice, biases: Vec::new() };
        let term = growth.sample(|sampler| sampler.term(sort, size))?;
        model.is_program(term).unwrap_or(false).then_some(term)
    }

    pub(super) fn grown(
        &self,
        model: &mut Model,
        sort: SortId,
        dice: &mut Dice<'_, '_>,
    ) -> Option<Id> {
        // Where statements can bind names for those that follow, they have to be made together.
        if (model.set.grammar.binders.is_empty() || dice.below(2) == 0)
            && let Some(program) =
                (Growth { generator: self, model, dice, biases: Vec::new() }).program(sort)
            && model.is_program(program).unwrap_or(false)
        {
            return Some(program);
        }
        let tried = (0..TRIES).filter_map(|_| {
            let size = 1 + dice.below(model.settings.size).max(dice.below(model.settings.size));
            let program = self.sampled(model, sort, size, dice)?;
            let start = model.first_state(program);
            Some((
                model.try_out(start, Allowance::PROGRAM, None).map(|trial| trial.effort),
                program,
            ))
        });
        tried.max_by_key(|(effort, _)| *effort).map(|(_, program)| program)
    }
}

impl Growth<'_, '_, '_> {
    fn sample<T>(&mut self, make: impl FnOnce(&mut Sampler<'_, '_, '_>) -> T) -> T {
        let (grammar, arena) = (&self.model.set.grammar, &mut self.model.engine.arena);
        let sampler = Sampler::new(grammar, &self.generator.yields, arena, self.dice);
        let mut sampler = sampler.for_program(std::mem::take(&mut self.biases));
        let made = make(&mut sampler);
        self.biases = sampler.into_biases();
        made
    }

    /// Adds one statement after another, each run in the state that those before it leave.
    fn program(&mut self, sort: SortId) -> Option<Id> {
        let (set, size) = (self.model.set.clone(), self.model.settings.size);
        let bytes = self.dice.bytes_left().min(FULL_LENGTH_BYTES);
        let spine = self.sample(|sampler| Spine::of(&set.grammar, sort, sampler))?;
        let wanted =
            ((size / 5 + self.dice.below(size * 2 / 5)) * bytes / FULL_LENGTH_BYTES).max(1);
        let rivals = 1 + self.dice.below(2);
        let may_give_up = self.dice.below(GIVE_UP_ODDS) == GIVE_UP_ODDS - 1;
        let (mut statements, mut last) = (Vec::new(), None);
        for &statement in &spine.opening {
            let trial = self.try_after(last, &spine, statement).filter(|trial| trial.has_value);
            statements.extend(trial.map(|_| statement));
            last = trial.or(last);
        }
        for _ in 0..wanted {
            let Some((statement, trial)) = self.statement(last, &spine, rivals, may_give_up) else {
                continue;
            };
            statements.push(statement);
            last = trial;
            if !trial.is_some_and(|trial| trial.has_value) {
                break;
            }
        }
        // What a list's statements declare may change how those before them run.
        while !statements.is_empty() {
            let program = spine.join(self.model.arena(), &statements)?;
            let start = self.model.first_state(program);
            let is_settled = spine.sequence().is_some() || last.is_none();
            if is_settled || self.model.try_out(start, Allowance::PROGRAM, None).is_some() {
                return Some(program);
            }
            statements.truncate(statements.len() * 3 / 4);
        }
        None
    }

    /// Of so many `rivals` that end, the statement that does the most for its size.
    fn statement(
        &mut self,
        last: Option<Trial>,
        spine: &Spine<'_>,
        rivals: usize,
        may_give_up: bool,
    ) -> Option<(Id, Option<Trial>)> {
        let mut ended = Vec::new();
        for _ in 0..TRIES {
            let size = self.dice.pick(&STATEMENT_SIZES);
            let Some(statement) = self.sample(|sampler| {
                let form = sampler.recipe(spine.statement, size, spine.sequence())?;
                sampler.fill(form, size)
            }) else {
                continue;
            };
            match self.try_after(last, spine, statement) {
                None if may_give_up && self.dice.below(3) == 0 => return Some((statement, None)),
                Some(trial) if self.is_idle(last, trial) && self.dice.below(IDLE_ODDS) > 0 => {}
                Some(trial) if trial.has_value || self.dice.below(EARLY_END_ODDS) == 0 => {
                    ended.push((statement, trial))
                }
                _ => {}
            }
            if ended.len() == rivals {
                break;
            }
        }
        let arena = self.model.arena();
        let worth = |(statement, trial): &(Id, Trial)| {
            100 * trial.effort / (8 + arena.size(*statement) as usize)
        };
        ended.into_iter().max_by_key(worth).map(|(statement, trial)| (statement, Some(trial)))
    }

    /// Whether a statement has left the state as it was. One that is all term has no other way to be.
    fn is_idle(&self, last: Option<Trial>, trial: Trial) -> bool {
        last.is_some_and(|last| last.state == trial.state)
            && self.model.term_of(trial.state) != Some(trial.state)
    }

    fn try_after(
        &mut self,
        last: Option<Trial>,
        spine: &Spine<'_>,
        statement: Id,
    ) -> Option<Trial> {
        let (alone, settings) =
            (spine.join(self.model.arena(), &[statement])?, self.model.settings.clone());
        let state = match last.filter(|_| settings.relation.is_some()) {
            Some(last) => settings.start.replace(self.model.arena(), TERM, last.state, alone),
            None => self.model.first_state(alone),
        };
        self.model.try_out(state, Allowance::STATEMENT, last)
    }
}
