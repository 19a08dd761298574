//! Compiles a transformer, once for each choice of type arguments, when it is first called.

use super::types::{Generics, Layout, TypeId, Types};
use crate::faults::Bug;
use crate::syntax::{
    Action, Base, Call, Flow, Form, Locator, Modifiers, Program, Quantity, Statement, Transformer,
};
use rustc_hash::FxHashMap;
use twinstep_core::{Switches, Symbol};

/// One step. `arguments` counts the operands of a call.
///
/// A loop is its start, its arguments, its call, the use of the result, and its end. The start goes
/// to the `end` if there is no element, and the use goes back to `again` if there is another.
#[derive(Clone, Copy)]
pub enum Op {
    Nat(u64),
    Bool(bool),
    Load(u32),
    Declare(u32, TypeId),
    Field(Symbol),
    Join(u32),
    Gather(u32, TypeId),
    Member(TypeId),
    Record(TypeId),
    Copy,
    Demote,
    /// `consume`, which only a destination may be.
    Sink {
        is_destination: bool,
    },
    Select,
    FilterStart {
        end: u32,
    },
    Test {
        arguments: u32,
        callee: u32,
    },
    Verdict {
        again: u32,
    },
    FilterEnd(Quantity),
    Flow {
        statement: u32,
        consumes: bool,
    },
    Split {
        arguments: u32,
        target: Target,
        end: u32,
    },
    Round {
        arguments: u32,
        target: Target,
    },
    Deliver {
        again: u32,
        consumes: bool,
    },
    FlowEnd {
        statement: u32,
    },
    Try {
        handler: u32,
    },
    Commit {
        statement: u32,
        end: u32,
    },
    Revert,
    Return,
    Halt,
}

#[derive(Clone, Copy)]
pub enum Target {
    Instance(u32),
    New(Constructor),
}

#[derive(Clone, Copy)]
pub struct Constructor {
    pub named: TypeId,
    pub base: TypeId,
    pub takes_fields: bool,
    pub is_unique: bool,
}

/// A transformer at some type arguments, or the main program.
#[derive(Default)]
pub struct Instance<'a> {
    pub transformer: Option<&'a Transformer>,
    type_arguments: Vec<TypeId>,
    /// The types of the parameters and then of the result, which take the first slots.
    pub inputs: Vec<TypeId>,
    pub is_too_large: bool,
    /// The variable in each slot.
    pub names: Vec<Symbol>,
    entry: Option<u32>,
}

pub struct Code<'a> {
    program: &'a Program,
    bugs: Switches<Bug>,
    /// Each instruction with its line.
    pub ops: Vec<(Op, u32)>,
    pub instances: Vec<Instance<'a>>,
    known: FxHashMap<(Symbol, Vec<TypeId>), u32>,
}

impl<'a> Code<'a> {
    pub fn new(program: &'a Program, bugs: Switches<Bug>) -> Self {
        let (ops, instances) = (Vec::with_capacity(128), vec![Instance::default()]);
        Self { program, bugs, ops, instances, known: FxHashMap::default() }
    }

    #[inline]
    pub fn entry(&mut self, instance: u32, types: &mut Types) -> u32 {
        let compiled = self.instances[instance as usize].entry;
        compiled.unwrap_or_else(|| self.compile(instance as usize, types))
    }

    fn compile(&mut self, instance: usize, types: &mut Types) -> u32 {
        let (entry, program) = (self.ops.len() as u32, self.program);
        let transformer = self.instances[instance].transformer;
        let type_arguments = self.instances[instance].type_arguments.clone();
        let parameters = transformer.map_or(&[][..], |t| &t.signature.type_parameters);
        let generics = Generics(parameters, &type_arguments);
        let (slots, names) = Default::default();
        let mut compiler = Compiler { code: self, types, generics, slots, names };
        if let Some(Transformer { signature, body }) = transformer {
            for (name, _) in signature.parameters.iter().chain([&signature.result]) {
                compiler.slot(*name);
            }
            compiler.block(body);
            compiler.emit(Op::Return, signature.at.line);
        } else {
            compiler.block(&program.main);
            compiler.emit(Op::Halt, 0);
        }
        self.instances[instance].names = compiler.names;
        self.instances[instance].entry = Some(entry);
        entry
    }

    fn instance(&mut self, name: Symbol, type_arguments: Vec<TypeId>, types: &mut Types) -> u32 {
        let key = if self.bugs.has(Bug::OneInstance) { Vec::new() } else { type_arguments.clone() };
        *self.known.entry((name, key)).or_insert_with(|| {
            let callee = self.program.transformer_named(name).expect("the parser checks names");
            let signature = &callee.signature;
            let generics = Generics(&signature.type_parameters, &type_arguments);
            let inputs = signature.parameters.iter().chain([&signature.result]);
            let inputs = inputs.map(|(_, ty)| types.resolve(self.program, &ty.base, generics));
            self.instances.push(Instance {
                transformer: Some(callee),
                inputs: inputs.collect(),
                is_too_large: type_arguments.iter().any(|ty| types[*ty].is_too_large()),
                type_arguments,
                ..Instance::default()
            });
            self.instances.len() as u32 - 1
        })
    }
}

struct Compiler<'a, 'b> {
    code: &'b mut Code<'a>,
    types: &'b mut Types,
    generics: Generics<'b>,
    slots: FxHashMap<Symbol, u32>,
    names: Vec<Symbol>,
}

impl Compiler<'_, '_> {
    fn emit(&mut self, op: Op, line: u32) -> usize {
        self.code.ops.push((op, line));
        self.code.ops.len() - 1
    }

    fn slot(&mut self, name: Symbol) -> u32 {
        *self.slots.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.names.len() as u32 - 1
        })
    }

    fn ty(&mut self, base: &Base) -> TypeId {
        self.types.resolve(self.code.program, base, self.generics)
    }

    fn block(&mut self, block: &[Statement]) {
        for Statement { at, id, action } in block {
            match action {
                Action::Flow(flow) => self.flow(flow, *id, at.line),
                Action::Revert => _ = self.emit(Op::Revert, at.line),
                Action::Try(body, handler) => {
                    let start = self.emit(Op::Halt, at.line);
                    self.block(body);
                    let commit = self.emit(Op::Halt, at.line);
                    self.block(handler);
                    let end = self.code.ops.len() as u32;
                    self.code.ops[start].0 = Op::Try { handler: commit as u32 + 1 };
                    self.code.ops[commit].0 = Op::Commit { statement: *id, end };
                }
            }
        }
    }

    fn flow(&mut self, flow: &Flow, statement: u32, line: u32) {
        let consumes = flow.destination.is_consume();
        if consumes {
            self.emit(Op::Sink { is_destination: true }, flow.destination.at.line);
        } else {
            self.locator(&flow.destination, false);
        }
        self.locator(&flow.source, false);
        let Some(call) = &flow.through else {
            self.emit(Op::Flow { statement, consumes }, line);
            return;
        };
        let start = self.emit(Op::Halt, line);
        let (arguments, target) = self.call(call);
        self.emit(Op::Round { arguments, target }, line);
        self.emit(Op::Deliver { again: start as u32 + 1, consumes }, line);
        let end = self.emit(Op::FlowEnd { statement }, line) as u32;
        self.code.ops[start].0 = Op::Split { arguments, target, end };
    }

    /// A member of a record, which moves as soon as it is evaluated.
    fn member(&mut self, member: &Locator, ty: TypeId) {
        self.locator(member, false);
        self.emit(Op::Member(ty), member.at.line);
    }

    /// Compiles the arguments, and returns their number with what is called.
    fn call(&mut self, call: &Call) -> (u32, Target) {
        let program = self.code.program;
        let type_arguments = call.type_arguments.iter().map(|base| self.ty(base)).collect();
        let target = match program.type_named(call.name).filter(|_| call.is_new) {
            Some(declared) => {
                let (named, base) = self.types.instantiate(program, call.name, type_arguments);
                let takes_fields = matches!(declared.base, Base::Record(..));
                let is_unique = declared.modifiers.has(Modifiers::UNIQUE);
                Target::New(Constructor { named, base, takes_fields, is_unique })
            }
            None => Target::Instance(self.code.instance(call.name, type_arguments, self.types)),
        };
        for (position, argument) in call.arguments.iter().enumerate() {
            match target {
                Target::New(new) => {
                    self.member(argument, self.types[new.base].fields()[position].1)
                }
                Target::Instance(_) => self.locator(argument, argument.is_fresh()),
            }
        }
        (call.arguments.len() as u32, target)
    }

    /// With `gathers`, a list literal becomes one stored value.
    fn locator(&mut self, locator: &Locator, gathers: bool) {
        let line = locator.at.line;
        match &locator.form {
            Form::Filter(base, ..) => self.locator(base, false),
            Form::Record(_, fields, members) => {
                for (member, (_, ty)) in
                    members.iter().zip(fields).take(members.len().saturating_sub(1))
                {
                    let ty = self.ty(&ty.base);
                    self.member(member, ty);
                }
                members.last().into_iter().for_each(|last| self.locator(last, false));
            }
            _ => locator.children().for_each(|child| self.locator(child, locator.is_list())),
        }
        let op = match &locator.form {
            Form::Nat(number) => Op::Nat(*number),
            Form::Bool(truth) => Op::Bool(*truth),
            Form::Variable(name) => Op::Load(self.slot(*name)),
            Form::Declare(name, base) => Op::Declare(self.slot(*name), self.ty(base)),
            Form::Field(_, name) => Op::Field(*name),
            Form::List(element, members) if gathers => {
                let layout = Layout::Table(self.ty(&element.base));
                Op::Gather(members.len() as u32, self.types.intern(layout, Vec::new()))
            }
            Form::List(_, members) => Op::Join(members.len() as u32),
            Form::Record(keys, fields, _) => {
                let fields = fields.iter().map(|(name, ty)| (*name, self.ty(&ty.base))).collect();
                Op::Record(self.types.intern(Layout::Record(fields), keys.clone()))
            }
            Form::Copy(_) => Op::Copy,
            Form::Demote(_) => Op::Demote,
            Form::Select(..) => Op::Select,
            Form::Consume => Op::Sink { is_destination: false },
            Form::Filter(_, quantity, call) => {
                let start = self.emit(Op::Halt, line);
                let (arguments, Target::Instance(callee)) = self.call(call) else {
                    unreachable!("the parser keeps `new` out of filters")
                };
                self.emit(Op::Test { arguments, callee }, line);
                let end = self.emit(Op::Verdict { again: start as u32 + 1 }, line) as u32 + 1;
                self.code.ops[start].0 = Op::FilterStart { end };
                Op::FilterEnd(*quantity)
            }
        };
        self.emit(op, line);
    }
}
