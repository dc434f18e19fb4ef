//! Splits a ranking into batches of classes that do not depend on each other.

use crate::graph::{ClassId, Graph, NodeId};

/// Batches are cut to this size, and a round ends once it has this many classes.
const ROUND: usize = 1 << 14;

/// Fewer classes than this are not worth handing to another thread.
const GRAIN: usize = 8;

/// The same for any number of threads, which makes the result so too.
pub(super) struct Schedule {
    /// Each class's place in the ranking.
    rank: Vec<u32>,
    /// By level, and within a level by id, which keeps a thread's classes close together.
    classes: Vec<ClassId>,
    /// Where each batch begins in `classes`, and then where the last one ends.
    bounds: Vec<u32>,
}

/// The bounds of some consecutive batches.
#[derive(Clone, Copy)]
pub(super) struct Round<'a>(&'a [u32]);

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
        let mut bounds = Vec::with_capacity(sizes.len());
        let mut start = 0;
        for slot in &mut sizes {
            let size = std::mem::replace(slot, start);
            bounds.extend((start..start + size).step_by(ROUND));
            start += size;
        }
        bounds.push(start);
        let mut classes = vec![ClassId(0); order.len()];
        for class in graph.classes() {
            let next = &mut sizes[levels[class] as usize];
            classes[*next as usize] = class;
            *next += 1;
        }
        Self {
            rank,
            classes,
            bounds,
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

    pub fn rounds(&self) -> impl Iterator<Item = Round<'_>> {
        let mut rest = &self.bounds[..];
        std::iter::from_fn(move || {
            let (&start, ends) = rest.split_first().filter(|(_, ends)| !ends.is_empty())?;
            let count = ends.partition_point(|&end| ((end - start) as usize) < ROUND);
            let last = (count + 1).min(ends.len());
            let round = Round(&rest[..=last]);
            rest = &rest[last..];
            Some(round)
        })
    }

    /// One worker's share of each batch of a round, in order.
    pub fn share(
        &self,
        round: Round,
        worker: usize,
        workers: usize,
    ) -> impl Iterator<Item = ClassId> {
        round.0.windows(2).flat_map(move |ends| {
            let batch = &self.classes[ends[0] as usize..ends[1] as usize];
            let size = batch.len().div_ceil(workers).max(GRAIN);
            batch
                .chunks(size)
                .nth(worker)
                .unwrap_or_default()
                .iter()
                .copied()
        })
    }
}
