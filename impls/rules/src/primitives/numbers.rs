//! The primitives on integers, which are unbounded, and on floats, which are IEEE 754 doubles.

use super::Primitive::{self, *};
use super::truth;
use crate::store::{Arena, Id, MAX_ITEMS};
use crate::term::Literal;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive, Zero};
use std::cmp::Ordering;

pub fn apply(primitive: Primitive, arena: &mut Arena, given: &[Id]) -> Option<Id> {
    let first = arena.as_literal(given[0])?;
    let result = match (first, given.get(1).map(|second| arena.as_literal(*second))) {
        (Literal::Float(a), None) => of_float(primitive, f64::from_bits(*a))?,
        (a, None) => of_integer(primitive, a.as_big()?)?,
        (Literal::Float(a), Some(Some(Literal::Float(b)))) => {
            let [a, b] = [*a, *b].map(f64::from_bits);
            match floats(primitive, a, b) {
                Some(result) => Literal::float(result),
                None => return compare(primitive, a.partial_cmp(&b)),
            }
        }
        (Literal::Int(a), Some(Some(Literal::Int(b))))
            if let Some(result) = small(primitive, *a, *b) =>
        {
            Literal::Int(result)
        }
        (a, Some(b)) => {
            let (a, b) = (a.as_big()?, b?.as_big()?);
            match compare(primitive, Some(a.cmp(&b))) {
                None => Literal::integer(integers(primitive, a, b)?),
                truth => return truth,
            }
        }
    };
    Some(arena.literal(result))
}

/// A comparison's truth. With no order, as for NaN, each is false.
pub fn compare(primitive: Primitive, order: Option<Ordering>) -> Option<Id> {
    let holds = match primitive {
        Equal => Ordering::is_eq,
        Less => Ordering::is_lt,
        AtMost => Ordering::is_le,
        Greater => Ordering::is_gt,
        AtLeast => Ordering::is_ge,
        _ => return None,
    };
    Some(truth(order.is_some_and(holds)))
}

fn of_integer(primitive: Primitive, a: BigInt) -> Option<Literal> {
    match primitive {
        Negate => Some(Literal::integer(-a)),
        Integer => Some(Literal::integer(a)),
        Float => a.to_f64().map(Literal::float),
        _ => None,
    }
}

fn of_float(primitive: Primitive, a: f64) -> Option<Literal> {
    match primitive {
        Negate => Some(Literal::float(-a)),
        Float => Some(Literal::float(a)),
        Integer => BigInt::from_f64(a.trunc()).map(Literal::integer),
        Digits | Exponent => {
            let scientific = shortest(a.abs());
            let (digits, exponent) = scientific.split_once('e')?;
            match primitive {
                Digits => Some(Literal::Text(digits.replace('.', "").into())),
                _ => exponent.parse().ok().map(Literal::Int),
            }
        }
        _ => None,
    }
}

/// The fewest digits that read back. Of two that are equally near, the even one.
fn shortest(a: f64) -> String {
    let fewest = format!("{a:e}");
    let decimals = fewest.find('e').map_or(0, |length| length.saturating_sub(2));
    Some(format!("{a:.decimals$e}")).filter(|even| even.parse() == Ok(a)).unwrap_or(fewest)
}

fn floats(primitive: Primitive, a: f64, b: f64) -> Option<f64> {
    Some(match primitive {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide => a / b,
        Remainder => a % b,
        Min => a.min(b),
        Max => a.max(b),
        _ => return None,
    })
}

/// The commonest operations, where they need no big number.
fn small(primitive: Primitive, a: i64, b: i64) -> Option<i64> {
    match primitive {
        Add => a.checked_add(b),
        Subtract => a.checked_sub(b),
        Multiply => a.checked_mul(b),
        _ => None,
    }
}

fn integers(primitive: Primitive, a: BigInt, b: BigInt) -> Option<BigInt> {
    // A wider shift would give a number past the limit, so it may stop there.
    let bits = || b.magnitude().to_u32().unwrap_or(u32::MAX).min(MAX_ITEMS + 1);
    let is_negative = b < BigInt::ZERO;
    let power = |bits: u32| BigInt::from(1) << bits;
    Some(match primitive {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide if !b.is_zero() => a / b,
        Remainder if !b.is_zero() => a % b,
        Min => a.min(b),
        Max => a.max(b),
        BitAnd => a & b,
        BitOr => a | b,
        BitXor => a ^ b,
        Shift if is_negative => a >> bits(),
        Shift => a << bits(),
        Unsigned if !is_negative => a & (power(bits()) - 1),
        Wrap if !is_negative && !b.is_zero() => {
            let half = power(bits() - 1);
            ((a + &half) & (power(bits()) - 1)) - half
        }
        _ => return None,
    })
}
