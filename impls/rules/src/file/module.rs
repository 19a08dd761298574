//! The blocks of a file and of all that it imports, with later ones in place of their namesakes.

use super::written::{
    Alternative, Blocks, Clause, Dialect, Effects, Flaw, Query, Setting, WrittenRule,
};
use crate::term::sort_of;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A rule, with the metavariables of its conclusion that its own file has syntax for.
pub struct ConstrainedRule {
    pub written: WrittenRule,
    pub constrained: Vec<String>,
}

/// The syntax and rules of a file and all that it imports.
#[derive(Default)]
pub struct Module {
    pub grammar: Vec<Clause>,
    pub rules: Vec<Rc<ConstrainedRule>>,
    pub recipes: Vec<Clause>,
    pub functions: Vec<WrittenRule>,
    pub properties: Vec<WrittenRule>,
    /// The last of a key counts.
    pub settings: Vec<Setting>,
    pub effects: Option<Effects>,
    pub queries: Vec<Query>,
    rule_positions: FxHashMap<String, usize>,
}

impl Module {
    pub fn declares(&self, sort: &str) -> bool {
        self.grammar.iter().any(|clause| clause.sort == sort)
    }

    fn add_rule(&mut self, rule: Rc<ConstrainedRule>) {
        let at = *self.rule_positions.entry(rule.written.name.clone()).or_insert(self.rules.len());
        match self.rules.get_mut(at) {
            Some(old) => *old = rule,
            None => self.rules.push(rule),
        }
    }

    pub fn import(&mut self, other: &Self, dialect: Dialect) {
        let last_wins = dialect != Dialect::Plain;
        for clause in &other.grammar {
            if last_wins || !self.declares(&clause.sort) {
                add_clause(&mut self.grammar, clause.clone(), dialect);
            }
        }
        for rule in &other.rules {
            if last_wins || !self.rule_positions.contains_key(&rule.written.name) {
                self.add_rule(rule.clone());
            }
        }
        other.recipes.iter().for_each(|new| add_clause(&mut self.recipes, new.clone(), dialect));
        replace_namesakes(&mut self.functions, &other.functions);
        replace_namesakes(&mut self.properties, &other.properties);
        self.settings.extend_from_slice(&other.settings);
        self.effects = other.effects.clone().or(self.effects.take());
    }

    /// Adds a file's own blocks, once its imports are in.
    pub fn finish(mut self, blocks: Blocks, dialect: Dialect) -> Self {
        blocks
            .clauses
            .into_iter()
            .for_each(|clause| add_clause(&mut self.grammar, clause, dialect));
        blocks.recipes.into_iter().for_each(|new| add_clause(&mut self.recipes, new, dialect));
        replace_namesakes(&mut self.functions, &blocks.functions);
        replace_namesakes(&mut self.properties, &blocks.properties);
        self.settings.extend(blocks.settings);
        self.effects = blocks.effects.or(self.effects.take());
        for written in blocks.rules {
            let mut seen = FxHashSet::default();
            let names = written.conclusion.metavariables();
            let constrained =
                names.filter(|name| seen.insert(*name) && self.declares(&sort_of(name)));
            let constrained = constrained.map(str::to_owned).collect();
            self.add_rule(Rc::new(ConstrainedRule { written, constrained }));
        }
        Self { queries: blocks.queries, ..self }
    }
}

fn add_clause(clauses: &mut Vec<Clause>, mut clause: Clause, dialect: Dialect) {
    let known = clauses.iter().position(|known| known.sort == clause.sort);
    if let (Some(at), true) = (known, clause.appends) {
        let is_restated = |old: &Alternative| {
            dialect == Dialect::Extended
                && clause.alternatives.iter().any(|new| new.term == old.term)
        };
        clauses[at].alternatives.retain(|old| !is_restated(old));
        clause.alternatives.splice(..0, clauses[at].alternatives.drain(..));
    }
    if dialect != Dialect::Plain {
        let mut seen = FxHashSet::default();
        clause.alternatives.retain(|alternative| seen.insert(alternative.term.clone()));
    }
    match known {
        Some(at) => clauses[at] = clause,
        None => clauses.push(clause),
    }
}

/// Adds `new`, in place of all that has one of its names.
fn replace_namesakes(known: &mut Vec<WrittenRule>, new: &[WrittenRule]) {
    let names: FxHashSet<_> = new.iter().map(|rule| &rule.name).collect();
    known.retain(|rule| !names.contains(&rule.name));
    known.extend_from_slice(new);
}

/// A warning for each rule, property or sort that replaces one of the same file.
pub fn repeated_names(blocks: &Blocks) -> Vec<Flaw> {
    let rules = blocks.rules.iter().map(|rule| (format!("rule {}", rule.name), &rule.site, true));
    let properties =
        blocks.properties.iter().map(|p| (format!("property {}", p.name), &p.site, true));
    let sorts = blocks.clauses.iter().filter_map(|clause| {
        Some((format!("${}", clause.sort), &clause.alternatives.first()?.site, !clause.appends))
    });
    let mut lines = FxHashMap::default();
    let repeated = rules.chain(properties).chain(sorts).filter_map(|(name, site, replaces)| {
        let first = lines.insert(name.clone(), site.line).filter(|_| replaces)?;
        Some(Flaw(site.clone(), format!("`{name}` replaces the one of that name on line {first}")))
    });
    repeated.collect()
}
