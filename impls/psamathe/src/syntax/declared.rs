//! Declarations in their order, which can be found by name in constant time.

use rustc_hash::FxHashMap;
use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;
use twinstep_core::Symbol;

/// Up to this many names, a scan is quicker than an index.
const FEW_NAMES: usize = 16;

pub trait Named {
    fn name(&self) -> Symbol;
}

/// A list with distinct names. Any change but [`push`](Self::push) drops the index.
#[derive(Clone, Debug)]
pub struct Declared<T> {
    items: Vec<T>,
    index: OnceLock<FxHashMap<Symbol, usize>>,
}

impl<T: Named> Declared<T> {
    pub fn position(&self, name: Symbol) -> Option<usize> {
        if self.items.len() <= FEW_NAMES {
            return self.items.iter().position(|item| item.name() == name);
        }
        let index = self.index.get_or_init(|| self.items.iter().map(T::name).zip(0..).collect());
        index.get(&name).copied()
    }

    pub fn named(&self, name: Symbol) -> Option<&T> {
        self.position(name).map(|position| &self.items[position])
    }

    /// For a change that leaves the name alone.
    pub fn named_mut(&mut self, name: Symbol) -> Option<&mut T> {
        self.position(name).map(|position| &mut self.items[position])
    }

    pub fn push(&mut self, item: T) {
        if let Some(index) = self.index.get_mut() {
            index.insert(item.name(), self.items.len());
        }
        self.items.push(item);
    }

    /// The last item takes the place of the one that goes.
    pub fn remove_named(&mut self, name: Symbol) {
        let Some(position) = self.position(name) else { return };
        self.items.swap_remove(position);
        if let Some(index) = self.index.get_mut() {
            index.remove(&name);
            index.extend(self.items.get(position).map(|moved| (moved.name(), position)));
        }
    }
}

impl<T> Default for Declared<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> From<Vec<T>> for Declared<T> {
    fn from(items: Vec<T>) -> Self {
        Self { items, index: OnceLock::new() }
    }
}

impl<T> Deref for Declared<T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.items
    }
}

impl<T> DerefMut for Declared<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        self.index.take();
        &mut self.items
    }
}
