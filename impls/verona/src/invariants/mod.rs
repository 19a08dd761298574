//! What must hold in every state, checked on snapshots in linear time.
//!
//! `wf_globals` and `wf_fieldtypes` speak only of the program, and the parser enforces them.

mod counts;
mod effects;
mod follower;
mod graph;
mod wellformed;

use twinstep_core::snapshot::Value;
use twinstep_core::track::Follower;
use twinstep_core::{Ending, Invariants, Observation, Outcome, Snapshot, Violation};

use crate::syntax::Program;
use graph::{Graph, Kind, Owner};

pub const WF_IMMUTABLE: &str = "wf_immutable";
pub const WF_RACEFREE: &str = "wf_racefree";
pub const WF_STACKLOCAL: &str = "wf_stacklocal";
pub const WF_REGIONUNIQUE: &str = "wf_regionunique";
pub const WF_REGIONTREE: &str = "wf_regiontree";
pub const WF_COWNVALUE: &str = "wf_cownvalue";
/// A behaviour is the parent of the regions that it captures, and a cown or behaviour of no others.
pub const REGION_OWNER: &str = "region_owner";
pub const OBJECT_RC: &str = "object_rc";
pub const STACK_RC: &str = "stack_rc";
pub const COWN_RC: &str = "cown_rc";
pub const COWN_ACCESS: &str = "cown_access";
pub const READONLY: &str = "readonly";

/// What the invariants that the errata name demand, for the spec's authors.
pub const GLOSSARY: &[(&str, &str)] = &[
    (
        WF_RACEFREE,
        "The spec's: an object that two threads reach is immutable (or, repaired, readonly).",
    ),
    (
        WF_STACKLOCAL,
        "The spec's: only objects of the same or a younger frame point at a frame's object.",
    ),
    (
        WF_REGIONUNIQUE,
        "The spec's: one field of its parent points into a region, and none of any other region.",
    ),
    (WF_REGIONTREE, "The spec's: no region is its own ancestor."),
    (
        OBJECT_RC,
        "Ours: an object's `rc` is the number of its holders, which are the variables, fields, cown contents and captures that hold it or a reference into it.",
    ),
    (
        STACK_RC,
        "Ours: a region's `stack_rc` is the number of variables, and fields of frames' objects, that point into it.",
    ),
];

/// The predicates to check as the draft writes them, although they reject legal states.
#[derive(Clone, Copy, Default)]
pub struct AsWritten {
    pub racefree: bool,
    pub regionunique: bool,
}

/// The checker, with tables that it reuses from state to state.
#[derive(Default)]
pub struct Checker {
    as_written: AsWritten,
    graph: Graph,
    tallies: Vec<counts::Tally>,
    entrances: Vec<wellformed::Entrances>,
    standings: Vec<wellformed::Standing>,
    reach: Vec<wellformed::Reach>,
    held: Vec<bool>,
    pending: Vec<u32>,
    region_depth: u32,
    follower: follower::Tallies,
}

impl Checker {
    pub fn new(as_written: AsWritten) -> Self {
        Self { as_written, ..Self::default() }
    }
}

/// Collects the first violation of each invariant.
struct Findings<'a> {
    state: &'a Snapshot,
    broken: &'a mut Vec<Violation>,
}

impl Findings<'_> {
    /// `describe` is handed a function that names nodes.
    #[cold]
    fn add(
        &mut self,
        invariant: &'static str,
        describe: impl FnOnce(&dyn Fn(u32) -> String) -> String,
    ) {
        if self.broken.iter().all(|violation| violation.invariant != invariant) {
            self.broken.push(Violation::new(
                invariant,
                describe(&|node| self.state.at(node as usize).name()),
            ));
        }
    }
}

fn dangling(findings: &mut Findings<'_>) {
    for node in findings.state.nodes() {
        if let Some(entry) = node.entries().find(|entry| entry.value == Value::Dangling) {
            return findings.add(Violation::DANGLING, |_| {
                format!("{}: `{}` points at something that is gone", node.name(), entry.key)
            });
        }
    }
}

/// Whether every thread had the chance to clean up.
fn ran_to_completion(ending: Option<&Ending>) -> bool {
    let is_blocked = |outcome: &Outcome| {
        matches!(outcome.error.as_deref(), Some(Outcome::STUCK | Outcome::DEADLOCK))
    };
    matches!(ending, Some(Ending::Done(outcome)) if !is_blocked(outcome))
}

impl Invariants<Program> for Checker {
    fn start(&mut self, _program: &Program) {
        self.follower.reset();
    }

    fn check(&mut self, seen: &Observation<'_>, broken: &mut Vec<Violation>) {
        let findings = &mut Findings { state: seen.state, broken };
        if seen.state.has_dangling() {
            dangling(findings);
        }
        self.graph.read(seen.state);
        let graph = &self.graph;
        self.region_depth =
            wellformed::region_tree(graph, &mut self.standings, &mut self.pending, findings);
        wellformed::fields(graph, findings);
        wellformed::ownership(graph, self.as_written.regionunique, &mut self.entrances, findings);
        wellformed::race_freedom(
            graph,
            self.as_written.racefree,
            &mut self.reach,
            &mut self.pending,
            findings,
        );
        counts::recount(graph, &mut self.tallies);
        counts::access(graph, &self.tallies, findings);
        counts::readonly(graph, &self.tallies, &self.standings, findings);
        counts::compare(graph, &self.tallies, findings);
        if ran_to_completion(seen.ending) {
            counts::leaks(graph, &self.tallies, &mut self.held, findings);
        }
    }

    fn shape(&self) -> Option<u64> {
        let graph = &self.graph;
        let (mut immutable, mut local, mut readonly, mut highest) = (false, false, false, 0);
        for (facts, tally) in graph.facts.iter().zip(&self.tallies) {
            immutable |= facts.kind == Kind::Object && facts.owner == Owner::None;
            local |= matches!(facts.owner, Owner::Frame(_));
            readonly |= facts.readonly;
            highest = highest.max(tally.count);
        }
        let traits = Traits {
            popular: highest >= 16,
            deep: self.region_depth >= 4,
            readonly,
            concurrent: graph.running + graph.waiting > 1,
            in_finalizer: graph.in_finalizer,
            dying: graph.dying > 0,
            immutable,
            local,
        };
        Some(traits.shape())
    }

    /// It knows only the repaired predicates.
    fn follower(&mut self) -> Option<&mut dyn Follower> {
        let AsWritten { racefree, regionunique } = self.as_written;
        if racefree || regionunique { None } else { Some(&mut self.follower) }
    }

    fn needs_history(&self) -> bool {
        false
    }
}

/// What campaigns tell states apart by.
struct Traits {
    popular: bool,
    deep: bool,
    readonly: bool,
    concurrent: bool,
    in_finalizer: bool,
    dying: bool,
    immutable: bool,
    local: bool,
}

impl Traits {
    fn shape(&self) -> u64 {
        let scale = if self.popular { 2 } else { u64::from(self.deep) };
        let concurrency = if self.readonly { 2 } else { u64::from(self.concurrent) };
        let finalization = if self.in_finalizer { 2 } else { u64::from(self.dying) };
        let parts = [scale, concurrency, finalization, self.immutable.into(), self.local.into()];
        parts.into_iter().fold(0, |shape, part| shape * 3 + part)
    }
}
