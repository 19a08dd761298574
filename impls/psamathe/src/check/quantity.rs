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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_operations_cover_the_arithmetic_that_they_stand_for() {
        let quantities = Quantity::WORDS.map(|(_, quantity)| quantity);
        let counted = || quantities.into_iter().flat_map(|q| (0..4).map(move |n| (q, n)));
        let admitted = || counted().filter(|(quantity, count)| quantity.admits(*count));
        for ((q, m), (r, n)) in admitted().flat_map(|a| admitted().map(move |b| (a, b))) {
            assert!(q.combine(r).admits(m + n), "{q} ⊕ {r}");
            assert!(n > m || q.split(r).admits(m - n), "{q} ⊖ {r}");
            assert!(q.times(r).admits(m * n), "{q} times {r}");
            assert!(q.join(r).admits(m) && q.join(r).admits(n), "{q} ⊔ {r}");
        }
        assert_eq!(One.join(Every), Nonempty);
        assert_eq!([One.split(One), One.split(Any), Every.split(One)], [Empty, Any, Every]);
    }
}
