//! A vector that changes anywhere.

use super::Touched;
use std::ops::{Deref, DerefMut, Index, IndexMut};

/// A `Vec` that records each position to which it gave mutable access, such as a slab.
///
/// A method of `Vec` that is not repeated here touches all of it. Until the first
/// [`report`](Self::report) it records nothing, so a machine that runs alone does not pay.
#[derive(Debug)]
pub struct Table<T> {
    items: Vec<T>,
    /// The length at the last report, or 0 if all is touched. Later positions need no record.
    seen: usize,
    /// Whether it may have lost items that were reported, or taken another table's place.
    is_unknown: bool,
    touched: Vec<usize>,
}

impl<T> Table<T> {
    /// Calls `each` with the positions that may have changed or come since the last report.
    #[inline]
    pub fn report(&mut self, touched: &mut Touched, mut each: impl FnMut(&mut Touched, usize, &T)) {
        if std::mem::take(&mut self.is_unknown) {
            touched.everything();
            self.touched.clear();
        }
        let positions = self.touched.iter().copied().chain(self.seen..self.items.len());
        positions.for_each(|position| each(touched, position, &self.items[position]));
        self.touched.clear();
        self.seen = self.items.len();
    }

    #[inline]
    fn touch(&mut self, position: usize) {
        if position < self.seen {
            self.record(position);
        }
    }

    #[inline(never)]
    fn record(&mut self, position: usize) {
        if self.touched.last() != Some(&position) {
            self.touched.push(position);
        }
    }

    /// As [`Vec::push`].
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// As [`slice::get_mut`].
    #[inline]
    pub fn get_mut(&mut self, position: usize) -> Option<&mut T> {
        self.touch(position);
        self.items.get_mut(position)
    }
}

impl<T> From<Vec<T>> for Table<T> {
    fn from(items: Vec<T>) -> Self {
        Self { items, seen: 0, is_unknown: true, touched: Vec::new() }
    }
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

/// All of a copy counts as touched, since it may take the original's place at any time.
impl<T: Clone> Clone for Table<T> {
    fn clone(&self) -> Self {
        self.items.clone().into()
    }
}

impl<T> Deref for Table<T> {
    type Target = Vec<T>;

    #[inline]
    fn deref(&self) -> &Vec<T> {
        &self.items
    }
}

impl<T> DerefMut for Table<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        (self.seen, self.is_unknown) = (0, true);
        &mut self.items
    }
}

impl<T> Index<usize> for Table<T> {
    type Output = T;

    #[inline]
    fn index(&self, position: usize) -> &T {
        &self.items[position]
    }
}

impl<T> IndexMut<usize> for Table<T> {
    #[inline]
    fn index_mut(&mut self, position: usize) -> &mut T {
        self.touch(position);
        &mut self.items[position]
    }
}

impl<'a, T> IntoIterator for &'a Table<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.items.iter()
    }
}
