//! Which classes have a finite term, in one sweep over a graph that is numbered children first.

use crate::graph::subgraph::Subgraph;
use crate::graph::{ClassId, Graph, NodeId, Selection};

const END: u32 = u32::MAX;

pub(super) struct Witnesses {
    /// The classes that can be built, SCC by SCC, each after the children of its witness.
    pub order: Vec<ClassId>,
    /// A node that builds each of them.
    pub nodes: Selection,
}

/// A node that waits for one of its children, in a list of those that wait for that class.
#[derive(Clone, Copy)]
struct Wait {
    node: NodeId,
    child: u32,
    next: u32,
}

struct Sweep<'a> {
    graph: &'a Graph,
    found: Witnesses,
    built: Vec<bool>,
    /// The first class of the SCC in hand, and the head of the list of each of its classes.
    first: u32,
    heads: Vec<u32>,
    waits: Vec<Wait>,
}

impl Witnesses {
    pub fn new(sub: &Subgraph, allowed: impl Fn(NodeId) -> bool) -> Self {
        let graph = &sub.graph;
        let mut sweep = Sweep {
            graph,
            found: Self {
                order: Vec::with_capacity(graph.class_count()),
                nodes: Selection::empty(graph),
            },
            built: vec![false; graph.class_count()],
            first: 0,
            heads: Vec::new(),
            waits: Vec::new(),
        };
        for component in sub.components.iter() {
            sweep.first = component[0].0;
            sweep.heads.clear();
            sweep.waits.clear();
            if component.len() > 1 {
                sweep.heads.resize(component.len(), END);
            }
            let mut next = sweep.found.order.len();
            for &class in component {
                (graph.nodes_of(class)).any(|node| allowed(node) && sweep.advance(class, node, 0));
            }
            // Breadth first, as a shallow witness has the fewest false prerequisites.
            while let Some(&class) = sweep.found.order.get(next) {
                next += 1;
                sweep.build(class);
            }
        }
        sweep.found
    }

    #[inline]
    pub fn has(&self, class: ClassId) -> bool {
        self.nodes.get(class).is_some()
    }

    /// Whether all of a node's children can be built.
    #[inline]
    pub fn can_use(&self, graph: &Graph, node: NodeId) -> bool {
        self.order.len() == graph.class_count()
            || graph.children(node).iter().all(|&child| self.has(child))
    }
}

impl Sweep<'_> {
    /// Makes a node its class's witness if its children from `from` on are built, or lets it wait.
    #[inline]
    fn advance(&mut self, class: ClassId, node: NodeId, from: usize) -> bool {
        let children = self.graph.children(node);
        let Some(at) = (from..children.len()).find(|&at| !self.built[children[at]]) else {
            self.found.nodes.set(class, node);
            self.found.order.push(class);
            return true;
        };
        // A class of an earlier SCC will never be built.
        if let Some(head) = self
            .heads
            .get_mut(children[at].0.wrapping_sub(self.first) as usize)
        {
            let (child, next) = (at as u32, std::mem::replace(head, self.waits.len() as u32));
            self.waits.push(Wait { node, child, next });
        }
        false
    }

    #[inline]
    fn build(&mut self, class: ClassId) {
        self.built[class] = true;
        let mut at = *self
            .heads
            .get((class.0 - self.first) as usize)
            .unwrap_or(&END);
        while at != END {
            let Wait { node, child, next } = self.waits[at as usize];
            let user = self.graph.class_of(node);
            if !self.found.has(user) {
                self.advance(user, node, child as usize + 1);
            }
            at = next;
        }
    }
}
