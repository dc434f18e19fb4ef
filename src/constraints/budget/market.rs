//! Chooses the prices to try next, from the terms that earlier prices gave.
//!
//! At any prices, a term's *value* is its cost plus the price of what it uses beyond the budgets, or
//! less that of what it leaves. No bound at those prices is above the least value of a known term. So
//! the next prices are those at which that least value is highest. This is Kelley's cutting-plane method.

use fastrand::Rng;

use super::amounts::Budget;
use crate::graph::Graph;
use crate::graph::verify::Term;

/// The search for prices takes this many random steps for each budget. A step multiplies a price by
/// up to 2 to a power, which falls from the first of these to the second.
const STEPS: usize = 400;
const STRIDES: (f64, f64) = (8.0, 0.003);

pub(crate) struct Market<'a> {
    graph: &'a Graph,
    budgets: &'a [&'a Budget],
    quotes: Vec<Quote>,
}

struct Quote {
    term: Term,
    cost: f64,
    /// For each budget, the steps that it uses beyond it. Negative if it leaves some.
    excess: Vec<f64>,
}

impl Quote {
    fn value(&self, prices: &[f64]) -> f64 {
        let paid = self
            .excess
            .iter()
            .zip(prices)
            .map(|(excess, price)| excess * price);
        self.cost + paid.sum::<f64>()
    }
}

impl<'a> Market<'a> {
    /// `within` meets the budgets, which keeps the prices finite.
    pub fn new(graph: &'a Graph, budgets: &'a [&'a Budget], within: Term) -> Self {
        let mut market = Self {
            graph,
            budgets,
            quotes: Vec::new(),
        };
        market.add(within);
        market
    }

    pub fn add(&mut self, term: Term) {
        let excess = |budget: &&Budget| {
            let steps = term
                .nodes()
                .iter()
                .map(|&node| f64::from(budget.steps(node)));
            steps.sum::<f64>() - f64::from(budget.most_steps())
        };
        self.quotes.push(Quote {
            cost: term.dag_cost(self.graph),
            excess: self.budgets.iter().map(excess).collect(),
            term,
        });
    }

    /// The least value of a known term.
    pub fn value(&self, prices: &[f64]) -> f64 {
        let values = self.quotes.iter().map(|quote| quote.value(prices));
        values.fold(f64::INFINITY, f64::min)
    }

    /// The known terms, by their value at these prices.
    pub fn ranking(&self, prices: &[f64]) -> Vec<&Term> {
        let mut quotes = Vec::from_iter(&self.quotes);
        quotes.sort_by(|a, b| a.value(prices).total_cmp(&b.value(prices)));
        quotes.into_iter().map(|quote| &quote.term).collect()
    }

    /// For a step of each budget. One that no known term breaks has the price 0.
    pub fn best_prices(&self) -> Vec<f64> {
        let costs = || self.quotes.iter().map(|quote| quote.cost);
        let spread = costs().fold(f64::MIN, f64::max) - costs().fold(f64::MAX, f64::min);
        let first_price = |at: usize| {
            let excess = self
                .quotes
                .iter()
                .map(|quote| quote.excess[at])
                .fold(0.0, f64::max);
            if excess > 0.0 { spread / excess } else { 0.0 }
        };
        let mut prices = Vec::from_iter((0..self.budgets.len()).map(first_price));
        let (mut rng, steps) = (Rng::with_seed(0), STEPS * prices.len());
        let (mut best, mut trial) = (self.value(&prices), prices.clone());
        for step in 0..steps {
            let stride = STRIDES.0 * (STRIDES.1 / STRIDES.0).powf(step as f64 / steps as f64);
            for (trial, price) in trial.iter_mut().zip(&prices) {
                *trial = price * (stride * (2.0 * rng.f64() - 1.0)).exp2();
            }
            let value = self.value(&trial);
            if value > best {
                best = value;
                prices.clone_from(&trial);
            }
        }
        prices
    }
}
