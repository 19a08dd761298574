//! From a checked syntax tree to [`Code`].

use rustc_hash::FxHashMap;
use twinstep_core::Symbol;

use super::code::{
    Action, Body, Code, Continuation, Exit, Instruction, Operation, Origin, Place, Slot, Slots,
};
use super::types::{Shape, TypeIndex, Types};
use super::value::{Constant, Value};
use crate::faults::{Fault, Faults};
use crate::observe::error_variable;
use crate::syntax::{
    self, Block, Expression, FINAL, MAIN, Primitive, PrimitiveType, Program, Revision, Statement,
    StatementKind, Type, When, reachable,
};

pub fn compile(program: &Program, revision: Revision, faults: Faults) -> Code {
    let functions: FxHashMap<_, _> = program.functions.iter().map(|f| f.name).zip(0..).collect();
    let mut compiler = Compiler {
        code: Code {
            revision,
            types: Types::new(&program.types, &functions, faults),
            // In the order of `Value::NONE`, `Value::FALSE` and `Value::TRUE`.
            constants: vec![Primitive::None, Primitive::Bool(false), Primitive::Bool(true)],
            bodies: Vec::with_capacity(functions.len()),
            instructions: (0..program.statements).map(|_| None).collect(),
            main: functions[&MAIN],
        },
        globals: program.globals.iter().map(|global| (global.name, global.value)).collect(),
        functions,
        slots: FxHashMap::default(),
        whens: Vec::new(),
        faults,
    };
    for function in &program.functions {
        let parameters = function.params.iter().map(|(name, _)| *name).collect::<Vec<_>>();
        let origin = Origin::Function(function.name);
        let mut body = compiler.body(origin, &parameters, &function.result, &function.body);
        let types = &mut compiler.code.types;
        body.parameter_types =
            function.params.iter().map(|(_, declared)| types.resolve(declared)).collect();
        compiler.code.bodies.push(body);
    }
    while let Some(&(id, when)) =
        compiler.whens.get(compiler.code.bodies.len() - program.functions.len())
    {
        let parameters = when.variables().collect::<Vec<_>>();
        let body = compiler.body(Origin::When(id), &parameters, &when.result, &when.body);
        compiler.code.bodies.push(Body { cowns: (when.read.len(), when.write.len()), ..body });
    }
    compiler.find_finalizers();
    compiler.code
}

struct Compiler<'p> {
    code: Code,
    functions: FxHashMap<Symbol, u32>,
    globals: FxHashMap<Symbol, Primitive>,
    /// The variables of the body being compiled.
    slots: FxHashMap<Symbol, Slot>,
    /// Each `when` met so far, with its id. Their bodies are compiled after the functions.
    whens: Vec<(u32, &'p When)>,
    faults: Faults,
}

impl<'p> Compiler<'p> {
    fn body(
        &mut self,
        origin: Origin,
        parameters: &[Symbol],
        result: &Type,
        block: &'p Block,
    ) -> Body {
        let mut names = vec![error_variable()];
        names.extend(parameters);
        collect_bound(block, &mut names);
        names[1..].sort_by_cached_key(Symbol::to_string);
        names.dedup();
        self.slots.clear();
        self.slots.extend(names.iter().copied().zip(0..));

        let result = self.code.types.resolve(result);
        Body {
            origin,
            names,
            parameters: parameters.iter().map(|name| self.slots[name]).collect(),
            parameter_types: Default::default(),
            cowns: (0, 0),
            result,
            result_cown: self.code.types.intern(Shape::Cown(result)),
            result_reference: self.code.types.intern(Shape::Ref(result)),
            entry: self.block(block, Continuation::Empty),
        }
    }

    /// Compiles backwards, so that each statement knows what follows it. Returns the way in.
    fn block(&mut self, block: &'p Block, after: Continuation) -> Continuation {
        reachable(block).iter().rfold(after, |next, statement| self.statement(statement, next))
    }

    fn statement(&mut self, statement: &'p Statement, mut next: Continuation) -> Continuation {
        let line = statement.position.line;
        let action = match &statement.kind {
            StatementKind::Return(x) => {
                return Continuation::Exit(Exit::returning(self.slots[x], line));
            }
            StatementKind::Bind(x, expression) => {
                Action::Bind(self.slots[x], self.operation(statement, expression))
            }
            StatementKind::Drop(x) => Action::Drop(self.slots[x]),
            StatementKind::Cond(x, then, otherwise) => {
                let taken = self.block(then, next);
                next = self.block(otherwise, next);
                Action::Branch(self.slots[x], taken)
            }
            StatementKind::SetCondition(condition) => Action::SetCondition(*condition),
            StatementKind::Reraise(x) => Action::Reraise(self.slots[x]),
            StatementKind::Rethrow(x) => Action::Rethrow(self.slots[x]),
        };
        self.code.instructions[statement.id as usize] = Some(Instruction { line, next, action });
        Continuation::At(statement.id)
    }

    fn operation(&mut self, statement: &Statement, expression: &'p Expression) -> Operation {
        let line = statement.position.line;
        match expression {
            Expression::Global(name) => Operation::Global(self.literal(self.globals[name], line)),
            Expression::NewPrimitive(primitive) => {
                Operation::Literal(self.literal(*primitive, line))
            }
            Expression::New { place, type_id, fields } => {
                let place = match place {
                    syntax::Place::Stack => Place::Frame,
                    syntax::Place::Heap(neighbour) => Place::Beside(self.slots[neighbour]),
                    syntax::Place::Region(kind) => Place::Fresh(*kind),
                };
                let class = self.code.types.named(*type_id);
                Operation::New { place, class, operands: self.initializers(class, fields) }
            }
            Expression::Dup(y) => Operation::Dup(self.slots[y]),
            Expression::Ref { object, field } => Operation::Ref(self.slots[object], *field),
            Expression::Load(y) => Operation::Load(self.slots[y]),
            Expression::Store { reference, value } => {
                Operation::Store { reference: self.slots[reference], value: self.slots[value] }
            }
            Expression::TypeTest(tested, y) => {
                Operation::TypeTest(self.slots[y], self.code.types.resolve(tested))
            }
            Expression::CallStatic { function, arguments } => Operation::Call {
                body: self.functions[function],
                operands: self.distinct(arguments.iter().copied()),
            },
            Expression::CallDynamic { method, arguments } => Operation::Send {
                receiver: self.slots[&arguments[0]],
                method: *method,
                operands: self.distinct(arguments.iter().copied()),
            },
            Expression::Merge { into, from } => {
                Operation::Merge { into: self.slots[into], from: self.slots[from] }
            }
            Expression::Freeze(y) => Operation::Freeze(self.slots[y]),
            Expression::Extract(y) => Operation::Extract(self.slots[y]),
            Expression::When(when) => {
                let body = (self.functions.len() + self.whens.len()) as u32;
                self.whens.push((statement.id, when));
                Operation::When { body, operands: self.distinct(when.variables()) }
            }
            Expression::CheckBlock => Operation::CheckBlock,
            Expression::CheckFunc => Operation::CheckFunc,
        }
    }

    fn literal(&mut self, primitive: Primitive, line: u32) -> Value {
        match primitive {
            Primitive::None => Value::NONE,
            Primitive::Bool(value) => Value::from_bool(value),
            Primitive::Error(error) => Value::Error(error, line),
            Primitive::Number(kind, bits) => {
                let is_twin = |known: &Primitive| {
                    matches!(*known, Primitive::Number(other, word)
                        if other == kind && word as u32 == bits as u32)
                };
                if self.faults.has(Fault::PoolComparesLowWords)
                    && matches!(kind, PrimitiveType::I64 | PrimitiveType::U64)
                    && let Some(twin) = self.code.constants.iter().position(is_twin)
                {
                    return Value::Primitive(twin as Constant);
                }
                self.code.constants.push(primitive);
                Value::Primitive((self.code.constants.len() - 1) as Constant)
            }
        }
    }

    /// The slots of these variables, unless one repeats.
    fn distinct(&self, variables: impl Iterator<Item = Symbol>) -> Option<Slots> {
        let slots: Slots = variables.map(|name| self.slots[&name]).collect();
        let mut sorted = slots.clone();
        sorted.sort_unstable();
        sorted.windows(2).all(|pair| pair[0] != pair[1]).then_some(slots)
    }

    /// The slot that initializes each field of the class, if `given` names exactly its fields.
    fn initializers(&self, class: TypeIndex, given: &[(Symbol, Symbol)]) -> Option<Slots> {
        let class = self.code.class(class);
        if given.len() != class.fields.len() {
            return None;
        }
        let in_source_order = self.distinct(given.iter().map(|&(_, variable)| variable))?;
        let mut slots = in_source_order.clone();
        // No field is given twice, so each position is written once.
        for (&(field, _), slot) in given.iter().zip(in_source_order) {
            slots[class.field(field)? as usize] = slot;
        }
        if self.faults.has(Fault::WideNewKeepsSourceOrder) && given.len() > 8 {
            return Some(given.iter().map(|(_, variable)| self.slots[variable]).collect());
        }
        Some(slots)
    }

    fn find_finalizers(&mut self) {
        let Code { types, bodies, .. } = &mut self.code;
        for class in 0..types.classes.len() {
            let finalizer = types.classes[class].method(FINAL).filter(|&body| {
                match bodies[body as usize].parameter_types[..] {
                    [receiver] => {
                        types.passes(class as TypeIndex, receiver)
                            || self.faults.has(Fault::FinalizerTypeUnchecked)
                    }
                    _ => false,
                }
            });
            types.classes[class].finalizer = finalizer;
        }
    }
}

/// Appends the variables that `block` binds in its own frame.
fn collect_bound(block: &Block, names: &mut Vec<Symbol>) {
    for statement in block {
        match &statement.kind {
            StatementKind::Bind(x, _) => names.push(*x),
            StatementKind::Cond(_, then, otherwise) => {
                collect_bound(then, names);
                collect_bound(otherwise, names);
            }
            _ => {}
        }
    }
}
