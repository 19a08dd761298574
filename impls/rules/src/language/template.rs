//! Terms with named holes, as settings write them.

use crate::store::{Arena, Id};
use crate::term::Term;
use smallvec::SmallVec;
use std::sync::Arc;

/// The metavariables of the settings: the term, its type, a type below that, and the whole state.
pub const TERM: &str = "t";
pub const TYPE: &str = "T";
pub const SUBTYPE: &str = "S";
pub const STATE: &str = "s";

#[derive(Clone)]
pub struct Template(pub Term);

impl Template {
    /// The term with `values` in their holes, and a new variable for each other name.
    pub fn with(&self, arena: &mut Arena, values: &[(&str, Id)]) -> Id {
        let mut variables = SmallVec::<[(Arc<str>, u32, Id); 4]>::new();
        arena.add_term(&self.0, &mut |arena, name, mark| {
            let given = values.iter().find(|(hole, _)| *hole == &**name).map(|given| given.1);
            let made =
                || variables.iter().find(|own| (&own.0, own.1) == (name, mark)).map(|own| own.2);
            given.or_else(made).unwrap_or_else(|| {
                let word = arena.word(name);
                variables.push((name.clone(), mark, arena.variable(word)));
                variables[variables.len() - 1].2
            })
        })
    }

    /// What stands in `instance` where the template has `hole`.
    pub fn part(&self, arena: &Arena, hole: &str, instance: Id) -> Option<Id> {
        let mut pending = SmallVec::<[_; 16]>::from_slice(&[(&self.0, instance)]);
        while let Some((own, other)) = pending.pop() {
            if own.as_meta() == Some(hole) {
                return Some(other);
            } else if own.items().len() == arena.items(other).len() {
                pending.extend(own.items().iter().zip(arena.items(other).iter().copied()));
            }
        }
        None
    }

    /// `instance` with `new` where the template has `hole`.
    pub fn replace(&self, arena: &mut Arena, hole: &str, instance: Id, new: Id) -> Id {
        fn replace(own: &Term, arena: &mut Arena, hole: &str, instance: Id, new: Id) -> Id {
            match own.items() {
                _ if own.as_meta() == Some(hole) => new,
                items if items.len() != arena.items(instance).len() => instance,
                items => arena.map_items(instance, |arena, at, item| {
                    replace(&items[at], arena, hole, item, new)
                }),
            }
        }
        replace(&self.0, arena, hole, instance, new)
    }
}
