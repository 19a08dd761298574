//! An ordered map that records its keys.

use super::Touched;
use std::cell::RefCell;
use std::collections::{BTreeMap, btree_map};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// A `BTreeMap` that records each key to which it gave mutable access.
///
/// A method of `BTreeMap` that is not repeated here touches all of it. A clone shares the record,
/// so putting a saved copy back touches only what has changed since it was made.
#[derive(Clone, Debug)]
pub struct Map<K, V> {
    entries: BTreeMap<K, V>,
    /// `None` while all is touched.
    history: Option<Rc<RefCell<History<K>>>>,
    /// How much of the history this copy has reported.
    reported: usize,
}

#[derive(Debug)]
struct History<K> {
    keys: Vec<K>,
    /// How much of it any copy has reported.
    reported: usize,
    /// Whether some copy has changed in ways that are not recorded.
    has_gap: bool,
}

#[inline]
fn touch<K: PartialEq>(history: &Option<Rc<RefCell<History<K>>>>, key: K) {
    if let Some(history) = history {
        let History { keys, reported, .. } = &mut *history.borrow_mut();
        if keys[*reported..].last() != Some(&key) {
            keys.push(key);
        }
    }
}

impl<K: Copy + Ord, V> Map<K, V> {
    /// Calls `each` with the keys that may have changed, come or gone since the last report,
    /// and with the entries.
    #[inline]
    pub fn report(
        &mut self,
        touched: &mut Touched,
        mut each: impl FnMut(&mut Touched, K, &BTreeMap<K, V>),
    ) {
        let Some(shared) = self.history.as_ref().filter(|shared| !shared.borrow().has_gap) else {
            touched.everything();
            self.entries.keys().for_each(|key| each(touched, *key, &self.entries));
            let history = History { keys: Vec::new(), reported: 0, has_gap: false };
            self.history = Some(Rc::new(RefCell::new(history)));
            return self.reported = 0;
        };
        let History { keys, reported, .. } = &mut *shared.borrow_mut();
        if self.reported < *reported {
            // This is an older copy. What it has undone is news to the other copies too.
            let mut undone = keys[self.reported..*reported].to_vec();
            undone.sort_unstable();
            undone.dedup();
            keys.extend(undone);
        }
        keys[*reported..].iter().for_each(|key| each(touched, *key, &self.entries));
        if Rc::strong_count(shared) == 1 {
            keys.clear();
        }
        (self.reported, *reported) = (keys.len(), keys.len());
    }

    /// As [`BTreeMap::get_mut`].
    #[inline]
    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        touch(&self.history, *key);
        self.entries.get_mut(key)
    }

    /// As [`BTreeMap::insert`].
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        touch(&self.history, key);
        self.entries.insert(key, value)
    }

    /// As [`BTreeMap::remove`].
    #[inline]
    pub fn remove(&mut self, key: &K) -> Option<V> {
        touch(&self.history, *key);
        self.entries.remove(key)
    }

    /// As [`BTreeMap::retain`].
    pub fn retain(&mut self, mut keeps: impl FnMut(&K, &V) -> bool) {
        self.entries.retain(|key, value| {
            let is_kept = keeps(key, value);
            if !is_kept {
                touch(&self.history, *key);
            }
            is_kept
        });
    }

    /// As [`BTreeMap::values_mut`]. Only the values that are written to count as touched.
    pub fn values_mut(&mut self) -> impl Iterator<Item = Lent<'_, K, V>> {
        let history = &self.history;
        self.entries.iter_mut().map(move |(key, value)| Lent { key: *key, value, history })
    }
}

/// A value of a [`Map`], which is recorded if it is written to.
pub struct Lent<'a, K, V> {
    key: K,
    value: &'a mut V,
    history: &'a Option<Rc<RefCell<History<K>>>>,
}

impl<K, V> Deref for Lent<'_, K, V> {
    type Target = V;

    fn deref(&self) -> &V {
        self.value
    }
}

impl<K: Copy + PartialEq, V> DerefMut for Lent<'_, K, V> {
    fn deref_mut(&mut self) -> &mut V {
        touch(self.history, self.key);
        self.value
    }
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self { entries: BTreeMap::new(), history: None, reported: 0 }
    }
}

impl<K, V> Deref for Map<K, V> {
    type Target = BTreeMap<K, V>;

    #[inline]
    fn deref(&self) -> &BTreeMap<K, V> {
        &self.entries
    }
}

impl<K, V> DerefMut for Map<K, V> {
    fn deref_mut(&mut self) -> &mut BTreeMap<K, V> {
        self.history.take().inspect(|shared| shared.borrow_mut().has_gap = true);
        &mut self.entries
    }
}

impl<'a, K, V> IntoIterator for &'a Map<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = btree_map::Iter<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.iter()
    }
}
