//! Arithmetic: in a machine word where that is exact, and on big rationals elsewhere.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::Sign;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::share::Share;
use super::value::{Run, Value};
use crate::faults::{Bug, Bugs};
use crate::observe::Halt;
use crate::syntax::Primitive;

pub fn from_ratio(ratio: BigRational) -> Value {
    match ratio.numer().to_i64() {
        Some(small) if ratio.is_integer() => Value::Int(small),
        _ => Value::Big(Rc::new(ratio)),
    }
}

fn ratio(value: &Value) -> Run<Cow<'_, BigRational>> {
    match value {
        Value::Int(small) => Ok(Cow::Owned(BigRational::from_integer((*small).into()))),
        Value::Big(big) => Ok(Cow::Borrowed(big)),
        _ => Err(Halt::BadOperand),
    }
}

pub fn to_share(value: &Value) -> Run<Share> {
    match value {
        Value::Int(parts) => Ok(Share::Dyadic { parts: *parts, shift: 0 }),
        _ => Ok(Share::from_ratio(ratio(value)?.into_owned())),
    }
}

/// An index or a size.
#[inline]
pub fn truncate(value: &Value, bugs: Bugs) -> Run<i64> {
    match value {
        Value::Int(small) => Ok(*small),
        Value::Big(big) => {
            let whole = if bugs.has(Bug::IndexRoundsDown) { big.floor() } else { big.trunc() };
            let clamped = if whole.numer().sign() == Sign::Minus { i64::MIN } else { i64::MAX };
            Ok(whole.numer().to_i64().unwrap_or(clamped))
        }
        _ => Err(Halt::BadOperand),
    }
}

/// A binary operator on two words, if its result is a word or a Boolean.
#[inline]
pub fn small(operator: Primitive, a: i64, b: i64, bugs: Bugs) -> Option<Value> {
    use Primitive::*;
    Some(match operator {
        Add => Value::Int(a.checked_add(b).or(bugs.has(Bug::AddWraps).then(|| a.wrapping_add(b)))?),
        Subtract => Value::Int(a.checked_sub(b)?),
        Multiply if bugs.has(Bug::HalfWordsMultiplyUnchecked) && (a | b) >> 32 == 0 => {
            Value::Int(a.wrapping_mul(b))
        }
        Multiply => Value::Int(a.checked_mul(if bugs.has(Bug::MulLeftTwice) { a } else { b })?),
        Divide if a.checked_rem(b)? == 0 => Value::Int(a / b),
        FloorDivide if bugs.has(Bug::FloorDivideNegates) && b == -1 => Value::Int(a.wrapping_neg()),
        FloorDivide => {
            let inexact = a.checked_rem(b)? != 0 && !bugs.has(Bug::FloorTruncates);
            Value::Int(a / b - i64::from(inexact && (a < 0) != (b < 0)))
        }
        Less if bugs.has(Bug::LessSubtracts) => Value::truth(a.wrapping_sub(b) < 0),
        Less => Value::truth(a < b),
        LessEqual => Value::truth(a <= b),
        Greater => Value::truth(a > b),
        GreaterEqual => Value::truth(a >= b),
        Equal => Value::truth(a == b),
        NotEqual => Value::truth(a != b),
        _ => return None,
    })
}

/// An arithmetic or comparison operator on any two numbers.
pub fn exact(operator: Primitive, a: &Value, b: &Value, max_bits: u64) -> Run<Value> {
    use Primitive::*;
    let (a, b) = (&*ratio(a)?, &*ratio(b)?);
    let order = |holds: fn(Ordering) -> bool| Ok(Value::truth(holds(a.cmp(b))));
    // Integers skip the greatest common divisor, which is quadratic.
    let whole = a.is_integer() && b.is_integer();
    let result = match operator {
        Add if whole => (a.numer() + b.numer()).into(),
        Subtract if whole => (a.numer() - b.numer()).into(),
        Multiply if whole => (a.numer() * b.numer()).into(),
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide | FloorDivide if b.is_zero() => return Err(Halt::DivisionByZero),
        Divide => a / b,
        FloorDivide => (a.numer() * b.denom()).div_floor(&(a.denom() * b.numer())).into(),
        Less => return order(Ordering::is_lt),
        LessEqual => return order(Ordering::is_le),
        Greater => return order(Ordering::is_gt),
        GreaterEqual => return order(Ordering::is_ge),
        Equal => return order(Ordering::is_eq),
        _ => return order(Ordering::is_ne),
    };
    if result.numer().bits().max(result.denom().bits()) > max_bits {
        return Err(Halt::NumberTooLong);
    }
    Ok(from_ratio(result))
}
