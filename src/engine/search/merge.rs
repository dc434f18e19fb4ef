//! Applies changes to an extraction: where one falls into separate groups, only those that help.

use super::guard::Guard;
use super::levels::Levels;
use crate::engine::view::View;
use crate::graph::sets::Sets;
use crate::graph::state::State;
use crate::graph::verify::{Term, verify};
use crate::graph::{ClassId, Graph, NodeId, Selection};
use crate::tuning::work::{CHECK_WORK, MANY_PASSES};

/// Some nodes of an extraction, and those that are to replace them, each children first.
pub(crate) struct Patch {
    pub old: Vec<NodeId>,
    pub new: Vec<NodeId>,
}

impl Patch {
    /// For a patch that replaces the whole extraction.
    pub fn term(&self, graph: &Graph) -> Term {
        verify(graph, &Selection::of(graph, self.new.iter().copied()))
            .expect("a subgraph's term is one of the graph")
    }
}

/// What a patch has of a class.
#[derive(Clone, Copy, Default)]
struct Entry {
    old: bool,
    new: Option<NodeId>,
}

/// An extraction that is no dearer than the incumbent, with every group of changes that helps or
/// ties. The patches need not fit the incumbent or each other: each group's gain is exact.
pub(crate) fn merge(view: View, patches: &[Patch]) -> Term {
    let graph = view.graph;
    let mut state = State::new(graph, view.term.nodes());
    let mut guard = Guard::new(view, view.term.nodes());
    // What a class chose before a patch dropped it, as a later patch may count on it.
    let first = view.term.selection(graph);
    let mut entries = vec![Entry::default(); graph.class_count()];
    let mut groups = Sets::new(graph);
    // Each group may rebuild or walk the same large subterm. So later groups get fewer steps for
    // their checks, and at last the remaining ones are left out.
    let generous = MANY_PASSES * (graph.size() + CHECK_WORK);
    let until = 4 * MANY_PASSES * (graph.size() + CHECK_WORK);
    for patch in patches {
        patch
            .old
            .iter()
            .for_each(|&node| entries[graph.class_of(node)].old = true);
        patch
            .new
            .iter()
            .for_each(|&node| entries[graph.class_of(node)].new = Some(node));
        let mut switches = differences(&state, &guard.levels, patch, &entries, &mut groups);
        switches.sort_by_key(|&(group, _)| group);
        for group in switches.chunk_by(|a, b| a.0 == b.0) {
            if state.work > until {
                break;
            }
            let work = if state.work < generous {
                CHECK_WORK
            } else {
                MANY_PASSES
            };
            let whole = group.iter().all(|&(_, node)| {
                let class = graph.class_of(node);
                if !state.is_active(class) || state.slots[class].node == node {
                    return true;
                }
                let choose =
                    |_: &mut State, child: ClassId| entries[child].new.or(first.get(child));
                state.work <= until && state.switch(class, node, choose)
            });
            if whole && state.delta <= 0.0 && guard.admit(&mut state, work * group.len()) {
                state.commit();
            } else {
                state.undo();
            }
        }
        for class in patch
            .old
            .iter()
            .chain(&patch.new)
            .map(|&node| graph.class_of(node))
        {
            entries[class] = Entry::default();
            groups.reset(class);
        }
    }
    match verify(graph, &state.selection()) {
        // The gains were added up in floats.
        Ok(term) if term.exact_cost(graph) <= view.term.exact_cost(graph) && view.admits(&term) => {
            term
        }
        _ => view.term.clone(),
    }
}

/// An extraction no dearer than the incumbent or than `other`, unless that breaks a constraint.
pub(crate) fn combine(view: View, other: &Term) -> Term {
    let is_better =
        other.exact_cost(view.graph) <= view.term.exact_cost(view.graph) && view.admits(other);
    let (term, other) = if is_better {
        (other, view.term)
    } else {
        (view.term, other)
    };
    let patch = Patch {
        old: term.nodes().to_vec(),
        new: other.nodes().to_vec(),
    };
    merge(view.with_term(term), &[patch])
}

/// The patch's nodes in classes that have another now, each with the group that it is in. Two
/// changes are in one group when they share a class that the patch adds or drops, or when one may
/// have a cycle without the other.
fn differences(
    state: &State,
    levels: &Levels,
    patch: &Patch,
    entries: &[Entry],
    groups: &mut Sets,
) -> Vec<(ClassId, NodeId)> {
    let graph = state.graph;
    for &node in patch.old.iter().chain(&patch.new) {
        for &child in graph.children(node) {
            let Entry { old, new } = entries[child];
            let is_added = new.is_some() && !state.is_active(child);
            let is_dropped = new.is_none() && old;
            if is_added || is_dropped {
                groups.unite(graph.class_of(node), child);
            }
        }
    }
    // A signal and its negation that swap roles: either switch alone is a loss, or a cycle.
    for &node in &patch.new {
        let class = graph.class_of(node);
        let is_new = !state.is_active(class) || state.slots[class].node != node;
        for &child in graph.children(node).iter().filter(|_| is_new) {
            let is_switched =
                state.is_active(child) && entries[child].new != Some(state.slots[child].node);
            if is_switched && levels.may_use(state, child, class) {
                groups.unite(class, child);
            }
        }
    }
    let differs = |&&node: &&NodeId| {
        let class = graph.class_of(node);
        state.is_active(class) && state.slots[class].node != node
    };
    // Children first, so that a switch never finds its own class below its new node.
    let switches = patch.new.iter().filter(differs);
    switches
        .map(|&node| (groups.leader(graph.class_of(node)), node))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constraints::Constraints;
    use crate::engine::part::Part;

    #[test]
    fn two_classes_that_swap_roles_are_one_group() {
        // Each of the two is a leaf, or costs 1 on top of the other.
        let mut graph = Graph::with_capacity(0, 0, 0);
        for (leaf, other) in [(3.0, 1), (5.0, 0)] {
            graph.push_node(leaf, []);
            graph.push_node(1.0, [ClassId(other)]);
            graph.close_class();
        }
        graph.roots = graph.classes().collect();
        let [old, new] = [[2, 1], [0, 3]].map(|nodes| nodes.map(NodeId).to_vec());
        let term = verify(&graph, &Selection::of(&graph, old.clone())).unwrap();
        let part = Part::new(graph, Vec::new(), Constraints::NONE, term);
        assert_eq!(
            merge(part.view(), &[Patch { old, new }]).dag_cost(&part.graph),
            4.0
        );
    }
}
