//! The primitives on strings, which count and compare by code point.

use super::Primitive::{self, *};
use super::{as_index, count, numbers};
use crate::store::{Arena, Id};
use crate::term::Literal;
use num_bigint::BigInt;
use regex_lite::Regex;
use std::sync::Arc;

pub fn apply(primitive: Primitive, arena: &mut Arena, given: &[Id]) -> Option<Id> {
    let text = arena.as_text(given[0])?.clone();
    let string = |text: String| Literal::Text(text.into());
    let literal = match (primitive, given) {
        (Text, &[text]) => return Some(text),
        (Length, _) => return count(arena, text.chars().count()),
        (Join, &[_, rest]) => string([&*text, arena.as_text(rest)?].concat()),
        (Lookup, &[_, index]) => string(text.chars().nth(as_index(arena, index)?)?.into()),
        (Slice, &[_, from, to]) => {
            let chars: Vec<_> = text.chars().collect();
            string(chars.get(as_index(arena, from)?..as_index(arena, to)?)?.iter().collect())
        }
        (Capture, &[_, pattern]) => {
            let found = whole_match(arena, pattern)?.captures(&text)?;
            string(found.get(1).or(found.get(0))?.as_str().to_owned())
        }
        (Float, _) => Literal::float(text.parse().ok()?),
        (Integer, _) => integer(&text, 10)?,
        (Radix, &[_, radix]) => integer(&text, as_index(arena, radix)?)?,
        (_, &[_, other]) => {
            return numbers::compare(primitive, Some(text.cmp(arena.as_text(other)?)));
        }
        _ => return None,
    };
    Some(arena.literal(literal))
}

fn integer(text: &str, radix: usize) -> Option<Literal> {
    let radix =
        (2..=36).contains(&radix).then_some(radix as u32).filter(|_| !text.contains('_'))?;
    BigInt::parse_bytes(text.as_bytes(), radix).map(Literal::integer)
}

/// The regular expression that matches a whole string as `pattern` does.
fn whole_match(arena: &mut Arena, pattern: Id) -> Option<Arc<Regex>> {
    let source = arena.as_text(pattern)?.clone();
    let compile = || Regex::new(&format!("^(?s:{source})$")).ok().map(Arc::new);
    arena.patterns.entry(pattern).or_insert_with(compile).clone()
}
