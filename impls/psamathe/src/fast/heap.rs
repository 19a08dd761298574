//! A slab of cells, with an undo log and a mark-and-sweep collector.

use super::Operand;
use super::fields::Fields;
use super::index::KeyIndex;
use super::types::{TypeId, Types};
use crate::faults::Bug;
use crate::observe::Kind;
use std::collections::VecDeque;
use twinstep_core::Switches;
use twinstep_core::track::{self, Stack};

pub const NO_CELL: u32 = u32::MAX;

/// The slab grows to this many cells before anything is collected.
const FIRST_COLLECTION: usize = 32;

pub struct Cell {
    pub ty: TypeId,
    /// A table whose index may depend on this cell.
    pub watcher: u32,
    pub data: Data,
}

#[derive(Clone)]
pub enum Data {
    /// Also a collection that has never had a member.
    Unset,
    Nat(u64),
    Bool(bool),
    Record(Fields),
    Table(Box<Table>),
}

#[derive(Clone, Default)]
pub struct Table {
    pub members: VecDeque<u32>,
    pub index: Option<KeyIndex>,
}

impl Data {
    /// The fields or the members.
    pub fn children(&self) -> impl Iterator<Item = u32> + Clone {
        let (front, back): (&[u32], &[u32]) = match self {
            Self::Record(fields) => (fields, &[]),
            Self::Table(table) => table.members.as_slices(),
            _ => (&[], &[]),
        };
        front.iter().chain(back).copied()
    }
}

pub enum Undo {
    Write(u32, Data),
    Retype(u32, TypeId),
    Push { list: u32 },
    Remove { list: u32, position: usize, cell: u32 },
    Bind(usize, Option<Operand>),
}

pub struct Heap {
    pub types: Types,
    pub bugs: Switches<Bug>,
    pub cells: track::Table<Cell>,
    pub free: Vec<u32>,
    pub log: Vec<Undo>,
    /// Whether a `try` is open.
    pub is_logging: bool,
    pub collect_at: usize,
}

impl Heap {
    pub fn new(bugs: Switches<Bug>) -> Self {
        Self {
            types: Types::new(),
            bugs,
            cells: Vec::with_capacity(2 * FIRST_COLLECTION).into(),
            free: Vec::new(),
            log: Vec::new(),
            is_logging: false,
            collect_at: FIRST_COLLECTION,
        }
    }

    #[inline]
    pub fn data(&self, cell: u32) -> &Data {
        &self.cells[cell as usize].data
    }

    #[inline]
    pub fn ty(&self, cell: u32) -> TypeId {
        self.cells[cell as usize].ty
    }

    #[inline]
    pub fn kind(&self, cell: u32) -> Kind {
        self.types[self.ty(cell)].kind
    }

    /// Whether a cell holds no value at all. A collection always holds one.
    #[inline]
    pub fn is_void(&self, cell: u32) -> bool {
        matches!(self.data(cell), Data::Unset) && self.kind(cell) != Kind::Collection
    }

    #[inline]
    pub fn allocate(&mut self, ty: TypeId, data: Data) -> u32 {
        let cell = Cell { ty, watcher: NO_CELL, data };
        if let Some(reused) = self.free.pop() {
            self.cells[reused as usize] = cell;
            return reused;
        }
        self.cells.push(cell);
        self.cells.len() as u32 - 1
    }

    #[inline]
    pub fn record(&mut self, undo: impl FnOnce() -> Undo) {
        if self.is_logging {
            self.log.push(undo());
        }
    }

    #[inline]
    fn overwrite(&mut self, cell: u32, data: Data) -> Data {
        self.notify_watcher(cell);
        let mut old = std::mem::replace(&mut self.cells[cell as usize].data, data);
        if let Data::Table(table) = &mut old {
            table.index = None;
        }
        old
    }

    /// Changes a cell, and returns what it held.
    #[inline]
    pub fn write(&mut self, cell: u32, data: Data) -> Data {
        let old = self.overwrite(cell, data);
        self.record(|| Undo::Write(cell, old.clone()));
        old
    }

    fn relabel(&mut self, cell: u32, ty: TypeId) -> TypeId {
        self.notify_watcher(cell);
        self.drop_index(cell);
        std::mem::replace(&mut self.cells[cell as usize].ty, ty)
    }

    pub fn retype(&mut self, cell: u32, ty: TypeId) {
        let old = self.relabel(cell, ty);
        self.record(|| Undo::Retype(cell, old));
    }

    pub fn table(&mut self, list: u32) -> Option<&mut Table> {
        if let Data::Table(table) = &mut self.cells[list as usize].data {
            Some(table)
        } else {
            None
        }
    }

    pub fn push(&mut self, list: u32, cell: u32) {
        if self.table(list).is_none() {
            self.write(list, Data::Table(Box::default()));
        }
        if let Some(table) = self.table(list) {
            table.members.push_back(cell);
        }
        let outgrows = |rows: usize| rows > 16 && (rows - 1).is_power_of_two();
        let is_lost = self.bugs.has(Bug::IndexGrowthLosesRow)
            && self.table(list).is_some_and(|table| outgrows(table.members.len()));
        if !self.bugs.has(Bug::IndexMissesAppend) && !is_lost {
            self.index_row(list, cell, true);
        }
        self.record(|| Undo::Push { list });
    }

    pub fn remove(&mut self, list: u32, cell: u32) {
        let swaps = self.bugs.has(Bug::SwapRemove);
        let Some(Table { members, .. }) = self.table(list) else { return };
        let Some(position) = members.iter().position(|member| *member == cell) else { return };
        _ = if swaps { members.swap_remove_back(position) } else { members.remove(position) };
        self.unindex_row(list, cell);
        self.record(|| Undo::Remove { list, position, cell });
    }

    /// Undoes all that was logged after `mark`. Slots beyond `slots` belong to calls that ended.
    pub fn roll_back(&mut self, mark: usize, slots: &mut Stack<Option<Operand>>) {
        if self.bugs.has(Bug::UndoRingOf64) {
            self.log.drain(mark..self.log.len().saturating_sub(64).max(mark));
        }
        if self.bugs.has(Bug::UndoForwards) {
            self.log[mark..].reverse();
        }
        while self.log.len() > mark
            && let Some(undo) = self.log.pop()
        {
            match undo {
                Undo::Write(cell, data) => _ = self.overwrite(cell, data),
                Undo::Retype(cell, ty) => _ = self.relabel(cell, ty),
                Undo::Push { list } => {
                    if let Some(cell) = self.table(list).and_then(|t| t.members.pop_back()) {
                        self.unindex_row(list, cell);
                    }
                }
                Undo::Remove { list, position, cell } => {
                    let appends = self.bugs.has(Bug::UndoAppends);
                    if let Some(Table { members, .. }) = self.table(list) {
                        members.insert(if appends { members.len() } else { position }, cell);
                    }
                    if !self.bugs.has(Bug::IndexMissesUndo) {
                        self.index_row(list, cell, false);
                    }
                }
                Undo::Bind(slot, old) if slot < slots.len() => slots[slot] = old,
                Undo::Bind(..) => {}
            }
        }
    }

    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.free.is_empty() && self.cells.len() >= self.collect_at
    }

    /// Frees what neither `roots` nor the undo log leads to, and returns how many cells live.
    pub fn collect(&mut self, mut roots: Vec<u32>) -> usize {
        for undo in self.log.iter().filter(|_| !self.bugs.has(Bug::SweepsUndoLog)) {
            match undo {
                Undo::Write(cell, data) => roots.extend(data.children().chain([*cell])),
                Undo::Retype(cell, _) | Undo::Push { list: cell } => roots.push(*cell),
                Undo::Remove { list, cell, .. } => roots.extend([list, cell]),
                Undo::Bind(_, old) => old.iter().for_each(|operand| roots.extend(operand.cells())),
            }
        }
        let mut is_marked = vec![false; self.cells.len()];
        while let Some(cell) = roots.pop() {
            if !std::mem::replace(&mut is_marked[cell as usize], true) {
                roots.extend(self.data(cell).children());
            }
        }
        // A dead cell is not touched until it is reused.
        let dead = is_marked.iter().enumerate().rev().filter(|(_, is_marked)| !**is_marked);
        self.free.extend(dead.map(|(number, _)| number as u32));
        let live = self.cells.len() - self.free.len();
        self.collect_at = (2 * live).max(FIRST_COLLECTION);
        live
    }
}
