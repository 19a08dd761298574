//! An environment machine. Its stack is the evaluation context, so it finds each redex by going
//! on from the last one, and it never substitutes.

mod code;
mod describe;
mod value;

use crate::faults::Bug;
use crate::observe::{self, Rule};
use crate::syntax::Tree;
use code::{Address, Code, Op, Then};
use std::cell::Cell;
use std::mem::take;
use twinstep_core::{Ending, Implementation, Limits, Machine, Move, Snapshot, Step, Switches};
use value::{Env, Value};

pub struct Fast(pub Switches<Bug>);

impl Implementation<Tree> for Fast {
    fn start<'a>(&'a mut self, program: &'a Tree, limits: Limits) -> Box<dyn Machine + 'a> {
        let mut machine = Box::new(Cek {
            code: Code::compile(program, self.0).ops,
            faults: self.0,
            limits,
            stack: Vec::with_capacity(16),
            value: Value::Unit,
            env: Env::default(),
            cells: Vec::new(),
            redex: None,
            nodes_read_back: Cell::new(0),
            limit: None,
            cache: Vec::new(),
        });
        machine.descend(machine.code.len() as Address - 1);
        machine.settle();
        machine
    }
}

/// A construct that waits for a value.
struct Frame {
    site: Address,
    waiting: Waiting,
    /// The congruence rules of the frames below.
    premises: u64,
}

enum Waiting {
    First(Then, Env),
    Argument(Value),
    Content(Value),
}

impl Waiting {
    fn congruence(&self) -> Rule {
        match self {
            Self::First(Then::Call(_), _) => Rule::App1,
            Self::First(Then::Store(_), _) => Rule::Assign1,
            Self::First(Then::Discard(_), _) => Rule::Seq,
            Self::First(Then::Branch(..), _) => Rule::If,
            Self::First(Then::Allocate, _) => Rule::Ref,
            Self::First(Then::Load, _) => Rule::Deref,
            Self::First(Then::Succ, _) => Rule::Succ,
            Self::First(Then::Pred, _) => Rule::Pred,
            Self::First(Then::IsZero, _) => Rule::IsZero,
            Self::Argument(_) => Rule::App2,
            Self::Content(_) => Rule::Assign2,
        }
    }
}

/// Between steps, the top frame and `value` are the redex, if there is one.
struct Cek<'a> {
    code: Vec<(Op<'a>, u32)>,
    faults: Switches<Bug>,
    limits: Limits,
    stack: Vec<Frame>,
    value: Value,
    /// The environment of the code that ran last.
    env: Env,
    cells: Vec<Value>,
    /// The axiom that applies next.
    redex: Option<Rule>,
    /// Closures share what a term repeats, so a state can be far larger read back than it is here.
    nodes_read_back: Cell<u64>,
    limit: Option<fn(Limits) -> Ending>,
    /// What the faults that cache something have kept.
    cache: Vec<(usize, Value)>,
}

impl Cek<'_> {
    fn push(&mut self, site: Address, waiting: Waiting) {
        let premises = self.stack.last().map_or(0, |f| f.premises | f.waiting.congruence().bit());
        self.stack.push(Frame { site, waiting, premises });
    }

    /// For the faults that save per site what belongs to a frame.
    #[cold]
    fn overwrite_outer_activations(&mut self) {
        let Some((top, below)) = self.stack.split_last_mut() else { return };
        for frame in below.iter_mut().filter(|frame| frame.site == top.site) {
            match (&mut frame.waiting, &top.waiting) {
                (Waiting::First(_, old), Waiting::First(_, new)) => *old = new.clone(),
                (Waiting::Content(old), Waiting::Content(new)) => *old = new.clone(),
                _ => {}
            }
        }
    }

    /// For the fault that keeps one target for a whole chain of `:=`.
    #[cold]
    fn overwrite_outer_target(&mut self) {
        if let [.., outer, inner] = &mut self.stack[..]
            && let (Waiting::Content(old), Waiting::Content(new)) =
                (&mut outer.waiting, &inner.waiting)
            && matches!(self.code[outer.site as usize].0,
                Op::Strict(_, Then::Store(at)) if at == inner.site)
        {
            *old = new.clone();
        }
    }

    /// The λ that `site` calls, for the fault that stops checking once a site is hot.
    #[cold]
    fn speculate(&mut self, site: Address, lambda: Address) -> Address {
        let site = site as usize;
        let mut streak = self.cache.iter().filter(|(known, _)| *known == site);
        if let Some(&(_, Value::Closure(usual, _))) = streak.next() {
            if 1 + streak.count() == 12 {
                return usual;
            } else if usual != lambda {
                self.cache.retain(|(known, _)| *known != site);
            }
        }
        self.cache.push((site, Value::Closure(lambda, Env::default())));
        lambda
    }

    /// Runs the code at `at` until it has a value in hand.
    fn descend(&mut self, mut at: Address) {
        self.value = loop {
            match self.code[at as usize].0 {
                Op::Var(index) => break self.env.get(index).clone(),
                Op::Unit => break Value::Unit,
                Op::Bool(truth) => break Value::Bool(truth),
                Op::Nat(n) => break Value::Nat(n),
                Op::Lambda(..) => {
                    let closure = Value::Closure(at, self.env.clone());
                    break self.unless_cached(Bug::ClosurePerSite, at as usize, closure);
                }
                Op::Strict(operand, then) => {
                    let lost = self.faults.has(Bug::StackGrowthDropsEnv) && self.stack.len() == 128;
                    let env = if lost { Env::default() } else { self.env.clone() };
                    self.push(at, Waiting::First(then, env));
                    if self.faults.has(Bug::SequelEnvPerSite) && matches!(then, Then::Discard(_)) {
                        self.overwrite_outer_activations();
                    }
                    at = operand;
                }
            }
        };
    }

    /// Goes on with `at` in the environment that a frame saved.
    fn resume(&mut self, at: Address, env: Env, forgetful: Bug) {
        if !self.faults.has(forgetful) {
            self.env = env;
        }
        self.descend(at);
    }

    fn unless_cached(&mut self, fault: Bug, key: usize, fresh: Value) -> Value {
        if self.faults.has(fault) {
            if let Some((_, kept)) = self.cache.iter().find(|(known, _)| *known == key) {
                return kept.clone();
            }
            self.cache.push((key, fresh.clone()));
        }
        fresh
    }

    /// Makes the transitions that are no step of the calculus, up to the next redex.
    fn settle(&mut self) {
        let mut succs = 0;
        while let Some(frame) = self.stack.last_mut() {
            let Waiting::First(then, env) = &mut frame.waiting else { break };
            match (*then, &mut self.value) {
                (Then::Call(argument), function) => {
                    let env = take(env);
                    frame.waiting = Waiting::Argument(take(function));
                    self.resume(argument, env, Bug::ArgumentEnvLost);
                }
                (Then::Store(content), target) => {
                    let env = take(env);
                    frame.waiting = Waiting::Content(take(target));
                    if self.faults.has(Bug::TargetPerSite) {
                        self.overwrite_outer_activations();
                    }
                    if self.faults.has(Bug::ChainedAssignSharesTarget) {
                        self.overwrite_outer_target();
                    }
                    self.resume(content, env, Bug::ContentEnvLost);
                }
                (Then::Succ, Value::Nat(n)) => {
                    *n = if self.faults.has(Bug::ByteNaturals) { (*n + 1) % 256 } else { *n + 1 };
                    succs += 1;
                    *n -= u64::from(self.faults.has(Bug::SuccRunSaturates) && succs > 32 && *n > 0);
                    self.stack.pop();
                }
                _ => break,
            }
        }
        self.redex = self.stack.last().and_then(|frame| self.axiom(&frame.waiting));
        if self.stack.len() > self.limits.depth as usize + 1 {
            self.limit = Some(observe::too_deep);
        } else if self.nodes_read_back.get().max(self.cells.len() as u64) > self.limits.heap {
            self.limit = Some(observe::too_large);
        }
    }

    fn axiom(&self, waiting: &Waiting) -> Option<Rule> {
        let then = match waiting {
            Waiting::Argument(Value::Closure(..)) => return Some(Rule::AppAbs),
            Waiting::Content(Value::Loc(_)) => return Some(Rule::Assign),
            Waiting::Argument(_) | Waiting::Content(_) => return None,
            Waiting::First(then, _) => then,
        };
        Some(match (then, &self.value) {
            (Then::Discard(_), Value::Unit) => Rule::SeqNext,
            (Then::Branch(..), Value::Bool(true)) => Rule::IfTrue,
            (Then::Branch(..), Value::Bool(false)) => Rule::IfFalse,
            (Then::Allocate, _) => Rule::RefV,
            (Then::Load, Value::Loc(_)) => Rule::DerefLoc,
            (Then::Pred, Value::Nat(0)) => Rule::PredZero,
            (Then::Pred, Value::Nat(_)) => Rule::PredSucc,
            (Then::IsZero, Value::Nat(0)) => Rule::IszeroZero,
            (Then::IsZero, Value::Nat(n))
                if *n as u32 == 0 && self.faults.has(Bug::IszeroTestsLowWord) =>
            {
                Rule::IszeroZero
            }
            (Then::IsZero, Value::Nat(_)) => Rule::IszeroSucc,
            _ => return None,
        })
    }

    fn call(&mut self, lambda: Address, captured: Env, argument: Value) {
        let Op::Lambda(_, body) = self.code[lambda as usize].0 else {
            unreachable!("a closure points at a λ")
        };
        let outer = if self.faults.has(Bug::DynamicScope) { take(&mut self.env) } else { captured };
        let argument = match argument {
            Value::Loc(cell) if self.faults.has(Bug::CallCopiesCell) => {
                self.allocate(self.cells[cell].clone())
            }
            argument => self.unless_cached(Bug::StaticParameter, lambda as usize, argument),
        };
        self.env = outer.bind(argument);
        self.descend(body);
    }

    fn allocate(&mut self, content: Value) -> Value {
        match (&content, self.cells.last()) {
            (Value::Loc(_), _) if self.faults.has(Bug::RefFlattens) => return content,
            (Value::Nat(new), Some(Value::Nat(old)))
                if new == old && self.faults.has(Bug::EqualCellsShared) => {}
            _ => self.cells.push(content),
        }
        Value::Loc(self.cells.len() - 1)
    }

    fn store(&mut self, cell: usize, content: Value) -> Value {
        let faults = self.faults;
        let result =
            if faults.has(Bug::AssignReturnsValue) { content.clone() } else { Value::Unit };
        let cell = if faults.has(Bug::AssignHitsNewest) { self.cells.len() - 1 } else { cell };
        let is_missed = faults.has(Bug::OldCellMissesBarrier) && self.cells.len() - cell > 32;
        match (&mut self.cells[cell], content) {
            (slot, Value::Closure(lambda, _)) if is_missed => {
                *slot = Value::Closure(lambda, Env::default());
            }
            (Value::Closure(old, _), Value::Closure(new, _)) if faults.has(Bug::StoreKeepsEnv) => {
                *old = new;
            }
            (Value::Loc(inner), Value::Loc(source)) if faults.has(Bug::AssignWritesThrough) => {
                let inner = *inner;
                self.cells[inner] = self.cells[source].clone();
            }
            (slot, content) => *slot = content,
        }
        result
    }

    fn primitive(&mut self, site: Address, then: Then, operand: Value) -> Value {
        match (then, operand) {
            (Then::Allocate, content) => {
                let location = self.allocate(content);
                self.unless_cached(Bug::CellPerSite, site as usize, location)
            }
            (Then::Load, Value::Loc(cell)) => {
                let cell = if self.faults.has(Bug::LoadAddressIsAByte) { cell % 256 } else { cell };
                self.unless_cached(Bug::StaleLoad, cell, self.cells[cell].clone())
            }
            (Then::Pred, Value::Nat(0)) if self.faults.has(Bug::PredWraps) => {
                Value::Nat(u32::MAX.into())
            }
            (Then::Pred, Value::Nat(n @ 1..)) if self.faults.has(Bug::PredLosesBorrow) => {
                Value::Nat(n & !0xffff | (n - 1) & 0xffff)
            }
            (Then::Pred, Value::Nat(n)) => Value::Nat(n.saturating_sub(1)),
            (Then::IsZero, Value::Nat(n)) if self.faults.has(Bug::IszeroTestsLowWord) => {
                Value::Bool(n as u32 == 0)
            }
            (Then::IsZero, Value::Nat(n)) => Value::Bool(n == 0),
            _ => unreachable!("`settle` found an axiom for this frame"),
        }
    }
}

impl Machine for Cek<'_> {
    fn moves(&self, moves: &mut Vec<Move>) {
        moves.extend(self.next_move(Move::NO_ACTOR));
    }

    fn next_move(&self, _last_actor: u32) -> Option<Move> {
        (self.redex.is_some() && self.limit.is_none()).then_some(Move::STEP)
    }

    fn step(&mut self, _: Move) -> Step {
        let (Some(rule), Some(frame)) = (self.redex, self.stack.pop()) else {
            unreachable!("a step is asked for only while one is offered")
        };
        let mut step = Step::new(rule.name(), self.code[frame.site as usize].1);
        (step.depth, step.premises) = (self.stack.len() as u32, frame.premises);
        let operand = take(&mut self.value);
        match frame.waiting {
            Waiting::Argument(Value::Closure(mut lambda, env)) => {
                if self.faults.has(Bug::HotCallDropsGuard) {
                    lambda = self.speculate(frame.site, lambda);
                }
                self.call(lambda, env, operand);
            }
            Waiting::Content(Value::Loc(cell)) => self.value = self.store(cell, operand),
            Waiting::First(Then::Discard(rest), env) => self.resume(rest, env, Bug::SequelEnvLost),
            Waiting::First(Then::Branch(yes, no), env) => {
                let taken = if matches!(rule, Rule::IfTrue) { yes } else { no };
                self.resume(taken, env, Bug::BranchEnvLost);
            }
            Waiting::First(then, _) => self.value = self.primitive(frame.site, then, operand),
            _ => unreachable!("`settle` found an axiom for this frame"),
        }
        self.settle();
        step
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        self.nodes_read_back.set(describe::machine(self, snapshot));
    }

    fn ending(&self) -> Ending {
        if let Some(limit) = self.limit {
            return limit(self.limits);
        }
        match self.value {
            _ if !self.stack.is_empty() => observe::stuck(),
            Value::Unit => observe::value("unit"),
            Value::Bool(truth) => observe::value(truth),
            Value::Nat(n) => observe::value(n),
            Value::Loc(_) => observe::value(observe::LOCATION),
            Value::Closure(..) => observe::value(observe::FUNCTION),
        }
    }
}
