//! A tree to flat code, with every variable resolved to a slot.

use std::rc::Rc;

use twinstep_core::Symbol;

use super::code::{CALLER, Code, Formal, Function, Instruction, Op, Place};
use super::number;
use super::value::{Exports, Value};
use crate::check::Program;
use crate::faults::{Bug, Bugs};
use crate::names::Names;
use crate::observe::rule;
use crate::syntax::{Kind, Node, Parameter, Position, Primitive};

/// What a context asks of an expression.
#[derive(Clone, Copy)]
struct Want {
    address: bool,
    /// Whether a variable's value is wanted itself, not a duplicate.
    itself: bool,
}

const VALUE: Want = Want { address: false, itself: false };
const ADDRESS: Want = Want { address: true, itself: false };
const ITSELF: Want = Want { address: false, itself: true };

/// A function that is being compiled.
#[derive(Default)]
struct Scope {
    function: Function,
    locals: Names,
    /// The names of `function.captures`.
    captured: Names,
    /// The first local in reach: a module cannot see the definitions around it.
    horizon: usize,
    /// Where a `return` goes: the release of the innermost binding, or the caller.
    unwind: u32,
}

struct Compiler {
    code: Code,
    scope: Scope,
    enclosing: Vec<Scope>,
    bugs: Bugs,
}

pub fn compile(program: &Program, bugs: Bugs) -> Code {
    let (code, scope, enclosing) = Default::default();
    let mut this = Compiler { code, scope, enclosing, bugs };
    // The main thread's own frame belongs to function 0, which captures nothing.
    this.code.functions.push(Function::default());
    this.definitions(&program.folded);
    let at = program.entry.as_ref().map(|call| call.at).unwrap_or_default();
    this.emit(Op::Start { has_main: program.entry.is_some() }, rule::START, at);
    program.entry.iter().for_each(|call| this.expression(call, VALUE));
    this.emit(Op::Teardown, rule::TEARDOWN, at);
    this.emit(Op::LeakCheck, rule::LEAK_CHECK, at);
    this.thread_jumps();
    this.code
}

impl Scope {
    fn slot(&self, name: Symbol) -> Option<usize> {
        self.locals.position(name).filter(|&slot| slot >= self.horizon)
    }
}

fn resolve(name: Symbol, scope: &mut Scope, enclosing: &mut [Scope]) -> Option<Place> {
    if let Some(slot) = scope.slot(name) {
        return Some(Place::Local(slot as u32));
    }
    if let Some(index) = scope.captured.position(name) {
        return Some(Place::Captured(index as u32));
    }
    let outside = enclosing.split_last_mut().and_then(|(next, rest)| resolve(name, next, rest));
    scope.function.is_open |= outside.is_none();
    scope.function.captures.push((name, outside?));
    Some(Place::Captured(scope.captured.push(name, ()) as u32))
}

impl Compiler {
    fn here(&self) -> u32 {
        self.code.instructions.len() as u32
    }

    fn emit(&mut self, op: Op, rule: &'static str, at: Position) -> &mut Instruction {
        let next = self.here() + 1;
        self.code.instructions.push_mut(Instruction { op, next, addressed: false, rule, at })
    }

    fn jump(&mut self, target: u32) -> u32 {
        self.emit(Op::Jump, "", Position::default()).next = target;
        self.here() - 1
    }

    /// Points a jump, or a branch's false side, at the next instruction.
    fn land(&mut self, from: u32) {
        let here = self.here();
        let instruction = &mut self.code.instructions[from as usize];
        match &mut instruction.op {
            Op::Branch(otherwise) => *otherwise = here,
            _ => instruction.next = here,
        }
    }

    fn thread_jumps(&mut self) {
        let Code { instructions, functions } = &mut self.code;
        let destination = |instructions: &[Instruction], mut target: u32| {
            while let Some(Instruction { op: Op::Jump, next, .. }) =
                instructions.get(target as usize)
            {
                target = *next;
            }
            target
        };
        for index in (0..instructions.len()).rev() {
            instructions[index].next = destination(instructions, instructions[index].next);
            if let Op::Branch(otherwise) = instructions[index].op {
                instructions[index].op = Op::Branch(destination(instructions, otherwise));
            }
        }
        for function in functions {
            function.entry = destination(instructions, function.entry);
        }
    }

    fn declared(&mut self, name: Symbol) -> Place {
        resolve(name, &mut self.scope, &mut []).expect("definitions are declared first")
    }

    fn definitions(&mut self, list: &Node) {
        let mut cells = Vec::new();
        for definition in &list.children {
            for name in definition.declared_names() {
                let slot =
                    self.scope.slot(*name).unwrap_or_else(|| self.scope.locals.push(*name, ()));
                cells.push((*name, slot as u32));
            }
        }
        self.emit(Op::Declare(cells), rule::DECLARE, list.at);
        list.children.iter().for_each(|definition| self.definition(definition));
    }

    fn definition(&mut self, definition: &Node) {
        let (op, rule) = match &definition.kind {
            Kind::Function(name) => {
                self.expression(&definition.children[0], VALUE);
                (Op::DefineFunction(self.declared(*name)), rule::FUNCTION)
            }
            Kind::Global(global) => {
                self.expression(&definition.children[0], VALUE);
                (Op::DefineGlobal(self.declared(global.name)), rule::GLOBAL)
            }
            Kind::Import(names) => {
                self.expression(&definition.children[0], ADDRESS);
                let cells = names.iter().map(|&name| (name, self.declared(name)));
                (Op::Import(cells.collect()), rule::IMPORT)
            }
            Kind::Module(name, exports) => {
                let (cell, first) = (self.declared(*name), self.scope.locals.len());
                let horizon = std::mem::replace(&mut self.scope.horizon, first);
                self.definitions(definition);
                let index = |name: &Symbol| Some((*name, (self.scope.slot(*name)? - first) as u32));
                let members: Option<_> = exports.iter().map(index).collect();
                let exports =
                    members.map(|members| Rc::new(Exports { listed: exports.clone(), members }));
                self.scope.horizon = horizon;
                self.scope.locals.truncate(first);
                (Op::Module { cell, first: first as u32, exports }, rule::MODULE)
            }
            _ => return,
        };
        self.emit(op, rule, definition.at);
    }

    /// Compiles `body` out of line, and returns the function's index.
    fn function(&mut self, mut function: Function, body: impl FnOnce(&mut Self)) -> u32 {
        let skip = self.jump(0);
        function.entry = self.here();
        let mut locals = Names::default();
        for formal in &function.parameters {
            locals.push(formal.name, ());
        }
        for formal in &mut function.parameters {
            formal.denotes = locals.position(formal.name).unwrap_or_default();
        }
        let inner = Scope { function, locals, unwind: CALLER, ..Scope::default() };
        self.enclosing.push(std::mem::replace(&mut self.scope, inner));
        body(self);
        self.jump(CALLER);
        self.land(skip);
        let outer = self.enclosing.pop().unwrap_or_default();
        self.code.functions.push(std::mem::replace(&mut self.scope, outer).function);
        self.code.functions.len() as u32 - 1
    }

    fn bind(&mut self, bound: &Parameter, initializer: &Node) {
        self.expression(initializer, ADDRESS);
        self.emit(Op::Bind(bound.mode, bound.name), rule::bind(bound.mode), initializer.at);
        self.scope.locals.push(bound.name, ());
    }

    fn branch(&mut self, node: &Node, rule: &'static str) -> u32 {
        self.expression(&node.children[0], VALUE);
        self.emit(Op::Branch(0), rule, node.at);
        self.here() - 1
    }

    fn block(&mut self, statements: &[Node]) {
        let (unwind, mut bindings) = (self.scope.unwind, Vec::new());
        for statement in statements {
            let Kind::Bind(bound) = &statement.kind else {
                self.statement(statement);
                continue;
            };
            self.bind(bound, &statement.children[0]);
            bindings.push(statement.at);
            // A second copy of the release, which every `return` in its scope shares.
            let (skip, outer) = (self.jump(0), self.scope.unwind);
            self.scope.unwind = self.here();
            self.emit(Op::Release, rule::RELEASE, statement.at).next = outer;
            self.land(skip);
        }
        self.scope.locals.truncate(self.scope.locals.len() - bindings.len());
        for at in bindings.into_iter().rev() {
            self.emit(Op::Release, rule::RELEASE, at);
        }
        self.scope.unwind = unwind;
    }

    fn statement(&mut self, statement: &Node) {
        let parts = &statement.children;
        let returned = Want { address: self.scope.function.returns_address, itself: false };
        let (op, rule, wants): (_, _, &[_]) = match statement.kind {
            Kind::If => {
                let mut open = self.branch(statement, rule::IF);
                self.statement(&parts[1]);
                if let Some(otherwise) = parts.get(2) {
                    let skip = self.jump(0);
                    self.land(std::mem::replace(&mut open, skip));
                    self.statement(otherwise);
                }
                return self.land(open);
            }
            Kind::While => {
                let (top, unwind) = (self.here(), self.scope.unwind);
                let exit = self.branch(statement, rule::WHILE);
                if self.bugs.has(Bug::ReturnInWhile) {
                    self.scope.unwind = top;
                }
                self.statement(&parts[1]);
                self.scope.unwind = unwind;
                self.jump(top);
                return self.land(exit);
            }
            Kind::Write
                if self.bugs.has(Bug::ConditionalTargetIsAValue)
                    && matches!(parts[1].kind, Kind::Conditional) =>
            {
                (Op::Write, rule::WRITE, &[VALUE, VALUE])
            }
            Kind::Write => (Op::Write, rule::WRITE, &[VALUE, ADDRESS]),
            Kind::Transfer => (Op::Transfer, rule::TRANSFER, &[ITSELF, VALUE, ITSELF]),
            Kind::Discard => (Op::Discard, rule::DISCARD, &[VALUE]),
            Kind::Delete => (Op::Delete, rule::DELETE, &[VALUE]),
            Kind::Assert => (Op::Assert, rule::ASSERT, &[VALUE]),
            Kind::Return => (Op::Return, rule::RETURN, &[returned]),
            _ => return self.block(parts),
        };
        parts.iter().zip(wants).for_each(|(part, want)| self.expression(part, *want));
        let unwind = self.scope.unwind;
        let instruction = self.emit(op, rule, statement.at);
        if matches!(instruction.op, Op::Return) {
            instruction.next = unwind;
        }
    }

    /// Compiles the first operand for `first`, and the others for `rest`.
    fn operands(&mut self, node: &Node, first: Want, rest: Want) {
        for (index, operand) in node.children.iter().enumerate() {
            self.expression(operand, if index == 0 { first } else { rest });
        }
    }

    fn expression(&mut self, node: &Node, want: Want) {
        let (at, parts) = (node.at, &node.children);
        let (op, rule) = match &node.kind {
            Kind::Variable(name) => {
                let op = match resolve(*name, &mut self.scope, &mut self.enclosing) {
                    None => Op::Undefined,
                    Some(place) if want.address => Op::Address(place),
                    Some(place) if want.itself => Op::Peek(place),
                    Some(place) => Op::Load(place),
                };
                (op, rule::VARIABLE)
            }
            Kind::Lambda(signature) => {
                let formal = |&Parameter { name, mode, .. }| Formal { name, mode, denotes: 0 };
                let (parameters, returns_address) =
                    (signature.parameters.iter().map(formal).collect(), signature.returns_address);
                let returns_address = returns_address
                    || self.bugs.has(Bug::LambdaInheritsAddressReturn)
                        && self.scope.function.returns_address;
                let function = Function { at, parameters, returns_address, ..Function::default() };
                (
                    Op::Lambda(self.function(function, |this| this.statement(&parts[0]))),
                    rule::LAMBDA,
                )
            }
            Kind::Spawn => {
                let function = self.function(Function::default(), |this| {
                    this.expression(&parts[0], VALUE);
                    this.emit(Op::Exit, rule::EXIT, at);
                });
                (Op::Spawn(function), rule::SPAWN)
            }
            Kind::Call => {
                self.expression(&parts[0], Want { address: false, ..want });
                self.emit(Op::Callee, rule::CALLEE, at);
                parts[1..].iter().for_each(|argument| self.expression(argument, ADDRESS));
                self.emit(Op::Call(parts.len() as u32 - 1), rule::CALL, at);
                (Op::Leave, rule::LEAVE)
            }
            Kind::Conditional => {
                let otherwise = self.branch(node, rule::CHOOSE);
                self.expression(&parts[1], want);
                let skip = self.jump(0);
                self.land(otherwise);
                let forgets = self.bugs.has(Bug::ElseForgetsContext);
                self.expression(&parts[2], Want { itself: want.itself && !forgets, ..want });
                self.land(skip);
                (Op::Pass, rule::CONDITIONAL)
            }
            Kind::BindIn(bound) => {
                self.bind(bound, &parts[0]);
                self.expression(&parts[1], want);
                self.scope.locals.truncate(self.scope.locals.len() - 1);
                (Op::ReleaseAndPass, rule::RELEASE)
            }
            _ => {
                let (op, rule, first) = operation(node, want);
                self.operands(node, first, if matches!(op, Op::Of) { want } else { VALUE });
                (op, rule)
            }
        };
        self.emit(op, rule, at).addressed = want.address;
    }
}

/// An expression that runs its operands and then acts: its op, its rule and its first context.
fn operation(node: &Node, want: Want) -> (Op, &'static str, Want) {
    let literal = |value| (Op::Constant(value), rule::LITERAL, VALUE);
    match &node.kind {
        Kind::Integer(integer) => literal(number::from_ratio(integer.clone().into())),
        Kind::Quotient(quotient) => literal(number::from_ratio((**quotient).clone())),
        Kind::Boolean(truth) => literal(Value::truth(*truth)),
        &Kind::Primitive(primitive) => match (primitive, node.children.len()) {
            (Primitive::Permission | Primitive::Upgrade, _) => {
                (Op::Unary(primitive), primitive.rule(), ITSELF)
            }
            (_, 0) => (Op::Null, primitive.rule(), VALUE),
            (_, 1) => (Op::Unary(primitive), primitive.rule(), VALUE),
            _ => (Op::Binary(primitive), primitive.rule(), VALUE),
        },
        Kind::Tuple => (Op::Tuple(node.children.len() as u32), rule::TUPLE, VALUE),
        Kind::Array => (Op::Array, rule::ARRAY, VALUE),
        Kind::Index => (Op::Index, rule::INDEX, Want { address: true, ..want }),
        Kind::Member(name) => (Op::Member(*name), rule::MEMBER, ADDRESS),
        Kind::Dereference => (Op::Dereference, rule::DEREFERENCE, Want { address: false, ..want }),
        Kind::AddressOf => (Op::AddressOf, rule::ADDRESS_OF, ADDRESS),
        Kind::Of => (Op::Of, rule::OF, VALUE),
        Kind::Wait => (Op::Wait, rule::WAIT, VALUE),
        _ => unreachable!("it is not an expression"),
    }
}
