//! The literals that programs get: small ones, and those at the boundaries of their kind.

use super::Class;
use crate::dice::Dice;
use crate::store::{Arena, Id, word};
use crate::term::Literal;

pub const NAMES: [&str; 26] = [
    "a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "m", "n", "o", "p", "q", "r", "s", "t",
    "u", "v", "w", "x", "y", "z", "l",
];
const WIDTHS: [u32; 8] = [7, 8, 15, 16, 31, 32, 63, 64];
const SMALL_FLOATS: [f64; 6] = [0.0, 1.0, 2.0, 3.0, 0.5, -1.0];
const BOUNDARY_FLOATS: [f64; 14] = [
    -0.0,
    0.1,
    -2.5,
    1e-7,
    1e21,
    2_147_483_647.0,
    2_147_483_648.0,
    4_294_967_296.0,
    9_007_199_254_740_992.0,
    5e-324,
    f64::MAX,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];
const STRINGS: [&str; 10] = ["", "a", "b", "ab", "0", "1", "-1", " ", "A", "é"];
/// One literal in so many is at a boundary.
const BOUNDARY_ODDS: usize = 5;

impl Class {
    /// The simplest members, the very simplest first. Names and locations have none.
    pub fn simplest(self, arena: &mut Arena) -> Vec<Id> {
        let literals = match self {
            Self::Integer | Self::Natural | Self::Range(..) => [0, 1, 2].map(Literal::Int),
            Self::Float => [0.0, 1.0, 2.0].map(Literal::float),
            Self::Text => ["", "a", "b"].map(|text| Literal::Text(text.into())),
            Self::Map => return vec![word::EMPTY_MAP],
            Self::Name | Self::Location => return Vec::new(),
        };
        let members = literals.map(|literal| arena.literal(literal));
        members.into_iter().filter(|member| self.has(arena, *member)).collect()
    }

    /// A random literal. Names, maps and locations have none.
    pub(super) fn literal(self, dice: &mut Dice<'_, '_>) -> Option<Literal> {
        let is_boundary = dice.below(BOUNDARY_ODDS) == BOUNDARY_ODDS - 1;
        let (least, most) = match self {
            Self::Integer => (i128::MIN, i128::MAX),
            Self::Natural => (0, i128::MAX),
            Self::Range(least, most) => (least, most),
            Self::Float if is_boundary => return Some(Literal::float(dice.pick(&BOUNDARY_FLOATS))),
            Self::Float => return Some(Literal::float(dice.pick(&SMALL_FLOATS))),
            Self::Text => return Some(Literal::Text(dice.pick(&STRINGS).into())),
            Self::Name | Self::Location | Self::Map => return None,
        };
        let number = match is_boundary {
            true => ((1i128 << dice.pick(&WIDTHS)) - dice.pick(&[0, 1])) * dice.pick(&[1, 1, -1]),
            false => dice.pick(&[0, 1, 2, 1, 3, 5, -1]),
        };
        let number = if least == 0 { number.abs() } else { number };
        Some(Literal::integer(number.clamp(least, most).into()))
    }
}
