//! A part of a graph as a graph of its own.

use std::hint::black_box;

use crate::graph::assemble::{Bounds, Piece};
use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph, NodeId, Threads};

/// The classes that a thread copies at a time.
const CLASSES_PER_PIECE: usize = 4096;
/// The classes whose nodes are fetched into the cache together.
const CLASSES_PER_FETCH: usize = 64;

/// The kept nodes that the roots reach. Classes are numbered children first, in depth-first
/// order, which keeps neighbours close in memory. Children are sorted and distinct.
pub(crate) struct Subgraph {
    pub graph: Graph,
    /// For each node, the node of the whole graph that it came from.
    pub origin: Vec<NodeId>,
    pub components: Components,
}

impl Subgraph {
    pub fn new(whole: &Graph, keep: impl Fn(NodeId) -> bool + Sync) -> Self {
        Self::on(whole, keep, Threads::ONE)
    }

    pub fn on(whole: &Graph, keep: impl Fn(NodeId) -> bool + Sync, threads: Threads) -> Self {
        let components = Components::new(whole, &keep);
        let (graph, origin) = renumber(whole, components.order(), keep, threads);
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
    keep: impl Fn(NodeId) -> bool + Sync,
    threads: Threads,
) -> (Graph, Vec<NodeId>) {
    let mut number = vec![ClassId(u32::MAX); whole.class_count()];
    for (at, &class) in order.iter().enumerate() {
        number[class] = ClassId(at as u32);
    }
    let copy = |class, piece: &mut Piece, many: &mut Vec<ClassId>| {
        for node in whole.nodes_of(class).filter(|&node| keep(node)) {
            let cost = whole.costs[node];
            match *whole.children(node) {
                [] => piece.push(node.0, cost, &[]),
                [only] => piece.push(node.0, cost, &[number[only]]),
                [a, b] if a != b => {
                    let (a, b) = (number[a], number[b]);
                    piece.push(node.0, cost, &[a.min(b), a.max(b)]);
                }
                ref children => {
                    many.clear();
                    many.extend(children.iter().map(|&child| number[child]));
                    many.sort_unstable();
                    many.dedup();
                    piece.push(node.0, cost, many);
                }
            }
        }
        piece.graph.close_class();
    };
    let bounds = Bounds {
        classes: order.len(),
        ..whole.bounds()
    };
    let pieces = order.len().div_ceil(CLASSES_PER_PIECE);
    let (Piece { mut graph, tags }, _) = Piece::assemble(bounds, pieces, threads, |at, piece| {
        let own = order.chunks(CLASSES_PER_PIECE).nth(at).unwrap_or_default();
        let mut many = Vec::new();
        for classes in own.chunks(CLASSES_PER_FETCH) {
            if pieces > 1 {
                fetch(whole, classes);
            }
            classes
                .iter()
                .for_each(|&class| copy(class, piece, &mut many));
        }
    });
    graph.roots = whole.roots.iter().map(|&root| number[root]).collect();
    (graph, tags.into_iter().map(NodeId).collect())
}

/// Reads scattered classes in a loop so short that the processor overlaps their cache misses.
#[inline]
fn fetch(graph: &Graph, classes: &[ClassId]) {
    black_box(classes.iter().fold(0, |all, &class| {
        let cost = graph.costs.get(graph.node_range(class).start as usize);
        let child = graph.successors(class).first();
        all ^ cost.map_or(0, |cost| cost.to_bits()) ^ child.map_or(0, |child| child.0.into())
    }));
}
