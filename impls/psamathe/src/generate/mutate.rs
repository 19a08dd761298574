//! Random edits to a whole program, of which those that the checker accepts stay.

use super::values::{field, nat, select};
use crate::check;
use crate::syntax::{Action, Form, Locator, Modifiers, Program, Quantity, Statement};
use fastrand::Rng;
use twinstep_core::Switches;

const ATTEMPTS: usize = 12;

pub fn mutate(program: &mut Program, rng: &mut Rng) {
    for _ in 0..ATTEMPTS {
        let mut mutant = program.clone();
        if edit(&mut mutant, rng).is_some() && check::program(&mutant, Switches::NONE).is_ok() {
            *program = mutant;
        }
    }
}

fn any_quantity(rng: &mut Rng) -> Quantity {
    Quantity::WORDS[rng.usize(..Quantity::WORDS.len())].1
}

fn edit(program: &mut Program, rng: &mut Rng) -> Option<()> {
    match rng.u8(..8) {
        0 => {
            let (_, modifier) = Modifiers::WORDS[rng.usize(..Modifiers::WORDS.len())];
            let modifiers = &mut rng.choice(program.types.iter_mut())?.modifiers;
            let had = modifiers.has(modifier);
            *modifiers = if had { modifiers.without(modifier) } else { modifiers.and(modifier) };
            Some(())
        }
        1 => {
            let signature = &mut rng.choice(program.transformers.iter_mut())?.signature;
            let position = rng.usize(..=signature.parameters.len());
            let (_, ty) = signature.parameters.get_mut(position).unwrap_or(&mut signature.result);
            ty.quantity = any_quantity(rng);
            Some(())
        }
        _ => {
            let (mut left, mut edited) =
                (Some(rng.usize(..program.statement_count().max(1))), None);
            program.each_block_mut(&mut |block| {
                if let Some(position) = left.filter(|position| *position < block.len()) {
                    (left, edited) = (None, edit_statement(block, position, rng));
                }
                left = left.map(|position| position - block.len());
            });
            edited
        }
    }
}

fn edit_statement(block: &mut Vec<Statement>, position: usize, rng: &mut Rng) -> Option<()> {
    let other = rng.usize(..block.len());
    match rng.u8(..10) {
        0 => drop(block.remove(position)),
        1 => block.swap(position, other),
        2 => block.insert(other, block[position].clone()),
        _ => {
            // A locator from the same block has the same type parameters in scope.
            let lender = if rng.bool() { position } else { other };
            let mut donor = nat(rng.u64(..3));
            with_any_locator(&mut block[lender], rng, |found, _| donor = found.clone())?;
            with_any_locator(&mut block[position], rng, |old, rng| {
                *old = edited(old.clone(), donor, rng)
            })?;
        }
    }
    Some(())
}

fn with_any_locator(
    statement: &mut Statement,
    rng: &mut Rng,
    act: impl FnOnce(&mut Locator, &mut Rng),
) -> Option<()> {
    let Action::Flow(flow) = &mut statement.action else { return None };
    let mut count = 0;
    flow.each_locator_mut(&mut |_| count += 1);
    let (mut before, mut act) = (rng.usize(..count), Some(act));
    flow.each_locator_mut(&mut |locator| match before.checked_sub(1) {
        Some(fewer) => before = fewer,
        None => act.take().into_iter().for_each(|act| act(locator, rng)),
    });
    Some(())
}

fn edited(mut old: Locator, donor: Locator, rng: &mut Rng) -> Locator {
    match (rng.u8(..8), &mut old.form, &donor.form) {
        (0..=2, Form::Filter(_, quantity, _), _) => *quantity = any_quantity(rng),
        (0, Form::List(element, _), _) => element.quantity = any_quantity(rng),
        (1..=2, Form::List(_, members), _) => members.push(donor),
        (0..=2, Form::Record(_, fields, _), _) => {
            rng.choice(fields.iter_mut())
                .into_iter()
                .for_each(|(_, ty)| ty.quantity = any_quantity(rng));
        }
        (0..=2, _, Form::Field(_, name)) => return field(old, *name),
        (0..=2, _, Form::Filter(_, quantity, call)) => {
            return Form::Filter(old.into(), *quantity, call.clone()).into();
        }
        (3, ..) => return select(old, donor),
        (4, ..) => return Form::Copy(old.into()).into(),
        (5, ..) => return old.children().next().cloned().unwrap_or(donor),
        _ => return donor,
    }
    old
}
