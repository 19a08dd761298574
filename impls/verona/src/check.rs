//! What must hold before a program runs. Takes time linear in the program.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use twinstep_core::{Rejection, Symbol};

use crate::syntax::*;

type Checked<T = ()> = Result<T, Rejection>;

/// Checks `program` under `revision`, which need not be the one that it was written for.
///
/// # Errors
/// The first thing that keeps that revision's machines from running it.
pub fn check(program: &Program, revision: Revision) -> Checked {
    let checker = Checker {
        revision,
        types: distinct("type", program.types.iter().map(|desc| (desc.name, desc.position)))?,
        globals: distinct(
            "global",
            program.globals.iter().map(|global| (global.name, global.position)),
        )?,
        functions: distinct(
            "function",
            program.functions.iter().map(|function| (function.name, function.position)),
        )?,
    };
    program.types.iter().try_for_each(|desc| checker.type_desc(desc))?;
    for global in &program.globals {
        checker.only_in(Revision::April08, "`global`", global.position)?;
    }
    program.functions.iter().try_for_each(|function| checker.function(function))?;
    match program.function(MAIN) {
        None => reject(Position { line: 1, column: 1 }, "there is no function `main`"),
        Some(main) if !main.params.is_empty() => {
            reject(main.position, "`main` takes no parameters")
        }
        Some(_) => Ok(()),
    }
}

fn distinct(
    what: &str,
    names: impl Iterator<Item = (Symbol, Position)>,
) -> Checked<FxHashSet<Symbol>> {
    let mut seen = FxHashSet::default();
    for (name, position) in names {
        if !seen.insert(name) {
            return reject(position, format!("the {what} `{name}` appears twice"));
        }
    }
    Ok(seen)
}

fn distinct_keys<T>(what: &str, pairs: &[(Symbol, T)], position: Position) -> Checked {
    if pairs.len() < 2 {
        return Ok(());
    }
    distinct(what, pairs.iter().map(|(name, _)| (*name, position))).map(drop)
}

fn declared(what: &str, names: &FxHashSet<Symbol>, name: Symbol, position: Position) -> Checked {
    if names.contains(&name) {
        Ok(())
    } else {
        reject(position, format!("unknown {what} `{name}`"))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Binding {
    Never,
    Bound,
    Consumed { line: u32 },
    OnSomePaths { line: u32 },
}

/// The variables of one frame, with a log that lets a branch be undone.
#[derive(Default)]
struct Scope {
    bindings: FxHashMap<Symbol, Binding>,
    log: Vec<(Symbol, Binding)>,
}

impl Scope {
    fn get(&self, name: Symbol) -> Binding {
        self.bindings.get(&name).copied().unwrap_or(Binding::Never)
    }

    fn set(&mut self, name: Symbol, binding: Binding) {
        let before = self.bindings.insert(name, binding).unwrap_or(Binding::Never);
        self.log.push((name, before));
    }

    /// Goes back to when the log had this length. Returns what the undone changes had come to.
    fn undo(&mut self, length: usize) -> FxHashMap<Symbol, Binding> {
        let mut changes = FxHashMap::default();
        for (name, before) in self.log.drain(length..).rev() {
            changes
                .entry(name)
                .or_insert(self.bindings.insert(name, before).unwrap_or(Binding::Never));
        }
        changes
    }

    /// Says what is wrong, unless `name` is bound or free as wanted.
    fn complaint(&self, name: Symbol, want_bound: bool) -> Option<String> {
        match (self.get(name), want_bound) {
            (Binding::Bound, true) | (Binding::Never | Binding::Consumed { .. }, false) => None,
            (Binding::Bound, false) => Some(format!("`{name}` is already bound")),
            (Binding::Never, true) => Some(format!("`{name}` is not bound")),
            (Binding::Consumed { line }, true) => {
                Some(format!("`{name}` was consumed on line {line}"))
            }
            (Binding::OnSomePaths { line }, _) => Some(format!(
                "`{name}` is bound on only some paths through the `cond` on line {line}"
            )),
        }
    }
}

struct Checker {
    revision: Revision,
    types: FxHashSet<Symbol>,
    globals: FxHashSet<Symbol>,
    functions: FxHashSet<Symbol>,
}

impl Checker {
    fn only_in(&self, revision: Revision, what: &str, position: Position) -> Checked {
        if self.revision == revision {
            return Ok(());
        }
        reject(position, format!("revision {} has no {what}", self.revision))
    }

    fn primitive(&self, primitive: PrimitiveType, position: Position) -> Checked {
        match primitive {
            PrimitiveType::None => self.only_in(Revision::April08, "`None`", position),
            PrimitiveType::Error => self.only_in(Revision::April08, "`Error`", position),
            _ => Ok(()),
        }
    }

    fn type_use(&self, used: &Type, position: Position) -> Checked {
        let (construct, inner) = match used {
            Type::Primitive(primitive) => return self.primitive(*primitive, position),
            Type::Named(name) => return declared("type", &self.types, *name, position),
            Type::Ref(inner) if !matches!(**inner, Type::Ref(_)) => {
                return self.type_use(inner, position);
            }
            Type::Ref(inner) => ("`Ref Ref`", inner),
            Type::Cown(inner) => ("`Cown`", inner),
            Type::Raise(inner) => ("`Raise`", inner),
            Type::Throw(inner) => ("`Throw`", inner),
            Type::Union(left, right) => {
                self.type_use(left, position)?;
                ("unions", right)
            }
        };
        self.only_in(Revision::April08, construct, position)?;
        self.type_use(inner, position)
    }

    fn object_type(&self, name: Symbol, role: &str, position: Position) -> Checked {
        if PrimitiveType::named(name).is_some() {
            return reject(position, format!("the primitive type `{name}` cannot be {role}"));
        }
        declared("type", &self.types, name, position)
    }

    fn type_desc(&self, desc: &TypeDesc) -> Checked {
        let position = desc.position;
        if let Some(primitive) = PrimitiveType::named(desc.name) {
            self.primitive(primitive, position)?;
            if !desc.fields.is_empty() {
                return reject(
                    position,
                    format!("the primitive type `{}` cannot have fields", desc.name),
                );
            }
        }
        distinct("supertype", desc.supertypes.iter().map(|name| (*name, position)))?;
        distinct_keys("field", &desc.fields, position)?;
        distinct_keys("method", &desc.methods, position)?;
        desc.supertypes
            .iter()
            .try_for_each(|name| self.object_type(*name, "a supertype", position))?;
        for (name, field_type) in &desc.fields {
            self.type_use(field_type, position)?;
            if matches!(field_type, Type::Raise(_) | Type::Throw(_)) {
                return reject(
                    position,
                    format!("the field `{name}` has a `Raise` or `Throw` type (wf_fieldtypes)"),
                );
            }
        }
        desc.methods.iter().try_for_each(|(_, function)| {
            declared("function", &self.functions, *function, position)
        })
    }

    fn function(&self, function: &Function) -> Checked {
        let position = function.position;
        distinct_keys("parameter", &function.params, position)?;
        function
            .params
            .iter()
            .try_for_each(|(_, param_type)| self.type_use(param_type, position))?;
        self.type_use(&function.result, position)?;
        self.body(&function.body, function.params.iter().map(|(name, _)| *name), position)
    }

    fn body(
        &self,
        body: &Block,
        bound: impl Iterator<Item = Symbol>,
        position: Position,
    ) -> Checked {
        let mut scope = Scope::default();
        bound.for_each(|name| scope.set(name, Binding::Bound));
        if self.block(body, &mut scope)? {
            reject(position, "this body can end without `return`")
        } else {
            Ok(())
        }
    }

    /// Returns whether control can reach the end of the block.
    fn block(&self, block: &Block, scope: &mut Scope) -> Checked<bool> {
        let mut reachable = true;
        for statement in block {
            if reachable {
                reachable = self.statement(statement, scope)?;
            } else {
                self.dead_statement(statement)?;
            }
        }
        Ok(reachable)
    }

    /// No variable is bound after a `return`, so there only the other names are checked.
    fn dead_statement(&self, statement: &Statement) -> Checked {
        match &statement.kind {
            StatementKind::Bind(_, expression) => self.expression(expression, statement.position),
            kind => kind.blocks().flatten().try_for_each(|inner| self.dead_statement(inner)),
        }
    }

    fn statement(&self, statement: &Statement, scope: &mut Scope) -> Checked<bool> {
        let position = statement.position;
        let mut complaint = None;
        let mut consumed = SmallVec::<[Symbol; 8]>::new();
        statement.kind.for_each_operand(self.revision, |name, consumes| {
            complaint = complaint.take().or_else(|| scope.complaint(name, true));
            consumed.extend(consumes.then_some(name));
        });
        if let StatementKind::Bind(x, expression) = &statement.kind {
            self.expression(expression, position)?;
            complaint = complaint.or_else(|| scope.complaint(*x, false));
        }
        if let Some(complaint) = complaint {
            return reject(position, complaint);
        }
        consumed
            .into_iter()
            .for_each(|name| scope.set(name, Binding::Consumed { line: position.line }));
        match &statement.kind {
            StatementKind::Bind(x, _) => scope.set(*x, Binding::Bound),
            StatementKind::Return(_) => return Ok(false),
            StatementKind::Cond(_, then, otherwise) => {
                return self.branches([then, otherwise], scope, position.line);
            }
            StatementKind::Reraise(_) => self.only_in(Revision::April08, "`reraise`", position)?,
            StatementKind::Rethrow(_) => self.only_in(Revision::April08, "`rethrow`", position)?,
            StatementKind::Drop(_) | StatementKind::SetCondition(_) => {}
        }
        Ok(true)
    }

    fn branches(&self, branches: [&Block; 2], scope: &mut Scope, line: u32) -> Checked<bool> {
        let start = scope.log.len();
        let mut endings = Vec::new();
        for branch in branches {
            let continues = self.block(branch, scope)?;
            let changes = scope.undo(start);
            endings.extend(continues.then_some(changes));
        }
        let (Some(first), Some(last)) = (endings.first(), endings.last()) else { return Ok(false) };
        for &name in first.keys().chain(last.keys().filter(|name| !first.contains_key(name))) {
            let [left, right] =
                [first, last].map(|changes| changes.get(&name).copied().unwrap_or(scope.get(name)));
            let is_free = |binding| matches!(binding, Binding::Never | Binding::Consumed { .. });
            let agree = left == right || (is_free(left) && is_free(right));
            scope.set(name, if agree { left } else { Binding::OnSomePaths { line } });
        }
        Ok(true)
    }

    fn expression(&self, expression: &Expression, position: Position) -> Checked {
        match expression {
            Expression::Global(name) => {
                self.only_in(Revision::April08, "`global`", position)?;
                declared("global", &self.globals, *name, position)
            }
            Expression::NewPrimitive(literal) => self.primitive(literal.primitive_type(), position),
            Expression::New { type_id, fields, .. } => {
                self.object_type(*type_id, "allocated", position)?;
                distinct_keys("field", fields, position)
            }
            Expression::TypeTest(tested, _) => self.type_use(tested, position),
            Expression::CallStatic { function, .. } => {
                declared("function", &self.functions, *function, position)
            }
            Expression::CallDynamic { method, arguments } if arguments.is_empty() => {
                reject(position, format!("the call of the method `{method}` has no receiver"))
            }
            Expression::When(when) => {
                self.only_in(Revision::April08, "`when`", position)?;
                self.type_use(&when.result, position)?;
                self.body(&when.body, when.variables(), position)
            }
            Expression::CheckBlock => self.only_in(Revision::March31, "`checkblock`", position),
            Expression::CheckFunc => self.only_in(Revision::March31, "`checkfunc`", position),
            _ => Ok(()),
        }
    }
}
