//! Threshold pruning: keeps the nodes whose greedy cost is close to the least of their class.

use super::part::Part;
use super::reduce;
use crate::graph::{Graph, NodeId};

/// Which nodes of a part survive `theta`, where `None` keeps all. `scores` holds the greedy cost of
/// each input node.
///
/// The incumbent always survives, and so does a node that has no score or that a constraint needs.
pub(crate) fn keep(input: &Graph, scores: &[f64], part: &Part, theta: Option<f64>) -> Vec<bool> {
    let (graph, origin) = (&part.graph, &part.origin);
    let Some(theta) = theta else {
        return vec![true; graph.node_count()];
    };
    let score = |node: NodeId| scores.get(node.index()).copied().unwrap_or(f64::NAN);
    let mut keep = Vec::with_capacity(graph.node_count());
    for class in graph.classes() {
        let own = input.class_of(origin[graph.node_range(class).start as usize]);
        let least = input.nodes_of(own).map(score).fold(f64::INFINITY, f64::min);
        let limit = least + (theta - 1.0) * least.abs();
        let scores = graph.nodes_of(class).map(|node| score(origin[node]));
        keep.extend(scores.map(|score| score <= limit || score.is_nan() || limit.is_nan()));
        part.constraints.protect(graph, class, &mut keep);
    }
    part.term.nodes().iter().for_each(|&node| keep[node] = true);
    // The bound may have removed a class's cheapest node, and with it the terms of its users.
    reduce::usable(graph, |node| keep[node])
}
