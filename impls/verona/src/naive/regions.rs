//! "Merge", "Freeze" and "Extract", lines 1029-1121.

use std::collections::BTreeSet;

use twinstep_core::Symbol;

use super::holders::Holder;
use super::state::{Location, ObjectId, RegionId, Value};
use super::{Defined, Fired, Naive, require};
use crate::errata::Erratum;
use crate::observe::rule;
use crate::syntax::{ErrorValue, RegionType};

impl Naive<'_> {
    /// `[merge]`, lines 1037-1047.
    pub(super) fn merge(&mut self, x: Symbol, w: Symbol, y: Symbol) -> Fired {
        let (into, from) = self.mergeable(self.var(w)?, self.var(y)?)?;
        self.merge_regions(into, from)?;
        self.bind(x, self.var(y)?)?;
        if !self.as_written(Erratum::MergeAliases) {
            self.consume([y])?;
        }
        Ok(rule::MERGE)
    }

    /// `[merge bad-target]`, lines 1049-1054.
    pub(super) fn merge_bad_target(&mut self, x: Symbol, w: Symbol, y: Symbol) -> Fired {
        require(self.mergeable(self.var(w)?, self.var(y)?).is_err())?;
        self.fail(x, ErrorValue::BadTarget, rule::MERGE_BAD_TARGET)
    }

    /// The premises of lines 1038-1042, which give `ρ₀` and `ρ₁`.
    fn mergeable(&self, w: Value, y: Value) -> Defined<(RegionId, RegionId)> {
        let (_, into) = self.object_in_region(w)?;
        let (_, from) = self.object_in_region(y)?;
        require(into != from && self.parent(from).is_none())?;
        require(self.as_written(Erratum::MergeIntoDescendant) || !self.is_ancestor(from, into))?;
        Ok((into, from))
    }

    /// The heap of lines 1043-1047, which 03-31 has too.
    pub(super) fn merge_regions(&mut self, into: RegionId, from: RegionId) -> Defined {
        if !self.as_written(Erratum::MergeStaleCounts) {
            self.region_type_change(from, self.region(into)?.region_type)?;
        }
        self.relocate(&self.members(from), Location::Region(into))?;
        self.region_mut(into)?.stack_rc += self.region(from)?.stack_rc;
        if !self.as_written(Erratum::MergeOrphansChildren) {
            let regions = self.heap.regions.values_mut();
            let children = regions.filter(|child| child.parent == Some(Location::Region(from)));
            children.for_each(|mut child| child.parent = Some(Location::Region(into)));
        }
        self.remove_regions(&BTreeSet::from([from]));
        Ok(())
    }

    /// `[freeze true]`, lines 1066-1075.
    pub(super) fn freeze_true(&mut self, x: Symbol, y: Symbol) -> Fired {
        let (object, region) = self.object_in_region(self.var(y)?)?;
        require(self.parent(region).is_none())?;
        self.freeze_regions(region)?;
        self.bind(x, Value::Object(object))?;
        self.consume([y])?;
        Ok(rule::FREEZE)
    }

    /// `[freeze false]`, lines 1077-1080.
    pub(super) fn freeze_false(&mut self, x: Symbol, y: Symbol) -> Fired {
        let operand = self.object_in_region(self.var(y)?);
        require(!operand.is_ok_and(|(_, region)| self.parent(region).is_none()))?;
        self.fail(x, ErrorValue::BadTarget, rule::FREEZE_BAD_TARGET)
    }

    /// The heap of lines 1070-1075, which 03-31 has too.
    pub(super) fn freeze_regions(&mut self, root: RegionId) -> Defined {
        let regions = self.subtree(root);
        regions.iter().try_for_each(|&region| self.region_type_change(region, RegionType::Rc))?;
        let objects = regions.iter().flat_map(|&region| self.members(region)).collect();
        self.relocate(&objects, Location::Immutable)?;
        self.remove_regions(&regions);
        Ok(())
    }

    /// `[extract]`, lines 1088-1105.
    pub(super) fn extract(&mut self, x: Symbol, y: Symbol) -> Fired {
        let (object, region) = self.object_in_region(self.var(y)?)?;
        let objects = &self.reachable([object]) & &self.members(region);
        require(!self.is_held_back(&objects, region))?;
        self.extract_objects(&objects, region)?;
        self.bind(x, Value::Object(object))?;
        self.consume([y])?;
        Ok(rule::EXTRACT)
    }

    /// `[extract bad-target]`, lines 1107-1110.
    pub(super) fn extract_bad_target(&mut self, x: Symbol, y: Symbol) -> Fired {
        require(self.object_in_region(self.var(y)?).is_err())?;
        self.fail(x, ErrorValue::BadTarget, rule::EXTRACT_BAD_TARGET)
    }

    /// `[extract bad-target]`, lines 1112-1119.
    pub(super) fn extract_blocked(&mut self, x: Symbol, y: Symbol) -> Fired {
        let (object, region) = self.object_in_region(self.var(y)?)?;
        let objects = &self.reachable([object]) & &self.members(region);
        require(self.is_held_back(&objects, region))?;
        self.fail(x, ErrorValue::BadTarget, rule::EXTRACT_BLOCKED)
    }

    /// Whether the set of lines 1093-1094 and 1116-1117 has a member.
    pub(super) fn is_held_back(&self, objects: &BTreeSet<ObjectId>, region: RegionId) -> bool {
        let is_inside = |holder: &Holder| holder.owner.is_some_and(|o| objects.contains(&o));
        self.holders_of(objects).any(|holder| {
            let is_in_the_set = holder.location == Location::Region(region) && holder.is_direct();
            if is_inside(&holder) {
                return is_in_the_set && self.as_written(Erratum::ExtractInternalEdges);
            }
            is_in_the_set || (!holder.on_stack() && !self.as_written(Erratum::ExtractMissesEdges))
        })
    }

    /// The heap of lines 1095-1103, which 03-31 has too.
    pub(super) fn extract_objects(
        &mut self,
        objects: &BTreeSet<ObjectId>,
        from: RegionId,
    ) -> Defined {
        let children: Vec<_> = (objects.iter().flat_map(|&object| self.fields(object)))
            .filter(|field| field.object().is_ok() || !self.as_written(Erratum::ExtractMissesEdges))
            .filter_map(|field| self.region_of(field))
            .filter(|&child| child != from)
            .collect();
        let rc = if self.as_written(Erratum::RecountMissesHolders) {
            self.calc_stack_rc(objects)
        } else {
            self.holders_of(objects).filter(|holder| holder.on_stack()).count() as i64
        };
        self.region_mut(from)?.stack_rc -= rc;
        let into = self.add_region(self.region(from)?.region_type);
        self.region_mut(into)?.stack_rc = rc;
        self.relocate(objects, Location::Region(into))?;
        for child in children {
            self.region_mut(child)?.parent = Some(Location::Region(into));
        }
        if !self.as_written(Erratum::ExtractLeavesHusk) {
            self.queue_if_unheld(from)?;
        }
        Ok(())
    }
}
