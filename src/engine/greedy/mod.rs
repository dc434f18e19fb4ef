//! The parallel greedy engine: each class takes the node whose cost set weighs least.
//!
//! A node's cost is its own plus the weight of the union of its children's sets. A ranking by
//! area flow fixes the order in which classes are decided, so each node is evaluated once.

mod cost_set;
mod pass;
mod schedule;
mod sweep;
mod table;
mod trie;
mod union;

use self::schedule::Schedule;
use crate::graph::rank::{Ranking, flow_value};
use crate::graph::subgraph::Subgraph;
use crate::graph::{Clock, Graph, NodeId, Parents, Selection, Threads};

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
    pub fn new(input: &'a Graph, keep: impl Fn(NodeId) -> bool) -> Self {
        let sub = Subgraph::new(input, keep);
        let parents = Parents::new(&sub.graph);
        let users = |class| parents.of(class).len() as f64;
        let value = |node, flows: &[f64]| flow_value(&sub.graph, node, flows, users);
        let ranking = Ranking::new(&sub.graph, &parents, &sub.components, value);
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
    let schedule = Schedule::new(&graph, &ranking.order);
    let found = run(
        &graph,
        &schedule,
        &ranking.choice,
        score_all,
        threads,
        clock,
    );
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
