//! Area recovery, as in technology mapping: the cheapest choices that keep the incumbent's times.

use super::timing::Timing;
use crate::constraints::ticks::{NEVER, Tick};
use crate::graph::rank::{Rank, Ranking, flow_value};
use crate::graph::verify::Term;
use crate::graph::{ClassId, Indexed, NodeId, Selection};

#[derive(Clone, PartialEq, PartialOrd)]
struct Choice {
    is_late: bool,
    value: f64,
    arrival: Tick,
}

impl Rank for Choice {
    type Key = (bool, i64);

    fn worst() -> Self {
        Self {
            is_late: true,
            value: f64::INFINITY,
            arrival: NEVER,
        }
    }

    fn key(&self) -> Self::Key {
        (self.is_late, self.value.key())
    }
}

/// From the leaves up, each class takes the node of least area flow that arrives when `term` needs
/// the class. The term's own node always does, so the choices are on time.
pub(crate) fn recover_area(
    timing: &Timing,
    indexed: Indexed,
    term: &Term,
    cost: impl Fn(NodeId) -> f64,
    users: impl Fn(ClassId) -> f64,
) -> Selection {
    let graph = indexed.graph;
    let required = timing.required(graph, term);
    let choice = |node: NodeId, below: &[Choice]| {
        let arrival = timing.arrival(graph, node, |child| below[child].arrival);
        let has_late_child = graph
            .children(node)
            .iter()
            .any(|&child| below[child].is_late);
        Choice {
            is_late: has_late_child || arrival > required[graph.class_of(node)],
            value: cost(node) + flow_value(graph, node, |child| below[child].value, &users),
            arrival,
        }
    };
    Ranking::new(indexed, choice).choice
}
