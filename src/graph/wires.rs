//! A *wire* is a class whose only node is free and has one child, such as a cast or a projection.
//! Its users can take that child directly.

use super::flat::{ClassId, Graph, NodeId};

pub(crate) struct Wires {
    /// Each comes after the wire that it leads to, if that is one.
    pub nodes: Vec<NodeId>,
    /// For each class, the first class that is no wire, from itself down.
    ends: Vec<ClassId>,
}

impl Wires {
    /// Only nodes that `may_bypass` accepts count. `None` if there are none.
    pub fn find(graph: &Graph, may_bypass: impl Fn(NodeId) -> bool) -> Option<Self> {
        let wire = |class| {
            let mut nodes = graph
                .nodes_of(class)
                .filter(|&node| graph.costs[node].is_finite());
            let node = nodes
                .next()
                .filter(|&node| graph.costs[node] == 0.0 && may_bypass(node))?;
            let is_wire = graph.children(node).len() == 1 && nodes.next().is_none();
            is_wire.then_some(node)
        };
        let first = graph.classes().position(|class| wire(class).is_some())?;
        let mut this = Self {
            nodes: Vec::new(),
            ends: graph.classes().collect(),
        };
        let mut is_seen = vec![false; graph.class_count()];
        let mut path = Vec::new();
        for mut class in graph.classes().skip(first) {
            while !is_seen[class]
                && let Some(node) = wire(class)
            {
                is_seen[class] = true;
                path.push(node);
                class = graph.children(node)[0];
            }
            // On a cycle of wires this is one of them, which then leads to itself and has no term.
            let end = this.ends[class];
            for node in path
                .drain(..)
                .rev()
                .filter(|&node| graph.class_of(node) != end)
            {
                this.ends[graph.class_of(node)] = end;
                this.nodes.push(node);
            }
        }
        Some(this)
    }

    /// The same classes and nodes, with no edge that leads to a wire.
    pub fn bypass(&self, graph: &Graph) -> Graph {
        let mut direct = graph.clone();
        for child in &mut direct.children {
            *child = self.ends[*child];
        }
        direct
    }
}
