//! "Helpers", lines 161-236: reading and updating the frame and the heap.

use std::collections::BTreeSet;

use twinstep_core::Symbol;

use super::state::{
    Bindings, Cown, CownId, Frame, Location, Metadata, ObjectId, Region, RegionId, Thread, Value,
};
use super::statements::{MadeUp, Statements};
use super::{Defined, Fired, Naive, Stuck};
use crate::syntax::{ErrorValue, RegionType};

impl<'p> Naive<'p> {
    /// `χ(θ)`, line 232, of the thread that takes this step.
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
    pub(super) fn frame(&self) -> Defined<&Frame<'p>> {
        self.thread().stack.last().ok_or(Stuck)
    }

    pub(super) fn frame_mut(&mut self) -> Defined<&mut Frame<'p>> {
        self.thread_mut().stack.last_mut().ok_or(Stuck)
    }

    /// `φ(x)`, line 192.
    pub(super) fn var(&self, x: Symbol) -> Defined<Value> {
        self.frame()?.vars.get(&x).copied().ok_or(Stuck)
    }

    pub(super) fn vars(&self, xs: &[Symbol]) -> Defined<Vec<Value>> {
        xs.iter().map(|&x| self.var(x)).collect()
    }

    /// `φ[x↦v]`, line 193.
    pub(super) fn bind(&mut self, x: Symbol, value: Value) -> Defined {
        self.frame_mut()?.vars.insert(x, value);
        Ok(())
    }

    /// `φ\xs`, lines 194-195.
    pub(super) fn consume(&mut self, xs: impl IntoIterator<Item = Symbol>) -> Defined {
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

    /// `χ(ι)(w)`, line 203.
    pub(super) fn field(&self, object: ObjectId, field: Symbol) -> Defined<Value> {
        self.heap.data.get(&object).and_then(|fields| fields.get(&field)).copied().ok_or(Stuck)
    }

    /// The values of `χ(ι)`.
    pub(super) fn fields(&self, object: ObjectId) -> Vec<Value> {
        self.heap.data.get(&object).into_iter().flat_map(Bindings::values).copied().collect()
    }

    pub(super) fn metadata(&self, object: ObjectId) -> Defined<&Metadata> {
        self.heap.metadata.get(&object).ok_or(Stuck)
    }

    pub(super) fn metadata_mut(&mut self, object: ObjectId) -> Defined<&mut Metadata> {
        self.heap.metadata.get_mut(&object).ok_or(Stuck)
    }

    pub(super) fn region(&self, region: RegionId) -> Defined<&Region> {
        self.heap.regions.get(&region).ok_or(Stuck)
    }

    pub(super) fn region_mut(&mut self, region: RegionId) -> Defined<&mut Region> {
        self.heap.regions.get_mut(&region).ok_or(Stuck)
    }

    /// `χ(π)`, line 220.
    pub(super) fn cown(&self, cown: CownId) -> Defined<&Cown<'p>> {
        self.heap.cowns.get(&cown).ok_or(Stuck)
    }

    pub(super) fn cown_mut(&mut self, cown: CownId) -> Defined<&mut Cown<'p>> {
        self.heap.cowns.get_mut(&cown).ok_or(Stuck)
    }

    /// `χ[ι↦(ω, τ, …)]`, lines 205-208, for a fresh `ι`.
    pub(super) fn add_object(
        &mut self,
        fields: Bindings,
        type_id: Symbol,
        location: Location,
    ) -> Defined<ObjectId> {
        if let Location::Region(region) = location {
            self.region_mut(region)?.stack_rc += 1;
        }
        let object = ObjectId(self.heap.born.objects);
        self.heap.born.objects += 1;
        self.heap.data.insert(object, fields);
        self.heap
            .metadata
            .insert(object, Metadata { type_id, location, rc: 1, finalized: 0, freed: false });
        Ok(object)
    }

    /// `χ\ιs`, lines 209-210.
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

    /// `χ[ρ↦R]`, line 214, for a fresh `ρ`.
    pub(super) fn add_region(&mut self, region_type: RegionType) -> RegionId {
        let region = self.fresh_region();
        self.heap.born.regions += 1;
        self.heap
            .regions
            .insert(region, Region { region_type, parent: None, stack_rc: 0, readonly: false });
        region
    }

    /// `χ\ρs`, lines 215-216.
    pub(super) fn remove_regions(&mut self, regions: &BTreeSet<RegionId>) {
        self.heap.regions.retain(|region, _| !regions.contains(region));
    }

    /// `χ[∀ι ∈ ιs . metadata(ι)[location = …]]`.
    pub(super) fn relocate(&mut self, objects: &BTreeSet<ObjectId>, location: Location) -> Defined {
        for &object in objects {
            self.metadata_mut(object)?.location = location;
        }
        Ok(())
    }
}
