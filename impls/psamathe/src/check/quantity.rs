//! The algebra of type quantities.

use crate::syntax::Quantity::{self, *};

impl Quantity {
    /// #(n).
    pub fn approximating(count: u64) -> Self {
        match count {
            0 => Empty,
            1 => One,
            _ => Nonempty,
        }
    }

    /// ⊕.
    pub fn combine(self, other: Self) -> Self {
        match (self, other) {
            (quantity, Empty) | (Empty, quantity) => quantity,
            (Every, _) | (_, Every) => Every,
            (Any, Any) => Any,
            _ => Nonempty,
        }
    }

    /// ⊖.
    pub fn split(self, taken: Self) -> Self {
        match (self, taken) {
            (quantity, Empty) => quantity,
            (Empty, _) | (_, Every) | (One, One | Nonempty) => Empty,
            (Every, _) => Every,
            _ => Any,
        }
    }

    /// ⊑.
    pub fn fits(self, wanted: Self) -> bool {
        self == wanted || wanted == Any || matches!((self, wanted), (One | Every, Nonempty))
    }

    /// ⊔.
    pub fn join(self, other: Self) -> Self {
        let mut bounds = [self, other, Nonempty].into_iter();
        bounds.find(|bound| self.fits(*bound) && other.fits(*bound)).unwrap_or(Any)
    }

    /// The total of `self` many values of quantity `each`.
    pub fn times(self, each: Self) -> Self {
        match (self, each) {
            (Empty, _) | (_, Empty) => Empty,
            (One, _) => each,
            (Any, _) | (_, Any) => Any,
            _ => Nonempty,
        }
    }

    pub fn admits(self, count: u64) -> bool {
        Self::approximating(count).fits(self)
    }
}
