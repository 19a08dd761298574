//! The states of a record, packed for the page's stepper.

use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use twinstep_core::engine::Record;
use twinstep_core::snapshot::{NodeView, StateView};

/// A larger state is cut down to the nodes nearest the difference.
const MAX_NODES: usize = 36;
const NEIGHBOURHOOD: usize = 14;

/// Most nodes are the same from step to step, so each version is stored once.
#[derive(Default)]
struct Cards {
    positions: BTreeMap<String, usize>,
    all: Vec<Value>,
}

impl Cards {
    fn position(&mut self, node: &NodeView) -> usize {
        let rows = node.entries.iter().map(|entry| {
            let edges = entry.items.iter().filter(|item| item.target.is_some());
            json!([entry.key, entry.text(), edges.map(|item| &item.text).collect::<Vec<_>>()])
        });
        let card = json!([node.name, node.kind, rows.collect::<Vec<_>>()]);
        *self.positions.entry(card.to_string()).or_insert_with(|| {
            self.all.push(card);
            self.all.len() - 1
        })
    }
}

pub(super) fn of(record: &Record) -> Value {
    let mut cards = Cards::default();
    let culprits =
        record.divergence.iter().flat_map(|divergence| divergence.nodes.iter().flatten());
    let culprits: Vec<_> = culprits.map(String::as_str).collect();
    let last = record.trace.last().filter(|_| !culprits.is_empty());
    let sides = last.into_iter().flat_map(|last| std::iter::once(&last.left).chain(&last.right));
    let around: BTreeSet<_> = sides.flat_map(|state| nearest(state, &culprits)).collect();
    let ends_large = last.is_some_and(|last| last.left.nodes.len() > MAX_NODES);
    let moments = record.trace.iter().map(|moment| {
        let mut pack = |state: &StateView| {
            let is_large = ends_large || state.nodes.len() > MAX_NODES;
            let near_root = if is_large && around.is_empty() { nearest(state, &["root"]) } else { BTreeSet::new() };
            let is_shown = |name: &str| !is_large || around.contains(name) || near_root.contains(name);
            let shown = state.nodes.iter().filter(|node| is_shown(&node.name));
            json!({"cards": shown.map(|node| cards.position(node)).collect::<Vec<_>>(), "total": state.nodes.len()})
        };
        json!({
            "step": moment.step,
            "move": moment.chosen,
            "rules": moment.rules,
            "line": moment.line,
            "output": moment.output,
            "left": pack(&moment.left),
            "right": moment.right.as_ref().map(pack),
        })
    });
    let moments: Vec<_> = moments.collect();
    let is_left_only = record.not_compared.iter().any(|part| part == "state");
    json!({"boxes": record.boxes, "diverges": record.divergence.is_some(), "culprits": culprits, "leftOnly": is_left_only, "cards": cards.all, "moments": moments})
}

/// The names of the nodes closest to `centres`, along edges in either direction.
fn nearest<'a>(state: &'a StateView, centres: &[&str]) -> BTreeSet<&'a str> {
    let mut neighbours = vec![Vec::new(); state.nodes.len()];
    for (at, node) in state.nodes.iter().enumerate() {
        let targets =
            node.entries.iter().flat_map(|entry| &entry.items).filter_map(|item| item.target);
        for target in targets.filter(|target| *target < state.nodes.len()) {
            // What a node points to, such as its region, comes before what points to it.
            neighbours[at].insert(0, target);
            neighbours[target].push(at);
        }
    }
    let is_centre = |at: &usize| centres.contains(&state.nodes[*at].name.as_str());
    let mut queue: VecDeque<_> = (0..state.nodes.len()).filter(is_centre).collect();
    let mut near = BTreeSet::new();
    while let Some(at) = queue.pop_front().filter(|_| near.len() < NEIGHBOURHOOD) {
        if near.insert(state.nodes[at].name.as_str()) {
            queue.extend(neighbours[at].iter().take(NEIGHBOURHOOD / 2));
        }
    }
    near
}
