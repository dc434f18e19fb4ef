//! Finds an extraction's ids in its e-graph again.

use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, NodeId, Selection};
use crate::message::quoted;
use crate::{EGraph, Error, Extraction};

/// An extraction, verified against the e-graph that a caller paired it with.
pub(crate) struct Chosen {
    pub roots: Vec<ClassId>,
    pub term: Term,
    pub selection: Selection,
}

impl Chosen {
    pub fn new(egraph: &EGraph, extraction: &Extraction) -> Result<Self, Error> {
        let class = |id: &str| {
            let missing = || Error::Mismatch(format!("it has no class {}", quoted(id)));
            egraph.find_class(id).ok_or_else(missing)
        };
        let mut graph = egraph.graph.clone();
        graph.roots = extraction.roots().map(class).collect::<Result<_, _>>()?;
        let mut selection = Selection::empty(&graph);
        for (class_id, node_id) in extraction.choices() {
            let class = class(class_id)?;
            let node = egraph.find_node(class, node_id).ok_or_else(|| {
                let (class, node) = (quoted(class_id), quoted(node_id));
                Error::Mismatch(format!("its class {class} has no node {node}"))
            })?;
            selection.set(class, node);
        }
        let term = verify(&graph, &selection)
            .map_err(|_| Error::Mismatch("the choices form no term in it".into()))?;
        Ok(Self {
            selection: term.selection(&graph),
            roots: graph.roots,
            term,
        })
    }

    /// The node of a class that the term uses.
    pub fn node(&self, class: ClassId) -> NodeId {
        let node = self.selection.get(class);
        node.expect("a verified term has a node in each class that it uses")
    }
}
