//! Makes an edited program well formed again, by removing what depended on the parts that are gone.

use rustc_hash::{FxHashMap, FxHashSet};
use twinstep_core::Symbol;

use crate::generate::builder::variable_name;
use crate::syntax::*;

/// The id that marks an [`alias`].
const ALIAS: u32 = u32::MAX;

/// Not a statement but a note to [`repair`]: from here on, `name` means `other`.
pub fn alias(name: Symbol, other: Symbol) -> Statement {
    Statement { id: ALIAS, ..StatementKind::Bind(name, Expression::Dup(other)).into() }
}

pub fn repair(program: &mut Program) {
    let revision = program.revision;
    for function in &mut program.functions {
        let mut scope = Scope::default();
        function.params.iter().for_each(|(name, _)| scope.enter(*name, *name));
        repair_body(&mut function.body, scope, &function.result, revision);
    }
}

/// Removes the declarations that nothing uses.
pub fn prune(program: &mut Program) {
    remove_unused_functions(program);
    remove_unused_declarations(program);
}

#[derive(Clone, Default)]
struct Scope {
    /// What each name in the input is called in the output.
    names: FxHashMap<Symbol, Symbol>,
    bound: FxHashSet<Symbol>,
    on_some_paths: FxHashSet<Symbol>,
}

impl Scope {
    fn enter(&mut self, old: Symbol, new: Symbol) {
        self.names.insert(old, new);
        self.bound.insert(new);
    }

    fn resolve(&self, name: Symbol) -> Option<Symbol> {
        self.names.get(&name).copied().filter(|name| self.bound.contains(name))
    }

    /// `wanted` if it can be bound, and otherwise a name that can.
    fn free_name(&self, wanted: Symbol) -> Symbol {
        let is_free =
            |name: &Symbol| !self.bound.contains(name) && !self.on_some_paths.contains(name);
        std::iter::once(wanted)
            .chain((self.bound.len()..).map(variable_name))
            .find(is_free)
            .unwrap_or(wanted)
    }

    fn join(&mut self, other: &Self) {
        self.on_some_paths
            .extend(self.bound.symmetric_difference(&other.bound).chain(&other.on_some_paths));
        self.bound.retain(|name| other.bound.contains(name));
        self.names.retain(|old, new| other.names.get(old) == Some(new));
    }
}

fn repair_body(body: &mut Block, mut scope: Scope, result: &Type, revision: Revision) {
    if repair_block(body, &mut scope, revision) {
        let name = scope.free_name(Symbol::short("r"));
        body.push(StatementKind::Bind(name, Expression::NewPrimitive(literal_of(result))).into());
        body.push(StatementKind::Return(name).into());
    }
}

/// A literal that is likely to pass as this type.
pub fn literal_of(declared: &Type) -> Primitive {
    match declared {
        Type::Primitive(PrimitiveType::None) => Primitive::None,
        Type::Primitive(PrimitiveType::Bool) => Primitive::Bool(true),
        Type::Primitive(PrimitiveType::Error) => Primitive::Error(ErrorValue::BadType),
        Type::Primitive(numeric) => Primitive::Number(*numeric, 0),
        Type::Union(first, _) | Type::Raise(first) | Type::Throw(first) => literal_of(first),
        _ => Primitive::Number(PrimitiveType::I64, 0),
    }
}

/// Returns whether control can reach the end of the block.
fn repair_block(block: &mut Block, scope: &mut Scope, revision: Revision) -> bool {
    for mut statement in std::mem::take(block) {
        if let (ALIAS, StatementKind::Bind(name, Expression::Dup(other))) =
            (statement.id, &statement.kind)
        {
            match scope.resolve(*other) {
                Some(other) => scope.names.insert(*name, other),
                None => scope.names.remove(name),
            };
            continue;
        }
        if let StatementKind::Bind(_, Expression::When(when)) = &mut statement.kind {
            let mut inner = Scope::default();
            for list in [&mut when.read, &mut when.write, &mut when.capture] {
                list.retain(|&old| scope.resolve(old).map(|new| inner.enter(old, new)).is_some());
            }
            repair_body(&mut when.body, inner, &when.result, revision);
        }
        let mut complete = true;
        statement.kind.for_each_operand_mut(|name| match scope.resolve(*name) {
            Some(new) => *name = new,
            None => complete = false,
        });
        let continues = match &mut statement.kind {
            StatementKind::Bind(name, _) if !complete => {
                scope.names.remove(name);
                continue;
            }
            _ if !complete => continue,
            StatementKind::Bind(name, _) => {
                let old = std::mem::replace(name, scope.free_name(*name));
                scope.names.retain(|_, new| new != name);
                scope.enter(old, *name);
                true
            }
            StatementKind::Cond(_, then, otherwise) => {
                let mut other = scope.clone();
                match (
                    repair_block(then, scope, revision),
                    repair_block(otherwise, &mut other, revision),
                ) {
                    (true, true) => scope.join(&other),
                    (true, false) => {}
                    (false, true) => *scope = other,
                    (false, false) => {
                        block.push(statement);
                        return false;
                    }
                }
                true
            }
            kind => !matches!(kind, StatementKind::Return(_)),
        };
        statement.kind.for_each_operand(revision, |name, consumes| {
            if consumes {
                scope.bound.remove(&name);
            }
        });
        block.push(statement);
        if !continues {
            return false;
        }
    }
    true
}

/// Keeps what `main` and the finalizers can call, and the methods among that.
pub fn remove_unused_functions(program: &mut Program) {
    let bodies: FxHashMap<_, _> =
        program.functions.iter().map(|function| (function.name, &function.body)).collect();
    let mut methods = FxHashSet::default();
    let mut used = FxHashSet::default();
    let mut pending: Vec<&Block> = Vec::new();
    let mut called = vec![MAIN];
    let mut call_method = |method: Symbol, called: &mut Vec<Symbol>| {
        if methods.insert(method) {
            let all = program.types.iter().flat_map(|desc| &desc.methods);
            called.extend(all.filter(|(name, _)| *name == method).map(|(_, function)| *function));
        }
    };
    call_method(FINAL, &mut called);
    while let Some(function) = called.pop() {
        pending.extend(bodies.get(&function).filter(|_| used.insert(function)));
        while let Some(block) = pending.pop() {
            for statement in block {
                pending.extend(statement.kind.blocks());
                match &statement.kind {
                    StatementKind::Bind(_, Expression::CallStatic { function, .. }) => {
                        called.push(*function)
                    }
                    StatementKind::Bind(_, Expression::CallDynamic { method, .. }) => {
                        call_method(*method, &mut called)
                    }
                    _ => {}
                }
            }
        }
    }
    program.functions.retain(|function| used.contains(&function.name));
    program
        .types
        .iter_mut()
        .for_each(|desc| desc.methods.retain(|(name, _)| methods.contains(name)));
}

/// Strips the members of types that no value has, and removes those that nothing names.
pub fn remove_unused_declarations(program: &mut Program) {
    let (mut allocated, mut globals) = (FxHashSet::default(), FxHashSet::default());
    program.for_each_block(|block| {
        for statement in block {
            match &statement.kind {
                StatementKind::Bind(_, Expression::New { type_id, .. }) => {
                    allocated.insert(*type_id)
                }
                StatementKind::Bind(_, Expression::Global(name)) => globals.insert(*name),
                _ => false,
            };
        }
    });
    program.globals.retain(|global| globals.contains(&global.name));
    let is_primitive = |desc: &TypeDesc| PrimitiveType::named(desc.name).is_some();
    let mut lost_methods = false;
    for desc in program
        .types
        .iter_mut()
        .filter(|desc| !is_primitive(desc) && !allocated.contains(&desc.name))
    {
        lost_methods |= !desc.methods.is_empty();
        (desc.fields, desc.methods) = Default::default();
    }
    if lost_methods {
        remove_unused_functions(program);
        return remove_unused_declarations(program);
    }
    let mut named = FxHashSet::default();
    program.for_each_type_mut(|used| {
        used.for_each_part_mut(&mut |part| {
            if let Type::Named(name) = part {
                named.insert(*name);
            }
        });
    });
    let leads_to_named = |desc: &&TypeDesc| {
        !is_primitive(desc) && desc.supertypes.iter().any(|name| named.contains(name))
    };
    let links: Vec<_> = program.types.iter().filter(leads_to_named).map(|desc| desc.name).collect();
    let is_listed = |name: &Symbol| program.types.iter().any(|desc| desc.supertypes.contains(name));
    named.extend(links.into_iter().filter(is_listed));
    program.types.retain_mut(|desc| {
        desc.supertypes.retain(|name| named.contains(name));
        let says_something =
            is_primitive(desc) && !(desc.supertypes.is_empty() && desc.methods.is_empty());
        says_something || named.contains(&desc.name) || allocated.contains(&desc.name)
    });
}
