//! What is proved about a graph, in integers.
//!
//! For any multipliers that are not negative, an extraction costs at least what the rows pay plus
//! the reduced costs of its nodes. So however the multipliers were found, the bound is sound.

use super::fixed::{CAP, FixedPoint};
use super::lm_cut::LmCut;
use super::rows::Rows;
use crate::engine::view::View;
use crate::graph::verify::Term;
use crate::graph::{Graph, NodeId};

/// Multipliers that add up to no more than this cannot overflow a reduced cost. Each counts as many
/// times as a number of its row could be large.
const MAX_PAID: i128 = 1 << 124;

/// Once the incumbent's costs have shrunk by this factor, a finer scale is worth a fresh start.
const RESCALE: f64 = 65536.0;

/// No sum of a term's costs in floats is off by this fraction of their sizes.
const FLOAT_ERROR: f64 = 1e-6;

#[derive(Clone)]
pub(super) struct Certificate {
    pub fixed: FixedPoint,
    pub value: i128,
    /// For each node, a lower bound on the extractions that use it.
    with_node: Vec<i128>,
}

/// An extraction costs at least `value` plus the `rest` of each of its nodes.
pub(super) struct Residual {
    pub value: i128,
    pub rest: Vec<u128>,
}

impl Certificate {
    /// Proves nothing yet.
    pub fn new(graph: &Graph, term: &Term) -> Option<Self> {
        Some(Self::in_units(graph, FixedPoint::new(graph, term)?))
    }

    pub fn in_units(graph: &Graph, fixed: FixedPoint) -> Self {
        Self {
            fixed,
            value: -MAX_PAID,
            with_node: vec![-MAX_PAID; graph.node_count()],
        }
    }

    pub fn is_too_coarse(&self, graph: &Graph, term: &Term) -> bool {
        FixedPoint::span(graph, term) * RESCALE < self.fixed.span
    }

    /// What the multipliers of `rows` and the `prices` of the budgets prove, and leave of the costs.
    pub fn residual(&self, view: View, rows: &Rows, prices: &[f64]) -> Residual {
        let graph = view.graph;
        let mut reduced = self.fixed.costs(&graph.costs);
        let (rate, mut room, mut value) = (self.fixed.rate(), MAX_PAID, 0i128);
        // A class has at most one node chosen. That is used below, and better than a row could.
        for (row, multiplier) in rows
            .iter()
            .filter(|(row, y)| *y > 0.0 && !row.is_cap(graph))
        {
            let largest = (row.len() * usize::from(!row.is_landmark()))
                .max(row.least.unsigned_abs() as usize)
                .max(1) as i128;
            let mut multiplier = ((multiplier * rate) as i128).min(CAP);
            if multiplier
                .checked_mul(largest)
                .is_none_or(|paid| paid > room)
            {
                multiplier = room / largest;
            }
            room -= multiplier * largest;
            value += multiplier * i128::from(row.least);
            row.plus
                .iter()
                .for_each(|&node| reduced[node] -= multiplier);
            row.minus
                .iter()
                .for_each(|&node| reduced[node] += multiplier);
        }
        // A term within a budget pays no more for what it uses than the whole budget would cost.
        for (budget, price) in view.constraints.budgets().into_iter().zip(prices) {
            let most = (budget.most as i128).max(1);
            let per_tick = ((price * rate) as i128).min(CAP).min(room) / most;
            room -= per_tick * most;
            value -= per_tick * most;
            for (node, amount) in budget.amounts.users() {
                reduced[node] += per_tick * amount.min(budget.most) as i128;
            }
        }
        let is_root = graph.root_mask();
        for class in graph.classes() {
            let nodes = graph.node_range(class);
            let costs = &mut reduced[nodes.start as usize..nodes.end as usize];
            let least = costs.iter().copied().min().unwrap_or(0);
            let least = if is_root[class] {
                least.min(CAP)
            } else {
                least.min(0)
            };
            // Once it is this low it must stay there, or the part that was cut off would count.
            value = if value <= -MAX_PAID {
                -MAX_PAID
            } else {
                value.saturating_add(least)
            };
            (costs.iter_mut()).for_each(|cost| *cost = (*cost - least).min(CAP));
        }
        let mut rest = Vec::from_iter(reduced.into_iter().map(i128::cast_unsigned));
        if value <= -MAX_PAID {
            rest.fill(0);
        }
        Residual {
            value: value.max(-MAX_PAID),
            rest,
        }
    }

    pub fn add(&mut self, residual: &Residual) {
        self.raise(residual.value, 0, &residual.rest);
    }

    /// Takes in what LM-cut has made of the rest of a residual of this `value`.
    pub fn add_lm_cut(&mut self, value: i128, found: &LmCut) {
        self.raise(value, found.value, &found.with_node);
    }

    /// Takes in the bound `base + more`, and `base + with_node` for the extractions with each node.
    pub fn raise(&mut self, base: i128, more: u128, with_node: &[u128]) {
        let total = |more: u128| base + more.min(MAX_PAID as u128) as i128;
        self.value = self.value.max(self.fixed.round_up(total(more)));
        for (old, &more) in self.with_node.iter_mut().zip(with_node) {
            *old = total(more).max(*old);
        }
    }

    pub fn value(&self) -> Option<f64> {
        (self.value > -MAX_PAID / 2).then(|| self.fixed.to_float(self.value))
    }

    pub fn proves(&self, graph: &Graph, term: &Term) -> bool {
        // Converting the costs is slow, and floats are enough to see a wide gap.
        let cost: f64 = term.nodes().iter().map(|&node| graph.costs[node]).sum();
        let next_cost = self
            .fixed
            .to_float(self.value.saturating_add(self.fixed.step));
        let is_far = cost - next_cost > FLOAT_ERROR * self.fixed.span;
        !is_far && self.value > self.fixed.limit(graph, term)
    }

    pub fn allows(&self, node: NodeId, limit: i128) -> bool {
        self.with_node[node] <= limit
    }
}
