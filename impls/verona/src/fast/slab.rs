//! Storage with reused ids, and doubly linked lists threaded through it.

use std::ops::{Index, IndexMut};

use twinstep_core::track::{Table, Touched};

/// A position in a [`Slab`]. It is handed out again once its entry is freed.
pub type Id = u32;

const NIL: Id = Id::MAX;

/// A freed entry keeps its contents, so that its buffers serve the next occupant.
#[derive(Clone, Default)]
pub struct Slab<T> {
    entries: Table<T>,
    occupied: Vec<bool>,
    vacant: Vec<Id>,
}

impl<T: Default> Slab<T> {
    /// Takes an entry, which the caller must initialize.
    pub fn claim(&mut self) -> Id {
        if let Some(id) = self.vacant.pop() {
            self.set_occupied(id, true);
            return id;
        }
        self.entries.push(T::default());
        self.occupied.push(true);
        (self.entries.len() - 1) as Id
    }
}

impl<T> Slab<T> {
    pub fn free(&mut self, id: Id) {
        assert!(self.contains(id), "entry {id} is freed twice");
        self.set_occupied(id, false);
        self.vacant.push(id);
    }

    fn set_occupied(&mut self, id: Id, is_occupied: bool) {
        // Its coming and going are changes to the entry.
        self.entries.get_mut(id as usize);
        self.occupied[id as usize] = is_occupied;
    }

    /// The entries that may have changed, come or gone since the last report.
    pub fn report(&mut self, touched: &mut Touched, each: impl Fn(&mut Touched, Id)) {
        self.entries.report(touched, |touched, id, _| each(touched, id as Id));
    }

    pub fn get(&self, id: Id) -> Option<&T> {
        self.entries.get(id as usize).filter(|_| self.contains(id))
    }

    pub fn contains(&self, id: Id) -> bool {
        self.occupied[id as usize]
    }

    pub fn len(&self) -> usize {
        self.entries.len() - self.vacant.len()
    }

    /// One more than the largest id ever handed out.
    pub fn capacity(&self) -> usize {
        self.entries.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id, &T)> {
        (0..).zip(&self.entries).filter(|&(id, _)| self.contains(id))
    }
}

impl<T> Index<Id> for Slab<T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.entries[id as usize]
    }
}

impl<T> IndexMut<Id> for Slab<T> {
    fn index_mut(&mut self, id: Id) -> &mut T {
        &mut self.entries[id as usize]
    }
}

/// An entry's neighbours in the one [`List`] that it is on.
#[derive(Clone, Copy, Default)]
pub struct Links {
    previous: Id,
    next: Id,
}

pub trait Linked {
    fn links(&self) -> &Links;
    fn links_mut(&mut self) -> &mut Links;
}

/// The head of an intrusive list, newest entry first.
#[derive(Clone, Copy)]
pub struct List {
    first: Id,
    len: u32,
}

impl Default for List {
    fn default() -> Self {
        List { first: NIL, len: 0 }
    }
}

impl List {
    pub fn len(self) -> usize {
        self.len as usize
    }

    fn first(self) -> Option<Id> {
        (self.first != NIL).then_some(self.first)
    }

    #[must_use]
    pub fn with<T: Linked>(self, slab: &mut Slab<T>, id: Id) -> List {
        *slab[id].links_mut() = Links { previous: NIL, next: self.first };
        if self.first != NIL {
            slab[self.first].links_mut().previous = id;
        }
        List { first: id, len: self.len + 1 }
    }

    #[must_use]
    pub fn without<T: Linked>(self, slab: &mut Slab<T>, id: Id) -> List {
        let Links { previous, next } = *slab[id].links();
        if next != NIL {
            slab[next].links_mut().previous = previous;
        }
        if previous != NIL {
            slab[previous].links_mut().next = next;
        }
        let first = if previous == NIL { next } else { self.first };
        List { first, len: self.len.saturating_sub(1) }
    }

    /// Bounded by the length, so that it ends even if a fault has tangled the links.
    pub fn iter<T: Linked>(self, slab: &Slab<T>) -> impl Iterator<Item = Id> {
        let next = |&id: &Id| Some(slab[id].links().next).filter(|&next| next != NIL);
        std::iter::successors(self.first(), next).take(self.len())
    }
}
