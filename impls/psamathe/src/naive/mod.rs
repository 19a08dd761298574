//! The rules, literally. A `try` copies the whole environment, and every search is a scan.

mod describe;
mod locators;
mod statements;
mod storage;
mod types;

use crate::errata::AsWritten;
use crate::observe::{Failure, Limit, Selection, Status, rule};
use crate::syntax::{Action, Flow, Locator, Program, Statement, Transformer};
use std::collections::BTreeMap;
use storage::{Location, Storage};
use twinstep_core::track::{Parts, Stack};
use twinstep_core::{
    Ending, Implementation, Limits, Machine, Move, Snapshot, Step, Switches, Symbol,
};
use types::TypeArguments;

pub struct Rules(pub Switches<AsWritten>);

impl Implementation<Program> for Rules {
    fn start<'a>(&'a mut self, program: &'a Program, limits: Limits) -> Box<dyn Machine + 'a> {
        let mut state = State {
            program,
            as_written: self.0,
            limits,
            frames: vec![Frame::default()].into(),
            storage: Storage::default(),
            minted: Stack::default(),
            operands: Stack::default(),
            control: Stack::default(),
            status: Status::Running,
            finished: None,
            collect_at: 0,
            handlers: Vec::new(),
        };
        state.push_block(&program.main);
        Box::new(state)
    }
}

struct State<'a> {
    program: &'a Program,
    as_written: Switches<AsWritten>,
    limits: Limits,
    /// μ, for each call in progress.
    frames: Stack<Frame<'a>>,
    /// ρ.
    storage: Storage,
    /// Every unique value ever made.
    minted: Stack<String>,
    /// The locators that have been evaluated and wait to be used.
    operands: Stack<Located>,
    /// What remains to be done, the next thing last.
    control: Stack<Task<'a>>,
    status: Status,
    /// The statement that the last step completed.
    finished: Option<u32>,
    /// The size at which unreachable storage is next forgotten.
    collect_at: usize,
    /// Where the handlers were in `control` when lockstep last asked. No rule reads it.
    handlers: Vec<usize>,
}

#[derive(Clone, Default)]
struct Frame<'a> {
    transformer: Option<&'a Transformer>,
    type_arguments: TypeArguments,
    variables: BTreeMap<Symbol, Located>,
    /// The lender and the borrowed cell, for each amount that was passed as an argument.
    loans: Vec<(Location, Location)>,
    /// How many selections this frame and those below it were passed.
    passed: u64,
}

/// The value of a locator.
#[derive(Clone)]
struct Located {
    /// Whether the selections are the elements of a collection, and not one value.
    many: bool,
    selections: Vec<Selection>,
}

impl Located {
    fn one(selection: Selection) -> Self {
        Self { many: false, selections: vec![selection] }
    }

    fn cell(location: Location) -> Self {
        Self::one(Selection::Whole(location))
    }

    fn many(selections: Vec<Selection>) -> Self {
        Self { many: true, selections }
    }

    fn single(&self) -> Option<Selection> {
        self.selections.first().copied().filter(|_| !self.many)
    }
}

/// Where a locator stands.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Plain,
    Destination,
    /// A list literal that must become one value.
    Stored,
}

enum Task<'a> {
    Execute(&'a Statement),
    /// Evaluate the locators within, then `Reduce`.
    Evaluate(&'a Locator, Role),
    Reduce(&'a Locator, Role),
    /// Move the member of a record that has just been evaluated into a cell of its field's type.
    Member(&'a Locator, types::Type),
    /// Evaluate a selector again, and forget its value.
    Restart(&'a Locator),
    /// Evaluate the arguments for the next element of a filter, or finish it.
    Test(&'a Locator),
    Ask(&'a Locator),
    Verdict(&'a Locator, Option<Storage>),
    /// The flow whose locators have been evaluated.
    Flow(&'a Statement, &'a Flow),
    /// Evaluate the arguments for the next element, or finish the flow.
    Round(&'a Statement, &'a Flow),
    Transform(&'a Statement, &'a Flow),
    Deliver(&'a Statement, &'a Flow),
    /// Put the top operand in place of the one this far below it.
    Replace(usize),
    Return(&'a Transformer),
    /// `try(Σ, _, S₂)`.
    Handler(&'a Statement, Box<Saved<'a>>),
}

struct Saved<'a> {
    frame: Frame<'a>,
    storage: Storage,
    operands: usize,
    minted: usize,
    handler: &'a [Statement],
}

/// The rule that was applied, and whether it went through.
type Applied = (&'static str, Result<(), Failure>);

impl<'a> State<'a> {
    fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("the main frame is never popped")
    }

    fn pop(&mut self) -> Located {
        self.operands.pop().expect("a rule pops only what its locators pushed")
    }

    fn pop_many(&mut self, count: usize) -> Vec<Located> {
        self.operands.split_off(self.operands.len() - count)
    }

    /// The operand with `above` others on top of it.
    fn operand(&mut self, above: usize) -> &mut Located {
        let index = self.operands.len() - 1 - above;
        &mut self.operands[index]
    }

    fn push_block(&mut self, block: &'a [Statement]) {
        self.control.extend(block.iter().rev().map(Task::Execute));
    }

    /// Goes down through Seq and the congruence rules to the next rule, and applies it.
    fn apply_next(&mut self) -> (Applied, u32) {
        loop {
            return match self.control.pop().expect("a step is asked only while there is work") {
                Task::Execute(statement) => match &statement.action {
                    Action::Flow(flow) => {
                        self.flow_congruence(statement, flow);
                        continue;
                    }
                    Action::Try(body, handler) => {
                        (self.try_start(statement, body, handler), statement.at.line)
                    }
                    Action::Revert => ((rule::REVERT, Err(Failure::Revert)), statement.at.line),
                },
                Task::Evaluate(locator, role) => {
                    self.locator_congruence(locator, role);
                    continue;
                }
                Task::Replace(above) => {
                    *self.operand(above) = self.pop();
                    continue;
                }
                Task::Reduce(locator, role) => (self.reduce(locator, role), locator.at.line),
                Task::Member(member, ty) => {
                    ((rule::MEMBER, self.loc_record_member(&ty)), member.at.line)
                }
                Task::Restart(selector) => {
                    self.pop();
                    self.control
                        .extend([Task::Restart(selector), Task::Evaluate(selector, Role::Plain)]);
                    continue;
                }
                Task::Test(filter) if self.operand(2).selections.is_empty() => {
                    (self.filter_done(filter), filter.at.line)
                }
                Task::Test(filter) => {
                    self.filter_congruence(filter);
                    continue;
                }
                Task::Ask(filter) => (self.ask(filter), filter.at.line),
                Task::Verdict(filter, saved) => (self.verdict(filter, saved), filter.at.line),
                Task::Flow(statement, flow) => (self.flow(statement, flow), statement.at.line),
                Task::Round(statement, _) if self.operand(0).selections.is_empty() => {
                    (self.transformer_done(statement), statement.at.line)
                }
                Task::Round(statement, flow) => {
                    self.round_congruence(statement, flow);
                    continue;
                }
                Task::Transform(statement, flow) => {
                    (self.transform(statement, flow), statement.at.line)
                }
                Task::Deliver(statement, flow) => {
                    (self.deliver(statement, flow), statement.at.line)
                }
                Task::Return(callee) => (self.return_from(callee), callee.signature.at.line),
                Task::Handler(statement, _) => {
                    self.finished = Some(statement.id);
                    ((rule::TRY_DONE, Ok(())), statement.at.line)
                }
            };
        }
    }

    /// The rules never free a location. Only the reachable ones count towards the limit.
    fn forget_unreachable(&mut self) -> Result<(), Failure> {
        if self.storage.len() <= self.collect_at {
            return Ok(());
        }
        let reachable = self.reachable();
        self.storage.keep_only(&reachable);
        self.collect_at = (2 * reachable.len()).max(256);
        if reachable.len() as u64 > self.limits.heap {
            return Err(Failure::Limit(Limit::Heap));
        }
        Ok(())
    }
}

impl Machine for State<'_> {
    fn moves(&self, moves: &mut Vec<Move>) {
        match self.status {
            Status::Running if self.control.is_empty() => {}
            Status::Halted(..) => {}
            _ => moves.push(Move::STEP),
        }
    }

    fn step(&mut self, _: Move) -> Step {
        let depth = self.frames.len() as u32 - 1;
        self.finished = None;
        let ((rule, result), line) = match self.status {
            Status::Reverting(line) => (self.unwind(line), line),
            _ => self.apply_next(),
        };
        match result.and_then(|()| self.forget_unreachable()) {
            Ok(()) => {}
            Err(Failure::Revert) => self.status = Status::Reverting(line),
            Err(failure) => self.status = Status::Halted(failure, line),
        }
        Step::new(rule, line).at_depth(depth)
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        self.describe_all(snapshot);
    }

    fn parts(&mut self) -> Option<&mut dyn Parts> {
        Some(self)
    }

    fn ending(&self) -> Ending {
        self.status.ending(self.limits, || self.variables_as_json())
    }
}
