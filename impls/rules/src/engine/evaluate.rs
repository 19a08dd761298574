//! Computes the calls in a query or a setting, which no rule surrounds.

use super::{End, Engine};
use crate::deep;
use crate::lower::share_a_form;
use crate::primitives::Primitive;
use crate::term::Term;
use crate::term::marks::{CALL, EMPTY_MAP, FUNCTION, INDEX, STATE, WILDCARD, call, marked};

impl Engine {
    /// A term with the value of each call in its place.
    pub(crate) fn evaluate(&mut self, term: &Term) -> Result<Term, End> {
        self.evaluate_part(term, &mut 0)
    }

    fn evaluate_part(&mut self, term: &Term, wildcards: &mut u32) -> Result<Term, End> {
        if !self.file.set.is_extended() {
            return Ok(term.clone());
        } else if term.as_word() == Some(WILDCARD) {
            *wildcards += 1;
            return Ok(Term::Meta(WILDCARD.into(), *wildcards));
        } else if term.items().is_empty() {
            return Ok(term.clone());
        } else if let Some([whole, key]) = term.after(INDEX) {
            let call = match (key.split_at("↦"), key.split_at(":=")) {
                (Some((key, value)), _) => call("update", [whole.clone(), key, value]),
                (_, Some((name, value))) => call("substitute", [whole.clone(), name, value]),
                _ => call("lookup", [whole.clone(), key.clone()]),
            };
            return self.evaluate_part(&call, wildcards);
        }
        let items = term.items().iter().map(|item| deep(|| self.evaluate_part(item, wildcards)));
        let term = Term::Seq(items.collect::<Result<_, _>>()?);
        let Some(call) = term.after(CALL) else { return Ok(term) };
        self.call(call)?.ok_or_else(|| End::Cyclic(format!("`{term}`, which has no value")))
    }

    fn call(&mut self, call: &[Term]) -> Result<Option<Term>, End> {
        let goal = marked(FUNCTION, call.iter().cloned().chain([Term::meta("result")]));
        let with_state = stateful(&goal);
        for goal in [goal, with_state] {
            let answers = self.first(&goal, 1);
            match (answers.solutions.first(), answers.end) {
                (Some(solution), _) => return Ok(Some(solution.result().clone())),
                (None, End::Exhausted) => {}
                (None, end) => return Err(end),
            }
        }
        let (name, given) = (call[0].as_word().unwrap_or_default(), &call[1..]);
        let given: Vec<_> = given.iter().map(|term| self.arena.add_goal(term)).collect();
        let is_ground = given.iter().all(|term| self.arena.is_ground(*term));
        let Some(primitive) = Primitive::named(name, given.len()).filter(|_| is_ground) else {
            return Ok(None);
        };
        let value = primitive.apply(&self.file.set.grammar, &mut self.arena, &given);
        let value = value.and_then(|value| value.map(|value| self.arena.export(value)).transpose());
        value.map_err(|halt| End::of(&halt, self.bounds))
    }

    /// A judgement that has effects starts from an empty state.
    pub(crate) fn with_state(&self, judgement: &Term) -> Term {
        let has_effects = self.file.set.effectful.iter().any(|form| share_a_form(form, judgement));
        if has_effects { stateful(judgement) } else { judgement.clone() }
    }
}

fn stateful(judgement: &Term) -> Term {
    let states = [Term::word(EMPTY_MAP), Term::meta("_state")];
    marked(STATE, states.into_iter().chain(judgement.items().iter().cloned()))
}
