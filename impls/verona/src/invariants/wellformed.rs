//! The `wf_` predicates. Those that speak of reachability hold just when they hold of every edge.

use super::graph::{Graph, Kind, Owner};
use super::{
    Findings, WF_COWNVALUE, WF_IMMUTABLE, WF_RACEFREE, WF_REGIONTREE, WF_REGIONUNIQUE,
    WF_STACKLOCAL,
};

/// `wf_immutable` and `wf_stacklocal`.
pub fn fields(graph: &Graph, findings: &mut Findings<'_>) {
    for hold in &graph.holds {
        let (holder, target) = (graph.of(hold.holder), graph.of(hold.target));
        if holder.kind != Kind::Object || target.kind != Kind::Object {
            continue;
        }
        if holder.owner == Owner::None && target.owner != Owner::None {
            findings.add(WF_IMMUTABLE, |name| {
                format!(
                    "{} is immutable and points at {}, which is not",
                    name(hold.holder),
                    name(hold.target)
                )
            });
        }
        if let Owner::Frame(home) = target.owner {
            let outlived = match (holder.owner, graph.of(home).stack_place) {
                (Owner::Frame(frame), _) if frame == home => true,
                (Owner::Frame(frame), Some((thread, depth))) => graph
                    .of(frame)
                    .stack_place
                    .is_some_and(|place| place.0 == thread && place.1 >= depth),
                _ => false,
            };
            if !outlived {
                findings.add(WF_STACKLOCAL, |name| {
                    format!(
                        "{} lives in {}, and {} may outlive it",
                        name(hold.target),
                        name(home),
                        name(hold.holder)
                    )
                });
            }
        }
    }
}

/// The ways into one region from outside the stack.
#[derive(Clone, Copy, Default)]
pub struct Entrances {
    from_regions: u32,
    last_holder: Option<u32>,
    from_parent: bool,
}

/// `wf_regionunique` and `wf_cownvalue`, and the same of behaviours. As `literal`ly written, the
/// first counts objects rather than fields, and does not see references.
pub fn ownership(
    graph: &Graph,
    literal: bool,
    entrances: &mut Vec<Entrances>,
    findings: &mut Findings<'_>,
) {
    entrances.clear();
    entrances.resize(graph.facts.len(), Entrances::default());
    for hold in &graph.holds {
        let (holder, location) = (graph.of(hold.holder), graph.of(hold.target).owner);
        let (claimant, invariant) = match (holder.kind, holder.owner) {
            (Kind::Object, Owner::Region(_)) if literal && hold.by_reference => continue,
            (Kind::Object, home @ Owner::Region(_)) if home != location => (home, WF_REGIONUNIQUE),
            (Kind::Cown, _) => (Owner::Cown(hold.holder), WF_COWNVALUE),
            (Kind::Behavior, _) => (Owner::Behavior(hold.holder), super::REGION_OWNER),
            _ => continue,
        };
        let is_owned = match location {
            Owner::Region(region) => {
                let entrances = &mut entrances[region as usize];
                if holder.kind == Kind::Object {
                    entrances.from_regions +=
                        u32::from(!literal || entrances.last_holder != Some(hold.holder));
                    entrances.last_holder = Some(hold.holder);
                }
                entrances.from_parent |= graph.of(region).owner == claimant;
                graph.of(region).owner == claimant
            }
            other => other == Owner::None || holder.kind == Kind::Object,
        };
        if !is_owned {
            findings.add(invariant, |name| {
                format!(
                    "{} points at {}, but is not in the parent of its region",
                    name(hold.holder),
                    name(hold.target)
                )
            });
        }
    }
    for &holder in
        graph.cown_references.iter().filter(|&&holder| graph.of(holder).kind == Kind::Cown)
    {
        findings.add(WF_COWNVALUE, |name| format!("{} holds a reference to a cown", name(holder)));
    }
    for &region in &graph.regions {
        let Entrances { from_regions, from_parent, .. } = entrances[region as usize];
        if from_regions > 1 {
            findings.add(WF_REGIONUNIQUE, |name| {
                format!("{from_regions} fields of other regions point into {}", name(region))
            });
        }
        let (parent, invariant) = match graph.of(region).owner {
            Owner::Region(parent) => (parent, WF_REGIONUNIQUE),
            Owner::Cown(parent) | Owner::Behavior(parent) | Owner::Frame(parent) => {
                (parent, super::REGION_OWNER)
            }
            Owner::None | Owner::Lost => continue,
        };
        if !from_parent {
            findings.add(invariant, |name| {
                format!(
                    "the parent of {} is {}, which does not hold it",
                    name(region),
                    name(parent)
                )
            });
        }
    }
}

/// Where a region stands in its tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Unvisited,
    OnPath,
    /// `owner` is the parent of the tree's root.
    Known {
        depth: u32,
        owner: Owner,
    },
}

/// `wf_regiontree`. Gives each region its standing, and returns the depth of the deepest.
pub fn region_tree(
    graph: &Graph,
    standings: &mut Vec<Standing>,
    path: &mut Vec<u32>,
    findings: &mut Findings<'_>,
) -> u32 {
    standings.clear();
    standings.resize(graph.facts.len(), Standing::Unvisited);
    let mut deepest = 0;
    for &start in &graph.regions {
        let mut above = Owner::Region(start);
        let (mut depth, owner) = loop {
            let Owner::Region(region) = above else { break (0, above) };
            match standings[region as usize] {
                Standing::Known { depth, owner } => break (depth, owner),
                Standing::OnPath => {
                    findings
                        .add(WF_REGIONTREE, |name| format!("{} is its own ancestor", name(region)));
                    break (0, Owner::Lost);
                }
                Standing::Unvisited => {
                    standings[region as usize] = Standing::OnPath;
                    path.push(region);
                    above = graph.of(region).owner;
                }
            }
        };
        while let Some(region) = path.pop() {
            depth += 1;
            standings[region as usize] = Standing::Known { depth, owner };
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// Which stacks reach an object.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Nobody,
    Thread(u32),
    Several,
}

/// `wf_racefree`. As `literal`ly written it does not exempt readonly regions. Each object is
/// visited at most twice: when the first thread reaches it, and when the second does.
pub fn race_freedom(
    graph: &Graph,
    literal: bool,
    reach: &mut Vec<Reach>,
    pending: &mut Vec<u32>,
    findings: &mut Findings<'_>,
) {
    if graph.running < 2 {
        return;
    }
    reach.clear();
    reach.resize(graph.facts.len(), Reach::Nobody);
    for &(frame, (thread, _)) in &graph.frames {
        pending.push(frame);
        while let Some(node) = pending.pop() {
            for object in graph.holds_of(node).iter().map(|hold| hold.target) {
                let facts = graph.of(object);
                let now = match reach[object as usize] {
                    _ if facts.kind != Kind::Object => continue,
                    Reach::Nobody => Reach::Thread(thread),
                    Reach::Thread(other) if other != thread => {
                        if facts.owner != Owner::None && (literal || !graph.is_readonly(object)) {
                            findings.add(WF_RACEFREE, |name| {
                                format!(
                                    "{} and {} both reach {}",
                                    name(other),
                                    name(thread),
                                    name(object)
                                )
                            });
                        }
                        Reach::Several
                    }
                    _ => continue,
                };
                reach[object as usize] = now;
                pending.push(object);
            }
        }
    }
}
