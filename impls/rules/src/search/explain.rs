//! Why a goal has no derivation: which rules came closest, and which premise failed.

use super::{Answer, Search};
use crate::deep;
use crate::rule_set::{Premise, Rule};
use crate::store::{Id, Searched};
use crate::term::Term;
use crate::term::marks::{call, is_mark};

/// How many rules are named, and how many failed premises within each other.
const MAX_RULES: usize = 3;
const MAX_LEVELS: usize = 12;
/// How many answers of a premise are tried, for the one that gets furthest.
const MAX_ANSWERS: usize = 24;
const MAX_TERM_CHARS: usize = 160;

/// How far a rule got.
#[derive(Clone)]
struct Miss {
    /// How deep the failure lies, and how many premises held before it.
    progress: (usize, usize),
    words: String,
}

impl Search<'_> {
    /// A few sentences on a resolved goal that has no derivation.
    pub fn explain(&mut self, goal: Id) -> Searched<String> {
        let misses = self.misses(goal, MAX_LEVELS)?;
        if misses.is_empty() {
            return Ok("no rule's conclusion matches it".to_owned());
        }
        let closest: Vec<_> = misses.into_iter().take(MAX_RULES).map(|miss| miss.words).collect();
        Ok(closest.join("; "))
    }

    /// Each rule whose conclusion matches, the closest first.
    fn misses(&mut self, goal: Id, levels: usize) -> Searched<Vec<Miss>> {
        let (state, mut misses) = (self.bindings.present, Vec::new());
        for at in self.candidates_for(goal) {
            let rule = &self.set.rules[self.candidates[at] as usize];
            if let Some(frame) = self.enter(rule, goal)? {
                // A rule that is for other sorts of term did not come close, whatever else fails.
                let is_sort = |p: &Premise| matches!(p, Premise::Member(..) | Premise::Check(..));
                let sorts: Vec<_> = rule.premises.iter().copied().filter(is_sort).collect();
                let miss = match self.furthest(rule, &sorts, frame, levels)? {
                    Some(miss) => Some(Miss { progress: (0, 0), ..miss }),
                    None => self.furthest(rule, &rule.premises, frame, levels)?,
                };
                misses.extend(miss.map(|miss| match rule.name {
                    Some(name) => {
                        Miss { words: format!("{name} ({}) {}", rule.site, miss.words), ..miss }
                    }
                    None => Miss { words: format!("it {}", miss.words), ..miss },
                }));
            }
            self.switch_to(state)?;
        }
        misses.sort_by_key(|miss| std::cmp::Reverse(miss.progress));
        Ok(misses)
    }

    /// The last of `premises` that can be reached, unless they all hold.
    fn furthest(
        &mut self,
        rule: &Rule,
        premises: &[Premise],
        frame: usize,
        levels: usize,
    ) -> Searched<Option<Miss>> {
        let Some((&premise, later)) = premises.split_first() else { return Ok(None) };
        let failure = match premise {
            Premise::Goal(pattern) => {
                return self.through_goal(rule, pattern, later, frame, levels);
            }
            Premise::Cut | Premise::Exit(..) => None,
            Premise::Member(slot, sort) => {
                let term = self.slot(rule, slot, frame)?;
                let is_misfit = self.known_memberships(term, sort)? == Some(0);
                is_misfit.then(|| {
                    format!("needs `{}` to be a ${}", self.brief(term), self.arena.text(sort))
                })
            }
            _ => {
                let state = self.bindings.present;
                match self.condition(rule, premise, frame)? {
                    true => None,
                    false => self
                        .switch_to(state)
                        .and_then(|()| self.unmet(rule, premise, frame))
                        .map(Some)?,
                }
            }
        };
        match failure {
            Some(words) => Ok(Some(Miss { progress: (1, 0), words })),
            None => deep(|| self.furthest(rule, later, frame, levels)),
        }
    }

    fn through_goal(
        &mut self,
        rule: &Rule,
        pattern: Id,
        later: &[Premise],
        frame: usize,
        levels: usize,
    ) -> Searched<Option<Miss>> {
        let (goal, state) = (self.instantiate(rule, pattern, frame)?, self.bindings.present);
        let mut stream = self.solve(goal, Answer::in_state(state))?;
        let mut best: Option<Miss> = None;
        for _ in 0..MAX_ANSWERS {
            if self.next_answer(&mut stream)?.is_none() {
                break;
            }
            let Some(mut miss) = deep(|| self.furthest(rule, later, frame, levels))? else {
                return Ok(None);
            };
            miss.progress.1 += 1;
            // Of equals the last is the innermost redex, where contexts are enumerated.
            best = best.into_iter().chain([miss]).max_by_key(|miss| miss.progress);
        }
        if best.is_some() {
            return Ok(best);
        }
        self.switch_to(state)?;
        let below = if levels > 0 { self.misses(goal, levels - 1)? } else { Vec::new() };
        let first = self.arena.items(goal).first().and_then(|first| self.arena.as_word(*first));
        let is_hidden =
            first.is_some_and(|word| is_mark(word) && !self.brief(goal).contains(" = "));
        let needs = match is_hidden && self.brief(goal).starts_with('{') {
            true => "finds no way to take its term apart".to_owned(),
            false => format!("needs `{}`", self.brief(goal)),
        };
        Ok(Some(match below.into_iter().next() {
            Some(Miss { progress, words }) => {
                Miss { progress: (progress.0 + 1, 0), words: format!("{needs}, where {words}") }
            }
            None => Miss { progress: (1, 0), words: format!("{needs}, which no rule concludes") },
        }))
    }

    fn unmet(&mut self, rule: &Rule, premise: Premise, frame: usize) -> Searched<String> {
        let mut shown =
            |pattern| self.instantiate(rule, pattern, frame).map(|term| self.brief(term));
        Ok(match premise {
            Premise::Check(term, sort) => {
                let term = shown(term)?;
                format!("needs `{term}` to be a ${}", self.set.grammar.sorts[sort as usize].name)
            }
            Premise::Equal(a, b) => format!("needs `{} = {}`", shown(a)?, shown(b)?),
            Premise::Differ(a, b) => match (shown(a)?, shown(b)?) {
                (_, b) if b == "false" => "has a side condition that is false".to_owned(),
                (a, b) => format!("needs `{a} ≠ {b}`"),
            },
            Premise::Compute(primitive, terms) => {
                let terms = self.instantiate(rule, terms, frame)?;
                let terms = self.arena.export(terms)?;
                let (wanted, given) = terms.items().split_last().expect("a primitive has a result");
                let call = call(primitive.name(), given.iter().cloned());
                match wanted {
                    Term::Meta(..) => {
                        format!("needs `{}`, which has no value", clipped(call.to_string()))
                    }
                    _ => format!("needs `{}`", clipped(format!("{call} = {wanted}"))),
                }
            }
            _ => String::new(),
        })
    }

    fn brief(&self, term: Id) -> String {
        clipped(self.arena.show(term))
    }
}

fn clipped(text: String) -> String {
    match text.char_indices().nth(MAX_TERM_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
