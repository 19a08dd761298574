//! The rules, literally: substitution, and a search for the redex from the root at every step.

pub mod describe;
mod rules;

use crate::errata::Defect;
use crate::observe;
use crate::syntax::{Form, Tree};
use rules::{Derivation, Rules, Store};
use twinstep_core::{Ending, Implementation, Limits, Machine, Move, Snapshot, Step, Switches};

pub struct Naive(pub Switches<Defect>);

impl Implementation<Tree> for Naive {
    fn start<'a>(&'a mut self, program: &'a Tree, limits: Limits) -> Box<dyn Machine + 'a> {
        let rules = Rules { as_written: self.0 };
        let term = rules.expand_derived_forms(program);
        let store = Store::default();
        let next = successor(rules, &term, &store, limits);
        Box::new(Configuration { rules, limits, term, store, next })
    }
}

/// t | μ.
struct Configuration {
    rules: Rules,
    limits: Limits,
    term: Tree,
    store: Store,
    /// The step from here, or why there is none.
    next: Result<Derivation, Ending>,
}

fn successor(rules: Rules, t: &Tree, mu: &Store, limits: Limits) -> Result<Derivation, Ending> {
    if mu.iter().chain([t]).map(|term| u64::from(term.size)).sum::<u64>() > limits.heap {
        return Err(observe::too_large(limits));
    }
    match rules.step(t, mu) {
        Some(next) if next.step.depth > limits.depth => Err(observe::too_deep(limits)),
        Some(next) => Ok(next),
        None => Err(describe::normal_form(t)),
    }
}

impl Machine for Configuration {
    fn moves(&self, moves: &mut Vec<Move>) {
        moves.extend(self.next_move(Move::NO_ACTOR));
    }

    fn next_move(&self, _last_actor: u32) -> Option<Move> {
        self.next.is_ok().then_some(Move::STEP)
    }

    fn step(&mut self, _: Move) -> Step {
        let taken = self.next.as_ref().expect("a step is asked for only while one is offered");
        let Derivation { term, store, step } = taken.clone();
        self.next = successor(self.rules, &term, &store, self.limits);
        (self.term, self.store) = (term, store);
        step
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        // No `..`: a new field must be written here or excused. The rules and the limits never
        // change, and the next step follows from the rest.
        let Self { rules: _, limits: _, term, store, next: _ } = self;
        describe::configuration(term, store, snapshot);
    }

    fn ending(&self) -> Ending {
        self.next.as_ref().err().cloned().unwrap_or_else(observe::stuck)
    }
}

/// v ::= λx:T. t | unit | true | false | nv | l.
fn is_value(t: &Tree) -> bool {
    matches!(t.form, Form::Abs(..) | Form::Unit | Form::Bool(_) | Form::Nat(_) | Form::Loc(_))
}
