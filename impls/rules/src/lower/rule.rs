//! One rule, with its calls, contexts, sorts and effects spelled out as steps.

use super::vocabulary::{Vocabulary, arguments};
use super::{Lowered, Step, contexts};
use crate::deep;
use crate::file::{Flaw, WrittenRule};
use crate::primitives::Primitive;
use crate::term::marks::{
    CALL, EMPTY_MAP, FUNCTION, HOLE, INDEX, MEMBER, OUTPUT, SPLICE, STATE, WILDCARD, marked,
};
use crate::term::{Term, sort_of};
use rustc_hash::{FxHashMap, FxHashSet};
use twinstep_core::Error;

type Lowers<T> = Result<T, Flaw>;

/// Parts of a pattern that matching alone cannot do, each with the variable that stands for it.
type Postponed = Vec<(Term, Term)>;

pub struct Lowering<'a> {
    vocabulary: &'a Vocabulary<'a>,
    rule: &'a WrittenRule,
    warnings: &'a mut Vec<Flaw>,
    steps: Vec<Step>,
    /// The metavariables that have a value by now.
    known: FxHashSet<String>,
    /// Those of a relation's last item, which its caller may have given.
    perhaps_known: FxHashSet<String>,
    /// For each context that it has found in a term, the path to its hole.
    paths: FxHashMap<String, Term>,
    variables: u32,
    state: Term,
    /// In a rule with effects: the variables for its result and for its last state.
    ends: Option<[Term; 2]>,
    has_context: bool,
}

impl<'a> Lowering<'a> {
    pub fn new(
        vocabulary: &'a Vocabulary<'a>,
        rule: &'a WrittenRule,
        warnings: &'a mut Vec<Flaw>,
    ) -> Self {
        Self {
            state: vocabulary.effects.state.as_deref().map_or(Term::word(EMPTY_MAP), Term::meta),
            steps: Vec::new(),
            known: FxHashSet::default(),
            perhaps_known: FxHashSet::default(),
            paths: FxHashMap::default(),
            variables: 0,
            ends: None,
            has_context: false,
            vocabulary,
            rule,
            warnings,
        }
    }

    pub fn relation(self, name: Option<String>) -> Lowers<Lowered> {
        let has_effects = self.vocabulary.is_effectful(&self.rule.conclusion);
        self.lower(name, has_effects, false)
    }

    pub fn function(self, name: String) -> Lowers<Lowered> {
        let has_effects = self.vocabulary.has_effects(&self.rule.conclusion.items()[1]);
        self.lower(Some(name), has_effects, true)
    }

    fn lower(mut self, name: Option<String>, has_effects: bool, commits: bool) -> Lowers<Lowered> {
        let (rule, first_state) = (self.rule, self.state.clone());
        let (last, given) = rule.conclusion.flat().split_last().expect("a term has an item");
        if has_effects {
            self.ends = Some([self.variable(), self.variable()]);
            self.known.extend(self.vocabulary.effects.state.clone());
        }
        let mut postponed = Vec::new();
        let mut items = self.patterns(given, &mut postponed)?;
        self.settle(&Term::seq(items.clone()), postponed)?;
        if !commits && !has_effects {
            for name in last.metavariables() {
                self.check(name);
                self.perhaps_known.insert(name.to_owned());
            }
        }
        rule.premises.iter().flatten().try_for_each(|premise| self.premise(premise))?;
        self.steps.extend(commits.then_some(Step::Cut));
        let result = self.value(last)?;
        if let Some([end, last_state]) = self.ends.clone() {
            self.steps.push(Step::Equal(end.clone(), result));
            self.steps.push(Step::Equal(last_state.clone(), self.state.clone()));
            items.splice(..0, [Term::word(STATE), first_state, last_state]);
            items.push(end);
        } else {
            items.push(result);
        }
        let Self { steps, has_context, .. } = self;
        let (site, is_otherwise) = (rule.site.clone(), rule.is_otherwise);
        Ok(Lowered { name, site, conclusion: Term::of(&items), steps, is_otherwise, has_context })
    }

    fn flaw(&self, words: String) -> Flaw {
        Flaw(self.rule.site.clone(), words)
    }

    fn variable(&mut self) -> Term {
        self.variables += 1;
        Term::meta(&format!("_{}", self.variables))
    }

    fn check(&mut self, name: &str) {
        let sort = self.vocabulary.checked_sort(name);
        self.steps.extend(sort.map(|sort| Step::Check(Term::meta(name), sort)));
    }

    fn is_known(&self, term: &Term) -> bool {
        term.metavariables().all(|name| self.known.contains(name))
            && term.parts().all(|part| part.as_word() != Some(WILDCARD))
    }

    fn premise(&mut self, premise: &Term) -> Lowers<()> {
        if premise.after(CALL).or_else(|| premise.after(INDEX)).is_some() {
            let truth = self.value(premise)?;
            self.steps.push(Step::Differ(truth, Term::word("false")));
        } else if let Some(output) = premise.after("output") {
            // In a sequence, even a word is among the items that a compiled goal is given.
            let output = self.value(&Term::of(output))?;
            self.steps.push(Step::Goal(marked(OUTPUT, [marked(OUTPUT, [output])])));
        } else if let Some((state, new)) = premise.split_at(":=")
            && state.as_meta().is_some_and(|name| self.vocabulary.is_state(name))
        {
            self.state = self.value(&new)?;
        } else if let Some((left, right)) = premise.split_at("=") {
            let is_reversed =
                self.is_known(&left) && !self.is_known(&right) && right.after(CALL).is_none();
            if is_reversed { self.equation(&right, &left)? } else { self.equation(&left, &right)? }
        } else if let Some((left, right)) = premise.split_at("≠") {
            let step = Step::Differ(self.value(&left)?, self.value(&right)?);
            self.steps.push(step);
        } else if let Some((term, sort)) = premise.split_at(MEMBER) {
            let name = sort.as_meta().or(sort.as_word()).unwrap_or_default();
            let checked = self.vocabulary.checked_sort(name);
            let checked =
                checked.ok_or_else(|| self.flaw(format!("`{sort}` is no sort of terms")))?;
            let step = Step::Check(self.value(&term)?, checked);
            self.steps.push(step);
        } else {
            self.judgement(premise)?;
        }
        Ok(())
    }

    fn equation(&mut self, pattern: &Term, value: &Term) -> Lowers<()> {
        let value = match value.after(CALL) {
            Some(call) => self.call(call, self.vocabulary.catches(pattern))?,
            None => self.value(value)?,
        };
        self.take_apart(value, pattern)
    }

    fn take_apart(&mut self, value: Term, pattern: &Term) -> Lowers<()> {
        let mut postponed = Vec::new();
        let pattern = self.pattern(pattern, &mut postponed)?;
        self.steps.push(Step::Equal(pattern.clone(), value));
        self.settle(&pattern, postponed)
    }

    fn judgement(&mut self, premise: &Term) -> Lowers<()> {
        let (has_effects, mut postponed) = (self.vocabulary.is_effectful(premise), Vec::new());
        if let (true, [given @ .., last]) =
            (has_effects || self.vocabulary.has_otherwise(premise), premise.items())
        {
            // The result is asked for first, and only then compared with what is wanted.
            let given = self.patterns(given, &mut postponed)?;
            let result = self.ask(given.clone(), has_effects, self.vocabulary.catches(last))?;
            self.settle(&Term::seq(given), postponed)?;
            return self.take_apart(result, last);
        }
        let goal = self.pattern(premise, &mut postponed)?;
        self.steps.push(Step::Goal(goal.clone()));
        self.settle(&goal, postponed)
    }

    /// Adds the goal of `items` and a result, and gives that result.
    fn ask(&mut self, mut items: Vec<Term>, has_effects: bool, is_caught: bool) -> Lowers<Term> {
        let result = self.variable();
        items.push(result.clone());
        if has_effects {
            if let Some(state) = &self.vocabulary.effects.state
                && !self.known.contains(state)
            {
                let goal = Term::seq(items);
                return Err(
                    self.flaw(format!("`{goal}` has effects, but there is no ${state} here"))
                );
            }
            let next = self.variable();
            items.splice(
                ..0,
                [Term::word(STATE), std::mem::replace(&mut self.state, next.clone()), next],
            );
        }
        self.steps.push(Step::Goal(Term::seq(items)));
        if let (Some([end, last_state]), Some(abrupt), false) =
            (self.ends.clone(), &self.vocabulary.effects.abrupt, is_caught)
        {
            let pairs = [(end, result.clone()), (last_state, self.state.clone())];
            self.steps.push(Step::Exit(result.clone(), abrupt.clone(), pairs));
        }
        Ok(result)
    }

    fn patterns(&mut self, terms: &[Term], postponed: &mut Postponed) -> Lowers<Vec<Term>> {
        terms.iter().map(|term| deep(|| self.pattern(term, postponed))).collect()
    }

    fn pattern(&mut self, term: &Term, postponed: &mut Postponed) -> Lowers<Term> {
        let is_computed = [CALL, INDEX, SPLICE].iter().any(|mark| term.after(mark).is_some());
        let is_given = |name| self.known.contains(name) || self.perhaps_known.contains(name);
        match term {
            _ if self.is_known(term) || term.as_word() == Some(WILDCARD) => self.value(term),
            _ if is_computed && !self.can_split(term) && term.metavariables().all(is_given) => {
                self.value(term)
            }
            _ if is_computed => {
                let variable = self.variable();
                postponed.push((variable.clone(), term.clone()));
                Ok(variable)
            }
            Term::Seq(items) => self.patterns(items, postponed).map(Term::seq),
            _ => Ok(term.clone()),
        }
    }

    fn context_of(&self, term: &Term) -> Option<String> {
        let name = term.after(INDEX)?[0].as_meta()?;
        self.vocabulary.is_context(name).then(|| sort_of(name).into())
    }

    fn can_split(&self, term: &Term) -> bool {
        term.after(SPLICE).is_some() || self.context_of(term).is_some()
    }

    /// Follows a match: checks the sorts of what it has bound, and does what it could not.
    fn settle(&mut self, matched: &Term, postponed: Postponed) -> Lowers<()> {
        for name in matched.metavariables() {
            if self.known.insert(name.to_owned()) {
                self.check(name);
            }
        }
        for (whole, term) in postponed {
            if !self.can_split(&term) {
                let step = Step::Equal(whole, self.value(&term)?);
                self.steps.push(step);
                continue;
            }
            let mut below = Vec::new();
            let parts = match (self.context_of(&term), term.items()) {
                (Some(sort), [_, context, inner]) => {
                    let (path, inner) = (self.variable(), self.pattern(inner, &mut below)?);
                    let top = Term::word(contexts::TOP);
                    self.steps.push(Step::Goal(contexts::descend(
                        &sort,
                        whole,
                        top,
                        path.clone(),
                        inner.clone(),
                    )));
                    self.name_context(context, path)?;
                    vec![inner]
                }
                (_, items) => {
                    let parts = self.patterns(&items[1..], &mut below)?;
                    self.steps.push(Step::Goal(contexts::divide(
                        whole,
                        parts[0].clone(),
                        parts[1].clone(),
                    )));
                    parts
                }
            };
            deep(|| self.settle(&Term::seq(parts), below))?;
        }
        Ok(())
    }

    /// Lets a metavariable stand for the context at the end of `path`.
    fn name_context(&mut self, context: &Term, path: Term) -> Lowers<()> {
        self.has_context = true;
        let name = context.as_meta().unwrap_or_default().to_owned();
        if self.known.insert(name.clone()) {
            self.paths.insert(name, path);
        } else {
            let step = Step::Equal(self.value(context)?, self.fill_path(path, Term::word(HOLE)));
            self.steps.push(step);
        }
        Ok(())
    }

    fn fill_path(&mut self, path: Term, inner: Term) -> Term {
        let whole = self.variable();
        self.steps.push(Step::Goal(contexts::ascend(path, inner, whole.clone())));
        whole
    }

    fn values(&mut self, terms: &[Term]) -> Lowers<Vec<Term>> {
        terms.iter().map(|term| deep(|| self.value(term))).collect()
    }

    /// Adds the steps that compute a term from left to right, and gives it with their results in place.
    fn value(&mut self, term: &Term) -> Lowers<Term> {
        if let Some(call) = term.after(CALL) {
            return self.call(call, false);
        } else if let Some(parts) = term.after(SPLICE) {
            return self.compute("++", parts);
        }
        match (term, term.after(INDEX)) {
            (_, Some([whole, key])) => self.index(term, whole, key),
            (Term::Seq(items), _) => self.values(items).map(Term::seq),
            (Term::Meta(name, _), _) if self.vocabulary.is_state(name) => Ok(self.state.clone()),
            (Term::Meta(name, _), _) if let Some(path) = self.paths.get(&**name) => {
                Ok(self.fill_path(path.clone(), Term::word(HOLE)))
            }
            (Term::Meta(name, _), _) => {
                if !self.perhaps_known.contains(&**name) && self.known.insert(name.to_string()) {
                    let words = format!("${name} has no value where `{}` uses it", self.rule.name);
                    self.warnings.push(self.flaw(words));
                }
                Ok(term.clone())
            }
            _ if term.as_word() == Some(WILDCARD) => Ok(self.variable()),
            _ => Ok(term.clone()),
        }
    }

    fn index(&mut self, term: &Term, whole: &Term, key: &Term) -> Lowers<Term> {
        if let Some(path) = whole.as_meta().and_then(|name| self.paths.get(name)).cloned() {
            return self.value(key).map(|inner| self.fill_path(path, inner));
        } else if let Some(sort) = self.context_of(term) {
            let (context, inner, plugged) = (self.value(whole)?, self.value(key)?, self.variable());
            self.steps.push(Step::Goal(contexts::plug(&sort, context, inner, plugged.clone())));
            return Ok(plugged);
        }
        let whole = whole.clone();
        match (key.split_at("↦"), key.split_at(":=")) {
            (Some((key, value)), _) => self.compute("update", &[whole, key, value]),
            (_, Some((name, value))) => self.compute("substitute", &[whole, name, value]),
            _ => self.compute("lookup", &[whole, key.clone()]),
        }
    }

    fn call(&mut self, call: &[Term], is_caught: bool) -> Lowers<Term> {
        let (function, given) = (&call[0], &call[1..]);
        let name = function.as_word().unwrap_or_default();
        match self.vocabulary.functions.get(name) {
            None => self.compute(name, given),
            Some(&arity) if arity != given.len() => {
                Err(self.flaw(format!("`{name}` takes {}", arguments(arity))))
            }
            Some(_) => {
                let items = [&[Term::word(FUNCTION), function.clone()], &self.values(given)?[..]];
                self.ask(items.concat(), self.vocabulary.has_effects(function), is_caught)
            }
        }
    }

    fn compute(&mut self, name: &str, given: &[Term]) -> Lowers<Term> {
        let Some(primitive) = Primitive::named(name, given.len()) else {
            let mut own = Vec::from_iter(self.vocabulary.functions.keys().copied());
            own.sort_unstable();
            let known = own.into_iter().chain(Primitive::ALL.iter().map(|(_, name, _)| *name));
            return Err(self.flaw(match Primitive::ALL.iter().find(|(_, own, _)| *own == name) {
                Some((_, _, arity)) => format!("`{name}` takes {}", arguments(*arity)),
                None => format!(
                    "{} (a word that is no function needs a space before `(`)",
                    Error::unknown("function", name, known)
                ),
            }));
        };
        let (mut terms, result) = (self.values(given)?, self.variable());
        terms.push(result.clone());
        self.steps.push(Step::Compute(primitive, terms));
        Ok(result)
    }
}
