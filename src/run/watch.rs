//! Picks out the terms that meet a limit on delay, from a run that does not know of it.

use crate::engine::part::Part;
use crate::graph::delay::Limit;
use crate::graph::exact::Exact;
use crate::graph::verify::{Term, verify};
use crate::graph::{Graph, Selection};

pub(crate) struct Watch {
    pub input: Graph,
    limit: Limit,
    /// What the run goes on with once it heeds the limit.
    pub part: Part,
    /// The cheapest that is on time.
    pub term: Term,
    pub cost: Exact,
    /// The run's own incumbent is cheaper than that, but late.
    pub is_binding: bool,
    /// Whether the run goes on all the same, for the sake of its bound.
    pub is_patient: bool,
    /// The run's cost at the last look.
    pub seen: Option<Exact>,
}

impl Watch {
    pub fn new(input: &Graph, limit: &Limit, part: Part) -> Self {
        let nodes = part.term.nodes().iter().map(|&node| part.origin[node]);
        let term = verify(input, &Selection::of(input, nodes))
            .expect("a subgraph's term is one of the graph");
        Self {
            input: input.clone(),
            limit: limit.clone(),
            cost: term.exact_cost(input),
            term,
            part,
            is_binding: false,
            is_patient: true,
            seen: None,
        }
    }

    pub fn look_at(&mut self, selection: &Selection) {
        let Ok(term) = verify(&self.input, selection) else {
            return;
        };
        let cost = term.exact_cost(&self.input);
        self.is_binding = cost < self.cost;
        if self.is_binding && self.limit.delay_of(&self.input, &term).is_ok() {
            (self.term, self.cost, self.is_binding) = (term, cost, false);
        }
    }
}
