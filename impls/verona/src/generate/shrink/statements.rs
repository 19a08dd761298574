//! Moves that remove, inline and simplify statements.

use rustc_hash::{FxHashMap, FxHashSet};
use twinstep_core::Symbol;

use super::Shrinker;
use super::bulk::{interiors, is_loose};
use super::repair::alias;
use crate::generate::builder::numbered;
use crate::syntax::*;

/// How many earlier variables are tried in place of one.
const STAND_INS: usize = 6;

impl Shrinker<'_, '_, '_> {
    /// Runs of `size` statements, from the end of each block.
    pub fn remove_runs(&mut self, size: usize) {
        for (number, block) in self.blocks() {
            if block.len() > size / 2 {
                let interiors = interiors(block);
                let is_inside = |end: &usize| {
                    interiors.iter().any(|inside| inside.start + size <= *end && *end <= inside.end)
                };
                for end in (1..=block.len()).rev().step_by(size).filter(|end| !is_inside(end)) {
                    // Keeping the `return` keeps the result.
                    let spare_return = usize::from(
                        size > 1 && matches!(block[end - 1].kind, StatementKind::Return(_)),
                    );
                    self.splice(number, end.saturating_sub(size)..end - spare_return, Vec::new);
                }
            }
        }
    }

    /// Replaces a `cond` by a branch, and a call or a `when` by its body.
    pub fn inline(&mut self) {
        let program = self.program;
        for (place, kind) in self.statements() {
            match kind {
                StatementKind::Cond(_, then, otherwise) => {
                    [then, otherwise]
                        .into_iter()
                        .for_each(|branch| self.replace(place, || branch.clone()));
                }
                StatementKind::Bind(x, Expression::When(when)) => {
                    let variables: Vec<_> = when.variables().collect();
                    self.replace(place, || {
                        inlined(program, *x, &variables, &variables, &when.body, false)
                    });
                }
                StatementKind::Bind(
                    x,
                    call @ (Expression::CallStatic { arguments, .. }
                    | Expression::CallDynamic { arguments, .. }),
                ) => {
                    for callee in callees(program, call) {
                        let params: Vec<_> = callee.params.iter().map(|(name, _)| *name).collect();
                        for drop_the_rest in [false, true] {
                            self.replace(place, || {
                                inlined(
                                    program,
                                    *x,
                                    &params,
                                    arguments,
                                    &callee.body,
                                    drop_the_rest,
                                )
                            });
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// Removes a `bind`, and lets one of its operands stand in for its variable.
    pub fn bypass(&mut self) {
        for (place, kind) in self.statements() {
            let StatementKind::Bind(x, _) = kind else { continue };
            let mut operands = Vec::new();
            kind.for_each_operand(self.program.revision, |operand, _| operands.push(operand));
            for at in (0..operands.len()).filter(|&at| is_loose(at, operands.len())) {
                self.replace(place, || vec![alias(*x, operands[at])]);
            }
        }
    }

    /// Removes a `bind`, and lets an earlier variable, or a copy of one, stand in for its variable.
    pub fn reuse_variables(&mut self) {
        for (number, block) in self.blocks() {
            let owner =
                self.program.functions.iter().find(|function| std::ptr::eq(&function.body, block));
            let mut earlier: Vec<_> =
                owner.iter().flat_map(|function| &function.params).map(|(name, _)| *name).collect();
            let interiors = interiors(block);
            for (index, statement) in block.iter().enumerate() {
                if interiors.iter().any(|inside| inside.contains(&index)) {
                    continue;
                }
                let StatementKind::Bind(x, expression) = &statement.kind else { continue };
                for &other in earlier.iter().rev().take(STAND_INS) {
                    self.replace((number, index), || vec![alias(*x, other)]);
                    if !matches!(expression, Expression::Dup(_) | Expression::NewPrimitive(_)) {
                        self.replace((number, index), || {
                            vec![StatementKind::Bind(*x, Expression::Dup(other)).into()]
                        });
                    }
                }
                earlier.push(*x);
            }
        }
    }

    /// Puts a simpler expression in place of each.
    pub fn simplify_expressions(&mut self) {
        for (place, kind) in self.statements() {
            let StatementKind::Bind(x, expression) = kind else { continue };
            for simpler in simpler_expressions(self.program, expression) {
                self.replace(place, || vec![StatementKind::Bind(*x, simpler).into()]);
            }
        }
    }

    /// Two statements that are apart and only make sense together, in blocks short enough to try all.
    pub fn remove_pairs(&mut self) {
        for (number, block) in self.blocks().into_iter().filter(|(_, block)| block.len() <= 24) {
            for (first, second) in (0..block.len())
                .flat_map(|second| (0..second.saturating_sub(1)).map(move |first| (first, second)))
            {
                self.splice(number, first..second + 1, || block[first + 1..second].to_vec());
            }
        }
    }
}

fn callees<'a>(program: &'a Program, call: &Expression) -> Vec<&'a Function> {
    match call {
        Expression::CallStatic { function, .. } => {
            program.function(*function).into_iter().collect()
        }
        Expression::CallDynamic { method, .. } => {
            let methods = program.types.iter().flat_map(|desc| &desc.methods);
            methods
                .filter(|(name, _)| name == method)
                .filter_map(|(_, function)| program.function(*function))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// `body` with names of its own, taking `arguments` and binding `result`.
fn inlined(
    program: &Program,
    result: Symbol,
    params: &[Symbol],
    arguments: &[Symbol],
    body: &Block,
    drop_the_rest: bool,
) -> Block {
    let mut in_use: FxHashSet<_> = program
        .functions
        .iter()
        .flat_map(|function| &function.params)
        .map(|(name, _)| *name)
        .collect();
    program.for_each_block(|block| {
        in_use.extend(block.iter().filter_map(|statement| statement.kind.bound_variable()))
    });
    let mut unused =
        (0..).map(|number| numbered(b't', number)).filter(|name| !in_use.contains(name));
    let (mut renamed, mut locals) = (FxHashMap::default(), Vec::new());
    let mut rename = |name: &mut Symbol| {
        *name = *renamed.entry(*name).or_insert_with(|| {
            locals.extend(unused.next());
            locals[locals.len() - 1]
        });
    };
    let mut block = Block::new();
    for (mut param, argument) in params.iter().copied().zip(arguments) {
        rename(&mut param);
        block.push(alias(param, *argument));
    }
    let mut body = body.clone();
    rename_variables(&mut body, &mut rename);
    block.extend(body);
    if let Some(&Statement { kind: StatementKind::Return(returned), .. }) = block.last() {
        block.pop();
        let rest = locals.into_iter().filter(|local| drop_the_rest && *local != returned);
        block.extend(rest.map(|local| Statement::from(StatementKind::Drop(local))));
        block.push(alias(result, returned));
    }
    block
}

pub fn rename_variables(block: &mut Block, rename: &mut impl FnMut(&mut Symbol)) {
    for statement in block {
        statement.kind.for_each_operand_mut(&mut *rename);
        if let StatementKind::Bind(name, _) = &mut statement.kind {
            rename(name);
        }
        statement.kind.blocks_mut().for_each(|inner| rename_variables(inner, rename));
    }
}

fn simpler_expressions(program: &Program, expression: &Expression) -> Vec<Expression> {
    let mut simpler = Vec::new();
    let zero = Expression::NewPrimitive(Primitive::Number(PrimitiveType::I64, 0));
    simpler.extend((*expression != zero).then_some(zero));
    match expression {
        Expression::Global(name) => {
            simpler.extend(program.global(*name).map(Expression::NewPrimitive))
        }
        Expression::TypeTest(..) | Expression::CheckBlock | Expression::CheckFunc => {
            simpler.extend(
                [true, false].map(|answer| Expression::NewPrimitive(Primitive::Bool(answer))),
            );
        }
        Expression::New { place, type_id, fields } => {
            let places = [Place::Stack, Place::Region(RegionType::Rc)]
                .into_iter()
                .filter(|other| other != place);
            simpler.extend(places.map(|place| Expression::New {
                place,
                type_id: *type_id,
                fields: fields.clone(),
            }));
        }
        Expression::CallDynamic { arguments, .. } => {
            let direct = |callee: &Function| Expression::CallStatic {
                function: callee.name,
                arguments: arguments.clone(),
            };
            simpler.extend(callees(program, expression).into_iter().map(direct));
        }
        Expression::When(when) => {
            let count = when.variables().count();
            for (_, variable) in when.variables().enumerate().filter(|(at, _)| is_loose(*at, count))
            {
                let mut without = when.clone();
                for list in [&mut without.read, &mut without.write, &mut without.capture] {
                    list.retain(|other| *other != variable);
                }
                simpler.push(Expression::When(without));
            }
        }
        _ => {}
    }
    simpler
}
