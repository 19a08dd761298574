//! A snapshot, read once into the tables that the checks share.

use twinstep_core::snapshot::{Node, Value};
use twinstep_core::{Snapshot, Symbol};

use crate::observe::{key, kind};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    Object,
    Region,
    Frame,
    Cown,
    Behavior,
    Thread,
    #[default]
    Other,
}

/// `loc` of an object, or `parent` of a region.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Owner {
    /// An immutable object, or a region with no parent.
    #[default]
    None,
    Region(u32),
    Frame(u32),
    Cown(u32),
    Behavior(u32),
    /// A node that is gone, or that cannot own anything.
    Lost,
}

/// What one node says of itself. The attributes that its kind lacks stay at their defaults.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub kind: Kind,
    pub owner: Owner,
    /// `rc`, or the `stack_rc` of a region.
    pub count: Option<i64>,
    pub finalized: i64,
    pub readonly: bool,
    pub readers: i64,
    pub writers: i64,
    pub queued: u32,
    /// The thread of a frame, and its depth there.
    pub stack_place: Option<(u32, u32)>,
    /// Its part of [`Graph::holds`].
    holds: (u32, u32),
}

/// A variable, field, content or capture that points at an object or holds a cown.
#[derive(Clone, Copy)]
pub struct Hold {
    pub holder: u32,
    pub target: u32,
    pub by_reference: bool,
}

/// A behaviour, thread or the root naming a cown.
#[derive(Clone, Copy)]
pub struct Claim {
    pub claimant: u32,
    pub cown: u32,
    pub writes: bool,
}

/// Nodes go by their index in the snapshot. Edges that dangle are left out.
#[derive(Default)]
pub struct Graph {
    pub facts: Vec<Facts>,
    pub holds: Vec<Hold>,
    /// Those of one claimant are adjacent.
    pub claims: Vec<Claim>,
    /// Each frame that is on a stack, with its thread and depth.
    pub frames: Vec<(u32, (u32, u32))>,
    pub regions: Vec<u32>,
    pub cowns: Vec<u32>,
    /// The holders of references to cowns.
    pub cown_references: Vec<u32>,
    pub running: u32,
    pub waiting: u32,
    pub dying: u32,
    pub in_finalizer: bool,
}

pub fn kind_of(name: Symbol) -> Kind {
    match name {
        kind::OBJECT => Kind::Object,
        kind::REGION => Kind::Region,
        kind::FRAME => Kind::Frame,
        kind::COWN => Kind::Cown,
        kind::BEHAVIOR => Kind::Behavior,
        kind::THREAD => Kind::Thread,
        _ => Kind::Other,
    }
}

pub fn owner(node: Option<Node<'_>>) -> Owner {
    let Some((kind, index)) = node.map(|node| (node.kind(), node.index())) else {
        return Owner::Lost;
    };
    match kind {
        kind::REGION => Owner::Region(index as u32),
        kind::FRAME => Owner::Frame(index as u32),
        kind::COWN => Owner::Cown(index as u32),
        kind::BEHAVIOR => Owner::Behavior(index as u32),
        _ => Owner::Lost,
    }
}

impl Graph {
    pub fn read(&mut self, state: &Snapshot) {
        self.facts.clear();
        self.frames.clear();
        self.holds.clear();
        self.claims.clear();
        for list in [&mut self.regions, &mut self.cowns, &mut self.cown_references] {
            list.clear();
        }
        (self.running, self.waiting, self.dying, self.in_finalizer) = (0, 0, 0, false);
        for index in 0..state.node_count() {
            self.read_node(state, state.at(index));
        }
        for &(frame, place) in &self.frames {
            self.facts[frame as usize].stack_place = Some(place);
        }
    }

    fn read_node(&mut self, state: &Snapshot, node: Node<'_>) {
        let (index, kind) = (node.index() as u32, kind_of(node.kind()));
        let mut facts = Facts { kind, ..Facts::default() };
        let first_hold = self.holds.len() as u32;
        let mut depth = 0;
        for entry in node.entries() {
            match (entry.key, entry.value) {
                (_, Value::Node(target)) if entry.is_slot => {
                    self.read_hold(index, state.at(target))
                }
                _ if entry.is_slot => {}
                (key::LOCATION | key::PARENT, value) => facts.owner = owner(node.target(value)),
                (key::RC | key::STACK_RC, Value::Int(count)) => facts.count = Some(count),
                (key::FINALIZED, Value::Int(count)) => facts.finalized = count,
                (key::READ, Value::Int(count)) => facts.readers = count,
                (key::WRITE, Value::Int(count)) => facts.writers = count,
                (key::READONLY, _) => facts.readonly = true,
                (key::FINALIZER, _) => self.in_finalizer = true,
                (key::QUEUE, _) => facts.queued += 1,
                (key::CONTENT, Value::Node(target)) => self.read_hold(index, state.at(target)),
                (key::PRE_FINAL | key::POST_FINAL | key::PRE_FINAL_R | key::POST_FINAL_R, _) => {
                    self.dying += 1
                }
                (key::READ | key::WRITE | key::RESULT, Value::Node(cown)) => {
                    self.claims.push(Claim {
                        claimant: index,
                        cown: cown as u32,
                        writes: entry.key != key::READ,
                    });
                }
                (key::STACK, Value::Node(frame)) => {
                    self.frames.push((frame as u32, (index, depth)));
                    depth += 1;
                }
                _ => {}
            }
        }
        facts.holds = (first_hold, self.holds.len() as u32);
        self.facts.push(facts);
        match kind {
            Kind::Region => self.regions.push(index),
            Kind::Cown => self.cowns.push(index),
            Kind::Thread => self.running += 1,
            Kind::Behavior => self.waiting += 1,
            _ => {}
        }
    }

    #[inline]
    fn read_hold(&mut self, holder: u32, value: Node<'_>) {
        let by_reference = value.kind() == kind::REF;
        let Some(target) = (if by_reference { value.edge(key::TARGET) } else { Some(value) })
        else {
            return;
        };
        match target.kind() {
            kind::COWN if by_reference => self.cown_references.push(holder),
            kind::OBJECT | kind::COWN => {
                self.holds.push(Hold { holder, target: target.index() as u32, by_reference })
            }
            _ => {}
        }
    }

    #[inline]
    pub fn of(&self, node: u32) -> &Facts {
        &self.facts[node as usize]
    }

    pub fn holds_of(&self, node: u32) -> &[Hold] {
        let (start, end) = self.of(node).holds;
        &self.holds[start as usize..end as usize]
    }

    /// Whether the slots of this node are stack holders.
    pub fn is_on_stack(&self, node: u32) -> bool {
        let facts = self.of(node);
        facts.kind == Kind::Frame || matches!(facts.owner, Owner::Frame(_))
    }

    pub fn is_readonly(&self, object: u32) -> bool {
        matches!(self.of(object).owner, Owner::Region(region) if self.of(region).readonly)
    }
}
