//! Recursion, and one or two counts, depths or widths pushed far.
//!
//! Either the ordinary program is [padded](padding), or `main` first calls a function that builds
//! something large and then uses it. That function needs no model of the heap, since `main`
//! catches whatever it throws, so it is written as text. It may run the ordinary program in its midst.

mod behaviors;
mod calls;
mod heaps;
mod padding;
mod writer;

use arbitrary::Unstructured;
use twinstep_core::Features;
use twinstep_core::generate::Tails;

use super::dice::{Dice, scramble};
use super::features::*;
use super::style::STYLE_BYTES;
use crate::syntax::Program;
use Way::*;
use writer::Writer;

#[derive(Clone, Copy)]
enum Way {
    Write(fn(&mut Writer<'_>, usize)),
    Pad(fn(&mut Program, &mut Dice, usize)),
}

/// What can be pushed, with its cost: roughly the steps that an item takes, times the nodes that it
/// adds to the state. What comes in many kinds is listed more than once.
const DIMENSIONS: [(usize, Way); 25] = [
    (8, Write(|writer, size| writer.chain(size))),
    (8, Write(|writer, size| writer.chain(size))),
    (8, Write(|writer, size| writer.chain(size))),
    (12, Write(|writer, size| writer.graph(size))),
    (10, Write(|writer, size| writer.reshaped_chain(size))),
    (2, Write(|writer, size| writer.churn(size))),
    (8, Write(|writer, size| writer.fields(size))),
    (8, Write(|writer, size| writer.fields(size))),
    (6, Write(|writer, size| writer.variables(size))),
    (6, Write(|writer, size| writer.variables(size))),
    (60, Write(|writer, size| writer.recursion(size))),
    (60, Write(|writer, size| writer.recursion(size))),
    (12, Write(|writer, size| writer.descent(size))),
    (8, Write(|writer, size| writer.parameters(size))),
    (0, Write(|writer, size| writer.types(size))),
    (2, Write(|writer, size| writer.classes(size))),
    (2, Write(|writer, size| writer.branches(size))),
    (30, Write(|writer, size| writer.cowns(size))),
    (40, Write(|writer, size| writer.queue(size))),
    (10, Write(|writer, size| writer.captures(size))),
    (20, Write(|writer, size| writer.pipeline(size))),
    (0, Pad(padding::declarations)),
    (15, Pad(padding::fields)),
    (10, Pad(padding::variables)),
    (6, Pad(padding::parameters)),
];

/// A program costs about its dimension's cost times the square of the size. Above this, it is
/// seldom kept at that size.
const AFFORDABLE: usize = 300_000;

/// One program in this many has a shallow recursion.
const RECURSIVE: usize = 10;

pub fn draw(bytes: &mut Unstructured<'_>) -> Tails {
    Tails::draw(bytes, DIMENSIONS.len())
}

/// Adds what `tails` ask for, if anything. `input` says how.
pub fn extend(program: &mut Program, tails: Tails, input: &[u8], features: &Features) {
    if input.len() <= STYLE_BYTES || !features.has(TAILS) || !features.has(REVISION_SPECIFIC) {
        return;
    }
    let hash = |bytes: &[u8]| bytes.iter().fold(0, |hash, &byte| scramble(hash ^ u64::from(byte)));
    let mut style = Dice::new(hash(&input[..STYLE_BYTES]));
    let mut add = |part: usize, way: Way, size: usize| {
        let mut dice = Dice::new(hash(input) ^ part as u64);
        match way {
            Pad(pad) => pad(program, &mut dice, size),
            Write(write) => {
                let mut writer = Writer::new(features, program.revision, part, dice);
                write(&mut writer, size);
                writer.add_to(program);
            }
        }
    };
    for (part, &(cost, way)) in DIMENSIONS.iter().enumerate() {
        let Some(size) = tails.far(part) else { continue };
        let is_kept = style.one_in(1 + cost * size * size / AFFORDABLE) || tails.is_asked_for();
        add(part, way, if is_kept { size } else { size / 4 + 1 });
    }
    if style.one_in(RECURSIVE) {
        add(DIMENSIONS.len(), Write(|writer, size| writer.recursion(size)), style.between(1, 4));
    }
}
