//! Moves for large programs, where there is no time to try each part by itself. Each takes many
//! items out of the middle of something long, and lets a neighbour stand in for them.

use std::mem::{Discriminant, discriminant};
use std::ops::Range;

use rustc_hash::FxHashSet;
use twinstep_core::Symbol;

use super::repair::{alias, prune, remove_unused_declarations, remove_unused_functions};
use super::{Shrinker, edit_block};
use crate::syntax::*;

/// A list of this length is cut in ranges, and only its ends one by one.
pub const LONG: usize = 12;

/// How far apart two statements of one shape may be within a stretch.
const PERIOD: usize = 12;

/// The statements of a stretch that other moves still try, at each end.
const MARGIN: usize = 12;

/// Ranges of a long list, the widest first. The list's ends are spared.
fn cuts(length: usize) -> impl Iterator<Item = Option<Range<usize>>> {
    // Every width keeps its place, so that a sweep goes on from the one that has just held.
    let widths = (0..10).rev().map(|power| 1 << power).filter(move |_| length >= LONG);
    widths.flat_map(move |width| {
        let fits = width + 2 <= length;
        // What is needed may lie near both ends.
        let starts = fits.then(|| [1, length - 1 - width, (length - width) / 2]);
        (0..3).map(move |at| starts.map(|starts| starts[at]..starts[at] + width))
    })
}

/// Whether an item of a list is tried by itself.
pub fn is_loose(index: usize, length: usize) -> bool {
    length < LONG || index == 0 || index + 1 == length
}

fn shape(statement: &Statement) -> (Discriminant<StatementKind>, Option<Discriminant<Expression>>) {
    let expression = match &statement.kind {
        StatementKind::Bind(_, expression) => Some(discriminant(expression)),
        _ => None,
    };
    (discriminant(&statement.kind), expression)
}

/// The parts of a block in which each pair of statements is like one shortly before.
fn stretches(block: &Block) -> Vec<Range<usize>> {
    let shapes: Vec<_> = block.iter().map(shape).collect();
    let repeats = |at: usize| {
        at > 0
            && shapes[at.saturating_sub(PERIOD + 1)..at]
                .windows(2)
                .any(|pair| pair == &shapes[at - 1..=at])
    };
    let (mut found, mut start) = (Vec::new(), 0);
    for end in (0..=block.len()).filter(|&at| at == block.len() || !repeats(at)) {
        found.extend((end - start >= LONG).then_some(start..end));
        start = end;
    }
    found
}

/// The insides of a block's long stretches, which are left to the moves here.
pub fn interiors(block: &Block) -> Vec<Range<usize>> {
    let long = stretches(block).into_iter().filter(|stretch| stretch.len() > 3 * MARGIN);
    long.map(|stretch| stretch.start + MARGIN..stretch.end - MARGIN).collect()
}

/// What to put for `removed`: the last values that it consumed stand in for the last that it left.
fn bridge(removed: &[Statement], revision: Revision) -> Block {
    let (mut taken, mut left) = (Vec::new(), Vec::new());
    for statement in removed {
        statement.kind.for_each_operand(revision, |name, consumes| {
            match left.iter().rposition(|bound| *bound == name) {
                Some(at) if consumes => _ = left.remove(at),
                None if consumes => taken.push(name),
                _ => {}
            }
        });
        left.extend(statement.kind.bound_variable());
    }
    left.iter().rev().zip(taken.iter().rev()).map(|(name, other)| alias(*name, *other)).collect()
}

/// Removes what only served to make the variables in `unused`.
fn remove_makers(program: &mut Program, unused: &[Symbol]) {
    let revision = program.revision;
    program.for_each_block_mut(|block| {
        let (mut unused, mut read) =
            (FxHashSet::from_iter(unused.iter().copied()), FxHashSet::default());
        block.reverse();
        block.retain(|statement| {
            let bound = statement.kind.bound_variable();
            let is_idle = bound.is_some_and(|name| !read.remove(&name) && unused.contains(&name));
            statement.kind.for_each_operand(revision, |name, consumes| match is_idle {
                true => unused.extend(consumes.then_some(name)),
                false => _ = read.insert(name),
            });
            !is_idle
        });
        block.reverse();
    });
}

/// Where an object is made and at once gets a value stored in it, it is made with that value.
fn fold_stores(program: &mut Program) {
    let mut placeholders = Vec::new();
    program.for_each_block_mut(|block| {
        for at in (0..block.len()).rev() {
            placeholders.extend(fold_store(block, at));
        }
    });
    remove_makers(program, &placeholders);
}

/// Returns the variable that the field was first made with.
fn fold_store(block: &mut Block, at: usize) -> Option<Symbol> {
    use {Expression::*, StatementKind::*};
    let [
        Bind(made, New { fields, .. }),
        Bind(copy, Dup(copied)),
        Bind(reference, Ref { object, field }),
        Bind(old, Store { reference: through, value }),
    ] = block[at..].first_chunk_mut::<4>()?.each_mut().map(|statement| &mut statement.kind)
    else {
        return None;
    };
    let is_chained = made == copied && copy == object && reference == through && value != made;
    let (_, filling) = fields.iter_mut().find(|(name, _)| is_chained && name == field)?;
    let (placeholder, old, reference) = (std::mem::replace(filling, *value), *old, *reference);
    let drops = |name| move |statement: &&Statement| statement.kind == Drop(name);
    let after = block[at + 4..].iter().take_while(|it| drops(old)(it) || drops(reference)(it));
    let (dropped, keeps_old) = (after.clone().count(), after.clone().find(drops(old)).is_none());
    block.splice(at + 1..at + 4 + dropped, keeps_old.then(|| alias(old, placeholder)));
    Some(placeholder)
}

fn cut_fields(program: &mut Program, class: usize, range: Range<usize>) {
    let desc = &mut program.types[class];
    let (class, neighbour) = (desc.name, desc.fields[range.start - 1].0);
    let gone: FxHashSet<_> = desc.fields.drain(range).map(|(name, _)| name).collect();
    let mut unused = Vec::new();
    program.for_each_expression_mut(|expression| match expression {
        Expression::New { type_id, fields, .. } if *type_id == class => {
            unused.extend(fields.extract_if(.., |(name, _)| gone.contains(name)).map(|it| it.1));
        }
        Expression::Ref { field, .. } if gone.contains(field) => *field = neighbour,
        _ => {}
    });
    remove_makers(program, &unused);
}

/// From every call that has about as many arguments, whatever it calls.
fn cut_parameters(program: &mut Program, function: usize, range: Range<usize>) {
    let Function { params, body, .. } = &mut program.functions[function];
    let (arity, neighbour) = (params.len(), params[range.start - 1].0);
    body.splice(..0, params.drain(range.clone()).map(|(name, _)| alias(name, neighbour)));
    let mut unused = Vec::new();
    program.for_each_expression_mut(|expression| {
        if let Expression::CallStatic { arguments, .. } | Expression::CallDynamic { arguments, .. } = expression
            && arguments.len().abs_diff(arity) <= 1
        {
            unused.extend(arguments.drain(range.clone()));
        }
    });
    remove_makers(program, &unused);
}

fn cut_methods(program: &mut Program, class: usize, range: Range<usize>) {
    let methods = &mut program.types[class].methods;
    let neighbour = methods[range.start - 1].0;
    let gone: FxHashSet<_> = methods.drain(range).map(|(name, _)| name).collect();
    program.for_each_expression_mut(|expression| match expression {
        Expression::CallDynamic { method, .. } if gone.contains(method) => *method = neighbour,
        _ => {}
    });
}

/// Their callers call the next function instead.
fn cut_functions(program: &mut Program, range: Range<usize>) {
    let next = program.functions[range.end].name;
    let gone = program.functions.extract_if(range, |function| function.name != MAIN);
    let gone: FxHashSet<_> = gone.map(|function| function.name).collect();
    for desc in &mut program.types {
        desc.methods.retain(|(_, function)| !gone.contains(function));
    }
    program.for_each_expression_mut(|expression| match expression {
        Expression::CallStatic { function, .. } if gone.contains(function) => *function = next,
        _ => {}
    });
}

/// Only those that are named in no statement, signature or field.
fn cut_types(program: &mut Program, range: Range<usize>) {
    let mut named = FxHashSet::default();
    program.for_each_type_mut(|used| {
        used.for_each_part_mut(&mut |part| {
            if let Type::Named(name) = part {
                named.insert(*name);
            }
        });
    });
    program.for_each_expression_mut(|expression| {
        if let Expression::New { type_id, .. } = expression {
            named.insert(*type_id);
        }
    });
    let gone = program.types.extract_if(range, |desc| !named.contains(&desc.name));
    let gone: FxHashSet<_> = gone.map(|desc| desc.name).collect();
    program.types.iter_mut().for_each(|desc| desc.supertypes.retain(|name| !gone.contains(name)));
}

fn cut_globals(program: &mut Program, range: Range<usize>) {
    let neighbour = program.globals[range.start - 1].name;
    let gone: FxHashSet<_> = program.globals.drain(range).map(|global| global.name).collect();
    program.for_each_expression_mut(|expression| match expression {
        Expression::Global(name) if gone.contains(name) => *name = neighbour,
        _ => {}
    });
}

impl Shrinker<'_, '_, '_> {
    fn cut(&mut self, length: usize, edit: impl Fn(&mut Program, Range<usize>)) {
        for range in cuts(length) {
            match range {
                Some(range) => self.offer(|program| edit(program, range)),
                None => self.candidates.offer(|| None),
            }
        }
    }

    /// Removes all unused declarations. If the failure needs some, as when it needs many types,
    /// the other moves keep them too.
    pub fn remove_unused(&mut self) {
        let mut pruned = self.program.clone();
        prune(&mut pruned);
        self.prunes = pruned == *self.program;
        self.candidates.offer(|| (!self.prunes).then_some(pruned));
        if !self.prunes {
            self.offer(remove_unused_functions);
            self.offer(remove_unused_declarations);
        }
    }

    pub fn fold_stores(&mut self) {
        self.offer(fold_stores);
    }

    pub fn cut_lists(&mut self) {
        let source = self.program;
        for (class, desc) in source.types.iter().enumerate() {
            self.cut(desc.fields.len(), |program, range| cut_fields(program, class, range));
            self.cut(desc.methods.len(), |program, range| cut_methods(program, class, range));
            self.cut(desc.supertypes.len(), |program, range| {
                _ = program.types[class].supertypes.drain(range)
            });
        }
        for (index, function) in source.functions.iter().enumerate() {
            self.cut(function.params.len(), |program, range| cut_parameters(program, index, range));
        }
        self.cut(source.functions.len(), cut_functions);
        self.cut(source.types.len(), cut_types);
        self.cut(source.globals.len(), cut_globals);
    }

    /// Shortens each stretch of like statements, and joins its two ends.
    pub fn cut_stretches(&mut self) {
        let revision = self.program.revision;
        for (number, block) in self.blocks() {
            for stretch in stretches(block) {
                self.cut(stretch.len(), |program, range| {
                    // A whole number of periods goes.
                    let (start, end) = (stretch.start + range.start, stretch.start + range.end);
                    let pair = |at: usize| (shape(&block[at - 1]), shape(&block[at]));
                    let later = (end..stretch.end)
                        .find(|&at| pair(at) == pair(start))
                        .map(|end| start..end);
                    let earlier = || {
                        (stretch.start + 1..=start)
                            .rfind(|&at| pair(at) == pair(end))
                            .map(|start| start..end)
                    };
                    let range = later.or_else(earlier).unwrap_or(start..end);
                    let joint = bridge(&block[range.clone()], revision);
                    edit_block(program, number, |block| drop(block.splice(range, joint)));
                });
            }
        }
    }
}
