//! The machine's state, in the terms that both machines are observed in.

use twinstep_core::{Snapshot, Symbol};

use super::code::{Code, Continuation, Origin};
use super::heap::{Access, Behaviour, Heap};
use super::slab::Id;
use super::thread::{Caller, Frame};
use super::value::{Location, Parent, Value};
use super::{FastMachine, Halt};
use crate::observe::{self, Member, Observer, Shown};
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

impl FastMachine {
    pub(super) fn describe(&self, snapshot: &mut Snapshot) {
        let mut observer = Observer::new(snapshot);
        let stuck = match self.status.halt {
            Some(Halt::Stuck { line }) => Some(line),
            _ => None,
        };
        observer.root(observe::Root {
            result: self.result,
            condition: self.status.main_condition,
            stuck,
        });
        for (id, behaviour) in self.heap.behaviours.iter() {
            observer.member(if behaviour.started { Member::Thread } else { Member::Behavior }, id);
        }
        for (id, behaviour) in self.heap.behaviours.iter() {
            if behaviour.started {
                self.describe_thread(&mut observer, id, behaviour);
                self.describe_frames(&mut observer, id, behaviour.birth);
            } else {
                self.describe_waiting(&mut observer, id, behaviour);
            }
        }
        self.describe_objects(&mut observer);
        self.describe_regions(&mut observer);
        self.describe_cowns(&mut observer);
        observer.finish();
    }

    fn describe_thread(&self, observer: &mut Observer<'_>, id: Id, behaviour: &Behaviour) {
        let thread = &self.threads[id as usize];
        observer.thread(observe::Thread {
            id,
            number: behaviour.birth,
            frames: thread.frames.len() as u32,
            continuation: self.continuation(thread.next, thread.frames.last()),
            result: (!thread.released_cowns).then_some(behaviour.result),
        });
        for &(cown, access) in behaviour.claims.iter().filter(|(cown, _)| *cown != behaviour.result)
        {
            observer
                .member(if access == Access::Read { Member::Read } else { Member::Write }, cown);
        }
        let queues = &behaviour.queues;
        queues.objects.values().for_each(|&object| observer.member(Member::PreFinal, object));
        queues
            .finalized_objects
            .iter()
            .for_each(|&object| observer.member(Member::PostFinal, object));
        queues.regions.values().for_each(|&region| observer.member(Member::PreFinalRegion, region));
        queues
            .finalized_regions
            .iter()
            .for_each(|&region| observer.member(Member::PostFinalRegion, region));
    }

    fn describe_frames(&self, observer: &mut Observer<'_>, id: Id, number: u32) {
        let thread = &self.threads[id as usize];
        let mut below: Option<&Frame> = None;
        for (depth, frame) in (0..).zip(&thread.frames) {
            let body = self.code.body(frame.body);
            observer.frame(observe::Frame {
                thread: id,
                thread_number: number,
                depth,
                function: match body.origin {
                    Origin::Function(name) if frame.caller != Caller::Scheduler => Some(name),
                    _ => None,
                },
                ret: match (frame.caller, below) {
                    (Caller::Call(slot), Some(below)) => {
                        Some(self.code.body(below.body).names[slot as usize])
                    }
                    _ => None,
                },
                finalizer: frame.caller == Caller::Finalization,
                condition: frame.condition,
                continuation: self.continuation(frame.resume, below),
            });
            for (&name, value) in body.names.iter().zip(&thread.slots[frame.first_slot..]) {
                if let Some(value) = value {
                    observer.slot(name, self.value(*value));
                }
            }
            below = Some(frame);
        }
    }

    fn describe_waiting(&self, observer: &mut Observer<'_>, id: Id, behaviour: &Behaviour) {
        let site = self.site(behaviour.body);
        observer.behavior(observe::Behavior {
            id,
            number: behaviour.birth,
            site,
            result: behaviour.result,
        });
        let body = self.code.body(behaviour.body);
        let (reads, writes) = body.cowns;
        for (position, (&value, &slot)) in
            behaviour.arguments.iter().zip(&body.parameters).enumerate()
        {
            match value {
                Value::Cown(cown) if position < reads => observer.member(Member::NamedRead, cown),
                Value::Cown(cown) if position < reads + writes => {
                    observer.member(Member::NamedWrite, cown)
                }
                capture => observer.slot(body.names[slot as usize], self.value(capture)),
            }
        }
    }

    fn describe_objects(&self, observer: &mut Observer<'_>) {
        for (id, object) in self.heap.objects.iter() {
            let class = self.code.class(object.class);
            let (location, counted) = match object.location {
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
                number: object.birth,
                type_id: class.name,
                location,
                rc: counted.then_some(object.rc.into()),
                finalized: object.finalizer_runs,
            });
            for (field, &value) in class.fields.iter().zip(&object.fields) {
                observer.slot(field.name, self.value(value));
            }
        }
    }

    fn describe_regions(&self, observer: &mut Observer<'_>) {
        for (id, region) in self.heap.regions.iter() {
            observer.region(observe::Region {
                id,
                number: region.birth,
                region_type: region.kind,
                parent: match region.parent {
                    None => observe::Parent::None,
                    Some(Parent::Region(parent)) => observe::Parent::Region(parent),
                    Some(Parent::Cown(cown)) => observe::Parent::Cown(cown),
                    Some(Parent::Behaviour(behaviour)) => observe::Parent::Behavior(behaviour),
                },
                stack_rc: region.stack_rc.into(),
                readonly: region.readonly,
            });
        }
    }

    fn describe_cowns(&self, observer: &mut Observer<'_>) {
        for (id, cown) in self.heap.cowns.iter() {
            observer.cown(observe::Cown {
                id,
                number: cown.birth,
                site: self.site(cown.body),
                content: self.value(cown.value),
                read: cown.readers.into(),
                write: cown.writers.into(),
                rc: cown.rc.into(),
            });
            cown.queue
                .iter()
                .for_each(|&(behaviour, _)| observer.member(Member::Queued, behaviour));
        }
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
            (Continuation::Exit(exit), Some(frame)) => {
                let name = |slot| self.code.body(frame.body).names[slot as usize];
                let (drop, variable) = (exit.drop.map(name), name(exit.result));
                observe::Continuation::Return { drop, throw: exit.throw, variable, line: exit.line }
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
