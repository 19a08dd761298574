//! Warnings of what a file probably does not mean.

mod forms;
mod metavariables;

pub use forms::outside_grammar;

use crate::file::{Flaw, Module, WrittenRule};
use crate::rule_set::{Premise, RuleSet};
use crate::term::marks::WILDCARD;
use crate::term::{Term, sort_of};

/// Comparing each clause with each takes quadratic time.
const MAX_COMPARED_CLAUSES: usize = 300;

pub fn of_rules(module: &Module, set: &RuleSet) -> Vec<Flaw> {
    let rules = module.rules.iter().map(|rule| &rule.written);
    let all = rules.chain(&module.functions).chain(&module.properties);
    let mut flaws: Vec<_> =
        all.flat_map(|rule| metavariables::slips(rule, module, set.is_extended())).collect();
    flaws.extend(unprovable_premises(set));
    flaws.extend(hidden_clauses(module));
    if set.is_extended() {
        flaws.extend(forms::misshapen(set));
        flaws.extend(forms::stray_recipes(set));
    }
    flaws
}

fn unprovable_premises(set: &RuleSet) -> impl Iterator<Item = Flaw> {
    set.rules.iter().filter_map(|rule| {
        let (mut bitmap, mut candidates) = (Vec::new(), Vec::new());
        let goal = rule.premises.iter().find_map(|premise| {
            let Premise::Goal(goal) = *premise else { return None };
            candidates.clear();
            set.candidates(&set.arena, goal, &mut bitmap, &mut candidates);
            candidates.is_empty().then_some(goal)
        })?;
        let (name, goal) = (rule.name?, forms::shown(set, rule, goal));
        Some(Flaw(
            rule.site.clone(),
            format!("`{name}` can never apply: no rule concludes `{goal}`"),
        ))
    })
}

/// The clauses of functions that an earlier clause leaves nothing to.
fn hidden_clauses(module: &Module) -> impl Iterator<Item = Flaw> {
    module.functions.chunk_by(|a, b| a.name == b.name).flat_map(move |clauses| {
        (0..clauses.len().min(MAX_COMPARED_CLAUSES)).filter_map(move |at| {
            let earlier =
                clauses[..at].iter().find(|earlier| hides(module, earlier, &clauses[at]))?;
            let (name, line) = (&earlier.name, earlier.site.line);
            let words =
                format!("this clause of `{name}` can never apply: that of line {line} comes first");
            Some(Flaw(clauses[at].site.clone(), words))
        })
    })
}

fn hides(module: &Module, earlier: &WrittenRule, later: &WrittenRule) -> bool {
    let [general, special] = [earlier, later].map(|clause| {
        let items = clause.conclusion.items();
        Term::seq(&items[..items.len() - 1])
    });
    let is_repeated = |name: &str| general.metavariables().filter(|own| *own == name).count() > 1;
    let mut pending = vec![(&general, &special)];
    while let Some((general, special)) = pending.pop() {
        let covers = match general {
            Term::Meta(name, _) if is_repeated(name) => false,
            Term::Meta(name, _) => {
                let sort = sort_of(name);
                !module.declares(sort.trim_end_matches('*'))
                    || special.as_meta().is_some_and(|own| sort_of(own) == sort)
            }
            Term::Seq(items) => {
                pending.extend(items.iter().zip(special.items()));
                items.len() == special.items().len()
            }
            _ => general == special || general.as_word() == Some(WILDCARD),
        };
        if !covers {
            return false;
        }
    }
    earlier.premises.is_empty()
}
