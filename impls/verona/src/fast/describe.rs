//! The machine's state, in the terms that both machines are observed in. Each record is taken apart
//! whole, so that a new field does not compile until it is written, or excused by a `_`.

use twinstep_core::track::{Parts, Touched};
use twinstep_core::{NodeId, Snapshot, Symbol};

use super::code::{Code, Continuation, Exit, Origin};
use super::heap::{Access, Behaviour, Cown, Heap, Object, Queues, Region};
use super::slab::Id;
use super::thread::{Caller, Frame, Thread};
use super::value::{Location, Parent, Value};
use super::{FastMachine, Halt, Status};
use crate::observe::{self, Member, Observer, Part, Shown};
use crate::syntax::{FINAL, RegionType};

pub fn shown(code: &Code, heap: &Heap, value: Value) -> Shown {
    match value {
        Value::Primitive(constant) => Shown::Primitive(code.constants[constant as usize]),
        Value::Error(error, line) => Shown::Error(error, line),
        Value::Object(object) => Shown::Object(code.class(heap.objects[object].class).name),
        Value::Field(object, position) => {
            Shown::Reference(field_name(code, heap, object, position))
        }
        Value::Content(_) => Shown::Reference(FINAL),
        Value::Cown(_) => Shown::Cown,
    }
}

fn field_name(code: &Code, heap: &Heap, object: Id, position: u32) -> Symbol {
    code.class(heap.objects[object].class).fields[position as usize].name
}

#[inline]
fn describe_region(observer: &mut Observer<'_>, id: Id, region: &Region) {
    let &Region {
        kind,
        birth,
        parent,
        stack_rc,
        readonly,
        // Which queue has it.
        stage: _,
        // A count over, and indexes of, what is located in it or has it as parent.
        busy: _,
        members: _,
        children: _,
        siblings: _,
        candidates: _,
    } = region;
    let parent = match parent {
        None => observe::Parent::None,
        Some(Parent::Region(parent)) => observe::Parent::Region(parent),
        Some(Parent::Cown(cown)) => observe::Parent::Cown(cown),
        Some(Parent::Behaviour(behaviour)) => observe::Parent::Behavior(behaviour),
    };
    let stack_rc = stack_rc.into();
    observer.region(observe::Region {
        id,
        number: birth,
        region_type: kind,
        parent,
        stack_rc,
        readonly,
    });
}

impl Parts for FastMachine {
    fn touched(&mut self, touched: &mut Touched) {
        let root = Some(self.root());
        if std::mem::replace(&mut self.reported, root) != root {
            touched.node(Part::Root.id());
        }
        let Heap { objects, regions, cowns, behaviours, .. } = &mut self.heap;
        objects.report(touched, |touched, id| touched.aged(Part::Object(id).id()));
        regions.report(touched, |touched, id| touched.aged(Part::Region(id).id()));
        cowns.report(touched, |touched, id| touched.aged(Part::Cown(id).id()));
        behaviours.report(touched, |touched, id| {
            touched.aged(Part::Behavior(id).id());
            touched.aged(Part::Thread(id).id());
        });
        self.threads.report(touched, |touched, id, Thread { frames, slots, .. }| {
            let (thread, mut depths, slots) =
                (id as Id, frames.take_touched(), slots.take_touched());
            touched.aged(Part::Thread(thread).id());
            if !slots.is_empty() {
                let holder = frames.iter().rposition(|frame| frame.first_slot <= slots.start);
                depths.start = depths.start.min(holder.unwrap_or(0));
            }
            depths.for_each(|depth| touched.node(Part::Frame { thread, depth: depth as u32 }.id()));
        });
    }

    fn describe(&mut self, id: NodeId, snapshot: &mut Snapshot) {
        self.describe_part(&mut Observer::of_part(snapshot), Part::of(id));
    }
}

impl FastMachine {
    fn root(&self) -> observe::Root {
        // `code` and `limits` never change, `caches` only save time, and `threads` is described
        // with each behaviour that has started. `reported` is no part of the run.
        let Self {
            heap: _,
            result,
            status,
            code: _,
            limits: _,
            caches: _,
            threads: _,
            reported: _,
        } = self;
        let &Status { main_condition, halt } = status;
        let stuck = match halt {
            Some(Halt::Stuck { line }) => Some(line),
            // A limit follows from the sizes of the stacks and the heap.
            Some(Halt::Limit(_)) | None => None,
        };
        observe::Root { result: *result, condition: main_condition, stuck }
    }

    pub(super) fn describe_all(&self, snapshot: &mut Snapshot) {
        let Heap {
            objects,
            regions,
            cowns,
            behaviours,
            // Indexes of the above.
            runnable: _,
            regions_by_birth: _,
            // It only names what is yet to be made. `unseen` tells it where outputs show it.
            births: _,
            // The same throughout a run.
            faults: _,
            // Scratch of one step.
            actor: _,
            visits: _,
            spare_lists: _,
        } = &self.heap;
        let mut observer = Observer::new(snapshot);
        observer.root(self.root());
        for (id, behaviour) in behaviours.iter() {
            observer.member(if behaviour.started { Member::Thread } else { Member::Behavior }, id);
        }
        for (id, behaviour) in behaviours.iter() {
            self.describe_behaviour(&mut observer, id, behaviour);
            let frames = if behaviour.started { self.threads[id as usize].frames.len() } else { 0 };
            for depth in 0..frames {
                self.describe_frame(&mut observer, (id, behaviour.birth), depth);
            }
        }
        objects.iter().for_each(|(id, object)| self.describe_object(&mut observer, id, object));
        regions.iter().for_each(|(id, region)| describe_region(&mut observer, id, region));
        cowns.iter().for_each(|(id, cown)| self.describe_cown(&mut observer, id, cown));
        observer.finish();
    }

    /// `None` if there is no such node.
    fn describe_part(&self, observer: &mut Observer<'_>, part: Part) -> Option<()> {
        let heap = &self.heap;
        let behaviour = |id, started| heap.behaviours.get(id).filter(|it| it.started == started);
        match part {
            Part::Root => observer.root(self.root()),
            Part::Thread(id) => self.describe_behaviour(observer, id, behaviour(id, true)?),
            Part::Behavior(id) => self.describe_behaviour(observer, id, behaviour(id, false)?),
            Part::Frame { thread, depth } => {
                let number = behaviour(thread, true)?.birth;
                self.threads[thread as usize].frames.get(depth as usize)?;
                self.describe_frame(observer, (thread, number), depth as usize);
            }
            Part::Object(id) => self.describe_object(observer, id, heap.objects.get(id)?),
            Part::Region(id) => describe_region(observer, id, heap.regions.get(id)?),
            Part::Cown(id) => self.describe_cown(observer, id, heap.cowns.get(id)?),
        }
        Some(())
    }

    fn describe_behaviour(&self, observer: &mut Observer<'_>, id: Id, behaviour: &Behaviour) {
        // `blockers` is a count over the cowns and regions, which lockstep checks by its moves.
        let &Behaviour {
            birth,
            body,
            ref arguments,
            ref claims,
            result,
            started,
            ref queues,
            blockers: _,
        } = behaviour;
        if !started {
            observer.behavior(observe::Behavior {
                id,
                number: birth,
                site: self.site(body),
                result,
            });
            return self.describe_arguments(observer, body, arguments);
        }
        let Thread {
            frames,
            // They are written with each frame.
            slots: _,
            next,
            released_cowns,
            // Indexes of the frames, and of the objects that are located in them.
            locals: _,
            unfinalized: _,
            finalizers: _,
        } = &self.threads[id as usize];
        observer.thread(observe::Thread {
            id,
            number: birth,
            frames: frames.len() as u32,
            continuation: self.continuation(*next, frames.last()),
            result: (!released_cowns).then_some(result),
        });
        let Queues { objects, regions, finalized_objects, finalized_regions } = queues;
        finalized_objects.iter().for_each(|&object| observer.member(Member::PostFinal, object));
        finalized_regions.iter().for_each(|&it| observer.member(Member::PostFinalRegion, it));
        objects.values().for_each(|&object| observer.member(Member::PreFinal, object));
        regions.values().for_each(|&region| observer.member(Member::PreFinalRegion, region));
        for &(cown, access) in claims.iter().filter(|(cown, _)| *cown != result) {
            observer
                .member(if access == Access::Read { Member::Read } else { Member::Write }, cown);
        }
    }

    fn describe_frame(
        &self,
        observer: &mut Observer<'_>,
        (thread, thread_number): (Id, u32),
        depth: usize,
    ) {
        let Thread { frames, slots, .. } = &self.threads[thread as usize];
        let (frame, below) = (&frames[depth], frames[..depth].last());
        let &Frame {
            body,
            caller,
            condition,
            resume,
            first_slot,
            // Indexes of its objects and its slots.
            first_local: _,
            first_birth: _,
            bound: _,
            swept: _,
        } = frame;
        let body = self.code.body(body);
        observer.frame(observe::Frame {
            thread,
            thread_number,
            depth: depth as u32,
            function: match body.origin {
                Origin::Function(name) if caller != Caller::Scheduler => Some(name),
                _ => None,
            },
            ret: match (caller, below) {
                (Caller::Call(slot), Some(below)) => {
                    Some(self.code.body(below.body).names[slot as usize])
                }
                _ => None,
            },
            finalizer: caller == Caller::Finalization,
            condition,
            continuation: self.continuation(resume, below),
        });
        for (&name, value) in body.names.iter().zip(&slots[first_slot..]) {
            if let Some(value) = value {
                observer.slot(name, self.value(*value));
            }
        }
    }

    fn describe_arguments(&self, observer: &mut Observer<'_>, body: u32, arguments: &[Value]) {
        let body = self.code.body(body);
        let (reads, writes) = body.cowns;
        for (position, (&value, &slot)) in arguments.iter().zip(&body.parameters).enumerate() {
            match value {
                Value::Cown(cown) if position < reads => observer.member(Member::NamedRead, cown),
                Value::Cown(cown) if position < reads + writes => {
                    observer.member(Member::NamedWrite, cown)
                }
                capture => observer.slot(body.names[slot as usize], self.value(capture)),
            }
        }
    }

    #[inline]
    fn describe_object(&self, observer: &mut Observer<'_>, id: Id, object: &Object) {
        let &Object {
            class,
            birth,
            location,
            finalizer_runs,
            rc,
            ref fields,
            // Which queue has it.
            stage: _,
            // Counts over its holders.
            stack_holders: _,
            parent_holders: _,
            // Indexes and marks, which only save `gc` time.
            candidate: _,
            visit: _,
            links: _,
        } = object;
        let class = self.code.class(class);
        let (location, counted) = match location {
            Location::Immutable => (observe::Location::Immutable, true),
            Location::Region(region) => (
                observe::Location::Region(region),
                self.heap.regions[region].kind == RegionType::Rc,
            ),
            Location::Frame { thread, depth } => {
                (observe::Location::Frame { thread, depth }, false)
            }
        };
        observer.object(observe::Object {
            id,
            number: birth,
            type_id: class.name,
            location,
            rc: counted.then_some(rc.into()),
            finalized: finalizer_runs,
        });
        for (field, &value) in class.fields.iter().zip(fields) {
            observer.slot(field.name, self.value(value));
        }
    }

    fn describe_cown(&self, observer: &mut Observer<'_>, id: Id, cown: &Cown) {
        // `granted` follows from the queue, the readers and the writers.
        let &Cown { body, birth, value, ref queue, readers, writers, rc, granted: _ } = cown;
        observer.cown(observe::Cown {
            id,
            number: birth,
            site: self.site(body),
            content: self.value(value),
            read: readers.into(),
            write: writers.into(),
            rc: rc.into(),
        });
        // The behaviour says how it names the cown.
        queue.iter().for_each(|&(behaviour, _)| observer.member(Member::Queued, behaviour));
    }

    fn site(&self, body: u32) -> Option<u32> {
        match self.code.body(body).origin {
            Origin::When(id) => Some(id),
            Origin::Function(_) => None,
        }
    }

    /// `frame` is the one that it runs in, which names its slots.
    fn continuation(
        &self,
        continuation: Continuation,
        frame: Option<&Frame>,
    ) -> observe::Continuation {
        match (continuation, frame) {
            (Continuation::At(id), _) => observe::Continuation::Next(id),
            (Continuation::Exit(Exit { drop, throw, result, line }), Some(frame)) => {
                let name = |slot| self.code.body(frame.body).names[slot as usize];
                let (drop, variable) = (drop.map(name), name(result));
                observe::Continuation::Return { drop, throw, variable, line }
            }
            _ => observe::Continuation::Empty,
        }
    }

    fn value(&self, value: Value) -> observe::Value {
        match value {
            Value::Primitive(constant) => {
                observe::Value::Primitive(self.code.constants[constant as usize])
            }
            Value::Error(error, line) => observe::Value::Error(error, line),
            Value::Object(object) => observe::Value::Object(object),
            Value::Field(object, position) => observe::Value::FieldRef(
                object,
                field_name(&self.code, &self.heap, object, position),
            ),
            Value::Cown(cown) => observe::Value::Cown(cown),
            Value::Content(cown) => observe::Value::CownRef(cown),
        }
    }
}
