//! The parallel greedy engine: each class takes the node whose cost set weighs least.
//!
//! A node's cost is its own plus the weight of the union of its children's sets. A ranking by
//! area flow fixes the order in which classes are decided, so each node is evaluated once.

mod cost_set;
mod pass;
mod schedule;
mod table;
mod trie;

use rayon::ThreadPool;

use crate::graph::{Graph, NodeId, Parents, Selection};
use crate::monitor::{Monitor, Stage};
use crate::rank::{Ranking, flow_value};
use crate::subgraph::Subgraph;

pub(crate) struct Greedy {
    pub selection: Selection,
    /// Each node's cost: infinite if it closes a cycle, NaN if it was not worked out.
    pub scores: Vec<f64>,
}

/// Runs on the nodes that `keep` accepts, whose children must all have finite terms among them.
/// Without `score_all`, nodes that could not have been chosen may go unscored.
pub(crate) fn greedy(
    input: &Graph,
    keep: impl Fn(NodeId) -> bool,
    score_all: bool,
    pool: &ThreadPool,
    monitor: &Monitor,
) -> Greedy {
    let (Subgraph { graph, origin, .. }, ranking) = monitor.stage(Stage::Order, || {
        let part = Subgraph::new(input, keep);
        let parents = Parents::new(&part.graph);
        let users = |class| parents.of(class).len() as f64;
        let value = |node, flows: &[f64]| flow_value(&part.graph, node, flows, users);
        let ranking = Ranking::new(&part.graph, &parents, &part.components, value);
        (part, ranking)
    });
    monitor.stage(Stage::Greedy, || {
        let run = if graph.class_count() <= 1 << 16 {
            pass::run::<u16>
        } else {
            pass::run::<u32>
        };
        let found = run(&graph, ranking, score_all, pool, monitor);
        let selection = Selection::of(input, found.selection.nodes().map(|node| origin[node]));
        let mut scores = Vec::new();
        if score_all {
            scores.resize(input.node_count(), f64::NAN);
            origin
                .iter()
                .zip(found.scores)
                .for_each(|(&node, score)| scores[node] = score);
        }
        Greedy { selection, scores }
    })
}
