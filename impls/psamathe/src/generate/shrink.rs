//! Simpler programs. The harness drops those that no longer parse.

use crate::syntax::*;
use twinstep_core::Candidates;

type Offers<'a, 'b> = &'a mut Candidates<'b, Program>;

pub fn shrink(program: &Program, candidates: Offers<'_, '_>) {
    let mut lengths = Vec::new();
    program.clone().each_block_mut(&mut |block| lengths.push(block.len()));
    drop_declarations(program, candidates);
    drop_statements(program, &lengths, candidates);
    for (block, length) in lengths.into_iter().enumerate() {
        for position in 0..length {
            simplify_statement(program, block, position, candidates);
        }
    }
    simplify_declarations(program, candidates);
}

fn offer(
    program: &Program,
    candidates: Offers<'_, '_>,
    edit: impl FnOnce(&mut Program) -> Option<()>,
) {
    candidates.offer(|| {
        let mut simpler = program.clone();
        edit(&mut simpler).map(|()| simpler)
    });
}

fn edit_block<T>(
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
    for (index, transformer) in program.transformers.iter().enumerate().rev() {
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
    for index in (0..program.types.len()).rev() {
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
    block: usize,
    position: usize,
    candidates: Offers<'_, '_>,
) {
    if candidates.is_done() {
        return;
    }
    let original = edit_block(&mut program.clone(), block, |block| Some(block[position].clone()));
    let mut replace = |actions: Vec<Action>| {
        offer(program, candidates, |program| {
            let statements = actions.into_iter().map(Statement::from);
            edit_block(program, block, |block| {
                Some(_ = block.splice(position..=position, statements))
            })
        });
    };
    match original.map(|statement| statement.action) {
        Some(Action::Try(body, handler)) => {
            let unwrapped = |block: &[Statement]| block.iter().map(|s| s.action.clone()).collect();
            replace(unwrapped(&body));
            replace(unwrapped(&handler));
        }
        Some(Action::Flow(flow)) => {
            simpler_flows(&flow).into_iter().for_each(|flow| replace(vec![Action::Flow(flow)]));
            replace(vec![Action::Revert]);
        }
        _ => {}
    }
}

fn simpler_flows(flow: &Flow) -> Vec<Flow> {
    let mut flows = Vec::new();
    flows.extend(flow.through.is_some().then(|| Flow { through: None, ..flow.clone() }));
    flows.push(Flow { destination: Form::Consume.into(), ..flow.clone() });
    let mut replacements = Vec::new();
    flow.clone().each_locator_mut(&mut |locator| replacements.push(simpler_locators(locator)));
    for (index, options) in replacements.into_iter().enumerate() {
        for option in options {
            let (mut simpler, mut indices) = (flow.clone(), 0..);
            simpler.each_locator_mut(&mut |locator| {
                if indices.next() == Some(index) {
                    *locator = option.clone();
                }
            });
            flows.push(simpler);
        }
    }
    flows
}

fn simpler_locators(locator: &Locator) -> Vec<Locator> {
    let mut forms: Vec<_> = locator.children().take(8).map(|child| child.form.clone()).collect();
    match &locator.form {
        Form::Nat(number) => {
            forms.extend([0, 1, number / 2].into_iter().filter(|n| n < number).map(Form::Nat))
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

fn each_call_mut(program: &mut Program, edit: impl Fn(&mut Call)) {
    program.each_block_mut(&mut |block| {
        for statement in block {
            let Action::Flow(flow) = &mut statement.action else { continue };
            flow.through.iter_mut().for_each(&edit);
            flow.each_locator_mut(&mut |locator| {
                if let Form::Filter(_, _, call) = &mut locator.form {
                    edit(call);
                }
            });
        }
    });
}
