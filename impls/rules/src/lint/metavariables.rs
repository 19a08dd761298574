//! Metavariables that are used once, or never get a value.

use crate::file::{Flaw, Module, WrittenRule};
use crate::term::{Term, sort_of};
use rustc_hash::FxHashMap;

pub fn slips(rule: &WrittenRule, module: &Module, is_extended: bool) -> Vec<Flaw> {
    let mut counts = FxHashMap::<_, u32>::default();
    rule.judgements()
        .flat_map(Term::metavariables)
        .for_each(|name| *counts.entry(name).or_default() += 1);
    let state = module.effects.as_ref().and_then(|effects| effects.state.as_deref());
    let is_lone = |name: &&str| counts[name] == 1 && Some(*name) != state && !name.starts_with('_');
    let (mut words, name) = (Vec::new(), &rule.name);
    if let [_, Term::Word(arrow), result] = rule.conclusion.items()
        && is_arrow(arrow)
    {
        let open = result.metavariables().filter(is_lone);
        words.extend(open.map(|open| format!("${open} never gets a value in `{name}`")));
    }
    for lone in rule.premises.iter().flatten().flat_map(Term::metavariables).filter(is_lone) {
        let sort = sort_of(lone);
        let mut others = rule.conclusion.metavariables().filter(is_lone);
        match others.find(|other| sort_of(other) == sort) {
            Some(other) if is_extended || module.declares(&sort) => {
                words.push(format!(
                    "${lone} is used once in `{name}`, and so is ${other}; are they one?"
                ));
            }
            // Without `_`, a lone metavariable is how a premise says that anything will do.
            None if is_extended => {
                words
                    .push(format!("${lone} is used once in `{name}`; write _ if anything will do"));
            }
            _ => {}
        }
    }
    words.into_iter().map(|words| Flaw(rule.site.clone(), words)).collect()
}

fn is_arrow(word: &str) -> bool {
    word.len() > 1 && word.ends_with('>') && !word.starts_with(':')
        || word.ends_with(['⟶', '⟹', '⇓', '↝', '⇝', '⇛'])
}
