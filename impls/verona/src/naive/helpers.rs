//! "Helpers": reading and updating the frame and the heap. What the spec leaves undefined is stuck.

use std::collections::BTreeSet;

use twinstep_core::Symbol;

use super::state::{
    Bindings, Cown, CownId, Frame, Location, Metadata, ObjectId, Region, RegionId, Thread, Value,
};
use super::statements::{MadeUp, Statements};
use super::{Fired, Naive, Stuck};
use crate::errata::Erratum;
use crate::syntax::{ErrorValue, RegionType};

pub fn once(names: impl IntoIterator<Item = Symbol>) -> bool {
    let mut seen = BTreeSet::new();
    names.into_iter().all(|name| seen.insert(name))
}

impl<'p> Naive<'p> {
    /// Whether this erratum's repair is switched off.
    pub(super) fn as_written(&self, erratum: Erratum) -> bool {
        self.switches.has(erratum)
    }

    /// Guards a rule that only the repair of this erratum adds.
    pub(super) fn added_by(&self, erratum: Erratum) -> Result<(), Stuck> {
        if self.as_written(erratum) { Err(Stuck) } else { Ok(()) }
    }

    /// The thread that takes this step.
    pub(super) fn thread(&self) -> &Thread<'p> {
        &self.heap.threads[&self.actor]
    }

    pub(super) fn thread_mut(&mut self) -> &mut Thread<'p> {
        self.heap
            .threads
            .get_mut(&self.actor)
            .expect("the moves of a thread are offered only while it exists")
    }

    /// `φ`.
    pub(super) fn frame(&self) -> Result<&Frame<'p>, Stuck> {
        self.thread().stack.last().ok_or(Stuck)
    }

    pub(super) fn frame_mut(&mut self) -> Result<&mut Frame<'p>, Stuck> {
        self.thread_mut().stack.last_mut().ok_or(Stuck)
    }

    /// `φ(x)`.
    pub(super) fn var(&self, x: Symbol) -> Result<Value, Stuck> {
        self.frame()?.vars.get(&x).copied().ok_or(Stuck)
    }

    pub(super) fn vars(&self, xs: &[Symbol]) -> Result<Vec<Value>, Stuck> {
        xs.iter().map(|&x| self.var(x)).collect()
    }

    /// `φ[x↦v]`.
    pub(super) fn bind(&mut self, x: Symbol, value: Value) -> Result<(), Stuck> {
        self.frame_mut()?.vars.insert(x, value);
        Ok(())
    }

    /// `φ\xs`.
    pub(super) fn consume(&mut self, xs: impl IntoIterator<Item = Symbol>) -> Result<(), Stuck> {
        let frame = self.frame_mut()?;
        for x in xs {
            frame.vars.remove(&x);
        }
        Ok(())
    }

    /// Replaces all the remaining statements.
    pub(super) fn continue_with(&mut self, statements: &[MadeUp]) {
        self.thread_mut().cont = Statements::made_up(statements, self.line);
    }

    /// `φ[x↦error], throw;return x`.
    pub(super) fn fail(&mut self, x: Symbol, error: ErrorValue, rule: &'static str) -> Fired {
        self.bind(x, Value::error(error, self.line))?;
        self.continue_with(&[MadeUp::Throw, MadeUp::Return(x)]);
        Ok(rule)
    }

    /// `χ(ι)(w)`.
    pub(super) fn field(&self, object: ObjectId, field: Symbol) -> Result<Value, Stuck> {
        self.heap.data.get(&object).and_then(|fields| fields.get(&field)).copied().ok_or(Stuck)
    }

    /// The values of `χ(ι)`.
    pub(super) fn fields(&self, object: ObjectId) -> Vec<Value> {
        self.heap.data.get(&object).into_iter().flat_map(Bindings::values).copied().collect()
    }

    pub(super) fn metadata(&self, object: ObjectId) -> Result<&Metadata, Stuck> {
        self.heap.metadata.get(&object).ok_or(Stuck)
    }

    pub(super) fn metadata_mut(&mut self, object: ObjectId) -> Result<&mut Metadata, Stuck> {
        self.heap.metadata.get_mut(&object).ok_or(Stuck)
    }

    pub(super) fn region(&self, region: RegionId) -> Result<&Region, Stuck> {
        self.heap.regions.get(&region).ok_or(Stuck)
    }

    pub(super) fn region_mut(&mut self, region: RegionId) -> Result<&mut Region, Stuck> {
        self.heap.regions.get_mut(&region).ok_or(Stuck)
    }

    pub(super) fn cown(&self, cown: CownId) -> Result<&Cown<'p>, Stuck> {
        self.heap.cowns.get(&cown).ok_or(Stuck)
    }

    pub(super) fn cown_mut(&mut self, cown: CownId) -> Result<&mut Cown<'p>, Stuck> {
        self.heap.cowns.get_mut(&cown).ok_or(Stuck)
    }

    /// `χ[ι↦(ω, τ, location)]` for a fresh `ι`.
    pub(super) fn add_object(
        &mut self,
        fields: Bindings,
        type_id: Symbol,
        location: Location,
    ) -> ObjectId {
        let object = ObjectId(self.heap.born.objects);
        self.heap.born.objects += 1;
        self.heap.data.insert(object, fields);
        self.heap
            .metadata
            .insert(object, Metadata { type_id, location, rc: 1, finalized: 0, freed: false });
        object
    }

    /// `χ\ιs`.
    pub(super) fn remove_objects(&mut self, objects: &BTreeSet<ObjectId>) {
        for object in objects {
            self.heap.data.remove(object);
            self.heap.metadata.remove(object);
        }
    }

    /// A `ρ ∉ χ`.
    pub(super) fn fresh_region(&self) -> RegionId {
        RegionId(self.heap.born.regions)
    }

    /// `χ[ρ↦R]` for a fresh `ρ`.
    pub(super) fn add_region(&mut self, region_type: RegionType) -> RegionId {
        let region = self.fresh_region();
        self.heap.born.regions += 1;
        self.heap
            .regions
            .insert(region, Region { region_type, parent: None, stack_rc: 0, readonly: false });
        region
    }

    /// `χ[∀ι ∈ ιs . metadata(ι)[location = …]]`.
    pub(super) fn relocate(
        &mut self,
        objects: &BTreeSet<ObjectId>,
        location: Location,
    ) -> Result<(), Stuck> {
        for &object in objects {
            self.metadata_mut(object)?.location = location;
        }
        Ok(())
    }
}
