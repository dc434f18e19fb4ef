//! Costs as integers, in which every bound is worked out, so that no rounding can lift it.

use crate::graph::Graph;
use crate::graph::precision::{Decimals, EXACT_UNITS};
use crate::graph::verify::Term;

/// The costs that matter add up to about 2 to this power: enough to tell 1e30 from 1e30 + 1.
const BITS: i32 = 104;

/// No extraction as cheap as the incumbent has a node of this cost.
pub(super) const CAP: i128 = 1 << (BITS + 2);

/// Keeps the scale finite for the tiniest costs.
const MAX_EXPONENT: f64 = 900.0;

/// Valid for the extractions that are no dearer than the term that it was made for.
#[derive(Clone, Copy, Debug)]
pub(super) struct FixedPoint {
    decimals: Option<Decimals>,
    /// A power of two, which scales exactly.
    scale: f64,
    /// Every extraction's cost is a multiple of this.
    pub step: i128,
    /// The sizes of the term's costs and of all rewards, summed.
    pub span: f64,
}

impl FixedPoint {
    pub fn span(graph: &Graph, term: &Term) -> f64 {
        let paid = term.nodes().iter().map(|&node| graph.costs[node].abs());
        paid.sum::<f64>()
            - graph
                .classes()
                .map(|class| graph.reward(class))
                .sum::<f64>()
    }

    /// `None` if the costs are too large to add up.
    pub fn new(graph: &Graph, term: &Term) -> Option<Self> {
        let span = Some(Self::span(graph, term)).filter(|span| span.is_finite())?;
        let decimals = Decimals::of(&graph.costs)
            .filter(|decimals| decimals.scale == 1.0 || span * decimals.scale < EXACT_UNITS / 8.0);
        let size = span * decimals.map_or(1.0, |decimals| decimals.scale);
        let scale = 2f64.powi((f64::from(BITS) - size.log2().ceil()).min(MAX_EXPONENT) as i32);
        let step = decimals.map_or(1.0, |decimals| decimals.divisor(&graph.costs) * scale);
        let step = if step.fract() == 0.0 {
            (step as i128).clamp(1, CAP)
        } else {
            1
        };
        Some(Self {
            decimals,
            scale,
            step,
            span,
        })
    }

    /// Rounded down.
    #[inline]
    pub fn cost(&self, cost: f64) -> i128 {
        let scaled = self.decimals.map_or(cost, |decimals| decimals.whole(cost)) * self.scale;
        // A reward too small to scale must still count.
        (scaled.floor() as i128).min(if cost < 0.0 { -1 } else { CAP })
    }

    /// Each of these, rounded down.
    pub fn costs(&self, costs: &[f64]) -> Vec<i128> {
        // Converting a cost is slow, and most graphs have few different ones.
        let mut recent = [(0.0, 0); 32];
        let convert = |&cost: &f64| {
            let known = &mut recent[(cost.to_bits() >> 49) as usize % 32];
            if known.0 != cost {
                *known = (cost, self.cost(cost));
            }
            known.1
        };
        costs.iter().map(convert).collect()
    }

    /// Rounded up.
    pub fn total(&self, graph: &Graph, term: &Term) -> i128 {
        term.nodes()
            .iter()
            .map(|&node| -self.cost(-graph.costs[node]))
            .sum()
    }

    /// The most that an extraction can cost, rounded down, and be cheaper than `term`.
    pub fn limit(&self, graph: &Graph, term: &Term) -> i128 {
        self.total(graph, term) - self.step
    }

    /// The integers for each 1 of cost.
    pub fn rate(&self) -> f64 {
        self.scale * self.decimals.map_or(1.0, |decimals| decimals.scale)
    }

    /// The least cost that an extraction can have, given a bound.
    pub fn round_up(&self, bound: i128) -> i128 {
        bound.saturating_add((-bound).rem_euclid(self.step))
    }

    /// A bound in the graph's own costs, rounded down. A decimal stands for itself.
    pub fn to_float(self, bound: i128) -> f64 {
        let near = bound as f64;
        let below = if near as i128 > bound {
            near.next_down()
        } else {
            near
        };
        below / self.scale / self.decimals.map_or(1.0, |decimals| decimals.scale)
    }
}
