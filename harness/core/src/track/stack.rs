//! A vector that changes near its end.

use std::cell::Cell;
use std::ops::{Deref, DerefMut, Index, IndexMut, Range, RangeFrom};
use std::slice::SliceIndex;

/// A `Vec` that records the lowest position to which it gave mutable access.
///
/// A method of `Vec` that is not repeated here touches all of it.
#[derive(Debug)]
pub struct Stack<T> {
    items: Vec<T>,
    /// Nothing below this has changed. It is never above the length, so a push need not note it.
    lowest: Cell<usize>,
    /// The length when it was last asked.
    seen: Cell<usize>,
}

impl<T> Stack<T> {
    /// The positions that may have changed, come or gone since the last call.
    #[inline]
    pub fn take_touched(&self) -> Range<usize> {
        let length = self.items.len();
        self.lowest.replace(length)..self.seen.replace(length).max(length)
    }

    #[inline]
    fn touch(&mut self, position: usize) {
        if position < *self.lowest.get_mut() {
            *self.lowest.get_mut() = position;
        }
    }

    /// As [`Vec::push`].
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// As [`Vec::reserve`].
    #[inline]
    pub fn reserve(&mut self, more: usize) {
        self.items.reserve(more);
    }

    /// As [`Vec::extend`].
    #[inline]
    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
    }

    /// As [`Vec::pop`].
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.touch(self.items.len().wrapping_sub(1));
        self.items.pop()
    }

    /// As [`slice::last_mut`].
    #[inline]
    pub fn last_mut(&mut self) -> Option<&mut T> {
        self.touch(self.items.len().wrapping_sub(1));
        self.items.last_mut()
    }

    /// As [`slice::last_chunk_mut`].
    #[inline]
    pub fn last_chunk_mut<const N: usize>(&mut self) -> Option<&mut [T; N]> {
        self.touch(self.items.len().wrapping_sub(N));
        self.items.last_chunk_mut()
    }

    /// As [`slice::get_mut`].
    #[inline]
    pub fn get_mut(&mut self, position: usize) -> Option<&mut T> {
        self.touch(position);
        self.items.get_mut(position)
    }

    /// As [`Vec::truncate`].
    #[inline]
    pub fn truncate(&mut self, length: usize) {
        self.touch(length);
        self.items.truncate(length);
    }

    /// As [`Vec::resize`].
    #[inline]
    pub fn resize(&mut self, length: usize, filler: T)
    where
        T: Clone,
    {
        self.touch(length);
        self.items.resize(length, filler);
    }

    /// As [`Vec::split_off`].
    #[inline]
    pub fn split_off(&mut self, position: usize) -> Vec<T> {
        self.touch(position);
        self.items.split_off(position)
    }

    /// As [`Vec::drain`].
    #[inline]
    pub fn drain(&mut self, top: RangeFrom<usize>) -> std::vec::Drain<'_, T> {
        self.touch(top.start);
        self.items.drain(top)
    }
}

impl<T> From<Vec<T>> for Stack<T> {
    #[inline]
    fn from(items: Vec<T>) -> Self {
        Self { items, lowest: Cell::new(0), seen: Cell::new(0) }
    }
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

/// All of a copy counts as touched, since it may take the original's place at any time.
impl<T: Clone> Clone for Stack<T> {
    fn clone(&self) -> Self {
        self.items.clone().into()
    }
}

impl<T> Deref for Stack<T> {
    type Target = Vec<T>;

    #[inline]
    fn deref(&self) -> &Vec<T> {
        &self.items
    }
}

impl<T> DerefMut for Stack<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        self.touch(0);
        &mut self.items
    }
}

impl<T, I: SliceIndex<[T]>> Index<I> for Stack<T> {
    type Output = I::Output;

    #[inline]
    fn index(&self, index: I) -> &I::Output {
        &self.items[index]
    }
}

impl<T> IndexMut<usize> for Stack<T> {
    #[inline]
    fn index_mut(&mut self, position: usize) -> &mut T {
        self.touch(position);
        &mut self.items[position]
    }
}

impl<T> IndexMut<RangeFrom<usize>> for Stack<T> {
    #[inline]
    fn index_mut(&mut self, top: RangeFrom<usize>) -> &mut [T] {
        self.touch(top.start);
        &mut self.items[top]
    }
}

impl<'a, T> IntoIterator for &'a Stack<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.items.iter()
    }
}
