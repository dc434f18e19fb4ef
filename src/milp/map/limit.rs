//! The limit on delay that a map holds, and what it means for the map's solutions.

use serde::{Deserialize, Serialize};

use crate::constraints::delay::{NEVER, Tick, Timing, Unit};
use crate::constraints::{Constraint, Constraints};
use crate::graph::Graph;
use crate::graph::verify::Term;
use crate::input::problem::Problem;

/// The models of version 2 held each time in one column. Beyond this many ticks, a solver's
/// default tolerances could cut off terms that are on time.
const MOST_SOUND_TICKS: Tick = 10_000;

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredLimit {
    /// For each node of the excerpt.
    delays: Vec<Tick>,
    most: Tick,
    /// The power of ten that a tick is.
    unit: i32,
}

impl StoredLimit {
    /// The problem's limit, for the input nodes that have a number in the excerpt.
    pub fn of(problem: &Problem, numbers: &[Option<u32>]) -> Option<Self> {
        let limit = limit_of(problem)?;
        let nodes = problem
            .graph
            .nodes()
            .filter(|&node| numbers[node].is_some());
        Some(Self {
            delays: nodes.map(|node| limit.delays[node]).collect(),
            most: limit.most,
            unit: limit.unit.0,
        })
    }

    /// `None` if it does not fit the excerpt's graph and incumbent.
    pub(super) fn checked(self, graph: &Graph, incumbent: &Term) -> Option<Constraints> {
        let (delays, most, unit) = (self.delays, self.most, Unit(self.unit));
        let fits = most < NEVER
            && unit.to_float(most).is_finite()
            && delays.len() == graph.node_count()
            && delays.iter().all(|&delay| delay <= NEVER);
        let mut constraints = Constraints::NONE;
        constraints.add(Constraint::Delay(Timing::new(graph, delays, most, unit)));
        (fits && constraints.measure(graph, incumbent).is_ok()).then_some(constraints)
    }

    /// Whether a model of version 2 may have counted more steps than a solver can tell apart.
    pub(super) fn is_too_fine_for_version_2(&self) -> bool {
        let delays = self.delays.iter().copied();
        // Such a model stopped counting at the limit, or before twice the sum of all delays.
        let total = delays.fold(0, Tick::saturating_add);
        self.most.min(total.saturating_mul(2)) > MOST_SOUND_TICKS
    }
}

/// What the limit adds to the hash of a problem.
pub(super) fn identity_bytes(problem: &Problem) -> Vec<u8> {
    let Some(limit) = limit_of(problem) else {
        return Vec::new();
    };
    let times = limit.delays.iter().chain([&limit.most]);
    let mut bytes = limit.unit.0.to_le_bytes().to_vec();
    bytes.extend(times.flat_map(|ticks| ticks.to_le_bytes()));
    bytes
}

fn limit_of<'a>(problem: &'a Problem) -> Option<&'a Timing> {
    let timing = |constraint: &'a Constraint| match constraint {
        Constraint::Delay(timing) => timing,
    };
    problem.constraints.iter().map(timing).next()
}
