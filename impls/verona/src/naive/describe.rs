//! The state in the terms of `observe`. Each record is taken apart whole, so that a new field does
//! not compile until it is written, or excused by a `_` with a reason.

use twinstep_core::track::{Parts, Touched};
use twinstep_core::{NodeId, Snapshot};

use super::state::{
    Behavior, BehaviorId, Bindings, Cown, CownId, Frame, FrameId, Heap, Location, Metadata,
    ObjectId, Region, RegionId, Ret, Target, Thread, ThreadId, Value,
};
use super::{Defined, Naive};
use crate::observe::{self, Member, Observer, Part, Shown, key};
use crate::syntax::{Primitive, RegionType};

fn observed(value: Value) -> observe::Value {
    match value {
        Value::Primitive(Primitive::Error(error), line) => observe::Value::Error(error, line),
        // Only an error ever shows its line.
        Value::Primitive(primitive, _) => observe::Value::Primitive(primitive),
        Value::Object(object) => observe::Value::Object(object.0),
        Value::Cown(cown) => observe::Value::Cown(cown.0),
        Value::Reference(Target::Object(object), field) => {
            observe::Value::FieldRef(object.0, field)
        }
        // Its field is always `final`.
        Value::Reference(Target::Cown(cown), _) => observe::Value::CownRef(cown.0),
    }
}

impl Naive<'_> {
    pub(super) fn shown(&self, value: Value) -> Defined<Shown> {
        Ok(match value {
            Value::Primitive(Primitive::Error(error), line) => Shown::Error(error, line),
            Value::Primitive(primitive, _) => Shown::Primitive(primitive),
            Value::Object(object) => Shown::Object(self.metadata(object)?.type_id),
            Value::Reference(_, field) => Shown::Reference(field),
            Value::Cown(_) => Shown::Cown,
        })
    }

    fn root(&self) -> observe::Root {
        let Self {
            // It has nodes of its own.
            heap: _,
            main_condition,
            stuck,
            // The same throughout a run.
            program: _,
            revision: _,
            switches: _,
            limits: _,
            // It follows from the sizes of the stacks and the heap.
            reached_limit: _,
            // Each step sets these before it reads them.
            actor: _,
            line: _,
            output: _,
            // It is no part of the run.
            reported: _,
        } = self;
        observe::Root { result: 0, condition: *main_condition, stuck: *stuck }
    }

    pub(super) fn describe_all(&self, out: &mut Observer) {
        // `born` only names what is yet to be made. `unseen` tells it where outputs show it.
        let Heap { data, metadata, regions, cowns, behaviors, threads, born: _ } = &self.heap;
        out.root(self.root());
        threads.keys().for_each(|thread| out.member(Member::Thread, thread.0));
        behaviors.keys().for_each(|behavior| out.member(Member::Behavior, behavior.0));
        for (&id, thread) in threads {
            describe_thread(id, thread, out);
            thread.stack.iter().for_each(|frame| describe_frame(frame, out));
        }
        for ((&id, metadata), fields) in metadata.iter().zip(data.values()) {
            self.describe_object(id, metadata, out);
            describe_slots(fields, out);
        }
        regions.iter().for_each(|(&id, region)| describe_region(id, region, out));
        cowns.iter().for_each(|(&id, cown)| describe_cown(id, cown, out));
        behaviors.iter().for_each(|(&id, behavior)| describe_behavior(id, behavior, out));
    }

    /// `None` if there is no such node.
    fn describe_part(&self, part: Part, out: &mut Observer) -> Option<()> {
        let heap = &self.heap;
        match part {
            Part::Root => out.root(self.root()),
            Part::Thread(id) => {
                describe_thread(ThreadId(id), heap.threads.get(&ThreadId(id))?, out)
            }
            Part::Frame { thread, depth } => {
                describe_frame(heap.threads.get(&ThreadId(thread))?.stack.get(depth as usize)?, out)
            }
            Part::Object(id) => {
                let fields = heap.data.get(&ObjectId(id))?;
                self.describe_object(ObjectId(id), heap.metadata.get(&ObjectId(id))?, out);
                describe_slots(fields, out);
            }
            Part::Region(id) => {
                describe_region(RegionId(id), heap.regions.get(&RegionId(id))?, out)
            }
            Part::Cown(id) => describe_cown(CownId(id), heap.cowns.get(&CownId(id))?, out),
            Part::Behavior(id) => {
                describe_behavior(BehaviorId(id), heap.behaviors.get(&BehaviorId(id))?, out)
            }
        }
        Some(())
    }

    fn describe_object(&self, ObjectId(id): ObjectId, metadata: &Metadata, out: &mut Observer) {
        let &Metadata { type_id, location, rc, finalized, freed } = metadata;
        let (location, is_counted) = match location {
            Location::Region(region) => (
                observe::Location::Region(region.0),
                self.region(region).is_ok_and(|region| region.region_type == RegionType::Rc),
            ),
            Location::Frame(FrameId { thread, depth }) => {
                (observe::Location::Frame { thread: thread.0, depth }, false)
            }
            _ => (observe::Location::Immutable, true),
        };
        // A count that is not kept is recomputed before it is next read.
        let rc = is_counted.then_some(rc);
        out.object(observe::Object { id, number: id, type_id, location, rc, finalized });
        out.as_written(key::FREED, freed.into());
    }
}

impl Parts for Naive<'_> {
    fn touched(&mut self, touched: &mut Touched) {
        let root = Some(self.root());
        if std::mem::replace(&mut self.reported, root) != root {
            touched.node(Part::Root.id());
        }
        let Heap { data, metadata, regions, cowns, behaviors, threads, born: _ } = &mut self.heap;
        data.report(touched, |touched, id, _| touched.aged(Part::Object(id.0).id()));
        metadata.report(touched, |touched, id, _| touched.aged(Part::Object(id.0).id()));
        regions.report(touched, |touched, id, _| touched.aged(Part::Region(id.0).id()));
        cowns.report(touched, |touched, id, _| touched.aged(Part::Cown(id.0).id()));
        behaviors.report(touched, |touched, id, _| touched.aged(Part::Behavior(id.0).id()));
        threads.report(touched, |touched, ThreadId(id), threads| {
            touched.aged(Part::Thread(id).id());
            let Some(thread) = threads.get(&ThreadId(id)) else { return };
            for depth in thread.stack.take_touched() {
                touched.node(Part::Frame { thread: id, depth: depth as u32 }.id());
            }
        });
    }

    fn describe(&mut self, id: NodeId, snapshot: &mut Snapshot) {
        self.describe_part(Part::of(id), &mut Observer::of_part(snapshot));
    }
}

fn describe_slots(slots: &Bindings, out: &mut Observer) {
    slots.iter().for_each(|(&name, &value)| out.slot(name, observed(value)));
}

fn describe_region(RegionId(id): RegionId, region: &Region, out: &mut Observer) {
    let &Region { region_type, parent, stack_rc, readonly } = region;
    let parent = match parent {
        Some(Location::Region(parent)) => observe::Parent::Region(parent.0),
        Some(Location::Cown(parent)) => observe::Parent::Cown(parent.0),
        Some(Location::Behavior(parent)) => observe::Parent::Behavior(parent.0),
        _ => observe::Parent::None,
    };
    out.region(observe::Region { id, number: id, region_type, parent, stack_rc, readonly });
}

fn describe_cown(CownId(id): CownId, cown: &Cown, out: &mut Observer) {
    // `site` determines `content_type`.
    let &Cown { content_type: _, content, ref queue, read, write, rc, site } = cown;
    out.cown(observe::Cown { id, number: id, site, content: observed(content), read, write, rc });
    queue.iter().for_each(|behavior| out.member(Member::Queued, behavior.0));
}

fn describe_behavior(BehaviorId(id): BehaviorId, behavior: &Behavior, out: &mut Observer) {
    // `site` determines `body`, and the names of the cowns.
    let Behavior { read, write, capture, body: _, result, site } = behavior;
    out.behavior(observe::Behavior { id, number: id, site: *site, result: result.0 });
    read.iter().for_each(|(_, cown)| out.member(Member::NamedRead, cown.0));
    write.iter().for_each(|(_, cown)| out.member(Member::NamedWrite, cown.0));
    describe_slots(capture, out);
}

fn describe_thread(ThreadId(id): ThreadId, thread: &Thread, out: &mut Observer) {
    let Thread {
        stack,
        cont,
        read,
        write,
        result,
        pre_final,
        post_final,
        pre_final_r,
        post_final_r,
    } = thread;
    let (frames, result) = (stack.len() as u32, result.map(|cown| cown.0));
    out.thread(observe::Thread { id, number: id, frames, continuation: cont.observed(), result });
    out.as_written(key::FINAL_DROPS, cont.final_drops());
    post_final.iter().for_each(|object| out.member(Member::PostFinal, object.0));
    post_final_r.iter().for_each(|region| out.member(Member::PostFinalRegion, region.0));
    pre_final.iter().for_each(|object| out.member(Member::PreFinal, object.0));
    pre_final_r.iter().for_each(|region| out.member(Member::PreFinalRegion, region.0));
    read.iter().for_each(|cown| out.member(Member::Read, cown.0));
    write.iter().for_each(|cown| out.member(Member::Write, cown.0));
}

fn describe_frame(frame: &Frame, out: &mut Observer) {
    // `function` determines `result_type`, or else the site of the thread's result cown does.
    let &Frame { id, ref vars, ret, result_type: _, ref cont, condition, function } = frame;
    let FrameId { thread: ThreadId(thread), depth } = id;
    let (ret, finalizer) = match ret {
        Ret::Variable(x) => (Some(x), false),
        Ret::ResultCown => (None, false),
        Ret::Finalizer => (None, true),
    };
    out.frame(observe::Frame {
        thread,
        thread_number: thread,
        depth,
        function,
        ret,
        finalizer,
        condition,
        continuation: cont.observed(),
    });
    out.as_written(key::FINAL_DROPS, cont.final_drops());
    describe_slots(vars, out);
}
