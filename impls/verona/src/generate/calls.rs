//! Actions that write functions and call them. A function is written where it is first called, so
//! the model knows its arguments.

use smallvec::SmallVec;
use twinstep_core::Symbol;

use super::builder::{Builder, Callable, ERROR, Frame, Variable, numbered};
use super::heap::{Location, Refusal, Value, Verdict};
use super::objects::{Filling, Site};
use super::style::Dialect;
use super::types::{CLASSES, Slot, TypeSet};
use crate::syntax::*;

/// A method that no type has.
const ABSENT: Symbol = Symbol::short("absent");

type Arguments = SmallVec<[Variable; 4]>;

/// A function just written, and how the model expects its call to end.
struct Callee {
    name: Symbol,
    value: Value,
    condition: Condition,
}

fn names(arguments: &[Variable]) -> Vec<Symbol> {
    arguments.iter().map(|argument| argument.name).collect()
}

impl Builder<'_> {
    fn more_arguments(&mut self, arguments: &mut Arguments) {
        let count = if self.dice.one_in(16) { self.size(10) } else { self.dice.below(4) };
        for _ in 0..count {
            let argument = self.choose_where(|_, _| true);
            arguments.extend(argument.map(|argument| self.give(argument)));
        }
    }

    pub fn call_static(&mut self) -> Option<()> {
        let mut arguments = Arguments::new();
        self.more_arguments(&mut arguments);
        let count = self.dice.between(1, 6);
        let callee = self.write_function(&arguments, |this| this.actions(count));
        self.complete_call(
            Expression::CallStatic { function: callee.name, arguments: names(&arguments) },
            &callee,
        );
        Some(())
    }

    /// Hands an object of this frame to a function that stores into it.
    pub fn lend(&mut self) -> Option<()> {
        let local = self.allocate(Site::Frame, Filling::Plain);
        self.frame.find(local.name)?;
        let mut arguments = Arguments::from_slice(&[self.give_copy(local)]);
        self.more_arguments(&mut arguments);
        let callee = self.write_function(&arguments, |this| {
            let borrowed = this.frame.variables[0];
            let site = if this.style.errors && this.dice.one_in(2) {
                Site::Frame
            } else {
                Site::FreshRegion
            };
            let value = this.keeping(borrowed, |this| this.allocate(site, Filling::Mixed));
            if this.frame.find(value.name).is_some() {
                this.store_in_first_field(borrowed, value);
            }
        });
        self.complete_call(
            Expression::CallStatic { function: callee.name, arguments: names(&arguments) },
            &callee,
        );
        Some(())
    }

    /// Calls within calls, each handing on some of what it was given.
    pub fn call_chain(&mut self) -> Option<()> {
        let depth = self.size(20);
        self.descend(depth);
        Some(())
    }

    fn descend(&mut self, depth: usize) {
        if depth == 0 {
            return self.improvise(2);
        }
        if self.dice.one_in(3) {
            self.allocate(Site::Frame, Filling::Mixed);
        }
        let mut arguments = Arguments::new();
        for _ in 0..2 {
            let argument = self.choose_where(|_, _| true);
            arguments.extend(argument.map(|argument| self.give(argument)));
        }
        let callee = self.write_function(&arguments, |this| this.descend(depth - 1));
        self.complete_call(
            Expression::CallStatic { function: callee.name, arguments: names(&arguments) },
            &callee,
        );
    }

    /// The declaration of the type of a value, if the model knows it.
    fn declaration_of(&self, value: Value) -> Option<usize> {
        let name = match value {
            Value::Object(object) => CLASSES[self.heap.objects[object].class?],
            Value::Primitive(primitive) => primitive.primitive_type().name(),
            _ => return None,
        };
        self.program.types.iter().position(|desc| desc.name == name)
    }

    /// Methods are numbered within their type, so that one name means different functions.
    fn add_method(&mut self, declaration: usize, function: Symbol) -> Symbol {
        let methods = &mut self.program.types[declaration].methods;
        let name = numbered(b'm', methods.iter().filter(|(name, _)| *name != FINAL).count());
        methods.push((name, function));
        name
    }

    pub fn call_method(&mut self) -> Option<()> {
        let receiver =
            self.choose_where(|_, value| matches!(value, Value::Object(_) | Value::Primitive(_)))?;
        let declaration = self.declaration_of(receiver.value)?;
        let mut arguments = Arguments::from_slice(&[self.give(receiver)]);
        self.more_arguments(&mut arguments);
        let count = self.dice.between(1, 4);
        let callee = self.write_function(&arguments, |this| this.actions(count));
        let method = self.add_method(declaration, callee.name);
        self.complete_call(
            Expression::CallDynamic { method, arguments: names(&arguments) },
            &callee,
        );
        Some(())
    }

    /// Calls an earlier function on other arguments. The model does not follow what that does.
    pub fn call_again(&mut self) -> Option<()> {
        let index = self.dice.below(self.callables.len());
        let Callable { name: function, ref params, statements } = *self.callables.get(index)?;
        let params = params.clone();
        let passes = |this: &Self, param| {
            this.frame
                .variables
                .iter()
                .any(|variable| this.heap.type_of(variable.value).passes(param))
        };
        if !params.iter().all(|&param| passes(self, param)) {
            return None;
        }
        let mut arguments = Arguments::new();
        for param in params {
            let argument = self.choose_where(|heap, value| heap.type_of(value).passes(param));
            arguments.push(match argument {
                Some(argument) => self.give_copy(argument),
                None => self.filler(Slot::Any),
            });
        }
        self.statements += statements;
        let result =
            self.bind(Expression::CallStatic { function, arguments: names(&arguments) }, ERROR);
        self.set_condition(Condition::Return);
        self.discard(result);
        self.frame.forget(result.name);
        Some(())
    }

    /// One function, run on objects of several classes: each of its statements meets several
    /// layouts and several implementations of a method.
    pub fn call_on_several(&mut self) -> Option<()> {
        const WHICH: Symbol = Symbol::short("which");
        let implements = |desc: &TypeDesc| desc.methods.iter().any(|(name, _)| *name == WHICH);
        let dispatches = self.dice.one_in(2);
        for class in 1..CLASSES.len() {
            if dispatches && !implements(&self.program.types[class]) {
                let function = self
                    .trivial_function(vec![(numbered(b'p', 0), TypeSet::class(class).to_type())]);
                self.program.types[class].methods.push((WHICH, function));
            }
        }
        let mut frame = Frame::new(self.style.reuses_names);
        let (name, object) = (frame.fresh_name(), self.heap.add_object(None, Location::Unknown));
        let node = frame.declare(name, Value::Object(object));
        let frame = self.in_frame(frame, |this| {
            if dispatches {
                let arguments = vec![this.give_copy(node).name];
                this.bind(
                    Expression::CallDynamic { method: WHICH, arguments },
                    Value::Primitive(Primitive::Bool(true)),
                );
            } else {
                this.load_from(node);
            }
            if this.dice.one_in(2) {
                this.test_type();
            }
            let result = this.filler(Slot::Any);
            this.leave(result);
        });
        let function = self.add_function(
            vec![(name, TypeSet::NODE.to_type())],
            TypeSet::ANY.to_type(),
            frame.block,
        );
        for _ in 0..self.dice.between(2, 3) {
            let existing = self.choose(|heap, value| match value {
                Value::Object(object) => heap.objects[object].class.filter(|&class| class > 0),
                _ => None,
            });
            let receiver = existing
                .filter(|_| self.dice.one_in(2))
                .unwrap_or_else(|| self.allocate(Site::FreshRegion, Filling::Mixed));
            if self.frame.find(receiver.name).is_some() {
                let arguments = vec![self.give(receiver).name];
                let result = self.bind(
                    Expression::CallStatic { function, arguments },
                    Value::Unknown(TypeSet::ANY),
                );
                self.drop(result);
            }
        }
        self.set_condition(Condition::Return);
        Some(())
    }

    fn write_function(&mut self, arguments: &[Variable], body: impl FnOnce(&mut Self)) -> Callee {
        let mut frame = Frame::new(self.style.reuses_names);
        let (mut params, mut param_types) = (Vec::new(), SmallVec::new());
        for argument in arguments {
            let name = frame.fresh_name();
            frame.declare(name, argument.value);
            let declared = self.some_type_of(argument.value);
            params.push((name, self.written(declared)));
            param_types.push(declared);
        }
        let before = self.statements;
        let frame = self.in_frame(frame, |this| {
            body(this);
            this.finish_function();
        });
        let (result, value, condition) = self.result_of(&frame, self.outer.len() + 1);
        let name = self.add_function(params, result, frame.block);
        if self.finalizing.is_none() {
            self.callables.push(Callable {
                name,
                params: param_types,
                statements: self.statements - before,
            });
        }
        Callee { name, value, condition }
    }

    /// One of the types that `value` passes.
    pub fn some_type_of(&mut self, value: Value) -> TypeSet {
        let exact = self.heap.type_of(value);
        match self.dice.below(8) {
            0 => exact,
            1 if exact.passes(TypeSet::NODE) => TypeSet::NODE,
            2 if self.style.dialect == Dialect::April08 => exact.or(self.any_type()),
            _ => self.loose_type(value),
        }
    }

    /// Returns from a function: mostly what can be returned, under any condition.
    pub fn finish_function(&mut self) {
        let here = Location::Frame(self.outer.len());
        let careless = self.style.errors && self.dice.one_in(5);
        if careless && self.dice.one_in(3) {
            self.allocate(Site::Frame, Filling::Mixed);
        }
        let chosen = self.choose_where(|heap, value| careless || heap.location(value) != here);
        let result =
            chosen.filter(|_| !self.dice.one_in(8)).unwrap_or_else(|| self.filler(Slot::Any));
        let result = self.perhaps_by_reference(result, Slot::Wide);
        if self.dice.one_in(3) {
            let condition = self.dice.pick(&[Condition::Raise, Condition::Throw]);
            self.set_condition(condition);
        }
        self.leave(result);
    }

    /// A result type for a finished frame, now and then a wrong one, and what its caller then gets.
    pub fn result_of(&mut self, frame: &Frame, depth: usize) -> (Type, Value, Condition) {
        let value = frame.result.unwrap_or(ERROR);
        let careless = self.style.errors
            && self.style.type_errors
            && self.dice.one_in(if frame.condition == Condition::Return { 10 } else { 4 });
        let declared = if careless && self.dice.one_in(2) {
            self.near_type(value)
        } else {
            self.some_type_of(value)
        };
        let wrapper = match self.style.dialect {
            Dialect::April08 if careless => {
                self.dice.pick(&[Condition::Return, Condition::Raise, Condition::Throw])
            }
            Dialect::April08 => frame.condition,
            _ => Condition::Return,
        };
        let inner = self.written(declared);
        let result = match wrapper {
            Condition::Return => inner,
            Condition::Raise => Type::Raise(Box::new(inner)),
            Condition::Throw => Type::Throw(Box::new(inner)),
        };
        let widen = wrapper != Condition::Return && self.dice.one_in(2);
        let result = if widen {
            Type::Union(Box::new(TypeSet::TOP.to_type()), Box::new(result))
        } else {
            result
        };
        let passes = self.heap.type_of(value).passes(declared)
            && (wrapper == frame.condition || self.style.dialect == Dialect::March31)
            && self.heap.location(value) != Location::Frame(depth);
        if passes { (result, value, frame.condition) } else { (result, ERROR, Condition::Throw) }
    }

    /// Binds a call, and deals with the condition that it leaves.
    fn complete_call(&mut self, call: Expression, callee: &Callee) {
        let result = self.bind(call, callee.value);
        if !self.is_open() {
            return;
        }
        self.frame.condition = callee.condition;
        if !self.style.conditions {
            if callee.condition == Condition::Throw {
                self.leave(result);
            }
            return;
        }
        let abrupt = callee.condition != Condition::Return;
        if (!abrupt || !self.outer.is_empty()) && self.dice.one_in(2) {
            self.propagate(result);
        } else if !self.dice.one_in(if abrupt { 8 } else { 2 }) {
            self.set_condition(Condition::Return);
        }
        if callee.value == ERROR {
            self.discard_error(result);
        }
    }

    /// Returns `result` if the condition is not `Return`, as a block or as a function does.
    pub fn propagate(&mut self, result: Variable) {
        let as_function = self.dice.one_in(2);
        let abrupt = self.frame.condition != Condition::Return;
        match self.style.dialect {
            Dialect::Common => return self.set_condition(Condition::Return),
            Dialect::April08 if as_function => self.emit(StatementKind::Rethrow(result.name)),
            Dialect::April08 => self.emit(StatementKind::Reraise(result.name)),
            Dialect::March31 => {
                let check =
                    if as_function { Expression::CheckFunc } else { Expression::CheckBlock };
                let flag = self.bind(check, Value::Primitive(Primitive::Bool(abrupt)));
                self.emit(StatementKind::Cond(
                    flag.name,
                    vec![StatementKind::Return(result.name).into()],
                    Block::new(),
                ));
                self.discard(flag);
            }
        }
        if as_function && self.frame.condition == Condition::Raise {
            self.frame.condition = Condition::Return;
        }
        if abrupt {
            self.leave(result);
        }
    }

    /// A call with the wrong receiver, method or arguments.
    pub fn bad_call(&mut self) -> Option<()> {
        let receiver = self.choose_where(|_, value| !matches!(value, Value::Unknown(_)))?;
        let declaration = self.declaration_of(receiver.value);
        let mut arguments = Arguments::from_slice(&[self.give(receiver)]);
        self.more_arguments(&mut arguments);
        let mut params: Vec<_> =
            arguments.iter().map(|argument| self.loose_type(argument.value)).collect();
        let position = self.dice.below(arguments.len());
        match self.dice.below(4) {
            0 => {
                let near = self.near_type(arguments[position].value);
                let fails = !self.heap.type_of(arguments[position].value).may_pass(near);
                params[position] = if fails { near } else { TypeSet::TOP };
            }
            1 => params.push(TypeSet::ANY),
            2 => params.truncate(position),
            _ => {
                params.push(params[position]);
                arguments.push(arguments[position]);
            }
        }
        let params = params
            .iter()
            .enumerate()
            .map(|(index, param)| (numbered(b'p', index), self.written(*param)))
            .collect();
        let function = self.trivial_function(params);
        let arguments = names(&arguments);
        let call = match (self.dice.below(3), declaration) {
            (0, _) => Expression::CallStatic { function, arguments },
            (1, Some(declaration)) => Expression::CallDynamic {
                method: self.add_method(declaration, function),
                arguments,
            },
            _ => Expression::CallDynamic { method: ABSENT, arguments },
        };
        let is_absent = matches!(call, Expression::CallDynamic { method: ABSENT, .. });
        let reason = if is_absent { Refusal::NoMethod } else { Refusal::Type };
        self.attempt(call, Verdict::Refused(reason), ERROR);
        Some(())
    }

    pub fn trivial_function(&mut self, params: Vec<(Symbol, Type)>) -> Symbol {
        const RESULT: Symbol = Symbol::short("out");
        let body = [
            StatementKind::Bind(RESULT, Expression::NewPrimitive(Primitive::Bool(true))),
            StatementKind::Return(RESULT),
        ];
        self.add_function(
            params,
            Type::Primitive(PrimitiveType::Bool),
            body.map(Statement::from).into(),
        )
    }
}
