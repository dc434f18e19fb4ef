//! The annealing schedule: between which temperatures a chain cools.

use crate::tuning::search::{COOLING, QUANTILES, TEMPERATURE_PER_COST};
use fastrand::Rng;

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
