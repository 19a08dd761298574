//! The term and store that a machine state stands for.

use super::code::{Address, Op, Then};
use super::value::{Env, Value};
use super::{Cek, Frame, Waiting};
use crate::deep;
use crate::observe::{Observer, Shown, kind};
use twinstep_core::Snapshot;

/// Writes the state, and returns its number of term nodes.
pub fn machine(machine: &Cek<'_>, snapshot: &mut Snapshot) -> u64 {
    // No `..`: a new field must be written here or excused.
    let Cek {
        code,
        stack,
        value,
        cells,
        // These never change.
        faults: _,
        limits: _,
        env: _,   // Each frame and closure has its own.
        redex: _, // Follows from the top frame and the value.
        // These serve only the limits.
        nodes_read_back: _,
        limit: _,
        cache: _, // Only faults use it.
    } = machine;
    let mut reader = Reader { code, out: Observer::new(snapshot) };
    for (age, content) in cells.iter().enumerate() {
        let content = reader.value(content);
        reader.out.cell(age, content);
    }
    let mut term = reader.value(value);
    // A site gives only a line, and the premises follow from the frames below.
    for Frame { site: _, waiting, premises: _ } in stack.iter().rev() {
        let (kind, left) = match waiting {
            Waiting::First(then, env) => {
                term = reader.plug(term, *then, env, 0);
                continue;
            }
            Waiting::Argument(function) => (kind::APP, reader.value(function)),
            Waiting::Content(target) => (kind::ASSIGN, reader.value(target)),
        };
        term = reader.out.node(kind, [left, term]);
    }
    reader.out.root(term);
    reader.out.nodes
}

struct Reader<'a> {
    code: &'a [(Op<'a>, u32)],
    out: Observer<'a>,
}

impl Reader<'_> {
    fn value(&mut self, value: &Value) -> Shown {
        match value {
            Value::Unit => Shown::UNIT,
            Value::Bool(truth) => Shown::bool(*truth),
            Value::Nat(n) => Shown::Nat(*n),
            Value::Loc(cell) => Shown::location(*cell),
            Value::Closure(lambda, env) => self.code(*lambda, env, 0),
        }
    }

    /// The code at `at`, under `binders` λs that `env` has no values for.
    fn code(&mut self, at: Address, env: &Env, binders: u32) -> Shown {
        match self.code[at as usize].0 {
            Op::Var(index) if index < binders => Shown::variable(index as usize),
            Op::Var(index) => self.value(env.get(index - binders)),
            Op::Unit => Shown::UNIT,
            Op::Bool(truth) => Shown::bool(truth),
            Op::Nat(n) => Shown::Nat(n),
            Op::Lambda(parameter, body) => {
                let body = deep(|| self.code(body, env, binders + 1));
                self.out.abstraction(parameter, body)
            }
            Op::Strict(operand, then) => deep(|| {
                let operand = self.code(operand, env, binders);
                self.plug(operand, then, env, binders)
            }),
        }
    }

    #[inline]
    fn plug(&mut self, first: Shown, then: Then, env: &Env, binders: u32) -> Shown {
        let (kind, second) = match (then, first) {
            (Then::Succ, Shown::Nat(n)) => return Shown::Nat(n + 1),
            (Then::Succ, _) => return self.out.node(kind::SUCC, [first]),
            (Then::Pred, _) => return self.out.node(kind::PRED, [first]),
            (Then::IsZero, _) => return self.out.node(kind::ISZERO, [first]),
            (Then::Allocate, _) => return self.out.node(kind::REF, [first]),
            (Then::Load, _) => return self.out.node(kind::DEREF, [first]),
            (Then::Branch(yes, no), _) => {
                let (yes, no) = (self.code(yes, env, binders), self.code(no, env, binders));
                return self.out.node(kind::IF, [first, yes, no]);
            }
            (Then::Call(second), _) => (kind::APP, second),
            (Then::Store(second), _) => (kind::ASSIGN, second),
            (Then::Discard(second), _) => (kind::SEQ, second),
        };
        let second = self.code(second, env, binders);
        self.out.node(kind, [first, second])
    }
}
