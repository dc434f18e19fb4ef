//! The weights that nodes give their children, and those that the settings give by op.

use std::collections::BTreeMap;

use crate::EGraph;
use crate::graph::scopes::Weights;
use crate::settings::is_amount;

/// For each op, the weight of the child at each position.
pub(crate) type ScopeTable = BTreeMap<String, BTreeMap<usize, f64>>;

/// A node's place in the input, a child's position, and its weight. They are in the order of the places.
#[derive(Clone, Debug, Default)]
pub(crate) struct GivenScopes(Vec<(u32, u32, f64)>);

impl GivenScopes {
    /// For the last node so far, which has this many `children`. The error goes on from its name.
    pub fn set(
        &mut self,
        place: usize,
        weights: &[Option<f64>],
        children: usize,
    ) -> Result<(), String> {
        if weights.len() != children {
            return Err(format!(
                "has a list of scopes of length {}, but a list of children of length {children}; \
                 give one entry for each child",
                weights.len()
            ));
        }
        self.0.truncate(self.end_before(place));
        for (position, weight) in (0..).zip(weights) {
            if let Some(weight) = *weight {
                if !is_amount(weight) {
                    return Err(format!(
                        "gives the child at position {position} the weight {weight}; give a \
                         finite weight of at least 0, or none for a child that is shared"
                    ));
                }
                self.0.push((place as u32, position, weight));
            }
        }
        Ok(())
    }

    /// Adds those of the nodes from `first` on.
    pub fn append(&mut self, first: usize, more: &Self) {
        let moved = |&(place, position, weight)| (first as u32 + place, position, weight);
        self.0.extend(more.0.iter().map(moved));
    }

    fn end_before(&self, place: usize) -> usize {
        self.0.partition_point(|entry| (entry.0 as usize) < place)
    }
}

impl EGraph {
    /// Its own weights, and over them those of the table.
    pub(crate) fn weights(&self, table: &ScopeTable) -> Weights {
        let (graph, given, mut weights) = (&self.graph, &self.scopes, Weights::default());
        if given.0.is_empty() && table.is_empty() {
            return weights;
        }
        for node in graph.nodes() {
            let place = self.place(node);
            let own = &given.0[given.end_before(place)..given.end_before(place + 1)];
            for &(_, position, weight) in own {
                weights.set(graph, node, position as usize, weight);
            }
            let by_op = table.get(self.op(node)).into_iter();
            for (&position, &weight) in
                by_op.flat_map(|all| all.range(..graph.children(node).len()))
            {
                weights.set(graph, node, position, weight);
            }
        }
        weights
    }
}
