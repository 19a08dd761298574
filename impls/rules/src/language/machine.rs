//! A step relation as a machine.

use super::invariants::{self, Facts, UNIQUE_DERIVATION};
use super::settings::{STATE, Settings, TERM, TYPE};
use crate::engine::{Answers, End, Engine, Solution};
use crate::term::Term;
use std::sync::Arc;
use twinstep_core::{
    Ending, Implementation, Limits, Machine, Move, Outcome, Snapshot, Step, Symbol, Urgency,
};

/// How many derivations of one step are looked at.
const MAX_DERIVATIONS: usize = 64;
/// How many of a program's typing derivations give types to preserve.
const MAX_TYPINGS: usize = 4;

pub struct Relation {
    pub engine: Engine,
    pub settings: Arc<Settings>,
    /// The rules of the step relation.
    pub rules: Vec<&'static str>,
    /// Whether this is the language's own file. Another one is compared with it, and not checked.
    pub is_own: bool,
}

impl Implementation<Term> for Relation {
    fn start<'a>(&'a mut self, program: &'a Term, limits: Limits) -> Box<dyn Machine + 'a> {
        let mut machine = Box::new(Running {
            state: self.settings.start.with(&[(TERM, program)]),
            relation: self,
            limits,
            types: Vec::new(),
            next: Vec::new(),
            facts: Facts::default(),
            interruption: None,
        });
        machine.interruption =
            machine.find_types(program).and_then(|()| machine.look_ahead()).err();
        machine
    }

    fn hidden(&self) -> Vec<String> {
        if self.is_own {
            Vec::new()
        } else {
            vec!["rule".to_owned(), invariants::FACTS.to_string()]
        }
    }
}

/// One of the program's types.
#[derive(PartialEq)]
struct Promise {
    ty: Term,
    /// For each `$X'` of the typing judgement, `X` and its value in the last state.
    carried: Vec<(String, Term)>,
}

struct Running<'a> {
    relation: &'a mut Relation,
    limits: Limits,
    state: Term,
    types: Vec<Promise>,
    /// One derivation for each distinct successor, in the order of their text.
    next: Vec<Solution>,
    facts: Facts,
    interruption: Option<Ending>,
}

/// The solutions, unless the search gave up.
fn complete(answers: Answers) -> Result<Vec<Solution>, Ending> {
    match answers.end {
        End::Unknown(limit) => Err(Ending::Limit(limit)),
        End::Cyclic(binding) => Err(Ending::Crash(binding)),
        _ => Ok(answers.solutions),
    }
}

impl Running<'_> {
    fn holds(&mut self, judgement: &Term) -> Result<bool, Ending> {
        Ok(!complete(self.relation.engine.first(judgement, 1))?.is_empty())
    }

    fn find_types(&mut self, program: &Term) -> Result<(), Ending> {
        let Relation { engine, settings, is_own, .. } = &mut *self.relation;
        self.facts.must_progress = !settings.is_typed;
        if settings.is_typed && *is_own {
            let answers = engine.first(&settings.program.with(&[(TERM, program)]), MAX_TYPINGS);
            let found =
                if answers.solutions.is_empty() { complete(answers)? } else { answers.solutions };
            let types = found.iter().filter_map(|s| settings.program.part(TYPE, &s.judgement));
            self.types = types.map(|ty| Promise { ty: ty.clone(), carried: Vec::new() }).collect();
            self.types.dedup();
            self.facts.must_progress = !self.types.is_empty();
        }
        Ok(())
    }

    fn look_ahead(&mut self) -> Result<(), Ending> {
        if self.state.parts().count() as u64 > self.limits.heap {
            return Err(Ending::Limit(format!(
                "the limit of {} items (--max-heap)",
                self.limits.heap
            )));
        }
        self.find_steps()?;
        let settings = self.relation.settings.clone();
        let term = settings.start.part(TERM, &self.state).cloned();
        self.facts.is_stuck = match (&settings.value, &term) {
            (Some(value), Some(term)) if self.next.is_empty() => {
                !self.holds(&value.with(&[(TERM, term)]))?
            }
            (value, _) => value.is_some() && self.next.is_empty(),
        };
        self.facts.lost_type = self.find_lost_type(term.as_ref())?;
        Ok(())
    }

    fn find_lost_type(&mut self, term: Option<&Term>) -> Result<Option<String>, Ending> {
        let Relation { engine, settings, .. } = &mut *self.relation;
        let (typing, subject) = match (&settings.state_type, term) {
            (Some(typing), _) => (typing, (STATE, &self.state)),
            // The typing of programs knows nothing of a store, so it serves until that changes.
            (None, Some(term)) if settings.start.with(&[(TERM, term)]) == self.state => {
                (&settings.program, (TERM, term))
            }
            _ => return Ok(None),
        };
        for Promise { ty, carried } in &mut self.types {
            let mut values = vec![subject, (TYPE, &*ty)];
            values.extend(carried.iter().map(|(hole, value)| (hole.as_str(), value)));
            let judgement = typing.with(&values);
            let Some(solution) = complete(engine.first(&judgement, 1))?.pop() else {
                return Ok(Some(format!("`{judgement}` has no derivation")));
            };
            let primed = typing.0.metavariables().filter_map(|name| {
                Some((
                    name.strip_suffix('\'')?.to_owned(),
                    typing.part(name, &solution.judgement)?.clone(),
                ))
            });
            *carried = primed.collect();
        }
        Ok(None)
    }

    fn find_steps(&mut self) -> Result<(), Ending> {
        let Relation { engine, settings, rules, .. } = &mut *self.relation;
        let all = engine.steps(&self.state, &settings.step, MAX_DERIVATIONS);
        if all.end == End::More && settings.skipped.contains(&UNIQUE_DERIVATION) {
            return Err(Ending::Limit(format!(
                "the limit of {MAX_DERIVATIONS} derivations of a step"
            )));
        }
        let may_parse_twice =
            all.has_merged_parses && !settings.skipped.contains(&UNIQUE_DERIVATION);
        self.next = complete(all)?;
        if self.next.len() == 1 && may_parse_twice {
            engine.counts_parses = true;
            let counted = engine.steps(&self.state, &settings.step, 2);
            engine.counts_parses = false;
            self.next = complete(counted)?;
        }
        (self.facts.two_results, self.facts.two_derivations) = (None, None);
        if let [first, second, ..] = &self.next[..] {
            let ambiguity = two_derivations(first, second);
            self.next.sort_by_cached_key(|step| step.result().to_string());
            self.next.dedup_by(|a, b| a.result() == b.result());
            if let [a, b, ..] = &self.next[..] {
                let [a, b] =
                    [a, b].map(|step| format!("`{}` by {}", step.result(), axiom(step, rules)));
                self.facts.two_results = Some(format!("the state steps to {a}, and to {b}"));
            } else {
                self.facts.two_derivations = Some(ambiguity);
            }
        }
        match self.next.iter().find_map(|step| Some((step, step.result().metavariables().next()?)))
        {
            Some((step, name)) => Err(Ending::Crash(format!(
                "{} leaves ${name} open in `{}`",
                axiom(step, rules),
                step.result()
            ))),
            None => Ok(()),
        }
    }
}

fn two_derivations(first: &Solution, second: &Solution) -> String {
    let mut pairs = first.inferences.iter().zip(&second.inferences);
    let cause = match pairs.find(|(a, b)| a.rule != b.rule) {
        Some((a, b)) => format!("one uses {} where the other uses {}", a.rule, b.rule),
        None => "they use the same rules, so the syntax is probably ambiguous".to_owned(),
    };
    format!("the step to `{}` has two derivations; {cause}", first.result())
}

/// The last rule of the step relation in a derivation: the one below the congruence rules.
fn axiom(step: &Solution, rules: &[&'static str]) -> &'static str {
    let mut names = step.inferences.iter().map(|inference| inference.rule);
    names.rfind(|name| rules.contains(name)).or(step.rule()).unwrap_or_default()
}

impl Machine for Running<'_> {
    fn moves(&self, moves: &mut Vec<Move>) {
        let count = if self.interruption.is_some() { 0 } else { self.next.len() as u32 };
        moves.extend((0..count).map(|successor| Move::new(0, Urgency::Normal, 0, successor)));
    }

    fn step(&mut self, chosen: Move) -> Step {
        let (taken, rules) = (self.next.swap_remove(chosen.subject as usize), &self.relation.rules);
        let mut step = Step::new(axiom(&taken, rules), 0);
        for inference in &taken.inferences {
            let position = rules.iter().take(64).position(|rule| *rule == inference.rule);
            step.premises |= position.filter(|_| self.relation.is_own).map_or(0, |at| 1 << at);
        }
        self.state = taken.result().clone();
        self.interruption = self.look_ahead().err();
        step
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        snapshot.root().attr(const { Symbol::short("state") }, format_args!("{}", self.state));
        if self.relation.is_own {
            self.facts.write(snapshot);
        }
    }

    fn ending(&self) -> Ending {
        let term = self.relation.settings.start.part(TERM, &self.state).unwrap_or(&self.state);
        self.interruption.clone().unwrap_or_else(|| match self.facts.is_stuck {
            true => Ending::Done(Outcome::error(Outcome::STUCK, 0)),
            false => Ending::Done(Outcome::value(term.to_string())),
        })
    }
}
