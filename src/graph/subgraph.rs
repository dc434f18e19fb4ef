//! A part of a graph as a graph of its own.

use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph, NodeId};

/// The kept nodes that the roots reach. Classes are numbered children first, in depth-first
/// order, which keeps neighbours close in memory. Children are sorted and distinct.
pub(crate) struct Subgraph {
    pub graph: Graph,
    /// For each node, the node of the whole graph that it came from.
    pub origin: Vec<NodeId>,
    pub components: Components,
}

impl Subgraph {
    pub fn new(whole: &Graph, keep: impl Fn(NodeId) -> bool) -> Self {
        let components = Components::new(whole, &keep);
        let (graph, origin) = renumber(whole, components.order(), keep);
        Self {
            graph,
            origin,
            components: components.renumbered(),
        }
    }
}

/// Copies the kept nodes of the classes in `order`, which must hold their children and the roots.
pub(crate) fn renumber(
    whole: &Graph,
    order: &[ClassId],
    keep: impl Fn(NodeId) -> bool,
) -> (Graph, Vec<NodeId>) {
    let mut number = vec![ClassId(u32::MAX); whole.class_count()];
    for (at, &class) in order.iter().enumerate() {
        number[class] = ClassId(at as u32);
    }
    let mut graph = Graph::with_capacity(order.len(), whole.node_count(), whole.edge_count());
    let mut origin = Vec::with_capacity(whole.node_count());
    let mut children = Vec::new();
    for &class in order {
        for node in whole.nodes_of(class).filter(|&node| keep(node)) {
            let cost = whole.costs[node];
            match *whole.children(node) {
                [only] => graph.push_node(cost, [number[only]]),
                [a, b] if a != b => {
                    let (a, b) = (number[a], number[b]);
                    graph.push_node(cost, [a.min(b), a.max(b)]);
                }
                ref many => {
                    children.extend(many.iter().map(|&child| number[child]));
                    children.sort_unstable();
                    children.dedup();
                    graph.push_node(cost, children.drain(..));
                }
            }
            origin.push(node);
        }
        graph.close_class();
    }
    graph.roots = whole.roots.iter().map(|&root| number[root]).collect();
    (graph, origin)
}
