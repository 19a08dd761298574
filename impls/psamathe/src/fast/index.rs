//! Lookup by key. An index is a cache: it is built on first use, follows rows as they come and go,
//! and is dropped whenever following would be harder than building it again.

use super::heap::{Data, Heap, NO_CELL};
use crate::faults::Bug;
use crate::observe::Kind;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// Shorter tables are scanned.
const SHORTEST_INDEXED: usize = 3;

#[derive(Clone, Default)]
pub struct KeyIndex {
    first_rows: FxHashMap<u64, u32>,
    has_repeats: bool,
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
        match index.first_rows.entry(key) {
            Entry::Vacant(entry) => _ = entry.insert(row),
            Entry::Occupied(mut entry) if prefers_last => _ = entry.insert(row),
            Entry::Occupied(_) if is_last => index.has_repeats = true,
            Entry::Occupied(_) => self.drop_index(list),
        }
    }

    pub fn unindex_row(&mut self, list: u32, row: u32) {
        if self.index(list).is_none() {
            return;
        }
        let keeps = self.bugs.has(Bug::IndexKeepsRemoved);
        match (self.watch_key(list, row, NO_CELL), self.index(list)) {
            _ if keeps => {}
            (Some(key), Some(index)) if !index.has_repeats => _ = index.first_rows.remove(&key),
            _ => self.drop_index(list),
        }
    }

    /// The first row with this key, if any; or `None` if the table has to be scanned.
    #[inline]
    pub fn look_up(&mut self, list: u32, key: u64) -> Option<Option<u32>> {
        self.types[self.ty(list)].indexed_field?;
        let table = self.table(list)?;
        if table.index.is_none() && table.members.len() >= SHORTEST_INDEXED {
            table.index = Some(KeyIndex::default());
            for row in table.members.clone() {
                self.index_row(list, row, true);
            }
        }
        Some(self.index(list)?.first_rows.get(&key).copied())
    }
}
