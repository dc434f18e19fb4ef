//! Iterative scaling: improves the multipliers one row at a time.
//!
//! A node's *share* is how much of it a smoothed LP chooses: a constant times
//! `exp(-reduced cost / temperature)`.
//! Changing a multiplier scales the shares of its row, and the best change makes the row tight.

use hashbrown::HashSet;

use super::budgets::BudgetRow;
use super::rows::{Row, Rows};
use crate::graph::NodeId;
use crate::tuning::bound::{
    FREE_SHARE, LARGEST_FACTOR, LONGEST_STEP, MEMORY, MOMENTUM, OVERSHOOT, ROW_WORK, SHORTEST_STEP,
};
use crate::tuning::work::UPKEEP_PERIOD;

/// Shares stay within e to this power of 1, far from the ends of f32.
const LOG_RANGE: f32 = 40.0;

pub(super) struct Scaling {
    costs: Vec<f64>,
    pub rows: Rows,
    pub budgets: Vec<BudgetRow>,
    pub shares: Vec<f32>,
    temperature: f64,
    /// The share of a node whose reduced cost is 0.
    pub full_share: f32,
    known: HashSet<u64>,
    pub work: usize,
    sweeps: usize,
}

impl Scaling {
    pub fn new(costs: Vec<f64>, mut rows: Rows, full_share: f64) -> Self {
        let mut known = HashSet::with_capacity(rows.len());
        rows.retain(|row, head| known.insert(row.hash()) || head.multiplier > 0.0 || head.pinned);
        Self {
            shares: vec![0.0; costs.len()],
            known,
            work: rows.terms(),
            temperature: 1.0,
            full_share: full_share as f32,
            sweeps: 0,
            costs,
            rows,
            budgets: Vec::new(),
        }
    }

    /// A copy with only the rows at `places`, which can find further rows but not be refreshed.
    pub fn excerpt(&self, places: &[usize]) -> Self {
        let mut rows = Rows::default();
        (places.iter()).for_each(|&at| rows.copy(&self.rows, at, |node| node));
        Self {
            costs: Vec::new(),
            rows,
            budgets: Vec::new(),
            shares: self.shares.clone(),
            known: HashSet::new(),
            work: 0,
            ..*self
        }
    }

    fn reduced_costs(&self) -> Vec<f64> {
        let mut reduced = self.costs.clone();
        self.rows.charge(&mut reduced);
        (self.budgets.iter()).for_each(|budget| budget.charge(&mut reduced));
        reduced
    }

    /// Moves each multiplier on as it has just moved, by at most the temperature.
    pub fn extrapolate(&mut self) {
        for head in &mut self.rows.heads {
            let change = head.multiplier - std::mem::replace(&mut head.earlier, head.multiplier);
            if self.sweeps > 0 && change.is_finite() {
                head.multiplier = (head.multiplier
                    + (MOMENTUM * change).clamp(-self.temperature, self.temperature))
                .max(0.0);
            }
        }
    }

    /// Works the shares out anew, at this temperature.
    pub fn refresh(&mut self, temperature: f64) {
        self.temperature = temperature;
        let reduced = self.reduced_costs();
        for ((share, reduced), &cost) in self.shares.iter_mut().zip(reduced).zip(&self.costs) {
            let full = if cost == 0.0 {
                FREE_SHARE * self.full_share
            } else {
                self.full_share
            };
            let exponent = (-reduced / temperature) as f32;
            *share = full * exponent.clamp(-LOG_RANGE, LOG_RANGE).exp();
        }
        self.work += self.rows.terms() + 4 * self.shares.len();
    }

    pub fn sweep(&mut self) {
        self.sweeps += 1;
        for at in 0..self.rows.len() {
            if self.rows.heads[at].idle < MEMORY || (at + self.sweeps).is_multiple_of(UPKEEP_PERIOD)
            {
                self.update(at, OVERSHOOT);
            }
        }
        for budget in &mut self.budgets {
            budget.update(&mut self.shares, self.temperature, LONGEST_STEP);
            self.work += 4 * budget.len() + ROW_WORK;
        }
    }

    /// Adds a row and makes it tight. False if it was there already.
    pub fn add(&mut self, row: Row) -> bool {
        self.work += 2 * row.len();
        let is_new = self.known.insert(row.hash());
        if is_new {
            self.rows.push(row, 0.0);
            self.update(self.rows.len() - 1, 1.0);
        }
        is_new
    }

    /// Forgets the rows that have had no multiplier for so many sweeps.
    pub fn forget(&mut self, idle: u8) {
        self.rows.retain(|row, head| {
            head.idle < idle || head.pinned || {
                self.known.remove(&row.hash());
                false
            }
        });
        self.work += self.rows.terms() / 2;
    }

    /// By how much the shares do more than a row asks.
    pub fn slack(&self, row: Row) -> f32 {
        self.total(row.plus) - self.total(row.minus) - row.least as f32
    }

    #[inline]
    pub fn total(&self, nodes: &[NodeId]) -> f32 {
        // Four sums, so that no addition waits for the one before.
        let (chunks, rest) = nodes.as_chunks::<4>();
        let mut sums = [0.0; 4];
        for chunk in chunks {
            sums.iter_mut()
                .zip(chunk)
                .for_each(|(sum, &node)| *sum += self.shares[node]);
        }
        rest.iter()
            .fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, &node| {
                sum + self.shares[node]
            })
    }

    #[inline]
    fn update(&mut self, at: usize, overshoot: f32) {
        let (row, old) = (self.rows.get(at), self.rows.heads[at].multiplier);
        let (plus, minus) = (self.total(row.plus), self.total(row.minus));
        self.work += 2 * row.len() + ROW_WORK;
        let least = row.least as f32;
        if old == 0.0 && plus - minus >= least {
            self.rows.heads[at].idle = self.rows.heads[at].idle.saturating_add(1);
            return;
        }
        // The factor `f` for which `plus * f - minus / f` is `least`.
        let root = || (least * least + 4.0 * plus * minus).sqrt();
        let tight = match row.least {
            _ if row.minus.is_empty() => least / plus,
            0.. => (root() + least) / (2.0 * plus),
            _ => 2.0 * minus / (root() - least),
        };
        if (tight - 1.0).abs() < SHORTEST_STEP || tight.is_nan() || tight < 0.0 {
            return;
        }
        // Overshooting speeds up the end, but would overflow from far away.
        let beyond = 1.0 + (overshoot - 1.0) * (tight.clamp(0.55, 1.5) - 1.0);
        let mut factor = (tight * beyond).clamp(LARGEST_FACTOR.recip(), LARGEST_FACTOR);
        if let steepness @ 2.. = self.rows.heads[at].steepness {
            factor = factor.powf(f32::from(steepness).recip());
        }
        let mut new = old + f64::from(ln(factor)) * self.temperature;
        if new < 0.0 {
            (new, factor) = (0.0, ((-old / self.temperature) as f32).exp());
        }
        row.plus
            .iter()
            .for_each(|&node| self.shares[node] *= factor);
        let inverse = factor.recip();
        row.minus
            .iter()
            .for_each(|&node| self.shares[node] *= inverse);
        (self.rows.heads[at].multiplier, self.rows.heads[at].idle) = (new, 0);
    }
}

/// The natural logarithm. Most factors are near 1, where its series is quicker than a call.
#[inline]
fn ln(factor: f32) -> f32 {
    let z = (factor - 1.0) / (factor + 1.0);
    let square = z * z;
    match square < 0.04 {
        true => z * (2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0)))),
        false => factor.ln(),
    }
}
