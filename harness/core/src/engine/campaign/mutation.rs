//! Edits a program as text, by its lines, brackets and numbers. The parser says which edits hold.

use crate::engine::{Program, Semantics, guarded};
use crate::generate::boundary;
use arbitrary::Unstructured;
use fastrand::Rng;
use std::ops::Range;

const ATTEMPTS: usize = 12;

/// How far a mutant may grow, unless its parent is already as long.
const MAX_BYTES: usize = 24 << 10;

/// The widths to which a number may be cut by mistake.
const NARROW: [u32; 6] = [8, 16, 31, 32, 32, 64];

const BRACKETS: [(char, char); 4] = [('(', ')'), ('{', '}'), ('[', ']'), ('⟨', '⟩')];

/// A program that differs from `parent`, and passes the static checks if that does.
pub(super) fn mutant(
    semantics: &Semantics,
    parent: &str,
    other: &str,
    rng: &mut Rng,
) -> Option<(String, Program)> {
    let attempts = guarded(|| {
        let tree = semantics.parse(parent).ok()?;
        let is_checked = semantics.check(&tree).is_ok();
        (0..ATTEMPTS).find_map(|_| {
            let noise: [u8; 64] = std::array::from_fn(|_| rng.u8(..));
            let own = (rng.u8(..3) == 0)
                .then(|| semantics.mutate(&tree, &mut Unstructured::new(&noise)))
                .flatten();
            let text =
                own.map(|tree| semantics.print(&tree)).or_else(|| edit(parent, other, rng))?;
            let text = format!("{}\n", text.trim_end());
            let is_fresh =
                text != parent && text.len() <= MAX_BYTES.max(parent.len() + parent.len() / 4);
            let program = semantics.parse(is_fresh.then_some(&text)?).ok()?;
            (!is_checked || semantics.check(&program).is_ok()).then_some((text, program))
        })
    });
    attempts.ok().flatten()
}

fn edit(text: &str, other: &str, rng: &mut Rng) -> Option<String> {
    let with =
        |part: Range<usize>, new: &str| [&text[..part.start], new, &text[part.end..]].concat();
    Some(match rng.u8(..14) {
        0 | 1 => {
            let part = lines(text, rng)?;
            with(part.clone(), &text[part].repeat(times(rng)))
        }
        2 => with(lines(text, rng).map(|part| part.start..part.start)?, &other[lines(other, rng)?]),
        3 => with(lines(text, rng)?, ""),
        4 => {
            let part = rng.choice(groups(text))?;
            let alike = groups(other).into_iter().filter(|found| {
                other[found.clone()].chars().next() == text[part.clone()].chars().next()
            });
            with(part.clone(), &other[rng.choice(alike.collect::<Vec<_>>())?])
        }
        5 => {
            let all = groups(text);
            let inner = rng.choice(&all)?;
            let around =
                all.iter().filter(|outer| outer.start < inner.start && inner.end < outer.end);
            let (outer, times) = (rng.choice(around.take(3).collect::<Vec<_>>())?, times(rng));
            let nested = [
                &text[outer.start..inner.start].repeat(times),
                &text[inner.clone()],
                &text[inner.end..outer.end].repeat(times),
            ];
            with(outer.clone(), &nested.concat())
        }
        6..9 => at_one_boundary(text, rng)?,
        _ => {
            let all = numbers(text);
            let number = match rng.u8(..6) {
                0 => rng.u128(..3),
                1 => times(rng) as u128,
                2 | 3 => near_boundary(rng.u8(..), rng),
                // Two numbers that are one in a narrower type.
                _ => {
                    text[rng.choice(&all)?.clone()].parse::<u128>().ok()?
                        ^ 1 << rng.choice(NARROW)?
                }
            };
            with(rng.choice(all)?, &number.to_string())
        }
    })
}

fn near_boundary(width: u8, rng: &mut Rng) -> u128 {
    boundary(&mut Unstructured::new(&[width, rng.u8(..)]), 128)
}

/// Moves every large number next to the same power of two, so that such numbers meet each other.
fn at_one_boundary(text: &str, rng: &mut Rng) -> Option<String> {
    let (mut large, width) = (numbers(text), rng.u8(..));
    large.retain(|number| number.len() > 2);
    let mut edited = (!large.is_empty()).then(|| text.to_owned())?;
    for number in large.into_iter().rev() {
        edited.replace_range(number, &near_boundary(width, rng).to_string());
    }
    Some(edited)
}

/// Just past a power of two. Each is half as likely as the one before, since it costs more.
fn times(rng: &mut Rng) -> usize {
    1 + (1 << rng.u16(..).trailing_zeros().min(8))
}

/// A run of whole lines whose brackets match.
fn lines(text: &str, rng: &mut Rng) -> Option<Range<usize>> {
    let starts: Vec<_> =
        [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let (start, mut wanted, mut depth) = (rng.choice(starts)?, rng.usize(1..=3), 0);
    let mut end = start;
    for line in text[start..].split_inclusive('\n') {
        let count = |side: fn(&(char, char)) -> char| {
            line.matches(&BRACKETS.each_ref().map(side)[..]).count() as isize
        };
        (depth, end) = (depth + count(|pair| pair.0) - count(|pair| pair.1), end + line.len());
        wanted -= usize::from(depth == 0);
        if depth < 0 || wanted == 0 {
            return (depth == 0).then_some(start..end);
        }
    }
    None
}

/// Every pair of brackets with what it holds, inner ones first.
fn groups(text: &str) -> Vec<Range<usize>> {
    let (mut open, mut groups) = (Vec::new(), Vec::new());
    for (at, c) in text.char_indices() {
        open.extend(
            BRACKETS.iter().find(|(opening, _)| *opening == c).map(|(_, closing)| (at, *closing)),
        );
        groups.extend(
            open.pop_if(|(_, closing)| *closing == c).map(|(start, _)| start..at + c.len_utf8()),
        );
    }
    groups
}

/// Every run of digits that is no part of a name.
fn numbers(text: &str) -> Vec<Range<usize>> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    let numbers =
        words.filter(|word| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit()));
    numbers
        .map(|word| (word.as_ptr().addr() - text.as_ptr().addr(), word.len()))
        .map(|(at, length)| at..at + length)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_numbers_move_to_one_boundary_and_the_rest_of_the_text_stays() {
        for seed in 0..50 {
            let text =
                at_one_boundary("x300[1] = 1000 * 70000", &mut Rng::with_seed(seed)).unwrap();
            let (left, right) = text.strip_prefix("x300[1] = ").unwrap().split_once(" * ").unwrap();
            let [left, right] = [left, right].map(|number| number.parse::<u128>().unwrap());
            assert!(left.abs_diff(right) <= 3, "{text}");
            assert!((left - 1..=left + 2).any(u128::is_power_of_two), "{text}");
        }
        assert_eq!(at_one_boundary("x300[1]", &mut Rng::with_seed(0)), None);
    }
}
