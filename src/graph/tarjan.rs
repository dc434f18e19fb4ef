//! Tarjan's depth-first search for strongly connected components.

use std::borrow::Cow;
use std::hint::black_box;
use std::ops::Range;

use crate::graph::{ClassId, Graph, NodeId};

/// The visit of a class that the search has not met, and of one whose component is known.
const NEW: u32 = 0;
const PLACED: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Tarjan<'a> {
    /// One for each class, and one for the end of the edges.
    slots: Vec<Slot>,
    edges: Cow<'a, [ClassId]>,
    path: Vec<Frame>,
    /// The classes that were left, and whose component is still open.
    finished: Vec<ClassId>,
}

/// What the search needs of a class, within one cache miss.
#[derive(Clone, Copy)]
struct Slot {
    visit: u32,
    /// Its successors, with repeats, reach up to those of the next class.
    first_edge: u32,
}

/// A class on the depth-first path.
struct Frame {
    class: ClassId,
    /// The edges that are still to follow.
    edges: Range<u32>,
    visit: u32,
    low: u32,
    /// The height of the stack of finished classes on entry.
    base: u32,
}

impl<'a> Tarjan<'a> {
    /// Follows only the edges of the nodes that `keep` accepts.
    pub fn new(graph: &'a Graph, keep: impl Fn(NodeId) -> bool) -> Self {
        let mut tarjan = Self::default();
        if graph.nodes().all(&keep) {
            let firsts = graph.first_node.iter();
            let slots = firsts.map(|&node| Slot::new(graph.first_child[node as usize]));
            (tarjan.slots, tarjan.edges) = (slots.collect(), Cow::Borrowed(&graph.children[..]));
        } else {
            // Sweeping the others out first takes less than stepping over them in the search.
            tarjan.edges.to_mut().reserve(graph.edge_count());
            tarjan.confine(graph, 0..graph.class_count() as u32, keep);
        }
        tarjan
    }

    /// Starts anew, on the edges among some classes, which it numbers from 0.
    #[inline]
    pub fn confine(&mut self, graph: &Graph, classes: Range<u32>, keep: impl Fn(NodeId) -> bool) {
        let (slots, edges) = (&mut self.slots, self.edges.to_mut());
        slots.clear();
        slots.reserve(classes.len() + 1);
        edges.clear();
        for class in classes.clone().map(ClassId) {
            slots.push(Slot::new(edges.len() as u32));
            for node in graph.nodes_of(class).filter(|&node| keep(node)) {
                for child in graph.children(node) {
                    if classes.contains(&child.0) {
                        edges.push(ClassId(child.0 - classes.start));
                    }
                }
            }
        }
        slots.push(Slot::new(edges.len() as u32));
    }

    /// Passes `found` each component that the roots reach, children before parents, with its
    /// classes in postorder.
    #[inline]
    pub fn search(
        &mut self,
        roots: impl Iterator<Item = ClassId>,
        mut found: impl FnMut(&[ClassId]),
    ) {
        let (slots, edges) = (&mut self.slots[..], &self.edges[..]);
        let (path, finished) = (&mut self.path, &mut self.finished);
        let (mut clock, mut fetched) = (0, 0);
        let mut enter = |class: ClassId, slots: &mut [Slot], base: usize| {
            clock += 1;
            slots[class].visit = clock;
            let own = slots[class].first_edge..slots[class.index() + 1].first_edge;
            // Reading ahead for all children at once overlaps their cache misses, for 3% of a greedy run.
            for &child in &edges[own.start as usize..own.end as usize] {
                let first = edges.get(slots[child].first_edge as usize);
                fetched ^= first.map_or(0, |class| class.0);
            }
            Frame {
                class,
                edges: own,
                visit: clock,
                low: clock,
                base: base as u32,
            }
        };
        for root in roots {
            if slots[root].visit != NEW {
                continue;
            }
            let mut frame = enter(root, slots, 0);
            loop {
                if let Some(child) = frame.next_new_child(slots, edges) {
                    path.push(frame);
                    frame = enter(child, slots, finished.len());
                    continue;
                }
                finished.push(frame.class);
                let mut low = frame.low;
                if low == frame.visit {
                    let members = &finished[frame.base as usize..];
                    (members.iter()).for_each(|&member| slots[member].visit = PLACED);
                    found(members);
                    finished.truncate(frame.base as usize);
                    low = PLACED;
                }
                let Some(parent) = path.pop() else { break };
                frame = parent;
                frame.low = frame.low.min(low);
            }
        }
        black_box(fetched);
    }
}

impl Slot {
    #[inline]
    fn new(first_edge: u32) -> Self {
        Self {
            visit: NEW,
            first_edge,
        }
    }
}

impl Frame {
    #[inline]
    fn next_new_child(&mut self, slots: &[Slot], edges: &[ClassId]) -> Option<ClassId> {
        for child in self.edges.by_ref().map(|edge| edges[edge as usize]) {
            match slots[child].visit {
                NEW => return Some(child),
                visit => self.low = self.low.min(visit),
            }
        }
        None
    }
}
