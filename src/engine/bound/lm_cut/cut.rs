//! Finds one landmark: the nodes by which a term can first enter a zone around a goal.

use super::heights::Heights;
use crate::graph::{ClassId, Graph, NodeId};

/// What is known of a class, as an offset from the current stamp. Older marks mean nothing.
const ZONE: u32 = 0;
const OUTSIDE: u32 = 1;
const BEHIND: u32 = 2;
const MARKS: u32 = 3;

pub(super) struct Cutter<'a> {
    graph: &'a Graph,
    marks: Vec<u32>,
    stamp: u32,
    zone: Vec<ClassId>,
    explored: Vec<ClassId>,
    cut: Vec<NodeId>,
    pub work: usize,
}

impl<'a> Cutter<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            marks: vec![0; graph.class_count()],
            stamp: 0,
            zone: Vec::new(),
            explored: Vec::new(),
            cut: Vec::new(),
            work: 0,
        }
    }

    /// Every node of the landmark has a positive cost. `None` if the zone reaches a class that is
    /// free to build.
    pub fn cut(&mut self, heights: &Heights, goal: &[ClassId]) -> Option<&[NodeId]> {
        let graph = self.graph;
        if self.stamp > u32::MAX - 2 * MARKS {
            self.marks.fill(0);
            self.stamp = 0;
        }
        self.stamp += MARKS;
        self.zone.clear();
        self.cut.clear();
        goal.iter().for_each(|&class| self.enter(class));
        let mut floor = u128::MAX;
        let mut next = 0;
        while let Some(&class) = self.zone.get(next) {
            next += 1;
            self.work += 2 + 2 * graph.width(class);
            floor = floor.min(heights.of(class));
            if floor == 0 {
                return None;
            }
            for node in graph.nodes_of(class) {
                if !heights.is_free(node) {
                    self.cut.push(node);
                } else if !self.needs_zone(node) {
                    self.enter(heights.supporter(node)?);
                }
            }
        }

        // Many nodes may lead into one deep region. Past this, they all stay in the landmark.
        let limit = self.work + 8 * graph.edge_count();
        let mut cut = std::mem::take(&mut self.cut);
        cut.retain(|&node| {
            !self.needs_zone(node)
                && heights
                    .supporter(node)
                    .is_none_or(|child| self.work > limit || self.is_outside(heights, child, floor))
        });
        self.cut = cut;
        Some(&self.cut)
    }

    fn enter(&mut self, class: ClassId) {
        self.marks[class] = self.stamp + ZONE;
        self.zone.push(class);
    }

    /// Such a node cannot be the first in the zone.
    #[inline]
    fn needs_zone(&self, node: NodeId) -> bool {
        let behind = |mark| mark == self.stamp + ZONE || mark == self.stamp + BEHIND;
        self.graph
            .children(node)
            .iter()
            .any(|&child| behind(self.marks[child]))
    }

    /// False only if no term of the class avoids the zone. A class lower than the zone's `floor`
    /// has such a term, which keeps this search local.
    fn is_outside(&mut self, heights: &Heights, class: ClassId, floor: u128) -> bool {
        const EXPLORING: u32 = u32::MAX;
        let (graph, outside) = (self.graph, self.stamp + OUTSIDE);
        if heights.of(class) < floor || self.marks[class] == outside {
            return true;
        }
        self.explored.clear();
        self.explored.push(class);
        self.marks[class] = EXPLORING;
        let mut next = 0;
        let mut escaped = false;
        while !escaped && let Some(&at) = self.explored.get(next) {
            next += 1;
            self.work += 2 + graph.width(at);
            for node in graph.nodes_of(at) {
                match heights.supporter(node) {
                    _ if self.needs_zone(node) => {}
                    Some(child) if heights.of(child) >= floor && self.marks[child] != outside => {
                        if std::mem::replace(&mut self.marks[child], EXPLORING) != EXPLORING {
                            self.explored.push(child);
                        }
                    }
                    _ => escaped = true,
                }
            }
        }
        for &class in &self.explored {
            self.marks[class] = if escaped { 0 } else { self.stamp + BEHIND };
        }
        if escaped {
            self.marks[class] = outside;
        }
        escaped
    }
}
