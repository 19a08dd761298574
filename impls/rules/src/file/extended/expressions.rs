//! Reads what stands in braces: operators over terms.

use super::terms::Within;
use crate::deep;
use crate::file::scan::{Extent, Scanned, Scanner};
use crate::term::Term;
use crate::term::marks::call;

/// Each spelling with its operator and level. One that starts another comes after it.
const OPERATORS: [(&str, &str, u8); 22] = [
    ("or", "or", 1),
    ("and", "and", 2),
    ("==", "==", 4),
    ("=", "=", 4),
    ("≠", "≠", 4),
    ("!=", "≠", 4),
    ("<=", "≤", 4),
    ("≤", "≤", 4),
    (">=", "≥", 4),
    ("≥", "≥", 4),
    ("<", "<", 4),
    (">", ">", 4),
    ("∈", "∈", 4),
    ("in", "∈", 4),
    ("∉", "∉", 4),
    ("++", "++", 5),
    ("+", "+", 6),
    ("-", "-", 6),
    ("*", "*", 7),
    ("×", "*", 7),
    ("/", "/", 7),
    ("%", "%", 7),
];
const NOT_LEVEL: u8 = 3;
const MINUS_LEVEL: u8 = 8;
/// Parentheses are read twice if they hold no expression, so this bounds a power of two.
const MAX_SECOND_READING: u32 = 40;

impl Scanner<'_> {
    pub(super) fn expression(&mut self, depth: u32) -> Scanned<Term> {
        self.operation(0, depth)
    }

    fn operation(&mut self, least: u8, mut depth: u32) -> Scanned<Term> {
        depth = self.deeper(depth)?;
        let mut left = deep(|| self.operand(depth))?;
        while let Some((operator, level)) = self.operator(least) {
            depth = self.deeper(depth)?;
            left = call(operator, [left, self.operation(level + 1, depth)?]);
        }
        Ok(left)
    }

    fn operator(&mut self, least: u8) -> Option<(&'static str, u8)> {
        OPERATORS
            .into_iter()
            .find_map(|(spelling, operator, level)| {
                let mut ahead = *self;
                let is_word = spelling.starts_with(|c: char| c.is_ascii_alphabetic());
                let is_next = if is_word { ahead.eat_word(spelling) } else { ahead.eat(spelling) };
                is_next.then_some((ahead, operator, level))
            })
            .filter(|(_, _, level)| *level >= least)
            .map(|(ahead, operator, level)| {
                *self = ahead;
                (operator, level)
            })
    }

    fn operand(&mut self, depth: u32) -> Scanned<Term> {
        self.skip(Extent::Lines);
        if let Some(atom) = self.atom()? {
            return Ok(atom);
        } else if self.eat_word("not") {
            return Ok(call("not", [self.operation(NOT_LEVEL, depth)?]));
        } else if self.eat("-") {
            return Ok(call("negate", [self.operation(MINUS_LEVEL, depth)?]));
        }
        let start = *self;
        let name = self.name();
        let operand = if self.is_call(name) {
            call(name, self.separated(")", |inner| inner.expression(depth))?)
        } else if name.is_empty() && self.rest().starts_with('(') {
            self.enclosed(")", |inner| inner.expression(depth)).or_else(|mistake| {
                *self = start;
                match depth {
                    ..MAX_SECOND_READING => {
                        self.enclosed(")", |inner| inner.phrase(Within::Brackets, depth))
                    }
                    _ => Err(mistake),
                }
            })?
        } else {
            *self = start;
            return self.item(depth)?.map_or_else(|| self.expected("an operand"), Ok);
        };
        self.indexed(operand, depth)
    }
}
