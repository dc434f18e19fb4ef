//! The annealing schedule: between which temperatures a chain cools.

use fastrand::Rng;

/// At this share of a cost, a move that loses that cost is rare but not impossible.
const TEMPERATURE_PER_COST: f64 = 0.15;

/// The cost that sets the first temperature lies in this range of quantiles: from, and width.
const QUANTILES: (f64, f64) = (0.1, 0.7);

/// A round cools by at least this factor, and starts up to this much hotter.
const COOLING: f64 = 4.0;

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
