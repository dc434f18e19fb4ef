//! The annealing schedule: how long each round is, and between which temperatures it cools.

use fastrand::Rng;

/// The steps for each node of the incumbent in the first round, and their growth each round.
const FIRST_EFFORT: f64 = 1000.0;
const GROWTH: f64 = 1.5;

/// A round pays for its set-up only with this many steps for each node and edge of the graph.
const SHORTEST: usize = 4;

/// Past this many steps, and this many more for each node of the incumbent, more restarts do
/// better than slower cooling.
const LONGEST: (usize, usize) = (20_000_000, 20_000);

/// At this share of a cost, a move that loses that cost is rare but not impossible.
const TEMPERATURE_PER_COST: f64 = 0.15;

/// The cost that sets the first temperature lies in this range of quantiles: from, and width.
const QUANTILES: (f64, f64) = (0.1, 0.7);

/// A round cools by at least this factor, and starts up to this much hotter.
const COOLING: f64 = 4.0;

/// Each round is longer than the last.
pub(crate) struct Schedule {
    effort: f64,
    /// The nodes and edges of the graph.
    size: usize,
}

impl Schedule {
    pub fn new(size: usize) -> Self {
        Self {
            effort: FIRST_EFFORT,
            size,
        }
    }

    /// The steps of one chain in the next round, for an incumbent of `active` nodes. The last
    /// round takes all that is `left`.
    pub fn next_round(&mut self, active: usize, left: usize) -> usize {
        let wanted = ((active as f64 * self.effort) as usize).max(SHORTEST * self.size);
        self.effort *= GROWTH;
        let steps = if left / 2 < wanted { left } else { wanted };
        steps.min(LONGEST.0 + LONGEST.1 * active)
    }
}

/// The first and the last temperature. The sorted `costs` may come in several sizes, so the one
/// to start from is picked at random.
pub(super) fn temperatures(costs: &[f64], rng: &mut Rng) -> (f64, f64) {
    let typical = costs[((QUANTILES.0 + QUANTILES.1 * rng.f64()) * costs.len() as f64) as usize];
    let hot = typical * TEMPERATURE_PER_COST * (COOLING.log2() * rng.f64()).exp2();
    (
        hot,
        (hot / COOLING).min(costs[costs.len() / 10] * TEMPERATURE_PER_COST),
    )
}
