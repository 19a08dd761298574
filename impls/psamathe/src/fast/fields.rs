//! The fields of a record, in two words, since a large ledger is bound by the size of its cells.

use std::ops::{Deref, DerefMut};

const INLINE: usize = 3;

#[derive(Clone)]
pub enum Fields {
    Inline(u8, [u32; INLINE]),
    Spilled(Box<Spilled>),
}

#[derive(Clone)]
pub struct Spilled(Vec<u32>);

impl From<&[u32]> for Fields {
    fn from(cells: &[u32]) -> Self {
        if cells.len() > INLINE {
            return Self::Spilled(Box::new(Spilled(cells.to_vec())));
        }
        let mut inline = [0; INLINE];
        inline[..cells.len()].copy_from_slice(cells);
        Self::Inline(cells.len() as u8, inline)
    }
}

impl Deref for Fields {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        match self {
            Self::Inline(length, cells) => &cells[..usize::from(*length)],
            Self::Spilled(spilled) => &spilled.0,
        }
    }
}

impl DerefMut for Fields {
    fn deref_mut(&mut self) -> &mut [u32] {
        match self {
            Self::Inline(length, cells) => &mut cells[..usize::from(*length)],
            Self::Spilled(spilled) => &mut spilled.0,
        }
    }
}
