//! Where zones start: sets of classes of which every extraction needs one.

use smallvec::SmallVec;

use crate::engine::reduce;
use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph};

pub(super) type Goal = SmallVec<[ClassId; 2]>;

/// The roots, and the SCCs that every extraction passes through. Neither a signal nor its
/// negation may be required, while one of the two is.
pub(super) fn goals(graph: &Graph) -> Vec<Goal> {
    let components = Components::new(graph, |_| true);
    let mut number = vec![ClassId(0); graph.class_count()];
    for (at, members) in components.iter().enumerate() {
        members
            .iter()
            .for_each(|&class| number[class] = ClassId(at as u32));
    }
    // The lowest class that a term has in an SCC takes a node that leaves the SCC.
    let mut condensed =
        Graph::with_capacity(graph.class_count(), graph.node_count(), graph.edge_count());
    for members in components.iter() {
        for node in members.iter().flat_map(|&class| graph.nodes_of(class)) {
            let children = graph.children(node).iter().map(|&child| number[child]);
            if children.clone().all(|child| child != number[members[0]]) {
                condensed.push_node(0.0, children);
            }
        }
        condensed.close_class();
    }
    condensed.roots = graph.roots.iter().map(|&root| number[root]).collect();
    let mut required = reduce::required(&condensed);
    condensed
        .roots
        .iter()
        .for_each(|&root| required[root] = false);

    let roots = graph.roots.iter().map(std::slice::from_ref);
    let others = components
        .iter()
        .zip(required)
        .filter(|(_, required)| *required);
    roots
        .chain(others.map(|(members, _)| members))
        .map(Goal::from_slice)
        .collect()
}
