//! The parallel greedy engine: each class takes the node whose cost set weighs least.
//!
//! A node's cost is its own plus the weight of the union of its children's sets. A cheap ranking
//! fixes the order in which classes are decided. Where that order hid a better node, the next
//! pass takes its order from the costs just found.

mod cost_set;
mod pass;
mod schedule;
mod table;
mod trie;

use rayon::ThreadPool;

use crate::graph::{Graph, NodeId, Parents, Selection};
use crate::monitor::{Monitor, Stage};
use crate::rank::{Ranking, tree_value};
use crate::subgraph::Subgraph;
use crate::verify::verify;

/// Further passes run while all passes together stay below this many nodes.
const REPEAT_NODES: usize = 50_000;
const MAX_PASSES: usize = 4;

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
    let (
        Subgraph {
            graph,
            origin,
            components,
        },
        parents,
        mut ranking,
    ) = monitor.stage(Stage::Order, || {
        let part = Subgraph::new(input, keep);
        let parents = Parents::new(&part.graph);
        let value = |node, values: &[f64]| tree_value(&part.graph, node, values);
        let ranking = Ranking::new(&part.graph, &parents, &part.components, value);
        (part, parents, ranking)
    });
    monitor.stage(Stage::Greedy, || {
        let run = if graph.class_count() <= 1 << 16 {
            pass::run::<u16>
        } else {
            pass::run::<u32>
        };
        let mut passes = (REPEAT_NODES / graph.node_count().max(1)).clamp(1, MAX_PASSES);
        let mut best: Option<(f64, Selection)> = None;
        let cost = |choice: &Selection| {
            verify(&graph, choice).map_or(f64::INFINITY, |t| t.dag_cost(&graph))
        };
        let (choice, scores) = loop {
            passes -= 1;
            let pass = run(&graph, ranking, score_all || passes > 0, pool, monitor);
            let again = passes > 0 && pass.improvable;
            if !again && best.is_none() {
                break (pass.choice, pass.scores);
            }
            let found = cost(&pass.choice);
            let kept = best
                .filter(|(least, _)| *least <= found)
                .unwrap_or((found, pass.choice));
            if !again {
                break (kept.1, pass.scores);
            }
            best = Some(kept);
            ranking = Ranking::new(&graph, &parents, &components, |node, _| pass.scores[node]);
        };

        let selection = Selection::of(input, choice.nodes().map(|node| origin[node]));
        let mut all = Vec::new();
        if score_all {
            all.resize(input.node_count(), f64::NAN);
            origin
                .iter()
                .zip(scores)
                .for_each(|(&node, score)| all[node] = score);
        }
        Greedy {
            selection,
            scores: all,
        }
    })
}
