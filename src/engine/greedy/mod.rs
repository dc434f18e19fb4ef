//! The parallel greedy engine: each class takes the node whose cost set weighs least.
//!
//! A node's cost is its own plus the weight of the union of its children's sets. A ranking by
//! area flow fixes the order in which classes are decided, so each node is evaluated once.

mod cost_set;
mod pass;
mod schedule;
mod slot;
mod sweep;
mod table;
mod trie;
mod union;

use crate::graph::rank::{Ranking, flow_value};
use crate::graph::subgraph::Subgraph;
use crate::graph::{Clock, Graph, NodeId, Parents, Selection, Threads};

/// Starting a thread takes longer than ordering a smaller graph does.
const NODES_PER_THREAD: usize = 16_384;

pub(crate) struct Greedy {
    pub selection: Selection,
    /// Each node's cost: infinite if it closes a cycle, NaN if it was not worked out.
    pub scores: Vec<f64>,
}

/// The order in which the classes are decided.
pub(crate) struct Order<'a> {
    input: &'a Graph,
    sub: Subgraph,
    ranking: Ranking,
}

impl<'a> Order<'a> {
    /// For the nodes that `keep` accepts, whose children must all have finite terms among them.
    #[cfg_attr(not(test), allow(dead_code))]
    pub fn new(input: &'a Graph, keep: impl Fn(NodeId) -> bool + Sync) -> Self {
        Self::of(input, Subgraph::new(input, keep), Threads::ONE)
    }

    /// The same for the input nodes in `kept`, given a `sorted` copy of the input that has them.
    pub fn within(
        input: &'a Graph,
        sorted: Subgraph,
        kept: impl Iterator<Item = NodeId>,
        threads: Threads,
    ) -> Self {
        let threads = threads
            .at_most(sorted.graph.node_count() / NODES_PER_THREAD)
            .on_cores();
        let mut is_kept = vec![false; input.node_count()];
        kept.for_each(|node| is_kept[node] = true);
        let is_kept = Vec::from_iter(sorted.origin.iter().map(|&node| is_kept[node]));
        let origin = |node: NodeId| sorted.origin[node];
        let sub = Subgraph::traced(&sorted.graph, |node| is_kept[node], origin, threads);
        drop(sorted);
        Self::of(input, sub, threads)
    }

    fn of(input: &'a Graph, sub: Subgraph, threads: Threads) -> Self {
        let graph = &sub.graph;
        let count_users = || {
            let mut users = vec![0u32; graph.class_count()];
            let children = graph.edges(0..graph.node_count() as u32);
            children.iter().for_each(|&child| users[child] += 1);
            users
        };
        let (parents, users) =
            threads.join(|| Parents::within(graph, &sub.components), count_users);
        let value = |node, flows: &[f64]| flow_value(graph, node, flows, |c| f64::from(users[c]));
        let ranking = Ranking::new(graph, &parents, &sub.components, value);
        Self {
            input,
            sub,
            ranking,
        }
    }
}

/// Without `score_all`, nodes that could not have been chosen may go unscored.
pub(crate) fn greedy(order: Order, score_all: bool, threads: Threads, clock: &Clock) -> Greedy {
    let Order {
        input,
        sub,
        ranking,
    } = order;
    let Subgraph { graph, origin, .. } = sub;
    let run = if graph.class_count() <= 1 << 16 {
        pass::run::<u16>
    } else {
        pass::run::<u32>
    };
    let found = run(&graph, &ranking, score_all, threads, clock);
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
}
