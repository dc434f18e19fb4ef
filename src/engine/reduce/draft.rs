//! What a round of the rules leaves: the core, among classes that the roots no longer reach.

use crate::graph::subgraph::reached;
use crate::graph::{Graph, NodeId};

pub(super) struct Draft {
    pub graph: Graph,
    /// For each node, the input node that it stands for.
    pub origin: Vec<NodeId>,
    /// The nodes and edges of the core.
    pub size: usize,
    reached: Vec<bool>,
}

impl Draft {
    pub fn new(graph: Graph, origin: Vec<NodeId>) -> Self {
        let mut size = 0;
        let reached = reached(&graph, |class| {
            size += graph.nodes_of(class).len() + graph.successors(class).len();
            [graph.successors(class)]
        });
        Self {
            graph,
            origin,
            size,
            reached,
        }
    }

    /// The core, and the origin of each of its nodes.
    pub fn into_core(mut self) -> (Graph, Vec<NodeId>) {
        self.graph.retain_classes(&self.reached, &mut self.origin);
        (self.graph, self.origin)
    }
}
