//! Brings the nodes into the order of their classes, and of their ids within a class.
//!
//! Fetching each node from where it was written takes several cache misses if the file is in
//! random order. So each batch first deals its nodes into buckets of consecutive classes, and each
//! bucket then collects and sorts its own. Both steps stay in the cache. On such a file, a
//! greedy run that fetches the nodes directly takes 45% longer.

use std::cmp::Ordering;

use super::batch::Batch;
use super::buckets;
use super::endings::Suffix;
use crate::graph::assemble::Piece;
use crate::graph::{ClassId, NodeId};
use crate::input::names::{Names, canonical};

/// Cuts the classes into buckets.
#[derive(Clone, Copy)]
pub(super) struct Cuts {
    classes: usize,
    /// The log of the number of classes in a bucket.
    shift: u32,
}

#[derive(Clone, Copy, Default)]
struct Linked {
    cost: f64,
    suffix: Option<Suffix>,
    /// The node's place in the input.
    place: u32,
    class: u32,
    arity: u32,
}

/// A batch's nodes and their children, bucket by bucket.
pub(super) struct Dealt {
    nodes: Vec<Linked>,
    children: Vec<ClassId>,
    /// Where each bucket starts in both, and the last one ends.
    starts: Vec<(u32, u32)>,
}

impl Dealt {
    fn bucket(&self, bucket: usize) -> (&[Linked], &[ClassId]) {
        let (from, to) = (self.starts[bucket], self.starts[bucket + 1]);
        let nodes = &self.nodes[from.0 as usize..to.0 as usize];
        (nodes, &self.children[from.1 as usize..to.1 as usize])
    }
}

impl Cuts {
    pub fn new(classes: usize, nodes: usize) -> Self {
        let width = classes.div_ceil(buckets::count_for(nodes));
        let shift = width.next_power_of_two().trailing_zeros();
        Self { classes, shift }
    }

    pub fn count(self) -> usize {
        self.classes.div_ceil(1 << self.shift)
    }

    /// Deals a batch's nodes, given the classes of its runs and of its children.
    pub fn deal(self, batch: &Batch, runs: &[u32], children: &[ClassId]) -> Dealt {
        let classes = batch.run_of.iter().map(|&run| runs[usize::from(run)]);
        let nodes = &batch.nodes;
        let (mut starts, mut start) = (vec![(0, 0); self.count() + 2], 0);
        for (node, class) in nodes.iter().zip(classes.clone()) {
            let size = &mut starts[(class >> self.shift) as usize + 2];
            *size = (size.0 + 1, size.1 + node.children_end - start);
            start = node.children_end;
        }
        for bucket in 2..starts.len() {
            let (before, own) = (starts[bucket - 1], starts[bucket]);
            starts[bucket] = (before.0 + own.0, before.1 + own.1);
        }
        let mut dealt = Dealt {
            nodes: vec![Linked::default(); nodes.len()],
            children: vec![ClassId(0); children.len()],
            starts,
        };
        let mut start = 0;
        for ((node, class), place) in nodes.iter().zip(classes).zip(batch.first..) {
            let own = &children[start..node.children_end as usize];
            start += own.len();
            let next = &mut dealt.starts[(class >> self.shift) as usize + 1];
            dealt.nodes[next.0 as usize] = Linked {
                cost: node.cost,
                suffix: node.suffix,
                place,
                class,
                arity: own.len() as u32,
            };
            let room = &mut dealt.children[next.1 as usize..][..own.len()];
            // A call to `memcpy` takes longer than a few children need.
            match (room, own) {
                ([first], [a]) => *first = *a,
                ([first, second], [a, b]) => (*first, *second) = (*a, *b),
                (room, _) => room.copy_from_slice(own),
            }
            *next = (next.0 + 1, next.1 + own.len() as u32);
        }
        dealt
    }

    /// Copies the nodes of a bucket, whose origins are their places in the input. True if two nodes
    /// of a class have one id.
    pub fn gather(self, bucket: usize, batches: &[Dealt], ids: &Names, piece: &mut Piece) -> bool {
        let shares = batches.iter().map(|batch| batch.bucket(bucket));
        let (nodes, children): (Vec<_>, Vec<_>) = shares.unzip();
        let (nodes, children) = (nodes.concat(), children.concat());

        let first = bucket << self.shift;
        let mut ends = vec![0; (self.classes - first).min(1 << self.shift) + 1];
        (nodes.iter()).for_each(|node| ends[node.class as usize - first + 1] += 1);
        (1..ends.len()).for_each(|class| ends[class] += ends[class - 1]);
        // Each node by its place here, with that of its first child.
        let (mut order, mut edge) = (vec![(0, 0); nodes.len()], 0);
        for (at, node) in (0u32..).zip(&nodes) {
            let end = &mut ends[node.class as usize - first];
            order[*end as usize] = (at, edge);
            (*end, edge) = (*end + 1u32, edge + node.arity);
        }
        ends.pop();

        let compare = |&(a, _): &(u32, u32), &(b, _): &(u32, u32)| -> Ordering {
            let (a, b) = (&nodes[a as usize], &nodes[b as usize]);
            match a.suffix.zip(b.suffix) {
                Some((a, b)) => a.cmp(&b),
                None => canonical(ids.get(a.place as usize), ids.get(b.place as usize)),
            }
        };
        let (mut start, mut has_repeat) = (0, false);
        for end in ends {
            let own = &mut order[start as usize..end as usize];
            start = end;
            if !own.is_sorted_by(|a, b| compare(a, b).is_lt()) {
                own.sort_unstable_by(compare);
                has_repeat |= !own.is_sorted_by(|a, b| compare(a, b).is_lt());
            }
            for &mut (at, edge) in own {
                let node = &nodes[at as usize];
                let children = &children[edge as usize..][..node.arity as usize];
                piece.push(NodeId(node.place), node.cost, children.iter().copied());
            }
            piece.graph.close_class();
        }
        has_repeat
    }
}
