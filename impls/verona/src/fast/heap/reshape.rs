//! Merge, freeze and extract. Each visits only the regions that it changes.

use super::{Heap, Stage, is_reference};
use crate::fast::slab::Id;
use crate::fast::value::{Location, Parent, Value};
use crate::faults::Fault;
use crate::syntax::RegionType;

impl Heap {
    /// The region of an operand that may be allocated in or reshaped.
    pub fn open_region(&self, operand: Value) -> Option<Id> {
        let region = self.region_of(operand)?;
        let readonly = self.regions[region].readonly && !self.faults.has(Fault::ReaderReshapes);
        (!readonly && !self.is_dying(operand)).then_some(region)
    }

    /// Whether the tree stays a tree if `source`, whatever its parent, joins `target`.
    pub fn can_merge(&self, target: Id, source: Id) -> bool {
        target != source
            && (!self.is_ancestor(source, target) || self.faults.has(Fault::MergeIntoDescendant))
    }

    pub fn merge(&mut self, target: Id, source: Id) {
        let members = self.member_list(source);
        let recount = self.regions[target].kind == RegionType::Rc
            && self.regions[source].kind != RegionType::Rc
            && !self.faults.has(Fault::MergeStaleCounts);
        if recount {
            self.recount(source, &members);
        }
        self.set_parent(source, None);
        let mut children = self.work_list();
        children.extend(self.regions[source].children.iter(&self.regions));
        children.truncate(self.capacity(Fault::MergeAdoptsSixteen, 16));
        if !self.faults.has(Fault::MergeOrphansChildren) {
            children.iter().for_each(|&child| self.set_parent(child, Some(Parent::Region(target))));
        }
        self.recycle(children);
        for &member in &members {
            let object = &mut self.objects[member];
            // The only edge that could enter `source` is now inside `target`.
            if !self.faults.has(Fault::MergeKeepsEntryPoint) {
                object.parent_holders = 0;
            }
            object.candidate = None;
            self.join(target, member);
            if !self.faults.has(Fault::MergeLosesCandidates) {
                self.add_candidate(target, member);
            }
        }
        self.regions[target].stack_rc += self.regions[source].stack_rc;
        self.add_busy(target, self.regions[source].busy);
        self.free_region(source);
        if recount && !self.faults.has(Fault::MergeKeepsGarbage) {
            self.enqueue_unheld(&members);
        }
        self.recycle(members);
    }

    pub fn freeze(&mut self, root: Id) {
        self.set_parent(root, None);
        let regions = self.subtree(root, Fault::FreezeStopsAtThreeLevels);
        for &region in &regions {
            let members = self.member_list(region);
            let recount = self.regions[region].kind != RegionType::Rc
                && (region == root || !self.faults.has(Fault::FreezeRecountsRootOnly));
            if recount {
                self.recount(region, &members);
            }
            for &member in &members {
                self.objects[member].location = Location::Immutable;
            }
            if recount && !self.faults.has(Fault::FreezeKeepsGarbage) {
                self.enqueue_unheld(&members);
            }
            self.free_region(region);
            self.recycle(members);
        }
        self.recycle(regions);
    }

    /// Gives the members of a region that kept no counts their `rc`.
    fn recount(&mut self, region: Id, members: &[Id]) {
        for &member in members {
            let object = &mut self.objects[member];
            object.rc = object.stack_holders;
            if !self.faults.has(Fault::RecountMissesEntryPoint) {
                object.rc += object.parent_holders;
            }
        }
        for &member in members.iter().take(self.capacity(Fault::RecountStopsAt32, 32)) {
            if self.objects[member].stage != Stage::Live
                && self.faults.has(Fault::RecountSkipsDying)
            {
                continue;
            }
            for position in 0..self.objects[member].fields.len() {
                let value = self.objects[member].fields[position];
                if let Some((target, home)) = self.home(value)
                    && home == region
                    && !(is_reference(value) && self.faults.has(Fault::RecountMissesReferences))
                {
                    self.objects[target].rc += 1;
                }
            }
        }
    }

    fn enqueue_unheld(&mut self, objects: &[Id]) {
        for &object in objects {
            if self.objects[object].rc == 0 {
                self.enqueue(object);
            }
        }
    }

    /// Moves what `root` reaches in `source` to a new region, unless the heap points into that.
    pub fn extract(&mut self, source: Id, root: Id) -> bool {
        let mut moved = self.work_list();
        moved.push(root);
        let visit = self.close_over(source, &mut moved, None);
        let separable = self.is_separable(source, &moved, visit);
        if separable {
            self.split_off(source, &moved);
        }
        self.recycle(moved);
        separable
    }

    /// Whether only the stack and `part` itself, which is marked with `visit`, point into `part`.
    fn is_separable(&self, region: Id, part: &[Id], visit: u64) -> bool {
        let edges_into_part = |holder: Id| {
            let targets = self.objects[holder].fields.iter().filter_map(|value| value.target());
            targets.filter(|&target| self.objects[target].visit == visit).count() as i32
        };
        if self.regions[region].kind == RegionType::Rc {
            // The counts tell, without a look at the rest of the region.
            let heap_holders = |id: Id| self.objects[id].rc - self.objects[id].stack_holders;
            return part.iter().map(|&id| heap_holders(id) - edges_into_part(id)).sum::<i32>() == 0;
        }
        let entered = part.iter().any(|&object| self.objects[object].parent_holders > 0);
        let mut rest = self.regions[region].members.iter(&self.objects).filter(|&member| {
            let member = &self.objects[member];
            member.visit != visit
                && (member.stage == Stage::Live || !self.faults.has(Fault::ExtractIgnoresDying))
        });
        (!entered || self.faults.has(Fault::ExtractIgnoresEntryPoint))
            && rest.all(|member| edges_into_part(member) == 0)
    }

    fn split_off(&mut self, source: Id, moved: &[Id]) {
        let target = self.new_region(self.regions[source].kind);
        let (mut stack_holders, mut dying) = (0, 0);
        for &object in moved {
            self.remove_candidate(source, object);
            self.leave(source, object);
            self.join(target, object);
            if object == moved[0] || !self.faults.has(Fault::ExtractCountsRootOnly) {
                stack_holders += self.objects[object].stack_holders;
            }
            dying += i32::from(self.objects[object].stage != Stage::Live);
        }
        for &object in moved {
            for position in 0..self.objects[object].fields.len() {
                let value = self.objects[object].fields[position];
                if let Some(child) = self.region_of(value).filter(|&child| child != target)
                    && !(is_reference(value)
                        && self.faults.has(Fault::ExtractLeavesReferencedChild))
                {
                    self.set_parent(child, Some(Parent::Region(target)));
                }
            }
        }
        self.regions[target].stack_rc = stack_holders;
        self.regions[source].stack_rc -= stack_holders;
        self.add_busy(target, stack_holders + dying);
        if !self.faults.has(Fault::ExtractLeavesSourceBusy) {
            self.add_busy(source, -stack_holders - dying);
        }
        if !self.faults.has(Fault::ExtractLeavesHusk) {
            self.doom(source);
        }
    }
}
