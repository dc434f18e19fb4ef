//! Strongly connected components (SCCs) of the classes that the roots can reach.

use std::hint::black_box;

use crate::graph::{ClassId, Graph, NodeId};

const UNREACHED: u32 = u32::MAX;

/// The visit of a class that the search has not met, and of one whose component is known.
const NEW: u32 = 0;
const PLACED: u32 = u32::MAX;

/// The components, children before parents.
pub(crate) struct Components {
    component: Vec<u32>,
    order: Vec<ClassId>,
    first: Vec<u32>,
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
    edges: std::ops::Range<u32>,
    visit: u32,
    low: u32,
    /// The height of the stack of finished classes on entry.
    base: u32,
}

impl Components {
    /// Tarjan's algorithm, following only the nodes that `keep` accepts.
    pub fn new(graph: &Graph, keep: impl Fn(NodeId) -> bool) -> Self {
        let slot = |first_edge| Slot {
            visit: NEW,
            first_edge,
        };
        if graph.nodes().all(&keep) {
            let firsts = graph.first_node.iter();
            let slots = firsts.map(|&node| slot(graph.first_child[node as usize]));
            return Self::search(graph, slots.collect(), &graph.children);
        }
        // Sweeping the others out first takes less than stepping over them in the search.
        let mut slots = Vec::with_capacity(graph.class_count() + 1);
        let mut edges = Vec::with_capacity(graph.edge_count());
        for class in graph.classes() {
            slots.push(slot(edges.len() as u32));
            for node in graph.nodes_of(class).filter(|&node| keep(node)) {
                (graph.children(node).iter()).for_each(|&child| edges.push(child));
            }
        }
        slots.push(slot(edges.len() as u32));
        Self::search(graph, slots, &edges)
    }

    fn search(graph: &Graph, mut slots: Vec<Slot>, edges: &[ClassId]) -> Self {
        let mut found = Self {
            component: vec![UNREACHED; graph.class_count()],
            order: Vec::with_capacity(graph.class_count()),
            first: Vec::with_capacity(graph.class_count() + 1),
        };
        found.first.push(0);
        let (mut clock, mut fetched) = (0, 0);
        let mut path: Vec<Frame> = Vec::new();
        let mut finished = Vec::new();
        let mut roots = graph.roots.iter();
        loop {
            let next = match path.last_mut() {
                Some(frame) => frame.next_new_child(&slots, edges),
                None => roots.find(|&&root| slots[root].visit == NEW).copied(),
            };
            if let Some(class) = next {
                clock += 1;
                slots[class].visit = clock;
                let own = slots[class].first_edge..slots[class.index() + 1].first_edge;
                // Reading ahead for all children at once overlaps their cache misses.
                for &child in &edges[own.start as usize..own.end as usize] {
                    let first = edges.get(slots[child].first_edge as usize);
                    fetched ^= first.map_or(0, |class| class.0);
                }
                path.push(Frame {
                    class,
                    edges: own,
                    visit: clock,
                    low: clock,
                    base: finished.len() as u32,
                });
                continue;
            }
            let Some(frame) = path.pop() else {
                black_box(fetched);
                return found;
            };
            finished.push(frame.class);
            if frame.low == frame.visit {
                for member in finished.drain(frame.base as usize..) {
                    slots[member].visit = PLACED;
                    found.component[member] = found.first.len() as u32 - 1;
                    found.order.push(member);
                }
                found.first.push(found.order.len() as u32);
            } else if let Some(parent) = path.last_mut() {
                parent.low = parent.low.min(frame.low);
            }
        }
    }

    /// The same components, for a graph whose classes were renumbered along [`Self::order`].
    pub fn renumbered(self) -> Self {
        Self {
            component: self
                .order
                .iter()
                .map(|&class| self.component[class])
                .collect(),
            order: (0..self.order.len() as u32).map(ClassId).collect(),
            first: self.first,
        }
    }

    /// The reached classes, component by component, each in depth-first postorder.
    pub fn order(&self) -> &[ClassId] {
        &self.order
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[ClassId]> {
        self.first
            .windows(2)
            .map(|ends| &self.order[ends[0] as usize..ends[1] as usize])
    }

    /// The component of a reached class.
    pub fn members(&self, class: ClassId) -> &[ClassId] {
        let at = self.component[class] as usize;
        &self.order[self.first[at] as usize..self.first[at + 1] as usize]
    }

    /// Whether two reached classes lie in one component.
    #[inline]
    pub fn together(&self, a: ClassId, b: ClassId) -> bool {
        self.component[a] == self.component[b]
    }

    /// The size of a class's component, or 0 if the roots do not reach it.
    #[inline]
    pub fn size_of(&self, class: ClassId) -> usize {
        match self.component[class] {
            UNREACHED => 0,
            at => (self.first[at as usize + 1] - self.first[at as usize]) as usize,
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
