//! What the engine's stages look up about a problem.

use crate::constraints::Constraints;
use crate::graph::scc::Components;
use crate::graph::verify::Term;
use crate::graph::{Graph, Indexed, Parents};

/// What the optimiser solves: the cheapest term of a graph that meets some constraints.
#[derive(Clone, Copy)]
pub(crate) struct Instance<'a> {
    pub graph: &'a Graph,
    pub constraints: &'a Constraints,
}

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub graph: &'a Graph,
    pub parents: &'a Parents,
    pub components: &'a Components,
    pub constraints: &'a Constraints,
    /// The best extraction so far. It meets the constraints.
    pub term: &'a Term,
}

impl<'a> View<'a> {
    pub fn admits(self, term: &Term) -> bool {
        self.constraints.admit(self.graph, term)
    }

    pub fn with_term(self, term: &'a Term) -> Self {
        Self { term, ..self }
    }

    /// The mean size of the costs that the term pays: the scale of temperatures and reduced costs.
    pub fn typical_cost(self) -> f64 {
        let paid = self.term.nodes().iter().map(|&node| self.graph.costs[node]);
        let of_any_node = || mean_size(self.graph.costs.iter().copied());
        mean_size(paid).or_else(of_any_node).unwrap_or(1.0)
    }

    pub fn indexed(self) -> Indexed<'a> {
        Indexed {
            graph: self.graph,
            parents: self.parents,
            components: self.components,
        }
    }
}

/// Of those that are not 0.
fn mean_size(costs: impl Iterator<Item = f64>) -> Option<f64> {
    let sizes = costs.filter(|&cost| cost != 0.0).map(f64::abs);
    let (sum, count) = sizes.fold((0.0, 0.0), |(sum, count), size| (sum + size, count + 1.0));
    Some(sum / count).filter(|mean| mean.is_normal())
}
