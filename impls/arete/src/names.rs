//! A stack of names, in which a lookup takes constant time however many are in scope.

use rustc_hash::FxHashMap;
use twinstep_core::Symbol;

pub struct Names<T = ()> {
    /// Outermost first.
    entries: Vec<Entry<T>>,
    innermost: FxHashMap<Symbol, usize>,
}

struct Entry<T> {
    name: Symbol,
    meaning: T,
    /// The entry that this one shadows.
    hidden: Option<usize>,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), innermost: FxHashMap::default() }
    }
}

impl<T> Names<T> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Returns the new entry's position.
    pub fn push(&mut self, name: Symbol, meaning: T) -> usize {
        let position = self.len();
        self.entries.push(Entry { name, meaning, hidden: self.innermost.insert(name, position) });
        position
    }

    /// Keeps the outermost `len` entries.
    pub fn truncate(&mut self, len: usize) {
        for Entry { name, hidden, .. } in self.entries.drain(len..).rev() {
            match hidden {
                Some(position) => self.innermost.insert(name, position),
                None => self.innermost.remove(&name),
            };
        }
    }

    pub fn position(&self, name: Symbol) -> Option<usize> {
        self.innermost.get(&name).copied()
    }

    pub fn get(&self, name: Symbol) -> Option<&T> {
        self.position(name).map(|position| &self.entries[position].meaning)
    }
}
