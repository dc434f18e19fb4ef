//! A part of a graph as a graph of its own.

use std::hint::black_box;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::graph::assemble::{Assembly, Piece};
use crate::graph::scc::{Components, classes_per_piece};
use crate::graph::tarjan::Tarjan;
use crate::graph::{ClassId, Graph, NodeId, Threads};

/// The classes whose nodes are fetched into the cache together.
const CLASSES_PER_FETCH: usize = 64;

/// The kept nodes that the roots reach, as a *sorted* graph: classes are numbered children first,
/// SCC by SCC, in depth-first order, which keeps neighbours close in memory. Children are sorted
/// and distinct.
pub(crate) struct Subgraph {
    pub graph: Graph,
    /// For each node, the node of the whole graph that it came from.
    pub origin: Vec<NodeId>,
    pub components: Components,
}

/// Takes a component.
type Found<'a> = &'a mut dyn FnMut(&[ClassId]);

impl Subgraph {
    pub fn new(whole: &Graph, keep: impl Fn(NodeId) -> bool + Sync) -> Self {
        Self::on(whole, keep, Threads::ONE)
    }

    pub fn on(whole: &Graph, keep: impl Fn(NodeId) -> bool + Sync, threads: Threads) -> Self {
        Self::traced(whole, keep, |node| node, threads)
    }

    /// For a graph whose own nodes have an `origin`, which this one takes over.
    pub fn traced(
        whole: &Graph,
        keep: impl Fn(NodeId) -> bool + Sync,
        origin: impl Fn(NodeId) -> NodeId + Sync,
        threads: Threads,
    ) -> Self {
        let roots = whole.roots.iter().copied();
        let search = |found: Found| Tarjan::new(whole, &keep).search(roots, found);
        Self::of_components(whole, search, &keep, origin, threads)
    }

    /// The part with the nodes of the whole graph that `keep` marks. Its classes stay in their order.
    pub fn retaining(self, keep: &[bool], threads: Threads) -> Self {
        let keep = Vec::from_iter(self.origin.iter().map(|&node| keep[node]));
        let (graph, keep) = (&self.graph, |node: NodeId| keep[node]);
        let reach = || {
            reached(graph, |class| {
                graph
                    .nodes_of(class)
                    .filter(|&node| keep(node))
                    .map(|node| graph.children(node))
            })
        };
        let is_reached = |reached: &Vec<bool>, class: ClassId| reached[class];
        let (components, _) = (self.components).refine(graph, keep, (reach, is_reached), threads);
        let list = |found: Found| components.iter().for_each(found);
        Self::of_components(graph, list, keep, |node| self.origin[node], threads)
    }

    /// One thread lists the components, children first, and the others copy those that it has passed.
    fn of_components(
        whole: &Graph,
        list: impl FnOnce(Found),
        keep: impl Fn(NodeId) -> bool + Sync,
        origin: impl Fn(NodeId) -> NodeId + Sync,
        threads: Threads,
    ) -> Self {
        let numbers = Vec::from_iter(whole.classes().map(|_| AtomicU32::new(0)));
        let number = |class: ClassId| ClassId(numbers[class].load(Relaxed));
        let piece = classes_per_piece(whole, threads) as usize;
        let lead = |hand_out: &mut dyn FnMut(Vec<ClassId>)| {
            let (mut first, mut count, mut batch) = (vec![0], 0, Vec::new());
            list(&mut |members| {
                for &class in members {
                    numbers[class].store(count, Relaxed);
                    count += 1;
                }
                first.push(count);
                // Only now do all their children have numbers.
                for &class in members {
                    batch.push(class);
                    if batch.len() == piece {
                        hand_out(std::mem::take(&mut batch));
                    }
                }
            });
            hand_out(batch);
            Components::of_runs(first)
        };
        let empty =
            Piece::with_capacity(whole.class_count(), whole.node_count(), whole.edge_count());
        let assembly = Assembly::new(empty, threads);
        let components = threads.pipe(lead, |at, classes| {
            assembly.add(at, |piece| {
                copy(whole, &classes, &keep, number, &origin, piece)
            });
        });
        let Piece { mut graph, origin } = assembly.finish();
        graph.roots = whole.roots.iter().map(|&root| number(root)).collect();
        Self {
            graph,
            origin,
            components,
        }
    }
}

/// Whether the roots reach each class, given the lists of a class's `children` that count. It is
/// quick on a graph whose children mostly come first.
#[inline]
pub(crate) fn reached<'a, L>(graph: &Graph, mut children: impl FnMut(ClassId) -> L) -> Vec<bool>
where
    L: IntoIterator<Item = &'a [ClassId]>,
{
    let mut reached = graph.root_mask();
    // Down the numbering, and by a stack where a cycle leads back up.
    let mut late = Vec::new();
    for next in graph.classes().rev() {
        let mut class = Some(next).filter(|&class| reached[class]);
        while let Some(user) = class {
            for list in children(user) {
                for &child in list {
                    if (child > next) & !reached[child] {
                        late.push(child);
                    }
                    reached[child] = true;
                }
            }
            class = late.pop();
        }
    }
    reached
}

fn copy(
    whole: &Graph,
    classes: &[ClassId],
    keep: impl Fn(NodeId) -> bool,
    number: impl Fn(ClassId) -> ClassId,
    origin: impl Fn(NodeId) -> NodeId,
    piece: &mut Piece,
) {
    let mut many = Vec::new();
    for classes in classes.chunks(CLASSES_PER_FETCH) {
        fetch(whole, classes);
        for &class in classes {
            for node in whole.nodes_of(class).filter(|&node| keep(node)) {
                let (origin, cost) = (origin(node), whole.costs[node]);
                match *whole.children(node) {
                    [only] => piece.push(origin, cost, [number(only)]),
                    [a, b] if a != b => {
                        let (a, b) = (number(a), number(b));
                        piece.push(origin, cost, [a.min(b), a.max(b)]);
                    }
                    ref children => {
                        many.extend(children.iter().map(|&child| number(child)));
                        many.sort_unstable();
                        many.dedup();
                        piece.push(origin, cost, many.drain(..));
                    }
                }
            }
            piece.graph.close_class();
        }
    }
}

/// Reads scattered classes in a loop so short that the processor overlaps their cache misses.
/// Without it, a greedy run on 600,000 nodes takes 7% longer.
#[inline]
fn fetch(graph: &Graph, classes: &[ClassId]) {
    black_box(classes.iter().fold(0, |all, &class| {
        let cost = graph.costs.get(graph.node_range(class).start as usize);
        let child = graph.successors(class).first();
        all ^ cost.map_or(0, |cost| cost.to_bits()) ^ child.map_or(0, |child| child.0.into())
    }));
}
