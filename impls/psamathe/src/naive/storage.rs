//! ρ, and the operations on it: subtract, convert, combine, copy and compare.

use super::Located;
use super::types::{Type, alike, demote};
use crate::observe::{Failure, Kind, Limit, Selection, cell_id};
use crate::syntax::MAX_NAT;
use rustc_hash::FxHashSet;
use std::fmt;
use std::ops::{Index, IndexMut};
use twinstep_core::Symbol;
use twinstep_core::track::{Map, Touched};

pub type Location = u32;

#[derive(Clone, Default)]
pub struct Storage(Map<Location, Cell>);

#[derive(Clone)]
pub struct Cell {
    pub ty: Type,
    pub contents: Contents,
}

#[derive(Clone, PartialEq)]
pub enum Contents {
    Nothing,
    Nat(u64),
    Bool(bool),
    /// One location for each field of the cell's type.
    Record(Vec<Location>),
    List(Vec<Location>),
}

/// A value with its type names removed, which is how selectors compare.
#[derive(PartialEq)]
pub enum Plain {
    Nothing,
    Nat(u64),
    Bool(bool),
    Record(Vec<(Symbol, Plain)>),
    List(Vec<Plain>),
}

/// As JSON, in which equal values read alike.
impl fmt::Display for Plain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nothing => f.write_str("null"),
            Self::Nat(number) => write!(f, "{number}"),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Record(fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|(x, value)| format!("\"{x}\":{value}")).collect();
                write!(f, "{{{}}}", fields.join(","))
            }
            Self::List(members) => {
                write!(f, "[{}]", members.iter().map(Self::to_string).collect::<Vec<_>>().join(","))
            }
        }
    }
}

impl Contents {
    pub fn locations(&self) -> &[Location] {
        if let Self::Record(inner) | Self::List(inner) = self { inner } else { &[] }
    }

    fn fresh(ty: &Type) -> Self {
        if ty.kind == Kind::Collection { Self::List(Vec::new()) } else { Self::Nothing }
    }
}

impl Index<Location> for Storage {
    type Output = Cell;

    fn index(&self, location: Location) -> &Cell {
        &self.0[&location]
    }
}

impl IndexMut<Location> for Storage {
    fn index_mut(&mut self, location: Location) -> &mut Cell {
        self.0.get_mut(&location).expect("a reachable location is never forgotten")
    }
}

impl Storage {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, location: Location) -> Option<&Cell> {
        self.0.get(&location)
    }

    pub fn report(&mut self, touched: &mut Touched) {
        self.0.report(touched, |touched, location, _| touched.node(cell_id(location)));
    }

    pub fn keep_only(&mut self, reachable: &FxHashSet<Location>) {
        self.0.retain(|location, _| reachable.contains(location));
    }

    /// ℓ ∉ dom(ρ).
    pub fn store(&mut self, ty: Type, contents: Contents) -> Location {
        let location = self.0.last_key_value().map_or(0, |(last, _)| last + 1);
        self.0.insert(location, Cell { ty, contents });
        location
    }

    pub fn allocate(&mut self, ty: &Type) -> Location {
        self.store(ty.clone(), Contents::fresh(ty))
    }

    /// Whether a selection counts as an element. An amount always does, even if it was never set.
    pub fn is_present(&self, selection: Selection) -> bool {
        let cell = &self[selection.cell()];
        cell.ty.kind == Kind::Amount || cell.contents != Contents::Nothing
    }

    pub fn present(&self, located: &Located) -> Vec<Selection> {
        located.selections.iter().copied().filter(|each| self.is_present(*each)).collect()
    }

    /// The cell of a locator that is one whole table.
    pub fn table(&self, located: &Located) -> Option<Location> {
        located.single().map(Selection::cell).filter(|cell| self[*cell].ty.element().is_some())
    }

    /// Splits a table into its members, and anything else into the values that it holds.
    pub fn elements(&self, located: &Located) -> Vec<Selection> {
        let Some(list) = self.table(located) else { return self.present(located) };
        let members = self[list].contents.locations().iter();
        members.map(|&cell| Selection::Element { cell, list }).collect()
    }

    pub fn field(&self, record: Location, name: Symbol) -> Option<Location> {
        let Cell { ty, contents } = &self[record];
        let position = ty.fields().iter().position(|(field, _)| *field == name)?;
        contents.locations().get(position).copied()
    }

    pub fn plain(&self, selection: Selection) -> Plain {
        if let Selection::Amount { amount, .. } = selection {
            return Plain::Nat(amount);
        }
        let Cell { ty, contents } = &self[selection.cell()];
        let inner = contents.locations().iter().map(|cell| self.plain(Selection::Whole(*cell)));
        match contents {
            Contents::Nothing if ty.kind == Kind::Amount => Plain::Nat(0),
            Contents::Nothing => Plain::Nothing,
            Contents::Nat(number) => Plain::Nat(*number),
            Contents::Bool(truth) => Plain::Bool(*truth),
            Contents::Record(_) => {
                Plain::Record(ty.fields().iter().map(|(name, _)| *name).zip(inner).collect())
            }
            Contents::List(_) => Plain::List(inner.collect()),
        }
    }

    /// A deep copy with the type names removed.
    pub fn copy(&mut self, selection: Selection) -> Location {
        let Cell { ty, contents } = self[selection.cell()].clone();
        let ty = demote(&ty);
        let mut each = |cells: Vec<Location>| {
            cells.into_iter().map(|cell| self.copy(Selection::Whole(cell))).collect()
        };
        let contents = match (selection, contents) {
            (Selection::Amount { amount, .. }, _) => Contents::Nat(amount),
            (_, Contents::Record(fields)) => Contents::Record(each(fields)),
            (_, Contents::List(members)) => Contents::List(each(members)),
            (_, Contents::Nothing) => Contents::fresh(&ty),
            (_, scalar) => scalar,
        };
        self.store(ty, contents)
    }

    fn vacate(&mut self, location: Location) -> Contents {
        let cell = &mut self[location];
        let left = match (cell.ty.kind, &cell.contents) {
            (Kind::Amount, Contents::Nat(_)) => Contents::Nat(0),
            _ => Contents::fresh(&cell.ty),
        };
        std::mem::replace(&mut cell.contents, left)
    }

    /// Takes a selection out of the storage.
    pub fn subtract(&mut self, selection: Selection) -> Result<Contents, Failure> {
        match selection {
            Selection::Whole(cell) => Ok(self.vacate(cell)),
            Selection::Element { cell, list } => {
                if let Contents::List(members) = &mut self[list].contents {
                    members.retain(|member| *member != cell);
                }
                Ok(self.vacate(cell))
            }
            Selection::Amount { cell, amount } => {
                let held = if let Contents::Nat(held) = self[cell].contents { held } else { 0 };
                let left = held.checked_sub(amount).ok_or(Failure::Revert)?;
                self[cell].contents = Contents::Nat(left);
                Ok(Contents::Nat(amount))
            }
        }
    }

    /// Gives a cell and all within it the names and keys of another, alike, type.
    fn convert(&mut self, location: Location, ty: &Type) {
        self[location].ty = ty.clone();
        match self[location].contents.clone() {
            Contents::Nothing => self[location].contents = Contents::fresh(ty),
            contents => {
                let types =
                    ty.fields().iter().map(|(_, ty)| ty).chain(ty.element().into_iter().cycle());
                for (inner, ty) in contents.locations().iter().zip(types) {
                    self.convert(*inner, ty);
                }
            }
        }
    }

    /// ρ(k) + V, for a value of a type alike to that of `into`.
    pub fn combine(&mut self, into: Location, value: Contents) -> Result<(), Failure> {
        let ty = self[into].ty.clone();
        self[into].contents = match (&self[into].contents, value) {
            (_, Contents::Nothing) => return Ok(()),
            (Contents::Nat(held), Contents::Nat(more)) if held + more > MAX_NAT => {
                return Err(Failure::Limit(Limit::Number));
            }
            (Contents::Nat(held), Contents::Nat(more)) => Contents::Nat(held + more),
            (Contents::Bool(held), Contents::Bool(more)) => Contents::Bool(*held || more),
            (held, Contents::List(members)) => {
                if *held == Contents::Nothing {
                    self[into].contents = Contents::List(Vec::new());
                }
                return members.into_iter().try_for_each(|member| {
                    let value = self.vacate(member);
                    self.wrap(into, value)
                });
            }
            (_, value) => {
                for (field, (_, ty)) in value.locations().iter().zip(ty.fields()) {
                    self.convert(*field, ty);
                }
                value
            }
        };
        Ok(())
    }

    /// Adds a value to a table as one more element.
    fn wrap(&mut self, list: Location, value: Contents) -> Result<(), Failure> {
        let element = self[list].ty.element().ok_or(Failure::Stuck)?.clone();
        let cell = self.allocate(&element);
        self.combine(cell, value)?;
        self.append(list, cell);
        Ok(())
    }

    fn append(&mut self, list: Location, cell: Location) {
        match &mut self[list].contents {
            Contents::List(members) => members.push(cell),
            nothing => *nothing = Contents::List(vec![cell]),
        }
    }

    /// Moves one selection into a cell.
    pub fn put(&mut self, selection: Selection, into: Location) -> Result<(), Failure> {
        let (source, target) = (&self[selection.cell()], &self[into]);
        if alike(&source.ty, &target.ty) {
            let offers = matches!(selection, Selection::Amount { .. })
                || source.contents != Contents::Nothing;
            let is_taken = target.ty.kind == Kind::Single && target.contents != Contents::Nothing;
            if offers && is_taken && selection.cell() != into {
                return Err(Failure::Stuck);
            }
            let value = self.subtract(selection)?;
            self.combine(into, value)
        } else if target.ty.element().is_some_and(|element| alike(&source.ty, element)) {
            let is_present = self.is_present(selection);
            let value = self.subtract(selection)?;
            if is_present { self.wrap(into, value) } else { Ok(()) }
        } else {
            Err(Failure::Stuck)
        }
    }

    pub fn put_all(&mut self, source: &Located, into: Location) -> Result<(), Failure> {
        source.selections.iter().try_for_each(|selection| self.put(*selection, into))
    }

    /// ℓ → k.
    pub fn flow(&mut self, source: &Located, destination: &Located) -> Result<(), Failure> {
        let [target] = destination.selections[..] else { return Err(Failure::Stuck) };
        self.put_all(source, target.cell())?;
        self.reattach(target);
        Ok(())
    }

    /// An element that had left its table returns to the end of it when it is filled again.
    pub fn reattach(&mut self, filled: Selection) {
        if let Selection::Element { cell, list } = filled
            && self[cell].contents != Contents::Nothing
            && !self[list].contents.locations().contains(&cell)
        {
            self.append(list, cell);
        }
    }

    /// A record whose fields take the members' contents.
    pub fn record(&mut self, ty: &Type, members: &[Located]) -> Result<Location, Failure> {
        let mut fields = Vec::new();
        for ((_, ty), member) in ty.fields().iter().zip(members) {
            let field = self.allocate(ty);
            self.put_all(member, field)?;
            fields.push(field);
        }
        Ok(self.store(ty.clone(), Contents::Record(fields)))
    }
}
