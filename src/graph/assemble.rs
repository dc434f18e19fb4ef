//! Builds a graph from pieces, on several threads.

use std::collections::BTreeMap;
use std::mem::MaybeUninit;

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

    /// The pieces that `build` adds on up to so many threads, as one, and what it returns.
    pub fn assemble<R>(
        bounds: Bounds,
        threads: Threads,
        build: impl FnOnce(&Assembly) -> R,
    ) -> (Self, R) {
        let mut whole = Self::new(bounds);
        if threads.count() == 1 {
            let result = build(&Assembly(Site::Whole(Mutex::new(&mut whole))));
            return (whole, result);
        }
        let Self { graph, tags } = &mut whole;
        let assembly = Assembly(Site::Rooms(Mutex::new(Queue {
            rest: Room {
                start: Bounds::default(),
                node_ends: graph.first_node.spare_capacity_mut(),
                child_ends: graph.first_child.spare_capacity_mut(),
                class_of: graph.class_of.spare_capacity_mut(),
                children: graph.children.spare_capacity_mut(),
                costs: graph.costs.spare_capacity_mut(),
                tags: tags.spare_capacity_mut(),
            },
            placed: 0,
            copied: 0,
            waiting: BTreeMap::new(),
            spare: Vec::new(),
        })));
        let result = build(&assembly);
        let Site::Rooms(queue) = assembly.0 else {
            unreachable!("it was made with rooms")
        };
        let queue = queue.into_inner();
        assert!(queue.copied == queue.placed && queue.waiting.is_empty());
        let end = queue.rest.start;
        // SAFETY: the rooms that were split off cover each table's spare capacity up to `end`,
        // each has the size of its piece, and the assertion shows that each took its piece in.
        #[expect(
            unsafe_code,
            reason = "zeroing the tables first makes a greedy run on a million nodes 7% slower"
        )]
        unsafe {
            graph.first_node.set_len(end.classes + 1);
            graph.first_child.set_len(end.nodes + 1);
            graph.class_of.set_len(end.nodes);
            graph.children.set_len(end.edges);
            graph.costs.set_len(end.nodes);
            tags.set_len(end.nodes);
        }
        (whole, result)
    }
}

/// Takes the pieces of a graph.
pub(crate) struct Assembly<'a>(Site<'a>);

enum Site<'a> {
    /// One thread makes the pieces in order, and so in place.
    Whole(Mutex<&'a mut Piece>),
    Rooms(Mutex<Queue<'a>>),
}

impl Assembly<'_> {
    /// Adds the piece that `fill` makes. Pieces are numbered from 0, with no gaps.
    pub fn add<R>(&self, at: usize, fill: impl FnOnce(&mut Piece) -> R) -> R {
        let queue = match &self.0 {
            Site::Whole(whole) => return fill(&mut whole.lock()),
            Site::Rooms(queue) => queue,
        };
        let spare = queue.lock().spare.pop();
        let mut piece = spare.unwrap_or_else(|| Piece::new(Bounds::default()));
        let result = fill(&mut piece);
        let ready = queue.lock().place(at, piece);
        for (mut piece, room) in ready {
            room.take_in(&mut piece);
            let mut queue = queue.lock();
            queue.copied += 1;
            queue.spare.push(piece);
        }
        result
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

    fn clear(&mut self) {
        self.first_node.truncate(1);
        self.first_child.truncate(1);
        self.class_of.clear();
        self.children.clear();
        self.costs.clear();
    }
}

/// A piece's place is known once all before it are made. It waits here, so that no thread does.
struct Queue<'a> {
    rest: Room<'a>,
    /// The pieces that have a room, and those that are in it.
    placed: usize,
    copied: usize,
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
    node_ends: &'a mut [MaybeUninit<u32>],
    child_ends: &'a mut [MaybeUninit<u32>],
    class_of: &'a mut [MaybeUninit<ClassId>],
    children: &'a mut [MaybeUninit<ClassId>],
    costs: &'a mut [MaybeUninit<f64>],
    tags: &'a mut [MaybeUninit<u32>],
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
            slot.write(end + self.start.nodes as u32);
        }
        for (slot, end) in self.child_ends.iter_mut().zip(&graph.first_child[1..]) {
            slot.write(end + self.start.edges as u32);
        }
        for (slot, class) in self.class_of.iter_mut().zip(&graph.class_of) {
            slot.write(ClassId(class.0 + self.start.classes as u32));
        }
        self.children.write_copy_of_slice(&graph.children);
        self.costs.write_copy_of_slice(&graph.costs);
        self.tags.write_copy_of_slice(tags);
        graph.clear();
        tags.clear();
    }
}
