//! The mutable fields of a pointer. None can be written without the pointer's mark, which tells
//! lockstep of the change.

use std::cell::{Cell, Ref, RefCell, RefMut};

use twinstep_core::track::Mark;

#[derive(PartialEq)]
pub struct Word<T: Copy>(Cell<T>);

impl<T: Copy> Word<T> {
    #[inline]
    pub fn new(value: T) -> Self {
        Self(Cell::new(value))
    }

    #[inline]
    pub fn get(&self) -> T {
        self.0.get()
    }

    #[inline]
    pub fn set(&self, value: T, mark: &Mark) {
        mark.touch();
        self.0.set(value);
    }
}

pub struct Field<T>(RefCell<T>);

impl<T> Field<T> {
    #[inline]
    pub fn new(value: T) -> Self {
        Self(RefCell::new(value))
    }

    #[inline]
    pub fn borrow(&self) -> Ref<'_, T> {
        self.0.borrow()
    }

    #[inline]
    pub fn borrow_mut(&self, mark: &Mark) -> RefMut<'_, T> {
        mark.touch();
        self.0.borrow_mut()
    }

    #[inline]
    pub fn replace(&self, value: T, mark: &Mark) -> T {
        std::mem::replace(&mut self.borrow_mut(mark), value)
    }
}
