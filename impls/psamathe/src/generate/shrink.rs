//! Simpler programs. The harness drops those that no longer parse.

use super::prune::{edit_flow, prune};
use crate::syntax::*;
use twinstep_core::Candidates;

/// With more declarations than this, only the last ones are dropped singly.
const MAX_DECLARATIONS: usize = 16;

pub type Offers<'a, 'b> = &'a mut Candidates<'b, Program>;

pub fn shrink(program: &Program, candidates: Offers<'_, '_>) {
    let mut blocks = Vec::new();
    program.clone().each_block_mut(&mut |block| blocks.push(block.clone()));
    let lengths: Vec<_> = blocks.iter().map(Vec::len).collect();
    offer(program, candidates, |program| Some(_ = std::mem::take(&mut program.spelling)));
    prune(program, &blocks, candidates);
    drop_declarations(program, candidates);
    drop_statements(program, &lengths, candidates);
    for (index, block) in blocks.iter().enumerate() {
        for (position, statement) in block.iter().enumerate() {
            simplify_statement(program, (index, position), statement, candidates);
        }
    }
    simplify_declarations(program, candidates);
}

pub fn offer(
    program: &Program,
    candidates: Offers<'_, '_>,
    edit: impl FnOnce(&mut Program) -> Option<()>,
) {
    candidates.offer(|| {
        let mut simpler = program.clone();
        edit(&mut simpler).map(|()| simpler)
    });
}

pub fn edit_block<T>(
    program: &mut Program,
    index: usize,
    edit: impl FnOnce(&mut Vec<Statement>) -> Option<T>,
) -> Option<T> {
    let (mut indices, mut edit, mut result) = (0.., Some(edit), None);
    program.each_block_mut(&mut |block| {
        if indices.next() == Some(index) {
            result = edit.take().and_then(|edit| edit(block));
        }
    });
    result
}

fn drop_declarations(program: &Program, candidates: Offers<'_, '_>) {
    for (index, transformer) in program.transformers.iter().enumerate().rev().take(MAX_DECLARATIONS)
    {
        offer(program, candidates, |program| {
            program.transformers.remove(index);
            program.each_block_mut(&mut |block| {
                block.retain(|statement| {
                    let mut calls = false;
                    statement
                        .each_call(&mut |call| calls |= call.name == transformer.signature.name);
                    !calls || matches!(statement.action, Action::Try(..))
                });
            });
            Some(())
        });
    }
    for index in (0..program.types.len()).rev().take(MAX_DECLARATIONS) {
        offer(program, candidates, |program| Some(_ = program.types.remove(index)));
    }
}

fn drop_statements(program: &Program, lengths: &[usize], candidates: Offers<'_, '_>) {
    for run in [16, 8, 4, 2, 1] {
        for (block, length) in lengths.iter().enumerate().filter(|(_, length)| **length >= run) {
            for end in (run..=*length).rev().step_by(run.div_ceil(2)) {
                offer(program, candidates, |program| {
                    edit_block(program, block, |block| Some(_ = block.drain(end - run..end)))
                });
            }
        }
    }
}

fn simplify_statement(
    program: &Program,
    (block, position): (usize, usize),
    original: &Statement,
    candidates: Offers<'_, '_>,
) {
    if candidates.is_done() {
        return;
    }
    let replace = |candidates: Offers<'_, '_>, statements: &[Statement]| {
        offer(program, candidates, |program| {
            edit_block(program, block, |block| {
                Some(_ = block.splice(position..=position, statements.to_vec()))
            })
        });
    };
    match &original.action {
        Action::Try(body, handler) => {
            replace(candidates, body);
            replace(candidates, handler);
        }
        Action::Flow(flow) => {
            simplify_flow(program, (block, position), flow, candidates);
            replace(candidates, &[Action::Revert.into()]);
        }
        Action::Revert => {}
    }
}

fn simplify_flow(program: &Program, at: (usize, usize), flow: &Flow, candidates: Offers<'_, '_>) {
    let mut edit = |edit: &dyn Fn(&mut Flow)| {
        offer(program, candidates, |program| edit_flow(program, at, edit))
    };
    if flow.through.is_some() {
        edit(&|flow| flow.through = None);
    }
    edit(&|flow| flow.destination = Form::Consume.into());
    let mut replacements = Vec::new();
    flow.clone().each_locator_mut(&mut |locator| replacements.push(simpler_locators(locator)));
    for (index, options) in replacements.iter().enumerate() {
        for option in options {
            edit(&|flow| {
                let mut indices = 0..;
                flow.each_locator_mut(&mut |locator| {
                    if indices.next() == Some(index) {
                        *locator = option.clone();
                    }
                });
            });
        }
    }
}

fn simpler_locators(locator: &Locator) -> Vec<Locator> {
    let mut forms: Vec<_> = locator.children().take(8).map(|child| child.form.clone()).collect();
    match &locator.form {
        Form::Nat(number) => {
            let round = number.checked_ilog2().map_or(0, |bits| 1 << bits);
            let near = [0, 1, number / 2, round, round + 1, number - number / 8];
            forms.extend(near.into_iter().filter(|n| n < number).map(Form::Nat))
        }
        Form::Bool(_) | Form::Consume => {}
        Form::List(element, members) => {
            let run = members.len().div_ceil(8).max(1);
            forms.extend((0..members.len()).step_by(run).map(|start| {
                let kept = members[..start].iter().chain(members.iter().skip(start + run));
                Form::List(element.clone(), kept.cloned().collect())
            }));
        }
        Form::Declare(name, _) => {
            forms.extend([Form::Variable(*name), Form::Declare(*name, Base::Nat)])
        }
        _ => forms.extend([Form::Nat(0), Form::Nat(1)]),
    }
    forms.into_iter().map(Locator::from).collect()
}

fn simplify_declarations(program: &Program, candidates: Offers<'_, '_>) {
    for (index, Transformer { signature, .. }) in program.transformers.iter().enumerate() {
        for position in 1..signature.parameters.len() {
            offer(program, candidates, |program| {
                program.transformers[index].signature.parameters.remove(position - 1);
                each_call_mut(program, |call| {
                    if !call.is_new && call.name == signature.name {
                        call.arguments.remove(position - 1);
                    }
                });
                Some(())
            });
        }
    }
    for (index, declaration) in program.types.iter().enumerate() {
        for (_, modifier) in
            Modifiers::WORDS.into_iter().filter(|(_, m)| declaration.modifiers.has(*m))
        {
            offer(program, candidates, |program| {
                program.types[index].modifiers = declaration.modifiers.without(modifier);
                Some(())
            });
        }
    }
}

pub fn each_flow_mut(program: &mut Program, mut edit: impl FnMut(&mut Flow)) {
    program.each_block_mut(&mut |block| {
        for statement in block {
            if let Action::Flow(flow) = &mut statement.action {
                edit(flow);
            }
        }
    });
}

pub fn each_call_mut(program: &mut Program, mut edit: impl FnMut(&mut Call)) {
    each_flow_mut(program, |flow| {
        flow.through.iter_mut().for_each(&mut edit);
        flow.each_locator_mut(&mut |locator| {
            if let Form::Filter(_, _, call) = &mut locator.form {
                edit(call);
            }
        });
    });
}
