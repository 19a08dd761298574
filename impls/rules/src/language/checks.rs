//! The searches behind preservation and the file's own properties.

use super::model::Model;
use super::template::{STATE, SUBTYPE, TERM, TYPE, Template};
use crate::lower::{APPLIES, HOLDS};
use crate::store::{Id, Searched, word};

/// How many of a term's typing derivations are looked at.
const MAX_TYPINGS: usize = 4;

/// One of the program's types.
#[derive(PartialEq)]
pub struct Promise {
    ty: Id,
    /// For each `$X'` of the typing judgement, `X` and its value in the last state.
    carried: Vec<(String, Id)>,
}

/// Each `$X'` of a judgement, and `X`.
fn primed(typing: &Template) -> impl Iterator<Item = (&str, &str)> {
    typing.0.metavariables().filter_map(|name| Some((name, name.strip_suffix('\'')?)))
}

impl Model {
    /// The types that a program's run has to preserve.
    pub fn promises(&mut self, program: Id) -> Searched<Vec<Promise>> {
        let settings = self.settings.clone();
        let typing = settings.program.with(self.arena(), &[(TERM, program)]);
        let typings = self.engine.derive(typing, MAX_TYPINGS);
        let found = if typings.found.is_empty() { typings.complete()? } else { typings.found };
        // A file with built-in maps starts from an empty store typing, and any other from an open one.
        let carried =
            settings.state_type.iter().flat_map(primed).filter(|_| self.set.is_extended());
        let carried: Vec<_> = carried.map(|(_, name)| (name.to_owned(), word::EMPTY_MAP)).collect();
        let types = found
            .iter()
            .filter_map(|typed| settings.program.part(&self.engine.arena, TYPE, typed.judgement));
        let mut promises: Vec<_> =
            types.map(|ty| Promise { ty, carried: carried.clone() }).collect();
        promises.dedup();
        Ok(promises)
    }

    /// Says which promise a state breaks, if any.
    pub fn lost_type(&mut self, state: Id, promises: &mut [Promise]) -> Searched<Option<String>> {
        let settings = self.settings.clone();
        let (typing, subject) = match (&settings.state_type, self.term_of(state)) {
            _ if promises.is_empty() => return Ok(None),
            (Some(typing), _) => (typing, (STATE, state)),
            // The typing of programs knows nothing of a store, so it serves until that changes.
            (None, Some(term)) if self.first_state(term) == state => {
                (&settings.program, (TERM, term))
            }
            _ => return Ok(None),
        };
        for Promise { ty, carried } in promises {
            let mut values = vec![(TYPE, *ty), subject];
            values.extend(carried.iter().map(|(hole, value)| (hole.as_str(), *value)));
            let judgement = typing.with(self.arena(), &values);
            let mut typed =
                self.engine.derive(judgement, 1).complete()?.pop().map(|found| found.judgement);
            if let (None, Some(subtype)) = (typed, &settings.subtype) {
                let any_type = typing.with(self.arena(), &values[1..]);
                typed = self.typed_below(typing, any_type, subtype, *ty)?;
            }
            let arena = &self.engine.arena;
            let Some(typed) = typed else {
                return Ok(Some(format!("`{}` has no derivation", arena.show(judgement))));
            };
            let next = |(primed, name): (&str, &str)| {
                Some((name.to_owned(), typing.part(arena, primed, typed)?))
            };
            *carried = primed(typing).filter_map(next).collect();
        }
        Ok(None)
    }

    /// An instance of `goal` whose type is a subtype of `ty`.
    fn typed_below(
        &mut self,
        typing: &Template,
        goal: Id,
        subtype: &Template,
        ty: Id,
    ) -> Searched<Option<Id>> {
        let typings = self.engine.derive(goal, MAX_TYPINGS);
        for typed in &typings.found {
            let Some(own) = typing.part(self.arena(), TYPE, typed.judgement) else { continue };
            let is_below = subtype.with(self.arena(), &[(SUBTYPE, own), (TYPE, ty)]);
            if self.holds(is_below)? {
                return Ok(Some(typed.judgement));
            }
        }
        typings.complete().map(|_| None)
    }

    /// Says why a state, or a step as `state -> state`, lacks a property that is meant for it.
    pub fn lacks(&mut self, property: &str, subject: Id) -> Searched<Option<String>> {
        let [applies, holds] = [APPLIES, HOLDS].map(|mark| {
            let items = [self.arena().word(mark), subject, self.arena().word(property)];
            self.arena().seq(&items)
        });
        Ok((self.holds(applies)? && !self.holds(holds)?).then(|| self.engine.explain(holds)))
    }
}
