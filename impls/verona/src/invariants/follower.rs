//! The same invariants, on what a step changed.
//!
//! Each node's holds and claims add to tallies at their targets. When a node changes, or an object
//! that it holds moves, its part is taken back and added again, and the targets are verified. What
//! is left at the end is checked on the whole state.

use twinstep_core::snapshot::{Node, Value};
use twinstep_core::track::{Changes, Follower, Judgement};

use super::Traits;
use super::effects::{Effect, Role, Tally};
use super::graph::{Kind, Owner, kind_of, owner};
use crate::observe::key;

/// How many regions `wf_racefree` may visit after one step.
const RACE_VISITS: usize = 256;
/// The depth from which on regions count as deeply nested.
const DEEP: u8 = 4;

/// An invariant may be broken.
pub struct Suspect;

pub fn require(holds: bool) -> Result<(), Suspect> {
    if holds { Ok(()) } else { Err(Suspect) }
}

/// What one node says of itself.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Facts {
    pub kind: Kind,
    pub owner: Owner,
    /// The number of a frame's thread, and its depth there.
    pub place: (u32, u32),
    count: Option<i64>,
    readonly: bool,
    readers: i64,
    writers: i64,
    queued: u32,
    is_finalizer: bool,
    has_dying: bool,
}

#[derive(Default)]
pub struct Known {
    pub facts: Facts,
    pub tally: Tally,
    pub effects: Vec<Effect>,
    /// The last pass that met it, and the thread that it met it for.
    pub visit: (u64, u32),
    /// Its position in `held`, while a stack holds into it.
    held_at: u32,
    children: u32,
    /// How deep a region lies in its tree, up to [`DEEP`].
    level: u8,
    is_popular: bool,
    awaits_recount: bool,
    awaits_verdict: bool,
}

/// How many nodes there are of each sort that the checks or the shape ask for.
#[derive(Default)]
struct Census {
    regions: i32,
    running: i32,
    waiting: i32,
    immutable: i32,
    local: i32,
    readonly: i32,
    finalizers: i32,
    dying: i32,
    deep: i32,
    popular: i32,
}

#[derive(Default)]
pub struct Tallies {
    /// By node index.
    pub nodes: Vec<Known>,
    pub pass: u64,
    /// How many of `nodes` this run has used.
    used: usize,
    census: Census,
    /// The regions that stacks hold into.
    held: Vec<u32>,
    /// Whether `wf_racefree` is known to hold of the regions as they are.
    is_race_free: bool,
    reparented: Vec<u32>,
    to_recount: Vec<u32>,
    to_verify: Vec<u32>,
    spare: Vec<Effect>,
}

impl Census {
    fn add(&mut self, facts: &Facts, sign: i32) {
        let add = |count: &mut i32, is: bool| *count += sign * i32::from(is);
        add(&mut self.regions, facts.kind == Kind::Region);
        add(&mut self.running, facts.kind == Kind::Thread);
        add(&mut self.waiting, facts.kind == Kind::Behavior);
        add(&mut self.immutable, facts.kind == Kind::Object && facts.owner == Owner::None);
        add(&mut self.local, matches!(facts.owner, Owner::Frame(_)));
        add(&mut self.readonly, facts.readonly);
        add(&mut self.finalizers, facts.is_finalizer);
        add(&mut self.dying, facts.has_dying);
    }
}

fn read(node: Node<'_>) -> Result<Facts, Suspect> {
    let mut facts = Facts { kind: kind_of(node.kind()), ..Facts::default() };
    for entry in node.entries().take_while(|entry| !entry.is_slot) {
        match (entry.key, entry.value) {
            (key::LOCATION | key::PARENT, value) => facts.owner = owner(node.target(value)),
            (key::RC | key::STACK_RC, Value::Int(count)) => facts.count = Some(count),
            (key::FINALIZED, Value::Int(count)) => require(count <= 1)?,
            (key::READ, Value::Int(count)) => facts.readers = count,
            (key::WRITE, Value::Int(count)) => facts.writers = count,
            (key::NUMBER, Value::Int(thread)) => facts.place.0 = thread as u32,
            (key::DEPTH, Value::Int(depth)) => facts.place.1 = depth as u32,
            (key::READONLY, _) => facts.readonly = true,
            (key::FINALIZER, _) => facts.is_finalizer = true,
            (key::QUEUE, _) => facts.queued += 1,
            (key::PRE_FINAL | key::POST_FINAL | key::PRE_FINAL_R | key::POST_FINAL_R, _) => {
                facts.has_dying = true
            }
            _ => {}
        }
    }
    require(matches!(
        (facts.kind, facts.owner),
        (_, Owner::None | Owner::Region(_))
            | (Kind::Object, Owner::Frame(_))
            | (Kind::Region, Owner::Cown(_) | Owner::Behavior(_))
    ))?;
    Ok(facts)
}

impl Tallies {
    pub fn reset(&mut self) {
        for known in &mut self.nodes[..std::mem::take(&mut self.used)] {
            known.effects.clear();
            *known = Known { effects: std::mem::take(&mut known.effects), ..Known::default() };
        }
        let Self { held, reparented, to_recount, to_verify, .. } = self;
        [held, reparented, to_recount, to_verify].into_iter().for_each(Vec::clear);
        (self.census, self.is_race_free) = (Census::default(), false);
    }

    pub fn facts(&self, node: u32) -> &Facts {
        &self.nodes[node as usize].facts
    }

    fn recount_later(&mut self, node: usize) {
        if !std::mem::replace(&mut self.nodes[node].awaits_recount, true) {
            self.to_recount.push(node as u32);
        }
    }

    fn verify_later(&mut self, node: usize) {
        if !std::mem::replace(&mut self.nodes[node].awaits_verdict, true) {
            self.to_verify.push(node as u32);
        }
    }

    fn catch_up(&mut self, changes: &Changes<'_>) -> Result<(), Suspect> {
        self.used = changes.index_bound();
        if self.nodes.len() < self.used {
            self.nodes.resize_with(self.used, Known::default);
        }
        changes.changed().try_for_each(|node| self.reread(changes, node))?;
        while let Some(region) = self.reparented.pop() {
            self.place_in_tree(changes, region)?;
        }
        while let Some(node) = self.to_recount.pop() {
            self.recount(changes.get(node as usize), node)?;
        }
        while let Some(node) = self.to_verify.pop() {
            self.verify(node)?;
        }
        Ok(())
    }

    fn reread(&mut self, changes: &Changes<'_>, node: usize) -> Result<(), Suspect> {
        let now = changes.get(node).map_or(Ok(Facts::default()), read)?;
        let before = std::mem::replace(&mut self.nodes[node].facts, now);
        if now.kind != Kind::Region {
            self.recount_later(node);
        }
        if now == before {
            return Ok(());
        }
        self.verify_later(node);
        self.census.add(&before, -1);
        self.census.add(&now, 1);
        if now.kind == before.kind {
            require(now.place == before.place)?;
            if now.kind == Kind::Object && now.owner != before.owner {
                changes.referrers(node).for_each(|holder| self.recount_later(holder));
            }
            if (now.readonly, now.readers > 0) != (before.readonly, before.readers > 0) {
                changes.referrers(node).for_each(|owned| self.verify_later(owned));
                self.is_race_free = false;
            }
        }
        let is_region = now.kind == Kind::Region || before.kind == Kind::Region;
        if is_region && (now.kind, now.owner) != (before.kind, before.owner) {
            if let Owner::Region(parent) = before.owner {
                self.nodes[parent as usize].children -= 1;
            }
            if let Owner::Region(parent) = now.owner {
                self.nodes[parent as usize].children += 1;
            }
            self.reparented.push(node as u32);
            self.is_race_free = false;
        }
        Ok(())
    }

    fn parent_region(&self, region: u32) -> Option<u32> {
        if let Owner::Region(parent) = self.facts(region).owner { Some(parent) } else { None }
    }

    /// `wf_regiontree`. A new cycle goes through a region whose parent has changed.
    fn place_in_tree(&mut self, changes: &Changes<'_>, region: u32) -> Result<(), Suspect> {
        let regions = self.census.regions as usize;
        let first = (self.facts(region).kind == Kind::Region).then_some(region);
        let path = std::iter::successors(first, |region| self.parent_region(*region));
        let depth = path.take(regions + 1).count();
        require(depth <= regions)?;
        self.set_level(changes, region as usize, depth.min(DEEP.into()) as u8);
        Ok(())
    }

    fn set_level(&mut self, changes: &Changes<'_>, region: usize, level: u8) {
        let before = std::mem::replace(&mut self.nodes[region].level, level);
        self.census.deep += i32::from(level == DEEP) - i32::from(before == DEEP);
        if level != before && self.nodes[region].children > 0 {
            for child in changes.referrers(region) {
                if self.nodes[child].facts.kind == Kind::Region {
                    self.set_level(changes, child, DEEP.min(level + 1));
                }
            }
        }
    }

    fn recount(&mut self, node: Option<Node<'_>>, index: u32) -> Result<(), Suspect> {
        let mut now = std::mem::take(&mut self.spare);
        now.clear();
        node.map_or(Ok(()), |node| self.effects_of(node, &mut now))?;
        let known = &mut self.nodes[index as usize];
        known.awaits_recount = false;
        let before = std::mem::take(&mut known.effects);
        let same = before.iter().zip(&now).take_while(|(a, b)| a == b).count();
        let (mut old, mut new) = (&before[same..], &now[same..]);
        while let ([rest @ .., a], [others @ .., b]) = (old, new)
            && a == b
        {
            (old, new) = (rest, others);
        }
        new.iter().for_each(|effect| self.apply(*effect, 1));
        old.iter().for_each(|effect| self.apply(*effect, -1));
        (self.nodes[index as usize].effects, self.spare) = (now, before);
        Ok(())
    }

    fn apply(&mut self, Effect { target, role }: Effect, sign: i64) {
        self.nodes[target as usize].tally.add(role, sign);
        self.verify_later(target as usize);
        match role {
            Role::Stacked { region, thread } => {
                let known = &mut self.nodes[region as usize];
                let threads = &mut known.tally.threads;
                self.is_race_free &= sign < 0 || threads.sole() == Some(thread);
                threads.add(thread, sign);
                if (threads.count, sign) == (1, 1) {
                    known.held_at = self.held.len() as u32;
                    self.held.push(region);
                } else if threads.count == 0 {
                    let at = known.held_at;
                    self.held.swap_remove(at as usize);
                    if let Some(&moved) = self.held.get(at as usize) {
                        self.nodes[moved as usize].held_at = at;
                    }
                }
                self.verify_later(region as usize);
            }
            Role::Entering { region, from } => {
                self.nodes[region as usize].tally.entrances.add(from, sign);
                self.verify_later(region as usize);
            }
            _ => {}
        }
    }

    fn verify(&mut self, node: u32) -> Result<(), Suspect> {
        let Known { facts, tally, .. } = &self.nodes[node as usize];
        let count = match (facts.kind, facts.owner) {
            (Kind::Region, owner) => {
                let (parent, is_read) = match owner {
                    Owner::Region(parent) => (Some(parent), self.facts(parent).readonly),
                    Owner::Cown(parent) => (Some(parent), self.facts(parent).readers > 0),
                    Owner::Behavior(parent) => (Some(parent), false),
                    _ => (None, false),
                };
                let entrances = &tally.entrances;
                require(entrances.sole() == parent && (parent.is_some() || entrances.count == 0))?;
                require(entrances.count <= 1 || !matches!(owner, Owner::Region(_)))?;
                require(facts.readonly == is_read)?;
                tally.threads.count
            }
            (Kind::Cown, _) => {
                let stored = (facts.readers, facts.writers, facts.queued.into());
                require(stored == (tally.readers, tally.writers, tally.waiting))?;
                require(tally.writers == 0 || tally.readers + tally.writers == 1)?;
                tally.holders
            }
            (_, Owner::Region(region)) if self.facts(region).readonly => tally.holders,
            _ => tally.holders + tally.stacked,
        };
        require(facts.count.is_none_or(|stored| stored == count))?;
        let known = &mut self.nodes[node as usize];
        self.census.popular += i32::from(count >= 16) - i32::from(known.is_popular);
        (known.is_popular, known.awaits_verdict) = (count >= 16, false);
        Ok(())
    }

    /// Given the other invariants, a thread reaches only its own frames' objects, immutable ones,
    /// and the trees of regions that its stack holds into. So there is no race if each writable
    /// tree is held by one thread.
    fn are_trees_private(&mut self) -> bool {
        self.pass += 1;
        let mut visits = self.held.len();
        for at in 0..self.held.len() {
            let known = &self.nodes[self.held[at] as usize];
            let mut next = (!known.facts.readonly).then_some(self.held[at]);
            let thread = known.tally.threads.sole();
            while let Some(region) = next {
                let Some(thread) = thread.filter(|_| visits < RACE_VISITS) else { return false };
                visits += 1;
                let visit = &mut self.nodes[region as usize].visit;
                next = match std::mem::replace(visit, (self.pass, thread)) {
                    (pass, _) if pass != self.pass => self.parent_region(region),
                    (_, other) if other != thread => return false,
                    _ => None,
                };
            }
        }
        true
    }
}

impl Follower for Tallies {
    fn follow(&mut self, changes: &Changes<'_>) -> Judgement {
        if self.catch_up(changes).is_err() {
            return Judgement::Suspect;
        }
        if self.census.running < 2 || self.is_race_free {
            return Judgement::Holds;
        }
        self.is_race_free = self.held.len() < RACE_VISITS && self.are_trees_private();
        if self.is_race_free { Judgement::Holds } else { Judgement::NeedsWhole }
    }

    fn shape(&self) -> u64 {
        let census = &self.census;
        let traits = Traits {
            popular: census.popular > 0,
            deep: census.deep > 0,
            readonly: census.readonly > 0,
            concurrent: census.running + census.waiting > 1,
            in_finalizer: census.finalizers > 0,
            dying: census.dying > 0,
            immutable: census.immutable > 0,
            local: census.local > 0,
        };
        traits.shape()
    }
}
