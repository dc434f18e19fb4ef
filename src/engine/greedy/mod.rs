//! The parallel greedy engine: each class takes the node whose cost set weighs least.
//!
//! A node's cost is its own plus the weight of the union of its children's sets. A ranking by
//! area flow fixes the order in which classes are decided, so each node is evaluated once.

mod arena;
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
use crate::graph::{ClassId, Graph, Indexed, NodeId, Parents, Selection, Threads};
use crate::meters::Clock;
pub(crate) use pass::Greedy;
use schedule::Schedule;

/// The order in which the classes are decided.
pub(crate) struct Order<'a> {
    input: &'a Graph,
    sub: Subgraph,
    /// The choices by area flow.
    favourites: Selection,
    schedule: Schedule,
}

impl<'a> Order<'a> {
    /// For a part of the input in which every class has a finite term.
    pub fn new(input: &'a Graph, sub: Subgraph) -> Self {
        let graph = &sub.graph;
        let mut users = vec![0u32; graph.class_count()];
        let children = graph.edges(0..graph.node_count() as u32);
        children.iter().for_each(|&child| users[child] += 1);
        let components = &sub.components;
        let parents = &Parents::within(graph, components);
        let users = |child: ClassId| f64::from(users[child]);
        let value = |node: NodeId, flows: &[f64]| {
            graph.costs[node] + flow_value(graph, node, |child| flows[child], users)
        };
        let ranking = Ranking::new(
            Indexed {
                graph,
                parents,
                components,
            },
            value,
        );
        Self {
            input,
            schedule: Schedule::new(graph, &ranking.order),
            favourites: ranking.choice,
            sub,
        }
    }
}

/// Without `score_all`, nodes that could not have been chosen may go unscored.
pub(crate) fn greedy(order: Order, score_all: bool, threads: Threads, clock: &Clock) -> Greedy {
    let Order {
        input,
        sub,
        favourites,
        schedule,
    } = order;
    let Subgraph { graph, origin, .. } = sub;
    let run = if graph.class_count() <= 1 << u16::BITS {
        pass::run::<u16>
    } else {
        pass::run::<u32>
    };
    let found = run(&graph, &schedule, &favourites, score_all, threads, clock);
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
