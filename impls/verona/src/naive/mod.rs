//! The rules, literally: one file for each section of the spec, one function for each rule or
//! helper. Each repair is a guard on `as_written`, which gives the spec's own text back.

mod behaviors;
mod calls;
mod counting;
mod describe;
mod dispatch;
mod fields;
mod finalization;
mod helpers;
mod march31;
mod moves;
mod new;
mod reachability;
mod regions;
mod safety;
mod state;
mod statements;
mod types;

use twinstep_core::{
    Ending, Implementation, Limits, Machine, Move, Outcome, Snapshot, Step, Switches,
};

use self::state::{Bindings, CownId, Heap, ObjectId, RegionId, ThreadId, Value};
use crate::errata::Erratum;
use crate::observe::{self, MoveKind, Observer, rule};
use crate::syntax::{Condition, MAIN, Program, Revision};

/// No rule applies, or one needs something that is undefined.
#[derive(Debug, PartialEq, Eq)]
struct Stuck;

/// The name of the rule that applied.
type Fired = Result<&'static str, Stuck>;

/// The rules of one revision, with some repairs switched off.
#[derive(Clone, Copy)]
pub struct Rules {
    revision: Revision,
    switches: Switches<Erratum>,
}

impl Rules {
    pub fn new(revision: Revision, switches: Switches<Erratum>) -> Self {
        Self { revision, switches }
    }
}

impl Implementation<Program> for Rules {
    fn start<'a>(&'a mut self, program: &'a Program, limits: Limits) -> Box<dyn Machine + 'a> {
        Box::new(Naive::new(program, *self, limits))
    }
}

struct Naive<'p> {
    /// `P`.
    program: &'p Program,
    revision: Revision,
    switches: Switches<Erratum>,
    limits: Limits,
    /// `χ`.
    heap: Heap<'p>,
    /// The condition that `main` returned with.
    main_condition: Condition,
    /// The line at which a thread stuck.
    stuck: Option<u32>,
    reached_limit: Option<&'static str>,
    /// The thread, line and output of the step being taken.
    actor: ThreadId,
    line: u32,
    output: Option<String>,
}

impl<'p> Naive<'p> {
    fn new(program: &'p Program, Rules { revision, switches }: Rules, limits: Limits) -> Self {
        let mut machine = Self {
            program,
            revision,
            switches,
            limits,
            heap: Heap::default(),
            main_condition: Condition::Return,
            stuck: None,
            reached_limit: None,
            actor: ThreadId(0),
            line: 0,
            output: None,
        };
        if let Some(main) = program.function(MAIN) {
            machine.add_behavior(
                &main.result,
                &main.body,
                None,
                Default::default(),
                Bindings::new(),
            );
        }
        machine
    }

    fn apply(&mut self, kind: MoveKind, subject: u32) -> Fired {
        match kind {
            MoveKind::Start => self.start_thread(),
            MoveKind::Step => self.step_statement(),
            MoveKind::Drop => self.return_drop(subject),
            MoveKind::FinalizeLocal => self.finalize_local(ObjectId(subject)),
            MoveKind::Finalize => self.finalize(ObjectId(subject)),
            MoveKind::FinalizeRegion => self.finalize_region(RegionId(subject)),
            MoveKind::Collect => self.collect(subject),
            MoveKind::End => self.end_thread(),
            MoveKind::Gc => self.gc(RegionId(subject)),
        }
    }

    fn depth(&self) -> u32 {
        self.heap.threads.get(&self.actor).map_or(0, |thread| thread.stack.len() as u32)
    }

    fn result(&self) -> Result<Outcome, Stuck> {
        let value = self.cown(CownId(0))?.content;
        let content = match value {
            Value::Cown(cown) => Some(self.shown(self.cown(cown)?.content)?),
            _ => None,
        };
        Ok(observe::outcome(self.main_condition, self.shown(value)?, content))
    }
}

impl Machine for Naive<'_> {
    fn moves(&self, moves: &mut Vec<Move>) {
        if self.stuck.is_none() && self.reached_limit.is_none() {
            self.list_moves(moves);
        }
    }

    fn step(&mut self, chosen: Move) -> Step {
        let kind = MoveKind::of(chosen);
        self.actor = ThreadId(chosen.actor);
        self.line = match kind {
            MoveKind::Step | MoveKind::Drop | MoveKind::FinalizeLocal => {
                self.thread().cont.first().map_or(0, |pending| pending.line())
            }
            _ => 0,
        };
        let depth = self.depth();
        let rule = self.apply(kind, chosen.subject).unwrap_or_else(|Stuck| {
            self.stuck = Some(self.line);
            rule::STUCK
        });
        if self.depth() > self.limits.depth {
            self.reached_limit = Some(observe::CALL_DEPTH);
        } else if self.heap.data.len() as u64 > self.limits.heap {
            self.reached_limit = Some(observe::LIVE_OBJECTS);
        } else if (self.heap.behaviors.len() + self.heap.threads.len()) as u64
            > self.limits.heap / 10
        {
            self.reached_limit = Some(observe::LIVE_BEHAVIORS);
        }
        let mut step = Step::new(rule, self.line).at_depth(depth);
        step.output = self.output.take();
        step
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        let mut observer = Observer::new(snapshot);
        self.describe(&mut observer);
        observer.finish();
    }

    fn ending(&self) -> Ending {
        let stuck = Outcome::error(Outcome::STUCK, self.stuck.unwrap_or(0));
        match self.reached_limit {
            Some(limit) => Ending::Limit(limit.to_owned()),
            None if self.stuck.is_some() || !self.heap.threads.is_empty() => Ending::Done(stuck),
            None if !self.heap.behaviors.is_empty() => {
                Ending::Done(Outcome::error(Outcome::DEADLOCK, 0))
            }
            None => Ending::Done(self.result().unwrap_or(stuck)),
        }
    }
}
