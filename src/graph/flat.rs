//! The flat e-graph that every stage works on: ids, costs and edges, with no strings.

use std::ops::{Index, IndexMut, Range};

use crate::meters::steps;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        id!(@index $name, Vec<T>);
        id!(@index $name, [T]);
    };
    (@index $name:ident, $table:ty) => {
        impl<T> Index<$name> for $table {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$name> for $table {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
}

id! {
    /// An e-class of one [`Graph`].
    ClassId
}
id! {
    /// An e-node of one [`Graph`].
    NodeId
}

/// An e-graph with its roots. The nodes of a class are consecutive.
///
/// A node of infinite cost may never be chosen. No cost is NaN or negative infinity.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Graph {
    pub(super) first_node: Vec<u32>,
    pub(super) first_child: Vec<u32>,
    pub(super) class_of: Vec<ClassId>,
    pub(super) children: Vec<ClassId>,
    pub costs: Vec<f64>,
    /// No class is listed twice.
    pub roots: Vec<ClassId>,
}

impl Graph {
    /// An empty graph, to be filled class by class with `push_node` and `close_class`.
    pub fn with_capacity(classes: usize, nodes: usize, edges: usize) -> Self {
        let offsets = |count: usize| {
            let mut offsets = Vec::with_capacity(count + 1);
            offsets.push(0);
            offsets
        };
        Self {
            first_node: offsets(classes),
            first_child: offsets(nodes),
            class_of: Vec::with_capacity(nodes),
            children: Vec::with_capacity(edges),
            costs: Vec::with_capacity(nodes),
            roots: Vec::new(),
        }
    }

    /// Adds a node to the open class. Its children may be classes that come later.
    #[inline]
    pub fn push_node(&mut self, cost: f64, children: impl IntoIterator<Item = ClassId>) {
        self.class_of.push(ClassId(self.class_count() as u32));
        self.costs.push(cost);
        self.children.extend(children);
        self.first_child.push(self.children.len() as u32);
    }

    /// Ends the open class and opens the next.
    #[inline]
    pub fn close_class(&mut self) {
        self.first_node.push(self.node_count() as u32);
    }

    pub fn class_count(&self) -> usize {
        self.first_node.len() - 1
    }

    pub fn node_count(&self) -> usize {
        self.costs.len()
    }

    pub fn edge_count(&self) -> usize {
        self.children.len()
    }

    /// The nodes and edges together: what a sweep over the graph takes.
    pub fn size(&self) -> usize {
        self.node_count() + self.edge_count()
    }

    /// What a scan of a class takes: its edges, or its nodes if most of those are leaves.
    #[inline]
    pub fn width(&self, class: ClassId) -> usize {
        let nodes = self.node_range(class);
        let edges = self.first_child[nodes.end as usize] - self.first_child[nodes.start as usize];
        nodes.len().max(edges as usize)
    }

    /// For each class, whether it is a root.
    pub fn root_mask(&self) -> Vec<bool> {
        let mut is_root = vec![false; self.class_count()];
        self.roots.iter().for_each(|&root| is_root[root] = true);
        is_root
    }

    /// For each node, whether it is among `nodes`.
    pub fn node_mask(&self, nodes: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        let mut mask = vec![false; self.node_count()];
        nodes.into_iter().for_each(|node| mask[node] = true);
        mask
    }

    pub fn classes(&self) -> impl DoubleEndedIterator<Item = ClassId> + Clone + use<> {
        (0..self.class_count() as u32).map(ClassId)
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        (0..self.node_count() as u32).map(NodeId)
    }

    #[inline]
    pub fn node_range(&self, class: ClassId) -> Range<u32> {
        self.first_node[class]..self.first_node[class.index() + 1]
    }

    #[inline]
    pub fn nodes_of(
        &self,
        class: ClassId,
    ) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        self.node_range(class).map(NodeId)
    }

    #[inline]
    pub fn class_of(&self, node: NodeId) -> ClassId {
        self.class_of[node]
    }

    /// In argument order and with repeats in an input graph; distinct in a reduced one.
    #[inline]
    pub fn children(&self, node: NodeId) -> &[ClassId] {
        self.edges(node.0..node.0 + 1)
    }

    /// The places of a node's edges among those of all nodes.
    #[inline]
    pub fn edge_range(&self, node: NodeId) -> Range<usize> {
        self.first_child[node] as usize..self.first_child[node.index() + 1] as usize
    }

    /// The children of all nodes of a class, with repeats.
    #[inline]
    pub fn successors(&self, class: ClassId) -> &[ClassId] {
        self.edges(self.node_range(class))
    }

    /// The children of consecutive nodes, with repeats.
    #[inline]
    pub fn edges(&self, Range { start, end }: Range<u32>) -> &[ClassId] {
        let (start, end) = (
            self.first_child[start as usize],
            self.first_child[end as usize],
        );
        steps::count(1 + (end - start) as usize);
        &self.children[start as usize..end as usize]
    }

    /// The lowest cost in a class if that is negative, and else 0.
    pub fn reward(&self, class: ClassId) -> f64 {
        self.nodes_of(class)
            .map(|node| self.costs[node])
            .fold(0.0, f64::min)
    }

    pub fn has_negative_cost(&self) -> bool {
        self.costs.iter().any(|&cost| cost < 0.0)
    }
}

/// At most one chosen node per class. It may hold choices that no root needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Selection(Vec<NodeId>);

impl Selection {
    const NONE: NodeId = NodeId(u32::MAX);

    pub fn empty(graph: &Graph) -> Self {
        Self(vec![Self::NONE; graph.class_count()])
    }

    /// Given the choice of every class, in order.
    pub fn whole(nodes: impl Iterator<Item = NodeId>) -> Self {
        Self(nodes.collect())
    }

    /// Chooses each of the nodes in its class.
    pub fn of(graph: &Graph, nodes: impl IntoIterator<Item = NodeId>) -> Self {
        let mut selection = Self::empty(graph);
        for node in nodes {
            selection.set(graph.class_of(node), node);
        }
        selection
    }

    #[inline]
    pub fn get(&self, class: ClassId) -> Option<NodeId> {
        Some(self.0[class]).filter(|&node| node != Self::NONE)
    }

    #[inline]
    pub fn set(&mut self, class: ClassId, node: NodeId) {
        self.0[class] = node;
    }

    /// The chosen nodes, in class order.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.0.iter().copied().filter(|&node| node != Self::NONE)
    }
}
