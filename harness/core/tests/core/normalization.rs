//! Normalization is blind to renaming, and sees every single change.

use proptest::prelude::*;
use proptest::sample::Index;
use twinstep_core::{NodeId, Snapshot, Symbol};

/// Node 0 is the root, and a node's position is its age. Edges are random, so graphs have
/// aliases, cycles and garbage.
#[derive(Clone, Debug)]
struct Node {
    count: i64,
    edges: Vec<usize>,
    set: Vec<usize>,
}

fn graphs() -> impl Strategy<Value = Vec<Node>> {
    (2..10usize).prop_flat_map(|size| {
        let edges = || prop::collection::vec(1..size, 0..3);
        let node = (0..2i64, edges(), prop::collection::btree_set(1..size, 0..3));
        let node =
            node.prop_map(|(count, edges, set)| Node { count, edges, set: Vec::from_iter(set) });
        prop::collection::vec(node, size)
    })
}

/// `salt` picks the ids, the ages' scale, and the order of nodes, keys and set members.
fn describe_into(state: &mut Snapshot, graph: &[Node], salt: u64) {
    let id = |at: usize| NodeId::new(salt as u8 % 4, (at as u64 * 7919 + salt % 1000) % 10_007);
    state.clear();
    for turn in 0..graph.len() {
        let at = (turn + salt as usize % 64) % graph.len();
        let Node { count, edges, set } = &graph[at];
        let mut node = if at == 0 { state.root() } else { state.node(id(at), "object".into()) };
        node.age(at as u64 * (1 + salt % 5));
        for member in 0..set.len() {
            node.member("peers".into(), id(set[(member + salt as usize % 3) % set.len()]));
        }
        if salt.is_multiple_of(2) {
            node.attr("rc".into(), *count);
        }
        for target in edges {
            node.slot("next".into(), id(*target));
        }
        if !salt.is_multiple_of(2) {
            node.attr("rc".into(), *count);
        }
    }
    state.normalize();
}

fn describe(graph: &[Node], salt: u64) -> Snapshot {
    let mut state = Snapshot::new();
    describe_into(&mut state, graph, salt);
    state
}

fn same(left: &[Node], right: &[Node]) -> bool {
    describe(left, 0).same_as(&describe(right, 77))
}

/// With every count distinct, no change can give the same graph under other names.
fn distinguished(mut graph: Vec<Node>) -> Vec<Node> {
    graph.iter_mut().zip(0..).for_each(|(node, count)| node.count = count);
    graph
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn renaming_and_reordering_are_invisible(graph in graphs(), left: u64, right: u64) {
        prop_assert!(describe(&graph, left).same_as(&describe(&graph, right)));
    }

    #[test]
    fn a_count_is_seen(graph in graphs(), at: Index) {
        let mut changed = graph.clone();
        at.get_mut(&mut changed).count += 1;
        prop_assert!(!same(&graph, &changed));
    }

    #[test]
    fn a_moved_edge_is_seen(graph in graphs(), at: Index, old: Index, shift: Index, in_set: bool) {
        prop_assume!(graph.len() > 2);
        let (mut graph, others) = (distinguished(graph.clone()), graph.len() - 1);
        let old = old.index(others);
        let new = (old + 1 + shift.index(others - 1)) % others;
        let mut changed = graph.clone();
        for (graph, target) in [(&mut graph, old + 1), (&mut changed, new + 1)] {
            let node = at.get_mut(graph);
            if in_set { node.set = vec![target] } else { node.edges.push(target) }
        }
        prop_assert!(!same(&graph, &changed));
    }

    #[test]
    fn an_alias_is_not_a_copy(mut graph in graphs(), at: Index) {
        let target = 1 + at.index(graph.len() - 1);
        graph.push(graph[target].clone());
        let (mut copied, copy) = (graph.clone(), graph.len() - 1);
        graph[0].edges = vec![target, target];
        copied[0].edges = vec![target, copy];
        prop_assert!(!same(&graph, &copied));
    }

    #[test]
    fn a_cycle_is_not_its_unrolling(mut graph in graphs()) {
        let (first, second) = (graph.len(), graph.len() + 1);
        graph[0].edges.push(first);
        let to = |target| Node { count: 0, edges: vec![target], set: vec![] };
        let loops = [graph.clone(), vec![to(second), to(second)]].concat();
        let ring = [graph, vec![to(second), to(first)]].concat();
        prop_assert!(!same(&loops, &ring));
    }

    #[test]
    fn garbage_is_seen(graph in graphs()) {
        let with = |count| [graph.clone(), vec![Node { count, edges: vec![], set: vec![] }]].concat();
        prop_assert!(!same(&graph, &with(0)));
        prop_assert!(!same(&with(0), &with(1)));
    }
}

fn root(write: impl Fn(&mut twinstep_core::snapshot::NodeWriter<'_>, Symbol)) -> Snapshot {
    let mut state = Snapshot::new();
    write(&mut state.root(), "rc".into());
    state.normalize();
    state
}

#[test]
fn values_that_look_alike_stay_apart() {
    let states = [
        root(|node, key| _ = node.attr(key, 1)),
        root(|node, key| _ = node.slot(key, 1)),
        root(|node, key| _ = node.member(key, 1)),
        root(|node, key| _ = node.attr(key, "1")),
        root(|node, key| _ = node.attr(key, "2")),
        root(|node, key| _ = node.attr(key, Symbol::new("1"))),
        root(|node, key| _ = node.attr(key, NodeId::new(0, 1))),
        root(|node, key| _ = node.attr(key, 1).attr(key, 2)),
        root(|node, key| _ = node.attr(key, 2).attr(key, 1)),
    ];
    for (at, left) in states.iter().enumerate() {
        let equal: Vec<_> =
            (0..states.len()).filter(|other| left.same_as(&states[*other])).collect();
        assert_eq!(equal, [at]);
    }
}

#[test]
fn the_steady_state_allocates_nothing() {
    let node = |at: usize| Node { count: 1, edges: vec![1 + at * 2 % 39], set: vec![1, 2] };
    let graph: Vec<_> = (0..40).map(node).collect();
    let (mut left, mut right) = (describe(&graph, 1), describe(&graph, 2));
    let spent = allocation_counter::measure(|| {
        describe_into(&mut left, &graph, 3);
        describe_into(&mut right, &graph, 4);
        assert!(left.same_as(&right));
    });
    assert_eq!(spent.count_total, 0);
}
