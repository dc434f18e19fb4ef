//! The edges of a graph, backwards.

use std::ops::Range;

use super::flat::{ClassId, Graph, NodeId};
use super::scc::{Components, SMALL_SCC};
use crate::meters::steps;

/// A graph, with the tables that a sweep over it needs.
#[derive(Clone, Copy)]
pub(crate) struct Indexed<'a> {
    pub graph: &'a Graph,
    pub parents: &'a Parents,
    pub components: &'a Components,
}

/// For each class, the nodes that have it as a child, once per edge.
pub(crate) struct Parents {
    first: Vec<u32>,
    nodes: Vec<NodeId>,
}

impl Parents {
    pub fn new(graph: &Graph) -> Self {
        let edges = |node| graph.children(node).iter().map(move |&child| (node, child));
        let children = graph.children.iter().copied();
        Self::of_edges(graph, children, graph.nodes().rev().flat_map(edges))
    }

    /// Only the nodes in each class's own SCC, and none in a small one: all that a sweep over the
    /// SCCs needs.
    pub fn within(graph: &Graph, components: &Components) -> Self {
        let mut edges = Vec::new();
        let large = graph
            .classes()
            .filter(|&class| components.size_of(class) > SMALL_SCC);
        for class in large {
            for node in graph.nodes_of(class) {
                let near = graph.children(node).iter();
                let near = near.filter(|&&child| components.together(class, child));
                near.for_each(|&child| edges.push((node, child)));
            }
        }
        let children = edges.iter().map(|&(_, child)| child);
        Self::of_edges(graph, children, edges.iter().rev().copied())
    }

    /// `edges` lead to `children`, last node first.
    fn of_edges(
        graph: &Graph,
        children: impl Iterator<Item = ClassId>,
        edges: impl Iterator<Item = (NodeId, ClassId)>,
    ) -> Self {
        let mut first = vec![0u32; graph.class_count() + 1];
        children.for_each(|child| first[child] += 1);
        let mut end = 0;
        for slot in &mut first {
            end += *slot;
            *slot = end;
        }
        let mut nodes = vec![NodeId(0); end as usize];
        edges.for_each(|(node, child)| {
            first[child] -= 1;
            nodes[first[child] as usize] = node;
        });
        Self { first, nodes }
    }

    #[inline]
    pub fn count(&self, class: ClassId) -> usize {
        (self.first[class.index() + 1] - self.first[class]) as usize
    }

    /// The places of a class's parents among those of all classes.
    #[inline]
    pub fn range(&self, class: ClassId) -> Range<usize> {
        self.first[class] as usize..self.first[class.index() + 1] as usize
    }

    #[inline]
    pub fn of(&self, class: ClassId) -> &[NodeId] {
        self.some_of(class, 0..self.count(class))
    }

    /// Those at some places in the class's list.
    #[inline]
    pub fn some_of(&self, class: ClassId, places: Range<usize>) -> &[NodeId] {
        steps::count(1 + places.len());
        let first = self.first[class] as usize;
        &self.nodes[first + places.start..first + places.end]
    }
}
