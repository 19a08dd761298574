//! Which uses of storage may share a statement.
//!
//! A selection aliases its storage, so a change must not overlap a use that is still pending.

use super::Checker;
use super::places::{Hop, Path, Place};
use crate::errata::AsWritten;
use crate::syntax::{Position, Quantity};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use twinstep_core::Symbol;

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Hold,
    Declare,
    Move,
    /// A move that is over, and that the environment already shows.
    Moved,
    Write,
}

struct Use {
    path: Path,
    access: Access,
    at: Position,
}

/// What the current statement has done so far.
#[derive(Default)]
pub struct Uses {
    all: Vec<Use>,
    by_variable: FxHashMap<Symbol, SmallVec<[usize; 4]>>,
    /// Whether the locator at hand is evaluated anew for each of several elements.
    pub repeats: bool,
    /// How often a variable has been moved from or declared.
    pub effects: usize,
    /// Whether the key of some row may change.
    pub changes_keys: bool,
    /// Two uses that are apart only so long as no key changes.
    apart_by_key: Option<(Symbol, Position)>,
}

enum Overlap {
    None,
    /// None, for they are in rows with different keys.
    ApartByKey,
    Some,
}

fn overlap(left: &[Hop], right: &[Hop]) -> Overlap {
    let mut overlap = Overlap::Some;
    for pair in left.iter().zip(right) {
        match pair {
            (Hop::Pick(Some(a)), Hop::Pick(Some(b))) if a != b => overlap = Overlap::ApartByKey,
            (Hop::Pick(_), Hop::Pick(_)) => {}
            (a, b) if a != b => return Overlap::None,
            _ => {}
        }
    }
    overlap
}

impl Uses {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn clear(&mut self) {
        self.all.clear();
        self.by_variable.clear();
        (self.repeats, self.changes_keys, self.apart_by_key) = (false, false, None);
    }

    /// Records a use, whatever came before it.
    pub fn push(&mut self, path: Path, access: Access, at: Position) {
        if let Some(&Hop::Variable(name)) = path.first() {
            self.by_variable.entry(name).or_default().push(self.all.len());
            self.all.push(Use { path, access, at });
        }
    }

    /// Turns each use in `range` of the kind `from` into one of the kind `to`.
    pub fn settle(&mut self, range: std::ops::Range<usize>, from: Access, to: Access) {
        let found = self.all[range].iter_mut().filter(|each| each.access == from);
        found.for_each(|each| each.access = to);
    }

    pub fn forget_from(&mut self, first: usize) {
        self.all[first..].iter_mut().for_each(|each| each.access = Access::Read);
    }

    /// The variable and the place of the first use that overlaps `path` and `clashes`.
    fn clash(
        &mut self,
        path: &[Hop],
        clashes: impl Fn(usize, &Use) -> bool,
    ) -> Option<(Symbol, Position)> {
        let &Hop::Variable(name) = path.first()? else { return None };
        let uses = self.by_variable.get(&name)?.iter().map(|index| (*index, &self.all[*index]));
        for (_, other) in uses.filter(|(index, other)| clashes(*index, other)) {
            match overlap(&other.path, path) {
                Overlap::None => {}
                Overlap::ApartByKey => self.apart_by_key = Some((name, other.at)),
                Overlap::Some => return Some((name, other.at)),
            }
        }
        None
    }
}

impl Checker<'_> {
    fn report_alias(&mut self, name: Symbol, at: Position) {
        if !self.as_written.has(AsWritten::Aliasing) {
            let words = format!("this statement changes `{name}` while it also uses it elsewhere");
            self.report(at, "alias", words);
        }
    }

    pub(super) fn note(&mut self, place: &Place, mut access: Access, at: Position) {
        let path = place.full_path();
        let Some(&Hop::Variable(name)) = path.first() else { return };
        // What is read in every round must keep its type, unless that type promises nothing.
        let held = &place.held;
        let is_vague =
            place.path.len() == 1 && held.slot.quantity == Quantity::Any && held.fields.is_none();
        if access == Access::Read && self.uses.repeats && !is_vague {
            access = Access::Hold;
        }
        let clashes = |_, earlier: &Use| match earlier.access {
            Access::Move | Access::Write => true,
            Access::Hold => !matches!(access, Access::Read | Access::Hold),
            Access::Read | Access::Declare | Access::Moved => false,
        };
        if self.uses.clash(&path, clashes).is_some() {
            self.report_alias(name, at);
        }
        if access != Access::Read {
            self.uses.push(path, access, at);
        }
    }

    /// The destination must stay where it is. The uses from `source` on came after it was located,
    /// and those from `pending` on last while it is being filled.
    pub(super) fn guard_destination(&mut self, path: &[Hop], source: usize, pending: usize) {
        let disturbs = |index: usize, each: &Use| match each.access {
            Access::Read => false,
            Access::Declare => index >= source,
            Access::Hold => index >= pending,
            Access::Move | Access::Moved => {
                index >= pending || index < source || each.path.len() < path.len()
            }
            Access::Write => true,
        };
        if let Some((name, at)) = self.uses.clash(path, disturbs) {
            self.report_alias(name, at);
        }
    }

    /// Different keys find different rows, unless the statement changes a key in between.
    pub(super) fn guard_keys(&mut self) {
        if let (Some((name, at)), true) = (self.uses.apart_by_key, self.uses.changes_keys) {
            self.report_alias(name, at);
        }
    }
}
