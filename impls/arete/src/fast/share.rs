//! Permissions: fractions over a power of two, unboxed, with an exact fallback.

use std::mem;
use std::rc::Rc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

/// Each fraction has one representation, so equality is structural.
#[derive(Clone, PartialEq, Eq)]
pub enum Share {
    /// `parts` over 2 to the `shift`, in lowest terms. Halving never overflows it.
    Dyadic {
        parts: i64,
        shift: u32,
    },
    Exact(Rc<BigRational>),
}

/// The power of two that the denominator is, if it is one.
fn shift_of(ratio: &BigRational) -> Option<u64> {
    ratio.denom().trailing_zeros().filter(|twos| twos + 1 == ratio.denom().bits())
}

impl Share {
    pub const NONE: Self = Self::Dyadic { parts: 0, shift: 0 };
    pub const HALF: Self = Self::Dyadic { parts: 1, shift: 1 };
    pub const FULL: Self = Self::Dyadic { parts: 1, shift: 0 };

    #[inline]
    pub fn is_none(&self) -> bool {
        matches!(self, Self::Dyadic { parts: 0, .. })
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        matches!(self, Self::Dyadic { parts: 1, shift: 0 })
    }

    pub fn is_within_unit(&self) -> bool {
        match self {
            Self::Dyadic { parts, shift } => *parts >= 0 && (*shift > 62 || *parts <= 1 << shift),
            Self::Exact(exact) => (&BigInt::ZERO..=exact.denom()).contains(&exact.numer()),
        }
    }

    #[inline]
    fn reduced(parts: i64, shift: u32) -> Self {
        let twos = if parts == 0 { shift } else { parts.trailing_zeros().min(shift) };
        Self::Dyadic { parts: parts >> twos.min(63), shift: shift - twos }
    }

    pub fn from_ratio(ratio: BigRational) -> Self {
        match (ratio.numer().to_i64(), shift_of(&ratio).map(u32::try_from)) {
            (Some(parts), Some(Ok(shift))) => Self::Dyadic { parts, shift },
            _ => Self::Exact(Rc::new(ratio)),
        }
    }

    pub fn to_ratio(&self) -> BigRational {
        match self {
            Self::Dyadic { parts, shift } => {
                BigRational::new_raw((*parts).into(), BigInt::from(1) << *shift)
            }
            Self::Exact(exact) => (**exact).clone(),
        }
    }

    /// Both numerators over the finer denominator, if they fit.
    #[inline]
    fn aligned(&self, other: &Self) -> Option<(i64, i64, u32)> {
        let (&Self::Dyadic { parts: a, shift: s }, &Self::Dyadic { parts: b, shift: t }) =
            (self, other)
        else {
            return None;
        };
        let scale = |parts: i64, by: u32| match by {
            0..=62 => parts.checked_mul(1 << by),
            _ => (parts == 0).then_some(0),
        };
        let shift = s.max(t);
        Some((scale(a, shift - s)?, scale(b, shift - t)?, shift))
    }

    #[inline]
    pub fn plus(&self, other: &Self) -> Self {
        match self.aligned(other).and_then(|(a, b, shift)| Some((a.checked_add(b)?, shift))) {
            Some((parts, shift)) => Self::reduced(parts, shift),
            None => self.wide_sum(other.to_ratio()),
        }
    }

    /// Adds nothing, adds to nothing, or doubles: what most repayments do. False if it is not so.
    #[inline(always)]
    pub fn add_in_place(&mut self, other: &Self) -> bool {
        let (Self::Dyadic { parts, shift }, &Self::Dyadic { parts: more, shift: scale }) =
            (self, other)
        else {
            return false;
        };
        if *parts == 0 {
            (*parts, *shift) = (more, scale);
        } else if (*parts, *shift) == (more, scale) && scale > 0 {
            *shift -= 1;
        } else {
            return more == 0;
        }
        true
    }

    /// Gives up a half or all of itself, unless that is not what is asked or is not quick.
    #[inline(always)]
    pub fn withdraw_half_or_all(&mut self, fraction: &Self) -> Option<Self> {
        let (Self::Dyadic { parts, shift }, Self::Dyadic { parts: 1, shift: by }) =
            (self, fraction)
        else {
            return None;
        };
        match by {
            0 => Some(Self::Dyadic { parts: mem::take(parts), shift: mem::take(shift) }),
            1 if *parts & 1 == 1 => {
                *shift = shift.checked_add(1)?;
                Some(Self::Dyadic { parts: *parts, shift: *shift })
            }
            _ => None,
        }
    }

    /// What `fraction` of it comes to, and what is left.
    pub fn split(&self, fraction: &Self) -> (Self, Self) {
        match fraction {
            _ if fraction.is_full() => (self.clone(), Self::NONE),
            _ if fraction.is_none() || self.is_none() => (Self::NONE, self.clone()),
            _ if self.is_full() => (fraction.clone(), self.minus(fraction)),
            _ => {
                let taken = self.times(fraction);
                let left = self.minus(&taken);
                (taken, left)
            }
        }
    }

    fn minus(&self, other: &Self) -> Self {
        match self.aligned(other).and_then(|(a, b, shift)| Some((a.checked_sub(b)?, shift))) {
            Some((parts, shift)) => Self::reduced(parts, shift),
            None => self.wide_sum(-other.to_ratio()),
        }
    }

    fn times(&self, other: &Self) -> Self {
        if let (Self::Dyadic { parts: a, shift: s }, Self::Dyadic { parts: b, shift: t }) =
            (self, other)
            && let (Some(parts), Some(shift)) = (a.checked_mul(*b), s.checked_add(*t))
        {
            return Self::reduced(parts, shift);
        }
        let (a, b) = (self.to_ratio(), other.to_ratio());
        match (shift_of(&a), shift_of(&b)) {
            (Some(s), Some(t)) => Self::wide(a.numer() * b.numer(), s + t),
            _ => Self::from_ratio(a * b),
        }
    }

    #[cold]
    fn wide_sum(&self, b: BigRational) -> Self {
        let a = self.to_ratio();
        let (Some(s), Some(t)) = (shift_of(&a), shift_of(&b)) else {
            return Self::from_ratio(a + b);
        };
        let shift = s.max(t);
        Self::wide((a.numer() << (shift - s)) + (b.numer() << (shift - t)), shift)
    }

    /// Many threads that borrow from one pointer make long numerators. Over a power of two these
    /// reduce by a shift, where a greatest common divisor would take quadratic time.
    fn wide(parts: BigInt, shift: u64) -> Self {
        let twos = parts.trailing_zeros().map_or(shift, |twos| twos.min(shift));
        Self::from_ratio(BigRational::new_raw(parts >> twos, BigInt::from(1) << (shift - twos)))
    }

    /// The bits that it keeps on the heap.
    #[inline]
    pub fn boxed_bits(&self) -> u64 {
        match self {
            Self::Dyadic { .. } => 0,
            Self::Exact(exact) => exact.numer().bits().max(exact.denom().bits()),
        }
    }
}
