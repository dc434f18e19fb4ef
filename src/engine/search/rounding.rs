//! An extraction from the LP alone: the cheapest trees under the reduced costs.
//!
//! It sees changes that only pay when a whole long chain of classes makes them together.

use super::recovery::cheapest_in_time;
use crate::engine::bound::View;
use crate::graph::verify::{Term, verify};

pub(crate) fn rounding(view: View, reduced_costs: &[f32]) -> Option<Term> {
    verify(
        view.graph,
        &cheapest_in_time(view, |node| reduced_costs[node].into(), |_| 1.0),
    )
    .ok()
}
