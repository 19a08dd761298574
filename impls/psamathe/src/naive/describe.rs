//! The state as a snapshot, and the final variables as JSON.
//!
//! Structs are taken apart without `..`, so a new field must be written here or excused.

use super::storage::{Cell, Contents, Location};
use super::{Frame, Located, State, Task};
use crate::observe::parts::{self, Part, Root};
use crate::observe::{Picks, Status, cell_id, frame_id, name};
use rustc_hash::FxHashSet;
use twinstep_core::track::{Parts, Touched};
use twinstep_core::{NodeId, Snapshot, Symbol};

impl State<'_> {
    /// Visits each cell that the frames or these operands lead to, and returns them all.
    fn walk(
        &self,
        operands: &[Located],
        mut visit: impl FnMut(Location, &Cell),
    ) -> FxHashSet<Location> {
        let variables = self.frames.iter().flat_map(|frame| frame.variables.values());
        let selections = variables.chain(operands).flat_map(|located| &located.selections);
        let loans = self.frames.iter().flat_map(|frame| &frame.loans);
        let mut pending = Vec::with_capacity(64);
        selections.for_each(|selection| pending.extend(selection.cells()));
        pending.extend(loans.flat_map(|(lender, borrowed)| [lender, borrowed]));
        let mut seen = FxHashSet::with_capacity_and_hasher(56, Default::default());
        while let Some(location) = pending.pop() {
            if seen.insert(location) {
                let cell = &self.storage[location];
                visit(location, cell);
                pending.extend(cell.contents.locations());
            }
        }
        seen
    }

    pub fn reachable(&self) -> FxHashSet<Location> {
        self.walk(&self.operands, |_, _| {})
    }

    pub fn describe_all(&self, snapshot: &mut Snapshot) {
        let Self {
            // These never change.
            program: _,
            as_written: _,
            limits: _,
            frames,
            storage: _, // `walk` finds all of it that can be reached.
            minted,
            operands,
            // Only its handlers are counted. There is one move, so no search merges two states,
            // and what it holds shows in the steps to come.
            control,
            status,
            finished,
            collect_at: _, // Collection cannot be observed.
            handlers: _,   // Follows from `control`.
        } = self;
        // A revert never looks at the operands again.
        let operands = if *status == Status::Running { &operands[..] } else { &[] };
        let mut picks = Picks::Nodes(Vec::new());
        let mut root = snapshot.root();
        if let Some(statement) = *finished {
            root.attr(name::FINISHED, statement);
        }
        for depth in 0..frames.len() {
            root.attr(name::FRAME, frame_id(depth));
        }
        let handlers = control.iter().filter(|task| matches!(task, Task::Handler(..)));
        root.attr(name::HANDLERS, handlers.count());
        for entry in minted {
            root.attr(name::MINTED, entry.as_str());
        }
        for Located { many, selections } in operands {
            picks.attr(&mut root, name::OPERAND, *many, selections);
        }
        root.attr(name::STATUS, status.symbol());

        for (depth, frame) in frames.iter().enumerate() {
            snapshot.node(frame_id(depth), name::FRAME);
            describe_frame(snapshot, frame, &mut picks);
        }
        picks.write(snapshot);
        self.walk(operands, |location, cell| describe_cell(snapshot, location, cell));
    }

    /// `None` if there is no such node.
    #[inline]
    fn describe_part(&self, part: Part, snapshot: &mut Snapshot) -> Option<()> {
        match part {
            Part::Root => {
                let root = Root {
                    status: self.status,
                    finished: self.finished,
                    frames: self.frames.len(),
                    handlers: self.handlers.len(),
                    minted: self.minted.len(),
                    operands: self.operands.len(),
                };
                root.write(snapshot);
            }
            Part::Cell(location) => describe_cell(snapshot, location, self.storage.get(location)?),
            Part::Frame(at) => {
                let frame = self.frames.get(at)?;
                parts::write_frame(snapshot, at);
                describe_frame(snapshot, frame, &mut Picks::InPlace);
            }
            Part::Operand(at) => {
                let operand = self.operands.get(at).filter(|_| self.status == Status::Running)?;
                parts::write_operand(snapshot, at, operand.many, &operand.selections);
            }
            Part::Minted(at) => parts::write_minted(snapshot, at, self.minted.get(at)?),
        }
        Some(())
    }

    fn json(&self, location: Location) -> String {
        let Cell { ty, contents } = &self.storage[location];
        match contents {
            Contents::Nat(number) => number.to_string(),
            Contents::Bool(truth) => truth.to_string(),
            Contents::Record(cells) => {
                self.object(ty.fields().iter().map(|(name, _)| *name).zip(cells.iter().copied()))
            }
            Contents::Nothing if ty.element().is_none() => "null".to_owned(),
            Contents::Nothing | Contents::List(_) => {
                let members: Vec<_> = contents.locations().iter().map(|m| self.json(*m)).collect();
                format!("[{}]", members.join(","))
            }
        }
    }

    fn object(&self, entries: impl Iterator<Item = (Symbol, Location)>) -> String {
        let entries = entries.map(|(name, cell)| format!("\"{name}\":{}", self.json(cell)));
        format!("{{{}}}", entries.collect::<Vec<_>>().join(","))
    }

    pub fn variables_as_json(&self) -> String {
        let variables = self.frames[0].variables.iter();
        let mut cells: Vec<_> = variables.map(|(x, at)| (*x, at.selections[0].cell())).collect();
        cells.sort_by_cached_key(|(name, _)| name.to_string());
        self.object(cells.into_iter())
    }
}

impl Parts for State<'_> {
    fn touched(&mut self, touched: &mut Touched) {
        touched.node(Part::Root.id());
        self.storage.report(touched);
        self.frames.take_touched().for_each(|at| touched.node(Part::Frame(at).id()));
        self.operands.take_touched().for_each(|at| touched.node(Part::Operand(at).id()));
        self.minted.take_touched().for_each(|at| touched.node(Part::Minted(at).id()));
        let lowest = self.control.take_touched().start;
        while self.handlers.pop_if(|at| *at >= lowest).is_some() {}
        let is_handler = |at: &usize| matches!(self.control[*at], Task::Handler(..));
        self.handlers.extend((lowest..self.control.len()).filter(is_handler));
    }

    fn describe(&mut self, id: NodeId, snapshot: &mut Snapshot) {
        self.describe_part(Part::of(id), snapshot);
    }
}

/// Goes on with the frame's node.
fn describe_frame<'a>(snapshot: &mut Snapshot, frame: &'a Frame<'_>, picks: &mut Picks<'a>) {
    let Frame {
        transformer,
        type_arguments: _, // They show in the cells that the call makes.
        variables,
        loans,
        passed: _, // Serves only the limit.
    } = frame;
    let mut node = snapshot.latest();
    for (lender, borrowed) in loans {
        node.attr(name::LOAN, cell_id(*lender)).attr(name::LOAN, cell_id(*borrowed));
    }
    node.attr(name::NAME, transformer.map_or(name::MAIN, |t| t.signature.name));
    for (variable, Located { many, selections }) in variables {
        picks.slot(&mut node, *variable, *many, selections);
    }
}

fn describe_cell(snapshot: &mut Snapshot, location: Location, Cell { ty, contents }: &Cell) {
    let mut node = snapshot.node(cell_id(location), ty.kind.symbol());
    if let Contents::List(members) = contents {
        for member in members {
            node.attr(name::ITEM, cell_id(*member));
        }
        node.attr(name::LENGTH, members.len());
    }
    if let Some(named) = ty.name {
        node.attr(name::TYPE, named);
    }
    match contents {
        Contents::Nat(number) => _ = node.attr(name::VALUE, *number),
        Contents::Bool(truth) => _ = node.attr(name::VALUE, *truth),
        Contents::Record(cells) => {
            node.attr(name::LENGTH, cells.len());
            for ((field, _), cell) in ty.fields().iter().zip(cells) {
                node.slot(*field, cell_id(*cell));
            }
        }
        Contents::Nothing | Contents::List(_) => {}
    }
}
