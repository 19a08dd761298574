//! What the type system promises, checked on snapshots of the programs that it accepts.

mod follower;

use crate::check::{self, Shape, Slot, Typing, Variable};
use crate::errata::AsWritten;
use crate::observe::invariant::{CONSERVED, PROGRESS, QUANTITY, RESTORED, UNIQUE};
use crate::observe::{name, rule};
use crate::syntax::{Base, MAX_TYPE_DEPTH, Modifiers, Program, Quantity};
use rustc_hash::{FxHashMap, FxHashSet};
use twinstep_core::snapshot::{Entry, Node, Value};
use twinstep_core::track::Follower;
use twinstep_core::{
    Ending, Invariants, Observation, Outcome, Snapshot, Switches, Symbol, Violation,
};

/// How much there is of one asset type.
#[derive(Clone, Copy, Default, PartialEq)]
struct Total {
    all: u128,
    /// The part that is not inside a value of a consumable type.
    exposed: u128,
    /// Values that may vanish but not multiply: asset flags, which combine into one, and unique
    /// values that are not assets.
    perishable: u128,
}

impl Total {
    fn add(&mut self, more: Self) {
        self.all += more.all;
        self.exposed += more.exposed;
        self.perishable += more.perishable;
    }
}

/// A type that is declared an asset, unique or consumable.
struct Tracked {
    name: Symbol,
    modifiers: Modifiers,
    /// Whether `new` of another type can absorb it.
    can_be_wrapped: bool,
}

pub struct Checker {
    as_written: Switches<AsWritten>,
    /// `None` if the program is ill typed, and so has been promised nothing.
    typing: Option<Typing>,
    tracked: Vec<Tracked>,
    tracked_by_name: FxHashMap<Symbol, usize>,
    totals: Vec<Total>,
    /// The totals in the last state that was not reverting.
    previous: Vec<Total>,
    /// The state at each open `try`.
    saved: Vec<Vec<Piece>>,
    unique_values: Vec<(Symbol, i64)>,
    /// The unique values that have been made, and how many there were at each open `try`.
    minted: Vec<Vec<Piece>>,
    minted_before: Vec<usize>,
    shape: u64,
    stock: follower::Stock,
}

impl Tracked {
    /// What a cell of this type adds to its total, if nothing shelters it.
    fn total(&self, kind: Symbol, count: u64) -> Total {
        let has = |modifier| self.modifiers.has(modifier);
        if has(Modifiers::ASSET) && kind != name::FLAG {
            Total { all: count.into(), exposed: count.into(), perishable: 0 }
        } else if has(Modifiers::ASSET) || has(Modifiers::UNIQUE) {
            Total { perishable: count.into(), ..Total::default() }
        } else {
            Total::default()
        }
    }
}

fn shape(frames: usize, tries: usize, nodes: usize) -> u64 {
    (frames.min(4) * 64 + tries.min(3) * 16 + (nodes / 8).min(7)) as u64
}

fn is_stuck(ending: Option<&Ending>) -> bool {
    matches!(ending, Some(Ending::Done(outcome)) if outcome.error.as_deref() == Some(Outcome::STUCK))
}

/// The number that a quantity speaks of.
fn count(cell: Node<'_>) -> u64 {
    match cell.kind() {
        name::AMOUNT => cell.int(name::VALUE).unwrap_or(0) as u64,
        name::COLLECTION => cell.int(name::LENGTH).unwrap_or(0) as u64,
        _ => cell.attr(name::VALUE).or(cell.attr(name::LENGTH)).is_some().into(),
    }
}

fn slot(node: Node<'_>, wanted: Symbol) -> Option<Value<'_>> {
    Some(node.entries().find(|entry| entry.is_slot && entry.key == wanted)?.value)
}

/// The first cell at or within `cell` that does not fit its type, with the quantity that it misses.
fn misfit<'a>(
    cell: Node<'a>,
    ty: &Slot,
    fields: Option<&Vec<check::Held>>,
) -> Option<(Node<'a>, Quantity)> {
    if !ty.quantity.admits(count(cell)) {
        return Some((cell, ty.quantity));
    }
    match &ty.ty.shape {
        Shape::Table(_, element) => {
            let mut items = cell.values(name::ITEM).filter_map(|item| cell.target(item));
            items.find_map(|item| misfit(item, element, None))
        }
        Shape::Record(_, declared) => declared.iter().enumerate().find_map(|(at, (field, ty))| {
            let inner = cell.target(slot(cell, *field)?)?;
            match fields.map(|fields| &fields[at]) {
                Some(held) => misfit(inner, &held.slot, held.fields.as_deref()),
                None => misfit(inner, ty, None),
            }
        }),
        _ => None,
    }
}

#[derive(PartialEq)]
enum Piece {
    Node(Symbol),
    Int(Symbol, i64),
    Symbol(Symbol, Symbol),
    /// An edge, by its target's place in normal order.
    Edge(Symbol, Option<usize>),
}

fn piece(entry: Entry<'_>, place: impl FnOnce(usize) -> usize) -> Piece {
    match entry.value {
        Value::Int(number) => Piece::Int(entry.key, number),
        Value::Symbol(symbol) => Piece::Symbol(entry.key, symbol),
        Value::Node(index) => Piece::Edge(entry.key, Some(place(index))),
        _ => Piece::Edge(entry.key, None),
    }
}

/// All of a state but its root, which alone holds text.
fn pieces(state: &Snapshot) -> Vec<Piece> {
    let mut places = vec![0; state.node_count()];
    for (place, node) in state.nodes().enumerate() {
        places[node.index()] = place;
    }
    let mut pieces = Vec::with_capacity(4 * places.len());
    for node in state.nodes().skip(1) {
        pieces.push(Piece::Node(node.kind()));
        pieces.extend(node.entries().map(|entry| piece(entry, |index| places[index])));
    }
    pieces
}

/// A value as a selector sees it: without names, and with 0 for a number that was never set.
fn flatten(cell: Node<'_>, depth: u32, pieces: &mut Vec<Piece>) {
    pieces.push(match (cell.attr(name::VALUE), cell.int(name::LENGTH)) {
        (Some(Value::Int(number)), _) => Piece::Int(name::VALUE, number),
        (Some(Value::Symbol(truth)), _) => Piece::Symbol(name::VALUE, truth),
        (_, Some(length)) => Piece::Int(name::LENGTH, length),
        _ if cell.kind() == name::AMOUNT => Piece::Int(name::VALUE, 0),
        _ => Piece::Edge(name::VALUE, None),
    });
    // A foreign side could describe a cycle.
    for entry in cell.entries().filter(|_| depth < MAX_TYPE_DEPTH) {
        if let Some(part) = cell.target(entry.value) {
            pieces.push(Piece::Node(entry.key));
            flatten(part, depth + 1, pieces);
        }
    }
}

impl Checker {
    pub fn new(as_written: Switches<AsWritten>) -> Self {
        let (tracked, totals, previous, saved, unique_values) = Default::default();
        let (tracked_by_name, minted, minted_before) = Default::default();
        Self {
            as_written,
            typing: None,
            tracked,
            tracked_by_name,
            totals,
            previous,
            saved,
            unique_values,
            minted,
            minted_before,
            shape: 0,
            stock: follower::Stock::default(),
        }
    }

    fn tracked(&self, cell: Node<'_>) -> Option<usize> {
        self.tracked_by_name.get(&cell.symbol(name::TYPE)?).copied()
    }

    /// Adds up the assets, and gathers the unique numbers.
    fn take_stock(&mut self, state: &Snapshot) {
        self.totals.clear();
        self.totals.resize(self.tracked.len(), Total::default());
        self.unique_values.clear();
        let mut sheltered = Vec::new();
        for cell in state.nodes() {
            let Some(index) = self.tracked(cell) else { continue };
            let Tracked { name: named, modifiers, .. } = self.tracked[index];
            self.totals[index].add(self.tracked[index].total(cell.kind(), count(cell)));
            if modifiers.has(Modifiers::UNIQUE) {
                self.unique_values.extend(cell.int(name::VALUE).map(|value| (named, value)));
            }
            if modifiers.has(Modifiers::CONSUMABLE) && cell.kind() != name::AMOUNT {
                sheltered.push(cell);
            }
        }
        while let Some(outer) = sheltered.pop() {
            for cell in outer.entries().filter_map(|entry| outer.target(entry.value)) {
                let index = self.tracked(cell);
                if let Some(index) = index {
                    let exposed = &mut self.totals[index].exposed;
                    *exposed = exposed.saturating_sub(count(cell).into());
                }
                if index.is_none_or(|at| !self.tracked[at].modifiers.has(Modifiers::CONSUMABLE)) {
                    sheltered.push(cell);
                }
            }
        }
    }

    fn conservation(&self, fired: &str) -> Option<String> {
        let mut made = 0;
        for ((ty, before), now) in self.tracked.iter().zip(&self.previous).zip(&self.totals) {
            let is_allowed = match fired {
                rule::NEW if now.all > before.all => {
                    made += 1;
                    made == 1
                }
                rule::NEW => now.all == before.all || ty.can_be_wrapped,
                rule::FLOW_CONSUME | rule::RESULT_CONSUME => {
                    let may_go = ty.modifiers.has(Modifiers::CONSUMABLE);
                    now.all <= before.all && (may_go || now.exposed == before.exposed)
                }
                rule::TRY_REVERT => true,
                _ => now.all == before.all,
            };
            if !is_allowed {
                return Some(format!(
                    "the total of `{}` went from {} to {}",
                    ty.name, before.all, now.all
                ));
            }
            let most = before.perishable + u128::from(fired == rule::NEW);
            if now.perishable > most && fired != rule::TRY_REVERT {
                return Some(format!("a `{}` appeared without `new`", ty.name));
            }
        }
        None
    }

    fn repeated_unique(&mut self) -> Option<String> {
        self.unique_values.sort_unstable();
        let (ty, value) = self.unique_values.windows(2).find(|pair| pair[0] == pair[1])?[0];
        Some(format!("the `{ty}` {value} is in two places"))
    }

    /// What a reverted body made does not count, since the draft and K differ on that.
    fn minted_again<'a>(
        &mut self,
        made: impl FnOnce() -> Option<Node<'a>>,
        fired: &str,
    ) -> Option<String> {
        match fired {
            rule::TRY_START => self.minted_before.push(self.minted.len()),
            rule::TRY_DONE => _ = self.minted_before.pop(),
            rule::TRY_REVERT => self.minted.truncate(self.minted_before.pop()?),
            rule::NEW => {
                let made = made()?;
                let Tracked { name: ty, modifiers, .. } = self.tracked[self.tracked(made)?];
                modifiers.has(Modifiers::UNIQUE).then_some(())?;
                let mut value = vec![Piece::Symbol(name::TYPE, ty)];
                flatten(made, 0, &mut value);
                if self.minted.contains(&value) {
                    return Some(format!("an equal `{ty}` was made before"));
                }
                self.minted.push(value);
            }
            _ => {}
        }
        None
    }

    fn quantities(&self, root: Node<'_>, fired: &str) -> Option<String> {
        let typing = self.typing.as_ref()?;
        let frame = || root.target(root.values(name::FRAME).last()?);
        let variables = match root.int(name::FINISHED) {
            Some(statement) => typing.after.get(&(statement as u32))?,
            None if fired == rule::CALL => typing.entries.get(&frame()?.symbol(name::NAME)?)?,
            None => return None,
        };
        let frame = frame()?;
        variables.iter().find_map(|Variable { name: variable, held, .. }| {
            let Some(value) = slot(frame, *variable).filter(|value| *value != Value::Dangling)
            else {
                return Some(format!("`{variable}` is typed, but not bound"));
            };
            let mut cell = frame.target(value)?;
            if cell.kind() == name::PICK {
                cell = cell.edge(name::CELL)?;
            }
            let (cell, wanted) = misfit(cell, &held.slot, held.fields.as_deref())?;
            let (ty, holder, found) = (&held.slot, cell.name(), count(cell));
            Some(format!(
                "`{variable}` is typed `{ty}`, but {holder} holds {found}, not `{wanted}`"
            ))
        })
    }

    fn restoration(&mut self, state: &Snapshot, fired: &str) -> Option<String> {
        match fired {
            rule::TRY_START => self.saved.push(pieces(state)),
            rule::TRY_DONE => _ = self.saved.pop(),
            rule::TRY_REVERT if self.saved.pop() != Some(pieces(state)) => {
                return Some("the state differs from that at the start of the `try`".to_owned());
            }
            _ => {}
        }
        None
    }

    fn leak(&self) -> Option<String> {
        let (ty, total) = self.tracked.iter().zip(&self.totals).find(|(_, total)| total.all > 0)?;
        Some(format!("the program ends holding {} of `{}`", total.all, ty.name))
    }
}

impl Invariants<Program> for Checker {
    fn start(&mut self, program: &Program) {
        self.typing = check::typing(program, self.as_written);
        let bases = || program.types.iter().map(|outer| &outer.base);
        let wraps_any = bases().any(|base| matches!(base, Base::Parameter(_)));
        let name_of =
            |base: &Base| if let Base::Named(name, _) = base { Some(*name) } else { None };
        let wrapped: FxHashSet<_> = bases().filter_map(name_of).collect();
        let wraps = |name| wraps_any || wrapped.contains(&name);
        let tracked = program.types.iter().filter(|ty| ty.modifiers != Modifiers::NONE).map(|ty| {
            Tracked { name: ty.name, modifiers: ty.modifiers, can_be_wrapped: wraps(ty.name) }
        });
        self.tracked = tracked.collect();
        self.previous = vec![Total::default(); self.tracked.len()];
        self.tracked_by_name = self.tracked.iter().map(|ty| ty.name).zip(0..).collect();
        self.saved.clear();
        self.minted.clear();
        self.minted_before.clear();
        self.stock.reset(self.tracked.len());
    }

    fn check(&mut self, seen: &Observation<'_>, broken: &mut Vec<Violation>) {
        let (state, root) = (seen.state, seen.state.root_node());
        self.shape = shape(root.values(name::FRAME).count(), self.saved.len(), state.node_count());
        let Some(step) = seen.step else { return };
        let mut note = |invariant, detail: Option<String>| {
            broken.extend(detail.map(|detail| Violation::new(invariant, detail)));
        };
        note(RESTORED, self.restoration(state, step.rule));
        if self.typing.is_none() {
            return;
        }
        let outcome =
            if let Some(Ending::Done(outcome)) = seen.ending { Some(outcome) } else { None };
        if is_stuck(seen.ending) {
            note(PROGRESS, Some(format!("a well-typed program is stuck at line {}", step.line)));
        }
        if root.symbol(name::STATUS) != Some(name::RUNNING) {
            return;
        }
        self.take_stock(state);
        note(CONSERVED, self.conservation(step.rule));
        let made = || root.target(root.values(name::OPERAND).last()?);
        note(UNIQUE, self.minted_again(made, step.rule).or_else(|| self.repeated_unique()));
        note(QUANTITY, self.quantities(root, step.rule));
        note(Violation::LEAK, outcome.and_then(|_| self.leak()));
        std::mem::swap(&mut self.previous, &mut self.totals);
    }

    fn shape(&self) -> Option<u64> {
        Some(self.shape)
    }

    fn follower(&mut self) -> Option<&mut dyn Follower> {
        Some(self)
    }
}
