//! The region tree, and the count of busy regions that climbs it.

use super::Heap;
use crate::fast::slab::Id;
use crate::fast::value::{Parent, Value};
use crate::faults::Fault;

impl Heap {
    /// No limit, unless `fault` sets this one.
    pub fn capacity(&self, fault: Fault, limit: usize) -> usize {
        if self.faults.has(fault) { limit } else { usize::MAX }
    }

    /// Records that `parent` now holds `value`. Returns whether that edge enters another region.
    pub(super) fn add_parent(&mut self, parent: Parent, value: Value) -> bool {
        let Some((object, region)) = self.home(value) else { return false };
        if parent == Parent::Region(region) {
            return false;
        }
        self.objects[object].parent_holders += 1;
        self.set_parent(region, Some(parent));
        true
    }

    /// Records that `parent` no longer holds `value`.
    pub(super) fn remove_parent(&mut self, parent: Parent, value: Value) {
        let Some((object, region)) = self.home(value) else { return };
        if parent != Parent::Region(region) || self.faults.has(Fault::InternalEdgeClearsParent) {
            self.objects[object].parent_holders -= 1;
            self.set_parent(region, None);
        }
    }

    pub(super) fn set_parent(&mut self, region: Id, parent: Option<Parent>) {
        let former = std::mem::replace(&mut self.regions[region].parent, parent);
        if former == parent {
            return;
        }
        if let Some(Parent::Region(former)) = former {
            let children = self.regions[former].children.without(&mut self.regions, region);
            self.regions[former].children = children;
        }
        if let Some(Parent::Region(parent)) = parent {
            let children = self.regions[parent].children.with(&mut self.regions, region);
            self.regions[parent].children = children;
        }
        if self.regions[region].busy > 0 {
            if !self.faults.has(Fault::DetachedChildStaysBusy) {
                self.report_busy(former, -1);
            }
            self.report_busy(parent, 1);
        }
    }

    fn report_busy(&mut self, parent: Option<Parent>, change: i32) {
        match parent {
            Some(Parent::Region(_)) if self.faults.has(Fault::ReadyIgnoresDescendants) => {}
            Some(Parent::Region(region)) => self.add_busy(region, change),
            Some(Parent::Behaviour(behaviour)) => self.add_blockers(behaviour, change),
            Some(Parent::Cown(_)) | None => {}
        }
    }

    /// Changes a region's busy count. An ancestor hears only if its child turned busy or idle.
    pub(super) fn add_busy(&mut self, mut region: Id, mut change: i32) {
        for _ in 0..self.regions.capacity() {
            let entry = &mut self.regions[region];
            let was_busy = entry.busy > 0;
            entry.busy += change;
            change = i32::from(entry.busy > 0) - i32::from(was_busy);
            match entry.parent {
                _ if change == 0 => return,
                Some(Parent::Region(parent))
                    if !self.faults.has(Fault::ReadyIgnoresDescendants) =>
                {
                    region = parent;
                }
                parent => return self.report_busy(parent, change),
            }
        }
    }

    pub(super) fn is_ancestor(&self, ancestor: Id, region: Id) -> bool {
        if self.regions[ancestor].children.len() == 0 {
            return false;
        }
        let parent = |&region: &Id| match self.regions[region].parent {
            Some(Parent::Region(parent)) => Some(parent),
            _ => None,
        };
        let reach =
            if self.faults.has(Fault::AncestorWalkStopsEarly) { 2 } else { self.regions.len() };
        let reach = reach.min(self.capacity(Fault::AncestorWalkOfSixteen, 16));
        std::iter::successors(parent(&region), parent).take(reach).any(|above| above == ancestor)
    }

    /// Lists `root` and its descendants, level by level. The fault `shallow` stops at three levels.
    pub(super) fn subtree(&mut self, root: Id, shallow: Fault) -> Vec<Id> {
        let mut regions = self.work_list();
        regions.push(root);
        let mut level = 0..1;
        let levels = if self.faults.has(shallow) { 3 } else { usize::MAX };
        for _ in 1..levels {
            for position in level.clone() {
                regions.extend(self.regions[regions[position]].children.iter(&self.regions));
                assert!(regions.len() <= self.regions.capacity(), "the region tree has a cycle");
            }
            level = level.end..regions.len();
            if level.is_empty() {
                break;
            }
        }
        regions
    }
}
