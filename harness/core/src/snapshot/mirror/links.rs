//! The edges into each node of a mirror, as doubly linked lists.

use super::NONE;

#[derive(Clone, Copy)]
struct Link {
    from: u32,
    previous: u32,
    next: u32,
}

/// A list is named by its first link, which its node keeps.
#[derive(Default)]
pub(super) struct Links {
    all: Vec<Link>,
    vacant: Vec<u32>,
}

impl Links {
    pub fn clear(&mut self) {
        self.all.clear();
        self.vacant.clear();
    }

    #[inline]
    pub fn add(&mut self, first: &mut u32, from: u32) -> u32 {
        let link = Link { from, previous: NONE, next: *first };
        let place = self.vacant.pop().unwrap_or_else(|| {
            self.all.push(link);
            self.all.len() as u32 - 1
        });
        self.all[place as usize] = link;
        if let Some(next) = self.all.get_mut(*first as usize) {
            next.previous = place;
        }
        *first = place;
        place
    }

    #[inline]
    pub fn remove(&mut self, first: &mut u32, place: u32) {
        let Link { previous, next, .. } = self.all[place as usize];
        match self.all.get_mut(previous as usize) {
            Some(previous) => previous.next = next,
            None => *first = next,
        }
        if let Some(next) = self.all.get_mut(next as usize) {
            next.previous = previous;
        }
        self.vacant.push(place);
    }

    /// The source of a link, and the link after it.
    #[inline]
    pub fn at(&self, place: u32) -> Option<(u32, u32)> {
        self.all.get(place as usize).map(|link| (link.from, link.next))
    }
}
