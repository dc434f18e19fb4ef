//! The planners' h-max: a class's height is the least, over its nodes, of the node's remaining
//! cost plus the height of its dearest child. Kept up to date as landmarks lower the costs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{ClassId, Graph, NodeId, Parents};
use crate::tuning::work::MANY_PASSES;

const LEAF: ClassId = ClassId(u32::MAX);

pub(in crate::engine::bound) struct Heights<'a> {
    graph: &'a Graph,
    parents: &'a Parents,
    costs: Vec<u128>,
    heights: Vec<u128>,
    /// Each node's dearest child.
    supporters: Vec<ClassId>,
    queue: BinaryHeap<Reverse<(u128, ClassId)>>,
    pub work: usize,
}

impl<'a> Heights<'a> {
    pub fn new(graph: &'a Graph, parents: &'a Parents, costs: Vec<u128>) -> Self {
        let mut this = Self {
            graph,
            parents,
            costs,
            heights: vec![u128::MAX; graph.class_count()],
            supporters: vec![LEAF; graph.node_count()],
            queue: BinaryHeap::new(),
            work: graph.edge_count(),
        };
        this.compute();
        this
    }

    /// Works out every height from the leaves up, which looks at each node once.
    fn compute(&mut self) {
        let graph = self.graph;
        self.heights.fill(u128::MAX);
        self.queue.clear();
        let arity = |node| graph.children(node).len() as u32;
        let mut missing: Vec<u32> = graph.nodes().map(arity).collect();
        for leaf in graph.nodes().filter(|&node| missing[node] == 0) {
            self.update(leaf);
        }
        while let Some(class) = self.pop() {
            for &node in self.parents.of(class) {
                missing[node] -= 1;
                if missing[node] == 0 {
                    self.update(node);
                }
            }
        }
    }

    #[inline]
    pub fn of(&self, class: ClassId) -> u128 {
        self.heights[class]
    }

    #[inline]
    pub fn is_free(&self, node: NodeId) -> bool {
        self.costs[node] == 0
    }

    #[inline]
    pub fn supporter(&self, node: NodeId) -> Option<ClassId> {
        Some(self.supporters[node]).filter(|&class| class != LEAF)
    }

    /// Takes a landmark's least cost off all its nodes, and returns it.
    pub fn pay(&mut self, landmark: &[NodeId]) -> u128 {
        let least = landmark
            .iter()
            .map(|&node| self.costs[node])
            .min()
            .unwrap_or(0);
        for &node in landmark {
            self.costs[node] -= least;
            self.update(node);
        }
        least
    }

    /// Whether some heights are still too high, until `propagate` is called.
    pub fn is_lagging(&self) -> bool {
        !self.queue.is_empty()
    }

    pub fn propagate(&mut self) {
        // A wide node may be updated once for each child. Then it is quicker to start afresh.
        let until = self.work + MANY_PASSES * self.graph.size();
        while let Some(class) = self.pop() {
            if self.work > until {
                return self.compute();
            }
            self.work += 4 + self.parents.count(class);
            for &node in self.parents.of(class) {
                if self.supporters[node] == class {
                    self.update(node);
                }
            }
        }
    }

    /// For each node, the least remaining cost of a path from a root through it to a leaf.
    pub fn through_nodes(&self) -> impl Iterator<Item = u128> {
        let graph = self.graph;
        let mut above = vec![u128::MAX; graph.class_count()];
        graph.roots.iter().for_each(|&root| above[root] = 0);
        let mut queue: BinaryHeap<_> = graph
            .roots
            .iter()
            .map(|&root| Reverse((0u128, root)))
            .collect();
        while let Some(Reverse((distance, class))) = queue.pop() {
            if distance > above[class] {
                continue;
            }
            for node in graph.nodes_of(class) {
                let further = distance.saturating_add(self.costs[node]);
                for &child in graph.children(node) {
                    if further < above[child] {
                        above[child] = further;
                        queue.push(Reverse((further, child)));
                    }
                }
            }
        }
        graph
            .nodes()
            .map(move |node| above[graph.class_of(node)].saturating_add(self.height_with(node)))
    }

    #[inline]
    fn height_with(&self, node: NodeId) -> u128 {
        let below = self.supporter(node).map_or(0, |child| self.heights[child]);
        // Short of the maximum, which stands for a class not yet reached.
        below.saturating_add(self.costs[node]).min(u128::MAX - 1)
    }

    /// Finds the node's dearest child anew, and lowers its class if it can.
    #[inline]
    fn update(&mut self, node: NodeId) {
        let children = self.graph.children(node);
        self.work += 1 + children.len();
        let dearest = children
            .iter()
            .max_by_key(|&&child| (self.heights[child], Reverse(child)));
        self.supporters[node] = dearest.copied().unwrap_or(LEAF);
        let (class, height) = (self.graph.class_of(node), self.height_with(node));
        if height < self.heights[class] {
            self.heights[class] = height;
            self.queue.push(Reverse((height, class)));
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<ClassId> {
        loop {
            let Reverse((height, class)) = self.queue.pop()?;
            if height == self.heights[class] {
                return Some(class);
            }
        }
    }
}
