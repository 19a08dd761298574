//! The actions, and how a gene becomes one.

use super::builder::Builder;
use super::builder::Intent::{Fail, Succeed};
use super::dice::Dice;
use super::genes::Gene;
use super::style::{Area, Style};

/// No action starts once a program has this many statements.
const LONGEST_PROGRAM: usize = 110;
const DEEPEST_NESTING: usize = 5;

struct Action {
    area: Area,
    weight: usize,
    precondition: fn(&Builder<'_>) -> bool,
    /// Gives `None` if it found no operands.
    emitter: fn(&mut Builder<'_>) -> Option<()>,
}

const fn action(
    area: Area,
    weight: usize,
    precondition: fn(&Builder<'_>) -> bool,
    emitter: fn(&mut Builder<'_>) -> Option<()>,
) -> Action {
    Action { area, weight, precondition, emitter }
}

fn always(_: &Builder<'_>) -> bool {
    true
}

fn has_variable(builder: &Builder<'_>) -> bool {
    !builder.frame.variables.is_empty()
}

fn can_nest(builder: &Builder<'_>) -> bool {
    builder.nesting < DEEPEST_NESTING
}

/// Finalizers run once for each object, so what they do must stay small.
fn can_repeat(builder: &Builder<'_>) -> bool {
    builder.finalizing.is_none() && can_nest(builder)
}

fn errors(builder: &Builder<'_>) -> bool {
    builder.style.errors
}

#[rustfmt::skip]
static ACTIONS: [Action; 43] = [
    action(Area::Heap,            8, always,       |b| b.new_region(Succeed)),
    action(Area::Heap,            8, always,       |b| b.new_member(Succeed)),
    action(Area::Heap,            4, always,       |b| b.new_local(Succeed)),
    action(Area::Heap,            2, always,       |b| b.new_primitive()),
    action(Area::Heap,           12, has_variable, |b| b.store(Succeed)),
    action(Area::Heap,            8, has_variable, |b| b.load()),
    action(Area::Heap,            4, has_variable, |b| b.keep_reference()),
    action(Area::Heap,            3, has_variable, |b| b.alias()),
    action(Area::Heap,            8, has_variable, |b| b.release()),
    action(Area::Heap,            3, can_repeat,   |b| b.region_tower()),
    action(Area::Heap,            3, can_repeat,   |b| b.cluster()),
    action(Area::Heap,            4, can_repeat,   |b| b.litter()),
    action(Area::Heap,            3, can_repeat,   |b| b.branch_off()),
    action(Area::Heap,            1, can_repeat,   |b| b.many_aliases()),
    action(Area::Heap,            1, can_repeat,   |b| b.many_holders()),
    action(Area::Control,         5, can_nest,     |b| b.call_static()),
    action(Area::Control,         3, can_nest,     |b| b.call_method()),
    action(Area::Control,         2, can_nest,     |b| b.lend()),
    action(Area::Control,         2, can_repeat,   |b| b.call_again()),
    action(Area::Control,         1, can_repeat,   |b| b.call_chain()),
    action(Area::Control,         1, can_repeat,   |b| b.call_on_several()),
    action(Area::Control,         3, can_nest,     |b| b.branch()),
    action(Area::Control,         2, has_variable, |b| b.test_type().map(drop)),
    action(Area::Control,         1, always,       |b| b.play_with_condition()),
    action(Area::Errors,          3, has_variable, |b| b.store(Fail)),
    action(Area::Errors,          4, has_variable, |b| b.misplace()),
    action(Area::Errors,          3, always,       |b| b.new_region(Fail)),
    action(Area::Errors,          3, has_variable, |b| b.new_member(Fail)),
    action(Area::Errors,          1, always,       |b| b.new_local(Fail)),
    action(Area::Errors,          2, has_variable, |b| b.bad_access()),
    action(Area::Errors,          3, has_variable, |b| b.bad_call()),
    action(Area::Reshaping,       5, always,       |b| b.merge(Succeed)),
    action(Area::Reshaping,       4, always,       |b| b.freeze(Succeed)),
    action(Area::Reshaping,       5, has_variable, |b| b.extract(Succeed)),
    action(Area::FailedReshaping, 3, has_variable, |b| b.merge(Fail)),
    action(Area::FailedReshaping, 1, has_variable, |b| b.freeze(Fail)),
    action(Area::FailedReshaping, 2, has_variable, |b| b.extract(Fail)),
    action(Area::FailedReshaping, 3, can_repeat,   |b| b.parent_and_child()),
    action(Area::Finalizers,      7, can_repeat,   |b| b.define_finalizer()),
    action(Area::Behaviors,       9, can_nest,     |b| b.when()),
    action(Area::Behaviors,       3, can_repeat,   |b| b.contend()),
    action(Area::Behaviors,       3, can_nest,     |b| b.send()),
    action(Area::Behaviors,       2, errors,       |b| b.bad_when()),
];

/// For each action, the sum of the weights in this style up to and including its own.
pub fn cumulative_weights(style: &Style) -> Vec<usize> {
    let mut total = 0;
    let add = |(index, action): (usize, &Action)| {
        total += action.weight * style.liking(index, action.area);
        total
    };
    ACTIONS.iter().enumerate().map(add).collect()
}

impl Builder<'_> {
    /// Adds up to `count` actions, one for each gene of the input.
    pub fn actions(&mut self, count: usize) {
        for _ in 0..count {
            if !self.is_open() || self.statements >= LONGEST_PROGRAM {
                return;
            }
            let Some(gene) = self.genes.next() else { return };
            self.express(gene);
        }
    }

    /// Adds `count` actions that come from the current gene, and take no input.
    pub fn improvise(&mut self, count: usize) {
        let genes = std::mem::take(&mut self.genes);
        for _ in 0..count {
            if self.is_open() && self.statements < LONGEST_PROGRAM {
                let gene = Gene { action: self.dice.roll() as u16, details: self.dice.roll() };
                self.express(gene);
            }
        }
        self.genes = genes;
    }

    fn express(&mut self, gene: Gene) {
        let enclosing = std::mem::replace(&mut self.dice, Dice::new(gene.details));
        let total = self.cumulative_weights[ACTIONS.len() - 1];
        let mut ticket = (usize::from(gene.action) * total) >> 16;
        for _ in 0..4 {
            let action = &ACTIONS[self.cumulative_weights.partition_point(|&sum| sum <= ticket)];
            if (action.precondition)(self) && (action.emitter)(self).is_some() {
                break;
            }
            ticket = self.dice.below(total);
        }
        while self.frame.variables.len() > self.style.variables && self.release().is_some() {}
        self.dice = enclosing;
    }
}
