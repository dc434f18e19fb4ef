//! Where zones start: sets of classes of which every extraction needs one.

use smallvec::SmallVec;

use super::rows::{Row, Rows};
use crate::engine::needed::needed_sccs;
use crate::graph::scc::Components;
use crate::graph::{ClassId, Graph};

pub(super) type Goal = SmallVec<[ClassId; 2]>;

/// The roots, and the SCCs that every extraction passes through. Neither a signal nor its
/// negation may be required, while one of the two is.
pub(super) fn goals(graph: &Graph, components: &Components) -> Vec<Goal> {
    let is_root = graph.root_mask();
    let mut others = needed_sccs(graph, components);
    others.retain(|members| !members.iter().any(|&class| is_root[class]));
    let roots = graph.roots.iter().map(std::slice::from_ref);
    roots.chain(others).map(Goal::from_slice).collect()
}

/// Adds each goal's landmark for good, so that zones can always start there.
pub(super) fn pin(graph: &Graph, components: &Components, goals: &[Goal], rows: &mut Rows) {
    let mut nodes = Vec::new();
    for goal in goals {
        let inside = |child: &ClassId| goal.len() > 1 && components.together(goal[0], *child);
        let all = goal.iter().flat_map(|&class| graph.nodes_of(class));
        nodes.clear();
        nodes.extend(all.filter(|&node| !graph.children(node).iter().any(inside)));
        rows.pin(Row::landmark(&nodes), 0.0);
    }
}
