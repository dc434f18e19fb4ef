//! Builds a graph from pieces, on several threads.

use std::collections::BTreeMap;

use parking_lot::Mutex;

use super::{ClassId, Graph, Threads};

/// Consecutive classes, and a number for each of their nodes. A piece's own classes may follow
/// those of earlier pieces here, and its children are classes of the whole graph.
pub(crate) struct Piece {
    pub graph: Graph,
    pub tags: Vec<u32>,
}

/// The most that a graph will hold.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bounds {
    pub classes: usize,
    pub nodes: usize,
    pub edges: usize,
}

impl Piece {
    fn new(bounds: Bounds) -> Self {
        Self {
            graph: Graph::with_capacity(bounds.classes, bounds.nodes, bounds.edges),
            tags: Vec::with_capacity(bounds.nodes),
        }
    }

    /// Adds a node to the open class.
    #[inline]
    pub fn push(&mut self, tag: u32, cost: f64, children: &[ClassId]) {
        self.tags.push(tag);
        // A call to `memcpy` takes longer than a few children need.
        match *children {
            [] => self.graph.push_node(cost, []),
            [a] => self.graph.push_node(cost, [a]),
            [a, b] => self.graph.push_node(cost, [a, b]),
            _ => self.graph.push_node(cost, children.iter().copied()),
        }
    }

    /// The pieces that `fill` makes of the numbers below `count`, as one, and what it returns.
    pub fn assemble<R: Send>(
        bounds: Bounds,
        count: usize,
        threads: Threads,
        fill: impl Fn(usize, &mut Self) -> R + Sync,
    ) -> (Self, Vec<R>) {
        if threads.at_most(count) == Threads::ONE {
            let mut whole = Self::new(bounds);
            let results = (0..count).map(|at| fill(at, &mut whole)).collect();
            return (whole, results);
        }
        // Zeroed pages cost nothing until they are written.
        let ids = |count| vec![0; count].into_iter().map(ClassId).collect();
        let mut tags = vec![0; bounds.nodes];
        let mut graph = Graph {
            first_node: vec![0; bounds.classes + 1],
            first_child: vec![0; bounds.nodes + 1],
            class_of: ids(bounds.nodes),
            children: ids(bounds.edges),
            costs: vec![0.0; bounds.nodes],
            roots: Vec::new(),
        };
        let queue = Mutex::new(Queue {
            rest: Room {
                start: Bounds::default(),
                node_ends: &mut graph.first_node[1..],
                child_ends: &mut graph.first_child[1..],
                class_of: &mut graph.class_of,
                children: &mut graph.children,
                costs: &mut graph.costs,
                tags: &mut tags,
            },
            placed: 0,
            waiting: BTreeMap::new(),
            spare: Vec::new(),
        });
        let results = threads.map(0..count, |at| {
            let spare = queue.lock().spare.pop();
            let mut piece = spare.unwrap_or_else(|| Self::new(bounds.share(count)));
            let result = fill(at, &mut piece);
            let ready = queue.lock().place(at, piece);
            for (mut piece, room) in ready {
                room.take_in(&mut piece);
                queue.lock().spare.push(piece);
            }
            result
        });
        let end = queue.into_inner().rest.start;
        graph.truncate(end);
        tags.truncate(end.nodes);
        (Self { graph, tags }, results)
    }
}

impl Bounds {
    fn share(self, count: usize) -> Self {
        Self {
            classes: self.classes / count,
            nodes: self.nodes / count,
            edges: self.edges / count,
        }
    }
}

impl Graph {
    pub fn bounds(&self) -> Bounds {
        Bounds {
            classes: self.class_count(),
            nodes: self.node_count(),
            edges: self.edge_count(),
        }
    }

    fn truncate(&mut self, bounds: Bounds) {
        self.first_node.truncate(bounds.classes + 1);
        self.first_child.truncate(bounds.nodes + 1);
        self.class_of.truncate(bounds.nodes);
        self.children.truncate(bounds.edges);
        self.costs.truncate(bounds.nodes);
    }
}

/// A piece's place is known once all before it are made. It waits here, so that no thread does.
struct Queue<'a> {
    rest: Room<'a>,
    placed: usize,
    waiting: BTreeMap<usize, Piece>,
    /// Emptied pieces, whose memory is still in the cache.
    spare: Vec<Piece>,
}

impl<'a> Queue<'a> {
    /// The pieces whose places are known thanks to this one.
    fn place(&mut self, at: usize, piece: Piece) -> Vec<(Piece, Room<'a>)> {
        self.waiting.insert(at, piece);
        let mut ready = Vec::new();
        while let Some(piece) = self.waiting.remove(&self.placed) {
            let room = self.rest.split_off(piece.graph.bounds());
            ready.push((piece, room));
            self.placed += 1;
        }
        ready
    }
}

/// A stretch of each of the whole graph's tables.
struct Room<'a> {
    /// What comes before it.
    start: Bounds,
    node_ends: &'a mut [u32],
    child_ends: &'a mut [u32],
    class_of: &'a mut [ClassId],
    children: &'a mut [ClassId],
    costs: &'a mut [f64],
    tags: &'a mut [u32],
}

impl Room<'_> {
    fn split_off(&mut self, size: Bounds) -> Self {
        fn cut<'a, T>(rest: &mut &'a mut [T], count: usize) -> &'a mut [T] {
            let first = rest.split_off_mut(..count);
            first.expect("the pieces stay within their bounds")
        }
        let start = self.start;
        self.start.classes += size.classes;
        self.start.nodes += size.nodes;
        self.start.edges += size.edges;
        Self {
            start,
            node_ends: cut(&mut self.node_ends, size.classes),
            child_ends: cut(&mut self.child_ends, size.nodes),
            class_of: cut(&mut self.class_of, size.nodes),
            children: cut(&mut self.children, size.edges),
            costs: cut(&mut self.costs, size.nodes),
            tags: cut(&mut self.tags, size.nodes),
        }
    }

    fn take_in(self, Piece { graph, tags }: &mut Piece) {
        for (slot, end) in self.node_ends.iter_mut().zip(&graph.first_node[1..]) {
            *slot = end + self.start.nodes as u32;
        }
        for (slot, end) in self.child_ends.iter_mut().zip(&graph.first_child[1..]) {
            *slot = end + self.start.edges as u32;
        }
        for (slot, class) in self.class_of.iter_mut().zip(&graph.class_of) {
            *slot = ClassId(class.0 + self.start.classes as u32);
        }
        self.children.copy_from_slice(&graph.children);
        self.costs.copy_from_slice(&graph.costs);
        self.tags.copy_from_slice(tags);
        graph.truncate(Bounds::default());
        tags.clear();
    }
}
