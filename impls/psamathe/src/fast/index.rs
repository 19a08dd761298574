//! Lookup by key. An index is a cache: it is built on first use, follows rows as they come and go,
//! and is dropped whenever following would be harder than building it again.

use super::heap::{Data, Heap, NO_CELL};
use crate::faults::Bug;
use crate::observe::Kind;
use rustc_hash::FxHashMap;

/// Shorter tables are scanned.
const SHORTEST_INDEXED: usize = 3;

#[derive(Clone, Default)]
pub struct KeyIndex {
    /// The first row for each small key, or `NO_CELL`. It is far kinder to the cache than hashing.
    dense: Vec<u32>,
    sparse: FxHashMap<u64, u32>,
    has_repeats: bool,
}

impl KeyIndex {
    #[inline]
    fn get(&self, key: u64) -> Option<u32> {
        let dense = usize::try_from(key).ok().and_then(|key| self.dense.get(key));
        dense.or_else(|| self.sparse.get(&key)).copied().filter(|row| *row != NO_CELL)
    }

    fn set(&mut self, key: u64, row: u32) {
        match usize::try_from(key).ok().and_then(|key| self.dense.get_mut(key)) {
            Some(entry) => *entry = row,
            None if row == NO_CELL => _ = self.sparse.remove(&key),
            None => _ = self.sparse.insert(key, row),
        }
    }
}

impl Heap {
    fn index(&mut self, list: u32) -> Option<&mut KeyIndex> {
        self.table(list)?.index.as_mut()
    }

    pub fn drop_index(&mut self, list: u32) {
        if let Some(table) = self.table(list) {
            table.index = None;
        }
    }

    #[inline]
    pub fn notify_watcher(&mut self, cell: u32) {
        let watcher = std::mem::replace(&mut self.cells[cell as usize].watcher, NO_CELL);
        if watcher != NO_CELL && !self.bugs.has(Bug::IndexMissesRekey) {
            self.drop_index(watcher);
        }
    }

    /// Makes `watcher` hear of changes to a row's key, and returns that key if it is a number.
    fn watch_key(&mut self, list: u32, row: u32, watcher: u32) -> Option<u64> {
        let table = &self.types[self.ty(list)];
        let position = table.indexed_field.filter(|_| table.element() == Some(self.ty(row)))?;
        let Data::Record(fields) = self.data(row) else { return None };
        let key = fields[position];
        self.cells[row as usize].watcher = watcher;
        self.cells[key as usize].watcher = watcher;
        match self.data(key) {
            Data::Nat(number) if self.bugs.has(Bug::IndexKeyIsSigned) => {
                Some(*number as i32 as u64)
            }
            Data::Nat(number) => Some(*number),
            _ => (self.kind(key) == Kind::Amount).then_some(0),
        }
    }

    pub fn index_row(&mut self, list: u32, row: u32, is_last: bool) {
        if self.index(list).is_none() {
            return;
        }
        let prefers_last = self.bugs.has(Bug::IndexPrefersLast);
        let (Some(key), Some(index)) = (self.watch_key(list, row, list), self.index(list)) else {
            return self.drop_index(list);
        };
        match index.get(key) {
            Some(_) if is_last && !prefers_last => index.has_repeats = true,
            Some(_) if !is_last => self.drop_index(list),
            _ => index.set(key, row),
        }
    }

    pub fn unindex_row(&mut self, list: u32, row: u32) {
        if self.index(list).is_none() {
            return;
        }
        let keeps = self.bugs.has(Bug::IndexKeepsRemoved);
        match (self.watch_key(list, row, NO_CELL), self.index(list)) {
            _ if keeps => {}
            (Some(key), Some(index)) if !index.has_repeats => index.set(key, NO_CELL),
            _ => self.drop_index(list),
        }
    }

    /// The first row with this key, if any; or `None` if the table has to be scanned.
    #[inline]
    pub fn look_up(&mut self, list: u32, key: u64) -> Option<Option<u32>> {
        self.types[self.ty(list)].indexed_field?;
        // Only reading the table keeps it from counting as changed.
        if let Data::Table(table) = self.data(list)
            && let Some(index) = &table.index
        {
            return Some(index.get(key));
        }
        let table = self.table(list)?;
        if table.members.len() >= SHORTEST_INDEXED {
            let dense = vec![NO_CELL; table.members.len() + 1];
            table.index = Some(KeyIndex { dense, ..KeyIndex::default() });
            for row in table.members.clone() {
                self.index_row(list, row, true);
            }
        }
        Some(self.index(list)?.get(key))
    }
}
