//! The rules of 04-08, literally: one file for each section of the spec, and one function for each
//! rule or helper, which cites its lines. `docs/languages/verona-rules.md` is the index.
//!
//! A rule states its premises in the spec's order, each with a `?`, and then changes the state. A
//! repair is a guard on `as_written` or `added_by`, whose switch gives the spec's own text back.
//! What 03-31 says otherwise is in [`march31`].

/// Fires the first of these rules whose premises hold.
macro_rules! first_rule {
    ($last:expr $(,)?) => { $last };
    ($first:expr, $($rest:expr),+ $(,)?) => {
        match $first {
            Err($crate::naive::Refusal::Unmet) => first_rule![$($rest),+],
            fired => fired,
        }
    };
}

mod behaviors;
mod calls;
mod conditions;
mod counting;
mod describe;
mod dispatch;
mod fields;
mod finalization;
mod free;
mod gc;
mod helpers;
mod holders;
mod march31;
mod moves;
mod new;
mod reachability;
mod recount;
mod regions;
mod returns;
mod safety;
mod state;
mod statements;
mod types;
mod variables;

use twinstep_core::track::Parts;
use twinstep_core::{
    Ending, Implementation, Limits, Machine, Move, Outcome, Snapshot, Step, Switches,
};

use self::Refusal::{Stuck, Unmet};
use self::state::{Bindings, CownId, Heap, ThreadId, Value};
use crate::errata::Erratum;
use crate::observe::{self, MoveKind, Observer, rule};
use crate::syntax::{Condition, FINAL, MAIN, Program, Revision};

/// Why a rule does not apply.
#[derive(Debug, PartialEq, Eq)]
enum Refusal {
    /// A premise is false. Nothing has changed, and another rule may apply.
    Unmet,
    /// It needs something that the spec leaves undefined, such as an object that is gone.
    Stuck,
}

type Defined<T = ()> = Result<T, Refusal>;

/// The name of the rule that applied.
type Fired = Defined<&'static str>;

/// A premise.
fn require(holds: bool) -> Defined {
    if holds { Ok(()) } else { Err(Unmet) }
}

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

#[derive(Clone)]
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
    /// The root, as lockstep last heard of it.
    reported: Option<observe::Root>,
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
            reported: None,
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

    /// Whether this erratum's repair is switched off.
    fn as_written(&self, erratum: Erratum) -> bool {
        self.switches.has(erratum)
    }

    /// The premise of a rule that only the repair of this erratum adds.
    fn added_by(&self, erratum: Erratum) -> Defined {
        require(!self.as_written(erratum))
    }

    fn depth(&self) -> u32 {
        self.heap.threads.get(&self.actor).map_or(0, |thread| thread.stack.len() as u32)
    }

    fn result(&self) -> Defined<Outcome> {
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
        let rule = self.step_thread(kind, chosen.subject).unwrap_or_else(|_| {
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
        self.describe_all(&mut observer);
        observer.finish();
    }

    fn parts(&mut self) -> Option<&mut dyn Parts> {
        Some(self)
    }

    fn copy<'a>(&self) -> Option<Box<dyn Machine + 'a>>
    where
        Self: 'a,
    {
        Some(Box::new(self.clone()))
    }

    fn unseen(&self, state: &Snapshot, words: &mut Vec<u64>) {
        let types = self.program.types.iter().map(|desc| desc.name);
        let types: Vec<_> = types.filter(|&name| self.method(name, FINAL).is_some()).collect();
        observe::numbers_to_show(state, &types, self.heap.born.objects, words);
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
