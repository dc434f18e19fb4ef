//! Fits the starting terms of a run to its e-graph, which may have changed since they were made.

use hashbrown::HashSet;

use super::Problem;
use crate::graph::verify::{Flaw, verify};
use crate::graph::{NodeId, Selection};
use crate::message::message;
use crate::{Name, Start, WarningKind};

pub(crate) struct Fitted {
    /// The start's nodes that the e-graph has.
    pub chosen: Selection,
    /// Whether those make a term that meets the constraints.
    pub is_valid: bool,
}

impl Problem<'_> {
    /// Warns of each that is not valid.
    pub fn fit(&mut self, starts: &[Start]) -> Vec<Fitted> {
        let mut fitted = Vec::new();
        for start in starts {
            let nodes = self.find_nodes(start);
            let chosen = Selection::of(&self.graph, nodes.iter().copied());
            let term = verify(&self.graph, &chosen).map_err(|flaw| match flaw {
                Flaw::Forbidden(node) if self.rivals.contains(&node) => {
                    let id = Name::node(self.egraph.node_name(node));
                    message!("it chooses node {} in place of a folded constant", id)
                }
                _ => self.describer().describe(&flaw),
            });
            let fault = term
                .and_then(|term| Ok(self.constraints.measure(&self.graph, &term)?))
                .err();
            let is_valid = fault.is_none();
            if let Some(fault) = fault {
                let (name, found, all) = (&start.name, nodes.len(), start.choices.len());
                self.warnings.push(WarningKind::Start.says(message!(
                    "{name} is not a valid term here, so it is used only in part ({found} of its \
                     {all} nodes are in the e-graph): {}",
                    fault
                )));
            }
            fitted.push(Fitted { chosen, is_valid });
        }
        fitted
    }

    /// A node that is not in its class any more may be in another, with which that was merged.
    pub fn find_nodes(&self, start: &Start) -> Vec<NodeId> {
        let egraph = self.egraph;
        let (mut found, mut lost) = (Vec::new(), HashSet::new());
        for (class, id) in start.choices.iter() {
            match egraph
                .find_class(class)
                .and_then(|class| egraph.find_node(class, id))
            {
                Some(node) => found.push(node),
                None => _ = lost.insert(id.as_str()),
            }
        }
        if lost.is_empty() {
            return found;
        }
        // These come first, so that a class's own choice replaces them.
        let moved = egraph
            .graph
            .nodes()
            .filter(|&node| lost.contains(egraph.node_name(node)));
        moved.chain(found).collect()
    }
}
