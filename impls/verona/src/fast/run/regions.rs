//! `merge`, `freeze` and `extract`, where the revisions differ most.

use super::{Evaluated, Rule, Run};
use crate::fast::code::Slot;
use crate::fast::slab::Id;
use crate::fast::value::{Parent, Value};
use crate::faults::Fault;
use crate::observe::rule;
use crate::syntax::{ErrorValue, Revision};

impl Run<'_> {
    fn is_older(&self) -> bool {
        self.code.revision == Revision::March31
    }

    /// The region that an operand of `new` or `merge` stands for. Only 03-31 takes a reference.
    pub(super) fn operand_region(&self, operand: Slot) -> Option<Id> {
        let value = self.thread.get(operand);
        let accepted = matches!(value, Value::Object(_)) || self.is_older();
        self.heap.open_region(value).filter(|_| accepted)
    }

    /// 04-08 moves `y` to the result or throws; 03-31 keeps it and answers with a Bool.
    fn conclude(
        &mut self,
        y: Slot,
        done: bool,
        [success, thrown, refused]: [Rule; 3],
    ) -> Evaluated {
        match (self.is_older(), done) {
            (true, _) => Ok((if done { success } else { refused }, Some(Value::from_bool(done)))),
            (false, true) => Ok((success, Some(self.thread.take(y)))),
            (false, false) => Err((thrown, ErrorValue::BadTarget)),
        }
    }

    pub(super) fn merge(&mut self, w: Slot, y: Slot) -> Evaluated {
        let regions =
            self.operand_region(w).zip(self.operand_region(y)).filter(|&(target, source)| {
                let free = match self.heap.regions[source].parent {
                    Some(Parent::Region(parent)) if parent == target => {
                        self.is_older() != self.faults.has(Fault::MergeChildAsOtherRevision)
                    }
                    parent => parent.is_none(),
                };
                free && self.heap.can_merge(target, source)
            });
        let mut success = rule::MERGE;
        if let Some((target, source)) = regions {
            if self.heap.regions[source].parent.is_some() {
                success = rule::MERGE_CHILD;
            }
            self.heap.merge(target, source);
            if self.faults.has(Fault::MergeAliases) {
                return Ok((rule::MERGE, Some(self.thread.get(y))));
            }
        }
        self.conclude(y, regions.is_some(), [success, rule::MERGE_BAD_TARGET, rule::MERGE_FALSE])
    }

    pub(super) fn freeze(&mut self, y: Slot) -> Evaluated {
        let region = match self.thread.get(y) {
            value @ Value::Object(_) if self.faults.has(Fault::FreezeAcceptsDying) => {
                self.heap.region_of(value)
            }
            value @ Value::Object(_) => self.heap.open_region(value),
            _ => None,
        };
        let any_parent = self.is_older() != self.faults.has(Fault::FreezeChildAsOtherRevision);
        let region =
            region.filter(|&region| any_parent || self.heap.regions[region].parent.is_none());
        let mut success = rule::FREEZE;
        if let Some(region) = region {
            if self.heap.regions[region].parent.is_some() {
                success = rule::FREEZE_PARENTED;
            }
            self.heap.freeze(region);
        }
        self.conclude(y, region.is_some(), [success, rule::FREEZE_BAD_TARGET, rule::FREEZE_FALSE])
    }

    pub(super) fn extract(&mut self, y: Slot) -> Evaluated {
        let value = self.thread.get(y);
        let (done, thrown) = match (value, self.heap.open_region(value)) {
            (Value::Object(root), Some(region)) => {
                (self.heap.extract(region, root), rule::EXTRACT_BLOCKED)
            }
            _ => (false, rule::EXTRACT_BAD_TARGET),
        };
        self.conclude(y, done, [rule::EXTRACT, thrown, rule::EXTRACT_FALSE])
    }
}
