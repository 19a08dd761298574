//! Names that copy and compare as one machine word.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{PoisonError, RwLock};

/// A name held in one word: a node kind, a key, an identifier of a program.
///
/// Names of up to 12 lower-case characters, or up to 10 of mixed case and digits, are packed into
/// the word. They can be constants and patterns. Longer ones are interned for the life of the
/// process. The order of symbols is fixed, but it is not alphabetical.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u64);

const LOWER: &[u8] = b" -._abcdefghijklmnopqrstuvwxyz";
const MIXED: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz";
const LOWER_CODES: [u8; 256] = codes(LOWER);
const MIXED_CODES: [u8; 256] = codes(MIXED);
const PAYLOAD_BITS: u32 = 60;
const MIXED_TAG: u64 = 1 << PAYLOAD_BITS;
const INTERNED_TAG: u64 = 2 << PAYLOAD_BITS;

static INTERNED: RwLock<BTreeMap<u64, &'static str>> = RwLock::new(BTreeMap::new());

const fn codes(alphabet: &[u8]) -> [u8; 256] {
    let mut table = [0; 256];
    let mut at = 0;
    while at < alphabet.len() {
        table[alphabet[at] as usize] = at as u8 + 1;
        at += 1;
    }
    table
}

const fn pack(name: &[u8], codes: &[u8; 256], width: u32) -> Option<u64> {
    if name.len() > (PAYLOAD_BITS / width) as usize {
        return None;
    }
    let (mut word, mut at) = (0, 0);
    while at < name.len() {
        let code = codes[name[at] as usize];
        if code == 0 {
            return None;
        }
        at += 1;
        word |= (code as u64) << (PAYLOAD_BITS - width * at as u32);
    }
    Some(word)
}

impl Symbol {
    /// A symbol made at compile time.
    ///
    /// # Panics
    /// If the name is too long to pack, which in a constant is a compile error.
    pub const fn short(name: &str) -> Self {
        Self::packed(name).expect("at most 12 of [a-z_. -], or 10 of [A-Za-z0-9_]")
    }

    /// The symbol for any name.
    pub fn new(name: &str) -> Self {
        Self::packed(name).unwrap_or_else(|| Self(intern_entry(name).0))
    }

    /// The word itself, for hashing. It is below 2⁶².
    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub(crate) const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    const fn packed(name: &str) -> Option<Self> {
        if let Some(word) = pack(name.as_bytes(), &LOWER_CODES, 5) {
            return Some(Self(word));
        }
        match pack(name.as_bytes(), &MIXED_CODES, 6) {
            Some(word) => Some(Self(word | MIXED_TAG)),
            None => None,
        }
    }
}

/// A copy of `name` that lives as long as the process, for rule names made at run time.
pub fn intern(name: &str) -> &'static str {
    intern_entry(name).1
}

// Keyed by hash rather than by arrival, so that symbols order alike in every run.
fn intern_entry(name: &str) -> (u64, &'static str) {
    let probe = |table: &BTreeMap<u64, &'static str>| {
        let mut hash = crate::hash::text(name);
        loop {
            let word = INTERNED_TAG | hash >> (64 - PAYLOAD_BITS);
            match table.get(&word) {
                Some(&other) if other != name => hash = crate::hash::mix(hash, 1),
                found => return (word, found.copied()),
            }
        }
    };
    if let (word, Some(text)) = probe(&INTERNED.read().unwrap_or_else(PoisonError::into_inner)) {
        return (word, text);
    }
    let mut table = INTERNED.write().unwrap_or_else(PoisonError::into_inner);
    let word = probe(&table).0;
    (word, table.entry(word).or_insert_with(|| Box::leak(name.into())))
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 & INTERNED_TAG != 0 {
            let table = INTERNED.read().unwrap_or_else(PoisonError::into_inner);
            return f.pad(table.get(&self.0).copied().unwrap_or_default());
        }
        let (alphabet, width) = if self.0 & MIXED_TAG == 0 { (LOWER, 5) } else { (MIXED, 6) };
        let (mut text, mut len) = ([0; 12], 0);
        for at in 1..=PAYLOAD_BITS / width {
            let code = (self.0 >> (PAYLOAD_BITS - width * at)) as usize & ((1 << width) - 1);
            if code == 0 {
                break;
            }
            text[len] = alphabet[code - 1];
            len += 1;
        }
        f.pad(str::from_utf8(&text[..len]).unwrap_or_default())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{self}`")
    }
}

impl From<&str> for Symbol {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}
