//! "Region Type Change", lines 419-468.

use std::collections::BTreeSet;

use super::state::{Location, ObjectId, RegionId, Value};
use super::{Defined, Naive};
use crate::errata::Erratum;
use crate::syntax::RegionType;

impl Naive<'_> {
    /// `region_type_change`, lines 423-434.
    pub(super) fn region_type_change(&mut self, region: RegionId, to: RegionType) -> Defined {
        let from = std::mem::replace(&mut self.region_mut(region)?.region_type, to);
        if from != RegionType::Rc && to == RegionType::Rc { self.calc_rc(region) } else { Ok(()) }
    }

    /// `calc_rc`, lines 436-443.
    fn calc_rc(&mut self, region: RegionId) -> Defined {
        for object in self.members(region) {
            let only = BTreeSet::from([object]);
            let rc = if self.as_written(Erratum::RecountMissesHolders) {
                self.calc_stack_rc(&only) + self.calc_heap_rc(region, object)
            } else {
                self.holders_of(&only).count() as i64
            };
            self.metadata_mut(object)?.rc = rc;
            if rc == 0 && !self.as_written(Erratum::RecountZeroLeaks) {
                self.queue_once(object);
            }
        }
        Ok(())
    }

    /// `calc_stack_rc`, lines 445-451.
    pub(super) fn calc_stack_rc(&self, objects: &BTreeSet<ObjectId>) -> i64 {
        let values = self.thread().stack.iter().flat_map(|frame| frame.vars.values());
        values.filter(|value| value.object().is_ok_and(|held| objects.contains(&held))).count()
            as i64
    }

    /// `calc_heap_rc(χ, ι)`, lines 454-457, where `ρ = loc(χ, ι)`.
    fn calc_heap_rc(&self, region: RegionId, object: ObjectId) -> i64 {
        self.calc_heap_rc_in(Some(Location::Region(region)), object)
            + self.calc_heap_rc_in(self.parent(region), object)
    }

    /// `calc_heap_rc(χ, ρ, ι)`, lines 459-466.
    pub(super) fn calc_heap_rc_in(&self, holder: Option<Location>, object: ObjectId) -> i64 {
        let Some(Location::Region(region)) = holder else { return 0 };
        let fields = self.members(region).into_iter().flat_map(|member| self.fields(member));
        fields.filter_map(Value::points_at).filter(|&target| target == object).count() as i64
    }
}
