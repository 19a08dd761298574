//! Arithmetic on permissions.
//!
//! Thousands of outstanding borrows make long fractions over a power of two, and the library's
//! operators take quadratic time to reduce each of those.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

pub fn product(a: &BigRational, b: &BigRational) -> BigRational {
    lowest_terms(a.numer() * b.numer(), a.denom() * b.denom())
}

pub fn sum(a: &BigRational, b: &BigRational) -> BigRational {
    lowest_terms(a.numer() * b.denom() + b.numer() * a.denom(), a.denom() * b.denom())
}

fn lowest_terms(numer: BigInt, denom: BigInt) -> BigRational {
    let (Some(above), Some(below)) = (numer.trailing_zeros(), denom.trailing_zeros()) else {
        return BigRational::zero();
    };
    let odd = &denom >> below;
    let common = if odd.is_one() { odd } else { (&numer % &odd).gcd(&odd) };
    let twos = above.min(below);
    BigRational::new_raw((numer >> twos) / &common, (denom >> twos) / &common)
}
