//! One step of one thread.

mod behaviours;
mod calls;
mod objects;
mod regions;
mod returns;

use smallvec::SmallVec;
use twinstep_core::Step;

use super::code::{Action, Code, Continuation, Exit, Operation, Slot};
use super::heap::Heap;
use super::thread::Thread;
use super::types::TypeIndex;
use super::value::Value;
use super::{Halt, Status};
use crate::faults::{Fault, Faults};
use crate::observe::{MoveKind, rule};
use crate::syntax::{Condition, ErrorValue, PrimitiveType};

type Rule = &'static str;

/// The rule that an operation took, and what it binds. A call binds nothing until it returns.
type Evaluated = Result<(Rule, Option<Value>), Failure>;
type Failure = (Rule, ErrorValue);

type Values = SmallVec<[Value; 6]>;

/// The class that a `ref` or a method call last met, and the field or body that it found there.
#[derive(Clone, Copy, Default)]
pub struct InlineCache(Option<(TypeIndex, u32)>);

impl InlineCache {
    fn look_up(
        &mut self,
        class: TypeIndex,
        unguarded: bool,
        search: impl FnOnce() -> Option<u32>,
    ) -> Option<u32> {
        match self.0 {
            Some((cached, found)) if cached == class || unguarded => Some(found),
            _ => search().inspect(|&found| self.0 = Some((class, found))),
        }
    }
}

pub struct Run<'a> {
    pub code: &'a Code,
    pub heap: &'a mut Heap,
    pub thread: &'a mut Thread,
    pub caches: &'a mut [InlineCache],
    pub(super) status: &'a mut Status,
    /// Receives the line and the output.
    pub step: &'a mut Step,
    pub faults: Faults,
}

impl Run<'_> {
    pub fn take(&mut self, kind: MoveKind, subject: u32) -> Rule {
        match (kind, self.thread.next) {
            (MoveKind::Start, _) => self.start_thread(),
            (MoveKind::End, _) => self.end_thread(),
            (MoveKind::Finalize, _) => self.finalize(subject),
            (MoveKind::FinalizeRegion, _) => {
                self.heap.finalize_region(subject);
                rule::FINALIZE_REGION
            }
            (MoveKind::Collect, _) => {
                self.heap.collect();
                rule::COLLECT
            }
            (MoveKind::Gc, _) => {
                let region = self.heap.region_born(subject).expect("the move names a region");
                self.heap.gc(region);
                rule::GC
            }
            (_, Continuation::At(id)) => self.instruction(id),
            (_, Continuation::Exit(exit)) => self.exit(exit, kind, subject),
            (_, Continuation::Empty) => unreachable!("a checked body ends in `return`"),
        }
    }

    fn instruction(&mut self, id: u32) -> Rule {
        let instruction = self.code.instruction(id);
        self.step.line = instruction.line;
        self.thread.next = instruction.next;
        match instruction.action {
            Action::Bind(x, ref operation) => self.bind(id, x, operation),
            Action::Drop(x) => self.drop_variable(x),
            Action::Branch(x, taken) => match self.thread.get(x) {
                Value::TRUE => {
                    self.thread.next = taken;
                    rule::COND_TRUE
                }
                Value::FALSE => rule::COND_FALSE,
                _ => {
                    self.thread.next = Continuation::At(id);
                    self.status.halt = Some(Halt::Stuck { line: instruction.line });
                    rule::STUCK
                }
            },
            Action::SetCondition(condition) => self.set_condition(condition),
            Action::Reraise(x) => self.reraise(x),
            Action::Rethrow(x) => self.rethrow(x),
        }
    }

    fn bind(&mut self, id: u32, x: Slot, operation: &Operation) -> Rule {
        match self.evaluate(id, x, operation) {
            Ok((rule, value)) => {
                value.into_iter().for_each(|value| self.thread.bind(x, value));
                rule
            }
            Err((rule, error)) => {
                self.throw(x, error, None);
                rule
            }
        }
    }

    /// Binds the error to `x`, and goes on with `[drop y;] throw; return x`.
    fn throw(&mut self, x: Slot, error: ErrorValue, drop: Option<Slot>) {
        let line = self.step.line;
        self.thread.bind(x, Value::Error(error, line));
        self.thread.next = Continuation::Exit(Exit { drop, throw: true, result: x, line });
    }

    fn evaluate(&mut self, id: u32, x: Slot, operation: &Operation) -> Evaluated {
        match *operation {
            Operation::Global(value) => Ok((rule::GLOBAL, Some(value))),
            Operation::Literal(value) => Ok((rule::NEW_PRIMITIVE, Some(value))),
            Operation::New { place, class, ref operands } => {
                self.new_object(place, class, operands.as_deref())
            }
            Operation::Dup(y) => {
                let value = self.thread.get(y);
                self.heap.retain(value);
                Ok((rule::DUP, Some(value)))
            }
            Operation::Ref(y, field) => self.reference(id, y, field),
            Operation::Load(y) => self.load(y),
            Operation::Store { reference, value } => self.store(reference, value),
            Operation::TypeTest(y, tested) => Ok((
                rule::TYPETEST,
                Some(Value::from_bool(self.passes(self.thread.get(y), tested))),
            )),
            Operation::Call { body, ref operands } => {
                self.call_static(x, body, operands.as_deref())
            }
            Operation::Send { receiver, method, ref operands } => {
                self.call_dynamic(id, x, receiver, method, operands.as_deref())
            }
            Operation::Merge { into, from } => self.merge(into, from),
            Operation::Freeze(y) => self.freeze(y),
            Operation::Extract(y) => self.extract(y),
            Operation::When { body, ref operands } => self.when(body, operands.as_deref()),
            Operation::CheckBlock => {
                let pending = self.thread.frame().condition != Condition::Return;
                Ok((rule::CHECK_BLOCK, Some(Value::from_bool(pending))))
            }
            Operation::CheckFunc => Ok(self.check_function()),
        }
    }

    fn drop_variable(&mut self, x: Slot) -> Rule {
        let value = self.thread.take(x);
        if !(self.faults.has(Fault::OwnerMaskOf64) && x >= 64) {
            self.heap.discard(value);
        }
        rule::DROP
    }

    fn peek(&self, operands: &[Slot]) -> Values {
        operands.iter().map(|&slot| self.thread.get(slot)).collect()
    }

    fn consume(&mut self, operands: &[Slot]) {
        for &slot in operands {
            self.thread.take(slot);
        }
    }

    fn type_of(&self, value: Value) -> TypeIndex {
        let (code, heap) = (self.code, &*self.heap);
        match value {
            Value::Primitive(constant) => {
                code.constants[constant as usize].primitive_type() as TypeIndex
            }
            Value::Error(..) => PrimitiveType::Error as TypeIndex,
            Value::Object(object) => heap.objects[object].class,
            Value::Field(object, position) => {
                code.class(heap.objects[object].class).fields[position as usize].reference
            }
            Value::Cown(cown) => code.body(heap.cowns[cown].body).result_cown,
            Value::Content(cown) => code.body(heap.cowns[cown].body).result_reference,
        }
    }

    fn passes(&self, value: Value, expected: TypeIndex) -> bool {
        self.code.types.passes(self.type_of(value), expected)
    }
}
