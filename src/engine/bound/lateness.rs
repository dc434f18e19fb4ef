//! When the nodes that the LP chooses arrive, if their children too are made of what it chooses.
//!
//! A node that arrives after its deadline shows where a landmark with deadlines is violated.

use crate::constraints::delay::Deadlines;
use crate::graph::{Graph, NodeId};

/// A node with a smaller share counts as not chosen.
const LEAST_SHARE: f32 = 0.01;

/// A node has a child once that child's nodes add up to this fraction of its own share.
const SUPPLIED: f32 = 0.7;

/// For each node: about when it arrives, and the place of the child that it waits for.
#[derive(Default)]
pub(super) struct Lateness(Vec<(u32, u32)>);

impl Lateness {
    pub fn new(graph: &Graph, deadlines: &Deadlines, shares: &[f32]) -> Self {
        let mut waits = vec![(0, 0); graph.node_count()];
        // The chosen nodes of each class in order of arrival, with the running total of their shares.
        let mut supply: Vec<Vec<(u32, f32)>> = vec![Vec::new(); graph.class_count()];
        for &class in &deadlines.fastest_first {
            let mut own = Vec::new();
            for node in graph
                .nodes_of(class)
                .filter(|&node| shares[node] > LEAST_SHARE)
            {
                let wanted = SUPPLIED * shares[node].min(1.0);
                let edges = graph
                    .children(node)
                    .iter()
                    .zip(deadlines.after_children(graph, node));
                for ((&child, &delay), place) in edges.zip(0..) {
                    let enough = supply[child].iter().find(|&&(_, total)| total >= wanted);
                    if let Some(&(time, _)) = enough.or(supply[child].last()) {
                        waits[node] = waits[node].max((time.saturating_add(delay), place));
                    }
                }
                own.push((waits[node].0.max(deadlines.earliest[node]), shares[node]));
            }
            own.sort_unstable_by_key(|&(time, _)| time);
            for at in 1..own.len() {
                own[at].1 += own[at - 1].1;
            }
            supply[class] = own;
        }
        Self(waits)
    }

    /// The place of the child that makes a node miss this deadline, if one does.
    #[inline]
    pub fn late_child(&self, node: NodeId, deadline: u32) -> Option<usize> {
        let (arrival, place) = self.0[node];
        (arrival > deadline).then_some(place as usize)
    }
}
