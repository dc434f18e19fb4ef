//! What a round of the rules leaves: the core, among classes that the roots no longer reach.

use crate::graph::assemble::Piece;
use crate::graph::subgraph::reached;
use crate::graph::{ClassId, Graph, NodeId};

pub(super) struct Draft {
    pub graph: Graph,
    /// For each node, the input node that it stands for.
    pub origin: Vec<NodeId>,
    /// The nodes and edges of the core.
    pub size: usize,
    reached: Vec<bool>,
}

impl Draft {
    pub fn new(Piece { graph, origin }: Piece) -> Self {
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

    /// The classes that the roots reach, in their order.
    pub fn core(&self) -> Piece {
        let graph = &self.graph;
        let classes = Vec::from_iter(graph.classes().filter(|&class| self.reached[class]));
        let mut numbers = vec![ClassId(0); graph.class_count()];
        for (&class, number) in classes.iter().zip(0..) {
            numbers[class] = ClassId(number);
        }
        let nodes = classes
            .iter()
            .map(|&class| graph.nodes_of(class).len())
            .sum();
        let mut core = Piece::with_capacity(classes.len(), nodes, self.size - nodes);
        for class in classes {
            for node in graph.nodes_of(class) {
                let children = graph.children(node).iter().map(|&child| numbers[child]);
                core.push(self.origin[node], graph.costs[node], children);
            }
            core.graph.close_class();
        }
        core.graph.roots = graph.roots.iter().map(|&root| numbers[root]).collect();
        core
    }
}
