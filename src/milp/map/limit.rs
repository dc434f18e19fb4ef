//! The limit on delay that a map holds, and what it means for the map's solutions.

use serde::{Deserialize, Serialize};

use crate::constraints::delay::{Delays, Timing};
use crate::constraints::ticks::{NEVER, Tick, Unit};
use crate::graph::{Graph, NodeId};

/// The models of version 2 held each time in one column. Beyond this many ticks, a solver's
/// default tolerances could cut off terms that are on time.
const MOST_SOUND_TICKS: Tick = 10_000;

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredLimit {
    /// For each node, the delay of a leaf or from the first child.
    delays: Vec<Tick>,
    most: Tick,
    /// The power of ten that a tick is.
    unit: i32,
}

/// The delays that differ from their node's in a [`StoredLimit`], each with the place of the node
/// and of the child, in that order.
pub(super) type Exceptions = Vec<((u32, u32), Tick)>;

impl StoredLimit {
    /// The limit for some nodes of the graph.
    pub(super) fn of(timing: &Timing, graph: &Graph, nodes: &[NodeId]) -> (Self, Exceptions) {
        let delays = Vec::from_iter(nodes.iter().map(|&node| timing.delays.at(graph, node, 0)));
        let mut exceptions = Vec::new();
        for ((&node, &first), place) in nodes.iter().zip(&delays).zip(0..) {
            let edges = timing.delays.edges(graph, node).zip(0..);
            let others = edges.filter(|&((_, delay), _)| delay != first);
            exceptions.extend(others.map(|((_, delay), child)| ((place, child), delay)));
        }
        let (most, unit) = (timing.most, timing.unit.0);
        (Self { delays, most, unit }, exceptions)
    }

    /// `None` if it does not fit the excerpt's graph.
    pub(super) fn timing(&self, exceptions: &Exceptions, graph: &Graph) -> Option<Timing> {
        let (most, unit) = (self.most, Unit(self.unit));
        if most >= NEVER
            || unit.to_float(most).is_infinite()
            || self.delays.len() != graph.node_count()
        {
            return None;
        }
        let mut exceptions = exceptions.iter().peekable();
        let delays = Delays::new(graph, |node, child| {
            let exception = exceptions.next_if(|(place, _)| *place == (node.0, child as u32));
            exception
                .map_or(self.delays[node], |&(_, delay)| delay)
                .min(NEVER)
        });
        exceptions
            .next()
            .is_none()
            .then(|| Timing::new(graph, delays, most, unit))
    }

    /// Whether a model of version 2 may have counted more steps than a solver can tell apart.
    pub(super) fn is_too_fine_for_version_2(&self) -> bool {
        let delays = self.delays.iter().copied();
        // Such a model stopped counting at the limit, or before twice the sum of all delays.
        let total = delays.fold(0, Tick::saturating_add);
        self.most.min(total.saturating_mul(2)) > MOST_SOUND_TICKS
    }

    /// What it adds to the hash of a problem.
    pub(super) fn identity_bytes(&self, exceptions: &Exceptions, bytes: &mut Vec<u8>) {
        bytes.extend(self.unit.to_le_bytes());
        let times = self.delays.iter().chain([&self.most]);
        bytes.extend(times.flat_map(|ticks| ticks.to_le_bytes()));
        for ((node, child), delay) in exceptions {
            bytes.extend(
                [node, child]
                    .into_iter()
                    .flat_map(|place| place.to_le_bytes()),
            );
            bytes.extend(delay.to_le_bytes());
        }
    }
}
