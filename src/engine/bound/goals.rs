//! Where zones start: sets of classes of which every extraction needs one.

use smallvec::SmallVec;

use super::rows::{Row, Rows};
use crate::engine::reduce;
use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph};

pub(super) type Goal = SmallVec<[ClassId; 2]>;

/// The roots, and the SCCs that every extraction passes through. Neither a signal nor its
/// negation may be required, while one of the two is.
pub(super) fn goals(graph: &Graph, components: &Components) -> Vec<Goal> {
    if components.iter().all(|members| members.len() == 1) {
        return graph
            .roots
            .iter()
            .map(|&root| Goal::from_slice(&[root]))
            .collect();
    }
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

/// Adds each goal's landmark for good, so that zones can always start there.
pub(super) fn pin(graph: &Graph, components: &Components, goals: &[Goal], rows: &mut Rows) {
    let mut nodes = Vec::new();
    for goal in goals {
        let inside = |child: &ClassId| goal.len() > 1 && components.together(goal[0], *child);
        let all = goal.iter().flat_map(|&class| graph.nodes_of(class));
        nodes.clear();
        nodes.extend(all.filter(|&node| !graph.children(node).iter().any(inside)));
        rows.push(Row::landmark(&nodes), 0.0);
        rows.last_mut().pinned = true;
    }
}
