//! The steps of expressions.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use twinstep_core::Symbol;

use super::environment::Environment;
use super::primitives::eval_prim;
use super::value::*;
use super::{Context, Frame, Runner, State, Task, Thread};
use crate::errata::AsWritten;
use crate::observe::{Halt, max_threads};
use crate::syntax::{Kind, Node, Primitive, Signature};

impl<'p> State<'p> {
    pub(super) fn step_expression(
        &mut self,
        node: &'p Node,
        state: usize,
        results: &[Outcome<'p>],
    ) -> Fallible {
        let context = self.runner().context;
        let result = match &node.kind {
            Kind::Integer(integer) => self.produce(Value::Number(integer.clone().into()))?,
            Kind::Quotient(quotient) => self.produce(Value::Number((**quotient).clone()))?,
            Kind::Boolean(truth) => self.produce(Value::Boolean(*truth))?,
            Kind::Variable(name) => self.variable(*name, context)?,
            Kind::Primitive(primitive) => self.primitive(*primitive, results)?,
            Kind::Tuple => self.tuple(results)?,
            Kind::Array => {
                self.array(self.memory.integer(&results[0].value)?, &results[1].value)?
            }
            Kind::Lambda(signature) => self.lambda(node, signature)?,
            Kind::Call if state == 1 => return results[0].value.as_closure().map(drop),
            Kind::Call if state == node.children.len() + 1 => return self.call(results),
            Kind::Call => self.leave(results, context)?,
            Kind::Index => {
                self.index(&results[0], self.memory.integer(&results[1].value)?, context)?
            }
            Kind::Member(name) => self.member(&results[0].value, *name, context)?,
            Kind::Dereference => self.dereference(&results[0], context)?,
            Kind::AddressOf => self.address_of(&results[0], context)?,
            Kind::Of => {
                let percentage = self.memory.percentage(&results[0].value)?;
                temporary(self.memory.duplicate(&results[1].value, &percentage)?)
            }
            Kind::Conditional if state == 1 => {
                let branch = if results[0].value.as_boolean()? { 1 } else { 2 };
                self.kill_temporaries()?;
                self.schedule(Task::Node(&node.children[branch]), context);
                return Ok(());
            }
            Kind::Conditional => self.memory.duplicate_if_temporary(&results[0])?,
            Kind::BindIn(parameter) if state == 1 => {
                return self.bind(parameter, &results[0], Task::Node(&node.children[1]));
            }
            Kind::BindIn(parameter) => {
                self.release(parameter, &results[0])?;
                self.memory.duplicate_if_temporary(&results[1])?
            }
            Kind::Spawn => self.spawn(node)?,
            Kind::Wait => {
                let Value::Future(thread) = results[0].value else { return Err(Halt::BadOperand) };
                self.produce(self.threads[thread].return_value.clone().ok_or(Halt::Stuck)?)?
            }
            _ => unreachable!("it is not an expression"),
        };
        self.finish_expression(result)
    }

    /// A new value as a temporary: itself in a value context, allocated in an address context.
    fn produce(&mut self, value: Value<'p>) -> Fallible<Outcome<'p>> {
        Ok(temporary(if self.runner().context.address {
            self.memory.allocate(value)?
        } else {
            value
        }))
    }

    fn variable(&mut self, name: Symbol, context: Context) -> Fallible<Outcome<'p>> {
        let ptr = self.runner().env.get(name).ok_or(Halt::Undefined)?.clone();
        Ok(if context.address {
            Outcome { value: ptr, temporary: false }
        } else if context.duplicate {
            temporary(self.memory.read_duplicate(&ptr)?)
        } else {
            Outcome { value: self.memory.read(&ptr)?, temporary: false }
        })
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        results: &[Outcome<'p>],
    ) -> Fallible<Outcome<'p>> {
        let value = eval_prim(primitive, results, &mut self.memory)?;
        if primitive == Primitive::Join && self.memory.repairs(AsWritten::JoinNotAllocated) {
            return Ok(temporary(value));
        }
        self.produce(value)
    }

    fn tuple(&mut self, results: &[Outcome<'p>]) -> Fallible<Outcome<'p>> {
        let elements = results.iter().map(|result| self.memory.duplicate(&result.value, &all()));
        let tuple = Value::tuple(elements.collect::<Fallible<_>>()?);
        self.memory.check_weight(tuple.weight())?;
        if self.memory.repairs(AsWritten::TupleKillsOperands) {
            self.runner().results.iter_mut().for_each(|result| result.temporary = true);
        }
        self.produce(tuple)
    }

    fn array(&mut self, size: i64, initial: &Value<'p>) -> Fallible<Outcome<'p>> {
        let weight = initial.weight().saturating_mul(size.max(0) as u64);
        self.memory.check_weight(weight.saturating_add(1))?;
        let elements = (0..size).map(|_| self.memory.duplicate(initial, &half()));
        let array = Value::tuple(elements.collect::<Fallible<_>>()?);
        self.produce(array)
    }

    fn lambda(&mut self, lambda: &'p Node, signature: &'p Signature) -> Fallible<Outcome<'p>> {
        let (current, mut env) = (self.runner().env.clone(), Members::new());
        for name in free_variables(lambda) {
            let ptr = current.get(name).ok_or(Halt::Undefined)?;
            env.push((name, self.memory.duplicate(ptr, &half())?));
        }
        self.produce(Value::Closure(Rc::new(Closure { lambda, signature, env })))
    }

    fn call(&mut self, results: &[Outcome<'p>]) -> Fallible {
        let (closure, arguments) = (results[0].value.as_closure()?, &results[1..]);
        let Signature { parameters, returns_address, .. } = closure.signature;
        if parameters.len() != arguments.len() {
            return Err(Halt::BadOperand);
        }
        let mut bound = closure.env.clone();
        for (parameter, argument) in parameters.iter().zip(arguments) {
            bound.push((parameter.name, self.memory.bind_parameter(parameter.mode, argument)?));
        }
        if self.thread().stack.len() > self.memory.limits.depth as usize {
            return Err(Halt::TooDeep);
        }
        let body_env = Environment::of(&bound);
        let runner = self.runner();
        (runner.body_env, runner.bound) = (body_env.clone(), bound);
        let body = Task::Statements(&closure.lambda.children[0].children);
        let todo = vec![Runner::new(body, body_env, Context::VALUE, *returns_address)].into();
        self.thread().stack.push(Frame { todo });
        Ok(())
    }

    fn leave(&mut self, results: &[Outcome<'p>], context: Context) -> Fallible<Outcome<'p>> {
        let signature = results[0].value.as_closure()?.signature;
        for (parameter, argument) in signature.parameters.iter().zip(&results[1..]) {
            self.release(parameter, argument)?;
        }
        let returned = self.runner().return_value.take().unwrap_or(Value::Void);
        if !signature.returns_address {
            return self.produce(returned);
        }
        if context.address {
            return Ok(temporary(returned));
        }
        let value = if self.memory.repairs(AsWritten::AddressReturnDup) {
            self.memory.read_duplicate(&returned)?
        } else {
            self.memory.read(&returned)?
        };
        self.memory.kill(&returned)?;
        Ok(temporary(value))
    }

    fn index(&mut self, ptr: &Outcome<'p>, index: i64, context: Context) -> Fallible<Outcome<'p>> {
        let value = if context.address {
            let under = self.memory.duplicate_if_temporary(ptr)?.value;
            Value::Offset(under.base()?.clone(), [under.offsets(), &[index]].concat())
        } else {
            let element = self.memory.read(&ptr.value)?.element(index)?.clone();
            if ptr.temporary {
                self.memory.duplicate(&element, &ptr.value.permission()?)?
            } else {
                element
            }
        };
        Ok(Outcome { value, temporary: ptr.temporary })
    }

    fn member(&mut self, of: &Value<'p>, name: Symbol, context: Context) -> Fallible<Outcome<'p>> {
        let ptr = self.memory.read(of)?.as_module()?.export(name)?.clone();
        if context.address {
            return Ok(Outcome { value: ptr, temporary: false });
        }
        self.memory.read_duplicate(&ptr).map(temporary)
    }

    fn dereference(&mut self, ptr: &Outcome<'p>, context: Context) -> Fallible<Outcome<'p>> {
        ptr.value.base()?;
        if context.address {
            return self.memory.duplicate_if_temporary(ptr);
        }
        self.memory.read_duplicate(&ptr.value).map(temporary)
    }

    fn address_of(&mut self, operand: &Outcome<'p>, context: Context) -> Fallible<Outcome<'p>> {
        if context.address && !self.memory.repairs(AsWritten::AddressOfTemporary) {
            return self.produce(operand.value.clone());
        }
        let result = self.memory.duplicate_if_temporary(operand)?;
        if context.address { self.produce(result.value) } else { Ok(result) }
    }

    fn spawn(&mut self, spawn: &'p Node) -> Fallible<Outcome<'p>> {
        let (parent, child) = (self.current_thread, self.threads.len());
        if child as u64 > max_threads(self.memory.limits) {
            return Err(Halt::TooManyThreads);
        }
        let env = self.runner().env.clone();
        let mut runner = Runner::new(Task::Spawned(spawn), env.clone(), Context::VALUE, false);
        let shared = |name| Some((name, env.get(name)?.clone()));
        runner.bound = free_variables(spawn).into_iter().filter_map(shared).collect();
        self.thread().num_children += 1;
        self.threads.push(Thread::new(runner, Some(parent)));
        self.running.insert(child);
        self.awake.insert(child);
        self.current_thread = child;
        self.schedule_children();
        self.current_thread = parent;
        self.produce(Value::Future(child))
    }
}

/// Each once, in the order of evaluation.
fn free_variables(node: &Node) -> Vec<Symbol> {
    let mut free = Vec::new();
    gather_free(node, &mut FxHashSet::default(), &mut free);
    free
}

/// `known` holds the names that are bound here, and those already in `free`.
fn gather_free(node: &Node, known: &mut FxHashSet<Symbol>, free: &mut Vec<Symbol>) {
    let mut bound_here = Vec::new();
    match &node.kind {
        Kind::Variable(name) if known.insert(*name) => free.push(*name),
        Kind::Lambda(signature) => {
            let names = signature.parameters.iter().map(|parameter| parameter.name);
            bound_here.extend(names.filter(|name| known.insert(*name)));
        }
        _ => {}
    }
    for child in &node.children {
        gather_free(child, known, free);
        if let (Kind::BindIn(parameter), _) | (_, Kind::Bind(parameter)) = (&node.kind, &child.kind)
            && known.insert(parameter.name)
        {
            bound_here.push(parameter.name);
        }
    }
    for name in bound_here {
        known.remove(&name);
    }
}
