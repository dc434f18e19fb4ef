//! Sorts a ranking by level, so that classes that are close in the order are independent.

use crate::graph::{ClassId, Graph, NodeId};

pub(super) struct Schedule {
    /// Each class's place in the ranking.
    rank: Vec<u32>,
    /// By level, and within a level by id, which keeps a batch's classes close in the graph.
    pub classes: Vec<ClassId>,
    /// Where each level starts in `classes`, and the last one ends.
    pub levels: Vec<u32>,
}

impl Schedule {
    /// `order` must hold every class of the graph.
    pub fn new(graph: &Graph, order: &[ClassId]) -> Self {
        // Levels count from 1, so 0 marks a class that comes later.
        let mut levels = vec![0u32; graph.class_count()];
        let mut rank = vec![0; graph.class_count()];
        let mut sizes = vec![0u32];
        for (at, &class) in order.iter().enumerate() {
            let below = graph
                .successors(class)
                .iter()
                .map(|&child| levels[child])
                .max();
            levels[class] = below.unwrap_or(0) + 1;
            rank[class] = at as u32;
            if sizes.len() == levels[class] as usize {
                sizes.push(0);
            }
            sizes[levels[class] as usize] += 1;
        }
        let mut start = 0;
        for slot in &mut sizes {
            start += std::mem::replace(slot, start);
        }
        let mut classes = vec![ClassId(0); order.len()];
        for class in graph.classes() {
            let next = &mut sizes[levels[class] as usize];
            classes[*next as usize] = class;
            *next += 1;
        }
        Self {
            rank,
            classes,
            levels: sizes,
        }
    }

    /// Whether all of a node's children come before its class.
    #[inline]
    pub fn is_forward(&self, graph: &Graph, node: NodeId, class: ClassId) -> bool {
        graph
            .children(node)
            .iter()
            .all(|&child| self.rank[child] < self.rank[class])
    }
}
