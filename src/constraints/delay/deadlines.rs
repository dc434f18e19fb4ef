//! The times of a graph in a short form, with which the bound gives landmarks deadlines.

use super::timing::Timing;
use crate::constraints::ticks::Tick;
use crate::graph::{ClassId, Graph, Indexed, NodeId, Parents};

/// All are [coarse](Timing::coarse), so a term that is on time is on time by these too.
pub(crate) struct Deadlines {
    /// For each node.
    pub earliest: Vec<u32>,
    /// For each class.
    pub due: Vec<u32>,
    /// The delay of each edge, in the graph's order and in that of its `Parents`.
    down: Vec<u32>,
    up: Vec<u32>,
}

impl Deadlines {
    pub fn new(timing: &Timing, Indexed { graph, parents, .. }: Indexed) -> Self {
        let coarse = |ticks: Tick| timing.coarse(ticks.min(timing.most + 1));
        let (mut down, mut up) = (Vec::new(), vec![0; graph.edge_count()]);
        let mut next = Vec::from_iter(graph.classes().map(|class| parents.range(class).start));
        for (child, delay) in graph
            .nodes()
            .flat_map(|node| timing.delays.edges(graph, node))
        {
            down.push(coarse(delay));
            up[next[child]] = coarse(delay);
            next[child] += 1;
        }
        Self {
            earliest: timing.earliest.iter().copied().map(coarse).collect(),
            due: timing.due.iter().copied().map(coarse).collect(),
            down,
            up,
        }
    }

    /// The delay from each child of a node.
    #[inline]
    pub fn after_children(&self, graph: &Graph, node: NodeId) -> &[u32] {
        &self.down[graph.edge_range(node)]
    }

    /// The delay to each parent of a class.
    #[inline]
    pub fn before_parents(&self, parents: &Parents, class: ClassId) -> &[u32] {
        &self.up[parents.range(class)]
    }
}
