//! What a rule has to know of the whole file: its functions, contexts and effects.

use crate::file::{Effects, Flaw, Module, WrittenRule};
use crate::term::marks::{CALL, HOLE};
use crate::term::{Term, sort_of};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Vocabulary<'a> {
    pub module: &'a Module,
    pub effects: Effects,
    /// The number of each function's arguments.
    pub functions: FxHashMap<&'a str, usize>,
    effectful: FxHashSet<&'a str>,
    contexts: FxHashSet<&'a str>,
    /// The abrupt sort, and those that include it.
    catching_sorts: FxHashSet<String>,
    /// The word that starts each abrupt result.
    abrupt_words: FxHashSet<&'a str>,
}

/// Whether two judgements have one length, and before their results share a word and clash in none.
pub fn share_a_form(a: &Term, b: &Term) -> bool {
    let pairs = a.items().iter().zip(b.items()).rev().skip(1);
    let mut words = pairs.filter_map(|(a, b)| a.as_word().zip(b.as_word())).peekable();
    a.items().len() == b.items().len() && words.peek().is_some() && words.all(|(a, b)| a == b)
}

impl<'a> Vocabulary<'a> {
    pub fn of(module: &'a Module) -> Result<Self, Flaw> {
        let mut vocabulary = Self {
            module,
            effects: module.effects.clone().unwrap_or_default(),
            functions: FxHashMap::default(),
            effectful: FxHashSet::default(),
            contexts: FxHashSet::default(),
            catching_sorts: FxHashSet::default(),
            abrupt_words: FxHashSet::default(),
        };
        vocabulary.find_functions()?;
        vocabulary.find_contexts();
        vocabulary.find_abrupt_results()?;
        while let Some(clause) = module.functions.iter().find(|c| vocabulary.shows_effects(c)) {
            vocabulary.effectful.insert(&clause.name);
        }
        Ok(vocabulary)
    }

    fn find_functions(&mut self) -> Result<(), Flaw> {
        for clauses in self.module.functions.chunk_by(|a, b| a.name == b.name) {
            let arity = |clause: &WrittenRule| clause.conclusion.items().len() - 3;
            let (first, name) = (&clauses[0], &clauses[0].name);
            if self.functions.insert(name, arity(first)).is_some() {
                let words = format!("`{name}` is defined twice; keep its clauses together");
                return Err(Flaw(first.site.clone(), words));
            } else if let Some(odd) = clauses.iter().find(|clause| arity(clause) != arity(first)) {
                let words = format!(
                    "`{name}` takes {} on line {}",
                    arguments(arity(first)),
                    first.site.line
                );
                return Err(Flaw(odd.site.clone(), words));
            }
        }
        Ok(())
    }

    fn find_contexts(&mut self) {
        while let Some(clause) = self.module.grammar.iter().find(|clause| {
            let terms = || clause.alternatives.iter().map(|alternative| &alternative.term);
            let has_context = |term: &Term| term.metavariables().any(|name| self.is_context(name));
            !self.contexts.contains(&*clause.sort)
                && (terms().any(|term| term.as_word() == Some(HOLE)) || terms().all(has_context))
        }) {
            self.contexts.insert(&clause.sort);
        }
    }

    fn find_abrupt_results(&mut self) -> Result<(), Flaw> {
        let Some(abrupt) = self.effects.abrupt.clone() else { return Ok(()) };
        let Some(clause) = self.module.grammar.iter().find(|clause| clause.sort == abrupt) else {
            return Err(Flaw(self.effects.site.clone(), format!("no syntax declares ${abrupt}")));
        };
        let heads = clause.alternatives.iter().map(|alternative| &alternative.term.flat()[0]);
        self.abrupt_words = heads.filter_map(Term::as_word).collect();
        self.catching_sorts.insert(abrupt);
        while let Some(wider) = self.module.grammar.iter().find(|clause| {
            let includes = |term: &Term| term.as_meta().is_some() && self.catches(term);
            !self.catching_sorts.contains(&clause.sort)
                && clause.alternatives.iter().any(|alternative| includes(&alternative.term))
        }) {
            self.catching_sorts.insert(wider.sort.clone());
        }
        Ok(())
    }

    /// Whether a clause shows that its function has effects, which was not known.
    fn shows_effects(&self, clause: &WrittenRule) -> bool {
        let is_state = |part: &Term| part.as_meta().is_some_and(|name| self.is_state(name));
        let [parameters @ .., result] = clause.conclusion.items() else { return false };
        let is_effect = |part: &Term| {
            is_state(part) || part.after(CALL).is_some_and(|call| self.has_effects(&call[0]))
        };
        !self.effectful.contains(&*clause.name)
            && !parameters.iter().flat_map(Term::parts).any(is_state)
            && (result.as_meta().is_none() && self.catches(result)
                || clause.premises.iter().flatten().any(|premise| self.is_effectful(premise))
                || clause.judgements().flat_map(Term::parts).any(is_effect))
    }

    pub fn is_state(&self, metavariable: &str) -> bool {
        self.effects.state.as_deref() == Some(metavariable)
    }

    pub fn is_context(&self, metavariable: &str) -> bool {
        self.contexts.contains(&*sort_of(metavariable))
    }

    /// Whether the function of this name has effects.
    pub fn has_effects(&self, function: &Term) -> bool {
        function.as_word().is_some_and(|name| self.effectful.contains(name))
    }

    pub fn is_effectful(&self, judgement: &Term) -> bool {
        self.effects.judgements.iter().any(|form| share_a_form(form, judgement))
    }

    /// Whether a pattern is written for abrupt results, so that they do not end the rule.
    pub fn catches(&self, pattern: &Term) -> bool {
        match pattern.as_meta() {
            Some(name) => self.catching_sorts.contains(&*sort_of(name)),
            None => {
                pattern.flat()[0].as_word().is_some_and(|word| self.abrupt_words.contains(word))
            }
        }
    }

    pub fn has_otherwise(&self, judgement: &Term) -> bool {
        let mut rules = self.module.rules.iter().map(|rule| &rule.written);
        rules.any(|rule| rule.is_otherwise && share_a_form(&rule.conclusion, judgement))
    }

    /// The sort that a metavariable is checked against. A context is right by construction.
    pub fn checked_sort(&self, metavariable: &str) -> Option<String> {
        let sort = sort_of(metavariable);
        let element = sort.strip_suffix('*').unwrap_or(&sort);
        (self.module.declares(element) && !self.contexts.contains(element)).then(|| sort.into())
    }
}

pub fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}
