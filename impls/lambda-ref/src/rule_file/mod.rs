//! The side `rules:FILE`: a rule file's relation `(t | μ) -> (t' | μ')`.

mod notation;

use crate::naive::describe;
use crate::observe::{self, RULES, Rule};
use crate::syntax::Tree;
use std::path::Path;
use twinstep_core::{Ending, Error, Implementation, Limits, Machine, Move, Snapshot, Step};
use twinstep_rules::{Bounds, End, Engine, RuleFile, Solution, Term};

const RELATION: &str = "->";
const AXIOMS: &[&str] = RULES.split_at(Rule::App1 as usize).0;

pub struct RuleSide {
    engine: Engine,
    zero: Term,
    /// Whether the file calls its axioms as the book does, so that names can be compared.
    names_axioms: bool,
}

impl RuleSide {
    pub fn load(path: &str) -> Result<Self, Error> {
        let file = RuleFile::load(Path::new(path))?.warned();
        let rules = file.rules_below(RELATION);
        if rules.is_empty() {
            return Err(Error::usage(format!(
                "{path}: no rule concludes `(t | μ) {RELATION} (t' | μ')`"
            )));
        }
        let names_axioms = AXIOMS.iter().all(|axiom| rules.contains(axiom));
        let zero = file.parse_term("0").expect("0 is a term in every dialect");
        let mut engine = Engine::new(file, Bounds::CAMPAIGN);
        engine.is_compiled = true;
        Ok(Self { engine, zero, names_axioms })
    }
}

impl Implementation<Tree> for RuleSide {
    fn start<'a>(&'a mut self, program: &'a Tree, limits: Limits) -> Box<dyn Machine + 'a> {
        let (engine, term, next) = (&mut self.engine, program.clone(), Err(observe::stuck()));
        let mut machine = Box::new(Running { engine, limits, term, store: Vec::new(), next });
        let state = notation::first_state(program, &self.zero).map_err(Ending::Limit);
        machine.next = state.and_then(|state| machine.enter(&state));
        machine
    }

    fn hidden(&self) -> Vec<String> {
        let hidden = if self.names_axioms { &["line"][..] } else { &["line", "rule"] };
        hidden.iter().map(|part| (*part).to_owned()).collect()
    }
}

struct Running<'a> {
    engine: &'a mut Engine,
    limits: Limits,
    term: Tree,
    store: Vec<Tree>,
    /// The step from here, or why there is none.
    next: Result<Solution, Ending>,
}

impl Running<'_> {
    /// Makes `state` the present one, and finds its step.
    fn enter(&mut self, state: &Term) -> Result<Solution, Ending> {
        (self.term, self.store) = notation::read_state(state).map_err(|part| {
            Ending::Crash(format!(
                "the rules lead to `{state}`, where `{part}` is no part of λ with references"
            ))
        })?;
        let size: u64 =
            self.store.iter().chain([&self.term]).map(|term| u64::from(term.size)).sum();
        if size > self.limits.heap {
            return Err(observe::too_large(self.limits));
        }
        let mut answers = self.engine.steps(state, RELATION, 2);
        match (&answers.solutions[..], answers.end) {
            ([first, second], _) => Err(Ending::Crash(format!(
                "`{state}` has two derivations of a step, to `{}` and to `{}`",
                first.result(),
                second.result()
            ))),
            (_, End::Unknown(limit)) => Err(Ending::Limit(limit)),
            (_, End::Cyclic(binding)) => Err(Ending::Crash(binding)),
            _ => answers.solutions.pop().ok_or_else(|| describe::normal_form(&self.term)),
        }
    }
}

impl Machine for Running<'_> {
    fn moves(&self, moves: &mut Vec<Move>) {
        moves.extend(self.next.is_ok().then_some(Move::STEP));
    }

    fn step(&mut self, _: Move) -> Step {
        let taken = std::mem::replace(&mut self.next, Err(observe::stuck()));
        let taken = taken.expect("a step is asked for only while one is offered");
        let names = || taken.inferences.iter().map(|inference| inference.rule);
        let axiom = names().find(|name| AXIOMS.contains(name)).or(taken.rule());
        let mut step = Step::new(axiom.unwrap_or_default(), 0);
        let known = names().filter_map(|name| RULES.iter().position(|rule| *rule == name));
        step.premises = known.fold(0, |bits, at| bits | 1 << at);
        self.next = self.enter(taken.result());
        step
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        describe::configuration(&self.term, &self.store, snapshot);
    }

    fn ending(&self) -> Ending {
        self.next.as_ref().err().cloned().unwrap_or_else(observe::stuck)
    }
}
