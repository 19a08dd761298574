//! The traits that a language implements.

use crate::track::Follower;
use crate::{
    Ending, Error, Features, Info, Limits, Machine, Outcome, Rejection, Side, Snapshot, Step,
};
use arbitrary::Unstructured;
use std::time::Duration;

/// A language: its syntax, its generator and its implementations.
pub trait Language: Send + Sync + 'static {
    /// The syntax tree that both sides start from.
    type Program: Send + Sync + 'static;

    /// Its name and tables. Asked once.
    fn info(&self) -> Info;

    /// Reads a program. The text has LF line ends and no byte-order mark.
    ///
    /// # Errors
    /// Refuses whatever the machines cannot run.
    fn parse(&self, text: &str) -> Result<Self::Program, Rejection>;

    /// The static checks that a program need not pass in order to run.
    ///
    /// # Errors
    /// The first check that fails.
    fn check(&self, _program: &Self::Program) -> Result<(), Rejection> {
        Ok(())
    }

    /// Whether `text` is in this language, where several share an extension.
    fn claims(&self, _text: &str) -> bool {
        true
    }

    /// Prints a program so that [`parse`](Self::parse) reads it back.
    fn print(&self, program: &Self::Program) -> String;

    /// Prints a program in one of [`Info::formats`].
    ///
    /// # Errors
    /// Says what the format cannot express.
    fn export(&self, _program: &Self::Program, format: &str) -> Result<String, String> {
        Err(format!("there is no format `{format}`"))
    }

    /// Appends the forms of syntax that a program is written in, whether or not they run.
    fn forms(&self, _program: &Self::Program, _forms: &mut Vec<&'static str>) {}

    /// Counts statements, or term nodes where the language has none.
    fn size(&self, program: &Self::Program) -> usize;

    /// Makes a valid program from any bytes, and a small one from none.
    fn generate(&self, bytes: &mut Unstructured<'_>, features: &Features) -> Self::Program;

    /// A variant of a program that takes knowledge of the language, such as one with a block wrapped
    /// in a call or a `try`. The harness itself repeats, nests, splices and drops lines and brackets,
    /// and pushes numbers to boundaries. It prints and parses the result, so that may be invalid.
    fn mutate(
        &self,
        _program: &Self::Program,
        _bytes: &mut Unstructured<'_>,
    ) -> Option<Self::Program> {
        None
    }

    /// Offers simpler programs, the boldest first.
    ///
    /// The harness prints and parses each, and keeps it if it is smaller (by size, then length,
    /// then text) and fails alike. So a candidate may be invalid, and its lines may be stale.
    fn shrink(&self, _program: &Self::Program, _candidates: &mut Candidates<'_, Self::Program>) {}

    /// The implementation that `side` names, or `None` if the language has no such side.
    ///
    /// Errata on `naive` and faults on `fast` have been checked against [`info`](Self::info).
    /// `exec:` and `cmd:` sides never arrive here.
    ///
    /// # Errors
    /// If the side is known but its argument is bad.
    fn implementation(&self, side: &Side) -> Result<Option<Boxed<Self::Program>>, Error>;

    /// A checker for the states of `side`, whose errata may change what counts as well typed.
    fn invariants(&self, _side: &Side) -> Option<Box<dyn Invariants<Self::Program>>> {
        None
    }
}

/// A boxed implementation.
pub type Boxed<P> = Box<dyn Implementation<P>>;

/// A maker of machines. Each worker thread has its own, and keeps it across cases.
pub trait Implementation<P: ?Sized> {
    /// Starts a program.
    fn start<'a>(&'a mut self, program: &'a P, limits: Limits) -> Box<dyn Machine + 'a>;

    /// What this side does not expose, and so is not compared: `rule`, `line`, `output`, `state`
    /// (all of it), a node `KIND`, or one `KIND.KEY`. Reports list these.
    fn hidden(&self) -> Vec<String> {
        Vec::new()
    }

    /// The generator features that this side cannot run.
    fn unsupported_features(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether it runs each program to its end under a schedule of its own, so that its machines
    /// are [`Answer`](crate::outside::Answer)s. Its outcome and outputs are then right if any
    /// schedule of the reference gives them. It may hide `error` (the kinds), `line` and `output`.
    fn outcomes_only(&self) -> bool {
        false
    }

    /// For a side that gives outcomes only: how it would put a result of the reference, or `None`
    /// if it has no way to, which is inconclusive.
    fn would_say(&self, outcome: &Outcome, outputs: &[String]) -> Option<(Outcome, Vec<String>)> {
        Some((outcome.clone(), outputs.to_vec()))
    }

    /// Hears how long a process that it runs may take. It may change between programs.
    fn set_timeout(&mut self, _timeout: Duration) {}
}

/// What must hold in every state. Each worker thread has its own, and keeps it across cases.
pub trait Invariants<P: ?Sized> {
    /// Forgets the last run, before a run of `program`.
    fn start(&mut self, program: &P);

    /// Appends what the state breaks, at most once per invariant, root causes first.
    /// States arrive in order, and may be arbitrarily broken.
    fn check(&mut self, seen: &Observation<'_>, broken: &mut Vec<Violation>);

    /// A coarse summary of the state just checked, with at most a few thousand values. Campaigns
    /// keep inputs that fire a rule in a new shape. By default it is the node counts by kind.
    fn shape(&self) -> Option<u64> {
        None
    }

    /// A checker of what each step changed. Without one, whole states are compared throughout.
    ///
    /// In a run that it follows, [`check`](Self::check) sees only some states, each with no
    /// [`step`](Observation::step), and must then check only what one state can break by itself.
    fn follower(&mut self) -> Option<&mut dyn Follower> {
        None
    }

    /// Whether [`check`](Self::check) remembers earlier states. If not, `explore` may skip the
    /// states that it has checked before.
    fn needs_history(&self) -> bool {
        true
    }
}

/// A state, and how it came about.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Observation<'a> {
    /// The state, normalized.
    pub state: &'a Snapshot,
    /// The step that led to it; `None` at the start.
    pub step: Option<&'a Step>,
    /// Set in the last state of a run.
    pub ending: Option<&'a Ending>,
}

impl<'a> Observation<'a> {
    /// An observation from its parts, to test a checker with.
    pub fn new(state: &'a Snapshot, step: Option<&'a Step>, ending: Option<&'a Ending>) -> Self {
        Self { state, step, ending }
    }
}

/// A broken invariant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The invariant's name.
    pub invariant: &'static str,
    /// What is wrong, naming nodes by [`Node::name`](crate::snapshot::Node::name).
    pub detail: String,
}

impl Violation {
    /// The invariant that nothing is left at the end.
    pub const LEAK: &'static str = "no_leak";
    /// The invariant that every edge has a target.
    pub const DANGLING: &'static str = "no_dangling";
    /// The invariant that no finalizer runs twice.
    pub const FINALIZED_TWICE: &'static str = "finalize_once";

    /// A violation from its parts.
    pub fn new(invariant: &'static str, detail: impl Into<String>) -> Self {
        Self { invariant, detail: detail.into() }
    }
}

/// Receives the simpler programs that a language proposes.
pub struct Candidates<'a, P> {
    skip: usize,
    done: bool,
    attempt: &'a mut dyn FnMut(Option<P>) -> bool,
}

impl<'a, P> Candidates<'a, P> {
    /// Passes every offer after the first `skip` to `attempt`, until that returns true.
    pub fn new(skip: usize, attempt: &'a mut dyn FnMut(Option<P>) -> bool) -> Self {
        Self { skip, done: false, attempt }
    }

    /// Offers a candidate. `build` runs only if it is wanted, and may decline with `None`.
    pub fn offer(&mut self, build: impl FnOnce() -> Option<P>) {
        if self.skip > 0 {
            self.skip -= 1;
        } else if !self.done {
            self.done = (self.attempt)(build());
        }
    }

    pub(crate) fn take_skip(&mut self) -> usize {
        std::mem::take(&mut self.skip)
    }

    /// Whether further offers will be ignored.
    pub fn is_done(&self) -> bool {
        self.done
    }
}
