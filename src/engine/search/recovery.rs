//! Area recovery, as in technology mapping: the cheapest choices that keep the incumbent's times.

use crate::engine::bound::View;
use crate::graph::delay::{NEVER, Tick};
use crate::graph::rank::{Rank, Ranking};
use crate::graph::{ClassId, NodeId, Selection};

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

/// From the leaves up, each class takes the node of least value: its `own`, plus each child's
/// divided among its `users`. Under a limit on delay it must arrive when the incumbent needs the
/// class. The incumbent's own node always does, so the choices are on time.
pub(super) fn cheapest_in_time(
    view: View,
    own: impl Fn(NodeId) -> f64,
    users: impl Fn(ClassId) -> f64,
) -> Selection {
    let View {
        graph,
        parents,
        components,
        ..
    } = view;
    let children = |node| graph.children(node).iter();
    let Some(timing) = view.timing else {
        let value = |node, values: &[f64]| {
            own(node)
                + children(node)
                    .map(|&child| values[child] / users(child))
                    .sum::<f64>()
        };
        return Ranking::new(graph, parents, components, value).choice;
    };
    let required = timing.required(graph, view.term);
    let choice = |node: NodeId, below: &[Choice]| {
        let arrival = timing.arrival(graph, node, |child| below[child].arrival);
        let has_late_child = children(node).any(|&child| below[child].is_late);
        Choice {
            is_late: has_late_child || arrival > required[graph.class_of(node)],
            value: own(node)
                + children(node)
                    .map(|&child| below[child].value / users(child))
                    .sum::<f64>(),
            arrival,
        }
    };
    Ranking::new(graph, parents, components, choice).choice
}
