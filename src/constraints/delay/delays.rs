//! The delay of each edge of a graph, and of each leaf.

use std::hash::Hash;
use std::sync::Arc;

use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;

use crate::constraints::ticks::{NEVER, Tick};
use crate::graph::{ClassId, Graph, NodeId};

/// Delays are long and most of them repeat, so edges and leaves hold places in a table.
#[derive(Clone)]
pub(crate) struct Delays<T = Tick> {
    pub(super) table: Arc<[T]>,
    of_edges: Vec<u32>,
    /// For each node. One with children has the place of 0, which is 0.
    of_leaves: Vec<u32>,
}

impl<T: Copy + Default + Eq + Hash> Delays<T> {
    /// `delay` gets a node and the place of one of its children, or a leaf and 0.
    pub fn new(graph: &Graph, mut delay: impl FnMut(NodeId, usize) -> T) -> Self {
        let mut table = IndexSet::<T, DefaultHashBuilder>::from_iter([T::default()]);
        let mut place_of = |node, child| table.insert_full(delay(node, child)).0 as u32;
        let mut of_edges = Vec::with_capacity(graph.edge_count());
        let mut of_leaves = vec![0; graph.node_count()];
        for node in graph.nodes() {
            match graph.children(node).len() {
                0 => of_leaves[node] = place_of(node, 0),
                children => of_edges.extend((0..children).map(|child| place_of(node, child))),
            }
        }
        Self {
            table: table.into_iter().collect(),
            of_edges,
            of_leaves,
        }
    }

    /// `change` must keep 0 as it is.
    pub(super) fn map<U>(self, change: impl Fn(T) -> U) -> Delays<U> {
        Delays {
            table: self.table.iter().copied().map(change).collect(),
            of_edges: self.of_edges,
            of_leaves: self.of_leaves,
        }
    }

    /// Each child of a node, with the delay from it.
    #[inline]
    pub fn edges<'a>(
        &'a self,
        graph: &'a Graph,
        node: NodeId,
    ) -> impl Iterator<Item = (ClassId, T)> + Clone + 'a {
        let places = &self.of_edges[graph.edge_range(node)];
        let delays = places.iter().map(|&place| self.table[place as usize]);
        graph.children(node).iter().copied().zip(delays)
    }

    /// The inverse of [`new`](Self::new).
    #[inline]
    pub fn at(&self, graph: &Graph, node: NodeId, child: usize) -> T {
        let places = &self.of_edges[graph.edge_range(node)];
        self.table[*places.get(child).unwrap_or(&self.of_leaves[node]) as usize]
    }

    /// The delay from one of a node's children, in a sorted graph.
    #[inline]
    pub fn from(&self, graph: &Graph, node: NodeId, child: ClassId) -> T {
        let place = graph.children(node).binary_search(&child);
        self.at(graph, node, place.expect("the node has this child"))
    }
}

impl Delays {
    /// When a node has its value, given when its children have theirs.
    #[inline]
    pub(super) fn arrival(
        &self,
        graph: &Graph,
        node: NodeId,
        below: impl Fn(ClassId) -> Tick,
    ) -> Tick {
        let through = self
            .edges(graph, node)
            .map(|(child, delay)| below(child) + delay);
        let own = || self.table[self.of_leaves[node] as usize];
        through.max().unwrap_or_else(own).min(NEVER)
    }

    /// For `part`, whose nodes have this `origin` in `whole`, and some of their children. Of a
    /// repeated child the longest delay counts.
    pub(super) fn of(&self, whole: &Graph, part: &Graph, origin: &[NodeId]) -> Self {
        let in_whole = |class| Some(whole.class_of(origin[part.nodes_of(class).next()?]));
        let in_whole: Vec<Option<ClassId>> = part.classes().map(in_whole).collect();
        let mut of_edges = Vec::with_capacity(part.edge_count());
        let mut edges = Vec::new();
        for (node, &own) in part.nodes().zip(origin) {
            edges.clear();
            edges.extend(
                whole
                    .children(own)
                    .iter()
                    .zip(&self.of_edges[whole.edge_range(own)]),
            );
            edges.sort_unstable_by_key(|&(&child, &place)| (child, self.table[place as usize]));
            // A child with no nodes never arrives, so its delay does not matter.
            let longest = |&child: &ClassId| match in_whole[child] {
                Some(child) => *edges[edges.partition_point(|&(&other, _)| other <= child) - 1].1,
                None => 0,
            };
            of_edges.extend(part.children(node).iter().map(longest));
        }
        Self {
            table: self.table.clone(),
            of_edges,
            of_leaves: origin.iter().map(|&node| self.of_leaves[node]).collect(),
        }
    }

    /// For the graph whose edges lead past `wires`, each of which comes after the wire that it leads to.
    pub(super) fn bypassing(&self, graph: &Graph, wires: &[NodeId]) -> Self {
        let mut added = vec![0; graph.class_count()];
        for &wire in wires {
            added[graph.class_of(wire)] = self.arrival(graph, wire, |child| added[child]);
        }
        Self::new(graph, |node, place| {
            let added = graph
                .children(node)
                .get(place)
                .map_or(0, |&child| added[child]);
            (self.at(graph, node, place) + added).min(NEVER)
        })
    }
}
