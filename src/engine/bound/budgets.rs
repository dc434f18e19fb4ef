//! A budget as a row. Its multiplier is a *price*, which each node pays for what it uses.

use crate::constraints::Constraints;
use crate::graph::NodeId;
use crate::tuning::bound::{BOOST_FACTORS, MOST_BOOST};

#[derive(Clone)]
pub(super) struct BudgetRow {
    /// The nodes that use the resource, each with the fraction of the budget that it takes.
    users: Vec<(NodeId, f32)>,
    /// Of the whole budget. Never negative.
    pub price: f64,
    /// The factor by which its steps are lengthened, with the sign of the last.
    boost: f64,
}

impl BudgetRow {
    /// One for each budget, at these prices or else at none.
    pub fn all(constraints: &Constraints, prices: &[f64]) -> Vec<Self> {
        let budgets = constraints.budgets().into_iter().enumerate();
        let rows = budgets.map(|(at, budget)| {
            let user = |(node, _)| (node, budget.fraction(node) as f32);
            Self {
                users: budget.amounts.users().map(user).collect(),
                price: prices.get(at).copied().unwrap_or(0.0),
                boost: 1.0,
            }
        });
        rows.collect()
    }

    pub fn len(&self) -> usize {
        self.users.len()
    }

    pub fn charge(&self, costs: &mut [f64]) {
        for &(node, fraction) in &self.users {
            costs[node] += self.price * f64::from(fraction);
        }
    }

    /// Moves the price towards that at which the shares use the whole budget, by a step of Newton's
    /// method on the log of their use. No log of a share changes by more than `longest`.
    pub fn update(&mut self, shares: &mut [f32], temperature: f64, longest: f32) {
        let (mut used, mut slope, mut largest) = (0.0, 0.0, 0.0);
        for &(node, fraction) in &self.users {
            used += f64::from(fraction * shares[node]);
            slope += f64::from(fraction * fraction * shares[node]);
            largest = fraction.max(largest);
        }
        let limit = f64::from(longest / largest);
        let step = used.ln() * used / slope;
        if !step.is_finite() {
            return;
        }
        // The other rows take most of each step back, so steps grow for as long as they go one way.
        let boost = match step * self.boost > 0.0 {
            true => (self.boost.abs() * BOOST_FACTORS.0).min(MOST_BOOST),
            false => (self.boost.abs() / BOOST_FACTORS.1).max(1.0),
        };
        self.boost = boost.copysign(step);
        let price = (self.price + (boost * step).clamp(-limit, limit) * temperature).max(0.0);
        let step = ((price - self.price) / temperature) as f32;
        if step != 0.0 {
            for &(node, fraction) in &self.users {
                shares[node] *= (-step * fraction).exp();
            }
        }
        self.price = price;
    }
}
