//! Threshold pruning: keeps the nodes whose greedy cost is close to the least of their class.

use super::timing::Timing;
use crate::graph::ground::Grounding;
use crate::graph::{Graph, NodeId, Parents};

/// Which core nodes survive `theta`. `scores` holds the greedy cost of each input node.
///
/// The incumbent always survives, and so does a node that has no score. Under a limit on delay, so
/// does one that is faster than all that its class would keep otherwise.
pub(crate) fn keep(
    input: &Graph,
    scores: &[f64],
    (core, origin): (&Graph, &[NodeId]),
    incumbent: &[NodeId],
    theta: f64,
    timing: Option<&Timing>,
) -> Vec<bool> {
    let score = |node: NodeId| scores.get(node.index()).copied().unwrap_or(f64::NAN);
    let mut keep = Vec::with_capacity(core.node_count());
    for class in core.classes() {
        let own = input.class_of(origin[core.node_range(class).start as usize]);
        let least = input.nodes_of(own).map(score).fold(f64::INFINITY, f64::min);
        let limit = least + (theta - 1.0) * least.abs();
        let scores = core.nodes_of(class).map(|node| score(origin[node]));
        keep.extend(scores.map(|score| score <= limit || score.is_nan() || limit.is_nan()));
        if let Some(Timing { earliest, .. }) = timing {
            let fastest = core
                .nodes_of(class)
                .filter(|&node| keep[node])
                .map(|node| earliest[node])
                .min();
            core.nodes_of(class).for_each(|node| {
                keep[node] |= fastest.is_none_or(|fastest| earliest[node] < fastest)
            });
        }
    }
    incumbent.iter().for_each(|&node| keep[node] = true);
    // The bound may have removed a class's cheapest node, and with it the terms of its users.
    Grounding::new(core, &Parents::new(core), |node| keep[node]).usable
}
