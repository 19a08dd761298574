//! Shrinking moves that take many of something out of a large program at once.

use super::shrink::{Offers, each_call_mut, each_flow_mut, edit_block, offer};
use crate::syntax::*;
use rustc_hash::FxHashSet;
use std::ops::Range;
use twinstep_core::Symbol;

const WIDTHS: [usize; 9] = [256, 128, 64, 32, 16, 8, 4, 2, 1];
/// At how many places each width is tried.
const PLACES: usize = 3;
/// Up to this many of anything, the ordinary moves will do.
const FEW: usize = 8;

pub fn prune(program: &Program, blocks: &[Vec<Statement>], candidates: Offers<'_, '_>) {
    offer(program, candidates, drop_unused);
    lower_counts(program, blocks, candidates);
    in_windows_or_singly(program, program.transformers.len(), candidates, bypass);
    for (index, block) in blocks.iter().enumerate() {
        in_windows(program, block.len(), candidates, |program, gone| {
            edit_block(program, index, |block| Some(_ = block.drain(gone)))?;
            drop_unused(program)
        });
    }
    drop_handlers(program, blocks, candidates);
    drop_members(program, blocks, candidates);
    drop_fields(program, candidates);
    for index in 0..program.transformers.len() {
        drop_parameters(program, index, candidates);
    }
}

/// Offers to take out ever shorter runs of `length` things. The harness repeats an offer that it
/// keeps, so this is a search by halves, and their number must not depend on the length.
fn in_windows(
    program: &Program,
    length: usize,
    candidates: Offers<'_, '_>,
    remove: impl Fn(&mut Program, Range<usize>) -> Option<()>,
) {
    for width in WIDTHS.into_iter().filter(|_| length > FEW) {
        for place in (0..PLACES).rev() {
            match length.checked_sub(width).map(|slack| slack * place / (PLACES - 1)) {
                Some(start) => {
                    offer(program, candidates, |program| remove(program, start..start + width))
                }
                None => candidates.offer(|| None),
            }
        }
    }
}

/// The same, or one at a time where there are few.
fn in_windows_or_singly(
    program: &Program,
    length: usize,
    candidates: Offers<'_, '_>,
    remove: impl Fn(&mut Program, Range<usize>) -> Option<()>,
) {
    in_windows(program, length, candidates, &remove);
    for at in (0..length).rev().filter(|_| length <= FEW) {
        offer(program, candidates, |program| remove(program, at..at + 1));
    }
}

/// Drops the transformers and the types that nothing leads to.
fn drop_unused(program: &mut Program) -> Option<()> {
    let (mut called, mut pending) = (FxHashSet::default(), vec![&program.main]);
    while let Some(block) = pending.pop() {
        for statement in block {
            statement.each_call(&mut |call| {
                let callee =
                    program.transformer_named(call.name).filter(|_| called.insert(call.name));
                pending.extend(callee.map(|callee| &callee.body));
            });
        }
    }
    program.transformers.retain(|each| called.contains(&each.signature.name));
    loop {
        let (mut named, before) = (FxHashSet::default(), program.types.len());
        each_call_mut(program, |call| named.extend(call.is_new.then_some(call.name)));
        each_base_mut(program, &mut |base| {
            if let Base::Named(name, _) = base {
                named.insert(*name);
            }
        });
        program.types.retain(|each| named.contains(&each.name));
        if program.types.len() == before {
            return Some(());
        }
    }
}

/// A number that is sent through a transformer may be how deep it recurses.
fn lower_counts(program: &Program, blocks: &[Vec<Statement>], candidates: Offers<'_, '_>) {
    let counts = flows(blocks).filter_map(|(at, flow)| match (&flow.source.form, &flow.through) {
        (&Form::Nat(count @ ..1024), Some(Call { is_new: false, .. })) => {
            Some((at, count as usize))
        }
        _ => None,
    });
    for (at, count) in counts.filter(|(_, count)| *count > FEW).take(FEW) {
        for width in WIDTHS {
            offer(program, candidates, |program| {
                let less = count.checked_sub(width)? as u64;
                edit_flow(program, at, |flow| flow.source.form = Form::Nat(less))
            });
        }
    }
}

/// Drops some transformers. Calls of them go to the one before, as in a chain.
fn bypass(program: &mut Program, gone: Range<usize>) -> Option<()> {
    let heir = program.transformers[gone.start.checked_sub(1)?].signature.name;
    let gone: FxHashSet<_> =
        program.transformers.drain(gone).map(|each| each.signature.name).collect();
    each_call_mut(program, |call| {
        if !call.is_new && gone.contains(&call.name) {
            call.name = heir;
        }
    });
    drop_unused(program)
}

/// The `try`s within each other from the first one of this block on.
fn handlers(block: &[Statement]) -> Vec<&Statement> {
    let nests = block.iter().filter_map(|statement| {
        let Action::Try(body, handler) = &statement.action else { return None };
        let mut nest = std::cmp::max_by_key(handlers(body), handlers(handler), Vec::len);
        nest.insert(0, statement);
        Some(nest)
    });
    nests.max_by_key(Vec::len).unwrap_or_default()
}

fn drop_handlers(program: &Program, blocks: &[Vec<Statement>], candidates: Offers<'_, '_>) {
    let bodies = program.transformers.iter().map(|each| &each.body).chain(blocks.first());
    let nest = bodies.map(|body| handlers(body)).max_by_key(Vec::len).unwrap_or_default();
    in_windows(program, nest.len(), candidates, |program, gone| {
        let inner = nest.get(gone.end).map(|inner| (*inner).clone());
        program.each_block_mut(&mut |block| {
            if let Some(at) = block.iter().position(|each| each.id == nest[gone.start].id) {
                block.splice(at..=at, inner.clone());
            }
        });
        Some(())
    });
    // All that is done between the levels.
    in_windows(program, nest.len(), candidates, |program, bare| {
        program.each_block_mut(&mut |block| {
            if block.iter().any(|each| nest[bare.clone()].iter().any(|level| level.id == each.id)) {
                block.retain(|each| !matches!(each.action, Action::Flow(_)));
            }
        });
        Some(())
    });
}

fn drop_members(program: &Program, blocks: &[Vec<Statement>], candidates: Offers<'_, '_>) {
    for (at, flow) in flows(blocks) {
        let mut lengths = Vec::new();
        flow.clone().each_locator_mut(&mut |locator| {
            if let Form::List(_, members) = &locator.form {
                lengths.push(members.len());
            }
        });
        for (list, length) in lengths.into_iter().enumerate() {
            in_windows(program, length, candidates, |program, gone| {
                let (mut lists, mut numbers) = (0.., FxHashSet::default());
                edit_flow(program, at, |flow| {
                    flow.each_locator_mut(&mut |locator| match &mut locator.form {
                        Form::List(_, members) if lists.next() == Some(list) => {
                            numbers.extend(
                                members.drain(gone.clone()).filter_map(|gone| first_number(&gone)),
                            );
                        }
                        _ => {}
                    });
                })?;
                // Selectors of the rows that went would now revert.
                each_flow_mut(program, |flow| {
                    flow.each_locator_mut(&mut |locator| {
                        if let Form::Select(_, selector) = &mut locator.form
                            && let Form::List(_, keys) = &mut selector.form
                        {
                            keys.retain(|key| {
                                first_number(key).is_none_or(|n| !numbers.contains(&n))
                            });
                        }
                    });
                });
                Some(())
            });
        }
    }
}

fn first_number(locator: &Locator) -> Option<u64> {
    if let Form::Nat(number) = locator.form {
        Some(number)
    } else {
        first_number(locator.children().next()?)
    }
}

/// Drops fields of the widest record from every type, literal and `new`. The last is a source.
fn drop_fields(program: &Program, candidates: Offers<'_, '_>) {
    let (mut widest, mut copy) = (Vec::new(), program.clone());
    let mut note = |fields: &[(Symbol, Type)]| {
        if fields.len() > widest.len() {
            widest = fields.iter().map(|(name, _)| *name).collect();
        }
    };
    each_base_mut(&mut copy, &mut |base| {
        if let Base::Record(_, fields) = base {
            note(fields);
        }
    });
    each_flow_mut(&mut copy, |flow| {
        flow.each_locator_mut(&mut |locator| {
            if let Form::Record(_, fields, _) = &locator.form {
                note(fields);
            }
        });
    });
    in_windows_or_singly(program, widest.len().saturating_sub(1), candidates, |simpler, gone| {
        let gone: FxHashSet<_> = widest[gone].iter().collect();
        let drop_from = |members: &mut Vec<Locator>, fields: &[(Symbol, Type)]| {
            let mut fields = fields.iter();
            members.retain(|_| fields.next().is_none_or(|(name, _)| !gone.contains(name)));
        };
        each_call_mut(simpler, |call| {
            if let Some(Base::Record(_, fields)) =
                program.type_named(call.name).map(|named| &named.base)
            {
                drop_from(&mut call.arguments, fields);
            }
        });
        each_flow_mut(simpler, |flow| {
            flow.each_locator_mut(&mut |locator| {
                if let Form::Record(keys, fields, members) = &mut locator.form {
                    drop_from(members, fields);
                    fields.retain(|(name, _)| !gone.contains(name));
                    keys.retain(|key| !gone.contains(key));
                }
            });
        });
        each_base_mut(simpler, &mut |base| {
            if let Base::Record(keys, _) | Base::Table(keys, _) = base {
                keys.retain(|key| !gone.contains(key));
            }
            if let Base::Record(_, fields) = base {
                fields.retain(|(name, _)| !gone.contains(name));
            }
        });
        Some(())
    });
}

fn drop_parameters(program: &Program, index: usize, candidates: Offers<'_, '_>) {
    let Signature { name, parameters, type_parameters, .. } =
        &program.transformers[index].signature;
    in_windows(program, parameters.len().saturating_sub(1), candidates, |program, gone| {
        program.transformers[index].signature.parameters.drain(gone.clone());
        each_call_mut(program, |call| {
            if !call.is_new && call.name == *name {
                call.arguments.drain(gone.clone());
            }
        });
        Some(())
    });
    in_windows_or_singly(program, type_parameters.len(), candidates, |program, gone| {
        program.transformers[index].signature.type_parameters.drain(gone.clone());
        each_call_mut(program, |call| {
            if !call.is_new && call.name == *name {
                call.type_arguments.drain(gone.clone());
            }
        });
        Some(())
    });
}

/// Every flow, with its block and its position there.
fn flows(blocks: &[Vec<Statement>]) -> impl Iterator<Item = ((usize, usize), &Flow)> {
    blocks.iter().enumerate().flat_map(|(index, block)| {
        block.iter().enumerate().filter_map(move |(position, statement)| match &statement.action {
            Action::Flow(flow) => Some(((index, position), flow)),
            _ => None,
        })
    })
}

pub fn edit_flow(
    program: &mut Program,
    (block, position): (usize, usize),
    edit: impl FnOnce(&mut Flow),
) -> Option<()> {
    edit_block(program, block, |block| {
        let Action::Flow(flow) = &mut block[position].action else { return None };
        edit(flow);
        Some(())
    })
}

/// Visits every base type that is written, and all within it.
fn each_base_mut(program: &mut Program, visit: &mut impl FnMut(&mut Base)) {
    fn within(base: &mut Base, visit: &mut impl FnMut(&mut Base)) {
        visit(base);
        match base {
            Base::Named(_, arguments) => arguments.iter_mut().for_each(|each| within(each, visit)),
            Base::Table(_, element) => within(&mut element.base, visit),
            Base::Record(_, fields) => {
                fields.iter_mut().for_each(|(_, ty)| within(&mut ty.base, visit))
            }
            _ => {}
        }
    }
    program.types.iter_mut().for_each(|each| within(&mut each.base, visit));
    for Transformer { signature, .. } in program.transformers.iter_mut() {
        let typed = signature.parameters.iter_mut().chain([&mut signature.result]);
        typed.for_each(|(_, ty)| within(&mut ty.base, visit));
    }
    each_call_mut(program, |call| {
        call.type_arguments.iter_mut().for_each(|each| within(each, visit))
    });
    each_flow_mut(program, |flow| {
        flow.each_locator_mut(&mut |locator| match &mut locator.form {
            Form::Declare(_, base) | Form::List(Type { base, .. }, _) => within(base, visit),
            Form::Record(_, fields, _) => {
                fields.iter_mut().for_each(|(_, ty)| within(&mut ty.base, visit))
            }
            _ => {}
        });
    });
}
