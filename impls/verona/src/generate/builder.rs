//! The program under construction: its frames and variables, and how a statement is added.

use smallvec::SmallVec;
use twinstep_core::Symbol;

use super::dice::{Dice, scramble};
use super::genes::Genes;
use super::heap::{Heap, Refusal, Value, Verdict};
use super::style::{Dialect, Style};
use super::types::{CLASSES, TypeSet};
use crate::syntax::*;

/// From this many statements on, structures stay small: every step costs as much as the heap is large.
const LARGE_PROGRAM: usize = 60;

pub const ERROR: Value = Value::Primitive(Primitive::Error(ErrorValue::BadType));

#[derive(Clone, Copy, PartialEq, Eq)]
enum Availability {
    Free,
    /// A statement being prepared needs it, so only copies of it can be given away.
    Pinned,
    /// A statement being prepared will consume it.
    Given,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub name: Symbol,
    pub value: Value,
    availability: Availability,
}

/// Whether an action aims at a rule that succeeds or at one that fails.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intent {
    Succeed,
    Fail,
}

impl Intent {
    /// The class, for [`Builder::choose`], of an operand with this verdict, if it suits.
    pub fn class(self, verdict: Verdict, situation: usize) -> Option<usize> {
        match (self, verdict) {
            (_, Verdict::Unsure) | (Self::Succeed, Verdict::Allowed) => Some(situation << 8),
            (Self::Fail, Verdict::Refused(reason)) => Some(1 + reason as usize),
            _ => None,
        }
    }
}

pub struct Frame {
    pub variables: Vec<Variable>,
    pub block: Block,
    pub names_used: usize,
    /// Consumed names, if they may be bound again here.
    pub spare_names: Option<Vec<Symbol>>,
    pub condition: Condition,
    /// What it returns, once its last statement is written.
    pub result: Option<Value>,
}

impl Frame {
    pub fn new(reuses_names: bool) -> Self {
        Self {
            variables: Vec::with_capacity(16),
            block: Vec::with_capacity(16),
            names_used: 0,
            spare_names: reuses_names.then(Vec::new),
            condition: Condition::Return,
            result: None,
        }
    }

    pub fn fresh_name(&mut self) -> Symbol {
        self.spare_names.as_mut().and_then(Vec::pop).unwrap_or_else(|| {
            self.names_used += 1;
            variable_name(self.names_used - 1)
        })
    }

    pub fn declare(&mut self, name: Symbol, value: Value) -> Variable {
        let variable = Variable { name, value, availability: Availability::Free };
        self.variables.push(variable);
        variable
    }

    pub fn find(&mut self, name: Symbol) -> Option<&mut Variable> {
        self.variables.iter_mut().rev().find(|variable| variable.name == name)
    }

    /// Stops using a variable. Unless it was consumed, `return` will drop it.
    pub fn forget(&mut self, name: Symbol) -> bool {
        let index = self.variables.iter().rposition(|variable| variable.name == name);
        index.map(|index| self.variables.remove(index)).is_some()
    }
}

pub fn variable_name(index: usize) -> Symbol {
    const LETTERS: &str = "abcdeijklmnopqrstuvwxyz";
    LETTERS.get(index..=index).map_or_else(|| numbered(b'v', index), Symbol::new)
}

/// A letter and a number, such as `f12`.
pub fn numbered(letter: u8, number: usize) -> Symbol {
    let mut text = [letter; 21];
    let digits = number.max(1).ilog10() as usize + 1;
    let mut rest = number;
    for digit in text[1..=digits].iter_mut().rev() {
        *digit = b'0' + (rest % 10) as u8;
        rest /= 10;
    }
    Symbol::new(str::from_utf8(&text[..=digits]).unwrap_or_default())
}

/// A finished function that can be called again.
pub struct Callable {
    pub name: Symbol,
    pub params: SmallVec<[TypeSet; 4]>,
    pub statements: usize,
}

pub struct Builder<'a> {
    pub genes: Genes<'a>,
    pub dice: Dice,
    pub style: Style,
    /// For each action, the sum of the weights up to and including its own.
    pub cumulative_weights: Vec<usize>,
    pub heap: Heap,
    pub program: Program,
    pub frame: Frame,
    /// The frames that are waiting for this one to be written, outermost first.
    pub outer: Vec<Frame>,
    /// How many bodies and branches enclose the next statement.
    pub nesting: usize,
    pub statements: usize,
    /// The class whose finalizer is being written. That allocates only earlier classes, so that
    /// finalization ends.
    pub finalizing: Option<usize>,
    pub callables: Vec<Callable>,
}

impl Builder<'_> {
    /// How many classes may be allocated here.
    pub fn classes(&self) -> usize {
        self.finalizing.unwrap_or(CLASSES.len())
    }

    /// Mostly 2 to 4, with a tail up to `most` that favours sizes just past a power of two, where
    /// inline buffers spill and narrow counters wrap.
    pub fn size(&mut self, most: usize) -> usize {
        let mut power = 2;
        while power * 2 < most
            && self.statements < LARGE_PROGRAM
            && self.dice.percent(self.style.growth)
        {
            power *= 2;
        }
        (power + self.dice.below(3)).min(most)
    }

    pub fn is_open(&self) -> bool {
        self.frame.result.is_none()
    }

    /// Adds a statement, unless the frame has already returned.
    pub fn emit(&mut self, kind: StatementKind) {
        let frame = &mut self.frame;
        kind.for_each_operand(self.program.revision, |name, consumes| {
            if consumes && frame.forget(name) {
                frame.spare_names.iter_mut().for_each(|spare| spare.push(name));
            }
        });
        if frame.result.is_none() {
            frame.block.push(kind.into());
            self.statements += 1;
        }
    }

    pub fn bind(&mut self, expression: Expression, value: Value) -> Variable {
        let name = self.frame.fresh_name();
        let is_call =
            matches!(expression, Expression::CallStatic { .. } | Expression::CallDynamic { .. });
        self.emit(StatementKind::Bind(name, expression));
        if is_call && !self.style.conditions {
            self.emit(StatementKind::Rethrow(name));
        }
        self.frame.declare(name, value)
    }

    pub fn literal(&mut self, literal: Primitive) -> Variable {
        self.bind(Expression::NewPrimitive(literal), Value::Primitive(literal))
    }

    pub fn dup(&mut self, variable: Variable) -> Variable {
        self.bind(Expression::Dup(variable.name), variable.value)
    }

    pub fn drop(&mut self, variable: Variable) {
        self.emit(StatementKind::Drop(variable.name));
    }

    /// Drops a temporary, most of the time.
    pub fn discard(&mut self, variable: Variable) {
        if self.frame.find(variable.name).is_some() && !self.dice.percent(self.style.hoarding) {
            self.drop(variable);
        }
    }

    pub fn set_condition(&mut self, condition: Condition) {
        if !self.style.conditions {
            return;
        }
        self.emit(StatementKind::SetCondition(condition));
        if self.is_open() {
            self.frame.condition = condition;
        }
    }

    pub fn leave(&mut self, variable: Variable) {
        self.emit(StatementKind::Return(variable.name));
        self.frame.result.get_or_insert(variable.value);
    }

    /// Picks a variable to which `classify` gives a class. Each class is as likely as any other,
    /// however many variables are in it; but often it is just the newest, so that actions chain.
    pub fn choose(&mut self, classify: impl Fn(&Heap, Value) -> Option<usize>) -> Option<Variable> {
        let seed = self.dice.roll();
        let newest = self.dice.one_in(4);
        let available = self
            .frame
            .variables
            .iter()
            .rev()
            .filter(|variable| variable.availability != Availability::Given);
        let mut suitable = available
            .take(16)
            .filter_map(|variable| Some((classify(&self.heap, variable.value)?, variable)));
        let rank = |(class, variable): &(usize, &Variable)| {
            (scramble(seed ^ *class as u64), scramble(seed ^ variable.name.bits()))
        };
        let chosen = if newest { suitable.next() } else { suitable.max_by_key(rank) };
        chosen.map(|(_, variable)| *variable)
    }

    /// Picks two variables together, for the classes that few first choices lead to.
    pub fn choose_pair(
        &mut self,
        classify: impl Fn(&Heap, Value, Value) -> Option<usize>,
    ) -> Option<(Variable, Variable)> {
        let seed = self.dice.roll();
        let available = || {
            self.frame
                .variables
                .iter()
                .rev()
                .filter(|variable| variable.availability != Availability::Given)
                .take(12)
        };
        let pairs = available().flat_map(|first| available().map(move |second| (*first, *second)));
        let ranked = pairs.zip(0..).filter_map(|(pair, index)| {
            let class = classify(&self.heap, pair.0.value, pair.1.value)?;
            Some(((scramble(seed ^ class as u64), scramble(!seed ^ index)), pair))
        });
        ranked.max_by_key(|(rank, _)| *rank).map(|(_, pair)| pair)
    }

    /// Picks among the values that pass `suits`, by their situation.
    pub fn choose_where(&mut self, suits: impl Fn(&Heap, Value) -> bool) -> Option<Variable> {
        self.choose(|heap, value| suits(heap, value).then(|| heap.situation(value)))
    }

    /// An operand to consume: the variable, or a copy so that an alias stays behind.
    pub fn give(&mut self, variable: Variable) -> Variable {
        let pinned = self
            .frame
            .find(variable.name)
            .is_some_and(|found| found.availability == Availability::Pinned);
        let operand = if pinned || self.dice.percent(self.style.aliasing) {
            self.dup(variable)
        } else {
            variable
        };
        self.reserve(operand)
    }

    /// Sets a variable aside for the statement being prepared, which will consume it.
    pub fn reserve(&mut self, variable: Variable) -> Variable {
        self.set_availability(variable, Availability::Given);
        variable
    }

    pub fn give_copy(&mut self, variable: Variable) -> Variable {
        let copy = self.dup(variable);
        self.reserve(copy)
    }

    /// Runs `prepare`, which must leave `variable` bound.
    pub fn keeping<T>(&mut self, variable: Variable, prepare: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.set_availability(variable, Availability::Pinned);
        let prepared = prepare(self);
        self.set_availability(variable, before);
        prepared
    }

    fn set_availability(&mut self, variable: Variable, availability: Availability) -> Availability {
        let found = self.frame.find(variable.name);
        found.map_or(availability, |found| std::mem::replace(&mut found.availability, availability))
    }

    /// A type that `value` passes, loose enough to survive a small error of the model.
    pub fn loose_type(&self, value: Value) -> TypeSet {
        let exact = self.heap.type_of(value);
        if exact.passes(TypeSet::ANY) { TypeSet::ANY } else { exact }
    }

    pub fn add_function(
        &mut self,
        params: Vec<(Symbol, Type)>,
        result: Type,
        body: Block,
    ) -> Symbol {
        let name = numbered(b'f', self.program.functions.len());
        self.program.functions.push(Function {
            name,
            params,
            result,
            body,
            position: Position::default(),
        });
        name
    }

    /// Binds an expression that gives `value` if it succeeds. One that may throw is moved into a
    /// function of its own, so that the error can be caught; or it ends a frame other than `main`'s.
    pub fn attempt(&mut self, expression: Expression, verdict: Verdict, value: Value) -> Variable {
        let may_unwind = !self.outer.is_empty() && self.dice.one_in(3);
        match verdict {
            Verdict::Allowed => self.bind(expression, value),
            Verdict::Refused(reason) if self.leaves_out(&expression, reason) => {
                self.forgo(expression)
            }
            Verdict::Unsure if may_unwind => self.bind(expression, value),
            Verdict::Unsure => self.guarded(expression, Value::Unknown(self.loose_type(value))),
            Verdict::Refused(_) if may_unwind => self.unwind(expression),
            Verdict::Refused(_) => {
                let error = self.guarded(expression, ERROR);
                self.discard_error(error);
                error
            }
        }
    }

    /// Without conditions the first error ends the program, so then most are left out.
    fn leaves_out(&mut self, expression: &Expression, reason: Refusal) -> bool {
        let is_forbidden = matches!(reason, Refusal::ReadonlyTarget | Refusal::ReadonlyValue)
            || matches!(expression, Expression::Freeze(_));
        let is_of_types = matches!(reason, Refusal::Type | Refusal::TypeAndPlace | Refusal::NoCown);
        (is_of_types && !self.style.type_errors)
            || (is_forbidden && !self.style.forbidden_changes)
            || (!self.style.conditions && !self.dice.one_in(3))
    }

    /// Drops what an expression would have consumed, and binds a primitive in its place.
    fn forgo(&mut self, expression: Expression) -> Variable {
        let mut consumed = SmallVec::<[Symbol; 8]>::new();
        let statement = StatementKind::Bind(FINAL, expression);
        statement.for_each_operand(self.program.revision, |name, is_consumed| {
            consumed.extend((is_consumed && !consumed.contains(&name)).then_some(name));
        });
        consumed.into_iter().for_each(|name| self.emit(StatementKind::Drop(name)));
        self.literal(Primitive::Bool(false))
    }

    /// Binds an expression that throws, which ends the frame.
    pub fn unwind(&mut self, expression: Expression) -> Variable {
        let error = self.bind(expression, ERROR);
        if self.is_open() {
            self.frame.condition = Condition::Throw;
        }
        self.leave(error);
        error
    }

    /// Errors have no type in 03-31, so there nothing can be done with one.
    pub fn discard_error(&mut self, error: Variable) {
        self.discard(error);
        if self.style.dialect != Dialect::April08 {
            self.frame.forget(error.name);
        }
    }

    fn guarded(&mut self, expression: Expression, value: Value) -> Variable {
        const RESULT: Symbol = Symbol::short("out");
        let statement = StatementKind::Bind(RESULT, expression);
        let mut operands = SmallVec::<[(Symbol, bool); 8]>::new();
        statement.for_each_operand(self.program.revision, |name, consumes| {
            match operands.iter_mut().find(|(other, _)| *other == name) {
                Some((_, consumed)) => *consumed |= consumes,
                None => operands.push((name, consumes)),
            }
        });
        let (mut params, mut arguments) = (Vec::new(), Vec::new());
        for (name, consumed) in operands {
            let Some(operand) = self.frame.find(name).copied() else { continue };
            params.push((name, self.written(self.loose_type(operand.value))));
            arguments.push(if consumed { name } else { self.dup(operand).name });
        }
        let body = vec![statement.into(), StatementKind::Return(RESULT).into()];
        let function = self.add_function(params, self.written(self.loose_type(value)), body);
        self.statements += 2;
        let result = self.bind(Expression::CallStatic { function, arguments }, value);
        self.set_condition(Condition::Return);
        result
    }

    /// The type as the dialect can write it, or else `Any`.
    pub fn written(&self, types: TypeSet) -> Type {
        let full = types.to_type();
        let is_plain = |inner: &Type| match inner {
            Type::Primitive(primitive) => {
                !matches!(primitive, PrimitiveType::None | PrimitiveType::Error)
            }
            other => matches!(other, Type::Named(_)),
        };
        let writable = self.style.dialect == Dialect::April08
            || is_plain(&full)
            || matches!(&full, Type::Ref(inner) if is_plain(inner));
        if writable { full } else { TypeSet::ANY.to_type() }
    }

    /// Writes a body in a frame of its own, and hands that frame back.
    pub fn in_frame(&mut self, frame: Frame, write: impl FnOnce(&mut Self)) -> Frame {
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        self.nesting += 1;
        write(self);
        self.nesting -= 1;
        let caller = self.outer.pop().expect("pushed above");
        std::mem::replace(&mut self.frame, caller)
    }
}
