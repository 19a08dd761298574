//! Many cowns, behaviours and captures. Without `concurrency`, large heaps take their place.

use super::writer::{Home, Writer};
use crate::generate::features::*;
use crate::generate::types::ANY;
use crate::syntax::NESTING_LIMIT;

const DONE: &str = "bind t (new true) return t";

impl Writer<'_> {
    /// A behaviour that reads or replaces the content of a cown.
    fn visit(&mut self, cown: &str, writes: bool) {
        let copy = self.copy(cown);
        let result = self.bind(if writes {
            format!(
                "when {ANY} (write {copy}) {{ bind t (new true) bind o (store {copy} t) return o }}"
            )
        } else {
            format!("when Bool (read {copy}) {{ bind o (load {copy}) {DONE} }}")
        });
        self.drop(&result);
    }

    /// One `when` that names many cowns, or one many times, while others want one of them.
    pub fn cowns(&mut self, size: usize) {
        if !self.may(CONCURRENCY) {
            return self.fields(size);
        }
        let only = self.dice.one_in(6).then(|| self.cown());
        let cowns: Vec<_> = (0..size)
            .map(|_| match &only {
                Some(only) => self.copy(only),
                None => self.cown(),
            })
            .collect();
        let (read, write) = cowns.split_at(self.dice.pick(&[0, size / 2, size]));
        let (first, last) = (&cowns[0], &cowns[size - 1]);
        let wanted = self.dice.pick(&[first, last, last]);
        let wanted = self.copy(wanted);
        if self.dice.one_in(2) {
            self.visit(&wanted, true);
        }
        let change = if write.is_empty() {
            String::new()
        } else {
            format!("bind f (new false) bind o (store {last} f)")
        };
        self.bind(format!(
            "when Bool (read {}) (write {}) {{ bind a (load {first}) bind z (load {last}) {change} {DONE} }}",
            read.join(" "),
            write.join(" "),
        ));
        let writes = !self.dice.one_in(3);
        self.visit(&wanted, writes);
    }

    /// Many readers or writers of one cown, and then a writer.
    pub fn queue(&mut self, size: usize) {
        if !self.may(CONCURRENCY) {
            return self.chain(size);
        }
        let (cown, period) = (self.cown(), self.dice.pick(&[1, 5, usize::MAX, usize::MAX]));
        // Behind a writer that is still running, none of them starts until all are queued.
        let held = (!self.dice.one_in(4)).then(|| self.copy(&cown));
        let outer = std::mem::take(&mut self.body);
        (1..=size + 1).for_each(|place| self.visit(&cown, place > size || place % period == 0));
        let visits = std::mem::replace(&mut self.body, outer);
        match held {
            Some(held) => {
                _ = self.bind(format!(
                    "when Bool (write {held}) (capture {cown}) {{ {visits} {DONE} }}"
                ))
            }
            None => self.body += &visits,
        }
    }

    /// A behaviour that captures many values.
    pub fn captures(&mut self, size: usize) {
        if !self.may(CONCURRENCY) {
            return self.variables(size);
        }
        let anchor = self.link(self.region, None);
        let values = if self.may(WAITING_SENDS) && self.dice.one_in(2) {
            let home = self.dice.pick(&[Home::OneRegion, Home::OwnRegions]);
            self.values(size, home, &anchor)
        } else {
            (0..size).map(|_| self.link(self.region, None)).collect()
        };
        let last = &values[size - 1];
        // The send waits for this holder.
        let held = (self.may(WAITING_SENDS) && self.dice.one_in(2)).then(|| self.copy(last));
        self.drop(&anchor);
        let result = self.bind(format!(
            "when {} (capture {}) {{ return {last} }}",
            self.slot(),
            values.join(" ")
        ));
        self.visit(&result, false);
        held.inspect(|held| self.drop(held));
    }

    /// Behaviours that each take the result of the one before, or that nest.
    pub fn pipeline(&mut self, size: usize) {
        if !self.may(CONCURRENCY) {
            return self.graph(size);
        }
        let (way, region, mut cown) = (self.dice.below(4), self.region, self.cown());
        let depth = size.min(NESTING_LIMIT - 8);
        let mut content = ANY.to_string();
        for _ in 0..[size, size, depth, 1][way] {
            cown = self.bind(match way {
                0 => format!("when {ANY} (write {cown}) {{ bind t (new true) bind o (store {cown} t) return o }}"),
                1 => format!("when {ANY} (capture {cown}) {{ bind o (new {region} Hold# (next {cown})) return o }}"),
                2 => {
                    content = format!("Cown {content}");
                    format!("when {content} (capture {cown}) {{ return {cown} }}")
                }
                _ => {
                    let open = format!("when Bool (capture {cown}) {{ bind inner (").repeat(depth);
                    let close = format!(") {DONE} }}").repeat(depth);
                    format!("{open} when Bool (read {cown}) {{ {DONE} }} {close}")
                }
            });
        }
        self.bind(format!("typetest Cown {content} {cown}"));
        self.visit(&cown, false);
    }
}
