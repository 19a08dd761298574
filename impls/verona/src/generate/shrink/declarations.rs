//! Moves that remove and simplify fields, parameters, methods and types, and that rename.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use twinstep_core::Symbol;

use super::bulk::{LONG, is_loose};
use super::statements::rename_variables;
use super::{Shrinker, edit_block};
use crate::generate::builder::{numbered, variable_name};
use crate::syntax::*;

/// How many uses of types are simplified one by one.
const MOST_OCCURRENCES: usize = 48;

impl Shrinker<'_, '_, '_> {
    pub fn remove_methods(&mut self) {
        for (index, desc) in self.program.types.iter().enumerate() {
            for method in (0..desc.methods.len()).filter(|&at| is_loose(at, desc.methods.len())) {
                self.offer(|program| _ = program.types[index].methods.remove(method));
            }
        }
    }

    /// A field, from its type and from every allocation.
    pub fn remove_fields(&mut self) {
        for (index, desc) in self.program.types.iter().enumerate() {
            let loose = |(at, _): &(usize, _)| is_loose(*at, desc.fields.len());
            for (_, (field, _)) in desc.fields.iter().enumerate().rev().filter(loose) {
                self.offer(|program| {
                    program.types[index].fields.retain(|(name, _)| name != field);
                    program.for_each_expression_mut(|expression| match expression {
                        Expression::New { type_id, fields, .. } if *type_id == desc.name => {
                            fields.retain(|(name, _)| name != field)
                        }
                        _ => {}
                    });
                    remove_unused_literals(program);
                });
            }
        }
    }

    /// A field, from one allocation, which gets a type of its own.
    pub fn narrow_allocations(&mut self) {
        let source = self.program;
        let Some(narrow) = (0..)
            .map(|number| numbered(b'T', number))
            .find(|name| source.type_desc(*name).is_none())
        else {
            return;
        };
        for ((block, index), kind) in self.statements() {
            let StatementKind::Bind(_, Expression::New { type_id, fields, .. }) = kind else {
                continue;
            };
            let Some(desc) = source.type_desc(*type_id) else { continue };
            for (field, _) in fields.iter().filter(|_| fields.len() < LONG) {
                self.offer(|program| {
                    let mut copy = TypeDesc { name: narrow, ..desc.clone() };
                    copy.fields.retain(|(name, _)| name != field);
                    copy.supertypes.push(desc.name);
                    program.types.push(copy);
                    edit_block(program, block, |block| {
                        if let StatementKind::Bind(_, Expression::New { type_id, fields, .. }) =
                            &mut block[index].kind
                        {
                            *type_id = narrow;
                            fields.retain(|(name, _)| name != field);
                        }
                    });
                    remove_unused_literals(program);
                });
            }
        }
    }

    /// A parameter, with its argument in every call.
    pub fn remove_parameters(&mut self) {
        let source = self.program;
        for (index, callee) in source.functions.iter().enumerate() {
            let implements = |method: Symbol| {
                source.types.iter().any(|desc| desc.methods.contains(&(method, callee.name)))
            };
            for position in
                (0..callee.params.len()).rev().filter(|&at| is_loose(at, callee.params.len()))
            {
                self.offer(|program| {
                    program.functions[index].params.remove(position);
                    program.for_each_expression_mut(|expression| {
                        let arguments = match expression {
                            Expression::CallStatic { function, arguments }
                                if *function == callee.name =>
                            {
                                arguments
                            }
                            Expression::CallDynamic { method, arguments }
                                if position > 0 && implements(*method) =>
                            {
                                arguments
                            }
                            _ => return,
                        };
                        if position < arguments.len() {
                            arguments.remove(position);
                        }
                    });
                    remove_unused_literals(program);
                });
            }
        }
    }

    pub fn simplify_types(&mut self) {
        let source = self.program;
        let mut written = BTreeSet::new();
        let mut occurrences = Vec::new();
        source.clone().for_each_type_mut(|used| {
            occurrences.push(used.clone());
            used.for_each_part_mut(&mut |part| _ = written.insert(part.clone()));
        });
        let integer = Type::Primitive(PrimitiveType::I64);
        // Everywhere at once, since `Ref` and `Cown` compare what is inside them exactly.
        for old in written.iter().rev() {
            let others = source
                .types
                .iter()
                .take(8)
                .map(|desc| Type::of_id(desc.name))
                .chain([integer.clone()]);
            let replacements: Vec<_> =
                if matches!(old, Type::Named(_)) { others.collect() } else { parts(old) };
            for new in replacements.iter().filter(|new| *new != old) {
                self.offer(|program| replace_type(program, old, new));
            }
        }
        for (position, old) in occurrences.iter().enumerate().take(MOST_OCCURRENCES) {
            for new in parts(old) {
                self.offer(|program| {
                    let mut seen = 0;
                    program.for_each_type_mut(|used| {
                        if seen == position {
                            *used = new.clone();
                        }
                        seen += 1;
                    });
                });
            }
        }
        self.offer(|program| program.functions.iter_mut().for_each(declare_returned_literal));
        for (index, desc) in source.types.iter().enumerate() {
            for supertype in
                (0..desc.supertypes.len()).filter(|&at| is_loose(at, desc.supertypes.len()))
            {
                self.offer(|program| _ = program.types[index].supertypes.remove(supertype));
            }
            for other in source.types[..index]
                .iter()
                .filter(|other| other.fields.len() == desc.fields.len())
                .take(LONG)
            {
                self.offer(|program| {
                    program.for_each_expression_mut(|expression| match expression {
                        Expression::New { type_id, .. } if *type_id == desc.name => {
                            *type_id = other.name
                        }
                        _ => {}
                    });
                });
            }
        }
    }

    /// Variables, functions and allocated types get the first names, in order of appearance.
    pub fn rename(&mut self) {
        for index in 0..self.program.functions.len() {
            self.offer(|program| {
                let function = &mut program.functions[index];
                let mut names = FxHashMap::default();
                let mut rename = |name: &mut Symbol| {
                    let next = variable_name(names.len());
                    *name = *names.entry(*name).or_insert(next);
                };
                function.params.iter_mut().for_each(|(name, _)| rename(name));
                rename_variables(&mut function.body, &mut rename);
            });
        }
        self.offer(|program| {
            let others =
                program.functions.iter().map(|function| function.name).filter(|name| *name != MAIN);
            let names: FxHashMap<_, _> =
                others.zip((0..).map(|number| numbered(b'f', number))).collect();
            let rename = |name: &mut Symbol| *name = names.get(name).copied().unwrap_or(*name);
            program.functions.iter_mut().for_each(|function| rename(&mut function.name));
            program
                .types
                .iter_mut()
                .flat_map(|desc| &mut desc.methods)
                .for_each(|(_, function)| rename(function));
            program.for_each_expression_mut(|expression| {
                if let Expression::CallStatic { function, .. } = expression {
                    rename(function);
                }
            });
        });
        self.offer(|program| {
            let is_supertype =
                |name: &Symbol| program.types.iter().any(|desc| desc.supertypes.contains(name));
            let classes = program
                .types
                .iter()
                .map(|desc| desc.name)
                .filter(|name| PrimitiveType::named(*name).is_none() && !is_supertype(name));
            let letters = ('A'..='Z')
                .map(|letter| Symbol::new(letter.encode_utf8(&mut [0; 4])))
                .filter(|name| !is_supertype(name));
            let names: FxHashMap<_, _> = classes.zip(letters).collect();
            let rename = |name: &mut Symbol| *name = names.get(name).copied().unwrap_or(*name);
            program.types.iter_mut().for_each(|desc| rename(&mut desc.name));
            program.for_each_type_mut(|used| {
                used.for_each_part_mut(&mut |part| {
                    if let Type::Named(name) = part {
                        rename(name);
                    }
                });
            });
            program.for_each_expression_mut(|expression| {
                if let Expression::New { type_id, .. } = expression {
                    rename(type_id);
                }
            });
        });
    }
}

fn parts(whole: &Type) -> Vec<Type> {
    match whole {
        Type::Primitive(_) | Type::Named(_) => Vec::new(),
        Type::Cown(inner) | Type::Ref(inner) | Type::Raise(inner) | Type::Throw(inner) => {
            vec![(**inner).clone()]
        }
        Type::Union(left, right) => vec![(**left).clone(), (**right).clone()],
    }
}

fn replace_type(program: &mut Program, old: &Type, new: &Type) {
    program.for_each_type_mut(|used| {
        used.for_each_part_mut(&mut |part| {
            if part == old {
                *part = new.clone();
            }
        });
    });
}

/// If the function ends by returning a literal, that literal's type becomes its result type.
fn declare_returned_literal(function: &mut Function) {
    let Some(StatementKind::Return(returned)) =
        function.body.last().map(|statement| &statement.kind)
    else {
        return;
    };
    let binding =
        function.body.iter().rfind(|statement| statement.kind.bound_variable() == Some(*returned));
    if let Some(StatementKind::Bind(_, Expression::NewPrimitive(literal))) =
        binding.map(|statement| &statement.kind)
    {
        function.result = Type::Primitive(literal.primitive_type());
    }
}

/// Removes each literal that the rest of its block does not read before binding the name again.
fn remove_unused_literals(program: &mut Program) {
    fn note_reads(kind: &StatementKind, revision: Revision, read: &mut FxHashSet<Symbol>) {
        kind.for_each_operand(revision, |name, _| _ = read.insert(name));
        if matches!(kind, StatementKind::Cond(..)) {
            kind.blocks().flatten().for_each(|inner| note_reads(&inner.kind, revision, read));
        }
    }
    let revision = program.revision;
    program.for_each_block_mut(|block| {
        let mut read = FxHashSet::default();
        block.reverse();
        block.retain(|statement| {
            let is_read = statement.kind.bound_variable().is_some_and(|name| read.remove(&name));
            note_reads(&statement.kind, revision, &mut read);
            is_read
                || !matches!(statement.kind, StatementKind::Bind(_, Expression::NewPrimitive(_)))
        });
        block.reverse();
    });
}
