//! The same invariants, on the cells that a step changed.
//!
//! `quantity` and `restored` read all that the variables lead to. They are checked at every
//! statement and `try` while the state is small, and at intervals once it is large.

use super::{Checker, Piece, Total, count, is_stuck, piece, shape};
use crate::observe::{name, rule};
use crate::syntax::Modifiers;
use rustc_hash::FxHashMap;
use twinstep_core::snapshot::{Node, Value};
use twinstep_core::track::{Changes, Follower, Judgement};
use twinstep_core::{Ending, Symbol};

/// What one cell adds to the totals.
#[derive(Clone, Default)]
struct Share {
    /// Its type's position among the tracked ones, and what it adds to that.
    total: Option<(usize, Total)>,
    unique: Option<(Symbol, i64)>,
    /// How many cells hold it that are consumable, or lie inside one that is.
    shelters: u32,
    /// The cells that it shelters.
    sheltered: Vec<u32>,
}

#[derive(Default)]
pub struct Stock {
    /// By node index.
    shares: Vec<Share>,
    totals: Vec<Total>,
    /// Whether they have changed since the last state that was not reverting.
    has_changed: bool,
    unique_values: FxHashMap<(Symbol, i64), u32>,
    repeats: u32,
    pending: Vec<u32>,
    /// The state at each open `try`, if it was affordable.
    saved: Vec<Option<Vec<Piece>>>,
    /// The steps since each of the two checks that read everything.
    since_quantities: usize,
    since_saving: usize,
    places: Vec<Option<usize>>,
}

impl Stock {
    pub fn reset(&mut self, tracked: usize) {
        self.shares.clear();
        self.totals.clear();
        self.totals.resize(tracked, Total::default());
        self.unique_values.clear();
        self.pending.clear();
        self.saved.clear();
        (self.has_changed, self.repeats, self.since_quantities, self.since_saving) =
            (false, 0, 0, 0);
    }

    fn replace(
        &mut self,
        cell: usize,
        total: Option<(usize, Total)>,
        unique: Option<(Symbol, i64)>,
    ) {
        let share = &mut self.shares[cell];
        if let Some((ty, old)) = std::mem::replace(&mut share.total, total) {
            let sum = &mut self.totals[ty];
            sum.all -= old.all;
            sum.exposed -= old.exposed;
            sum.perishable -= old.perishable;
            self.has_changed = true;
        }
        if let Some((ty, new)) = total {
            self.totals[ty].add(new);
            self.has_changed = true;
        }
        if let Some(old) = std::mem::replace(&mut share.unique, unique) {
            let places = self.unique_values.entry(old).or_default();
            *places -= 1;
            self.repeats -= u32::from(*places > 0);
        }
        if let Some(new) = unique {
            let places = self.unique_values.entry(new).or_default();
            self.repeats += u32::from(*places > 0);
            *places += 1;
        }
    }

    /// Queues the cells that this one begins or ceases to shelter.
    fn shelter(&mut self, cell: usize, shelter: Option<Node<'_>>) {
        if shelter.is_none() && self.shares[cell].sheltered.is_empty() {
            return;
        }
        let inner =
            shelter.iter().flat_map(|cell| cell.entries().filter_map(|e| cell.target(e.value)));
        let now: Vec<_> = inner.map(|inner| inner.index() as u32).collect();
        let before = std::mem::take(&mut self.shares[cell].sheltered);
        let same = before.iter().zip(&now).take_while(|(a, b)| a == b).count();
        now[same..].iter().for_each(|inner| self.shares[*inner as usize].shelters += 1);
        before[same..].iter().for_each(|inner| self.shares[*inner as usize].shelters -= 1);
        self.pending.extend(before[same..].iter().chain(&now[same..]));
        self.shares[cell].sheltered = now;
    }

    /// All that the root leads to but the minted values, breadth first.
    fn pieces(&mut self, changes: &Changes<'_>) -> Vec<Piece> {
        self.places.clear();
        self.places.resize(changes.index_bound(), None);
        let root = changes.root();
        let mut order = Vec::with_capacity(changes.node_count());
        for top in [name::FRAME, name::OPERAND].into_iter().filter_map(|key| root.edge(key)) {
            self.places[top.index()] = Some(order.len());
            order.push(top);
        }
        let (mut pieces, mut next) = (Vec::with_capacity(4 * changes.node_count()), 0);
        while let Some(&node) = order.get(next) {
            next += 1;
            pieces.push(Piece::Node(node.kind()));
            pieces.extend(node.entries().map(|entry| {
                piece(entry, |index| {
                    *self.places[index].get_or_insert_with(|| {
                        order.extend(node.target(entry.value));
                        order.len() - 1
                    })
                })
            }));
        }
        pieces
    }

    fn is_restored(&mut self, changes: &Changes<'_>, fired: &str) -> bool {
        match fired {
            rule::TRY_START => {
                let saved = is_due(&mut self.since_saving, changes).then(|| self.pieces(changes));
                self.saved.push(saved);
            }
            rule::TRY_DONE => _ = self.saved.pop(),
            rule::TRY_REVERT => {
                let Some(saved) = self.saved.pop() else { return false };
                return saved.is_none_or(|saved| saved == self.pieces(changes));
            }
            _ => {}
        }
        true
    }
}

/// Whether it is time for a check that reads all of the state.
fn is_due(steps_since: &mut usize, changes: &Changes<'_>) -> bool {
    let is_due = changes.is_small() || *steps_since >= changes.node_count();
    if is_due {
        *steps_since = 0;
    }
    is_due
}

/// The cell of the top operand, if that is one whole cell.
fn top_cell(root: Node<'_>) -> Option<Node<'_>> {
    let operand = root.edge(name::OPERAND)?;
    operand.edge(name::VALUE).filter(|_| operand.values(name::VALUE).count() == 1)
}

impl Checker {
    /// Returns false if a cell is inside two others, which only a whole state can account for.
    fn restock(&mut self, changes: &Changes<'_>) -> bool {
        if self.stock.shares.len() < changes.index_bound() {
            self.stock.shares.resize(changes.index_bound(), Share::default());
        }
        changes.changed().for_each(|index| self.reread(changes.get(index), index));
        // The bound on these is met only if the cells form a cycle.
        let mut moved = Vec::new();
        while let Some(index) = self.stock.pending.pop() {
            self.reread(changes.get(index as usize), index as usize);
            moved.push(index);
            if moved.len() > 16 * changes.index_bound() {
                return false;
            }
        }
        moved.iter().all(|index| self.stock.shares[*index as usize].shelters <= 1)
    }

    #[inline]
    fn reread(&mut self, node: Option<Node<'_>>, index: usize) {
        let mut is_shelter = self.stock.shares[index].shelters > 0;
        let (mut total, mut unique) = (None, None);
        if let Some((cell, ty)) = node.and_then(|cell| Some((cell, self.tracked(cell)?))) {
            let tracked = &self.tracked[ty];
            let own = tracked.total(cell.kind(), count(cell));
            total = Some((ty, Total { exposed: if is_shelter { 0 } else { own.exposed }, ..own }));
            if tracked.modifiers.has(Modifiers::UNIQUE) {
                unique = cell.int(name::VALUE).map(|value| (tracked.name, value));
            }
            is_shelter |= tracked.modifiers.has(Modifiers::CONSUMABLE);
        }
        self.stock.replace(index, total, unique);
        self.stock.shelter(index, node.filter(|_| is_shelter));
    }

    fn holds(&mut self, changes: &Changes<'_>) -> bool {
        let root = changes.root();
        self.stock.since_quantities += 1;
        self.stock.since_saving += 1;
        let frames = root.int(name::DEPTH).unwrap_or(0) as usize;
        self.shape = shape(frames, self.stock.saved.len(), changes.node_count());
        let is_stocked = self.typing.is_none() || self.tracked.is_empty() || self.restock(changes);
        let Some(step) = changes.step else { return is_stocked };
        if !is_stocked || !self.stock.is_restored(changes, step.rule) {
            return false;
        }
        if self.typing.is_none() || is_stuck(changes.ending) {
            return self.typing.is_none();
        }
        if root.attr(name::STATUS) != Some(Value::Symbol(name::RUNNING)) {
            return true;
        }
        if std::mem::take(&mut self.stock.has_changed) {
            self.totals.clone_from(&self.stock.totals);
            if self.conservation(step.rule).is_some() || self.stock.repeats > 0 {
                return false;
            }
            self.previous.clone_from(&self.totals);
        }
        let is_over = matches!(changes.ending, Some(Ending::Done(_)));
        let is_typed = root.attr(name::FINISHED).is_some() || step.rule == rule::CALL;
        let counts = is_typed && (is_over || is_due(&mut self.stock.since_quantities, changes));
        self.minted_again(|| top_cell(root), step.rule).is_none()
            && !(counts && self.quantities(root, step.rule).is_some())
            && !(is_over && self.stock.totals.iter().any(|total| total.all > 0))
    }
}

impl Follower for Checker {
    fn follow(&mut self, changes: &Changes<'_>) -> Judgement {
        if self.holds(changes) { Judgement::Holds } else { Judgement::Suspect }
    }

    fn shape(&self) -> u64 {
        self.shape
    }
}
