//! The greedy engine and pruning, against plain sets and the paper's example.

use std::collections::BTreeSet;

use super::oracle::deep;
use super::setup::whole_part;
use crate::engine::greedy::{Greedy, Order, greedy};
use crate::engine::prune;
use crate::graph::subgraph::Subgraph;
use crate::graph::{Graph, NodeId, ThreadPool};
use crate::input::problem::Problem;
use crate::meters::Clock;
use crate::{EGraph, Settings};

fn run(graph: &Graph, threads: usize) -> Greedy {
    let order = Order::new(graph, Subgraph::new(graph, |_| true));
    let clock = Clock::new(None, &Default::default());
    greedy(order, true, ThreadPool::exactly(threads).threads(), &clock)
}

#[test]
fn the_papers_example_costs_17_and_is_pruned_as_there() {
    let json = include_bytes!("../../examples/shared-negation.json");
    let egraph = EGraph::from_reader(&json[..]).unwrap();
    let graph = Problem::new(&egraph, &Settings::default()).unwrap().graph;
    let found = run(&graph, 1);
    let part = whole_part(&graph, found.selection.nodes());
    assert_eq!(part.term.dag_cost(&graph), 17.0);

    let pruned = |theta| {
        let keep = prune::keep(&graph, &found.scores, &part, Some(theta));
        let gone = graph.nodes().filter(|&node| !keep[node]);
        gone.map(|node| egraph.node_name(node)).collect::<Vec<_>>()
    };
    assert_eq!(pruned(1.25), ["A.1", "B.1"]);
    assert_eq!(pruned(1.0), ["A.1", "B.1", "O.1"]);
}

/// The classes under a node, by a plain walk.
fn cone(graph: &Graph, found: &Greedy, node: NodeId) -> BTreeSet<NodeId> {
    let (mut cone, mut stack) = (BTreeSet::new(), vec![node]);
    while let Some(next) = stack.pop() {
        let children = graph
            .children(next)
            .iter()
            .map(|&child| found.selection.get(child).unwrap());
        stack.extend(children.filter(|&child| cone.insert(child)));
    }
    cone
}

#[test]
fn scores_are_the_weights_of_plain_sets_on_any_number_of_threads() {
    // Tries of several heights.
    for (seed, classes, reach, lowest) in
        [(1, 30_000, 12, 0), (2, 30_000, 300, -2), (3, 90_000, 6, 1)]
    {
        let graph = deep(seed, classes, reach, lowest);
        let found = run(&graph, 1);
        let scored: Vec<_> = graph
            .nodes()
            .filter(|&node| !found.scores[node].is_nan())
            .collect();
        assert!(scored.len() > classes as usize);
        for &node in scored.iter().step_by(scored.len() / 60) {
            let cone = cone(&graph, &found, node);
            let cyclic = cone
                .iter()
                .any(|&below| graph.class_of(below) == graph.class_of(node));
            let weight = cone
                .iter()
                .chain([&node])
                .map(|&node| graph.costs[node])
                .sum();
            assert_eq!(
                found.scores[node],
                if cyclic { f64::INFINITY } else { weight }
            );
        }
        for threads in [2, 8] {
            let other = run(&graph, threads);
            assert!(other.selection == found.selection);
            assert!(
                scored
                    .iter()
                    .all(|&node| other.scores[node] == found.scores[node])
            );
        }
    }
}
