//! Type environments.

use super::types::{Bound, Slot};
use crate::syntax::{Declared, Modifiers, Named, Position, Quantity};
use std::rc::Rc;
use twinstep_core::Symbol;

/// What a storage holds at one point of a program.
#[derive(Clone)]
pub struct Held {
    pub slot: Slot,
    /// What a record's fields hold, once that may differ from their declared types.
    pub fields: Option<Rc<Vec<Held>>>,
}

impl From<Slot> for Held {
    fn from(slot: Slot) -> Self {
        Self { slot, fields: None }
    }
}

impl Held {
    pub fn field(&self, position: usize) -> Self {
        match &self.fields {
            Some(fields) => fields[position].clone(),
            None => self.slot.ty.fields()[position].1.clone().into(),
        }
    }

    fn all_fields(&self) -> impl Iterator<Item = Self> {
        (0..self.slot.ty.fields().len()).map(|position| self.field(position))
    }

    pub fn field_mut(&mut self, position: usize) -> &mut Self {
        let fields = self.fields.take().unwrap_or_else(|| Rc::new(self.all_fields().collect()));
        &mut Rc::make_mut(self.fields.insert(fields))[position]
    }

    pub fn holding(&self, quantity: Quantity) -> Self {
        Slot::new(quantity, &self.slot.ty).into()
    }

    /// A field that no longer fits its declared type.
    pub fn hole(&self) -> Option<Symbol> {
        let mut fields = self.slot.ty.fields().iter().zip(self.fields.as_deref()?);
        let is_hole = |declared: &Slot, held: &Self| {
            !held.slot.quantity.fits(declared.quantity) || held.hole().is_some()
        };
        fields.find(|((_, declared), held)| is_hole(declared, held)).map(|((name, _), _)| *name)
    }

    /// The fields, if they alone decide whether this is an asset.
    fn deciding_fields(&self) -> Option<&Vec<Self>> {
        self.fields.as_deref().filter(|_| !self.slot.ty.modifiers.has(Modifiers::ASSET))
    }

    pub fn is_asset(&self) -> bool {
        match self.deciding_fields() {
            Some(fields) => fields.iter().any(Self::is_asset),
            None => self.slot.is_asset(),
        }
    }

    pub fn is_consumable(&self) -> bool {
        let fields_are = |fields: &Vec<Self>| fields.iter().all(Self::is_consumable);
        match (&self.fields, self.deciding_fields()) {
            (Some(_), _) if self.slot.ty.modifiers.has(Modifiers::CONSUMABLE) => true,
            (_, Some(fields)) => fields_are(fields),
            _ => self.slot.is_consumable(),
        }
    }

    /// ⊔, for two storages of one base type.
    pub fn join(&self, other: &Self) -> Self {
        let fields = match (self.slot.quantity, other.slot.quantity) {
            (Quantity::Empty, _) => other.fields.clone(),
            (_, Quantity::Empty) => self.fields.clone(),
            _ if self.fields.is_none() && other.fields.is_none() => None,
            _ => {
                let pairs = self.all_fields().zip(other.all_fields());
                Some(Rc::new(pairs.map(|(left, right)| left.join(&right)).collect()))
            }
        };
        Self { fields, ..self.holding(self.slot.quantity.join(other.slot.quantity)) }
    }
}

#[derive(Clone)]
pub struct Variable {
    pub name: Symbol,
    pub at: Position,
    pub held: Held,
    /// Whether anything may have changed it.
    pub is_touched: bool,
    /// Whether it was moved away whole, and nothing has come since.
    pub is_vacated: bool,
    /// Whether its tables have just the keys that its type names. A parameter's may have others.
    pub has_known_keys: bool,
}

impl Named for Variable {
    fn name(&self) -> Symbol {
        self.name
    }
}

impl Variable {
    pub fn new(name: Symbol, at: Position, slot: Slot) -> Self {
        Self {
            name,
            at,
            held: slot.into(),
            is_touched: false,
            is_vacated: false,
            has_known_keys: true,
        }
    }
}

/// Γ.
#[derive(Clone, Default)]
pub struct Scope {
    pub type_parameters: Rc<Bound>,
    /// The parameters, the result, and then the local variables.
    pub variables: Declared<Variable>,
    /// How many of the variables the signature binds.
    pub bound: usize,
    /// Whether every way here has reverted.
    pub is_dead: bool,
}

impl Scope {
    pub fn position(&self, name: Symbol) -> Option<usize> {
        self.variables.position(name)
    }

    /// Γ|_X.
    pub fn restricted(&self, names: &[Symbol]) -> Self {
        let mut positions: Vec<_> = names.iter().filter_map(|name| self.position(*name)).collect();
        positions.sort_unstable();
        positions.dedup();
        let variables: Vec<_> = positions.iter().map(|at| self.variables[*at].clone()).collect();
        Self {
            type_parameters: self.type_parameters.clone(),
            variables: variables.into(),
            bound: positions.partition_point(|position| *position < self.bound),
            is_dead: self.is_dead,
        }
    }

    /// Takes over what became of its restriction to `names`.
    pub fn absorb(&mut self, names: &[Symbol], part: &Self) {
        for name in names.iter().filter(|name| part.position(**name).is_none()) {
            self.variables.remove_named(*name);
        }
        for variable in part.variables.iter().cloned() {
            match self.variables.named_mut(variable.name) {
                Some(own) => *own = variable,
                None => self.variables.push(variable),
            }
        }
        self.is_dead = part.is_dead;
    }
}
