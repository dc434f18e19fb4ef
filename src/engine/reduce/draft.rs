//! What a round of the rules leaves: the core, among classes that the roots no longer reach.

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
    pub fn new(graph: Graph, origin: Vec<NodeId>) -> Self {
        let (mut reached, mut size) = (graph.root_mask(), 0);
        // Down the numbering, and by a stack where a cycle leads back up.
        let mut late: Vec<ClassId> = Vec::new();
        for next in graph.classes().rev() {
            let mut class = Some(next).filter(|&class| reached[class]);
            while let Some(user) = class {
                size += graph.nodes_of(user).len() + graph.successors(user).len();
                for &child in graph.successors(user) {
                    if (child > next) & !reached[child] {
                        late.push(child);
                    }
                    reached[child] = true;
                }
                class = late.pop();
            }
        }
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
