//! Cowns and the behaviours that wait for them.
//!
//! A behaviour counts what blocks it. A cown looks only at the head of its queue, and only when
//! that or its occupancy changes, so nothing ever looks through the waiting behaviours.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::{Heap, Queues};
use crate::fast::slab::Id;
use crate::fast::value::{Parent, Value};
use crate::faults::Fault;

/// Writing sorts first, so it wins when a behaviour names a cown twice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    Write,
    Read,
}

#[derive(Clone, Default)]
pub struct Cown {
    /// The body and the birth of the behaviour whose result it is.
    pub body: u32,
    pub birth: u32,
    pub value: Value,
    pub queue: VecDeque<(Id, Access)>,
    pub readers: i32,
    pub writers: i32,
    pub rc: i32,
    /// Whether the head of the queue has been told that it may have this cown.
    pub granted: bool,
}

#[derive(Clone, Default)]
pub struct Behaviour {
    pub birth: u32,
    /// The compiled body.
    pub body: u32,
    /// The cowns named for reading, then those named for writing, then the captures.
    pub arguments: SmallVec<[Value; 4]>,
    /// Each cown that it names, once, and then its result.
    pub claims: SmallVec<[(Id, Access); 4]>,
    pub result: Id,
    pub started: bool,
    pub queues: Queues,
    /// Cowns not yet granted, and captured regions that are busy.
    pub blockers: i32,
}

impl Heap {
    /// Queues a behaviour, moving `arguments` into it off the stack. Returns its result cown.
    /// The first `reads` arguments are cowns to read and the next `writes` are cowns to write.
    pub fn schedule(
        &mut self,
        body: u32,
        arguments: &[Value],
        (reads, writes): (usize, usize),
    ) -> Id {
        let birth = self.births.behaviours;
        self.births.behaviours += 1;
        let result = self.new_cown(body, birth);
        let (named, captures) = arguments.split_at(reads + writes);
        let mut claims = self.claims(named, reads);
        claims.push((result, Access::Write));

        let id = self.behaviours.claim();
        let behaviour = &mut self.behaviours[id];
        behaviour.birth = birth;
        behaviour.body = body;
        behaviour.arguments = SmallVec::from_slice(arguments);
        behaviour.result = result;
        behaviour.started = false;
        behaviour.blockers = claims.len() as i32;
        for &capture in captures {
            self.add_parent(Parent::Behaviour(id), capture);
            self.stack_dec(capture);
        }
        for &(cown, access) in &claims {
            let queue = &mut self.cowns[cown].queue;
            let jumps = queue.len() >= 4 && self.faults.has(Fault::LongQueueLosesOrder);
            let end = if self.faults.has(Fault::CownQueueWrapsAt32) {
                queue.len() % 32
            } else {
                queue.len()
            };
            queue.insert(end.saturating_sub(usize::from(jumps)), (id, access));
            self.offer(cown);
        }
        self.behaviours[id].claims = claims;
        result
    }

    fn new_cown(&mut self, body: u32, birth: u32) -> Id {
        let id = self.cowns.claim();
        let cown = &mut self.cowns[id];
        cown.body = body;
        cown.birth = birth;
        if !self.faults.has(Fault::ReusedCownKeepsContent) {
            cown.value = Value::NONE;
        }
        cown.queue.clear();
        (cown.readers, cown.writers, cown.granted) = (0, 0, false);
        cown.rc = if birth > 0 && self.faults.has(Fault::ResultCownCountedTwice) { 3 } else { 2 };
        id
    }

    /// One claim for each distinct cown, which keeps one of the counts that named it.
    fn claims(&mut self, named: &[Value], reads: usize) -> SmallVec<[(Id, Access); 4]> {
        let claim = |(position, &value): (usize, &Value)| match value {
            Value::Cown(cown) if position < reads => Some((cown, Access::Read)),
            Value::Cown(cown) => Some((cown, Access::Write)),
            _ => None,
        };
        let mut claims: SmallVec<[(Id, Access); 4]> =
            named.iter().enumerate().filter_map(claim).collect();
        if !self.faults.has(Fault::ReadWinsOverWrite) {
            claims.sort_unstable();
        }
        claims.dedup_by(|later, earlier| {
            let repeated = later.0 == earlier.0 && !self.faults.has(Fault::WhenQueuesPerName);
            if repeated && !self.faults.has(Fault::WhenKeepsSurplusCount) {
                self.cowns[later.0].rc -= 1;
            }
            repeated
        });
        claims
    }

    /// Grants the cown to the head of its queue, if that may now have it.
    fn offer(&mut self, id: Id) {
        let cown = &mut self.cowns[id];
        let Some(&(head, access)) = cown.queue.front() else { return };
        let admitted = match access {
            Access::Read => cown.readers < 3 || !self.faults.has(Fault::FourthReaderWaits),
            Access::Write => {
                cown.readers <= i32::from(self.faults.has(Fault::WriterJoinsLastReader))
            }
        };
        if !cown.granted && cown.writers == 0 && admitted {
            cown.granted = true;
            self.add_blockers(head, -1);
        }
    }

    pub(super) fn add_blockers(&mut self, id: Id, change: i32) {
        let behaviour = &mut self.behaviours[id];
        let was_ready = behaviour.blockers == 0;
        behaviour.blockers += change;
        if behaviour.blockers == 0 {
            self.runnable.insert(behaviour.birth, id);
        } else if was_ready {
            self.runnable.remove(&behaviour.birth);
        }
    }

    /// Takes the acting behaviour's cowns, and turns its arguments into the values of variables.
    pub fn start(&mut self, (reads, writes): (usize, usize)) -> SmallVec<[Value; 4]> {
        let id = self.actor;
        self.behaviours[id].started = true;
        for position in 0..self.behaviours[id].claims.len() {
            let (cown, access) = self.behaviours[id].claims[position];
            self.acquire(cown, access);
        }
        let mut arguments = std::mem::take(&mut self.behaviours[id].arguments);
        for (position, argument) in arguments.iter_mut().enumerate() {
            match *argument {
                Value::Cown(cown) if position < reads => {
                    *argument = self.cowns[cown].value;
                    self.stack_inc(*argument);
                    if !self.faults.has(Fault::ReadSkipsInc) {
                        self.inc(*argument);
                    }
                }
                Value::Cown(cown) if position < reads + writes => *argument = Value::Content(cown),
                capture => {
                    self.remove_parent(Parent::Behaviour(id), capture);
                    self.stack_inc(capture);
                }
            }
        }
        arguments
    }

    fn acquire(&mut self, id: Id, access: Access) {
        let cown = &mut self.cowns[id];
        cown.queue.pop_front();
        cown.granted = false;
        if access == Access::Write {
            cown.writers += 1;
            return;
        }
        cown.readers += 1;
        if cown.readers == 1 {
            self.set_readonly(id, true);
        }
        if !self.faults.has(Fault::ReaderWakesNoReader) {
            self.offer(id);
        }
    }

    /// Gives up the acting thread's cowns.
    pub fn release_cowns(&mut self) {
        let claims = std::mem::take(&mut self.behaviours[self.actor].claims);
        for &(id, access) in claims.iter().take(self.capacity(Fault::NinthClaimIsKept, 8)) {
            let cown = &mut self.cowns[id];
            if access == Access::Write {
                cown.writers -= 1;
            } else {
                cown.readers -= 1;
                if cown.readers == 0 || self.faults.has(Fault::FirstReaderOutUnmarks) {
                    self.set_readonly(id, false);
                }
            }
            self.offer(id);
            self.dec_cown(id);
        }
    }

    /// Removes the acting thread.
    pub fn retire(&mut self) {
        let behaviour = &mut self.behaviours[self.actor];
        self.runnable.remove(&behaviour.birth);
        if !behaviour.queues.is_drained() {
            behaviour.queues = Queues::default();
        }
        self.behaviours.free(self.actor);
    }

    fn set_readonly(&mut self, cown: Id, readonly: bool) {
        let Some(root) = self.region_of(self.cowns[cown].value) else { return };
        let regions = self.subtree(root, Fault::ReadonlyStopsAtThreeLevels);
        for &region in &regions {
            if readonly || region == root || !self.faults.has(Fault::UnmarkRootOnly) {
                self.regions[region].readonly = readonly;
            }
        }
        self.recycle(regions);
    }

    /// Loops, since a freed cown may hold the last count of another, and so on without limit.
    pub(super) fn dec_cown(&mut self, mut cown: Id) {
        for _ in 0..self.capacity(Fault::CownChainOfTwelve, 12) {
            self.cowns[cown].rc -= 1;
            if self.cowns[cown].rc != 0 {
                return;
            }
            self.cowns.free(cown);
            match self.cowns[cown].value {
                _ if self.faults.has(Fault::FreedCownKeepsContent) => return,
                Value::Cown(_) if self.faults.has(Fault::FreedCownKeepsInnerCown) => return,
                Value::Cown(inner) => cown = inner,
                content => {
                    self.remove_parent(Parent::Cown(cown), content);
                    if let Some(region) = self.region_of(content) {
                        self.doom(region);
                    }
                    return self.dec(content);
                }
            }
        }
    }
}
