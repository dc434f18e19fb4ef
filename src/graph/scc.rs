//! Strongly connected components (SCCs) of the classes that the roots can reach.

use crate::graph::{ClassId, Graph, NodeId};

const UNREACHED: u32 = u32::MAX;

/// The components, children before parents.
pub(crate) struct Components {
    component: Vec<u32>,
    order: Vec<ClassId>,
    first: Vec<u32>,
}

/// A class on the depth-first path.
struct Frame<'a> {
    class: ClassId,
    nodes: std::ops::Range<u32>,
    children: std::slice::Iter<'a, ClassId>,
    visit: u32,
    low: u32,
    /// The height of the stack of finished classes on entry.
    base: u32,
}

impl Components {
    /// Tarjan's algorithm, following only the nodes that `keep` accepts.
    pub fn new(graph: &Graph, keep: impl Fn(NodeId) -> bool) -> Self {
        const NEW: u32 = 0;
        const PLACED: u32 = u32::MAX;
        let mut found = Self {
            component: vec![UNREACHED; graph.class_count()],
            order: Vec::with_capacity(graph.class_count()),
            first: Vec::with_capacity(graph.class_count() + 1),
        };
        found.first.push(0);
        let mut visits = vec![NEW; graph.class_count()];
        let mut clock = 0;
        let mut path: Vec<Frame> = Vec::new();
        let mut finished = Vec::new();
        let mut roots = graph.roots.iter();
        loop {
            let next = match path.last_mut() {
                Some(frame) => frame.next_new_child(graph, &visits, &keep),
                None => roots.find(|&&root| visits[root] == NEW).copied(),
            };
            if let Some(class) = next {
                clock += 1;
                visits[class] = clock;
                path.push(Frame {
                    class,
                    nodes: graph.node_range(class),
                    children: [].iter(),
                    visit: clock,
                    low: clock,
                    base: finished.len() as u32,
                });
                continue;
            }
            let Some(frame) = path.pop() else {
                return found;
            };
            finished.push(frame.class);
            if frame.low == frame.visit {
                for member in finished.drain(frame.base as usize..) {
                    visits[member] = PLACED;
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

impl<'a> Frame<'a> {
    #[inline]
    fn next_new_child(
        &mut self,
        graph: &'a Graph,
        visits: &[u32],
        keep: impl Fn(NodeId) -> bool,
    ) -> Option<ClassId> {
        loop {
            for &child in &mut self.children {
                if visits[child] == 0 {
                    return Some(child);
                }
                self.low = self.low.min(visits[child]);
            }
            // A run of kept nodes at a time, as each new list costs a mispredicted branch.
            let start = self.nodes.find(|&node| keep(NodeId(node)))?;
            let end = self.nodes.find(|&node| !keep(NodeId(node)));
            self.children = graph.edges(start..end.unwrap_or(self.nodes.end)).iter();
        }
    }
}
