//! What a run knows: its best term, and its best bound.

use crate::BoundSource;
use crate::engine::view::Instance;
use crate::graph::exact::Exact;
use crate::graph::verify::Term;
use crate::graph::{Graph, Proof};

/// No term costs less than `value`.
#[derive(Clone)]
pub(crate) struct Bound {
    pub value: Exact,
    pub source: BoundSource,
}

impl Bound {
    /// One that needs no solver.
    pub fn own(value: impl Into<Exact>) -> Self {
        Self {
            value: value.into(),
            source: BoundSource::Eboost,
        }
    }

    /// Of two equal bounds, the better is the one that needs no solver.
    pub fn beats(&self, other: &Self) -> bool {
        let is_own = self.source == BoundSource::Eboost;
        self.value > other.value || self.value == other.value && is_own
    }
}

#[derive(Clone)]
pub(crate) struct Incumbent {
    /// It meets the constraints.
    term: Term,
    cost: Exact,
    bound: Option<Bound>,
}

impl Incumbent {
    pub fn new(graph: &Graph, term: Term) -> Self {
        Self {
            cost: term.exact_cost(graph),
            term,
            bound: None,
        }
    }

    /// For a term that is known to be the cheapest.
    pub fn optimal(graph: &Graph, term: Term) -> Self {
        let mut best = Self::new(graph, term);
        best.offer_bound(Bound::own(best.cost.clone()));
        best
    }

    pub fn term(&self) -> &Term {
        &self.term
    }

    pub fn cost(&self) -> &Exact {
        &self.cost
    }

    pub fn bound(&self) -> Option<&Bound> {
        self.bound.as_ref()
    }

    /// Takes a term that is cheaper and meets the constraints, and says whether it did.
    pub fn offer_term(&mut self, Instance { graph, constraints }: Instance, term: Term) -> bool {
        let cost = term.exact_cost(graph);
        if cost >= self.cost || !constraints.admit(graph, &term) {
            return false;
        }
        // A solver can be wrong, and this term shows that it was.
        (self.bound).take_if(|bound| bound.source == BoundSource::Solver && bound.value > cost);
        (self.term, self.cost) = (term, cost);
        true
    }

    pub fn offer_bound(&mut self, bound: Bound) {
        let is_better = self.bound.as_ref().is_none_or(|old| bound.beats(old));
        // A sum that has overflowed bounds nothing, unless it is the cost of a proved term.
        if is_better && (bound.value.nearest().is_finite() || bound.value == self.cost) {
            self.bound = Some(bound);
        }
    }

    pub fn is_optimal(&self) -> bool {
        self.bound().is_some_and(|bound| bound.value >= self.cost)
    }

    pub fn proof(&self) -> Proof {
        match &self.bound {
            Some(_) if self.is_optimal() => Proof::Optimal,
            Some(bound) => Proof::AtLeast(bound.value.floor()),
            None => Proof::None,
        }
    }

    /// The cost and the bound, as a user sees them.
    pub fn standing(&self) -> (f64, Option<f64>) {
        let cost = self.cost.nearest();
        let bound = match self.proof() {
            Proof::Optimal => Some(cost),
            Proof::AtLeast(bound) => Some(bound),
            Proof::None => None,
        };
        (cost, bound)
    }
}
