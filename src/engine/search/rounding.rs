//! An extraction from the LP alone: the cheapest trees under the reduced costs.
//!
//! It sees changes that only pay when a whole long chain of classes makes them together.

use crate::engine::bound::View;
use crate::graph::NodeId;
use crate::graph::rank::Ranking;
use crate::graph::verify::{Term, verify};

pub(crate) fn rounding(
    View {
        graph,
        parents,
        components,
        ..
    }: View,
    reduced_costs: &[f32],
) -> Option<Term> {
    let value = |node: NodeId, values: &[f64]| {
        let below = graph.children(node).iter().map(|&child| values[child]);
        f64::from(reduced_costs[node]) + below.sum::<f64>()
    };
    verify(
        graph,
        &Ranking::new(graph, parents, components, value).choice,
    )
    .ok()
}
