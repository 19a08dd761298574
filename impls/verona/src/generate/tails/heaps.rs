//! Large structures of objects, and what is then done with them.

use super::writer::{Home, Writer, spaced};
use crate::generate::features::*;
use crate::generate::types::ANY;
use crate::syntax::Revision;

impl Writer<'_> {
    /// A list of `size` objects: its head, and its far end.
    pub fn list(&mut self, size: usize, home: Home) -> (String, String) {
        let end = self.link(if matches!(home, Home::Frame) { "" } else { self.region }, None);
        let mut head = self.copy(&end);
        for _ in 1..size {
            // `new` consumes the old head, so only a copy can say where its region is.
            let neighbour = matches!(home, Home::SomeRegions).then(|| self.copy(&head));
            let place = self.place(home, neighbour.as_ref().unwrap_or(&end));
            head = self.link(&place, Some(head));
            if let Some(neighbour) = neighbour {
                self.drop(&neighbour);
            }
        }
        (head, end)
    }

    /// A list, a ring or a tower of regions.
    pub fn chain(&mut self, size: usize) {
        let home = self.home();
        let (head, end) = self.list(size, home);
        // Closing a tower into a ring must fail.
        let may_close = matches!(home, Home::Frame | Home::OneRegion) || self.features.has(ERRORS);
        if may_close && self.dice.one_in(4) {
            let (reference, copy) = (self.reference(&end, "next"), self.copy(&head));
            self.bind(format!("store {reference} {copy}"));
            self.drop(&reference);
        }
        self.exercise(head, &["next".into()], &end, home);
    }

    /// Objects with two fields: a tree, or a list whose members share or point back.
    pub fn graph(&mut self, size: usize) {
        let (kind, finalizer) = (self.dice.below(4), self.finalizer(false));
        self.declarations +=
            &format!("type Pair#: {ANY} {{ next: {ANY} other: {ANY} {finalizer} }} ");
        let home = if kind == 0 { self.home() } else { Home::OneRegion };
        let end = self.link(self.region, None);
        let mut roots = vec![self.copy(&end)];
        for at in 0..size {
            let other = match kind {
                // Two subtrees are joined at every third object.
                0 if at % 3 == 2 && roots.len() > 1 => roots.remove(0),
                1 => self.copy(&roots[0]),
                2 => self.copy(&end),
                _ => self.bind("new false"),
            };
            let starts_branch = kind == 0 && at % 3 == 0 && at + 3 < size;
            let next = if starts_branch { None } else { roots.pop() };
            let next = next.unwrap_or_else(|| self.bind("new false"));
            let behind = (kind == 3 && at > 0).then(|| self.copy(&next));
            let place = self.place(home, &end);
            let pair = self.bind(format!("new {place} Pair# (next {next}) (other {other})"));
            if let Some(behind) = behind {
                let (reference, back) =
                    (self.bind(format!("ref {behind} other")), self.copy(&pair));
                let old = self.bind(format!("store {reference} {back}"));
                self.drop(&old);
                self.drop(&reference);
            }
            roots.push(pair);
        }
        self.exercise(roots.swap_remove(0), &["next".into(), "other".into()], &end, home);
    }

    /// A list whose every member is frozen, or merged, as it is added.
    pub fn reshaped_chain(&mut self, size: usize) {
        if !self.may(RESHAPING) {
            return self.chain(size);
        }
        let way = self.dice.below(if self.may(MERGING) { 3 } else { 1 });
        let end = self.link(self.region, None);
        let mut head = self.copy(&end);
        for _ in 0..size {
            if way == 0 {
                let frozen = self.bind(format!("freeze {head}"));
                head = self.link(self.region, Some(frozen));
                continue;
            }
            // The old region takes in the new one, or the other way round.
            let new = self.link(self.region, None);
            let (new, old) = match way {
                1 => (self.bind(format!("merge {head} {new}")), head),
                _ => (new.clone(), self.bind(format!("merge {new} {head}"))),
            };
            self.store(&new, "next", &old);
            head = new;
        }
        let inner = if way == 0 { self.link(&head, None) } else { end };
        self.exercise(head, &["next".into()], &inner, Home::OneRegion);
    }

    /// Many objects that are let go of one after another, so that ids and memory are used again.
    pub fn churn(&mut self, size: usize) {
        let (home, anchor) = (self.home(), self.link(self.region, None));
        let is_stored = !matches!(home, Home::Frame) && self.dice.one_in(2);
        let reference = self.reference(&anchor, "next");
        for _ in 0..size {
            let place = self.place(home, &anchor);
            let mut object = self.link(&place, None);
            if is_stored {
                object = self.bind(format!("store {reference} {object}"));
            }
            self.drop(&object);
        }
        let root = self.link(&anchor, None);
        self.drop(&reference);
        self.exercise(root, &["next".into()], &anchor, Home::OneRegion);
    }

    /// An object with many fields, which may be the root of a wide tree of regions.
    pub fn fields(&mut self, size: usize) {
        let (home, anchor) = (self.home(), self.link(self.region, None));
        let values = self.values(size, home, &anchor);
        let (slot, finalizer) = (self.slot(), self.finalizer(false));
        let fields = spaced(size, |at| format!("f{at}: {slot}"));
        self.declarations += &format!("type Wide#: {ANY} {{ {fields} {finalizer} }} ");
        let place = if matches!(home, Home::Frame) { "" } else { &anchor };
        let filled = spaced(size, |at| format!("(f{at} {})", values[at]));
        let wide = self.bind(format!("new {place} Wide# {filled}"));
        let ends = [0, self.dice.below(size), size - 1].map(|at| format!("f{at}"));
        self.exercise(wide, &ends, &anchor, home);
    }

    /// A frame with many variables, which are dropped in either order or left to `return`.
    pub fn variables(&mut self, size: usize) {
        let (home, anchor) = (self.home(), self.link(self.region, None));
        let mut values = self.values(size, home, &anchor);
        let root = self.copy(&anchor);
        self.exercise(root, &["next".into()], &anchor, Home::OneRegion);
        if self.dice.one_in(2) {
            values.reverse();
        }
        let dropped = self.dice.pick(&[0, 1, size - 1, size - 1]);
        values.drain(..dropped).for_each(|value| self.drop(&value));
        for value in [&values[0], &values[values.len() - 1]] {
            self.bind(format!("typetest Link# {value}"));
        }
    }

    /// `freeze`, `merge` or `extract`. Returns the variable that then holds the last operand's value.
    fn reshape(&mut self, operation: &str, operand: String) -> String {
        let result = self.bind(format!("{operation} {operand}"));
        if self.revision == Revision::April08 { result } else { operand }
    }

    /// Works on a structure through its `root`, which has these fields, and a member, `inner`.
    pub fn exercise(&mut self, mut root: String, fields: &[String], inner: &str, home: Home) {
        self.dice = self.plan;
        let in_region = !matches!(home, Home::Frame);
        let reshapes = in_region && self.features.has(RESHAPING);
        let keeps_inner = self.dice.one_in(2);
        if self.dice.one_in(4) {
            let ordinary = self.ordinary();
            self.body += &ordinary;
        }
        if in_region && self.dice.one_in(4) {
            // The far end gets a region below it.
            let below = self.link(self.region, None);
            self.store(inner, "next", &below);
        }
        if !keeps_inner {
            self.drop(inner);
        }
        for _ in 0..self.dice.between(1, 3) {
            match self.dice.below(7) {
                0 | 1 if reshapes => {
                    root = self.reshape("freeze", root);
                    break;
                }
                2 | 3 if reshapes && self.features.has(MERGING) => {
                    let other = self.link(self.region, None);
                    if self.dice.one_in(3) {
                        self.bind(format!("merge {root} {other}"));
                        continue;
                    }
                    root = self.reshape(&format!("merge {other}"), root);
                    if self.dice.one_in(2) {
                        root = self.reshape("extract", root);
                    }
                }
                4 => {
                    let field = &fields[self.dice.below(fields.len())];
                    let value = self.bind("new true");
                    self.store(&root, field, &value);
                }
                _ => {}
            }
        }
        for field in fields {
            let reference = self.reference(&root, field);
            let value = self.bind(format!("load {reference}"));
            self.drop(&reference);
            self.drop(&value);
        }
        if in_region && self.may(CONCURRENCY) && self.may(WAITING_SENDS) && self.dice.one_in(3) {
            let cown = self.bind(format!("when {ANY} (capture {root}) {{ return {root} }}"));
            let mode = self.dice.pick(&["read", "write"]);
            self.bind(format!(
                "when Bool ({mode} {cown}) {{ bind o (load {cown}) bind t (new true) return t }}"
            ));
        } else {
            self.drop(&root);
        }
        if keeps_inner {
            let reference = self.reference(inner, "next");
            self.bind(format!("load {reference}"));
        }
    }
}
