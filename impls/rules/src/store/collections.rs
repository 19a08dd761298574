//! Lists and finite maps among the terms of an arena.

use super::{Arena, Id, Items, word};
use crate::deep;
use crate::term::Term;
use std::cmp::Ordering;

impl Arena {
    /// The elements of a list.
    pub fn elements(&self, mut list: Id) -> Option<Items> {
        let mut elements = Items::new();
        while let [word::CONS, first, rest] = *self.items(list) {
            elements.push(first);
            list = rest;
        }
        (list == word::NIL).then_some(elements)
    }

    pub fn prepend(&mut self, elements: &[Id], rest: Id) -> Id {
        elements.iter().rfold(rest, |rest, first| self.seq(&[word::CONS, *first, rest]))
    }

    pub fn list(&mut self, elements: &[Id]) -> Id {
        self.prepend(elements, word::NIL)
    }

    /// The keys and values of a map.
    #[inline]
    pub fn entries(&self, map: Id) -> Option<&[[Id; 2]]> {
        match self.items(map) {
            [word::MAP, entries @ ..] => Some(entries.as_chunks().0),
            _ => (map == word::EMPTY_MAP).then_some(&[]),
        }
    }

    pub fn get(&self, map: Id, key: Id) -> Option<Id> {
        self.entries(map)?.iter().find(|entry| entry[0] == key).map(|entry| entry[1])
    }

    /// A map with a key's value set, or else removed.
    pub fn put(&mut self, map: Id, key: Id, value: Option<Id>) -> Option<Id> {
        let entries = self.entries(map)?;
        let found = entries.iter().position(|entry| entry[0] == key);
        let at =
            found.unwrap_or_else(|| entries.partition_point(|e| self.compare(e[0], key).is_lt()));
        let mut items = smallvec::SmallVec::<[Id; 64]>::from_slice(&[word::MAP]);
        items.extend_from_slice(entries[..at].as_flattened());
        items.extend(value.into_iter().flat_map(|value| [key, value]));
        items.extend_from_slice(entries[at + usize::from(found.is_some())..].as_flattened());
        Some(if items.len() == 1 { word::EMPTY_MAP } else { self.seq(&items) })
    }

    /// The order of a map's keys, which is the same in every arena.
    pub fn compare(&self, a: Id, b: Id) -> Ordering {
        let rank =
            |atom: Option<&Term>| atom.map_or(2, |atom| usize::from(atom.as_word().is_some()));
        match (self.atom(a), self.atom(b)) {
            _ if a == b => Ordering::Equal,
            (Some(Term::Literal(a)), Some(Term::Literal(b))) => a.cmp(b),
            (Some(Term::Word(a)), Some(Term::Word(b))) => a.cmp(b),
            (None, None) => match self.items(a).iter().zip(self.items(b)).find(|(a, b)| a != b) {
                Some((a, b)) => deep(|| self.compare(*a, *b)),
                None => self.items(a).len().cmp(&self.items(b).len()),
            },
            (a, b) => rank(a).cmp(&rank(b)),
        }
    }
}
