//! The best extraction so far and what is proved about it, on the reduced graph.

use std::sync::Arc;

use crate::Stage;
use crate::engine::reduce::Reduction;
use crate::graph::Proof;
use crate::graph::exact::Exact;
use crate::graph::precision::{self, Precision};
use crate::graph::verify::Term;
use crate::graph::{Graph, NodeId};
use crate::run::monitor::Monitor;

/// Costs and bounds here leave out the reduction's offset, so a huge fixed cost hides nothing.
#[derive(Clone)]
pub(crate) struct Incumbent {
    /// Its core always holds an optimal extraction of the input graph.
    pub reduction: Arc<Reduction>,
    pub term: Term,
    pub cost: f64,
    pub bound: Option<f64>,
    pub precision: Precision,
}

impl Incumbent {
    pub fn new(reduction: Reduction, term: Term) -> Self {
        Self {
            cost: term.dag_cost(&reduction.core),
            bound: None,
            precision: Precision::beside(
                &reduction.core,
                reduction.offset.nearest(),
                reduction.rewards,
            ),
            reduction: Arc::new(reduction),
            term,
        }
    }

    pub fn core(&self) -> &Graph {
        &self.reduction.core
    }

    /// Takes a term of the core that is no dearer. True if it is cheaper.
    pub fn offer(&mut self, term: Term) -> bool {
        let cost = term.dag_cost(self.core());
        let order = term
            .exact_cost(self.core())
            .cmp(&self.term.exact_cost(self.core()));
        let cheaper = order.is_lt();
        if order.is_le() {
            (self.term, self.cost) = (term, cost);
        }
        // Only a solver's bound can be wrong like this. It must not pass for a proof.
        self.bound
            .take_if(|bound| self.precision.contradicts(*bound, self.cost));
        cheaper
    }

    /// Takes a lower bound on the core.
    pub fn raise(&mut self, bound: f64) {
        let bound = self.precision.round_up(bound);
        if bound.is_finite() && self.bound < Some(bound) {
            self.bound = Some(bound);
        }
    }

    pub fn is_proved(&self) -> bool {
        self.core().node_count() == self.term.nodes().len()
            || self
                .bound
                .is_some_and(|bound| self.precision.meets(bound, self.cost))
    }

    /// Drops core nodes that no cheaper extraction can use, and reduces what is left.
    pub fn narrow(&mut self, input: &Graph, keep: impl Fn(NodeId) -> bool) {
        let (next, term) = Reduction::around(self.core(), keep, &self.term);
        let moved = next.offset.nearest();
        let reduction = self.reduction.then(input, next);
        let bound = self.bound.map(|bound| precision::lower_by(bound, moved));
        *self = Self::new(reduction, term);
        bound.inspect(|&bound| self.raise(bound));
    }

    /// What is proved about the input graph.
    pub fn proof(&self) -> Proof {
        match self.bound {
            _ if self.is_proved() => Proof::Optimal,
            Some(bound) => Proof::AtLeast(Exact::from(bound).plus(&self.reduction.offset).floor()),
            None => Proof::None,
        }
    }

    pub fn publish(&self, stage: Stage, monitor: &Monitor) {
        let cost = self.cost + self.reduction.offset.nearest();
        let bound = match self.proof() {
            Proof::Optimal => Some(cost),
            Proof::AtLeast(bound) => Some(bound),
            Proof::None => None,
        };
        monitor.publish(stage, Some(cost), bound);
    }
}
