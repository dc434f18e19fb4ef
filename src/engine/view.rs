//! What the engine's stages look up about a problem.

use crate::constraints::Constraints;
use crate::graph::scc::Components;
use crate::graph::verify::Term;
use crate::graph::{Graph, Indexed, Parents};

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

    pub fn indexed(self) -> Indexed<'a> {
        Indexed {
            graph: self.graph,
            parents: self.parents,
            components: self.components,
        }
    }
}
