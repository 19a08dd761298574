//! Answers to queries, as terms.

use super::{Answers, Derived, End, Engine, Evidence, Inference, Run, Solution};
use crate::store::{Id, Searched};
use crate::term::Term;

/// The most items in all the conclusions of one derivation that is shown.
const MAX_SHOWN_ITEMS: usize = 200_000;
/// The most items in all the terms of one trace.
const MAX_TRACE_ITEMS: usize = 5_000_000;

impl Engine {
    /// The first `wanted` solutions. It looks for one more, to tell whether they are all.
    pub fn prove(&mut self, goal: &Term, wanted: usize) -> Answers {
        let mut answers = match self.evaluate(goal) {
            Ok(goal) => self.first(&goal, wanted.saturating_add(1)),
            Err(end) => Answers { solutions: Vec::new(), end },
        };
        answers.solutions.truncate(wanted);
        answers
    }

    /// The first `wanted` solutions. With as many, it ends in [`End::More`] without looking.
    pub(crate) fn first(&mut self, goal: &Term, wanted: usize) -> Answers {
        self.tidy();
        let goal = self.arena.add_goal(&self.with_state(goal));
        let derivations = self.derive(goal, wanted);
        let (mut solutions, mut halt) = (Vec::new(), derivations.halt);
        for derived in &derivations.found {
            match self.solution(derived) {
                Ok(solution) => solutions.push(solution),
                Err(large) => halt = Some(large),
            }
        }
        let end = match halt {
            Some(halt) => End::of(&halt, self.bounds),
            None if solutions.len() == wanted => End::More,
            None => End::Exhausted,
        };
        Answers { solutions, end }
    }

    fn solution(&self, derived: &Derived) -> Searched<Solution> {
        let (mut applied, mut inferences) = (Vec::new(), Vec::new());
        self.unfold(derived, &mut applied, &mut Vec::new());
        let is_shown = self.keeps_conclusions && matches!(derived.evidence, Evidence::Searched(_));
        let mut room = if is_shown { MAX_SHOWN_ITEMS } else { 0 };
        for used in &applied {
            let conclusion = (room > 0).then(|| self.arena.export(used.subject).ok()).flatten();
            room = conclusion
                .as_ref()
                .map_or(0, |_| room.saturating_sub(self.arena.size(used.subject) as usize));
            inferences.push(Inference { rule: used.name, depth: used.depth, conclusion });
        }
        let root = applied.first().map(|root| root.name);
        let inner_rule = if self.file.set.is_extended() { self.inner_rule(&applied) } else { root };
        Ok(Solution { judgement: self.arena.export(derived.judgement)?, inferences, inner_rule })
    }

    /// The first `wanted` derivations of `term relation result`.
    pub fn steps(&mut self, term: &Term, relation: &str, wanted: usize) -> Answers {
        self.first(&step_goal(term, relation), wanted)
    }

    /// Which rules came closest to a step from `term`, and which of their premises failed.
    pub fn why_no_step(&mut self, term: &Term, relation: &str) -> String {
        let goal = self.arena.add_goal(&step_goal(term, relation));
        self.explain(goal)
    }

    pub(crate) fn explain(&mut self, goal: Id) -> String {
        let bounds = self.bounds;
        let explained = self.search(bounds, |search| search.explain(goal));
        explained
            .unwrap_or_else(|halt| format!("looking for the cause met {}", halt.describe(bounds)))
    }

    /// Steps a term for as long as it has exactly one derivation, at most `max_steps` times.
    pub fn run(&mut self, start: &Term, relation: &str, max_steps: usize) -> Run {
        let start = self.evaluate(start).unwrap_or_else(|_| start.clone());
        let (mut trace, mut rules, mut first) = (vec![start], Vec::new(), None);
        let (mut items, keeps_conclusions) = (0, self.keeps_conclusions);
        let (end, rivals) = loop {
            let term = &trace[rules.len()];
            let Answers { solutions, end, .. } = self.steps(term, relation, 2);
            first.get_or_insert_with(|| solutions.clone());
            let step = match (&solutions[..], end) {
                ([_, _], _) => {
                    self.keeps_conclusions = keeps_conclusions;
                    break (End::Ambiguous, self.steps(term, relation, 2).solutions);
                }
                ([], End::Exhausted) => break (End::Stuck, Vec::new()),
                ([step], End::Exhausted) => step,
                (_, end) => break (end, Vec::new()),
            };
            items += step.result().parts().count();
            if rules.len() == max_steps {
                break (
                    End::Unknown(format!("the limit of {max_steps} steps (max-steps)")),
                    Vec::new(),
                );
            } else if items > MAX_TRACE_ITEMS {
                break (
                    End::Unknown(format!("the limit of {MAX_TRACE_ITEMS} items in a trace")),
                    Vec::new(),
                );
            }
            rules.push(step.inner_rule);
            trace.push(step.result().clone());
            self.keeps_conclusions = false;
        };
        self.keeps_conclusions = keeps_conclusions;
        Run { trace, rules, first: first.unwrap_or_default(), rivals, end }
    }
}

fn step_goal(term: &Term, relation: &str) -> Term {
    Term::seq([term.clone(), Term::word(relation), Term::Meta("result".into(), u32::MAX)])
}
