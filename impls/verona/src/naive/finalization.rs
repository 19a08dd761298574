//! "Finalization", lines 1123-1175. The move names the `ι` or `ρ` that a rule takes from a queue.

use std::collections::BTreeSet;

use super::state::{ObjectId, RegionId, Ret, Value};
use super::{Defined, Fired, Naive, Unmet, march31, require};
use crate::errata::Erratum;
use crate::observe::{self, rule};
use crate::syntax::{FINAL, Function};

impl<'p> Naive<'p> {
    /// `region_fields`, lines 1129-1135.
    fn region_fields(&mut self, object: ObjectId) -> Defined {
        let own = self.region_of(Value::Object(object));
        let held = self.fields(object).into_iter().filter(|field| field.object().is_ok());
        let regions: BTreeSet<_> = held.filter_map(|field| self.region_of(field)).collect();
        for child in regions.into_iter().filter(|&child| Some(child) != own) {
            self.region_mut(child)?.parent = None;
            self.queue_if_unheld(child)?;
        }
        Ok(())
    }

    /// `[finalize true]`, lines 1137-1149.
    pub(super) fn finalize_true(&mut self, object: ObjectId) -> Fired {
        let finalizer = self.finalizer(object).ok_or(Unmet)?;
        if self.as_written(Erratum::ChildrenCutEarly) {
            self.region_fields(object)?;
        }
        self.move_to_post_final(object);
        self.enter_finalizer(object, finalizer)?;
        Ok(rule::FINALIZE_TRUE)
    }

    /// `[finalize false]`, lines 1151-1157.
    pub(super) fn finalize_false(&mut self, object: ObjectId) -> Fired {
        require(self.lacks_finalizer(object))?;
        if self.as_written(Erratum::ChildrenCutEarly) {
            self.region_fields(object)?;
        }
        self.move_to_post_final(object);
        Ok(rule::FINALIZE_FALSE)
    }

    /// `[collect object]`, lines 1159-1162.
    fn collect_object(&mut self, object: ObjectId) -> Fired {
        require(self.thread().pre_final.is_empty())?;
        require(self.thread().post_final.contains(&object))?;
        self.release_fields(object)?;
        self.thread_mut().post_final.remove(&object);
        self.remove_objects(&BTreeSet::from([object]));
        Ok(rule::COLLECT)
    }

    /// `[finalize region]`, lines 1164-1168.
    pub(super) fn finalize_region(&mut self, region: RegionId) -> Fired {
        require(self.thread().pre_final.is_empty())?;
        require(self.thread().pre_final_r.contains(&region))?;
        let mut members = self.members(region);
        if !self.as_written(Erratum::RegionRefinalizes) {
            members.retain(|&member| !self.is_queued(member));
        }
        self.thread_mut().pre_final = members;
        self.thread_mut().pre_final_r.remove(&region);
        self.thread_mut().post_final_r.insert(region);
        Ok(rule::FINALIZE_REGION)
    }

    /// `[collect region]`, lines 1170-1173.
    fn collect_region(&mut self, region: RegionId) -> Fired {
        require(self.thread().pre_final.is_empty())?;
        require(self.thread_mut().post_final_r.remove(&region))?;
        self.remove_regions(&BTreeSet::from([region]));
        Ok(rule::COLLECT)
    }

    /// The repair of `collect-piecemeal`: both rules at once, for all that is finalized. As written,
    /// `choice` counts through the regions and then the objects.
    pub(super) fn collect(&mut self, choice: usize) -> Fired {
        let objects = self.thread().post_final.clone();
        let regions = self.thread().post_final_r.clone();
        if self.as_written(Erratum::CollectPiecemeal) {
            return match regions.iter().nth(choice) {
                Some(&region) => self.collect_region(region),
                None => {
                    self.collect_object(*objects.iter().nth(choice - regions.len()).ok_or(Unmet)?)
                }
            };
        }
        objects.iter().try_for_each(|&object| self.release_fields(object))?;
        self.remove_objects(&objects);
        self.remove_regions(&regions);
        self.thread_mut().post_final.clear();
        self.thread_mut().post_final_r.clear();
        Ok(rule::COLLECT)
    }

    /// The repairs of `children-cut-early` and `fields-never-released`: a collected object lets go
    /// of its child regions, and counts its fields off.
    fn release_fields(&mut self, object: ObjectId) -> Defined {
        let holder = self.metadata(object)?.location;
        for field in self.fields(object) {
            if !self.as_written(Erratum::ChildrenCutEarly) {
                self.unlink(holder, field)?;
            }
            if !self.as_written(Erratum::FieldsNeverReleased) {
                march31::release(self, object, field).unwrap_or_else(|| self.dec(field))?;
            }
        }
        Ok(())
    }

    /// A rule of the repair of `frame-objects-leak`. Frame objects bypass the queues, or a
    /// finalizer that makes one could never return.
    pub(super) fn finalize_local(&mut self, object: ObjectId) -> Fired {
        self.enter_finalizer(object, self.finalizer(object).ok_or(Unmet)?)?;
        Ok(rule::FINALIZE_LOCAL)
    }

    /// The `F` that meets the premises of lines 1138-1141.
    pub(super) fn finalizer(&self, object: ObjectId) -> Option<&'p Function> {
        let method = self.method(self.metadata(object).ok()?.type_id, FINAL)?;
        (self.typecheck_call(method, &[Value::Object(object)]) == Ok(true)).then_some(method)
    }

    /// The premises of lines 1152-1153.
    pub(super) fn lacks_finalizer(&self, object: ObjectId) -> bool {
        if self.as_written(Erratum::FinalizerBadSignature) {
            return self.metadata(object).is_ok_and(|it| self.method(it.type_id, FINAL).is_none());
        }
        self.finalizer(object).is_none()
    }

    /// Pushes the frame of lines 1142-1145. The start of a finalizer is also an output.
    fn enter_finalizer(&mut self, object: ObjectId, finalizer: &'p Function) -> Defined {
        if !self.as_written(Erratum::FinalizerArgUncounted) {
            self.region_stack_inc(Value::Object(object))?;
            self.inc(Value::Object(object))?;
        }
        self.metadata_mut(object)?.finalized += 1;
        self.output = Some(observe::finalizer_output(self.metadata(object)?.type_id, object.0));
        self.newframe(finalizer, Ret::Finalizer, vec![Value::Object(object)]);
        Ok(())
    }

    /// `χ[pre_final = ιs, post_final ∪= {ι}]`.
    fn move_to_post_final(&mut self, object: ObjectId) {
        for mut thread in self.heap.threads.values_mut() {
            thread.pre_final.remove(&object);
        }
        self.thread_mut().post_final.insert(object);
    }
}
