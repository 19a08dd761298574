//! The state in the terms of `observe`.

use super::state::{CownId, Location, Ret, Target, Thread, ThreadId, Value};
use super::{Naive, Stuck};
use crate::observe::{self, Member, Observer, Shown};
use crate::syntax::{Primitive, RegionType};

fn observed(value: Value) -> observe::Value {
    match value {
        Value::Primitive(Primitive::Error(error), line) => observe::Value::Error(error, line),
        Value::Primitive(primitive, _) => observe::Value::Primitive(primitive),
        Value::Object(object) => observe::Value::Object(object.0),
        Value::Cown(cown) => observe::Value::Cown(cown.0),
        Value::Reference(Target::Object(object), field) => {
            observe::Value::FieldRef(object.0, field)
        }
        Value::Reference(Target::Cown(cown), _) => observe::Value::CownRef(cown.0),
    }
}

impl Naive<'_> {
    pub(super) fn shown(&self, value: Value) -> Result<Shown, Stuck> {
        Ok(match value {
            Value::Primitive(Primitive::Error(error), line) => Shown::Error(error, line),
            Value::Primitive(primitive, _) => Shown::Primitive(primitive),
            Value::Object(object) => Shown::Object(self.metadata(object)?.type_id),
            Value::Reference(_, field) => Shown::Reference(field),
            Value::Cown(_) => Shown::Cown,
        })
    }

    pub(super) fn describe(&self, out: &mut Observer) {
        out.root(observe::Root { result: 0, condition: self.main_condition, stuck: self.stuck });
        self.heap.threads.keys().for_each(|thread| out.member(Member::Thread, thread.0));
        self.heap.behaviors.keys().for_each(|behavior| out.member(Member::Behavior, behavior.0));
        self.heap.threads.iter().for_each(|(&id, thread)| describe_thread(id, thread, out));
        self.describe_objects(out);
        self.describe_regions(out);
        self.describe_scheduling(out);
    }

    fn describe_objects(&self, out: &mut Observer) {
        for ((id, metadata), fields) in self.heap.metadata.iter().zip(self.heap.data.values()) {
            let (location, counted) = match metadata.location {
                Location::Region(region) => (
                    observe::Location::Region(region.0),
                    self.region(region).is_ok_and(|region| region.region_type == RegionType::Rc),
                ),
                Location::Frame(id) => {
                    (observe::Location::Frame { thread: id.thread.0, depth: id.depth }, false)
                }
                _ => (observe::Location::Immutable, true),
            };
            let (type_id, rc, finalized) =
                (metadata.type_id, counted.then_some(metadata.rc), metadata.finalized);
            out.object(observe::Object {
                id: id.0,
                number: id.0,
                type_id,
                location,
                rc,
                finalized,
            });
            fields.iter().for_each(|(&name, &value)| out.slot(name, observed(value)));
        }
    }

    fn describe_regions(&self, out: &mut Observer) {
        for (id, region) in &self.heap.regions {
            let parent = match region.parent {
                Some(Location::Region(parent)) => observe::Parent::Region(parent.0),
                Some(Location::Cown(parent)) => observe::Parent::Cown(parent.0),
                Some(Location::Behavior(parent)) => observe::Parent::Behavior(parent.0),
                _ => observe::Parent::None,
            };
            let (region_type, stack_rc, readonly) =
                (region.region_type, region.stack_rc, region.readonly);
            out.region(observe::Region {
                id: id.0,
                number: id.0,
                region_type,
                parent,
                stack_rc,
                readonly,
            });
        }
    }

    fn describe_scheduling(&self, out: &mut Observer) {
        for (&CownId(id), cown) in &self.heap.cowns {
            let (site, content, read, write, rc) =
                (cown.site, observed(cown.content), cown.read, cown.write, cown.rc);
            out.cown(observe::Cown { id, number: id, site, content, read, write, rc });
            cown.queue.iter().for_each(|behavior| out.member(Member::Queued, behavior.0));
        }
        for (id, behavior) in &self.heap.behaviors {
            out.behavior(observe::Behavior {
                id: id.0,
                number: id.0,
                site: behavior.site,
                result: behavior.result.0,
            });
            behavior.read.iter().for_each(|(_, cown)| out.member(Member::NamedRead, cown.0));
            behavior.write.iter().for_each(|(_, cown)| out.member(Member::NamedWrite, cown.0));
            behavior.capture.iter().for_each(|(&name, &value)| out.slot(name, observed(value)));
        }
    }
}

fn describe_thread(ThreadId(id): ThreadId, thread: &Thread, out: &mut Observer) {
    out.thread(observe::Thread {
        id,
        number: id,
        frames: thread.stack.len() as u32,
        continuation: thread.cont.observed(),
        result: thread.result.map(|cown| cown.0),
    });
    thread.read.iter().for_each(|cown| out.member(Member::Read, cown.0));
    thread.write.iter().for_each(|cown| out.member(Member::Write, cown.0));
    thread.pre_final.iter().for_each(|object| out.member(Member::PreFinal, object.0));
    thread.post_final.iter().for_each(|object| out.member(Member::PostFinal, object.0));
    thread.pre_final_r.iter().for_each(|region| out.member(Member::PreFinalRegion, region.0));
    thread.post_final_r.iter().for_each(|region| out.member(Member::PostFinalRegion, region.0));
    for frame in &thread.stack {
        out.frame(observe::Frame {
            thread: id,
            thread_number: id,
            depth: frame.id.depth,
            function: frame.function,
            ret: if let Ret::Variable(x) = frame.ret { Some(x) } else { None },
            finalizer: frame.ret == Ret::Finalizer,
            condition: frame.condition,
            continuation: frame.cont.observed(),
        });
        frame.vars.iter().for_each(|(&name, &value)| out.slot(name, observed(value)));
    }
}
