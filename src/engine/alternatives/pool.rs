//! The result and its alternatives so far.

use crate::graph::Graph;
use crate::graph::distance::Distances;
use crate::graph::exact::Exact;
use crate::graph::verify::Term;

#[derive(Clone)]
pub(crate) struct Pool {
    /// Cheapest first. Of any two, each has `differ` nodes that the other lacks.
    pub terms: Vec<Term>,
    pub costs: Vec<Exact>,
    /// The most terms that it holds, the result included.
    pub size: usize,
    pub differ: usize,
    /// Each of the first so many is the cheapest that differs enough from those before it.
    pub proved: usize,
    /// Nothing differs enough from them all.
    pub is_exhausted: bool,
}

impl Pool {
    pub fn new(graph: &Graph, best: Term, is_optimal: bool, size: usize, differ: usize) -> Self {
        Self {
            costs: vec![best.exact_cost(graph)],
            terms: vec![best],
            size,
            differ,
            proved: is_optimal.into(),
            is_exhausted: false,
        }
    }

    pub fn is_full(&self) -> bool {
        self.terms.len() >= self.size
    }

    /// What a term must beat to get in.
    pub fn threshold(&self) -> Option<&Exact> {
        self.costs.last().filter(|_| self.is_full())
    }

    pub fn is_proved(&self) -> bool {
        self.proved == self.terms.len() && (self.is_full() || self.is_exhausted)
    }

    /// Adds a term that differs enough from all the others. The dearest may have to go.
    pub fn insert(&mut self, graph: &Graph, term: Term) {
        let cost = term.exact_cost(graph);
        let place = self.costs.partition_point(|other| *other <= cost);
        // It can beat a proved one only in the last digit of a decimal, which is a tie.
        self.proved += usize::from(place < self.proved);
        self.terms.insert(place, term);
        self.costs.insert(place, cost);
        self.truncate(self.size);
        self.prove_ties();
    }

    /// Adds those of `terms` that differ enough, while there is room. False if it was stopped.
    pub fn extend(&mut self, graph: &Graph, terms: Vec<Term>, stop: &dyn Fn() -> bool) -> bool {
        let mut others = self.distances(graph);
        for term in terms {
            if self.is_full() {
                break;
            } else if stop() {
                return false;
            } else if others.too_close(&term, self.differ).is_none() {
                others.add(&term);
                self.insert(graph, term);
            }
        }
        true
    }

    pub fn truncate(&mut self, count: usize) {
        self.terms.truncate(count);
        self.costs.truncate(count);
        self.proved = self.proved.min(count);
    }

    /// A further term has only more to differ from, so it cannot be cheaper than a proved one.
    fn prove_ties(&mut self) {
        while (1..self.terms.len()).contains(&self.proved)
            && self.costs[self.proved] <= self.costs[self.proved - 1]
        {
            self.proved += 1;
        }
    }

    pub fn distances(&self, graph: &Graph) -> Distances {
        let mut distances = Distances::new(graph, &self.terms[0]);
        self.terms[1..].iter().for_each(|term| distances.add(term));
        distances
    }
}
