//! Builds a graph from pieces, on several threads.

use std::collections::BTreeMap;

use parking_lot::Mutex;

use super::{ClassId, Graph, NodeId, Threads};

/// Most pieces have fewer nodes than this, and so never grow.
const PIECE_CAPACITY: usize = 12_000;

/// Consecutive classes, and the node that each of their nodes came from. A piece's own classes may
/// follow those of earlier pieces here, and its children are classes of the whole graph.
pub(crate) struct Piece {
    pub graph: Graph,
    pub origin: Vec<NodeId>,
}

impl Piece {
    pub fn with_capacity(classes: usize, nodes: usize, edges: usize) -> Self {
        Self {
            graph: Graph::with_capacity(classes, nodes, edges),
            origin: Vec::with_capacity(nodes),
        }
    }

    /// Adds a node to the open class.
    #[inline]
    pub fn push(&mut self, origin: NodeId, cost: f64, children: impl IntoIterator<Item = ClassId>) {
        self.origin.push(origin);
        self.graph.push_node(cost, children);
    }

    fn append(
        &mut self,
        Self {
            graph: more,
            origin,
        }: Self,
    ) {
        let graph = &mut self.graph;
        let classes = graph.class_count() as u32;
        let (nodes, edges) = (graph.node_count() as u32, graph.edge_count() as u32);
        let node_ends = more.first_node[1..].iter().map(|end| nodes + end);
        let child_ends = more.first_child[1..].iter().map(|end| edges + end);
        let owners = more.class_of.iter().map(|class| ClassId(classes + class.0));
        graph.first_node.extend(node_ends);
        graph.first_child.extend(child_ends);
        graph.class_of.extend(owners);
        graph.children.extend(more.children);
        graph.costs.extend(more.costs);
        self.origin.extend(origin);
    }
}

/// Takes the pieces of a graph in any order, and appends each once its turn has come.
pub(crate) struct Assembly {
    /// One thread makes the pieces in order, and so in place.
    is_in_place: bool,
    queue: Mutex<Queue>,
}

struct Queue {
    whole: Piece,
    appended: usize,
    waiting: BTreeMap<usize, Piece>,
}

impl Assembly {
    /// `whole` is empty, with room for all pieces.
    pub fn new(whole: Piece, threads: Threads) -> Self {
        Self {
            is_in_place: threads.count() == 1,
            queue: Mutex::new(Queue {
                whole,
                appended: 0,
                waiting: BTreeMap::new(),
            }),
        }
    }

    /// Adds the piece that `fill` makes. Pieces are numbered from 0, with no gaps.
    pub fn add<R>(&self, number: usize, fill: impl FnOnce(&mut Piece) -> R) -> R {
        if self.is_in_place {
            return fill(&mut self.queue.lock().whole);
        }
        let mut piece = Piece::with_capacity(PIECE_CAPACITY, PIECE_CAPACITY, 2 * PIECE_CAPACITY);
        let result = fill(&mut piece);
        let queue = &mut *self.queue.lock();
        queue.waiting.insert(number, piece);
        while let Some(piece) = queue.waiting.remove(&queue.appended) {
            queue.whole.append(piece);
            queue.appended += 1;
        }
        result
    }

    pub fn finish(self) -> Piece {
        self.queue.into_inner().whole
    }
}
