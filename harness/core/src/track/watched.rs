//! One value that changes seldom.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

/// A value that records whether it gave mutable access.
#[derive(Debug, Default)]
pub struct Watched<T> {
    value: T,
    is_unchanged: Cell<bool>,
}

impl<T> Watched<T> {
    /// Whether it may have changed since the last call.
    #[inline]
    pub fn take_touched(&self) -> bool {
        !self.is_unchanged.replace(true)
    }
}

impl<T> From<T> for Watched<T> {
    fn from(value: T) -> Self {
        Self { value, is_unchanged: Cell::new(false) }
    }
}

/// A copy counts as touched, since it may take the original's place at any time.
impl<T: Clone> Clone for Watched<T> {
    fn clone(&self) -> Self {
        self.value.clone().into()
    }
}

impl<T> Deref for Watched<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Watched<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        *self.is_unchanged.get_mut() = false;
        &mut self.value
    }
}
