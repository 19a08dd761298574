//! Stored counts and flags against recomputed ones, and what is left at the end.

use twinstep_core::Violation;

use super::graph::{Graph, Kind, Owner};
use super::wellformed::Standing;
use super::{COWN_ACCESS, COWN_RC, Findings, OBJECT_RC, READONLY, STACK_RC};

/// What the rest of the state says that a node's counts should be.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub count: u32,
    readers: u32,
    writers: u32,
    waiting: u32,
    last_claimant: Option<u32>,
}

pub fn recount(graph: &Graph, tallies: &mut Vec<Tally>) {
    tallies.clear();
    tallies.resize(graph.facts.len(), Tally::default());
    for hold in &graph.holds {
        if let Owner::Region(region) = graph.of(hold.target).owner
            && graph.is_on_stack(hold.holder)
        {
            tallies[region as usize].count += 1;
            if graph.of(region).readonly {
                continue;
            }
        }
        tallies[hold.target as usize].count += 1;
    }
    for claim in &graph.claims {
        let tally = &mut tallies[claim.cown as usize];
        let is_first =
            u32::from(tally.last_claimant.replace(claim.claimant) != Some(claim.claimant));
        tally.count += is_first;
        match graph.of(claim.claimant).kind {
            Kind::Behavior => tally.waiting += is_first,
            Kind::Thread if claim.writes => tally.writers += 1,
            Kind::Thread => tally.readers += 1,
            _ => {}
        }
    }
}

pub fn compare(graph: &Graph, tallies: &[Tally], findings: &mut Findings<'_>) {
    for (node, (facts, tally)) in (0..).zip(graph.facts.iter().zip(tallies)) {
        if facts.finalized > 1 {
            findings.add(Violation::FINALIZED_TWICE, |name| {
                format!("the finalizer of {} has run {} times", name(node), facts.finalized)
            });
        }
        let Some(stored) = facts.count.filter(|&stored| stored != i64::from(tally.count)) else {
            continue;
        };
        let (invariant, label) = match facts.kind {
            Kind::Region => (STACK_RC, "stack_rc"),
            Kind::Cown => (COWN_RC, "rc"),
            _ => (OBJECT_RC, "rc"),
        };
        findings.add(invariant, |name| {
            format!("{}: {label} is {stored}, and counting gives {}", name(node), tally.count)
        });
    }
}

/// A cown knows who runs on it and who waits for it, and a writer has it alone.
pub fn access(graph: &Graph, tallies: &[Tally], findings: &mut Findings<'_>) {
    for &cown in &graph.cowns {
        let (facts, Tally { readers, writers, waiting, .. }) =
            (graph.of(cown), tallies[cown as usize]);
        let stored = (facts.readers, facts.writers, facts.queued);
        if stored != (readers.into(), writers.into(), waiting) {
            findings.add(COWN_ACCESS, |name| {
                format!(
                    "{}: readers, writers and queue length are {stored:?}, and counting gives {:?}",
                    name(cown),
                    (readers, writers, waiting)
                )
            });
        } else if writers > 0 && readers + writers > 1 {
            findings.add(COWN_ACCESS, |name| {
                format!("{} has a writer, and {} threads in all", name(cown), readers + writers)
            });
        }
    }
}

/// A region is readonly just while the cown that owns its tree has a reader.
pub fn readonly(
    graph: &Graph,
    tallies: &[Tally],
    standings: &[Standing],
    findings: &mut Findings<'_>,
) {
    for &region in &graph.regions {
        let is_read = match standings[region as usize] {
            Standing::Known { owner: Owner::Cown(cown), .. } => tallies[cown as usize].readers > 0,
            Standing::Known { owner: Owner::Lost, .. } => continue,
            _ => false,
        };
        if graph.of(region).readonly != is_read {
            let problem = if is_read {
                "has a reader and is not readonly"
            } else {
                "is readonly and has no reader"
            };
            findings.add(READONLY, |name| format!("{} {problem}", name(region)));
        }
    }
}

/// Once all threads have ended, each region, cown and counted object must have a holder. Then
/// following holders backwards ends at the result of `main` or goes round a cycle, which is garbage
/// that the rules do not claim to free: among immutable objects, through cowns, or in a live region.
pub fn leaks(graph: &Graph, tallies: &[Tally], held: &mut Vec<bool>, findings: &mut Findings<'_>) {
    held.clear();
    held.resize(graph.facts.len(), false);
    for hold in &graph.holds {
        if let location @ Owner::Region(region) = graph.of(hold.target).owner {
            held[region as usize] |= graph.of(hold.holder).owner != location;
        }
    }
    for (node, facts) in (0..).zip(&graph.facts) {
        let has_holder = tallies[node as usize].count > 0;
        let is_kept = match (facts.kind, facts.owner) {
            (Kind::Region, _) => held[node as usize],
            (Kind::Object, Owner::Region(_)) => has_holder || facts.count.is_none(),
            (Kind::Object, Owner::None) | (Kind::Cown, _) => has_holder,
            (Kind::Object, _) => false,
            _ => true,
        };
        if !is_kept {
            findings.add(Violation::LEAK, |name| {
                format!("{} is left at the end, and nothing holds it", name(node))
            });
        }
    }
}
