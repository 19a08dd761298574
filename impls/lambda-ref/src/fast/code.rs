//! Compiles a term to an array of instructions with de Bruijn indices.

use crate::deep;
use crate::faults::Bug;
use crate::syntax::{Form, Term, Type};
use twinstep_core::{Switches, Symbol};

/// A position in the code.
pub type Address = u32;

#[derive(Clone, Copy)]
pub enum Op<'a> {
    Var(u32),
    Unit,
    Bool(bool),
    Nat(u64),
    Lambda(&'a Type, Address),
    /// Evaluates the operand, then continues as `Then` says.
    Strict(Address, Then),
}

/// What becomes of a construct's first operand.
#[derive(Clone, Copy)]
pub enum Then {
    Call(Address),
    Store(Address),
    Discard(Address),
    Branch(Address, Address),
    Allocate,
    Load,
    Succ,
    Pred,
    IsZero,
}

pub struct Code<'a> {
    /// Each instruction with its line. The last is the whole program.
    pub ops: Vec<(Op<'a>, u32)>,
    scope: Vec<Symbol>,
    faults: Switches<Bug>,
}

impl<'a> Code<'a> {
    pub fn compile(program: &'a Term, faults: Switches<Bug>) -> Self {
        let ops = Vec::with_capacity(program.size as usize);
        let mut code = Self { ops, scope: Vec::new(), faults };
        code.emit(program);
        code
    }

    fn resolve(&self, name: Symbol) -> u32 {
        let mut outwards = self.scope.iter().rev();
        let index = match self.faults.has(Bug::OutermostBinder) {
            true => outwards.rposition(|bound| *bound == name),
            false => outwards.position(|bound| *bound == name),
        };
        let index = index.expect("the parser admits only closed terms") as u32;
        let index = if self.faults.has(Bug::DisplayOfSixteen) { index.min(15) } else { index };
        if self.faults.has(Bug::TwoBitIndex) { index & 3 } else { index }
    }

    fn emit(&mut self, term: &'a Term) -> Address {
        let op = deep(|| match &term.form {
            Form::Var(name) => Op::Var(self.resolve(*name)),
            Form::Unit => Op::Unit,
            Form::Bool(truth) => Op::Bool(*truth),
            Form::Nat(n) => Op::Nat(*n),
            Form::Abs(name, parameter, body) => {
                self.scope.push(*name);
                let body = self.emit(body);
                if !self.faults.has(Bug::ScopeLeaks) {
                    self.scope.pop();
                }
                Op::Lambda(parameter, body)
            }
            Form::App(a, b) => Op::Strict(self.emit(a), Then::Call(self.emit(b))),
            Form::Assign(a, b) => Op::Strict(self.emit(a), Then::Store(self.emit(b))),
            Form::Seq(a, b) => Op::Strict(self.emit(a), Then::Discard(self.emit(b))),
            Form::If(a, b, c) => Op::Strict(self.emit(a), Then::Branch(self.emit(b), self.emit(c))),
            Form::Ref(a) => Op::Strict(self.emit(a), Then::Allocate),
            Form::Deref(a) => Op::Strict(self.emit(a), Then::Load),
            Form::Succ(a) => Op::Strict(self.emit(a), Then::Succ),
            Form::Pred(a) => Op::Strict(self.emit(a), Then::Pred),
            Form::IsZero(a) => Op::Strict(self.emit(a), Then::IsZero),
            Form::Loc(_) | Form::Inert(_) => unreachable!("programs hold no run-time form"),
        });
        self.ops.push((op, term.line));
        self.ops.len() as Address - 1
    }
}
