//! Budgets as prices: each node also pays for what it uses.
//!
//! A term within the budgets pays no more for that than the whole budgets would cost. So a bound on
//! the priced graph, less the price of the whole budgets, is a bound on those terms.

use super::amounts::Budget;
use crate::graph::Graph;
use crate::graph::exact::Exact;
use crate::graph::precision::Decimals;
use crate::graph::verify::Term;

/// A price keeps this many bits, so that its product with a number of steps is exact.
const PRICE_BITS: u32 = 7;

/// Costs that are short decimals are made whole, and multiplied by up to this to make the prices whole.
const MOST_FACTOR: f64 = 1_048_576.0;

/// Below this, whole costs and their sums stay exact.
const MOST_WHOLE: f64 = 1e9;

/// Prices outside this range could overflow or underflow, and count as 0.
const USABLE: std::ops::Range<f64> = 1e-200..1e200;

pub(crate) struct Prices<'a> {
    graph: &'a Graph,
    /// Each with its price for a step, in the units of the priced graph.
    budgets: Vec<(&'a Budget, f64)>,
    /// The engine proves more of whole costs, so they are kept whole if they can be.
    decimals: Option<Decimals>,
    factor: f64,
}

impl<'a> Prices<'a> {
    /// Rounds the `wanted` prices, which are for a step of each budget.
    pub fn new(graph: &'a Graph, budgets: &[&'a Budget], wanted: &[f64]) -> Self {
        let is_small = |decimals: &Decimals| {
            graph
                .costs
                .iter()
                .all(|&cost| decimals.whole(cost).abs() < MOST_WHOLE)
        };
        let decimals = Decimals::of(&graph.costs).filter(is_small);
        let scale = decimals.map_or(1.0, |decimals| decimals.scale);
        let mut prices = Vec::from_iter(wanted.iter().map(|&price| shortened(price * scale)));
        let mut factor = 1.0;
        if decimals.is_some() {
            while factor < MOST_FACTOR && prices.iter().any(|price| (price * factor).fract() != 0.0)
            {
                factor *= 2.0;
            }
            prices
                .iter_mut()
                .for_each(|price| *price = (*price * factor).floor());
        }
        Self {
            graph,
            budgets: budgets.iter().copied().zip(prices).collect(),
            decimals,
            factor,
        }
    }

    /// The graph at these prices. Where a float cannot hold a cost, it is rounded down.
    pub fn priced_graph(&self) -> Graph {
        let mut priced = self.graph.clone();
        for node in priced.nodes() {
            let mut cost = Exact::from(self.whole(priced.costs[node]) * self.factor);
            for (budget, price) in &self.budgets {
                cost.add(price * f64::from(budget.steps(node)));
            }
            priced.costs[node] = cost.floor();
        }
        priced
    }

    /// What a bound on the priced graph says of the terms within the budgets, and whether that
    /// proves `term` to be the cheapest of them.
    pub fn conclude(&self, priced_bound: f64, term: &Term) -> (f64, bool) {
        let Some(decimals) = self.decimals else {
            // The bound may be for costs read as decimals, which differ from their floats by a little.
            let sure = priced_bound - self.doubt(priced_bound);
            return (self.less_the_budgets(sure), false);
        };
        let bound = self.less_the_budgets(priced_bound);
        let is_exact = bound.abs() < MOST_WHOLE * MOST_FACTOR;
        if !is_exact {
            return (f64::NEG_INFINITY, false);
        }
        // Every term costs a multiple of the divisor.
        let divisor = decimals.divisor(&self.graph.costs) as i64;
        let whole = bound.ceil() as i64;
        let least = whole + (-whole).rem_euclid(divisor);
        let costs = term
            .nodes()
            .iter()
            .map(|&node| self.whole(self.graph.costs[node]) as i64);
        (least as f64 / decimals.scale, least >= costs.sum())
    }

    /// Takes the price of the whole budgets off a priced cost, and undoes the factor.
    fn less_the_budgets(&self, priced: f64) -> f64 {
        let mut rest = Exact::from(priced);
        for (budget, price) in &self.budgets {
            rest.add(-price * f64::from(budget.most_steps()));
        }
        rest.floor() / self.factor
    }

    /// More than the rounding of all the costs in a term of about this cost.
    fn doubt(&self, cost: f64) -> f64 {
        let rewards: f64 = self
            .graph
            .classes()
            .map(|class| -self.graph.reward(class))
            .sum();
        4.0 * f64::EPSILON * (cost.abs() + 2.0 * rewards)
    }

    /// A cost without its decimal point, if all are short decimals.
    fn whole(&self, cost: f64) -> f64 {
        self.decimals.map_or(cost, |decimals| decimals.whole(cost))
    }
}

fn shortened(price: f64) -> f64 {
    let dropped_bits = f64::MANTISSA_DIGITS - PRICE_BITS;
    let short = f64::from_bits(price.to_bits() >> dropped_bits << dropped_bits);
    if USABLE.contains(&short) { short } else { 0.0 }
}
