//! Writes the snapshot layout.

use smallvec::SmallVec;
use twinstep_core::snapshot::NodeWriter;
use twinstep_core::{NodeId, Snapshot, Symbol};

use super::{
    Behavior, Continuation, Cown, Frame, Location, Member, Object, Parent, Part, Region, Root,
    Thread, Value, key, kind,
};
use crate::syntax::{Condition, FINAL, Primitive, PrimitiveType, RegionType};

#[inline]
fn frame_id(thread: u32, depth: u32) -> NodeId {
    Part::Frame { thread, depth }.id()
}

/// The target and field of each `ref` node, which can only be written once its holder is complete.
type References = SmallVec<[(NodeId, Symbol); 16]>;

/// Writes a value through `attr` or `slot`, which take a different Rust type for each form.
macro_rules! write_value {
    ($node:ident.$add:ident, $key:expr, $value:expr, $observer:ident) => {
        match $value {
            Value::Object(id) => $node.$add($key, Part::Object(id).id()),
            Value::Cown(id) => $node.$add($key, Part::Cown(id).id()),
            Value::FieldRef(id, field) if $observer.is_part => {
                $node.$add($key, field).$add($key, Part::Object(id).id())
            }
            Value::CownRef(id) if $observer.is_part => {
                $node.$add($key, FINAL).$add($key, Part::Cown(id).id())
            }
            Value::FieldRef(id, field) => {
                $node.$add($key, reference(&mut $observer.references, Part::Object(id).id(), field))
            }
            Value::CownRef(id) => {
                $node.$add($key, reference(&mut $observer.references, Part::Cown(id).id(), FINAL))
            }
            Value::Primitive(Primitive::None) => $node.$add($key, const { Symbol::short("None") }),
            Value::Primitive(Primitive::Bool(value)) => $node.$add($key, value),
            Value::Primitive(Primitive::Number(PrimitiveType::I64, bits)) => $node.$add($key, bits),
            Value::Primitive(primitive) => $node.$add($key, format_args!("{primitive}")),
            Value::Error(error, line) => {
                $node.$add($key, format_args!("{} from line {line}", error.text()))
            }
        }
    };
}

/// A machine calls one method for each node, in any order, followed by [`slot`](Self::slot) and
/// [`member`](Self::member) for what that node holds, and at last [`finish`](Self::finish).
pub struct Observer<'a> {
    snapshot: &'a mut Snapshot,
    references: References,
    is_part: bool,
}

impl<'a> Observer<'a> {
    pub fn new(snapshot: &'a mut Snapshot) -> Self {
        Self { snapshot, references: References::new(), is_part: false }
    }

    /// For one node alone, which needs no `finish`. A reference is then written in place, and a
    /// thread leads to its top frame and each frame to the one below, so that no node grows with
    /// the stack. The root need not list threads and behaviours, which their ages keep.
    #[inline]
    pub fn of_part(snapshot: &'a mut Snapshot) -> Self {
        Self { snapshot, references: References::new(), is_part: true }
    }

    pub fn root(&mut self, root: Root) {
        let Root { result, condition: main_condition, stuck } = root;
        let mut node = self.snapshot.root();
        condition(&mut node, main_condition);
        node.attr(key::RESULT, Part::Cown(result).id());
        if let Some(line) = stuck {
            node.attr(key::STUCK, line);
        }
    }

    #[inline]
    pub fn thread(&mut self, thread: Thread) {
        let Thread { id, number, frames, continuation: remaining, result } = thread;
        let mut node = self.snapshot.node(Part::Thread(id).id(), kind::THREAD);
        node.age(number.into());
        continuation(&mut node, remaining);
        node.attr(key::NUMBER, number);
        if let Some(result) = result {
            node.attr(key::RESULT, Part::Cown(result).id());
        }
        let first = if self.is_part { frames.saturating_sub(1) } else { 0 };
        for depth in first..frames {
            node.attr(key::STACK, frame_id(id, depth));
        }
    }

    #[inline(always)]
    pub fn frame(&mut self, frame: Frame) {
        let Frame {
            thread,
            thread_number,
            depth,
            function,
            ret,
            finalizer,
            condition: own_condition,
            continuation: remaining,
        } = frame;
        let mut node = self.snapshot.node(frame_id(thread, depth), kind::FRAME);
        if self.is_part {
            depth.checked_sub(1).map(|below| node.attr(key::BELOW, frame_id(thread, below)));
            node.attr(key::DEPTH, depth);
        } else {
            // This only names it in reports: the walk reaches it from its thread, which is older.
            node.age(u64::from(thread_number) * 100 + u64::from(depth.min(99)));
        }
        condition(&mut node, own_condition);
        if finalizer {
            node.attr(key::FINALIZER, true);
        }
        if let Some(function) = function {
            node.attr(key::FUNCTION, function);
        }
        continuation(&mut node, remaining);
        if self.is_part {
            node.attr(key::NUMBER, thread_number);
        }
        if let Some(ret) = ret {
            node.attr(key::RET, ret);
        }
    }

    #[inline(always)]
    pub fn object(&mut self, object: Object) {
        let Object { id, number, type_id, location, rc, finalized } = object;
        let mut node = self.snapshot.node(Part::Object(id).id(), kind::OBJECT);
        node.age(number.into());
        if finalized != 0 {
            node.attr(key::FINALIZED, finalized);
        }
        match location {
            Location::Immutable => &mut node,
            Location::Region(region) => node.attr(key::LOCATION, Part::Region(region).id()),
            Location::Frame { thread, depth } => node.attr(key::LOCATION, frame_id(thread, depth)),
        };
        if let Some(rc) = rc {
            node.attr(key::RC, rc);
        }
        node.attr(key::TYPE, type_id);
    }

    #[inline(always)]
    pub fn region(&mut self, region: Region) {
        let Region { id, number, region_type, parent, stack_rc, readonly } = region;
        let mut node = self.snapshot.node(Part::Region(id).id(), kind::REGION);
        node.age(number.into());
        match parent {
            Parent::None => &mut node,
            Parent::Region(parent) => node.attr(key::PARENT, Part::Region(parent).id()),
            Parent::Cown(parent) => node.attr(key::PARENT, Part::Cown(parent).id()),
            Parent::Behavior(parent) => node.attr(key::PARENT, Part::Behavior(parent).id()),
        };
        if readonly {
            node.attr(key::READONLY, true);
        }
        let region_type = match region_type {
            RegionType::Rc => const { Symbol::short("RegionRC") },
            RegionType::Gc => const { Symbol::short("RegionGC") },
            RegionType::Arena => const { Symbol::short("Arena") },
        };
        node.attr(key::STACK_RC, stack_rc).attr(key::TYPE, region_type);
    }

    #[inline(always)]
    pub fn cown(&mut self, cown: Cown) {
        let Cown { id, number, site, content, read, write, rc } = cown;
        let mut node = self.snapshot.node(Part::Cown(id).id(), kind::COWN);
        node.age(number.into());
        write_value!(node.attr, key::CONTENT, content, self);
        node.attr(key::RC, rc);
        if read != 0 {
            node.attr(key::READ, read);
        }
        if let Some(site) = site {
            node.attr(key::SITE, site);
        }
        if write != 0 {
            node.attr(key::WRITE, write);
        }
    }

    #[inline]
    pub fn behavior(&mut self, behavior: Behavior) {
        let Behavior { id, number, site, result } = behavior;
        let mut node = self.snapshot.node(Part::Behavior(id).id(), kind::BEHAVIOR);
        node.age(number.into());
        node.attr(key::NUMBER, number).attr(key::RESULT, Part::Cown(result).id());
        if let Some(site) = site {
            node.attr(key::SITE, site);
        }
    }

    /// Adds to the latest node a count that only rules as written make other than 0.
    #[inline]
    pub fn as_written(&mut self, key: Symbol, count: u32) {
        if count != 0 {
            self.snapshot.latest().attr(key, count);
        }
    }

    /// Adds a variable, field or capture to the latest node.
    #[inline(always)]
    pub fn slot(&mut self, name: Symbol, value: Value) {
        let mut node = self.snapshot.latest();
        write_value!(node.slot, name, value, self);
    }

    /// Adds to a set or list of the latest node.
    #[inline]
    pub fn member(&mut self, of: Member, id: u32) {
        let mut node = self.snapshot.latest();
        match of {
            Member::Thread => node.member(key::THREADS, Part::Thread(id).id()),
            Member::Behavior => node.member(key::BEHAVIORS, Part::Behavior(id).id()),
            Member::Read => node.member(key::READ, Part::Cown(id).id()),
            Member::Write => node.member(key::WRITE, Part::Cown(id).id()),
            Member::PreFinal => node.member(key::PRE_FINAL, Part::Object(id).id()),
            Member::PostFinal => node.member(key::POST_FINAL, Part::Object(id).id()),
            Member::PreFinalRegion => node.member(key::PRE_FINAL_R, Part::Region(id).id()),
            Member::PostFinalRegion => node.member(key::POST_FINAL_R, Part::Region(id).id()),
            Member::Queued => node.attr(key::QUEUE, Part::Behavior(id).id()),
            Member::NamedRead => node.attr(key::READ, Part::Cown(id).id()),
            Member::NamedWrite => node.attr(key::WRITE, Part::Cown(id).id()),
        };
    }

    pub fn finish(self) {
        for (index, &(target, field)) in self.references.iter().enumerate() {
            let mut node =
                self.snapshot.node(NodeId::new(Part::REFERENCES, index as u64), kind::REF);
            node.attr(key::FIELD, field).attr(key::TARGET, target);
        }
    }
}

#[inline]
fn reference(references: &mut References, target: NodeId, field: Symbol) -> NodeId {
    references.push((target, field));
    NodeId::new(Part::REFERENCES, references.len() as u64 - 1)
}

#[inline]
fn condition(node: &mut NodeWriter, condition: Condition) {
    match condition {
        Condition::Return => node,
        Condition::Raise => node.attr(key::CONDITION, const { Symbol::short("raise") }),
        Condition::Throw => node.attr(key::CONDITION, key::THROW),
    };
}

#[inline]
fn continuation(node: &mut NodeWriter, continuation: Continuation) {
    match continuation {
        Continuation::Empty => {}
        Continuation::Next(statement) => {
            node.attr(key::NEXT, statement);
        }
        Continuation::Return { drop, throw, variable, line } => {
            if let Some(drop) = drop {
                node.attr(key::DROP, drop);
            }
            node.attr(key::LINE, line).attr(key::RETURN, variable);
            if throw {
                node.attr(key::THROW, true);
            }
        }
    }
}
