//! The rules that a derivation uses, and which of them names a step.

use super::{Derived, Engine, Evidence};
use crate::store::Id;

/// A derivation that shares its parts can be far too large to list.
const MAX_INFERENCES: usize = 1_000_000;

/// One use of a rule that has a name.
#[derive(Clone, Copy)]
pub struct Applied {
    pub number: u32,
    pub name: &'static str,
    /// How many such uses it lies within.
    pub depth: u32,
    /// The name of the nearest of those; empty at the root.
    pub within: &'static str,
    /// Its conclusion, if the search found it.
    pub subject: Id,
}

impl Engine {
    /// Appends a derivation's rules in preorder, and what they output.
    pub(crate) fn unfold(
        &self,
        derived: &Derived,
        applied: &mut Vec<Applied>,
        outputs: &mut Vec<Id>,
    ) {
        let mut enclosing = smallvec::SmallVec::<[(u32, &'static str); 16]>::new();
        let is_searched = matches!(derived.evidence, Evidence::Searched(_));
        let mut visit = |number: u32, level: u32, subject: Id| {
            let rule = &self.file.set.rules[number as usize];
            while enclosing.last().is_some_and(|(own, _)| *own >= level) {
                enclosing.pop();
            }
            if rule.is_output {
                let wrapped = if is_searched { self.arena.items(subject)[1] } else { subject };
                outputs.extend(self.arena.items(wrapped).last());
            } else if let Some(name) = rule.name {
                let within = enclosing.last().map_or("", |(_, name)| name);
                applied.push(Applied {
                    number,
                    name,
                    depth: enclosing.len() as u32,
                    within,
                    subject,
                });
                enclosing.push((level, name));
            }
        };
        match &derived.evidence {
            Evidence::Compiled(proof) => self.tables.walk(*proof, MAX_INFERENCES, visit),
            Evidence::Searched(listed) => {
                listed.iter().for_each(|&(rule, at, goal)| visit(rule, at, goal))
            }
        }
    }

    /// The rule that a step is named by: the one inside the evaluation context, and below the
    /// congruence rules.
    pub(crate) fn inner_rule(&self, applied: &[Applied]) -> Option<&'static str> {
        let rule = |used: &Applied| &self.file.set.rules[used.number as usize];
        let (mut outer, mut rest) = applied.split_first()?;
        loop {
            let below = rest.iter().take_while(|used| used.depth > outer.depth).count();
            let is_inner = |used: &Applied| {
                let relation = &rule(used).relation;
                used.depth == outer.depth + 1
                    && relation.is_some()
                    && (rule(outer).has_context || *relation == rule(outer).relation)
            };
            let Some(at) = rest[..below].iter().rposition(is_inner) else {
                return Some(outer.name);
            };
            (outer, rest) = (&rest[at], &rest[at + 1..]);
        }
    }
}
