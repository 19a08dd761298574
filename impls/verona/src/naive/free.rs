//! "Free", lines 601-633. No rule of 04-08 calls it; `dec` of 03-31 does.

use std::collections::BTreeSet;

use super::state::{Location, ObjectId, Value};
use super::{Defined, Naive};

impl Naive<'_> {
    /// `free`, lines 607-610.
    pub(super) fn free(&mut self, object: ObjectId) -> Defined {
        for freed in self.free_fields(object)? {
            self.metadata_mut(freed)?.freed = true;
            self.queue_once(freed);
        }
        Ok(())
    }

    /// `free_fields`, lines 612-617. A list stands for the recursion, since a chain can be long.
    fn free_fields(&mut self, first: ObjectId) -> Defined<BTreeSet<ObjectId>> {
        let (mut freed, mut pending) = (BTreeSet::from([first]), vec![first]);
        while let Some(object) = pending.pop() {
            for field in self.fields(object) {
                pending.extend(self.free_field(&mut freed, object, field)?);
            }
        }
        Ok(freed)
    }

    /// `free_field`, lines 619-631. Gives the object whose fields are to be freed in turn.
    fn free_field(
        &mut self,
        freed: &mut BTreeSet<ObjectId>,
        object: ObjectId,
        field: Value,
    ) -> Defined<Option<ObjectId>> {
        let Some(target) = field.points_at() else { return Ok(None) };
        if freed.contains(&target) || !self.free_follows(object, field) {
            return Ok(None);
        }
        if self.metadata(target)?.rc == 1 {
            freed.insert(target);
            return Ok(Some(target));
        }
        if self.metadata(target)?.rc > 1 {
            self.metadata_mut(target)?.rc -= 1;
        }
        Ok(None)
    }

    /// `same_loc(χ, ι, ι′) ∨ (loc(χ, ι′) = Immutable)`.
    pub(super) fn free_follows(&self, object: ObjectId, field: Value) -> bool {
        self.same_loc(Value::Object(object), field) || self.loc(field) == Location::Immutable
    }
}
