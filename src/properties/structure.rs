//! Components and subgraphs against plain reachability, on any number of threads.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::oracle::deep;
use super::setup::Seeds;
use crate::engine::reduce::Reduction;
use crate::graph::scc::Components;
use crate::graph::subgraph::{Subgraph, reached};
use crate::graph::{ClassId, Graph, NodeId, ThreadPool, Threads};
use crate::tuning::SMALL;

/// A graph with cycles of many lengths, and a random share of its nodes.
fn tangled(seed: u64) -> (Graph, Vec<bool>) {
    let mut rng = Rng::with_seed(seed);
    let (classes, back) = (rng.u32(1..90), rng.u32(1..12));
    let mut graph = Graph::with_capacity(0, 0, 0);
    for class in 0..classes {
        for _ in 0..rng.u32(1..4) {
            let near = class.saturating_sub(6)..classes.min(class + back);
            let children = (0..rng.u32(..4)).map(|_| ClassId(rng.u32(near.clone())));
            graph.push_node(f64::from(class), children);
        }
        graph.close_class();
    }
    let roots = BTreeSet::from([classes - 1, rng.u32(..classes)]);
    graph.roots = roots.into_iter().map(ClassId).collect();
    let share = rng.u8(5..10);
    let keep = graph.nodes().map(|_| rng.u8(..10) < share).collect();
    (graph, keep)
}

fn below(graph: &Graph, keep: &[bool], from: &[ClassId]) -> BTreeSet<ClassId> {
    let (mut seen, mut stack) = (BTreeSet::from_iter(from.iter().copied()), from.to_vec());
    while let Some(class) = stack.pop() {
        for node in graph.nodes_of(class).filter(|&node| keep[node]) {
            stack.extend(graph.children(node).iter().filter(|&&c| seen.insert(c)));
        }
    }
    seen
}

/// Checks that these are the SCCs, children first. Returns the size of the largest.
fn check_components(graph: &Graph, keep: &[bool], components: &Components) -> usize {
    let under = Vec::from_iter(graph.classes().map(|class| below(graph, keep, &[class])));
    let mut passed = BTreeSet::new();
    for members in components.iter() {
        let first = members[0];
        let mutual = under[first].iter().filter(|&&c| under[c].contains(&first));
        assert!(mutual.eq(BTreeSet::from_iter(members)));
        assert!(members.iter().all(|&member| passed.insert(member)));
        assert!(members.iter().all(|&c| components.members(c) == members));
        assert!(under[first].is_subset(&passed));
    }
    assert_eq!(passed, below(graph, keep, &graph.roots));
    components.iter().map(<[_]>::len).max().unwrap()
}

/// Checks that `sub` is what the roots reach through the kept nodes, and that it is sorted.
fn check_subgraph(whole: &Graph, keep: &[bool], sub: &Subgraph) {
    let (graph, reached) = (&sub.graph, below(whole, keep, &whole.roots));
    let is_in = |&node: &NodeId| keep[node] && reached.contains(&whole.class_of(node));
    let mut origins = sub.origin.clone();
    origins.sort_unstable();
    assert_eq!(origins, Vec::from_iter(whole.nodes().filter(is_in)));
    assert_eq!(graph.class_count(), reached.len());
    // A class that kept no node has no origin to be told by.
    let source = |&class: &ClassId| {
        let node = graph.nodes_of(class).next();
        node.map(|node| whole.class_of(sub.origin[node]))
    };
    let told = |&class: &ClassId| whole.nodes_of(class).any(|n| keep[n]).then_some(class);
    assert!((graph.roots.iter().map(source)).eq(whole.roots.iter().map(told)));
    for node in graph.nodes() {
        let (origin, children) = (sub.origin[node], graph.children(node));
        assert_eq!(source(&graph.class_of(node)), Some(whole.class_of(origin)));
        assert_eq!(graph.costs[node], whole.costs[origin]);
        assert!(children.is_sorted_by(|a, b| a < b));
        let given = BTreeSet::from_iter(whole.children(origin));
        assert_eq!(children.len(), given.len());
        assert_eq!(
            BTreeSet::from_iter(children.iter().map(source)),
            BTreeSet::from_iter(given.into_iter().map(told))
        );
    }
    assert!(sub.components.order().iter().copied().eq(graph.classes()));
    check_components(graph, &vec![true; graph.node_count()], &sub.components);
}

#[test]
fn components_are_the_classes_that_reach_each_other() {
    let mut sizes = BTreeSet::new();
    for seed in Seeds(0..400) {
        let (graph, keep) = tangled(seed);
        let components = Components::new(&graph, |node| keep[node]);
        sizes.insert(check_components(&graph, &keep, &components));
    }
    assert!(sizes.contains(&1) && sizes.contains(&2) && sizes.last() > Some(&32));
}

#[test]
fn a_subgraph_is_the_same_on_any_number_of_threads() {
    let pool = ThreadPool::exactly(3);
    for seed in Seeds(0..300) {
        let (graph, keep) = tangled(seed);
        let direct = |threads| Subgraph::on(&graph, |node| keep[node], threads);
        let in_two_steps = |threads| Subgraph::new(&graph, |_| true).retaining(&keep, threads);
        for make in [&direct as &dyn Fn(_) -> _, &in_two_steps] {
            let (one, many) = (make(Threads::ONE), make(pool.threads()));
            check_subgraph(&graph, &keep, &one);
            assert!(one.graph == many.graph && one.origin == many.origin);
            assert!(one.components.iter().eq(many.components.iter()));
        }
    }
}

#[test]
fn the_sweep_down_the_numbering_reaches_what_a_plain_walk_does() {
    let mut dropped = 0;
    for seed in Seeds(0..400) {
        let (graph, _) = tangled(seed);
        let walked = below(&graph, &vec![true; graph.node_count()], &graph.roots);
        let is_reached = reached(&graph, |class| [graph.successors(class)]);
        let swept = BTreeSet::from_iter(graph.classes().filter(|&class| is_reached[class]));
        assert_eq!(swept, walked);
        dropped += graph.class_count() - walked.len();
    }
    assert!(dropped > 400, "only {dropped} classes were dropped");
}

#[test]
fn the_reductions_are_the_same_on_any_number_of_threads() {
    // Large enough for three threads, with free terms and with rewards.
    for (seed, reach, lowest) in [(1, 5, 1), (2, 200, 0), (3, 12, -2)] {
        let graph = deep(seed, 40_000, reach, lowest);
        let [one, many] = [1, 3]
            .map(|n| Reduction::new(&graph, &SMALL, ThreadPool::exactly(n).threads()).unwrap());
        assert!(one.core == many.core && one.origin == many.origin);
        assert!(one.settled == many.settled && one.offset == many.offset);
        assert!(one.settled.nodes().count() > 0);
    }
}
