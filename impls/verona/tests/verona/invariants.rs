//! The linear checker against the predicates written out literally, on real states and on damaged ones.

use std::collections::{BTreeMap, BTreeSet};

use twinstep_core::snapshot::{Entry, Node, Value};
use twinstep_core::{Ending, Language, Limits, Move, NodeId, Observation, Side, Snapshot, Symbol};
use twinstep_verona::Verona;

use crate::generator::{defaults, program};

type Id = usize;

/// The spec's helpers and predicates, each recomputed whenever it is asked for.
struct Literal<'a>(&'a Snapshot);

impl Literal<'_> {
    fn all(&self, kind: &str) -> Vec<Id> {
        self.0.nodes().map(Node::index).filter(|&id| self.is(id, kind)).collect()
    }

    fn is(&self, id: Id, kind: &str) -> bool {
        self.0.at(id).kind() == Symbol::new(kind)
    }

    fn edges(&self, id: Id, key: &str) -> Vec<Id> {
        self.0.at(id).values(Symbol::new(key)).filter_map(target).collect()
    }

    fn edge(&self, id: Id, key: &str) -> Option<Id> {
        self.edges(id, key).pop()
    }

    /// `None` is `Immutable`.
    fn loc(&self, object: Id) -> Option<Id> {
        self.edge(object, "location")
    }

    fn is_readonly(&self, object: Id) -> bool {
        self.loc(object)
            .is_some_and(|region| self.0.at(region).attr(Symbol::new("readonly")).is_some())
    }

    /// The objects that a node's holders point at, one for each holder.
    fn pointees(&self, id: Id) -> Vec<Id> {
        let slots = self
            .0
            .at(id)
            .entries()
            .filter(|entry| entry.is_slot)
            .filter_map(|entry| target(entry.value));
        let values = slots.chain(self.edge(id, "content"));
        values
            .map(|value| self.edge(value, "target").unwrap_or(value))
            .filter(|&to| self.is(to, "object"))
            .collect()
    }

    fn reachable(&self, mut pending: Vec<Id>) -> BTreeSet<Id> {
        let mut found = BTreeSet::new();
        while let Some(object) = pending.pop() {
            if found.insert(object) {
                pending.extend(self.pointees(object));
            }
        }
        found
    }

    fn is_ancestor(&self, ancestor: Id, region: Id) -> bool {
        let above = std::iter::successors(self.edge(region, "parent"), |&region| {
            self.edge(region, "parent")
        });
        above.take(self.0.node_count()).any(|other| other == ancestor)
    }

    fn wf_immutable(&self) -> bool {
        let mut immutable =
            self.all("object").into_iter().filter(|&object| self.loc(object).is_none());
        immutable.all(|object| {
            self.reachable(vec![object]).into_iter().all(|other| self.loc(other).is_none())
        })
    }

    fn wf_racefree(&self) -> bool {
        let from_stack = |thread| {
            self.reachable(
                self.edges(thread, "stack")
                    .into_iter()
                    .flat_map(|frame| self.pointees(frame))
                    .collect(),
            )
        };
        let reached: Vec<_> = self.all("thread").into_iter().map(from_stack).collect();
        self.all("object").into_iter().all(|object| {
            reached.iter().filter(|set| set.contains(&object)).count() < 2
                || self.loc(object).is_none()
                || self.is_readonly(object)
        })
    }

    fn wf_stacklocal(&self) -> bool {
        let stacks: Vec<_> =
            self.all("thread").into_iter().map(|thread| self.edges(thread, "stack")).collect();
        let at_or_above = |home: Id, other: Id| {
            stacks.iter().any(|stack| {
                stack.iter().skip_while(|&&frame| frame != home).any(|&frame| frame == other)
            })
        };
        self.all("object").into_iter().all(|holder| {
            let mut homes =
                self.reachable(vec![holder]).into_iter().filter_map(|object| self.loc(object));
            homes.all(|home| {
                !self.is(home, "frame")
                    || self.loc(holder).is_some_and(|other| at_or_above(home, other))
            })
        })
    }

    fn wf_regionunique(&self) -> bool {
        self.all("region").into_iter().all(|region| {
            let mut sources = Vec::new();
            for holder in self.all("object") {
                let elsewhere =
                    self.loc(holder).filter(|&other| other != region && self.is(other, "region"));
                let entering =
                    self.pointees(holder).into_iter().filter(|&to| self.loc(to) == Some(region));
                sources.extend(entering.filter_map(|_| elsewhere));
            }
            sources
                == Vec::from_iter(
                    self.edge(region, "parent").filter(|&parent| self.is(parent, "region")),
                )
        })
    }

    fn wf_regiontree(&self) -> bool {
        self.all("region").into_iter().all(|region| {
            self.edge(region, "parent")
                .is_none_or(|parent| parent != region && !self.is_ancestor(region, parent))
        })
    }

    fn wf_cownvalue(&self) -> bool {
        self.all("cown").into_iter().all(|cown| {
            let is_cown_reference = self
                .edge(cown, "content")
                .and_then(|value| self.edge(value, "target"))
                .is_some_and(|to| self.is(to, "cown"));
            let owns = |object| {
                self.loc(object).is_none_or(|region| self.edge(region, "parent") == Some(cown))
            };
            !is_cown_reference && self.pointees(cown).into_iter().all(owns)
        })
    }

    /// How many holders point at an object that `counts`, given whether the holder is on a stack.
    fn holders(&self, counts: impl Fn(Id, bool) -> bool) -> i64 {
        let on_stack =
            |id| self.is(id, "frame") || self.loc(id).is_some_and(|home| self.is(home, "frame"));
        let of_node = |id| {
            self.pointees(id).into_iter().filter(|&object| counts(object, on_stack(id))).count()
                as i64
        };
        (0..self.0.node_count()).map(of_node).sum()
    }

    fn object_rc(&self) -> bool {
        self.all("object").into_iter().all(|object| {
            let counted = |to, on_stack| to == object && !(on_stack && self.is_readonly(object));
            self.0.at(object).int(Symbol::new("rc")).is_none_or(|rc| rc == self.holders(counted))
        })
    }

    fn stack_rc(&self) -> bool {
        self.all("region").into_iter().all(|region| {
            let counted = |to, on_stack| on_stack && self.loc(to) == Some(region);
            self.0.at(region).int(Symbol::new("stack_rc")) == Some(self.holders(counted))
        })
    }

    fn verdicts(&self) -> [(&'static str, bool); 8] {
        [
            ("wf_immutable", self.wf_immutable()),
            ("wf_racefree", self.wf_racefree()),
            ("wf_stacklocal", self.wf_stacklocal()),
            ("wf_regionunique", self.wf_regionunique()),
            ("wf_regiontree", self.wf_regiontree()),
            ("wf_cownvalue", self.wf_cownvalue()),
            ("object_rc", self.object_rc()),
            ("stack_rc", self.stack_rc()),
        ]
    }
}

fn target(value: Value<'_>) -> Option<Id> {
    if let Value::Node(id) = value { Some(id) } else { None }
}

/// A copy of `state` in which `edit` has replaced or removed values.
fn edited(
    state: &Snapshot,
    mut edit: impl for<'a> FnMut(Node<'a>, Entry<'a>) -> Option<Value<'a>>,
) -> Snapshot {
    let mut copy = Snapshot::new();
    for node in state.nodes() {
        let is_root = node.index() == state.root_node().index();
        let mut writer = if is_root {
            copy.root()
        } else {
            copy.node(NodeId::new(0, node.index() as u64), node.kind())
        };
        writer.age(node.age().unwrap_or(node.index() as u64));
        for entry in node.entries() {
            match edit(node, entry) {
                Some(Value::Node(to)) if entry.is_slot => {
                    writer.slot(entry.key, NodeId::new(0, to as u64))
                }
                Some(Value::Node(to)) if entry.is_member => {
                    writer.member(entry.key, NodeId::new(0, to as u64))
                }
                Some(Value::Node(to)) => writer.attr(entry.key, NodeId::new(0, to as u64)),
                Some(Value::Int(number)) if !entry.is_slot => writer.attr(entry.key, number),
                Some(Value::Symbol(symbol)) if !entry.is_slot => writer.attr(entry.key, symbol),
                _ => continue,
            };
        }
    }
    copy.normalize();
    copy
}

/// Points a few holders, locations and parents elsewhere.
fn damaged(state: &Snapshot, rng: &mut fastrand::Rng) -> Snapshot {
    let literal = Literal(state);
    let (values, regions) =
        ([literal.all("object"), literal.all("ref")].concat(), literal.all("region"));
    let places = [regions.clone(), literal.all("frame")].concat();
    edited(state, |_, entry| {
        let options = match entry.key.to_string().as_str() {
            _ if rng.usize(..12) > 0 => return Some(entry.value),
            key if entry.is_slot || key == "content" => &values,
            "location" => &places,
            "parent" => &regions,
            _ => return Some(entry.value),
        };
        options.get(rng.usize(..=options.len())).map(|&to| Value::Node(to))
    })
}

/// Every state of a run under the default schedule, and how it ended.
fn states(program: &<Verona as Language>::Program) -> (Vec<Snapshot>, Ending) {
    let mut implementation = Verona.implementation(&Side::fast()).unwrap().unwrap();
    let mut machine = implementation.start(program, Limits::CAMPAIGN);
    let (mut states, mut actor) = (Vec::new(), Move::NO_ACTOR);
    while let Some(chosen) = machine.next_move(actor).filter(|_| states.len() < 400) {
        machine.step(chosen);
        actor = chosen.actor;
        let mut state = Snapshot::new();
        machine.snapshot(&mut state);
        state.normalize();
        states.push(state);
    }
    (states, machine.ending())
}

fn broken(state: &Snapshot, ending: Option<&Ending>) -> Vec<&'static str> {
    let mut violations = Vec::new();
    Verona
        .invariants(&Side::naive())
        .unwrap()
        .check(&Observation::new(state, None, ending), &mut violations);
    violations.iter().map(|violation| violation.invariant).collect()
}

#[test]
fn the_checker_agrees_with_the_literal_predicates() {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut failures = BTreeMap::new();
    for seed in 0..120 {
        for good in states(&program(&Verona, &defaults(&Verona), seed))
            .0
            .iter()
            .filter(|state| state.node_count() < 40)
            .step_by(8)
        {
            assert_eq!(broken(good, None), [""; 0], "seed {seed}");
            assert!(Literal(good).verdicts().iter().all(|(_, holds)| *holds), "seed {seed}");
            let bad = damaged(good, &mut rng);
            let found = broken(&bad, None);
            for (name, holds) in Literal(&bad).verdicts() {
                assert_eq!(!found.contains(&name), holds, "{name}, seed {seed}");
                *failures.entry(name).or_insert(0) += usize::from(!holds);
            }
        }
    }
    assert!(
        failures.values().all(|&count| count >= 5),
        "some predicates hardly failed: {failures:?}"
    );
}

#[test]
fn the_checker_survives_edges_to_anything() {
    let mut rng = fastrand::Rng::with_seed(8);
    let mut seen = BTreeSet::new();
    for seed in 0..60 {
        let (states, ending) = states(&program(&Verona, &defaults(&Verona), seed));
        for state in states.iter().step_by(10) {
            let wild = edited(state, |_, entry| match rng.usize(..20) {
                0 => Some(Value::Node(rng.usize(..=state.node_count()))),
                1 => Some(Value::Int(rng.i64(-2..4))),
                2 => None,
                _ => Some(entry.value),
            });
            seen.extend(broken(&wild, Some(&ending)));
        }
    }
    for name in [
        "no_dangling",
        "no_leak",
        "finalize_once",
        "cown_rc",
        "cown_access",
        "readonly",
        "region_owner",
    ] {
        assert!(seen.contains(name), "{name} never broke");
    }
}

#[test]
fn a_cycle_is_no_leak_but_a_lost_region_is() {
    let text = "type A { f: A | i64 }
        func main(): A {
          bind n (new 0); bind a (new RegionRC A (f n))
          bind b (dup a); bind c (dup a); bind r (ref b f); bind old (store r c)
          bind cycle (freeze a)
          bind kept (new RegionRC A (f old)); return kept
        }";
    let (states, ending) = states(&Verona.parse(text).unwrap());
    let last = states.last().unwrap();
    assert_eq!(Literal(last).all("object").len(), 2);
    assert_eq!(broken(last, Some(&ending)), [""; 0]);
    let let_go =
        edited(last, |_, entry| (entry.key != Symbol::new("content")).then_some(entry.value));
    assert!(broken(&let_go, Some(&ending)).contains(&"no_leak"));
    assert!(!broken(&let_go, None).contains(&"no_leak"));
}
