//! "Merge", "Freeze" and "Extract": the rules of 04-08, and the changes to the heap that both
//! revisions make.

use std::collections::BTreeSet;

use twinstep_core::Symbol;

use super::reachability::Holder;
use super::state::{Location, ObjectId, RegionId, Value};
use super::{Fired, Naive, Stuck};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::{ErrorValue, RegionType};

impl Naive<'_> {
    pub(super) fn merge(&mut self, x: Symbol, w: Symbol, y: Symbol) -> Fired {
        let value = self.var(y)?;
        let operands = self.region_operand(self.var(w)?).zip(self.region_operand(value));
        let Some((into, from)) = operands.filter(|&(into, from)| {
            into != from
                && self.parent(from).is_none()
                && (self.as_written(Erratum::MergeIntoDescendant) || !self.is_ancestor(from, into))
        }) else {
            return self.fail(x, ErrorValue::BadTarget, rule::MERGE_BAD_TARGET);
        };
        self.merge_regions(into, from)?;
        self.bind(x, value)?;
        if !self.as_written(Erratum::MergeAliases) {
            self.consume([y])?;
        }
        Ok(rule::MERGE)
    }

    pub(super) fn merge_regions(&mut self, into: RegionId, from: RegionId) -> Result<(), Stuck> {
        let starts_counting = self.region(into)?.region_type == RegionType::Rc
            && self.region(from)?.region_type != RegionType::Rc;
        if starts_counting && !self.as_written(Erratum::MergeStaleCounts) {
            self.calc_rc(from)?;
        }
        self.relocate(&self.members(from), Location::Region(into))?;
        self.region_mut(into)?.stack_rc += self.region(from)?.stack_rc;
        if !self.as_written(Erratum::MergeOrphansChildren) {
            for child in self
                .heap
                .regions
                .values_mut()
                .filter(|child| child.parent == Some(Location::Region(from)))
            {
                child.parent = Some(Location::Region(into));
            }
        }
        self.heap.regions.remove(&from);
        Ok(())
    }

    pub(super) fn freeze(&mut self, x: Symbol, y: Symbol) -> Fired {
        let operand = self.object_operand(self.var(y)?);
        let Some((object, region)) = operand.filter(|&(_, region)| self.parent(region).is_none())
        else {
            return self.fail(x, ErrorValue::BadTarget, rule::FREEZE_BAD_TARGET);
        };
        self.freeze_subtree(region)?;
        self.bind(x, Value::Object(object))?;
        self.consume([y])?;
        Ok(rule::FREEZE)
    }

    pub(super) fn freeze_subtree(&mut self, root: RegionId) -> Result<(), Stuck> {
        for region in self.subtree(root) {
            // `region_type_change(χ, σ, ρ, RegionRC)`.
            if self.region(region)?.region_type != RegionType::Rc {
                self.calc_rc(region)?;
            }
            self.relocate(&self.members(region), Location::Immutable)?;
            self.heap.regions.remove(&region);
        }
        Ok(())
    }

    pub(super) fn extract(&mut self, x: Symbol, y: Symbol) -> Fired {
        let Some((object, region)) = self.object_operand(self.var(y)?) else {
            return self.fail(x, ErrorValue::BadTarget, rule::EXTRACT_BAD_TARGET);
        };
        let Some(objects) = self.extractable(object, region) else {
            return self.fail(x, ErrorValue::BadTarget, rule::EXTRACT_BLOCKED);
        };
        self.extract_objects(&objects, region)?;
        self.bind(x, Value::Object(object))?;
        self.consume([y])?;
        Ok(rule::EXTRACT)
    }

    /// `ιs`, unless something holds one of them that would be left behind.
    pub(super) fn extractable(
        &self,
        object: ObjectId,
        region: RegionId,
    ) -> Option<BTreeSet<ObjectId>> {
        let objects = &self.reachable([object]) & &self.members(region);
        let blocks = |holder: Holder| {
            let seen_as_written = holder.location == Location::Region(region) && holder.is_direct();
            if holder.owner.is_some_and(|owner| objects.contains(&owner)) {
                self.as_written(Erratum::ExtractInternalEdges) && seen_as_written
            } else if self.as_written(Erratum::ExtractMissesEdges) {
                seen_as_written
            } else {
                !holder.on_stack()
            }
        };
        let blocked = self.holders().filter(|holder| holder.points_into(&objects)).any(blocks);
        (!blocked).then_some(objects)
    }

    pub(super) fn extract_objects(
        &mut self,
        objects: &BTreeSet<ObjectId>,
        from: RegionId,
    ) -> Result<(), Stuck> {
        let children: Vec<_> = (objects.iter().flat_map(|&object| self.fields(object)))
            .filter(|value| {
                matches!(value, Value::Object(_)) || !self.as_written(Erratum::ExtractMissesEdges)
            })
            .filter_map(|value| self.region_of(value))
            .filter(|&child| child != from)
            .collect();
        let rc = self.calc_stack_rc(objects);
        self.region_mut(from)?.stack_rc -= rc;
        let into = self.add_region(self.region(from)?.region_type);
        self.region_mut(into)?.stack_rc = rc;
        self.relocate(objects, Location::Region(into))?;
        for child in children {
            self.region_mut(child)?.parent = Some(Location::Region(into));
        }
        if self.as_written(Erratum::ExtractLeavesHusk) { Ok(()) } else { self.doom(from) }
    }
}
