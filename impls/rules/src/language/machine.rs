//! A step relation as a machine.

use super::checks::Promise;
use super::describe;
use super::invariants::{self, DETERMINISM, Facts, PRESERVATION, PROGRESS, UNIQUE_DERIVATION};
use super::model::Model;
use crate::engine::{Applied, Derived};
use crate::store::{Halt, Id};
use crate::term::Term;
use twinstep_core::{
    Ending, Implementation, Limits, Machine, Move, Outcome, Snapshot, Step, Urgency, Use,
};

/// How many derivations of one step are looked at.
const MAX_DERIVATIONS: usize = 64;
/// A whole run may do as much work as this many searches.
const SEARCHES_PER_RUN: u64 = 5;

pub struct Relation {
    pub model: Model,
    /// Whether this is the language's own file. Another one is compared with it, and not checked.
    pub is_own: bool,
}

impl Implementation<Term> for Relation {
    fn start<'a>(&'a mut self, program: &'a Term, limits: Limits) -> Box<dyn Machine + 'a> {
        let model = &mut self.model;
        model.engine.tidy();
        let program = model.arena().add_goal(program);
        let state = model.first_state(program);
        let mut machine = Box::new(Running {
            model,
            is_checked: self.is_own,
            limits,
            state,
            shown: state,
            promises: Vec::new(),
            next: Vec::new(),
            applied: Vec::new(),
            facts: Facts::new(),
            ending: None,
        });
        let begun = machine.find_types(program).and_then(|()| machine.look_ahead(None));
        machine.ending = begun.err();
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

struct Running<'a> {
    model: &'a mut Model,
    is_checked: bool,
    limits: Limits,
    state: Id,
    /// The state as it is compared.
    shown: Id,
    promises: Vec<Promise>,
    /// One derivation for each distinct successor, in the order of their text.
    next: Vec<Derived>,
    /// The rules of the last step.
    applied: Vec<Applied>,
    facts: Facts,
    ending: Option<Ending>,
}

impl Running<'_> {
    fn is_wanted(&self, check: &str) -> bool {
        self.is_checked && !self.model.settings.skipped.contains(&check)
    }

    /// Runs a search, and ends the run if that gives up.
    fn ask<T>(&mut self, search: impl FnOnce(&mut Model) -> Result<T, Halt>) -> Result<T, Ending> {
        search(self.model).map_err(|halt| self.model.interrupted(&halt))
    }

    fn find_types(&mut self, program: Id) -> Result<(), Ending> {
        if self.model.settings.is_typed && self.is_checked {
            self.promises = self.ask(|model| model.promises(program))?;
        }
        Ok(())
    }

    /// Checks the state that `taken` has led to, and finds its steps. Gives the ending if it has none.
    fn look_ahead(&mut self, taken: Option<Id>) -> Result<(), Ending> {
        self.facts.clear();
        self.next.clear();
        self.stay_within_limits()?;
        self.shown = describe::canonical(self.model, self.state);
        let is_done = taken.is_some() && self.model.settings.relation.is_none();
        if !is_done {
            self.find_steps()?;
        }
        if self.is_wanted(PRESERVATION) {
            let lost = self.model.lost_type(self.state, &mut self.promises);
            let lost = lost.map_err(|halt| self.model.interrupted(&halt))?;
            self.facts.extend(lost.map(|words| (PRESERVATION, words)));
        }
        self.check_properties(taken)?;
        if self.next.is_empty() { Err(self.finish(is_done)?) } else { Ok(()) }
    }

    fn stay_within_limits(&mut self) -> Result<(), Ending> {
        let (heap, engine) = (self.model.most_items(self.limits), &mut self.model.engine);
        let size = u64::from(engine.arena.size(self.state));
        engine.spent += size;
        // `run` allows far more steps than a campaign does, and as much more work.
        let searches = SEARCHES_PER_RUN * (self.limits.steps / Limits::CAMPAIGN.steps).max(1);
        let work = engine.bounds.work.saturating_mul(searches);
        let limit = if size > heap {
            format!("{heap} items (--max-heap)")
        } else if engine.spent > work {
            format!("{work} units of work in one run (max-work)")
        } else {
            return Ok(());
        };
        // Such a state is not compared, and may be too large to describe.
        self.shown = crate::store::word::NIL;
        Err(Ending::Limit(format!("the limit of {limit}")))
    }

    fn check_properties(&mut self, taken: Option<Id>) -> Result<(), Ending> {
        for at in 0..self.model.engine.file.properties.len() {
            let (name, pattern) = &self.model.engine.file.properties[at];
            let relation = pattern
                .items()
                .get(1)
                .and_then(Term::as_word)
                .filter(|_| pattern.items().len() == 3);
            let is_of_steps =
                relation.is_some() && relation == self.model.settings.relation.as_deref();
            let (name, subject) = (*name, if is_of_steps { taken } else { Some(self.state) });
            if let Some(subject) = subject.filter(|_| self.is_wanted(name)) {
                let lack = self.ask(|model| model.lacks(name, subject))?;
                self.facts.extend(lack.map(|words| (name, words)));
            }
        }
        Ok(())
    }

    fn finish(&mut self, is_done: bool) -> Result<Ending, Ending> {
        let (state, settings) = (self.state, self.model.settings.clone());
        let may_end = is_done || settings.relation.is_some();
        if may_end
            && self.ask(|model| model.is_finished(state))?
            && let Some(ending) = self.ask(|model| model.ending(state))?
        {
            return Ok(ending);
        }
        if self.is_wanted(PROGRESS) && (!settings.is_typed || !self.promises.is_empty()) {
            let goal = self.model.step_goal(state);
            let words = match is_done {
                true => "the result is no value".to_owned(),
                false => format!(
                    "the term is no value, and takes no step: {}",
                    self.model.engine.explain(goal)
                ),
            };
            self.facts.push((PROGRESS, words));
        }
        Ok(Ending::Done(Outcome::error(Outcome::STUCK, 0)))
    }

    fn find_steps(&mut self) -> Result<(), Ending> {
        let (state, must_be_unique) =
            (self.state, !self.model.settings.skipped.contains(&UNIQUE_DERIVATION));
        let all = self.model.steps(state, MAX_DERIVATIONS);
        if all.found.len() == MAX_DERIVATIONS && !must_be_unique {
            return Err(Ending::Limit(format!(
                "the limit of {MAX_DERIVATIONS} derivations of a step"
            )));
        }
        let may_parse_twice = all.has_merged_parses && must_be_unique;
        self.next = self.ask(|_| all.complete())?;
        if self.next.len() == 1 && may_parse_twice {
            self.model.engine.counts_parses = true;
            let counted = self.model.steps(state, 2);
            self.model.engine.counts_parses = false;
            self.next = self.ask(|_| counted.complete())?;
        }
        if self.next.len() > 1 {
            self.tell_steps_apart();
        }
        let (model, arena) = (&*self.model, &self.model.engine.arena);
        let Some(open) = self.next.iter().find(|step| !arena.is_ground(model.result(step))) else {
            return Ok(());
        };
        let result = model.result(open);
        let name = arena
            .parts(result)
            .find(|part| arena.span(*part).is_empty() && !arena.is_ground(*part));
        let (rule, name) = (self.name_of(&self.unfolded(open)), arena.show(name.unwrap_or(result)));
        Err(Ending::Crash(format!("{rule} leaves {name} open in `{}`", arena.show(result))))
    }

    fn tell_steps_apart(&mut self) {
        let steps = std::mem::take(&mut self.next).into_iter().map(|step| {
            let result = self.model.result(&step);
            let is_small = u64::from(self.model.engine.arena.size(result))
                <= self.model.most_items(self.limits);
            let shown = if is_small { describe::canonical(self.model, result) } else { result };
            let names: Vec<_> = self.unfolded(&step).iter().map(|used| used.name).collect();
            (self.model.engine.arena.show(shown), names, step)
        });
        let mut steps: Vec<_> = steps.collect();
        steps.sort_by(|a, b| (&a.0, &a.1).cmp(&(&b.0, &b.1)));
        let cause = match steps[0].1.iter().zip(&steps[1].1).find(|(a, b)| a != b) {
            Some((a, b)) => format!("one uses {a} where the other uses {b}"),
            None => "they use the same rules, so the syntax is probably ambiguous".to_owned(),
        };
        steps.dedup_by(|a, b| a.0 == b.0);
        self.next = steps.into_iter().map(|(_, _, step)| step).collect();
        let result = |step| self.model.engine.arena.show(self.model.result(step));
        let fact = match &self.next[..] {
            [a, b, ..] => {
                let [a, b] = [a, b].map(|step| {
                    format!("`{}` by {}", result(step), self.name_of(&self.unfolded(step)))
                });
                (DETERMINISM, format!("the state steps to {a}, and to {b}"))
            }
            steps => (
                UNIQUE_DERIVATION,
                format!("the step to `{}` has two derivations; {cause}", result(&steps[0])),
            ),
        };
        if self.is_wanted(fact.0) {
            self.facts.push(fact);
        }
    }

    fn unfolded(&self, step: &Derived) -> Vec<Applied> {
        let mut applied = Vec::new();
        self.model.engine.unfold(step, &mut applied, &mut Vec::new());
        applied
    }

    /// Without the extension, a step is named by the last rule of the step relation in its derivation.
    fn name_of(&self, applied: &[Applied]) -> &'static str {
        let (set, relation) = (&self.model.set, &self.model.settings.relation);
        let is_step = |used: &&Applied| {
            set.rules[used.number as usize].relation.as_deref() == relation.as_deref()
        };
        let name = match relation {
            None => None,
            Some(_) if set.is_extended() => self.model.engine.inner_rule(applied),
            Some(_) => applied.iter().rfind(is_step).map(|used| used.name),
        };
        name.or(applied.first().map(|root| root.name)).unwrap_or_default()
    }
}

impl Machine for Running<'_> {
    fn moves(&self, moves: &mut Vec<Move>) {
        let count = if self.ending.is_some() { 0 } else { self.next.len() as u32 };
        moves.extend((0..count).map(|successor| Move::new(0, Urgency::Normal, 0, successor)));
    }

    fn step(&mut self, chosen: Move) -> Step {
        let (taken, mut outputs) = (self.next.swap_remove(chosen.subject as usize), Vec::new());
        self.applied.clear();
        self.model.engine.unfold(&taken, &mut self.applied, &mut outputs);
        let mut step = Step::new(self.name_of(&self.applied), 0);
        self.state = self.model.result(&taken);
        let lines: Result<Vec<_>, _> =
            self.ask(|model| outputs.iter().map(|term| model.in_words(*term, true)).collect());
        let advanced = lines.and_then(|lines| {
            step.output = (!lines.is_empty()).then(|| lines.join("\n"));
            self.look_ahead(Some(taken.judgement))
        });
        self.ending = advanced.err();
        step
    }

    fn uses(&self, used: &mut Vec<Use>) {
        used.extend(self.applied.iter().map(|applied| Use::new(applied.name, applied.within)));
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        let describe =
            if self.model.set.is_extended() { describe::as_graph } else { describe::as_text };
        describe(&self.model.engine.arena, self.shown, snapshot);
        invariants::write(&self.facts, snapshot);
    }

    fn ending(&self) -> Ending {
        self.ending.clone().unwrap_or(Ending::Done(Outcome::error(Outcome::STUCK, 0)))
    }
}
